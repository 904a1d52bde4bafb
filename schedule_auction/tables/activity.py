"""The activity rule (Day 2004, §4.2): keep up with the price, or make a last and best entry."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from schedule_auction.errors import Problem
from schedule_auction.model.book import Slot, Table
from schedule_auction.model.equilibrium import Equilibrium
from schedule_auction.model.money import Currency


@dataclass(frozen=True)
class Reasons:
    """The rule in words, for refusals and for a page's cells. The reader fills in `{amount}`."""

    falls: str = "an entry never falls, and this stands at {amount}"
    locked: str = "locked as last and best ({amount})"
    locked_blank: str = "locked, since it was left blank"
    at_risk: str = "at risk: locks unless it reaches {amount}"
    blank_at_risk: str = "locks unless you enter {amount} or more"


@dataclass(frozen=True)
class Unlocked:
    """The slots in which each of an airline's flights may still be raised.

    Blank entries lock too, so a flight that is added later inherits `for_new_flights`: what is
    left to a column that has been blank all along.
    """

    for_new_flights: frozenset[str]
    by_flight: Mapping[str, frozenset[str]] = field(default_factory=dict)

    def slots(self, flight: str) -> frozenset[str]:
        return self.by_flight.get(flight, self.for_new_flights)


def unlocked_at_start(slots: Sequence[Slot], airline: str) -> Unlocked:
    return Unlocked(frozenset(slot.id for slot in slots if slot.admits(airline)))


@dataclass(frozen=True)
class Activity:
    """What one airline's next submission may and must do. `last_round` is `None` in round 1."""

    airline: str
    slots: Sequence[Slot]
    table: Table
    unlocked: Unlocked
    last_round: Equilibrium | None
    increment: int
    reasons: Reasons = Reasons()

    @property
    def closed_slots(self) -> Mapping[str, str]:
        """The rows in which the airline may never bid, each with the reason."""
        reason = "this slot is set aside for other airlines"
        return {slot.id: reason for slot in self.slots if not slot.admits(self.airline)}

    @cached_property
    def keep_alive(self) -> Mapping[str, int]:
        """By slot, what an entry that is not winning must reach. Safe rows are left out."""
        if self.last_round is None:
            return {}
        capacity = {slot.id: slot.capacity for slot in self.slots}
        safe = self.last_round.slots_held_whole(self.airline, capacity)
        prices = self.last_round.prices
        return {slot: prices[slot] + self.increment for slot in prices if slot not in safe}

    @cached_property
    def exempt(self) -> Mapping[str, tuple[str, ...]]:
        """By flight, the slots in which its entry need not reach `keep_alive`: where it wins."""
        wins = {} if self.last_round is None else self.last_round.wins(self.airline)
        return {flight: (slot,) for flight, slot in wins.items()}

    def required(self, flight: str, slot: str) -> int:
        """The least amount at which this entry stays unlocked: zero if it is safe."""
        return 0 if slot in self.exempt.get(flight, ()) else self.keep_alive.get(slot, 0)

    def at_risk(self, table: Table) -> dict[str, frozenset[str]]:
        """By flight, the entries that lock if the round closes on `table`, blank ones too."""
        return {
            flight: frozenset(
                slot
                for slot in self.unlocked.slots(flight)
                if column.get(slot, 0) < self.required(flight, slot)
            )
            for flight, column in table.items()
        }

    def unlocked_after(self, table: Table) -> Unlocked:
        return Unlocked(
            self.unlocked.for_new_flights.difference(self.keep_alive),
            {
                flight: self.unlocked.slots(flight) - locking
                for flight, locking in self.at_risk(table).items()
            },
        )

    def raises(self, table: Table) -> Iterator[tuple[str, str]]:
        for flight, column in table.items():
            if column != (before := self.table.get(flight, {})):
                yield from [(flight, s) for s, bid in column.items() if bid > before.get(s, 0)]

    def problems(self, table: Table, currency: Currency) -> Iterator[Problem]:
        def problem(flight: str, slot: str, cause: str) -> Problem:
            amount = self.table.get(flight, {}).get(slot)
            stands = currency.text(amount) if amount else "blank"
            place = f"flight {flight!r}, slot {slot!r}"
            return Problem(place, cause.format(amount=stands), flight, slot)

        for flight, column in self.table.items():
            if column and flight not in table:
                yield Problem(f"flight {flight!r}", "a flight with bids cannot be removed", flight)
            elif column and column != (sent := table[flight]):
                fallen = [slot for slot, amount in column.items() if sent.get(slot, 0) < amount]
                yield from (problem(flight, slot, self.reasons.falls) for slot in fallen)
        for flight, slot in self.raises(table):
            if slot not in self.unlocked.slots(flight):
                yield problem(flight, slot, f"this entry is {self.reasons.locked}")
