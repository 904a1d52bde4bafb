"""An airport's capacity declaration. Times are minutes after midnight; money is in units."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from airports.clock import DAY, WEEKDAYS, Hours, clock
from schedule_auction.model.lot import Holding, Lot, Season, StatedLimit, Traffic
from schedule_auction.model.money import Currency


def is_airport_code(text: str) -> bool:
    return text.isascii() and text.isalnum() and len(text) in (3, 4)


@dataclass(frozen=True)
class Limit:
    """At most `most` of what it `counts` in any `minutes`, among the windows within `hours`."""

    minutes: int
    most: int
    hours: Hours = field(default_factory=Hours)
    counts: Traffic = "arrivals"

    @property
    def stated(self) -> StatedLimit:
        return StatedLimit(self.counts, self.most, self.minutes, self.hours.times)

    def __str__(self) -> str:
        return self.stated.text()


@dataclass(frozen=True)
class Reserve:
    amount: int
    hours: Hours = field(default_factory=Hours)


@dataclass(frozen=True)
class SetAside:
    """Up to `rights` of each window within `hours` are sold only to `open_to`."""

    name: str
    open_to: tuple[str, ...]
    rights: int = 1
    hours: Hours = field(default_factory=Hours)
    reserve: int | None = None


@dataclass(frozen=True)
class Airport:
    """`historic` is airline -> window -> arrivals held. `owners` is airline -> the one it bids as.

    `rights` holds the windows whose rights on sale the regulator has fixed; the rest are derived.
    With `ground_minutes`, each right is a slot pair: a landing, and a take-off that much later.
    """

    name: str
    time_zone: str
    hours: Hours
    limits: tuple[Limit, ...]
    code: str = ""
    window_minutes: int = 15
    season: Season | None = None
    days: tuple[str, ...] = WEEKDAYS
    currency: Currency = field(default_factory=Currency)
    increment: int = 1
    historic: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    reserves: tuple[Reserve, ...] = ()
    set_asides: tuple[SetAside, ...] = ()
    cap: int | None = None
    caps: Mapping[str, int] = field(default_factory=dict)
    owners: Mapping[str, str] = field(default_factory=dict)
    rights: Mapping[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    term: str | None = None
    ground_minutes: int | None = None
    historic_departures: Mapping[str, Mapping[str, int]] = field(default_factory=dict)

    @cached_property
    def starts(self) -> tuple[int, ...]:
        """When each window starts, in the order of the operating day."""
        offsets = range(0, self.hours.length, self.window_minutes)
        return tuple((self.hours.start + offset) % DAY for offset in offsets)

    @cached_property
    def windows(self) -> tuple[str, ...]:
        return tuple(map(clock, self.starts))

    def window_of(self, minute: int) -> str | None:
        if minute not in self.hours:
            return None
        return self.windows[(minute - self.hours.start) % DAY // self.window_minutes]

    @property
    def ground_windows(self) -> int:
        return (self.ground_minutes or 0) // self.window_minutes

    @cached_property
    def landing_windows(self) -> tuple[str, ...]:
        """The windows that can have rights, since a take-off must be in the same day's hours."""
        return self.windows[: max(len(self.windows) - self.ground_windows, 0)]

    @cached_property
    def limits_arrivals_only(self) -> bool:
        return all(limit.counts == "arrivals" for limit in self.limits)

    def _use(self, historic: Mapping[str, Mapping[str, int]]) -> tuple[int, ...]:
        use: Counter[str] = Counter()
        for held in historic.values():
            use.update(held)
        return tuple(use[window] for window in self.windows)

    @cached_property
    def historic_use(self) -> tuple[int, ...]:
        """The historic arrivals in each window."""
        return self._use(self.historic)

    @cached_property
    def historic_departure_use(self) -> tuple[int, ...]:
        return self._use(self.historic_departures)

    @cached_property
    def _bidders(self) -> Mapping[str, str]:
        favoured = (airline for aside in self.set_asides for airline in aside.open_to)
        holders = (*self.historic_departures, *self.historic)
        named = (*favoured, *self.caps, *holders, *self.owners.values())
        spelling = {name.upper(): name for name in named}
        return spelling | {name.upper(): spelling[o.upper()] for name, o in self.owners.items()}

    def bidder_of(self, airline: str) -> str:
        """The name under which an airline bids: its owner's, or its own as it is spelt here."""
        return self._bidders.get(airline.upper(), airline)

    def held_by(self, airline: str) -> Counter[str]:
        """Window -> the historic arrivals of an airline and of the others under its owner."""
        held: Counter[str] = Counter()
        for holder, slots in self.historic.items():
            if self.bidder_of(holder) == self.bidder_of(airline):
                held.update(slots)
        return held

    def flight_cap(self, airline: str) -> int | None:
        """The flights that an airline may bid for, once its historic slots are counted."""
        caps = {self.bidder_of(name): cap for name, cap in self.caps.items()}
        cap = caps.get(self.bidder_of(airline), self.cap)
        return None if cap is None else max(0, cap - self.held_by(airline).total())

    def reserve_at(self, minute: int) -> int:
        """The last reserve that covers the time, so that a peak can follow an all-day one."""
        return next((r.amount for r in reversed(self.reserves) if minute in r.hours), 0)

    @property
    def airlines(self) -> tuple[str, ...]:
        """Every bidder that the declaration names."""
        return tuple(sorted(set(self._bidders.values())))

    @cached_property
    def lot(self) -> Lot:
        """What an auction's rules state of the airport."""
        spelling = {name.upper(): name for name in (*self.historic_departures, *self.historic)}
        arrivals, departures = (
            {name.upper(): dict(held) for name, held in historic.items()}
            for historic in (self.historic, self.historic_departures)
        )
        return Lot(
            airport=self.name,
            code=self.code,
            time_zone=self.time_zone,
            season=self.season,
            days=self.days,
            term=self.term,
            hours=self.hours.times,
            window_minutes=self.window_minutes,
            ground_minutes=self.ground_minutes,
            limits=tuple(limit.stated for limit in self.limits),
            historic=tuple(
                Holding(name, arrivals.get(key, {}), departures.get(key, {}))
                for key, name in sorted(spelling.items())
            ),
        )
