"""Fill a ring of windows with as many rights as fit, as evenly as possible.

Write total[i] for the rights before window i. Once the day's total is fixed, every limit bounds
a difference of two such totals, even one that wraps round midnight. So Bellman-Ford finds the
greatest day's total, and unevenness, a convex function of those differences, falls to its exact
minimum by steepest descent, each step a minimum cut (the primal algorithm for convex tension).
All of it is in integers and has one answer, so no solver's version can change what is on sale.

A limit on the movements of slot pairs bounds two stretches together, and needs a search instead.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

# (first window, number of windows), wrapping round the day.
Stretch = tuple[int, int]
# Stretch -> the most rights that it may hold.
Room = Mapping[Stretch, int]
# (i, j) -> the most that total[j] - total[i] may be.
_Bounds = dict[tuple[int, int], int]


class Filling(NamedTuple):
    counts: tuple[int, ...]
    is_most: bool = True
    is_evenest: bool = True


def fill(size: int, room: Mapping[tuple[Stretch, ...], int]) -> Filling:
    """The rights in each of `size` windows. Every window must lie in some stretch of `room`.

    In order: the most rights; the least sum of squares; running totals nearest to a steady rate
    (7, 6, 7, 6 before 7, 7, 6, 6); and then the earlier window.
    """
    return _fill(size, tuple(sorted(room.items())))


@lru_cache(maxsize=32)
def _fill(size: int, rows: tuple[tuple[tuple[Stretch, ...], int], ...]) -> Filling:
    if all(len(stretches) == 1 for stretches, _ in rows):
        return Filling(_spread(size, {stretch: most for (stretch,), most in rows}))
    # Imported only now, since it takes a second.
    from schedule_auction.solvers.even_counts import fill_evenly

    return Filling(*fill_evenly(size, rows))


def _spread(size: int, room: Room) -> tuple[int, ...]:
    fits, too_many, totals = 0, _upper_bound(size, room) + 1, [0] * (size + 1)
    while too_many - fits > 1:
        trial = (fits + too_many) // 2
        if found := _feasible_totals(size, _bounds(size, room, trial)):
            fits, totals = trial, found
        else:
            too_many = trial
    bounds = _bounds(size, room, fits)
    off_course = max(abs(a - b) for a, b in zip(totals, _steady(size, fits), strict=True))
    for power in reversed(range(max(off_course, 1).bit_length())):
        moved = True
        while moved:
            moved = False
            for step in (2**power, -(2**power)):
                for position in _best_move(totals, bounds, step):
                    totals[position] += step
                    moved = True
    return tuple(after - before for before, after in pairwise(totals))


def _upper_bound(size: int, room: Room) -> int:
    """The room in some stretches that cover the day, each the tightest for its length."""
    bound = covered = 0
    while covered < size:
        _, count, most = min(
            (Fraction(most, reach), reach, most)
            for (first, length), most in room.items()
            if (reach := min(length - (covered - first) % size, size - covered)) > 0
        )
        bound, covered = bound + most, covered + count
    return bound


def _bounds(size: int, room: Room, day_total: int) -> _Bounds:
    bounds = {(window + 1, window): 0 for window in range(size)}

    def tighten(i: int, j: int, most: int) -> None:
        bounds[i, j] = min(most, bounds.get((i, j), most))

    for (first, count), most in room.items():
        if first + count <= size:
            tighten(first, first + count, most)
        else:
            tighten(first, first + count - size, most - day_total)
    tighten(0, size, day_total)
    tighten(size, 0, -day_total)
    return bounds


def _steady(size: int, day_total: int) -> list[int]:
    return [day_total * position // size for position in range(size + 1)]


def _feasible_totals(size: int, bounds: _Bounds) -> list[int] | None:
    """Lower the steady totals until they keep the bounds. None if they never settle."""
    forward = sorted(bound for bound in bounds.items() if bound[0][0] < bound[0][1])
    backward = sorted((b for b in bounds.items() if b[0][0] >= b[0][1]), reverse=True)
    totals = _steady(size, bounds[0, size])
    for _ in range(size + 2):
        settled = True
        for (i, j), most in forward + backward:
            if totals[i] + most < totals[j]:
                totals[j], settled = totals[i] + most, False
        if settled:
            return [total - totals[0] for total in totals]
    return None


def _best_move(totals: list[int], bounds: _Bounds, step: int) -> set[int]:
    """The totals to move by `step` for the greatest fall in unevenness; none at the minimum."""
    import networkx

    size, day_total = len(totals) - 1, totals[-1]
    # Each weight exceeds all that the later aims can add up to.
    steady_weight = size * day_total + 1
    square_weight = steady_weight * (size * (size * day_total) ** 2 + 1)

    def drift(position: int, total: int) -> int:
        return steady_weight * (size * total - day_total * position) ** 2 - total

    # The source's side of the cut moves. An edge is cut when its tail moves and its head stays.
    graph = networkx.DiGraph()
    alone = [drift(i, total + step) - drift(i, total) for i, total in enumerate(totals)]
    for window, (before, after) in enumerate(pairwise(totals)):
        slope = 2 * square_weight * step * (after - before)
        alone[window + 1] += slope
        alone[window] -= slope
        graph.add_edge(window, window + 1, capacity=square_weight * step**2)
        graph.add_edge(window + 1, window, capacity=square_weight * step**2)
    never = sum(map(abs, alone)) + 1
    for (i, j), most in bounds.items():
        if i != j and totals[j] - totals[i] + abs(step) > most:
            graph.add_edge(*((j, i) if step > 0 else (i, j)), capacity=never)
    alone[0] = alone[size] = never
    graph.add_node("moves")
    for position, cost in enumerate(alone):
        edge = (position, "stays") if cost > 0 else ("moves", position)
        graph.add_edge(*edge, capacity=abs(cost))
    cut, (moving, _) = networkx.minimum_cut(
        graph, "moves", "stays", flow_func=networkx.flow.boykov_kolmogorov
    )
    improves = cut < sum(-cost for cost in alone if cost < 0)
    return moving - {"moves"} if improves else set()
