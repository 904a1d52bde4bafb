"""Each kind of field: how it reads what was typed, how it writes a value, and how that is shown."""

import csv
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any, NamedTuple

import wtforms
from wtforms.validators import StopValidation

from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.formats.sheets.amounts import read_units
from schedule_auction.formats.sheets.cells import quoted
from schedule_auction.model.checks import increment_problems
from schedule_auction.model.rules import length_problems
from webui.forms.form import Form, checking
from webui.template_filters import counted, money

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 24 * 3600}

_COUNT = re.compile(r"[0-9]{1,9}|[0-9]{1,3}(,[0-9]{3}){1,2}")


def in_largest_unit(seconds: int) -> tuple[int, str]:
    unit = next(unit for unit in reversed(SECONDS_IN) if seconds % SECONDS_IN[unit] == 0)
    return seconds // SECONDS_IN[unit], unit


def length_text(seconds: int) -> str:
    count, unit = in_largest_unit(seconds)
    return counted(count, unit.removesuffix("s"))


class Text(wtforms.Field):
    """`blank` says what an empty field means, and makes its value `None`.

    `problems` is one of the library's checks. `show` words a value for a reader.
    """

    control = "text"
    data: Any

    def __init__(
        self,
        label: str,
        *,
        blank: str | None = None,
        problems: Callable[[Any], Iterable[Problem]] = lambda _: (),
        show: Callable[[Any], str] | None = None,
        **keywords: Any,
    ) -> None:
        super().__init__(label, **keywords)
        self.form: Form = keywords["_form"]
        self.blank, self._problems, self._show = blank, problems, show
        self.typed = ""

    def read(self, text: str) -> Any:
        return text

    def write(self, value: Any) -> str:
        """What `read` reads back."""
        return str(value)

    def describe(self, value: Any) -> str:
        return self.write(value)

    @property
    def written(self) -> str:
        return "" if self.data is None else self.write(self.data)

    @property
    def shown(self) -> str:
        return self.blank or "" if self.data is None else (self._show or self.describe)(self.data)

    def process_formdata(self, valuelist: list[Any]) -> None:
        self.typed = valuelist[0].strip() if valuelist and isinstance(valuelist[0], str) else ""

    def value_of(self, text: str) -> Any:
        value = self.read(text)
        raise_problems(self._problems(value))
        return value

    def pre_validate(self, form: Form) -> None:
        # Read only now, and in order, since an amount may depend on a currency typed above it.
        self.data = None
        if self.typed or self.blank is None:
            with checking(self):
                self.data = self.value_of(self.typed)
        if self.data is None:
            raise StopValidation


class Paragraph(Text):
    control = "paragraph"


class Count(Text):
    control = "count"

    def __init__(self, label: str, *, most: int | None = None, **keywords: Any) -> None:
        super().__init__(label, **keywords)
        self._most = most

    def read(self, text: str) -> int:
        if not text:
            raise InputError("give a whole number")
        if not _COUNT.fullmatch(text):
            raise InputError(f"{quoted(text)} is not a whole number from 0 to 999,999,999")
        count = int(text.replace(",", ""))
        if self._most is not None and count > self._most:
            raise InputError(f"it can be at most {self._most:,}")
        return count


class Money(Text):
    """In the smallest units of the form's currency. Without `blank`, an empty field is zero."""

    control = "money"

    def read(self, text: str) -> int:
        return read_units(text, self.form.amounts_in, ".")

    def write(self, value: int) -> str:
        return money(value, self.form.amounts_in)

    def describe(self, value: int) -> str:
        return money(value, self.form.amounts_in, code=True)


class Increment(Money):
    def __init__(self, label: str, **keywords: Any) -> None:
        super().__init__(label, problems=increment_problems, **keywords)


class Length(Count):
    """A length of time in seconds, typed as a number beside a choice of unit."""

    control = "length"

    def process(self, formdata: Any, *args: Any, **keywords: Any) -> None:
        self._unit = formdata.get(f"{self.name}_unit", "") if formdata else ""
        super().process(formdata, *args, **keywords)

    def read(self, text: str) -> int:
        count = super().read(text)
        if self._unit not in SECONDS_IN:
            raise InputError("choose a unit of time")
        seconds = count * SECONDS_IN[self._unit]
        raise_problems(length_problems("", seconds))
        return seconds

    def write(self, value: int) -> str:
        return str(in_largest_unit(value)[0])

    def describe(self, value: int) -> str:
        return length_text(value)

    @property
    def unit(self) -> str:
        return in_largest_unit(self.data)[1] if self.data else "minutes"

    @property
    def units(self) -> list[str]:
        return list(SECONDS_IN)


class Day(Text):
    def read(self, text: str) -> date:
        try:
            return date.fromisoformat(text)
        except ValueError:
            raise InputError("give a date such as 2027-06-15") from None


class Names(Text):
    """Separated by commas or lines. One that holds a comma goes in double quotes."""

    def read(self, text: str) -> tuple[str, ...]:
        try:
            rows = list(csv.reader(text.splitlines(), skipinitialspace=True))
        except csv.Error:
            raise InputError("this is not a list of names") from None
        return tuple(dict.fromkeys(cell.strip() for row in rows for cell in row if cell.strip()))

    def write(self, value: Iterable[str]) -> str:
        return ", ".join(
            '"' + name.replace('"', '""') + '"' if re.search('[,"]', name) else name
            for name in value
        )


class Lines(Text):
    """Values of the kind `each`. They go one to a line, since amounts may hold commas."""

    def __init__(self, label: str, each: type[Text], most: int, **keywords: Any) -> None:
        super().__init__(label, **keywords)
        self._each, self._most = each(label, **keywords), most

    def read(self, text: str) -> list[Any]:
        lines = list(dict.fromkeys(filter(None, map(str.strip, text.splitlines()))))
        if len(lines) > self._most:
            raise InputError(f"give at most {self._most} values")
        values = []
        for line in lines:
            with checking(self):
                values.append(self._each.value_of(line))
        return values


class Option(NamedTuple):
    label: str
    description: str = ""
    warning: str = ""


class Select(Text):
    control = "select"

    def __init__(
        self, label: str, options: Callable[[], Mapping[str, Option]], **keywords: Any
    ) -> None:
        super().__init__(label, **keywords)
        self.options = options()

    def read(self, text: str) -> str:
        if text not in self.options:
            raise InputError("choose one from the list")
        return text

    def describe(self, value: str) -> str:
        return self.options[value].label if value in self.options else value

    @property
    def choices(self) -> list[tuple[str, str]]:
        return [(value, option.label) for value, option in self.options.items()]


class Radios(Select):
    """For a choice whose options need explaining."""

    control = "radios"


class Tick(wtforms.BooleanField):
    control = "tick"

    @property
    def shown(self) -> str:
        return "Yes" if self.data else "No"


class Ticks(wtforms.Field):
    """The values of the ticked boxes that share a name."""

    def process_formdata(self, valuelist: list[Any]) -> None:
        self.data = {value for value in valuelist if isinstance(value, str)}
