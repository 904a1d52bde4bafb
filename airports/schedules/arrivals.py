"""What every schedule reader is asked for, and what it finds."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from airports.clock import DAY, clock
from airports.schedules.options import ColumnReading
from airports.schedules.places import Place
from airports.schedules.seasons import is_season_for
from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.model.limits import MAX_FLIGHTS
from schedule_auction.model.lot import Season
from schedule_auction.model.money import Currency

SURFACE_EQUIPMENT = {"BUS", "HOV", "LCH", "LMO", "RFS", "TRN", "TRS"}
DESIGNATOR = re.compile("([A-Z]{3}|[A-Z][A-Z0-9]|[0-9][A-Z])[ -]?([0-9]{1,4}[A-Z]?)")

_MAX_PROBLEMS = 50


def split_designator(text: str) -> tuple[str, str] | None:
    """The airline, and the flight's number without leading zeros, of such as QQ0101."""
    found = DESIGNATOR.fullmatch(text)
    return (found[1], re.sub("^0+(?=[0-9])", "", found[2])) if found else None


@dataclass(frozen=True)
class Flexibility:
    """The minutes by which a slot request accepts a time before or after its own."""

    earlier: int
    later: int

    def allows(self, shift: int) -> bool:
        return (shift + self.earlier) % DAY <= self.earlier + self.later


@dataclass(frozen=True)
class Onward:
    """The flight as which an aircraft leaves again, `ground_minutes` after it lands."""

    airline: str
    flight: str
    destination: str = ""
    beyond: str = ""
    service: str = ""
    ground_minutes: int | None = None
    least_ground_minutes: int | None = None
    flexibility: Flexibility | None = None


@dataclass(frozen=True)
class Arrival:
    """A scheduled landing, `minute` after local midnight. `flight` is a number with any suffix.

    The rest is known only where the schedule gives it. `origin` is the last stop, and `beyond`
    where the route starts, if that is elsewhere. `aircraft` and `service` are IATA's codes.
    """

    airline: str
    flight: str
    origin: str
    minute: int
    seats: int | None = None
    block_minutes: int | None = None
    value: Decimal | None = None
    shift_cost: Decimal | None = None
    aircraft: str = ""
    service: str = ""
    beyond: str = ""
    flexibility: Flexibility | None = None
    onward: Onward | None = None

    @property
    def time(self) -> str:
        return clock(self.minute)


@dataclass(frozen=True)
class Day:
    """One day's arrivals in order of time, and the kind of file that they came from.

    `columns` say how a list of flights was read.
    """

    arrivals: tuple[Arrival, ...]
    format: str
    warnings: tuple[str, ...] = ()
    columns: tuple[ColumnReading, ...] = ()


@dataclass
class Search:
    """Gathers the arrivals at a `place` in the 24 hours from minute `opens` of `day`.

    It keeps nothing else of a file, so that memory does not grow with the file's size. With
    `departures` it gathers those instead: each with the minute at which it leaves, and as its
    `origin` the airport that it goes to. A slot message must be for the `season`, if there is one,
    or with `any_year` for the same season of any year.
    """

    place: Place
    day: date
    opens: int = 0
    currency: Currency | None = None
    departures: bool = False
    season: Season | None = None
    any_year: bool = False
    warnings: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    columns: tuple[ColumnReading, ...] = ()
    _problems: list[Problem] = field(default_factory=list)
    _found: dict[tuple[str, str, str, int], Arrival] = field(default_factory=dict)

    def accepts(self, iata: Season) -> bool:
        """A day of the `season` may fall in the next or the last of IATA's, which go by UTC."""
        sold = self.season
        if sold is None or sold.first <= self.day <= sold.last:
            return True
        return is_season_for(iata, sold, any_year=self.any_year)

    @property
    def airport(self) -> str:
        """The airport's IATA code, if it has one."""
        return self.place.code

    @cached_property
    def codes(self) -> set[str]:
        return {self.place.code, self.place.icao} - {""}

    @property
    def has_arrivals(self) -> bool:
        return bool(self._found)

    def wanted_date(self, minute: int) -> int:
        """The ordinal of the date on which a landing at this time belongs to the day."""
        return self.day.toordinal() + (minute % DAY < self.opens)

    def add(self, place: str, arrival: Arrival) -> None:
        key = (arrival.airline, arrival.flight, arrival.origin, arrival.minute)
        if (earlier := self._found.get(key)) is None:
            self._found[key] = arrival
        elif (earlier.value, earlier.shift_cost) != (arrival.value, arrival.shift_cost):
            self.refuse(place, f"{arrival.airline}{arrival.flight} is repeated with other amounts")
        else:
            self.skipped["repeated flights"] += 1
        if len(self._found) > MAX_FLIGHTS:
            raise InputError(f"one day has more than the limit of {MAX_FLIGHTS:,} arrivals")

    def refuse(self, place: str, cause: str) -> None:
        self._problems.append(Problem(place, cause))
        if len(self._problems) >= _MAX_PROBLEMS:
            raise InputError(self._problems)

    def raise_any(self) -> None:
        raise_problems(self._problems)

    def result(self, file_format: str) -> Day:
        self.raise_any()
        arrivals = sorted(
            self._found.values(),
            key=lambda a: ((a.minute - self.opens) % DAY, a.airline, a.flight.zfill(5), a.origin),
        )
        skipped = (f"{things} left out: {count:,}" for things, count in self.skipped.items())
        return Day(tuple(arrivals), file_format, (*self.warnings, *skipped), self.columns)
