"""The compiled method's state between calls."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedule_auction.solvers.integer.compiled.factors import Factors
from schedule_auction.solvers.integer.compiled.matrix import matrix_of, propagate, reduce_costs
from schedule_auction.solvers.integer.compiled.pivoting import MOST_UPDATES, minimise
from schedule_auction.solvers.integer.program import Fixings, Flags, Floats, Ints, Rows
from schedule_auction.solvers.integer.simplex import Basis, Status

# Costs are raised by up to this share of the largest, so that equal ones cannot make it cycle.
_PERTURBATION = 4e-9
_GOLDEN_RATIO = (5**0.5 - 1) / 2


class _Basis(NamedTuple):
    """`weights` are the steepest-edge weights of the `basic` variables."""

    basic: NDArray[np.int32]
    weights: NDArray[np.float32]


class CompiledSimplex:
    """No `cost` has more than `bits` bits."""

    def __init__(self, rows: Rows, cost: Ints, bits: int) -> None:
        self._stalled = False
        self._size, self._to_float = len(cost), -(2.0**-bits)
        spread = 1 + np.arange(self._size) * _GOLDEN_RATIO % 1
        self._column_cost = cost * self._to_float - _PERTURBATION / 2 * spread
        self._load(rows)

    def _load(self, rows: Rows) -> None:
        """Start on these rows, from the basis of their slacks."""
        self._rows, self._matrix, height = rows, matrix_of(rows, self._size), len(rows)
        self._cost = np.concatenate([self._column_cost, np.zeros(height)])
        self._basic = self._size + np.arange(height)
        self._weights, self._point = np.ones(len(self._cost)), np.zeros(len(self._cost))
        self._duals, self._room = np.zeros(height), np.zeros(height, np.int64)
        # Enough for factors with no zero in them. Pages that are never written take no memory.
        most, cells = 2 * height + MOST_UPDATES + 1, height * (height + MOST_UPDATES)
        self._factors = Factors(
            np.array([0, MOST_UPDATES]),
            np.empty(most, np.uint32),
            np.empty(most),
            np.zeros(most, np.uint32),
            np.empty(cells, np.uint32),
            np.empty(cells),
        )
        self._scratch = np.empty(cells, np.uint32), np.empty(cells), np.empty(cells, np.uint32)

    @property
    def basis(self) -> Basis:
        return _Basis(self._basic.astype(np.int32), self._weights[self._basic].astype(np.float32))

    def start_from(self, basis: Basis) -> None:
        if len(basis.basic) == len(self._basic):
            self._basic[:] = basis.basic
            self._weights[self._basic] = basis.weights if isinstance(basis, _Basis) else 1
            self._factors.counts[1] = MOST_UPDATES

    def add(self, rows: Rows) -> None:
        basic, weights, point = self._basic, self._weights, self._point
        self._load(self._rows + rows)
        self._basic[: len(basic)] = basic
        self._weights[: len(weights)], self._point[: len(point)] = weights, point

    def drop(self, rows: Flags) -> None:
        kept = np.concatenate([np.ones(self._size, bool), ~rows])
        basic = (np.cumsum(kept) - 1)[self._basic[kept[self._basic]]]
        weights, point = self._weights[kept], self._point[kept]
        self._load(self._rows.only(~rows))
        if len(basic) == len(self._basic):
            self._basic, self._weights, self._point = basic, weights, point

    def fix(self, fixed: Fixings) -> Fixings | None:
        self._fixed = fixed.copy()
        possible = propagate(self._matrix, self._rows.limit, self._fixed, self._room)
        return self._fixed if possible else None

    def run(self, cutoff: float) -> Status:
        status, pivots = minimise(
            self._matrix,
            self._factors,
            self._scratch,
            self._cost,
            self._rows.limit,
            self._fixed,
            self._room,
            self._basic,
            self._weights,
            self._point,
            self._duals,
            cutoff * self._to_float,
        )
        stalled = status == Status.UNFINISHED and not pivots
        if stalled and self._stalled:
            # Even fresh factors of this basis are too inexact to pivot on.
            self._basic[:], self._weights[:] = self._size + np.arange(len(self._rows)), 1
        self._stalled = stalled
        return Status(status)

    def prices(self) -> Floats:
        return self._duals / self._to_float

    def ray(self) -> Floats:
        return -self._duals

    def point(self) -> Floats:
        return self._point[: self._size].copy()

    def reduced(self, cost: Ints, prices: Ints) -> tuple[Ints, int]:
        reduced = np.empty(self._size, np.int64)
        return reduced, reduce_costs(self._matrix, cost, prices, self._fixed, reduced)
