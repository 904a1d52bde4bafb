"""One warm linear relaxation, whose bounds are proved in whole numbers.

For any row prices y >= 0, no solution is worth more than y·b plus the best use of the reduced
values c - yA within the columns' bounds. A simplex method only proposes y. The sum is taken in
integers, so a tolerance or a fault in that method can weaken a bound and can never make it wrong.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from schedule_auction.solvers.integer.highs import HighsSimplex
from schedule_auction.solvers.integer.program import (
    FREE,
    Fixings,
    Flags,
    Floats,
    Ints,
    Objective,
    Rows,
)
from schedule_auction.solvers.integer.simplex import Basis, Simplex, Status

_MOST_RESUMPTIONS = 2_000
# The largest cost has at most this many bits in a proof.
_PROOF_BITS = 46
# Bounds are too rough to act on within this many bits of the largest cost.
_TRUSTED_BITS = 23
# The compiled method perturbs the costs, which adds that much to a bound for this many rows.
_ROWS_PER_TOLERANCE = 30


class Stopped(Exception):
    """The job was told to stop."""


class Proof(NamedTuple):
    """Row `prices`, the `reduced` values that they leave, and the `total` that they prove.

    All three are in the relaxation's scaled units. `bound` is the total in the objective's own.
    `fixed` holds the fixings that were asked about, and any that they force.
    """

    prices: Ints
    reduced: Ints
    total: int
    bound: int
    fixed: Fixings

    def settled(self, room: int) -> Fixings:
        """The fixings of any solution within `room` of the total.

        Moving a column against its reduced value costs that much of the bound.
        """
        dear = (self.fixed == FREE) & (np.abs(self.reduced) > min(room, 2**62))
        return np.where(dear, self.reduced > 0, self.fixed)


class Relaxation:
    """Maximises `objective` over `rows`, as columns are fixed and cuts come and go."""

    def __init__(
        self, rows: Rows, objective: Objective, stopped: Callable[[], bool], compiled: bool = False
    ) -> None:
        self.rows, self._stopped = rows, stopped
        bits = min(_PROOF_BITS, 57 - (rows.mass + len(objective)).bit_length())
        self.largest = max(objective.max(), -objective.min())
        self._shift = bits - self.largest.bit_length()
        self.cost: Ints = (-self.scaled(-objective)).astype(np.int64)
        self.tolerance = 1 << max(0, bits - _TRUSTED_BITS)
        self._simplex: Simplex
        if compiled:
            from schedule_auction.solvers.integer.compiled.simplex import CompiledSimplex

            self.tolerance *= 1 + len(rows) // _ROWS_PER_TOLERANCE
            self._simplex = CompiledSimplex(rows, self.cost, bits)
        else:
            self._simplex = HighsSimplex(rows, self.cost, bits)

    def scaled(self, amount: Any) -> Any:
        """Integers in the objective's units, rounded down to the scaled ones."""
        return amount << self._shift if self._shift >= 0 else amount >> -self._shift

    def unscaled(self, amount: Any) -> Any:
        """The inverse of `scaled`, also rounded down."""
        return amount >> self._shift if self._shift >= 0 else amount << -self._shift

    @property
    def basis(self) -> Basis | None:
        return self._simplex.basis

    def start_from(self, basis: Basis | None) -> None:
        if basis is not None:
            self._simplex.start_from(basis)

    def add(self, rows: Rows) -> None:
        self._simplex.add(rows)
        self.rows += rows

    def drop(self, rows: Flags) -> None:
        if rows.any():
            self._simplex.drop(rows)
            self.rows = self.rows.only(~rows)

    def solve(self, fixed: Fixings, wanted: int) -> tuple[Proof | None, Floats | None]:
        """A bound under these fixings, and the fractional optimum if the bound reaches `wanted`.

        There is no proof when the fixings are shown infeasible, and no optimum if the method fails.
        """
        if (forced := self._simplex.fix(fixed)) is None:
            return None, None
        for cutoff in (float(self.scaled(wanted) - self.tolerance), -np.inf):
            status = self._run(cutoff)
            if status == Status.INFEASIBLE and self._proves_infeasible(forced):
                return None, None
            proof = self._prove(self.cost, self._simplex.prices(), forced)
            if proof.bound < wanted:
                break
            if status == Status.OPTIMAL:
                return proof, self._simplex.point()
        return proof, None

    def _run(self, cutoff: float) -> Status:
        for _ in range(_MOST_RESUMPTIONS):
            if self._stopped():
                raise Stopped
            if (status := self._simplex.run(cutoff)) != Status.UNFINISHED:
                break
        return status

    def _prove(self, cost: Ints, proposed: Floats, fixed: Fixings) -> Proof:
        # The ceiling keeps every sum below inside 64 bits. `fmax` also turns a NaN into zero.
        ceiling = 2**62 // (self.rows.mass + 1)
        prices = np.rint(np.fmin(np.fmax(proposed, 0), ceiling)).astype(np.int64)
        reduced, best_use = self._simplex.reduced(cost, prices)
        total = int(prices @ self.rows.limit) + best_use
        return Proof(prices, reduced, total, self.unscaled(total), fixed)

    def _proves_infeasible(self, fixed: Fixings) -> bool:
        """Whether the method's ray bounds an objective of zero below zero (Farkas's lemma)."""
        ray = self._simplex.ray()
        if not (largest := np.abs(ray).max(initial=0)):
            return False
        return self._prove(np.zeros(len(fixed), np.int64), ray * (2**30 / largest), fixed).total < 0
