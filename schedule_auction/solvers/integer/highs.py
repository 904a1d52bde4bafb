"""HiGHS's simplex method, which is ready at once and so takes all light work."""

from typing import Any

import highspy
import numpy as np

from schedule_auction.solvers.integer.program import FREE, Fixings, Flags, Floats, Ints, Rows
from schedule_auction.solvers.integer.simplex import Basis, Status

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 2,
    "simplex_price_strategy": 1,
    # HiGHS returns this often, to let a job stop. Unlike a clock, a count is repeatable.
    "simplex_iteration_limit": 1_000,
}
_STATUSES = {
    highspy.HighsModelStatus.kOptimal: Status.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    highspy.HighsModelStatus.kIterationLimit: Status.UNFINISHED,
}
# The largest cost has this many bits before the point.
_FLOAT_BITS = 12


class _Basis:
    def __init__(self, native: highspy.HighsBasis) -> None:
        self.native = native

    @property
    def basic(self) -> Ints:
        codes = np.frombuffer(b"".join(self.__getstate__()), np.uint8)
        return np.flatnonzero(codes == int(highspy.HighsBasisStatus.kBasic))

    def __getstate__(self) -> tuple[bytes, bytes]:
        return bytes(map(int, self.native.col_status)), bytes(map(int, self.native.row_status))

    def __setstate__(self, state: tuple[bytes, bytes]) -> None:
        statuses = {int(status): status for status in highspy.HighsBasisStatus.__members__.values()}
        self.native = highspy.HighsBasis()
        self.native.col_status = [statuses[code] for code in state[0]]
        self.native.row_status = [statuses[code] for code in state[1]]
        self.native.valid, self.native.alien = True, False


class HighsSimplex:
    """No `cost` has more than `bits` bits."""

    def __init__(self, rows: Rows, cost: Ints, bits: int) -> None:
        self._rows, self._size = rows, len(cost)
        self._to_float = -(2.0 ** (_FLOAT_BITS - bits))
        self._fixed = np.full(self._size, FREE, np.int8)
        self._highs: Any = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._highs.passModel(
            self._size,
            len(rows),
            len(rows.column),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            np.asarray(cost * self._to_float, float),
            np.zeros(self._size),
            np.ones(self._size),
            np.full(len(rows), -np.inf),
            rows.limit.astype(float),
            rows.starts.astype(np.int32),
            rows.column.astype(np.int32),
            rows.coefficient.astype(float),
            np.zeros(self._size, np.int32),
        )

    @property
    def basis(self) -> Basis | None:
        native = self._highs.getBasis()
        return _Basis(native) if native.valid else None

    def start_from(self, basis: Basis) -> None:
        if isinstance(basis, _Basis):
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
        self._rows += rows

    def drop(self, rows: Flags) -> None:
        self._highs.deleteRows(int(rows.sum()), np.flatnonzero(rows).astype(np.int32))
        self._rows = self._rows.only(~rows)

    def fix(self, fixed: Fixings) -> Fixings | None:
        if self._rows.broken_by(fixed):
            return None
        changed = np.flatnonzero(fixed != self._fixed).astype(np.int32)
        lower, upper = fixed[changed] == 1, fixed[changed] != 0
        self._highs.changeColsBounds(len(changed), changed, lower * 1.0, upper * 1.0)
        self._fixed = fixed
        return fixed

    def run(self, cutoff: float) -> Status:
        self._highs.setOptionValue("objective_bound", cutoff * self._to_float)
        self._highs.run()
        self._solution = self._highs.getSolution()
        return _STATUSES.get(self._highs.getModelStatus(), Status.CUT_OFF)

    def prices(self) -> Floats:
        duals = self._solution.row_dual
        if len(duals) != len(self._rows):
            return np.zeros(len(self._rows))
        return np.asarray(np.fromiter(duals, float, len(duals)) / self._to_float)

    def ray(self) -> Floats:
        _, found, ray = self._highs.getDualRay()
        return -np.asarray(ray) if found else np.zeros(len(self._rows))

    def point(self) -> Floats:
        return np.fromiter(self._solution.col_value, float, self._size)

    def reduced(self, cost: Ints, prices: Ints) -> tuple[Ints, int]:
        reduced = cost - self._rows.charges(prices, self._size)
        return reduced, int(reduced @ np.where(self._fixed == FREE, reduced > 0, self._fixed))
