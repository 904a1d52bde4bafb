"""A form whose faults, the library's among them, are each kept with a field for a page to mark."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any, Self, TypeVar

import wtforms
from flask import request
from werkzeug.datastructures import CombinedMultiDict

from schedule_auction.auction.views import RegulatorView
from schedule_auction.errors import InputError, Problem
from schedule_auction.model.money import Currency

_Row = TypeVar("_Row", bound="Row")


class FormError(InputError):
    """`errors` has the messages by the field's name in the page."""

    def __init__(self, fields: Sequence[wtforms.Field]) -> None:
        found = (Problem(field.label.text, cause) for field in fields for cause in field.errors)
        super().__init__(dict.fromkeys(found))
        self.errors: Mapping[str, list[str]] = {field.name: field.errors for field in fields}


@contextmanager
def checking(field: wtforms.Field, *, in_file: bool = False) -> Iterator[None]:
    """Blame `field` for an `InputError`. A fault in a file keeps its place there."""
    try:
        yield
    except InputError as error:
        field.errors += [str(p) if in_file else p.cause for p in error.problems]


class Form(wtforms.Form):
    """Its amounts are in the currency `amounts_in`. Its choices may come from a `view`."""

    def __init__(
        self,
        *args: Any,
        amounts_in: Currency = Currency(),
        view: RegulatorView | None = None,
        **keywords: Any,
    ) -> None:
        self.amounts_in, self.view = amounts_in, view
        self._rows: list[Row] = []
        super().__init__(*args, **keywords)

    @classmethod
    def posted(cls, amounts_in: Currency = Currency(), **keywords: Any) -> Self:
        """A faulty field holds a stand-in, so `finish` must precede any lasting use."""
        sent = CombinedMultiDict[str, Any]([request.form, request.files])
        form = cls(sent, amounts_in=amounts_in, **keywords)
        form.validate()
        return form

    def posted_row(self, kind: type[_Row], key: str) -> _Row:
        """A row of this form's table, whose faults count as the form's."""
        row = kind.posted(self.amounts_in, key=key)
        self._rows.append(row)
        return row

    def finish(self) -> None:
        if faulty := [field for field in chain(*self._rows, self) if field.errors]:
            raise FormError(faulty)


class Row(Form):
    """The fields of one slot or airline. Each is named `name:key` in the page."""

    preposition = "of"

    def __init__(self, *args: Any, key: str, **keywords: Any) -> None:
        self.key = key
        super().__init__(*args, **keywords)
        for field in self:
            field.label.text += f" {self.preposition} {key}" if key else ""

    @classmethod
    def headings(cls) -> list[str]:
        return [field.label.text for field in cls(key="")]

    class Meta:
        def bind_field(self, form: "Row", unbound_field: Any, options: dict[str, Any]) -> Any:
            return unbound_field.bind(form, **{**options, "name": f"{options['name']}:{form.key}"})
