"""The bid tables of one moment, solved for whatever rights and flights packages leave them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import chain

import numpy as np

from schedule_auction.model.book import Package, Slot, Table
from schedule_auction.model.equilibrium import Equilibrium
from schedule_auction.model.rules import Pricing
from schedule_auction.solvers.flow import Integers
from schedule_auction.tables.assignment import Assignment
from schedule_auction.tables.entries import Entries

# Stage II meets the same few remainders again and again, as rivals displace each other.
_CACHED_FLIGHTS = 1_000_000

# The (flight number, slot number) pairs that packages have taken.
_Taken = frozenset[tuple[int, int]]


def _solve(entries: Entries, taken: _Taken) -> Assignment:
    flights, slots = np.fromiter(chain.from_iterable(taken), np.int64).reshape(-1, 2).T
    active = np.ones(len(entries.flights), dtype=bool)
    active[flights] = False
    left = entries.capacity - np.bincount(slots, minlength=len(entries.slots))
    return Assignment(entries, left, active)


class TableMarket:
    """All airlines' tables. Nothing is built or solved until it is asked for."""

    def __init__(
        self,
        slots: Sequence[Slot],
        tables: Mapping[str, Table],
        seed: str,
        pricing: Pricing = "lowest",
    ) -> None:
        self.slots, self.tables, self.seed, self.pricing = slots, tables, seed, pricing

    @cached_property
    def slot(self) -> Mapping[str, Slot]:
        return {slot.id: slot for slot in self.slots}

    @cached_property
    def entries(self) -> Entries:
        return Entries(self.slots, self.tables, self.seed)

    @cached_property
    def solved(self) -> Callable[[_Taken], Assignment]:
        size = max(2, _CACHED_FLIGHTS // (len(self.entries.flights) + 500))
        return lru_cache(maxsize=size)(partial(_solve, self.entries))

    @property
    def whole(self) -> "Remainder":
        """With no package standing, as in Stage I."""
        return Remainder(self, frozenset())


@dataclass(frozen=True)
class Remainder:
    """The rights and flights that packages leave to the tables."""

    market: TableMarket
    taken: _Taken

    def _pairs(self, packages: Iterable[Package]) -> _Taken:
        entries = self.market.entries
        return frozenset(
            (entries.flight_number[package.bidder, flight], entries.slot_number[slot])
            for package in packages
            for flight, slot in package.slots.items()
        )

    def after(self, added: Iterable[Package], removed: Iterable[Package] = ()) -> "Remainder":
        return Remainder(self.market, (self.taken - self._pairs(removed)) | self._pairs(added))

    @cached_property
    def assignment(self) -> Assignment:
        return self.market.solved(self.taken)

    @property
    def net_value(self) -> int:
        """The best total of table entries, net of reserves."""
        return self.assignment.net_value

    def least_loss(self, added: Iterable[Package], removed: Iterable[Package]) -> int:
        """At most what `net_value` is lower by `after` these, and found with no new solve."""
        worth = self.assignment.worth
        return worth(self._pairs(added)) - worth(self._pairs(removed))

    def _net_prices(self) -> Integers:
        if self.market.pricing == "lowest":
            return self.assignment.lowest_prices
        from schedule_auction.tables.pricing_lp import lp_prices  # SciPy is slow to import.

        return lp_prices(self.assignment, repaired=self.market.pricing == "lowest-lp")

    def equilibrium(self) -> Equilibrium:
        """The winning entries and prices. A slot that packages take whole has no price."""
        entries, slots, assignment = self.market.entries, self.market.slots, self.assignment
        prices = {
            slot.id: slot.reserve + price
            for slot, price, left in zip(
                slots, self._net_prices().tolist(), assignment.capacity.tolist(), strict=True
            )
            if left or not slot.capacity
        }
        won = assignment.winning[np.argsort(entries.flight[assignment.winning])]
        landings: dict[str, dict[str, str]] = {}
        for number, slot in zip(
            entries.flight[won].tolist(), entries.slot[won].tolist(), strict=True
        ):
            airline, flight = entries.flights[number]
            landings.setdefault(airline, {})[flight] = slots[slot].id
        value = assignment.net_value + int(entries.reserve[entries.slot[won]].sum())
        return Equilibrium(value, prices, landings)


def most_a_table_could_cost(slots: Sequence[Slot], table: Table) -> int:
    """The greatest total of entries that could win together."""
    reserve = {slot.id: slot.reserve for slot in slots}
    live = {
        flight: {slot: amount for slot, amount in column.items() if amount >= reserve[slot]}
        for flight, column in table.items()
    }
    without_reserves = [Slot(slot.id, slot.capacity) for slot in slots]
    return TableMarket(without_reserves, {"": live}, seed="").whole.net_value
