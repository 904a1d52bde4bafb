"""Split a blocking allocation into smaller ones (Bünz, Seuken and Lubin 2015, §4 and §5.1).

The paper's conflict graph assumes one right per slot. Here two bidders are in conflict through a
slot when both change what they hold in it and it cannot meet all the gains at once. So each
component, with every other winner keeping its award, is a feasible allocation.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from schedule_auction.clearing.winners import Allocation
from schedule_auction.model.linking import linked_groups

Holdings = Mapping[str, Mapping[str, int]]


def _holdings(allocation: Allocation, capacity: Mapping[str, int]) -> Holdings:
    held: dict[str, dict[str, int]] = {bidder: {} for bidder in allocation.values}
    for choice in allocation.choices:
        own = held[choice.bidder]
        for slot in choice.rights:
            if slot in capacity:
                own[slot] = own.get(slot, 0) + 1
    return held


def _room(held: Holdings, capacity: Mapping[str, int]) -> dict[str, int]:
    room = dict(capacity)
    for own in held.values():
        for slot, rights in own.items():
            room[slot] -= rights
    return room


class Splitter:
    """`capacity` lists the slots that can be oversold, and `winning` is the award of them."""

    def __init__(self, winning: Allocation, capacity: Mapping[str, int]) -> None:
        self._capacity = capacity
        self._awards = _holdings(winning, capacity)
        self._unsold = _room(self._awards, capacity)

    def components(self, blocking: Allocation) -> Iterator[set[str]]:
        """Sets of bidders that can move to `blocking` while all the others stay as they are."""
        held = _holdings(blocking, self._capacity)
        changes: dict[str, dict[str, int]] = defaultdict(dict)
        for bidder in (*held, *self._in_conflict(held)):
            new, old = held.get(bidder, {}), self._awards.get(bidder, {})
            for slot in {**old, **new} if new != old else ():
                if change := new.get(slot, 0) - old.get(slot, 0):
                    changes[slot][bidder] = change
        conflicts: dict[str, list[str]] = defaultdict(list)
        for slot, by_bidder in changes.items():
            if sum(change for change in by_bidder.values() if change > 0) > self._unsold[slot]:
                for bidder in by_bidder:
                    conflicts[bidder].append(slot)
        bidders = list(conflicts)
        for group in linked_groups(list(conflicts.values())):
            yield {bidders[position] for position in group}

    def _in_conflict(self, held: Holdings) -> Iterator[str]:
        """The winners left out whose awards do not fit beside `held` and those freed before."""
        room = _room(held, self._capacity)
        for winner, award in self._awards.items():
            if winner in held:
                continue
            if any(rights > room[slot] for slot, rights in award.items()):
                yield winner
            else:
                for slot, rights in award.items():
                    room[slot] -= rights
