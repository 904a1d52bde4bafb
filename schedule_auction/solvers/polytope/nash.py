"""The point with the largest product of distances below the ceilings (Nash's bargain).

The optimum is irrational in general, so this one method works in long decimals, and rounds up.
"""

import decimal
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedule_auction.solvers.polytope.covering import Point, Polytope
from schedule_auction.solvers.polytope.integers import integers

Decimals = NDArray[Any]

# Answers are whole multiples of one part in this many.
GRID = 10**9

_PRECISION = decimal.Context(prec=100)
# Surpluses are found to this many parts of a unit, far finer than the grid.
_FINE = 10**24
_NOISE = 10**6
_CONVERGED = Decimal("1e-45")
_RIDGE = Decimal("1e-60")


class NashProduct:
    """Maximises the sum of log(surplus), where a surplus is `room` less the coordinate.

    Each limit caps a sum of surpluses: limit i < n caps surplus i at its room, and the rest are
    the polytope's rows. The optimality conditions give each limit a price, zero unless it is
    tight, such that a surplus is one over the prices of its limits together. Newton's method
    finds the prices of a few limits; a broken limit joins them, and one whose price falls to zero
    leaves. So it ends only where those conditions hold.

    Every row must leave some surplus, as a core's rows do for winners with a VCG discount.
    """

    def __init__(self, polytope: Polytope) -> None:
        self._polytope = polytope
        self._members = np.eye(polytope.size, dtype=bool)
        self._caps = polytope.room.copy()
        with decimal.localcontext(_PRECISION):
            self._prices: Decimals = Decimal(1) / polytope.room

    def solve(self) -> Point:
        polytope = self._polytope
        with decimal.localcontext(_PRECISION):
            while True:
                fine = integers(int(surplus * _FINE) for surplus in self._balance())
                point = Point(polytope.room * _FINE - fine, _FINE)
                slack = np.concatenate([point.tops, polytope.slack(point)])
                limit = int(slack.argmin())
                if slack[limit] >= -_NOISE:
                    return self._rounded(point)
                self._admit(limit)

    def _rounded(self, point: Point) -> Point:
        """Round up to the grid, but not for noise unless a row needs it."""
        exact = point.fractions()
        for noise in (Fraction(_NOISE, _FINE), Fraction(-_NOISE, _FINE)):
            tops = integers(math.ceil((value - noise) * GRID) for value in exact)
            rounded = Point(np.minimum(tops, self._polytope.room * GRID), GRID)
            if self._polytope.holds(rounded):
                break
        return rounded

    def _admit(self, limit: int) -> None:
        polytope = self._polytope
        if limit < polytope.size:
            members, need = np.arange(polytope.size) == limit, 0
        else:
            row = limit - polytope.size
            members, need = polytope.rows[row] > 0, int(polytope.needs[row])
        self._members = np.vstack([self._members, members])
        self._caps = np.append(self._caps, integers([polytope.room[members].sum() - need]))
        self._prices = np.append(self._prices, np.array([Decimal(0)]))

    def _balance(self) -> Decimals:
        """Price the limits in hand so that each is tight or gone, and return the surpluses."""
        while True:
            members, prices = self._members, self._prices
            surpluses: Decimals = 1 / _sums(members.T, prices)
            excess = _sums(members, surpluses) - self._caps
            change = _solve(_curvature(members, surpluses * surpluses), excess)
            decrement = abs(change @ excess).sqrt()
            if decrement < _CONVERGED:
                return surpluses
            # The damped step of a self-concordant function always descends, and stays in range.
            step = 1 / (1 + decrement)
            falling = np.flatnonzero(change < 0)
            to_zero = -prices[falling] / change[falling]
            kept = np.ones(len(prices), dtype=bool)
            if len(falling) and to_zero.min() <= step:
                step = to_zero.min()
                kept[falling[to_zero.argmin()]] = False
            self._prices = (prices + step * change)[kept]
            self._members, self._caps = members[kept], self._caps[kept]


def _sums(members: NDArray[np.bool_], values: Decimals) -> Decimals:
    return np.array([sum(values[row], Decimal(0)) for row in members])


def _curvature(members: NDArray[np.bool_], squares: Decimals) -> Decimals:
    """The upper triangle of the Hessian. A ridge keeps it regular when limits are dependent."""
    matrix = np.full((len(members), len(members)), Decimal(0))
    for k, row in enumerate(members):
        matrix[k, k:] = _sums(members[k:, row], squares[row])
        matrix[k, k] *= 1 + _RIDGE
    return matrix


def _solve(upper: Decimals, right: Decimals) -> Decimals:
    """Solve a positive definite system, given its upper triangle, by elimination."""
    table = np.column_stack([upper, right])
    for k in range(len(table)):
        for below in k + 1 + np.flatnonzero(table[k, k + 1 : -1]):
            table[below, below:] -= table[k, below:] * (table[k, below] / table[k, k])
    answer = table[:, -1]
    for k in reversed(range(len(table))):
        answer[k] /= table[k, k]
        answer[:k] -= table[:k, k] * answer[k]
    return answer
