"""Sparse LU factors of a basis, and solves with them."""

from typing import NamedTuple

import numpy as np

from schedule_auction.solvers.integer.compiled.jit import Indices, inner, signed
from schedule_auction.solvers.integer.compiled.matrix import Matrix
from schedule_auction.solvers.integer.program import Floats, Ints

LEAST_PIVOT, ZERO = 1e-7, 1e-12
# A pivot is at least this share of the largest cell in its column.
_STABLE_SHARE = 0.1

# Working space for a factorisation: each as long as the square of the number of rows.
Scratch = tuple[Indices, Floats, Indices]


class Factors(NamedTuple):
    """A basis's inverse, as a product of matrices that each differ from the identity in a column.

    `counts` holds how many there are, and how many of them are updates since the factorisation.
    """

    counts: Ints
    pivot_rows: Indices
    pivots: Floats
    starts: Indices
    rows: Indices
    values: Floats


@inner
def ftran(factors: Factors, vector: Floats) -> None:
    """Multiply by the inverse, in place."""
    counts, pivot_rows, pivots, starts, rows, values = factors
    for factor in range(counts[0]):
        value = vector[pivot_rows[factor]]
        if abs(value) > ZERO:
            value *= pivots[factor]
            vector[pivot_rows[factor]] = value
            for cell in range(starts[factor], starts[factor + 1]):
                vector[rows[cell]] -= values[cell] * value


@inner
def btran(factors: Factors, vector: Floats) -> None:
    """Multiply by the inverse's transpose, in place."""
    counts, pivot_rows, pivots, starts, rows, values = factors
    for factor in range(counts[0] - 1, -1, -1):
        value = vector[pivot_rows[factor]]
        for cell in range(starts[factor], starts[factor + 1]):
            value -= values[cell] * vector[rows[cell]]
        vector[pivot_rows[factor]] = value * pivots[factor]


@inner
def append(factors: Factors, row: int, pivot: float, end: int) -> None:
    """Close a factor whose cells have been written up to `end`. An identity is left out."""
    count = factors.counts[0]
    if end > factors.starts[count] or pivot != 1:
        factors.pivot_rows[count], factors.pivots[count] = row, 1 / pivot
        factors.starts[count + 1] = end
        factors.counts[0] += 1


@inner
def _append_column(factors: Factors, matrix: Matrix, column: int, row: int) -> None:
    end, pivot = signed(factors.starts[factors.counts[0]]), 1.0
    for cell in range(matrix.starts[column], matrix.starts[column + 1]):
        if matrix.rows[cell] == row:
            pivot = matrix.values[cell]
        else:
            factors.rows[end], factors.values[end] = matrix.rows[cell], matrix.values[cell]
            end += 1
    append(factors, row, pivot, end)


@inner
def factorise(matrix: Matrix, factors: Factors, scratch: Scratch, basic: Ints) -> None:
    """LU factors. `basic` is put in the order of its pivot rows, with slacks where it is singular.

    Most of a basis is triangular, and comes off as columns and then rows with a single cell.
    """
    starts, rows, _, row_starts, row_columns = matrix
    height = len(basic)
    factors.counts[0] = factors.counts[1] = 0
    # The cells that a column has in rows without a pivot; zero once it has a pivot itself.
    cells = np.zeros(len(starts), np.int64)
    owner, queue = np.zeros(height, np.int64), np.zeros(height, np.int64)
    last, queued, lasts = np.zeros(height, np.int64), 0, 0
    for row in range(height):
        owner[row], column = -1, basic[row]
        cells[column] = signed(starts[column + 1]) - signed(starts[column])
        if cells[column] == 1:
            queue[queued] = column
            queued += 1
    while queued:
        queued -= 1
        column = queue[queued]
        for cell in range(starts[column], starts[column + 1]):
            row = signed(rows[cell])
            if owner[row] < 0:
                owner[row], last[lasts] = column, row
                lasts += 1
                for other in range(row_starts[row], row_starts[row + 1]):
                    if cells[row_columns[other]]:
                        cells[row_columns[other]] -= 1
                        if cells[row_columns[other]] == 1:
                            queue[queued] = row_columns[other]
                            queued += 1
    # A row with one column left finds it as the sum of its columns.
    held, summed = np.zeros(height, np.int64), np.zeros(height, np.int64)
    for column in basic:
        if cells[column]:
            for cell in range(starts[column], starts[column + 1]):
                held[rows[cell]] += 1
                summed[rows[cell]] += column
    for row in range(height):
        if owner[row] < 0 and held[row] == 1:
            queue[queued] = row
            queued += 1
    while queued:
        queued -= 1
        row = queue[queued]
        if held[row]:
            owner[row] = column = summed[row]
            cells[column] = 0
            _append_column(factors, matrix, column, row)
            for cell in range(starts[column], starts[column + 1]):
                held[rows[cell]] -= 1
                summed[rows[cell]] -= column
                if owner[rows[cell]] < 0 and held[rows[cell]] == 1:
                    queue[queued] = rows[cell]
                    queued += 1
    width = 0
    for column in basic:
        if cells[column]:
            queue[width] = column
            width += 1
    _eliminate(matrix, factors, scratch, queue, width, owner)
    for turn in range(lasts - 1, -1, -1):
        _append_column(factors, matrix, owner[last[turn]], last[turn])
    for row in range(height):
        basic[row] = owner[row] if owner[row] >= 0 else len(starts) - 1 - height + row


@inner
def _eliminate(
    matrix: Matrix, factors: Factors, scratch: Scratch, columns: Ints, width: int, owner: Ints
) -> None:
    """Gaussian elimination of what is not triangular, the sparsest column and row first.

    Column j keeps its cells from `j * height` to `ends[j]`, and those from `heads[j]` on are in
    rows without a pivot. Row i lists its columns from `i * width` on.
    """
    height = len(owner)
    rows, values, holders = scratch
    listed = np.zeros(height, np.int64)
    heads, ends = np.zeros(width, np.int64), np.zeros(width, np.int64)
    in_column, in_row = np.zeros(width, np.int64), np.zeros(height, np.int64)
    for j in range(width):
        end = j * height
        for has_pivot in (True, False):
            heads[j] = end
            for cell in range(matrix.starts[columns[j]], matrix.starts[columns[j] + 1]):
                i = matrix.rows[cell]
                if (owner[i] >= 0) == has_pivot:
                    rows[end], values[end], holders[i * width + listed[i]] = (
                        i,
                        matrix.values[cell],
                        j,
                    )
                    end += 1
                    listed[i] += 1
                    in_row[i] += 1
        ends[j], in_column[j] = end, end - heads[j]
    order, turns, done = np.zeros(width, np.int64), 0, height + width + 1
    share, seen, stamp = np.zeros(height, np.float64), np.zeros(height, np.int64), 0
    for _ in range(width):
        j, fewest = 0, done
        for other in range(width):
            fewest = min(fewest, in_column[other])
        while in_column[j] > fewest:
            j += 1
        in_column[j], largest = done, 0.0
        for at in range(heads[j], ends[j]):
            largest = max(largest, abs(values[at]))
            in_row[rows[at]] -= 1
        if largest < LEAST_PIVOT:
            continue
        best, fewest = 0, done
        for at in range(heads[j], ends[j]):
            if in_row[rows[at]] < fewest and abs(values[at]) >= _STABLE_SHARE * largest:
                best, fewest = at, in_row[rows[at]]
        top, pivot = signed(rows[best]), values[best]
        rows[best], values[best] = rows[heads[j]], values[heads[j]]
        rows[heads[j]], values[heads[j]] = top, pivot
        owner[top], order[turns] = columns[j], j
        turns += 1
        first = end = signed(factors.starts[factors.counts[0]])
        for at in range(heads[j] + 1, ends[j]):
            if abs(values[at]) > ZERO:
                factors.rows[end] = rows[at]
                factors.values[end] = share[rows[at]] = values[at] / pivot
                end += 1
        append(factors, top, 1.0, end)
        for k in range(listed[top]):
            other = holders[top * width + k]
            if in_column[other] == done:
                continue
            head = at = heads[other]
            while rows[at] != top:
                at += 1
            above, stamp = values[at], stamp + 1
            rows[at], values[at] = rows[head], values[head]
            rows[head], values[head], heads[other] = top, above, head + 1
            if abs(above) > ZERO:
                for at in range(head + 1, ends[other]):
                    values[at] -= above * share[rows[at]]
                    seen[rows[at]] = stamp
                for at in range(first, end):
                    i = factors.rows[at]
                    if seen[i] != stamp:
                        rows[ends[other]], values[ends[other]] = i, -above * share[i]
                        holders[i * width + listed[i]] = other
                        ends[other] += 1
                        listed[i] += 1
                        in_row[i] += 1
            in_column[other] = ends[other] - heads[other]
        for at in range(first, end):
            share[factors.rows[at]] = 0
    for turn in range(turns - 1, -1, -1):
        j = order[turn]
        end = signed(factors.starts[factors.counts[0]])
        for at in range(j * height, heads[j]):
            if abs(values[at]) > ZERO:
                factors.rows[end], factors.values[end] = rows[at], values[at]
                end += 1
        append(factors, signed(rows[heads[j]]), values[heads[j]], end)
