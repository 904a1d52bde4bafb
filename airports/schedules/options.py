"""What a user may tell the reader about a schedule, and what the reader tells of each column."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from airports.schedules.dates import Order
from schedule_auction.errors import InputError, Problem

Times = Literal["local", "UTC"]


@dataclass(frozen=True)
class ReadOptions:
    """`columns` gives the field of a column, by its letter or its heading, or else "ignore".

    `times` and `date_order` overrule what a list of flights says, or fails to say.
    """

    sheet: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    times: Times | None = None
    date_order: Order | None = None


@dataclass(frozen=True)
class ColumnReading:
    """How one column was read. `field` is blank if it was not, and `form` says more in words."""

    letter: str
    heading: str
    field: str
    form: str = ""
    examples: tuple[str, ...] = ()


class ColumnsError(InputError):
    """A refusal of a list of flights, with its columns as far as they were understood."""

    def __init__(self, problems: Iterable[Problem], columns: Iterable[ColumnReading]) -> None:
        super().__init__(problems)
        self.columns = tuple(columns)
