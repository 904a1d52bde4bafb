"""Choose items of the greatest total worth within capacities, with a proof in whole numbers.

This is branch and bound in which the floating-point solver, GLOP, is never trusted. It only
suggests solutions, which are checked, and prices for the capacities. Any prices whatever give a
true upper bound, and that bound is added up exactly. So amounts may have any number of digits.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import linear_solver_pb2, pywraplp

Array = NDArray[Any]

# Worths are multiplied by this, so that rounding the prices to whole numbers costs next to nothing.
_FINE = 2**32
_LARGEST_COEFFICIENT = 1_000.0
# A gap this many times smaller than the coefficients is more than floating point can close.
_TOO_FINE = 10**6
_GAPS_IN_VIEW = 100
_NEARLY_WHOLE = 1e-6


@dataclass(frozen=True, eq=False)
class _View:
    """The objective as GLOP sees it: worths less `prices`, as a share of `span`, and clipped.

    A view close to a node's own prices shows differences that the whole amounts would drown.
    """

    prices: Array
    span: int


@dataclass(frozen=True)
class _Node:
    """`branch` is (item, side, how far it moved, the parent's bound), to learn from."""

    low: Array
    high: Array
    view: _View
    branch: tuple[int, int, float, int] | None = None


class Packing:
    """`items[j]` maps rows to how much of each it uses.

    `tiers` list the items that can make a solution fractional, those to branch on first in front.
    """

    def __init__(
        self,
        items: Sequence[Mapping[int, int]],
        capacities: Sequence[int],
        tiers: Sequence[Sequence[int]],
        on_node: Callable[[], None],
    ) -> None:
        # A slack for each row makes it an equation, so that its price may have either sign.
        columns = [*items, *({row: 1} for row in range(len(capacities)))]
        self._items, self._on_node = len(items), on_node
        self._capacities = np.array(capacities, dtype=np.int64)
        self._row = np.array([row for column in columns for row in column], dtype=np.int64)
        self._use = np.array([n for column in columns for n in column.values()], dtype=np.int64)
        self._column = np.repeat(np.arange(len(columns)), [len(column) for column in columns])
        self._starts = np.searchsorted(self._column, np.arange(len(columns)))
        self._several = np.flatnonzero(self._use > 1)
        self._tiers = [np.array(tier, dtype=np.int64) for tier in tiers]
        self._most = np.array([1] * len(items) + list(capacities), dtype=np.int64)
        # By side and item: the bound lost for each unit moved, summed, and how often it was seen.
        self._losses, self._trials = np.zeros((2, len(items))), np.zeros((2, len(items)))

        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._variables = [self._solver.NumVar(0, int(most), "") for most in self._most]
        rows = [self._solver.Constraint(capacity, capacity) for capacity in capacities]
        for variable, column in zip(self._variables, columns, strict=True):
            for row, use in column.items():
                rows[row].SetCoefficient(variable, use)
        self._solver.Objective().SetMaximization()
        self._solver.SetSolverSpecificParametersAsString(
            "use_preprocessing:false use_scaling:false use_dual_simplex:true "
            "change_status_to_imprecise:false max_number_of_iterations:200000"
        )
        self._shown = _Node(np.zeros_like(self._most), self._most, _View(np.zeros(0), 1))

    def _fits(self, taken: Array) -> bool:
        items = self._column < self._items
        used = (self._use * taken[self._column])[items]
        return bool(
            (np.bincount(self._row[items], used, len(self._capacities)) <= self._capacities).all()
        )

    def _profits(self, worth: Array, prices: Array) -> Array:
        costs = prices[self._row]
        costs[self._several] *= self._use[self._several].astype(object)
        profits: Array = worth - np.add.reduceat(costs, self._starts)
        return profits

    def _bound(self, worth: Array, prices: Array, node: _Node) -> tuple[int, Array]:
        """No choice within the node is worth more than the capacities' cost plus every profit."""
        profits = self._profits(worth, prices)
        amounts = np.where(profits > 0, node.high, node.low)
        some = np.flatnonzero(amounts)
        gains = profits[some].dot(amounts[some].astype(object))
        return int(prices.dot(self._capacities.astype(object)) + gains), profits

    def _suggest(self, worth: Array, node: _Node) -> tuple[Array, Array]:
        """GLOP's solution and prices for a node. If it fails, any others are as sound."""
        shown, view = self._shown, node.view
        for j in np.flatnonzero((node.low != shown.low) | (node.high != shown.high)):
            self._variables[j].SetBounds(int(node.low[j]), int(node.high[j]))
        if view is not shown.view:
            objective, profits = self._solver.Objective(), self._profits(worth, view.prices)
            for variable, profit in zip(self._variables, profits, strict=True):
                share = max(-view.span, min(view.span, profit)) / view.span
                objective.SetCoefficient(variable, share * _LARGEST_COEFFICIENT)
        self._shown = node
        if self._solver.Solve() != pywraplp.Solver.OPTIMAL:
            return node.low.astype(float), view.prices
        answer = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(answer)
        shares = np.array(answer.dual_value) / _LARGEST_COEFFICIENT
        whole = np.array([int(share) for share in (shares * 2.0**60).tolist()], dtype=object)
        return np.array(answer.variable_value), view.prices + (whole * view.span >> 60)

    def _item_to_split(self, solution: Array, node: _Node) -> int | None:
        """The fractional item whose two branches have cut the bound most before."""
        split = (node.low < node.high) & (solution > _NEARLY_WHOLE) & (solution < 1 - _NEARLY_WHOLE)
        items = next((tier[split[tier]] for tier in self._tiers if split[tier].any()), None)
        if items is None:
            return None
        part = solution[items]
        usual = (self._losses.sum(axis=1) + 1e-9) / (self._trials.sum(axis=1) + 1e-9)
        trials = self._trials[:, items]
        rate = np.where(trials, self._losses[:, items] / np.maximum(trials, 1), usual[:, None])
        return int(items[np.argmax((rate[0] * part + 1e-9) * (rate[1] * (1 - part) + 1e-9))])

    def _children(self, node: _Node, item: int, part: float, bound: int) -> list[_Node]:
        low, high = node.low.copy(), node.high.copy()
        low[item], high[item] = 1, 0
        children = [replace(node, high=high, branch=(item, 0, part, bound))]
        if self._fits(low):
            children.append(replace(node, low=low, branch=(item, 1, 1 - part, bound)))
        return children if part > 0.5 else children[::-1]

    def _root(self, worths: Sequence[int], banned: Collection[int]) -> tuple[Array, _Node]:
        worth = np.array([w * _FINE for w in worths] + [0] * len(self._capacities), dtype=object)
        whole = _View(np.zeros(len(self._capacities), dtype=object), max(_FINE, *worth))
        high = self._most.copy()
        high[list(banned)] = 0
        return worth, _Node(np.zeros_like(high), high, whole)

    def relax(self, worths: Sequence[int], banned: Collection[int]) -> tuple[int, Array, Array]:
        """A bound proved without branching, and the fractional solution and prices behind it."""
        self._on_node()
        worth, root = self._root(worths, banned)
        solution, prices = self._suggest(worth, root)
        return self._bound(worth, prices, root)[0] // _FINE, solution, prices // _FINE

    def best(
        self,
        worths: Sequence[int],
        above: int,
        banned: Collection[int] = (),
        *,
        any_one: bool = False,
    ) -> list[int] | None:
        """The best items, or `any_one` choice of them, worth more than `above`; else `None`."""
        found: list[int] | None = None
        if above < 0:
            found, above = [], 0
        if not self._items:
            return found
        worth, root = self._root(worths, banned)
        whole, nodes = root.view, [root]
        while nodes and not (any_one and found is not None):
            self._on_node()
            node = nodes.pop()
            solution, prices = self._suggest(worth, node)
            taken = np.clip(np.rint(solution).astype(np.int64), node.low, node.high)
            chosen = np.flatnonzero(taken[: self._items]).tolist()
            if self._fits(taken) and (total := sum(worths[j] for j in chosen)) > above:
                found, above = chosen, total
            bound, profits = self._bound(worth, prices, node)
            if node.branch and node.view is whole:
                item, side, moved, before = node.branch
                self._losses[side, item] += max(0, before - bound) / whole.span / max(moved, 0.01)
                self._trials[side, item] += 1
            if bound < (above + 1) * _FINE:
                continue
            gap = bound - above * _FINE
            node = self._narrowed(node, profits, gap)
            if not self._fits(node.low):
                continue
            free = np.flatnonzero((node.low < node.high)[: self._items])
            if gap * _TOO_FINE < node.view.span:
                nodes.append(_Node(node.low, node.high, _View(prices, gap * _GAPS_IN_VIEW)))
            elif (split := self._item_to_split(solution, node)) is not None:
                nodes += self._children(node, split, solution[split], bound)
            elif len(free):
                nodes += self._children(node, int(free[0]), solution[free[0]], bound)
            elif (total := sum(worths[j] for j in np.flatnonzero(node.low).tolist())) > above:
                found, above = np.flatnonzero(node.low).tolist(), total
        return found

    def _narrowed(self, node: _Node, profits: Array, gap: int) -> _Node:
        """An item whose profit or loss exceeds the gap is settled in every better choice."""
        low, high = node.low.copy(), node.high.copy()
        free = np.flatnonzero((low < high)[: self._items])
        low[free[profits[free] > gap]] = 1
        high[free[profits[free] < -gap]] = 0
        return replace(node, low=low, high=high)
