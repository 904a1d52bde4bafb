"""What a right is a right to: where, on which days, for how long, and within which limits."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal, get_args

from schedule_auction.errors import Problem
from schedule_auction.model.book import Slot

# Movements are arrivals and departures together.
Traffic = Literal["arrivals", "departures", "movements"]
TRAFFIC: tuple[Traffic, ...] = get_args(Traffic)
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_DAY = 24 * 60
_CLOCK = [f"{minute // 60:02}:{minute % 60:02}" for minute in range(_DAY)]
_MINUTE = {time: minute for minute, time in enumerate(_CLOCK)}


def days_text(days: Sequence[str]) -> str:
    if len(days) == len(WEEKDAYS):
        return "every day"
    is_run = len(days) > 2 and "".join(days) in "".join(WEEKDAYS)
    return f"{days[0]} to {days[-1]}" if is_run else ", ".join(days)


def hours_text(hours: tuple[str, str]) -> str:
    return f"{hours[0]} to {'24:00' if hours[1] == '00:00' else hours[1]}"


@dataclass(frozen=True)
class Season:
    name: str
    first: date
    last: date

    def has_any_of(self, days: Collection[str]) -> bool:
        week = range(min((self.last - self.first).days + 1, len(WEEKDAYS)))
        return any(WEEKDAYS[(self.first.weekday() + later) % 7] in days for later in week)


@dataclass(frozen=True)
class StatedLimit:
    """At most `most` of what it `counts` in any `minutes`, among the windows within `hours`."""

    counts: Traffic
    most: int
    minutes: int
    hours: tuple[str, str] = ("00:00", "00:00")

    def text(self, *, with_kind: bool = True) -> str:
        kind = f" {self.counts.removesuffix('s' if self.most == 1 else '')}" if with_kind else ""
        when = f" from {hours_text(self.hours)}" if self.hours[0] != self.hours[1] else ""
        return f"{self.most}{kind} in any {self.minutes} minutes{when}"


@dataclass(frozen=True)
class Holding:
    """One airline's historic slots in each window. With no `airline`, everyone's together."""

    airline: str | None
    arrivals: Mapping[str, int] = field(default_factory=dict)
    departures: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Lot:
    """This is a stored format. Times are local, as HH:MM, and a window goes by its start.

    Hours that end when they start last the whole day. With `ground_minutes` each right is a slot
    pair: a landing, and a take-off that much later. `term` is the lease's, in the regulator's
    words; without one, a right lasts for the season.
    """

    airport: str
    code: str
    time_zone: str
    season: Season | None
    days: tuple[str, ...]
    term: str | None
    hours: tuple[str, str]
    window_minutes: int
    ground_minutes: int | None
    limits: tuple[StatedLimit, ...]
    historic: tuple[Holding, ...] = ()

    @property
    def windows(self) -> list[str]:
        """In the order of the operating day."""
        opens, closes = (_MINUTE[time] for time in self.hours)
        offsets = range(0, (closes - opens) % _DAY or _DAY, self.window_minutes)
        return [_CLOCK[(opens + offset) % _DAY] for offset in offsets]

    @property
    def historic_arrivals(self) -> dict[str, int]:
        return dict(sorted(sum((Counter(h.arrivals) for h in self.historic), Counter()).items()))

    @property
    def historic_departures(self) -> dict[str, int]:
        return dict(sorted(sum((Counter(h.departures) for h in self.historic), Counter()).items()))

    @property
    def hours_text(self) -> str:
        return hours_text(self.hours)

    @property
    def days_text(self) -> str:
        return days_text(self.days)

    def days_shared_with(self, other: "Lot") -> tuple[str, ...]:
        """The days of the week on which both sell the same airport, in seasons that meet."""
        same = (
            (self.code, other.code) if self.code and other.code else (self.airport, other.airport)
        )
        if same[0].upper() != same[1].upper():
            return ()
        days = tuple(day for day in self.days if day in other.days)
        if not (self.season and other.season):
            return days
        first = max(self.season.first, other.season.first)
        both = Season("", first, min(self.season.last, other.season.last))
        return tuple(day for day in days if both.has_any_of([day]))

    def without_holders(self) -> "Lot":
        """For airlines. Holdings would tell them who the rivals are, and so each rival's cap."""
        everyone = Holding(None, self.historic_arrivals, self.historic_departures)
        return replace(self, historic=(everyone,))

    def take_off(self, slot: Slot) -> str | None:
        """The window in which a right in this slot takes off, if rights are slot pairs."""
        if self.ground_minutes is None:
            return None
        return _CLOCK[(_MINUTE[slot.window or slot.id] + self.ground_minutes) % _DAY]


def lot_problems(lot: Lot, slots: Iterable[Slot]) -> Iterator[Problem]:
    """Only that the slots have times. The airport's own checks keep them within the limits."""
    if lot.window_minutes < 1 or any(time not in _MINUTE for time in lot.hours):
        yield Problem("lot", "its hours and the length of its windows give no windows")
        return
    windows = set(lot.windows)
    for slot in slots:
        if (slot.window or slot.id) not in windows:
            yield Problem(f"slot {slot.id!r}", f"it is in no window of {lot.airport}")
