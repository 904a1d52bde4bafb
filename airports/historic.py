"""Historic slots from a day of last season: what each airline keeps, and what is withdrawn."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from airports import limits
from airports.airport import Airport
from airports.airport_toml import Document
from airports.clock import DAY, clock
from schedule_auction.errors import InputError, raise_problems
from schedule_auction.model import checks, lottery
from schedule_auction.model.limits import MAX_AIRLINES
from schedule_auction.model.lot import Traffic

# About twice a day of the busiest airport.
MAX_MOVEMENTS = 6_000
NOTE_START = "Historic slots: "


@dataclass(frozen=True)
class Movement:
    """A landing or a take-off, `minute` after local midnight. `other` is the flight's other end."""

    airline: str
    flight: str
    other: str
    minute: int
    is_arrival: bool = True

    @property
    def time(self) -> str:
        return clock(self.minute)

    def counts_as(self, kind: Traffic) -> bool:
        return kind == "movements" or self.is_arrival == (kind == "arrivals")

    def __str__(self) -> str:
        way = f" {'from' if self.is_arrival else 'to'} {self.other}" if self.other else ""
        return f"{self.airline} {self.flight}{way} at {self.time}"


@dataclass(frozen=True)
class Keeping:
    """Each airline keeps its `baseline` of arrivals, and `percent` of the rest, rounded up.

    With `within_limits`, whatever would still break a limit is withdrawn too.
    """

    baseline: int = 0
    percent: Decimal = Decimal(100)
    seed: str = "0"
    within_limits: bool = False

    def withdrawn_of(self, held: int) -> int:
        return math.floor(max(held - self.baseline, 0) * (100 - self.percent) / 100)

    def __str__(self) -> str:
        share = f"{self.percent.normalize():f}%"
        baseline = f"{self.baseline} arrival{'s' * (self.baseline > 1)}"
        kept = f"{baseline} and {share} of the rest" if self.baseline else share
        text = f"each airline keeps {'all' if self.percent == 100 else kept}"
        text += ", less what would break a limit" if self.within_limits else ""
        return text + (f" (seed {self.seed})" if self.percent < 100 or self.within_limits else "")


def read_percent(text: str) -> Decimal:
    found = re.fullmatch(r"([0-9]{1,3}(?:\.[0-9]{1,6})?) ?(%?)", text.strip())
    if not found or Decimal(found[1]) > 100:
        raise InputError(f"{text[:20]!r} is not a share from 0% to 100%")
    if 0 < Decimal(found[1]) <= 1 and not found[2]:
        raise InputError(f"{found[1]} could be a fraction: write it with its % sign, as in 85%")
    return Decimal(found[1])


@dataclass(frozen=True)
class Breach:
    cause: str
    excess: int
    flights: tuple[Movement, ...]


@dataclass(frozen=True)
class Tally:
    """One bidder's day. Each pair is (arrivals, departures)."""

    airline: str
    flown: tuple[int, int]
    kept: tuple[int, int]


@dataclass(frozen=True)
class Historic:
    """`airport` holds what is `kept`. Flights `outside` its hours neither hold nor lose a slot.

    `over_limits` are those of the `withdrawn` that went only because they broke a limit.
    """

    airport: Airport
    kept: tuple[Movement, ...]
    withdrawn: tuple[Movement, ...]
    over_limits: tuple[Movement, ...]
    outside: tuple[Movement, ...]

    def tallies(self) -> list[Tally]:
        kept, lost = (
            Counter((self.airport.bidder_of(m.airline), m.is_arrival) for m in movements)
            for movements in (self.kept, self.withdrawn)
        )
        flown = kept + lost
        return [
            Tally(a, (flown[a, True], flown[a, False]), (kept[a, True], kept[a, False]))
            for a in sorted({airline for airline, _ in flown})
        ]

    def breaches(self) -> list[Breach]:
        """Each stretch in which the kept slots break a limit, the worst first."""
        airport, by_window = self.airport, _by_window(self.airport, self.kept)
        found: dict[object, Breach] = {}
        for span, load in limits.loads(airport, {}):
            if (excess := load - span.limit.most) > 0:
                flights = tuple(_counted(airport, span, by_window))
                cause = limits.breach_text(airport, span, load, span.limit.counts)
                found.setdefault((span.limit, flights), Breach(cause, excess, flights))
        return sorted(found.values(), key=lambda breach: -breach.excess)

    def times(self, *, arrivals: bool) -> dict[str, list[str]]:
        """By airline. One that keeps nothing is still named, so that it is invited to bid."""
        named = (*self.kept, *self.withdrawn) if arrivals else ()
        times: dict[str, list[str]] = {movement.airline: [] for movement in named}
        for movement in self.kept:
            if movement.is_arrival == arrivals:
                times.setdefault(movement.airline, []).append(movement.time)
        return dict(sorted(times.items()))

    def in_document(self, document: Document, note: str) -> Document:
        """The file with these historic slots and their note in place of its own."""
        arrivals = self.times(arrivals=True)
        flying = {airline.upper() for airline in arrivals}
        others: Document = {
            a: [] for a in document.get("historic", ()) if a.strip().upper() not in flying
        }
        notes = [old for old in document.get("notes", ()) if not old.startswith(NOTE_START)]
        return document | {
            "historic": arrivals | others,
            "historic_departures": self.times(arrivals=False),
            "notes": [*notes, note],
        }


def note_on(source: str, keeping: Keeping) -> str:
    """Enough for anyone with the schedule to get the same slots again."""
    return "".join(filter(str.isprintable, f"{NOTE_START}from {source}; {keeping}."))


def _by_window(airport: Airport, movements: Iterable[Movement]) -> list[list[Movement]]:
    windows: list[list[Movement]] = [[] for _ in airport.windows]
    for movement in movements:
        windows[_into_day(airport, movement) // airport.window_minutes].append(movement)
    return windows


def _into_day(airport: Airport, movement: Movement) -> int:
    return (movement.minute - airport.hours.start) % DAY


def _counted(
    airport: Airport, span: limits.Span, by_window: Sequence[Sequence[Movement]]
) -> Iterator[Movement]:
    for position in span.positions(airport):
        yield from (m for m in by_window[position] if m.counts_as(span.limit.counts))


def _withdrawn_from(
    airport: Airport, bidder: str, flown: Sequence[Movement], keeping: Keeping
) -> list[Movement]:
    """Every so many of the arrivals in order of time, from a drawn start: each has one chance."""
    arrivals = [movement for movement in flown if movement.is_arrival]
    departures = [movement for movement in flown if not movement.is_arrival]
    count, start = keeping.withdrawn_of(len(arrivals)), lottery.draw(keeping.seed, bidder)
    size = len(arrivals)
    landings = [arrivals[(start % size + turn * size) // count] for turn in range(count)]
    take_offs = []
    for landing in landings[: keeping.withdrawn_of(len(departures))]:
        if airport.ground_minutes:
            due = _into_day(airport, landing) + airport.ground_minutes
            _, nearest = min(
                (abs(_into_day(airport, d) - due), n) for n, d in enumerate(departures)
            )
            take_offs.append(departures.pop(nearest))
    return landings + take_offs


def _over_limits(airport: Airport, kept: Sequence[Movement], keeping: Keeping) -> list[Movement]:
    """Shortest limits first, and through the day: the fullest window gives up a slot at a time.

    It falls on the airline that has so lost the smallest share, and spares baselines while it can.
    """
    by_window, gone = _by_window(airport, kept), []
    account = {m: (airport.bidder_of(m.airline), m.is_arrival) for m in kept}
    tickets = {m: lottery.draw(keeping.seed, str(m)) for m in kept}
    held, lost = Counter(account.values()), Counter[tuple[str, bool]]()
    crowds = Counter(airport.window_of(m.minute) for m in kept)

    def turn_to_go(movement: Movement) -> tuple[bool, int, float, int]:
        of = account[movement]
        is_spared = held[of] - lost[of] <= keeping.baseline
        crowd = crowds[airport.window_of(movement.minute)]
        return is_spared, -crowd, (lost[of] + 1) / held[of], tickets[movement]

    for span in sorted(limits.spans(airport), key=lambda span: span.limit.minutes):
        counted = list(_counted(airport, span, by_window))
        while len(counted) > span.limit.most:
            counted.remove(going := min(counted, key=turn_to_go))
            by_window[_into_day(airport, going) // airport.window_minutes].remove(going)
            crowds[airport.window_of(going.minute)] -= 1
            lost[account[going]] += 1
            gone.append(going)
    return gone


def _holding(airport: Airport, kept: Sequence[Movement], flown: Sequence[Movement]) -> Airport:
    arrivals: dict[str, Counter[str]] = {movement.airline: Counter() for movement in flown}
    departures: dict[str, Counter[str]] = defaultdict(Counter)
    for window, movements in zip(airport.windows, _by_window(airport, kept), strict=True):
        for movement in movements:
            (arrivals if movement.is_arrival else departures)[movement.airline][window] += 1
    return replace(airport, historic=arrivals, historic_departures=dict(departures))


def historic_slots(airport: Airport, movements: Iterable[Movement], keeping: Keeping) -> Historic:
    """Airlines under one owner count as one. The airport's own historic slots are set aside."""
    day = sorted(set(movements), key=lambda m: (_into_day(airport, m), str(m), m.is_arrival))
    airlines = {movement.airline for movement in day}
    raise_problems(checks.count_problems("", "flights in one day", len(day), MAX_MOVEMENTS))
    raise_problems(checks.count_problems("", "airlines", len(airlines), MAX_AIRLINES))
    flown = [movement for movement in day if movement.minute in airport.hours]
    by_bidder = defaultdict(list)
    for movement in flown:
        by_bidder[airport.bidder_of(movement.airline).upper()].append(movement)
    withdrawn = {
        movement
        for bidder, own in by_bidder.items()
        for movement in _withdrawn_from(airport, bidder, own, keeping)
    }
    kept = [movement for movement in flown if movement not in withdrawn]
    over = set(_over_limits(airport, kept, keeping) if keeping.within_limits else ())
    kept = [movement for movement in kept if movement not in over]
    return Historic(
        _holding(airport, kept, flown),
        tuple(kept),
        withdrawn=tuple(m for m in flown if m in withdrawn or m in over),
        over_limits=tuple(m for m in flown if m in over),
        outside=tuple(m for m in day if m.minute not in airport.hours),
    )
