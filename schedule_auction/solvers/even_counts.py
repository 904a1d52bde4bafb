"""Fill a ring of windows with the most that fits, most evenly, where limits are not intervals.

CP-SAT meets one aim after another, in whole numbers. The aims leave one answer, so no solver's
version changes one that is proved. The search is bounded by its work and never by the clock.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import isqrt

from ortools.sat.python import cp_model

# (first window, number of windows), wrapping round the ring.
Stretch = tuple[int, int]
# Stretches, and the most that they may hold together. A window in two of them counts twice.
Row = tuple[tuple[Stretch, ...], int]

# In CP-SAT's deterministic time, of which a unit takes a second or two.
_WORK_FOR_THE_TOTAL, _WORK_FOR_EVENNESS = 6.0, 2.0
_MOST_CHORDS = 64


def _ceilings(size: int, rows: Sequence[Row]) -> list[int]:
    """The most in each window alone."""
    ceilings: dict[int, int] = {}
    for stretches, most in sorted(rows, key=lambda row: row[1]):
        if len(ceilings) == size and most // len(stretches) >= max(ceilings.values()):
            continue
        times = Counter(i % size for first, count in stretches for i in range(first, first + count))
        for window, counted in times.items():
            ceilings[window] = min(most // counted, ceilings.get(window, most))
    return [ceilings[window] for window in range(size)]


class _Search:
    """`best` always keeps every row, and every aim that has been met."""

    def __init__(self, size: int, rows: Sequence[Row]) -> None:
        self.model = model = cp_model.CpModel()
        self.ceilings = _ceilings(size, rows)
        self.counts = [model.new_int_var(0, most, "") for most in self.ceilings]
        # Running totals keep the rows short, and are good to branch on.
        self.totals = [
            model.new_int_var(0, most, "") for most in accumulate(self.ceilings, initial=0)
        ]
        for count, (before, after) in zip(self.counts, pairwise(self.totals), strict=True):
            model.add(after == before + count)
        for stretches, most in rows:
            model.add(sum(self._held(*stretch) for stretch in stretches) <= most)
        self.best = [0] * size
        self.work = 0.0

    def _held(self, first: int, count: int) -> cp_model.LinearExprT:
        laps, end = divmod(first + count, len(self.counts))
        return laps * self.totals[-1] + self.totals[end] - self.totals[first]

    def square(self, value: cp_model.IntVar, low: int, high: int) -> cp_model.IntVar:
        """Chords between whole numbers give the linear relaxation its strength."""
        square = self.model.new_int_var(0, max(low**2, high**2), "")
        step = (high - low) // _MOST_CHORDS + 1
        for at in range(low, high + 1, step):
            self.model.add(square >= (2 * at + 1) * value - at * (at + 1))
        if step > 1:
            self.model.add_multiplication_equality(square, [value, value])
        return square

    def solve(self, model: cp_model.CpModel) -> cp_model.CpSolver | None:
        """The solver, if it proved an optimum or that there is no solution."""
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.num_workers, settings.max_deterministic_time = 1, max(self.work, 0)
        settings.search_branching, settings.linearization_level = cp_model.LP_SEARCH, 2
        settings.cp_model_presolve = settings.add_lp_constraints_lazily = False
        settings.catch_sigint_signal = False
        status = solver.solve(model)
        self.work -= solver.deterministic_time
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            self.best = [solver.value(count) for count in self.counts]
        return solver if status in (cp_model.OPTIMAL, cp_model.INFEASIBLE) else None

    def minimise(self, cost: cp_model.LinearExprT, cost_of_best: int) -> bool:
        """Whether the least cost was proved. If so, it binds from now on."""
        self.model.add(cost <= cost_of_best)
        self.model.minimize(cost)
        if solver := self.solve(self.model):
            self.model.add(cost <= solver.value(cost))
        return solver is not None

    def even_out(self) -> bool:
        pairs = zip(self.counts, self.ceilings, strict=True)
        squares = sum(self.square(count, 0, ceiling) for count, ceiling in pairs)
        return self.minimise(squares, sum(count**2 for count in self.best))

    def steady(self) -> bool:
        """Least squares from a steady rate, less a constant, in multiples of 1 / size."""
        size, total = len(self.best), sum(self.best)
        steady = [divmod(total * position, size) for position in range(size + 1)]
        ahead = [t - s for t, (s, _) in zip(accumulate(self.best, initial=0), steady, strict=True)]
        reach = isqrt(sum((abs(by) + 1) ** 2 for by in ahead)) + 2
        costs = []
        for running, (whole, rest), by in zip(self.totals, steady, ahead, strict=True):
            drift = self.model.new_int_var(-reach, reach, "")
            self.model.add(drift == running - whole)
            square = self.square(drift, -reach, reach)
            for at in range(by - 2, by + 2):
                self.model.add(square >= (2 * at + 1) * drift - at * (at + 1))
            costs.append(size * square - 2 * rest * drift)
        now = sum(size * by**2 - 2 * rest * by for by, (_, rest) in zip(ahead, steady, strict=True))
        return self.minimise(sum(costs), now)

    def bring_forward(self) -> None:
        """Raise the earliest window that can rise, until none can."""
        while True:
            before, model = self.best, self.model.clone()
            rises = [model.new_bool_var("") for _ in before]
            same = model.new_constant(1)
            for count, now, rise in zip(self.counts, before, rises, strict=True):
                same, same_before = model.new_bool_var(""), same
                model.add(same + rise == same_before)
                model.add(count == now).only_enforce_if(same)
                model.add(count > now).only_enforce_if(rise)
            model.add(same == 0)
            model.minimize(sum(position * rise for position, rise in enumerate(rises)))
            if self.solve(model) is None or self.best == before:
                return


def fill_evenly(size: int, rows: Sequence[Row]) -> tuple[tuple[int, ...], bool, bool]:
    """The counts, and whether the first aim and the second were proved. Rows cover every window.

    In order: the greatest total; the least sum of squares; running totals nearest to a steady
    rate; and then the earlier window. Where the work runs out, the best filling so far stands.
    """
    search = _Search(size, rows)
    search.work = _WORK_FOR_THE_TOTAL
    is_most = search.minimise(-search.totals[-1], 0)
    search.model.add(search.totals[-1] == sum(search.best))
    search.work = _WORK_FOR_EVENNESS
    is_evenest = search.even_out()
    if is_evenest and search.steady():
        search.bring_forward()
    return tuple(search.best), is_most, is_evenest
