"""An airline's schedule as a draft bid table."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from airports.airport import Airport
from airports.clock import DAY, clock, minute_of, minutes_apart
from airports.packages import Flight, suggest_packages
from airports.rights import slots_on_sale
from airports.schedules.arrivals import Arrival
from airports.timings import is_acceptable
from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Package, Slot, Table
from schedule_auction.model.money import Currency

_USUAL_WINDOW = 15
_MAX_SYNERGY = 1000


@dataclass(frozen=True)
class Terms:
    """What an airline's flights are worth to it.

    A flight's value comes from `flight_values`, or else its schedule, or else `value`. It falls by
    `shift_cost` a minute, up to `max_shift` minutes. A package adds `synergy` percent.
    """

    value: Decimal | None = None
    shift_cost: Decimal | None = None
    max_shift: int = 60
    synergy: Decimal = Decimal(10)
    flight_values: Mapping[str, Decimal] = field(default_factory=dict)


@dataclass(frozen=True)
class Draft:
    """`left_out` gives the reason for each flight that has no column."""

    table: Table
    packages: tuple[Package, ...]
    left_out: Mapping[str, str]


def name_flights(arrivals: Sequence[Arrival]) -> dict[str, Arrival]:
    """Name each arrival as in AA301-ORD, adding the time where a flight lands twice."""
    names = [f"{a.airline}{a.flight}-{a.origin}".rstrip("-") for a in arrivals]
    uses = Counter(names)
    return {
        name if uses[name] == 1 else f"{name}-{arrival.time.replace(':', '')}": arrival
        for name, arrival in zip(names, arrivals, strict=True)
    }


def _starts(slots: Iterable[Slot]) -> dict[str, int]:
    """When each slot's window starts. A slot with no time of day cannot be matched to a flight."""
    starts = {}
    for slot in slots:
        try:
            starts[slot.id] = minute_of(slot.window or slot.id) % DAY
        except InputError:
            continue
    if not starts:
        raise InputError("no slot has a time of day, so a schedule cannot be matched to them")
    return starts


@dataclass(frozen=True)
class _Grid:
    """The auction's windows, carried on through the hours when nothing is on sale."""

    opens: int
    length: int
    closed_for: int

    @staticmethod
    def of(starts: Sequence[int], window_minutes: int | None) -> "_Grid":
        offsets = [(start - starts[0]) % DAY for start in starts]
        length = window_minutes or math.gcd(*offsets) or _USUAL_WINDOW
        return _Grid(starts[0], length, max(0, DAY - max(offsets) - length))

    def offset(self, minute: int) -> int:
        """From the first window to the one that holds `minute`. It keeps counting past midnight."""
        early = self.closed_for // 2
        return ((minute - self.opens + early) % DAY - early) // self.length * self.length


def _terms_problems(terms: Terms, currency: Currency) -> Iterable[Problem]:
    if not 0 <= terms.max_shift <= DAY // 2:
        yield Problem("the longest shift", f"it must be from 0 to {DAY // 2} minutes")
    if not (terms.synergy.is_finite() and 0 <= terms.synergy <= _MAX_SYNERGY):
        yield Problem("the synergy", f"it must be from 0 to {_MAX_SYNERGY} percent")
    for place, amount in (("the value", terms.value), ("the shift cost", terms.shift_cost)):
        try:
            currency.units(amount or 0)
        except InputError as error:
            yield from error.within(place).problems


def _first_given(what: str, currency: Currency, *amounts: Decimal | None) -> int:
    for amount in amounts:
        if amount is not None:
            return currency.units(amount)
    raise InputError(f"it has no {what}")


def _amounts(
    flights: Mapping[str, Arrival], terms: Terms, currency: Currency
) -> dict[str, tuple[int, int]]:
    """Flight -> its value and its cost per minute of shift."""
    for what, default, own in (
        ("value", terms.value, terms.flight_values or any(a.value for a in flights.values())),
        ("shift cost", terms.shift_cost, any(a.shift_cost is not None for a in flights.values())),
    ):
        if flights and default is None and not own:
            raise InputError(f"give a {what}, or a column of that name in the schedule")
    amounts, problems = {}, list[Problem]()
    for name, arrival in flights.items():
        given = terms.flight_values
        own_value = given.get(name, given.get(arrival.airline + arrival.flight))
        try:
            amounts[name] = (
                _first_given("value", currency, own_value, arrival.value, terms.value),
                _first_given("shift cost", currency, arrival.shift_cost, terms.shift_cost),
            )
        except InputError as error:
            problems.append(Problem(f"flight {name}", str(error), name))
    raise_problems(problems)
    return amounts


def _own_flights(
    arrivals: Sequence[Arrival], airlines: Collection[str], terms: Terms
) -> dict[str, Arrival]:
    wanted = {airline.strip().upper() for airline in airlines}
    flights = name_flights([arrival for arrival in arrivals if arrival.airline in wanted])
    if not flights:
        others = ", ".join(sorted({arrival.airline for arrival in arrivals})[:30]) or "none at all"
        names = " or ".join(sorted(wanted))
        raise InputError(f"the schedule has no arrivals of {names} that day; it has {others}")
    known = {*flights, *(arrival.airline + arrival.flight for arrival in flights.values())}
    raise_problems(
        Problem(f"flight {name!r}", "it is not among the airline's arrivals that day")
        for name in terms.flight_values
        if name not in known
    )
    count, most = len(flights), limits.MAX_FLIGHTS_PER_AIRLINE
    raise_problems(checks.count_problems("the airline", "flights", count, most))
    return flights


def _in_historic_slots(starts: Mapping[str, int], held: Mapping[str, int] | None) -> Iterator[str]:
    unused = Counter(held)
    for flight, start in starts.items():
        if unused[clock(start)]:
            unused[clock(start)] -= 1
            yield flight


def draft_bids(
    arrivals: Sequence[Arrival],
    bidder: str,
    slots: Sequence[Slot],
    currency: Currency,
    terms: Terms,
    *,
    airlines: Collection[str] | None = None,
    held: Mapping[str, int] | None = None,
    flight_cap: int | None = None,
    window_minutes: int | None = None,
    ground_minutes: int | None = None,
) -> Draft:
    """A column for each arrival of `airlines` (the bidder itself by default), and packages.

    A shift runs from the start of a flight's own window to the start of another. Flights that
    land in the bidder's `held` historic slots need no bid. Past `flight_cap`, the least
    valuable are left out. A slot request's flexibility rules out windows, also by their take-offs
    if rights are slot pairs with `ground_minutes`.
    """
    raise_problems(_terms_problems(terms, currency))
    starts = _starts(slots)
    grid = _Grid.of(list(starts.values()), window_minutes)
    open_slots = [s for s in slots if s.id in starts and s.capacity and s.admits(bidder)]
    scheduled = _own_flights(arrivals, airlines or [bidder], terms)
    own_start = {name: grid.opens + grid.offset(a.minute) for name, a in scheduled.items()}
    left_out = dict.fromkeys(_in_historic_slots(own_start, held), "it lands in a historic slot")
    bidding = {name: arrival for name, arrival in scheduled.items() if name not in left_out}

    table: dict[str, dict[str, int]] = {}
    for name, (value, cost) in _amounts(bidding, terms, currency).items():
        shifts = ((slot, minutes_apart(starts[slot.id], own_start[name])) for slot in open_slots)
        near = [(slot, value - cost * shift) for slot, shift in shifts if shift <= terms.max_shift]
        allowed = [
            (slot, amount)
            for slot, amount in near
            if is_acceptable(bidding[name], starts[slot.id], grid.length, ground_minutes)
        ]
        if column := {s.id: amount for s, amount in allowed if amount >= max(s.reserve, 1)}:
            table[name] = column
        elif allowed:
            left_out[name] = "it is worth less than the reserve"
        elif near:
            left_out[name] = "no right is on sale within its request's flexibility and ground time"
        else:
            left_out[name] = f"no right is on sale within {terms.max_shift} minutes"
    if flight_cap is not None:
        for name in sorted(table, key=lambda name: -max(table[name].values()))[flight_cap:]:
            left_out[name] = "the airline is at its cap"
            del table[name]

    flights = [
        Flight(name, scheduled[name].origin, own_start[name] - grid.opens, column)
        for name, column in table.items()
    ]
    by_start = {slot: (starts[slot.id] - grid.opens) % DAY for slot in open_slots}
    return Draft(table, suggest_packages(bidder, flights, by_start, terms.synergy), left_out)


def draft_for_airport(
    airport: Airport, arrivals: Sequence[Arrival], airline: str, terms: Terms
) -> Draft:
    """`draft_bids` for an airline and the others under its owner, at the airport's slots."""
    bidder = airport.bidder_of(airline.strip().upper())
    return draft_bids(
        arrivals,
        bidder,
        slots_on_sale(airport),
        airport.currency,
        terms,
        airlines=[bidder, *(name for name, owner in airport.owners.items() if owner == bidder)],
        held=airport.held_by(bidder),
        flight_cap=airport.flight_cap(bidder),
        window_minutes=airport.window_minutes,
        ground_minutes=airport.ground_minutes,
    )
