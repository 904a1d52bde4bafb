"""The fields of `macros/reading.html`, by which a user says how to read an uploaded file."""

from collections.abc import Sequence
from typing import TypeVar, get_args

from flask import request

from airports.schedules.dates import ORDERS
from airports.schedules.options import ReadOptions, Times
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import quoted

_COLUMN = "column "
_MAX_COLUMNS = 200

_Choice = TypeVar("_Choice", bound=str)


def _chosen(name: str, choices: Sequence[_Choice]) -> _Choice | None:
    given = request.form.get(name)
    chosen = next((choice for choice in choices if choice == given), None)
    if given and not chosen:
        raise InputError(f"{quoted(given)} is not {' or '.join(choices)}")
    return chosen


def posted_options() -> ReadOptions:
    """A field that is blank or missing leaves the choice to the reader."""
    # A part of a multipart body may come with no name at all.
    form = {name: field for name, field in request.form.items() if name}
    columns = {name: field for name, field in form.items() if name.startswith(_COLUMN) and field}
    if len(columns) > _MAX_COLUMNS:
        raise InputError(f"name at most {_MAX_COLUMNS} columns")
    return ReadOptions(
        sheet=form.get("sheet", "").strip() or None,
        encoding=form.get("encoding", "").strip() or None,
        columns=columns,
        times=_chosen("times", get_args(Times)),
        date_order=_chosen("date_order", ORDERS),
    )
