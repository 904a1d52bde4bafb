"""The rows as compiled loops read them, and the loops that work on them in whole numbers."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from schedule_auction.solvers.integer.compiled.jit import Indices, cached
from schedule_auction.solvers.integer.program import FREE, Fixings, Floats, Ints, Rows


class Matrix(NamedTuple):
    """The cells by column, and which columns each row holds. Each row has a slack column."""

    starts: Indices
    rows: Indices
    values: Floats
    row_starts: Indices
    row_columns: Indices


@lru_cache(maxsize=4)
def matrix_of(rows: Rows, size: int) -> Matrix:
    own = np.arange(len(rows))
    row = np.insert(rows.row, rows.starts[1:], own)
    column = np.insert(rows.column, rows.starts[1:], size + own)
    order = np.argsort(column, kind="stable")
    return Matrix(
        np.searchsorted(column[order], np.arange(size + len(rows) + 1)).astype(np.uint32),
        row[order].astype(np.uint32),
        np.insert(rows.coefficient, rows.starts[1:], 1)[order].astype(float),
        (rows.starts + np.arange(len(rows) + 1)).astype(np.uint32),
        column.astype(np.uint32),
    )


@cached
def propagate(matrix: Matrix, limit: Ints, fixed: Fixings, room: Ints) -> bool:
    """Fix the columns that a row leaves no choice, and work out the most slack of each row.

    False if a row fails however the free columns are set.
    """
    starts, rows, values, _, _ = matrix
    for row in range(len(limit)):
        room[row] = limit[row]
    for column in range(len(fixed)):
        if fixed[column]:
            for cell in range(starts[column], starts[column + 1]):
                if fixed[column] == 1 or values[cell] < 0:
                    room[rows[cell]] -= int(values[cell])
    for column in range(len(fixed)):
        if fixed[column] == FREE:
            for cell in range(starts[column], starts[column + 1]):
                if abs(values[cell]) > room[rows[cell]]:
                    fixed[column] = values[cell] < 0
                    break
            if fixed[column] != FREE:
                for cell in range(starts[column], starts[column + 1]):
                    if (values[cell] > 0) == (fixed[column] == 1):
                        room[rows[cell]] -= int(abs(values[cell]))
    broken = False
    for row in range(len(limit)):
        broken |= room[row] < 0
    return not broken


@cached
def reduce_costs(matrix: Matrix, cost: Ints, prices: Ints, fixed: Fixings, reduced: Ints) -> int:
    """Work out the reduced values of the columns that may be taken, and return their best use."""
    starts, rows, values, _, _ = matrix
    total = 0
    for column in range(len(fixed)):
        value = 0
        if fixed[column]:
            value = cost[column]
            for cell in range(starts[column], starts[column + 1]):
                value -= int(values[cell]) * prices[rows[cell]]
            if value > 0 or fixed[column] == 1:
                total += value
        reduced[column] = value
    return total
