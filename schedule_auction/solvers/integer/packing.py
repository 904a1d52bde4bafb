"""One block of a program by itself: its best packing, and all that come near the best."""

from collections.abc import Callable, Iterator

import numpy as np

from schedule_auction.solvers.integer import branching
from schedule_auction.solvers.integer.branching import Branch
from schedule_auction.solvers.integer.cuts import fractions
from schedule_auction.solvers.integer.program import FREE, Fixings, Flags, Floats, Ints, Rows
from schedule_auction.solvers.integer.relaxation import Relaxation
from schedule_auction.solvers.integer.simplex import Basis

# Values are rounded up to this many bits, where floats tell any two totals apart.
_VALUE_BITS = 18
_MOST_RELAXATIONS = 20_000
# A list of packings may take this many times the work of the best one, or else the least.
_EFFORT_OF_A_LIST, _LEAST_RELAXATIONS_OF_A_LIST = 150, 1_500
_MOST_LISTED = 1_500


class TooHard(Exception):
    """Decomposition ran past a budget, or gains too little."""


class Packings:
    """The sets of columns that fit some `rows`, which have no negative coefficient."""

    def __init__(
        self, rows: Rows, priority: Floats, stopped: Callable[[], bool], compiled: bool
    ) -> None:
        self._rows, self._priority = rows, priority
        self._stopped, self._compiled = stopped, compiled
        self._pseudo_costs = branching.no_pseudo_costs(len(priority))
        self._basis: Basis | None = None
        self._floor = self._relaxations = self._effort = 0
        # Each packing that has been the best at some values.
        self.known: list[Flags] = []

    def best(self, values: Ints) -> int:
        """At least the value of the best packing, which becomes `known`."""
        coarse, shift = _coarse(values)
        self._floor = 1 + max((int(coarse[packing].sum()) for packing in self.known), default=0)
        found = None
        for fixed, point in self._search(coarse, np.where(coarse > 0, FREE, 0), _MOST_RELAXATIONS):
            taken = fixed != 0 if point is None else point > 0.5
            if coarse[taken].sum() >= self._floor and (self._rows.slack(taken) >= 0).all():
                found, self._floor = taken, int(coarse[taken].sum()) + 1
        if found is not None:
            self.known.append(found)
        self._effort = self._relaxations
        return (self._floor - 1) << shift

    def covering(self, values: Ints, floor: int) -> list[Flags] | None:
        """Packings that hold every packing worth `floor` or more. `None` if there are too many."""
        coarse, shift = _coarse(values)
        self._floor, listed = floor >> shift, []
        budget = max(_LEAST_RELAXATIONS_OF_A_LIST, _EFFORT_OF_A_LIST * self._effort)
        try:
            for fixed, point in self._search(coarse, np.full(len(coarse), FREE), budget):
                if point is None:
                    listed.append(fixed != 0)
                if len(listed) > _MOST_LISTED:
                    return None
        except TooHard:
            return None
        return listed

    def _search(
        self, values: Ints, root: Ints, budget: int
    ) -> Iterator[tuple[Fixings, Floats | None]]:
        """Depth first, through the nodes whose bounds reach the floor.

        Yields a node with its optimum if that is whole, and with `None` once all its free columns
        fit together.
        """
        lp = Relaxation(self._rows, values.astype(object), self._stopped, self._compiled)
        stack: list[tuple[Fixings, Basis | None, Branch | None, int]]
        stack, self._relaxations = [(root.astype(np.int8), self._basis, None, 0)], 0
        while stack:
            if self._relaxations == budget:
                raise TooHard
            self._relaxations += 1
            fixed, basis, branch, before = stack.pop()
            lp.start_from(basis)
            proof, point = lp.solve(fixed, self._floor)
            if branch is None:
                self._basis = lp.basis
            elif branch.distance:
                reached = self._floor if proof is None else max(proof.bound, self._floor)
                loss = max(0, before - reached) / max(lp.largest, 1)
                branching.record(self._pseudo_costs, branch, loss)
            if proof is None or proof.bound < self._floor:
                continue
            if point is not None and not len(fractions(point)):
                yield fixed, point
                if proof.bound < self._floor:
                    continue
            fixed = proof.settled(proof.total - lp.scaled(self._floor))
            if not (branches := self._branches(fixed, point)):
                yield fixed, None
                continue
            for half, basis in zip(reversed(branches), (lp.basis, None), strict=True):
                stack.append((fixed.copy(), basis, half, proof.bound))
                stack[-1][0][half.column] = half.value

    def _branches(self, fixed: Fixings, point: Floats | None) -> tuple[Branch, ...]:
        """On a fractional column, or else on one that does not fit beside all the others."""
        if point is not None and len(split := fractions(np.where(fixed == FREE, point, 0))):
            return branching.choose(self._pseudo_costs, self._priority, split, point)
        crowded = self._rows.column[(self._rows.slack(fixed != 0) < 0)[self._rows.row]]
        if not len(crowded := crowded[fixed[crowded] == FREE]):
            return ()
        column = int(np.bincount(crowded).argmax())
        return Branch(column, 1, 0.0), Branch(column, 0, 0.0)


def _coarse(values: Ints) -> tuple[Ints, int]:
    shift = max(0, int(np.abs(values).max()).bit_length() - _VALUE_BITS)
    return -(-values >> shift), shift
