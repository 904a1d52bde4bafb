"""The best assignment of table entries (Day 2004, §3.2) and its lowest Walrasian prices (§3.3)."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from schedule_auction.model import lottery
from schedule_auction.solvers.flow import Integers, Mask, best_assignment
from schedule_auction.tables.entries import Entries


class Assignment:
    """The best use of `capacity` by the flights that are `active`. All is net of reserves.

    The value is found at once. Ties and prices cost more, and wait until they are asked for.
    """

    def __init__(self, entries: Entries, capacity: Integers, active: Mask) -> None:
        self.entries, self.capacity, self.active = entries, capacity, active
        usable = np.flatnonzero(self._usable())
        chosen = best_assignment(
            entries.flight[usable],
            entries.slot[usable],
            entries.net[usable],
            capacity,
            must_land=np.zeros(len(active), dtype=bool),
            must_fill=np.zeros(len(capacity), dtype=bool),
        )
        self._any_best = usable[chosen]
        self.net_value = int(entries.net[self._any_best].sum())

    def _usable(self) -> Mask:
        return self.active[self.entries.flight] & (self.capacity[self.entries.slot] > 0)

    def _offers(self, surplus: Integers) -> Integers:
        """The price at which each entry would serve its flight as well as what the flight has."""
        flight = self.entries.flight
        return np.where(self.active[flight], self.entries.net - surplus[flight], 0)

    @cached_property
    def duals(self) -> tuple[Integers, Integers]:
        """The least slot prices at which no flight would move, and each flight's surplus at them.

        This is a longest-path pass: each step lifts a slot to the best offer for it. It ends
        because a best assignment has no cycle of moves that gains.
        """
        entries, won = self.entries, self._any_best
        winners, won_slots, won_net = entries.flight[won], entries.slot[won], entries.net[won]
        price = np.zeros(len(self.capacity), dtype=np.int64)
        surplus = np.zeros(len(self.active), dtype=np.int64)
        while True:
            surplus[winners] = won_net - price[won_slots]
            lifted = entries.slot_maxima(self._offers(surplus))
            if np.array_equal(lifted, price):
                return price, surplus
            price = lifted

    @cached_property
    def winning(self) -> Integers:
        """The winning entries: of all best assignments, the most rights sold, then the lottery.

        The best assignments are exactly those that use only tight entries, land every flight
        with a surplus and fill every slot with a price. So a second, small flow settles ties.
        """
        entries = self.entries
        price, surplus = self.duals
        tight = np.flatnonzero(self._usable() & (self._offers(surplus) == price[entries.slot]))
        flight = entries.flight[tight]
        forced = (np.bincount(flight)[flight] == 1) & (surplus[flight] > 0)
        settled, contested = tight[forced], tight[~forced]
        room = self.capacity - np.bincount(entries.slot[settled], minlength=len(price))

        tickets = entries.tickets(contested)
        order = np.argsort(tickets)
        contested, weights = contested[order], tickets[order] >> (63 - lottery.WEIGHT_BITS)
        flights, flight_node = _in_order_met(entries.flight[contested])
        slots, slot_node = _in_order_met(entries.slot[contested])
        one_more_right = (len(flights) + 1) << lottery.WEIGHT_BITS
        chosen = best_assignment(
            flight_node,
            slot_node,
            weights + one_more_right,
            room[slots],
            must_land=surplus[flights] > 0,
            must_fill=price[slots] > 0,
        )
        return np.concatenate([settled, contested[chosen]])

    @cached_property
    def lowest_prices(self) -> Integers:
        """A slot costs the best offer for it, leaving out an airline that holds all its rights."""
        entries, won = self.entries, self.winning
        bidder = entries.owner[entries.flight]
        holder = np.full(len(self.capacity), -1)
        holder[entries.slot[won]] = bidder[won]
        its_rights = won[holder[entries.slot[won]] == bidder[won]]
        holder[np.bincount(entries.slot[its_rights], minlength=len(holder)) < self.capacity] = -1
        offers = self._offers(self.duals[1])
        return entries.slot_maxima(np.where(bidder == holder[entries.slot], 0, offers))

    @cached_property
    def _shadow_prices(self) -> tuple[list[int], list[int]]:
        """Each slot's price, and the most that each flight, active or not, gains at them."""
        entries, price = self.entries, self.duals[0]
        surplus = np.zeros(len(self.active), dtype=np.int64)
        np.maximum.at(surplus, entries.flight, entries.net - price[entries.slot])
        return price.tolist(), surplus.tolist()

    def worth(self, pairs: Iterable[tuple[int, int]]) -> int:
        """By LP duality, taking these (flight, slot) pairs away loses at least this much.

        Giving them back gains at most this much.
        """
        price, surplus = self._shadow_prices
        return sum(surplus[flight] + price[slot] for flight, slot in pairs)


def _in_order_met(numbers: Integers) -> tuple[Integers, Integers]:
    """The distinct numbers as first met, and each item's place among them.

    The solver then sees the same problem however the file was ordered.
    """
    distinct, first, place = np.unique(numbers, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return distinct[order], np.argsort(order)[place]
