"""The branch and bound alone, against a list of every 0/1 vector."""

import pickle
import random
from itertools import product

import highspy
import numpy as np
import pytest

from schedule_auction.solvers.integer import cuts as cutting
from schedule_auction.solvers.integer import tree as trees
from schedule_auction.solvers.integer.compiled.simplex import CompiledSimplex
from schedule_auction.solvers.integer.cuts import find_cuts, fractions
from schedule_auction.solvers.integer.program import FREE, NO_SWITCH, Program, Rows
from schedule_auction.solvers.integer.relaxation import Relaxation
from schedule_auction.solvers.integer.search import advance
from schedule_auction.solvers.integer.simplex import Status
from schedule_auction.solvers.integer.step import Start

SIZE = 12
VECTORS = np.array(list(product((0, 1), repeat=SIZE)))
OPEN = np.full(SIZE, FREE, np.int8)
either_method = pytest.mark.parametrize("compiled", [False, True], ids=["highs", "compiled"])


def random_program(seed):
    """Sets that exclude each other, and rows with coefficients of both signs."""
    rng = random.Random(seed)
    rows = [(dict.fromkeys(rng.sample(range(SIZE), rng.randint(2, 3)), 1), 1) for _ in range(11)]
    for _ in range(rng.randint(0, 5)):
        cells = {column: rng.choice([-2, -1, 1, 2, 3]) for column in rng.sample(range(SIZE), 4)}
        rows.append((cells, rng.randint(0, 2)))
    matrix = np.array([[cells.get(column, 0) for column in range(SIZE)] for cells, _ in rows])
    feasible = VECTORS[([limit for _, limit in rows] >= VECTORS @ matrix.T).all(axis=1)]
    return Program(Rows.of(rows), np.ones(SIZE), np.full(SIZE, NO_SWITCH)), feasible


def layered_objective(seed, base):
    """Digits in `base`, so that the optimum ties on the leading ones and turns on the last."""
    rng = random.Random(seed)
    digits = [(rng.randint(-1, 3), rng.randint(0, 1), rng.randint(-9, 9)) for _ in range(SIZE)]
    return np.array([(a * base + b) * base + c for a, b, c in digits], object)


def optimum(program, objective, send=lambda thing: thing, compiled=False):
    tree = trees.Tree(program, objective, OPEN, -1, Start.cold(program))
    while not tree.proved:
        tree.absorb([send(advance(send(step))) for step in tree.steps(compiled=compiled)])
    return tree


@either_method
@pytest.mark.parametrize("base", [3, 10**5, 10**20])
def test_the_optimum_is_exact_at_any_size_of_cost(base, compiled):
    for seed in range(60):
        (program, feasible), objective = random_program(seed), layered_objective(seed, base)
        tree = optimum(program, objective, compiled=compiled)
        assert tree.best == sum(objective[tree.found[-1]]) == max(feasible @ objective)


def test_no_cut_removes_a_solution(monkeypatch):
    monkeypatch.setattr(cutting, "_WORTH_ODD_SUMS", 0)
    cuts_made = 0
    for seed in range(150):
        program, feasible = random_program(seed)
        relaxation = Relaxation(program.rows, layered_objective(seed, 1) + 30, bool)
        for _ in range(3):
            proof, point = relaxation.solve(OPEN, 0)
            cuts = find_cuts(program, relaxation.rows, point, proof.reduced)
            assert all((cuts.slack(solution) >= 0).all() for solution in feasible if len(cuts))
            relaxation.add(cuts)
            cuts_made += np.count_nonzero(cuts.limit > 1)
    assert cuts_made > 20, "too few cuts that are no mere cliques"


@either_method
def test_a_search_split_into_steps_and_sent_elsewhere_is_the_same(monkeypatch, compiled):
    monkeypatch.setattr(trees, "_MOST_STRETCH", 1)
    monkeypatch.setattr(trees, "_SHORT_STEP", 1)
    monkeypatch.setattr(trees, "_LONG_STEP", 1)
    for seed in range(30):
        (program, feasible), objective = random_program(seed), layered_objective(seed, 3)
        here = optimum(program, objective, compiled=compiled)
        there = optimum(
            program, objective, lambda thing: pickle.loads(pickle.dumps(thing)), compiled
        )
        assert here.best == there.best == max(feasible @ objective)
        assert here.relaxations == there.relaxations


@pytest.mark.parametrize("lie", ["optimal", "infeasible"])
def test_a_solver_that_lies_cannot_change_the_optimum(monkeypatch, lie):
    rng = np.random.default_rng(0)

    class Liar(highspy.Highs):
        def getModelStatus(self):
            statuses = highspy.HighsModelStatus
            return statuses.kOptimal if lie == "optimal" else statuses.kInfeasible

        def getSolution(self):
            solution = super().getSolution()
            solution.row_dual = rng.normal(solution.row_dual, 300)
            solution.col_value = rng.choice([0.0, 0.0, 1.0], len(solution.col_value))
            return solution

    monkeypatch.setattr(highspy, "Highs", Liar)
    for seed in range(5):
        (program, feasible), objective = random_program(seed), layered_objective(seed, 10**5)
        assert optimum(program, objective).best == max(feasible @ objective)


@pytest.mark.parametrize("lie", [Status.OPTIMAL, Status.INFEASIBLE])
def test_nor_can_lies_of_the_compiled_method(monkeypatch, lie):
    rng, run = np.random.default_rng(0), CompiledSimplex.run

    def lying(simplex, cutoff):
        run(simplex, cutoff)
        simplex._duals[:] = rng.normal(simplex._duals, 0.1)
        simplex._point[:] = rng.choice([0.0, 0.0, 1.0], len(simplex._point))
        return lie

    monkeypatch.setattr(CompiledSimplex, "run", lying)
    for seed in range(5):
        (program, feasible), objective = random_program(seed), layered_objective(seed, 10**5)
        assert optimum(program, objective, compiled=True).best == max(feasible @ objective)


@pytest.mark.parametrize("seed", range(6))
def test_the_compiled_method_reaches_the_bounds_that_highs_does(seed):
    """Along a dive with jumps back, new rows, and a basis that is singular."""
    rng, size = random.Random(seed), 300

    def some_rows(count):
        cells = (rng.sample(range(size), rng.randint(3, 30)) for _ in range(count))
        return Rows.of(({c: rng.choice([-1, 1, 1, 1, 2]) for c in row}, 2) for row in cells)

    rows = some_rows(120)
    objective = np.array([rng.randint(-(10**5), 10**6) for _ in range(size)], object)
    highs, ours = (Relaxation(rows, objective, bool, compiled) for compiled in (False, True))
    fixed, bases = np.full(size, FREE, np.int8), []
    for turn in range(25):
        proof, point = ours.solve(fixed, -(10**9))
        theirs, _ = highs.solve(proof.fixed, -(10**9))
        assert proof.bound == pytest.approx(theirs.bound, abs=3)
        assert float(objective @ point) == pytest.approx(proof.bound, abs=3)
        assert ours.rows.slack(point).min() > -1e-6
        bases.append(ours.basis)
        if turn == 5:
            ours.start_from(highs.basis)
        elif turn == 8:
            ours.start_from(ours.basis._replace(basic=np.arange(len(rows), dtype=np.int32)))
        elif turn == 12:
            more = some_rows(10)
            slack = ours.rows.slack(point) > 0.1
            for relaxation in (highs, ours):
                relaxation.drop(slack)
                relaxation.add(more)
        elif turn % 3 == 0:
            ours.start_from(rng.choice(bases))
        fixed = proof.fixed.copy()
        fixed[rng.choice(fractions(point))] = 0


def test_a_point_that_ignores_the_fixings_is_no_solution(monkeypatch):
    monkeypatch.setattr(CompiledSimplex, "point", lambda self: np.eye(self._size)[0])
    program = Program(Rows.of([({0: 1, 1: 1, 2: 1}, 1)]), np.ones(3), np.full(3, NO_SWITCH))
    fixed = np.array([0, FREE, FREE], np.int8)
    tree = trees.Tree(program, np.array([10, 3, 2], object), fixed, -1, Start.cold(program))
    while not tree.proved:
        tree.absorb([advance(step) for step in tree.steps(compiled=True)])
    assert tree.best == 3


def test_the_compiled_method_does_not_branch_through_the_ties_of_a_large_program():
    rng, size = random.Random(1), 200
    edges = sorted({tuple(sorted(rng.sample(range(size), 2))) for _ in range(3 * size)})
    rows = Rows.of(({j: 1 for j, e in enumerate(edges) if v in e}, 1) for v in range(size))
    program = Program(rows, np.ones(len(edges)), np.full(len(edges), NO_SWITCH))
    objective = np.array([2**27 + (rng.random() < 0.02) for _ in edges], object)
    fixed = np.full(len(edges), FREE, np.int8)
    tree = trees.Tree(program, objective, fixed, -1, Start.cold(program))
    while not tree.proved and tree.relaxations < 500:
        tree.absorb([advance(step) for step in tree.steps(compiled=True)])
    assert tree.proved
