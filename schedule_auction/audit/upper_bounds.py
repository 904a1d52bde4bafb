"""Proofs that no allocation passes a stated bound, on bids too hard for branching alone.

Give each of an airline's packages any weight. Those that can win together weigh no more than its
heaviest such set, which is a small problem of its own. So that limit can be added as a row (a
Lagrangian cut), and with weights from the slots' prices it lowers the bound a long way.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from schedule_auction.audit.packing import Array, Packing

_HEAVIEST = 10_000
# Cuts go on while a round closes this share of what is left to prove.
_LEAST_GAIN = Fraction(7, 10)
# A walk-out is branched on once rounding it would cost this share of what is left to prove.
_COSTLY = 0.3


class Airline(NamedTuple):
    """Its items. The walk-out uses every row that is the airline's alone, and no other."""

    walk_out: int
    entries: Sequence[int]
    packages: Sequence[int]


class UpperBounds:
    """Cuts hold whatever the items are worth, so each proof starts with those of the last."""

    def __init__(
        self,
        items: Sequence[Mapping[int, int]],
        capacities: Sequence[int],
        airlines: Sequence[Airline],
        on_node: Callable[[], None],
    ) -> None:
        self._items, self._airlines, self._on_node = items, airlines, on_node
        self._capacities = capacities
        self._cuts: list[tuple[dict[int, int], int]] = []
        self._packing = self._with_cuts()

    def _with_cuts(self) -> Packing:
        items = [dict(item) for item in self._items]
        for row, (weights, _) in enumerate(self._cuts, start=len(self._capacities)):
            for j, weight in weights.items():
                items[j][row] = weight
        capacities = [*self._capacities, *(most for _, most in self._cuts)]
        walk_outs = [airline.walk_out for airline in self._airlines]
        packages = [j for airline in self._airlines for j in airline.packages]
        return Packing(items, capacities, [walk_outs, packages], self._on_node)

    def is_passed(self, worths: Sequence[int], bound: int, banned: Collection[int]) -> bool:
        """Whether some choice of items is worth more than `bound`."""
        if not self._items:
            return bound < 0
        branches: list[tuple[set[int], int | None]] = [(set(banned), None)]
        while branches:
            out, before = branches.pop()
            most, solution, prices = self._packing.relax(worths, out)
            if (excess := most - bound) <= 0:
                continue
            if leaver := self._costly_leaver(worths, solution, out, excess):
                bids = {*leaver.entries, *leaver.packages}
                branches += [(out | {leaver.walk_out}, None), (out | bids, None)]
            elif before is None or before - excess >= _LEAST_GAIN * before:
                self._add_cuts(worths, prices, out)
                branches.append((out, excess))
            elif self._packing.best(worths, bound, out, any_one=True) is not None:
                return True
        return False

    def _costly_leaver(
        self, worths: Sequence[int], solution: Array, out: Collection[int], excess: int
    ) -> Airline | None:
        def cost(airline: Airline) -> Fraction:
            share = solution[airline.walk_out]
            return Fraction(min(share, 1 - share)) * worths[airline.walk_out] / excess

        undecided = [
            airline
            for airline in self._airlines
            if airline.walk_out not in out
            and any(j not in out for j in (*airline.entries, *airline.packages))
        ]
        leaver = max(undecided, key=cost, default=None)
        return leaver if leaver and cost(leaver) >= _COSTLY else None

    def _add_cuts(self, worths: Sequence[int], prices: Array, out: Collection[int]) -> None:
        """New cuts take the place of those that have no price."""
        cut_prices = prices[len(self._capacities) :]
        self._cuts = [cut for cut, price in zip(self._cuts, cut_prices, strict=True) if price > 0]
        for airline in self._airlines:
            gains = self._gains(airline, worths, prices, out)
            if len(gains) > 1:
                top = max(gains.values())
                weights = {j: 1 + gain * _HEAVIEST // top for j, gain in gains.items()}
                most = self._heaviest(airline, weights)
                self._cuts.append((weights | {airline.walk_out: most}, most))
        self._packing = self._with_cuts()

    def _gains(
        self, airline: Airline, worths: Sequence[int], prices: Array, out: Collection[int]
    ) -> dict[int, int]:
        """What each package earns at the slots' prices, beyond its flights' best entries."""
        own = self._items[airline.walk_out]

        def profit(j: int) -> int:
            uses = self._items[j].items()
            return worths[j] - sum(int(prices[row]) * n for row, n in uses if row not in own)

        alone = dict.fromkeys(own, 0)
        for j in airline.entries:
            for row in self._items[j].keys() & own.keys():
                alone[row] = max(alone[row], profit(j))
        gains = {
            j: profit(j) - sum(alone.get(row, 0) for row in self._items[j])
            for j in airline.packages
            if j not in out
        }
        return {j: gain for j, gain in gains.items() if gain > 0}

    def _heaviest(self, airline: Airline, weights: Mapping[int, int]) -> int:
        own, rows = self._items[airline.walk_out], dict[int, int]()
        items = [
            {rows.setdefault(row, len(rows)): 1 for row in self._items[j] if row in own}
            for j in weights
        ]
        alone = Packing(items, [1] * len(rows), [range(len(items))], self._on_node)
        values = list(weights.values())
        return sum(values[j] for j in alone.best(values, 0) or ())
