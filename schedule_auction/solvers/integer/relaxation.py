"""One warm linear relaxation, whose bounds are proved in whole numbers.

For any row prices y >= 0, no solution is worth more than y·b plus the best use of the reduced
values c - yA within the columns' bounds. HiGHS only proposes y. The sum is taken in integers, so
a tolerance or a fault in HiGHS can weaken a bound and can never make it wrong.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from schedule_auction.solvers.integer.program import (
    FREE,
    Fixings,
    Flags,
    Floats,
    Ints,
    Objective,
    Rows,
)

_Status = highspy.HighsModelStatus

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 2,
    # HiGHS returns this often, to let a job stop. Unlike a clock, a count is repeatable.
    "simplex_iteration_limit": 1_000,
}
_MOST_RESUMPTIONS = 2_000
# The largest cost has at most this many bits in a proof, and this many before the point in HiGHS.
_PROOF_BITS, _FLOAT_BITS = 46, 12
# Bounds are too rough to act on within this many bits of the largest cost.
_TRUSTED_BITS = 23


class Stopped(Exception):
    """The job was told to stop."""


class Basis:
    """A simplex basis that can also be sent to another machine."""

    def __init__(self, native: highspy.HighsBasis) -> None:
        self.native = native

    def __getstate__(self) -> tuple[bytes, bytes]:
        return bytes(map(int, self.native.col_status)), bytes(map(int, self.native.row_status))

    def __setstate__(self, state: tuple[bytes, bytes]) -> None:
        statuses = {int(status): status for status in highspy.HighsBasisStatus.__members__.values()}
        self.native = highspy.HighsBasis()
        self.native.col_status = [statuses[code] for code in state[0]]
        self.native.row_status = [statuses[code] for code in state[1]]
        self.native.valid, self.native.alien = True, False


@dataclass(frozen=True, eq=False)
class Proof:
    """Row `prices`, the `reduced` values that they leave, and the `total` that they prove.

    All three are in the relaxation's scaled units. `bound` is the total in the objective's own.
    """

    prices: Ints
    reduced: Ints
    total: int
    bound: int


class Relaxation:
    """Maximises `objective` over `rows`, as columns are fixed and cuts come and go."""

    def __init__(self, rows: Rows, objective: Objective, stopped: Callable[[], bool]) -> None:
        self.rows, self._stopped = rows, stopped
        self._size = size = len(objective)
        bits = min(_PROOF_BITS, 57 - (rows.mass + size).bit_length())
        self.largest = max(objective.max(), -objective.min())
        self._shift = bits - self.largest.bit_length()
        self._cost: Ints = (-self.scaled(-objective)).astype(np.int64)
        self._float = 2.0 ** (_FLOAT_BITS - bits)
        self.tolerance = 1 << max(0, bits - _TRUSTED_BITS)
        self._fixed = np.full(size, FREE, np.int8)
        self._highs: Any = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._highs.passModel(
            size,
            len(rows),
            len(rows.column),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            self._cost * -self._float,
            np.zeros(size),
            np.ones(size),
            np.full(len(rows), -np.inf),
            rows.limit.astype(float),
            rows.starts.astype(np.int32),
            rows.column.astype(np.int32),
            rows.coefficient.astype(float),
            np.zeros(size, np.int32),
        )

    def scaled(self, amount: Any) -> Any:
        """Integers in the objective's units, rounded down to the scaled ones."""
        return amount << self._shift if self._shift >= 0 else amount >> -self._shift

    def unscaled(self, amount: Any) -> Any:
        """The inverse of `scaled`, also rounded down."""
        return amount >> self._shift if self._shift >= 0 else amount << -self._shift

    @property
    def basis(self) -> Basis | None:
        native = self._highs.getBasis()
        return Basis(native) if native.valid else None

    def start_from(self, basis: Basis | None) -> None:
        if basis is not None:
            self._highs.setBasis(basis.native)

    def add(self, rows: Rows) -> None:
        self._highs.addRows(
            len(rows),
            np.full(len(rows), -np.inf),
            rows.limit.astype(float),
            len(rows.column),
            rows.starts.astype(np.int32),
            rows.column.astype(np.int32),
            rows.coefficient.astype(float),
        )
        self.rows += rows

    def drop(self, rows: Flags) -> None:
        if rows.any():
            self._highs.deleteRows(int(rows.sum()), np.flatnonzero(rows).astype(np.int32))
            self.rows = self.rows.only(~rows)

    def solve(self, fixed: Fixings, wanted: int) -> tuple[Proof | None, Floats | None]:
        """A bound under these fixings, and the fractional optimum if the bound reaches `wanted`.

        There is no proof when the fixings are shown infeasible, and no optimum if HiGHS fails.
        """
        if self.rows.broken_by(fixed):
            return None, None
        changed = np.flatnonzero(fixed != self._fixed).astype(np.int32)
        lower, upper = fixed[changed] == 1, fixed[changed] != 0
        self._highs.changeColsBounds(len(changed), changed, lower * 1.0, upper * 1.0)
        self._fixed = fixed
        for cutoff in ((self.tolerance - self.scaled(wanted)) * self._float, np.inf):
            status = self._run(cutoff)
            if status == _Status.kInfeasible and self._proves_infeasible():
                return None, None
            solution = self._highs.getSolution()
            proof = self._prove(self._cost, np.array(solution.row_dual) / -self._float)
            if proof.bound < wanted:
                break
            if status == _Status.kOptimal:
                return proof, np.fromiter(solution.col_value, float, self._size)
        return proof, None

    def _run(self, cutoff: float) -> highspy.HighsModelStatus:
        self._highs.setOptionValue("objective_bound", cutoff)
        for _ in range(_MOST_RESUMPTIONS):
            if self._stopped():
                raise Stopped
            self._highs.run()
            status: highspy.HighsModelStatus = self._highs.getModelStatus()
            if status != _Status.kIterationLimit:
                break
        return status

    def _prove(self, cost: Ints, proposed: Floats) -> Proof:
        if len(proposed) != len(self.rows):
            proposed = np.zeros(len(self.rows))
        # The ceiling keeps every sum below inside 64 bits. `fmax` also turns a NaN into zero.
        ceiling = 2**62 // (self.rows.mass + 1)
        prices = np.rint(np.fmin(np.fmax(proposed, 0), ceiling)).astype(np.int64)
        reduced = cost - self.rows.charges(prices, self._size)
        taken = np.where(self._fixed == FREE, reduced > 0, self._fixed)
        total = int(prices @ self.rows.limit) + int(reduced @ taken)
        return Proof(prices, reduced, total, self.unscaled(total))

    def _proves_infeasible(self) -> bool:
        """Whether HiGHS's ray bounds an objective of zero below zero (Farkas's lemma)."""
        _, found, ray = self._highs.getDualRay()
        if not found or not (largest := np.abs(ray).max()):
            return False
        return self._prove(np.zeros(self._size, np.int64), ray * (-(2**30) / largest)).total < 0
