"""Do cover cuts and objective perturbation (Day 2004, §7.1) speed up matrix winner determination?

    python benchmarks/matrices.py [--size SLOTSxBIDDERS ...] [--books N]

The engine solves each seeded book of the seven bidder types as it stands, after cover cuts, and
after cuts and perturbation. Times are CPU seconds from the first LP to the proved best value.
"""

import argparse
import math
import time
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from benchmarks.arguments import above_zero, parser_of
from schedule_auction.clearing.winners import Part, Question, sealed_bids
from schedule_auction.errors import InputError
from schedule_auction.matrices import random_book
from schedule_auction.model.book import Book
from schedule_auction.solvers.integer.cuts import WHOLE_WITHIN, fractions
from schedule_auction.solvers.integer.program import Floats, Kind, Objective, Rows
from schedule_auction.solvers.integer.relaxation import Relaxation
from schedule_auction.solvers.integer.search import advance
from schedule_auction.solvers.integer.step import Start, Step, whole_tree

PLAIN, CUTS, PERTURBED = TREATMENTS = ("plain", "cuts", "cuts and perturbation")
_MOST_ROUNDS = 50
_PARTS_OF_A_UNIT = 2**20


class Trial:
    """The winner problem of a book in which each bidder has one matrix, at its LP optimum."""

    def __init__(self, book: Book, part: Part) -> None:
        self.rights = sum(slot.capacity for slot in book.slots)
        self.program, self.values, self.fixed = part.program, part.values, part.fixings(Question())
        # Bidder -> column of its matrix -> the variables of that column's entries.
        self.agents: dict[str, dict[object, list[int]]] = defaultdict(lambda: defaultdict(list))
        for variable, choice in enumerate(part.choices):
            self.agents[choice.bidder][choice.excludes[0]].append(variable)
        self.lp = Relaxation(self.program.rows, self.values, stopped=bool)
        self.point = self._solve()

    def _solve(self) -> Floats:
        _, point = self.lp.solve(self.fixed, wanted=0)
        if point is None:
            raise SystemExit("HiGHS found no optimum of a relaxation")
        return point

    @property
    def is_whole(self) -> bool:
        return not len(fractions(self.point))

    def broken_cover(self) -> list[list[int]]:
        """Columns of several matrices that need more rights than exist, yet are nearly all in use.

        A knapsack recursion finds the most broken cover, so it misses none that the
        dissertation's heuristic would find.
        """
        # Rights needed -> the least total idleness, and the columns that give it.
        best: dict[int, tuple[float, list[list[int]]]] = {0: (0.0, [])}
        for columns in self.agents.values():
            before = list(best.items())
            for needs, variables in enumerate(columns.values(), start=1):
                idle = 1 - self.point[variables].sum()
                if idle > 1 - WHOLE_WITHIN:
                    break
                for needed, (total, cover) in before:
                    reach = min(needed + needs, self.rights + 1)
                    if total + idle < best.get(reach, (1.0, []))[0] - WHOLE_WITHIN:
                        best[reach] = (total + idle, [*cover, variables])
        return best.get(self.rights + 1, (1.0, []))[1]

    def cut(self) -> None:
        for _ in range(_MOST_ROUNDS):
            if self.is_whole or not (cover := self.broken_cover()):
                break
            cells = {variable: 1 for column in cover for variable in column}
            self.lp.add(Rows.of([(cells, len(cover) - 1)], Kind.CUT))
            self.point = self._solve()

    def perturb(self) -> None:
        """Reward the columns in use by half a unit in all, so that a whole point is optimal."""
        for _ in range(_MOST_ROUNDS):
            if self.is_whole:
                break
            last, basis = self.point, self.lp.basis
            objective: Objective = self.values * (2 * self.rights * _PARTS_OF_A_UNIT)
            for columns in self.agents.values():
                for variables in columns.values():
                    objective[variables] += int(last[variables].sum() * _PARTS_OF_A_UNIT)
            self.lp = Relaxation(self.lp.rows, objective, stopped=bool)
            self.lp.start_from(basis)
            self.point = self._solve()
            if np.abs(self.point - last).max() < WHOLE_WITHIN:
                break

    def best_value(self) -> int:
        if self.is_whole:
            return int(self.values[self.point > 0.5].sum())
        start = replace(Start.cold(self.program), rows=self.lp.rows, basis=self.lp.basis)
        tree = whole_tree(self.values, self.fixed)
        step = Step(self.program, self.values, start, (tree,), 0, math.inf, self.fixed)
        return int(self.values[advance(step).found[-1]].sum())


def run(book: Book, treatment: str) -> tuple[int, dict[str, float]]:
    """The best value, and what it took."""
    part = Part(book, sealed_bids(book))
    started = time.process_time()
    trial = Trial(book, part)
    if treatment != PLAIN:
        trial.cut()
    bound = trial.values @ trial.point
    if treatment == PERTURBED:
        trial.perturb()
    value = trial.best_value()
    seconds = time.process_time() - started
    return value, {"whole": trial.is_whole, "gap": max(0, bound / value - 1), "seconds": seconds}


def _book(size: str, seed: int) -> Book:
    slots, bidders = map(int, size.split("x"))
    return random_book(slots, bidders, seed=seed)


def _size(text: str) -> str:
    try:
        _book(text, seed=0)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not SLOTSxBIDDERS, as 10x25 is") from None
    return text


def main() -> None:
    parser = parser_of(__doc__)
    parser.add_argument("--size", nargs="+", type=_size, default=["10x25", "25x10", "25x50"])
    parser.add_argument("--books", type=above_zero(int), default=30)
    arguments = parser.parse_args()
    print(f"{'size':8}{'treatment':24}{'LP is whole':>14}{'LP gap':>10}{'seconds':>10}")
    for size in arguments.size:
        totals: dict[str, Counter[str]] = {treatment: Counter() for treatment in TREATMENTS}
        for seed in range(arguments.books):
            book = _book(size, seed)
            results = {treatment: run(book, treatment) for treatment in TREATMENTS}
            if len({value for value, _ in results.values()}) > 1:
                raise SystemExit(f"{size}, seed {seed}: the treatments disagree on the best value")
            for treatment, (_, figures) in results.items():
                totals[treatment].update(figures)
        for treatment, total in totals.items():
            whole, gap = f"{total['whole']:d} of {arguments.books}", total["gap"] / arguments.books
            print(f"{size:8}{treatment:24}{whole:>14}{gap:>10.3%}{total['seconds']:>10.2f}")


if __name__ == "__main__":
    main()
