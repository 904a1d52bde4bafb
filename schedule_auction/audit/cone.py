"""Farkas's alternative, in exact fractions."""

import math
from collections.abc import Sequence
from fractions import Fraction


def way_down(normals: Sequence[Sequence[int]], slope: Sequence[Fraction]) -> list[int] | None:
    """A whole direction d with normal . d >= 0 for every normal and slope . d < 0, if there is one.

    There is none just if `slope` is a sum of normals with weights >= 0. The first phase of the
    simplex method seeks those weights, under Bland's rule, and its prices give d if it fails.
    """
    size, count = len(slope), len(normals)
    signs = [-1 if part < 0 else 1 for part in slope]
    rows = [
        [
            *(Fraction(signs[i] * normal[i]) for normal in normals),
            *(Fraction(i == k) for k in range(size)),
            abs(slope[i]),
        ]
        for i in range(size)
    ]
    basis = list(range(count, count + size))
    # For each column, how fast it shrinks what is left of the slope. The last is what is left.
    gains = [sum(column, Fraction()) for column in zip(*rows, strict=True)]
    while gains and gains[-1]:
        entering = next((j for j in range(count) if gains[j] > 0), None)
        if entering is None:
            direction = [-sign * gains[count + i] for i, sign in enumerate(signs)]
            scale = math.lcm(*(part.denominator for part in direction))
            return [int(part * scale) for part in direction]
        *_, leaving = min(
            (row[-1] / row[entering], basis[i], i)
            for i, row in enumerate(rows)
            if row[entering] > 0
        )
        pivot = [cell / rows[leaving][entering] for cell in rows[leaving]]
        for row in (*rows, gains):
            if factor := row[entering]:
                row[:] = [a - factor * b if b else a for a, b in zip(row, pivot, strict=True)]
        rows[leaving], basis[leaving] = pivot, entering
    return None
