"""What a right is a right to: where, on which days, for how long, and within which limits."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

from schedule_auction.errors import Problem
from schedule_auction.model.book import Slot

# Movements are arrivals and departures together.
Traffic = Literal["arrivals", "departures", "movements"]

_DAY = 24 * 60
_CLOCK = [f"{minute // 60:02}:{minute % 60:02}" for minute in range(_DAY)]
_MINUTE = {time: minute for minute, time in enumerate(_CLOCK)}


@dataclass(frozen=True)
class Season:
    name: str
    first: date
    last: date


@dataclass(frozen=True)
class StatedLimit:
    """At most `most` of what it `counts` in any `minutes`, among the windows within `hours`."""

    counts: Traffic
    most: int
    minutes: int
    hours: tuple[str, str] = ("00:00", "00:00")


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
    def historic_arrivals(self) -> dict[str, int]:
        return dict(sorted(sum((Counter(h.arrivals) for h in self.historic), Counter()).items()))

    @property
    def historic_departures(self) -> dict[str, int]:
        return dict(sorted(sum((Counter(h.departures) for h in self.historic), Counter()).items()))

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
    for slot in slots:
        if (slot.window or slot.id) not in _MINUTE:
            yield Problem(f"slot {slot.id!r}", f"it is in no window of {lot.airport}")
