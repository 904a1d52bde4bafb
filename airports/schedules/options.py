"""What a user may tell the reader about a schedule, and what the reader tells of each column."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from airports.schedules.dates import Order
from schedule_auction.errors import Problem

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


@dataclass(frozen=True)
class Preview:
    """How the start of a file is read, and the `problems` that its columns would be refused for."""

    format: str = ""
    columns: tuple[ColumnReading, ...] = ()
    problems: tuple[Problem, ...] = ()
