"""The dual simplex method for variables that all have two bounds."""

from typing import Any

import numpy as np

from schedule_auction.solvers.integer.compiled.factors import (
    LEAST_PIVOT,
    ZERO,
    Factors,
    Scratch,
    append,
    btran,
    factorise,
    ftran,
)
from schedule_auction.solvers.integer.compiled.jit import (
    cached_on_any_thread,
    inner,
    signed,
    unsigned,
)
from schedule_auction.solvers.integer.compiled.matrix import Matrix
from schedule_auction.solvers.integer.program import FREE, Fixings, Floats, Ints
from schedule_auction.solvers.integer.simplex import Status

OPTIMAL, CUT_OFF, INFEASIBLE, UNFINISHED = map(int, Status)
MOST_UPDATES = 40

# The largest cost is about one.
_PRIMAL_TOLERANCE, _DUAL_TOLERANCE = 1e-7, 1e-9


@inner
def _by_row(matrix: Matrix, free: Ints, count: int, height: int) -> Any:
    """The cells of the first `count` columns in `free`, by row, with their places in `free`."""
    starts, rows, values, _, _ = matrix
    ends = np.zeros(height + 2, np.uint32)
    for k in range(count):
        for cell in range(starts[free[k]], starts[free[k] + 1]):
            ends[rows[cell] + 2] += 1
    for row in range(height):
        ends[row + 2] += ends[row + 1]
    cells = signed(ends[height + 1])
    places, entries = np.zeros(cells, np.uint32), np.zeros(cells, np.float64)
    for k in range(count):
        for cell in range(starts[free[k]], starts[free[k] + 1]):
            at = ends[rows[cell] + 1]
            places[at], entries[at] = k, values[cell]
            ends[rows[cell] + 1] += 1
    return ends, places, entries


@inner
def _ratio_test(
    rates: Floats, side: Floats, reduced: Floats, span: Floats, excess: float, passed: Ints
) -> Any:
    """The entering column, or -1, and how many columns at the head of `passed` change sides.

    This is the long-step test with Harris's tolerance: columns flip to their other bound for as
    long as that does not use up the leaving variable's `excess`.
    """
    sign, left, count, flips = 1.0 if excess > 0 else -1.0, abs(excess), 0, 0
    for k in range(len(rates)):
        passed[count] = k
        count += sign * rates[k] * side[k] > LEAST_PIVOT
    while flips < count:
        step = np.inf
        for at in range(flips, count):
            k = unsigned(passed[at])
            if reduced[k] * side[k] + _DUAL_TOLERANCE < step * abs(rates[k]):
                step = (reduced[k] * side[k] + _DUAL_TOLERANCE) / abs(rates[k])
        end, entering = flips, -1
        for at in range(flips, count):
            k = unsigned(passed[at])
            if reduced[k] * side[k] <= step * abs(rates[k]):
                passed[at], passed[end] = passed[end], k
                end += 1
                left -= abs(rates[k]) * span[k]
                if entering < 0 or abs(rates[k]) > abs(rates[entering]):
                    entering = signed(k)
        if left <= _PRIMAL_TOLERANCE or entering < 0:
            return entering, flips
        flips = end
    return -1, flips


@inner
def _add_column(matrix: Matrix, column: int, times: float, vector: Floats) -> None:
    for cell in range(matrix.starts[column], matrix.starts[column + 1]):
        vector[matrix.rows[cell]] += times * matrix.values[cell]


@cached_on_any_thread
def minimise(
    matrix: Matrix,
    factors: Factors,
    scratch: Scratch,
    cost: Floats,
    limit: Ints,
    fixed: Fixings,
    room: Ints,
    basic: Ints,
    weights: Floats,
    point: Floats,
    duals: Floats,
    cutoff: float,
) -> Any:
    """The dual simplex method with steepest edges, as far as the next factorisation.

    Every variable has two bounds, a slack's being zero and its `room`, so any basis will do to
    start from. Returns the status and the pivots made. `duals` is a ray if it is `INFEASIBLE`.
    """
    starts, rows, values, _, _ = matrix
    height, size = len(limit), len(fixed)
    if factors.counts[1] >= MOST_UPDATES:
        factorise(matrix, factors, scratch, basic)
    place, free, count = np.zeros(len(cost), np.int64), np.zeros(len(cost), np.int64), 0
    for column in range(len(cost)):
        place[column] = -1
        if fixed[column] == FREE if column < size else room[column - size] > 0:
            place[column], free[count] = count, column
            count += 1
        else:
            point[column] = column < size and fixed[column] == 1
    row_starts, row_places, row_values = _by_row(matrix, free, count, height)

    # A column's side is 1 at its lower bound, -1 at its upper, and 0 in the basis.
    side, span = np.zeros(count, np.float64), np.zeros(count, np.float64)
    reduced, rates = np.zeros(count, np.float64), np.zeros(count, np.float64)
    level, lower = np.zeros(height, np.float64), np.zeros(height, np.float64)
    upper, weight = np.zeros(height, np.float64), np.zeros(height, np.float64)
    for row in range(height):
        duals[row], level[row], weight[row] = cost[basic[row]], limit[row], weights[basic[row]]
    btran(factors, duals)
    for k in range(count):
        column = free[k]
        value = cost[column]
        for cell in range(starts[column], starts[column + 1]):
            value -= values[cell] * duals[rows[cell]]
        reduced[k], span[k] = value, 1 if column < size else room[column - size]
        high = value < -_DUAL_TOLERANCE or (value <= _DUAL_TOLERANCE and point[column] >= span[k])
        side[k], point[column] = -1 if high else 1, high * span[k]
    for row in range(height):
        column = basic[row]
        k = place[column]
        if k >= 0:
            side[k], reduced[k], upper[row] = 0, 0, span[k]
        else:
            lower[row] = upper[row] = point[column]
        point[column] = 0
    objective = 0.0
    for column in range(len(cost)):
        if point[column]:
            objective += cost[column] * point[column]
            _add_column(matrix, column, -point[column], level)
    ftran(factors, level)
    for row in range(height):
        objective += cost[basic[row]] * level[row]

    entering, moved = np.zeros(height, np.float64), np.zeros(height, np.float64)
    passed, status, pivots = np.zeros(count + 1, np.int64), UNFINISHED, 0
    while factors.counts[1] < MOST_UPDATES:
        if objective > cutoff:
            status = CUT_OFF
            break
        # The row that is furthest outside its bounds, for its weight, leaves the basis.
        out, steepest = -1, 0.0
        for row in range(height):
            beyond = max(lower[row] - level[row], level[row] - upper[row])
            if beyond > _PRIMAL_TOLERANCE and beyond * beyond > steepest * weight[row]:
                out, steepest = row, beyond * beyond / weight[row]
            duals[row] = entering[row] = moved[row] = 0
        if out < 0:
            status = OPTIMAL
            break
        bound = upper[out] if level[out] > upper[out] else lower[out]
        duals[out], norm = 1, 0.0
        btran(factors, duals)
        for k in range(count):
            rates[k] = 0
        for row in range(height):
            value = duals[row]
            if abs(value) > ZERO:
                norm += value * value
                for cell in range(row_starts[row], row_starts[row + 1]):
                    rates[row_places[cell]] += value * row_values[cell]
        into, flips = _ratio_test(rates, side, reduced, span, level[out] - bound, passed)
        if into < 0:
            for row in range(height):
                duals[row] *= 1 if level[out] > bound else -1
            status = INFEASIBLE
            break
        _add_column(matrix, free[into], 1.0, entering)
        ftran(factors, entering)
        pivot = entering[out]
        # The pivot was worked out by row and by column. If they differ, the factors have decayed.
        if not abs(pivot - rates[into]) <= 1e-6 * abs(pivot):
            factors.counts[1] = MOST_UPDATES
            break
        # Flip the columns that were passed, then move along the edge.
        for at in range(flips):
            k = passed[at]
            _add_column(matrix, free[k], side[k] * span[k], moved)
            objective += reduced[k] * side[k] * span[k]
            point[free[k]] += side[k] * span[k]
            side[k] = -side[k]
        if flips:
            ftran(factors, moved)
            for row in range(height):
                level[row] -= moved[row]
        ftran(factors, duals)
        step = (level[out] - bound) / pivot
        objective += reduced[into] * step
        dual_step = reduced[into] / pivot if reduced[into] * side[into] > 0 else 0.0
        for k in range(count):
            reduced[k] -= dual_step * rates[k]
        end = signed(factors.starts[factors.counts[0]])
        for row in range(height):
            value = entering[row]
            if abs(value) > ZERO and row != out:
                level[row] -= step * value
                share = value / pivot
                weight[row] = max(weight[row] + share * (share * norm - 2 * duals[row]), 1e-4)
                factors.rows[end], factors.values[end] = row, value
                end += 1
        append(factors, out, pivot, end)
        factors.counts[1] += 1
        pivots += 1
        point[basic[out]] = bound
        k = place[basic[out]]
        if k >= 0:
            side[k] = -1 if bound else 1
        basic[out], level[out] = free[into], point[free[into]] + step
        lower[out], upper[out], weight[out] = 0, span[into], norm / (pivot * pivot)
        side[into] = reduced[into] = 0

    for row in range(height):
        point[basic[row]], weights[basic[row]] = level[row], weight[row]
        if status != INFEASIBLE:
            duals[row] = cost[basic[row]]
    if status != INFEASIBLE:
        btran(factors, duals)
    return status, pivots
