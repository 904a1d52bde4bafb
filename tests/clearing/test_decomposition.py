"""Dantzig-Wolfe decomposition, forced on books that are small enough for brute force."""

import random
from collections import Counter

import numpy as np
import pytest

from schedule_auction.clearing import job
from schedule_auction.clearing.clear import clear
from schedule_auction.clearing.options import METHODS, Options
from schedule_auction.errors import NotProvedError
from schedule_auction.formats.books import read_example
from schedule_auction.solvers.integer import packing, search, tree
from schedule_auction.solvers.integer.decomposition import Decomposition
from schedule_auction.solvers.integer.packing import Packings
from schedule_auction.solvers.integer.program import Rows
from tests.clearing.books import BruteForce, airline_book, small_book
from tests.clearing.test_definitions import HUGE, assert_follows_the_definitions
from tests.clearing.test_gap import assert_bounds_hold
from tests.clearing.test_search import SIZE, VECTORS, either_method

SEEDS = 6


@pytest.fixture
def calls(monkeypatch):
    """Decompose right after the root, with no cuts to close it first, and count what runs."""
    monkeypatch.setattr(tree, "_RELAXATIONS_BEFORE_A_TRIAL", 0)
    monkeypatch.setattr(search, "_MOST_ROUNDS", 0)
    for name in ("_SHORT_STEP", "_LONG_STEP", "_MOST_STRETCH"):
        monkeypatch.setattr(tree, name, 1)
    counts = Counter()

    def count(name):
        method = getattr(Decomposition, name)
        monkeypatch.setattr(Decomposition, name, lambda *a: counts.update([name]) or method(*a))

    count("solve")
    count("restated")
    return counts


@either_method
@pytest.mark.parametrize("size", [3, 10**12])
def test_a_blocks_best_packing_and_its_list_leave_none_out(size, compiled):
    for seed in range(15):
        rng = random.Random(seed)
        sets = [rng.sample(range(SIZE), rng.randint(2, 4)) for _ in range(10)]
        rows = Rows.of((dict.fromkeys(own, 1), rng.choice([1, 1, 2])) for own in sets)
        fits = rows.limit >= np.array([VECTORS[:, own].sum(axis=1) for own in sets]).T
        feasible = VECTORS[fits.all(axis=1)]
        values = np.array([rng.randint(-size, 3 * size) * (seed > 0) for _ in range(SIZE)])
        packings, best = Packings(rows, np.ones(SIZE), bool, compiled), max(feasible @ values)
        assert best <= packings.best(values) <= best + size // 1000
        listed = np.array(packings.covering(values, best - size))
        assert all((rows.slack(own) >= 0).all() for own in listed)
        for near in feasible[feasible @ values >= best - size]:
            assert (listed >= near).all(axis=1).any()


@pytest.mark.parametrize(
    "amounts", [{}, {"unit": 100, "noise": 99}, HUGE], ids=["ties", "spread", "huge"]
)
def test_a_decomposed_clearing_follows_the_definitions(monkeypatch, calls, amounts):
    for seed in range(SEEDS):
        monkeypatch.setattr(job, "_RELAXATIONS_OF_A_TREE", -1 if seed % 2 else 10**9)
        monkeypatch.setattr(job, "_WORK_WORTH_COMPILING", -1 if seed % 3 else 10**9)
        for book in (airline_book(seed, **amounts), small_book(seed, **amounts)):
            method = list(METHODS)[seed % len(METHODS)]
            assert_follows_the_definitions(book, clear(book, options=Options(method)))
    assert calls["restated"] > SEEDS


@pytest.mark.parametrize(
    ("module", "budget"),
    [
        (packing, "_MOST_RELAXATIONS"),
        (packing, "_MOST_LISTED"),
        (search, "_RELAXATIONS_OF_A_RESTATEMENT"),
    ],
)
def test_past_any_budget_plain_branching_finishes_the_search(monkeypatch, calls, module, budget):
    monkeypatch.setattr(module, budget, 1)
    for book in map(airline_book, range(SEEDS // 2)):
        assert_follows_the_definitions(book, clear(book))
    assert calls["solve"]


def test_the_bounds_of_a_gap_hold(calls):
    for seed in range(SEEDS):
        book = airline_book(seed, unit=100, noise=99)
        assert_bounds_hold(book, clear(book, options=Options(gap=60)), BruteForce(book))
    assert calls["restated"]


def test_a_run_stopped_in_a_restatement_goes_on_below_its_bound(monkeypatch, calls, tmp_path):
    monkeypatch.setattr(job, "_SECONDS_BETWEEN_LOOKS", 0)
    book, path = airline_book(0, unit=100, noise=99), tmp_path / "checkpoint"
    restated, floors = Decomposition.restated, []
    monkeypatch.setattr(Decomposition, "restated", lambda *a: floors.append(a[2]) or restated(*a))
    with pytest.raises(NotProvedError):
        clear(book, options=Options(checkpoint=path, cancelled=lambda: len(floors) == 3))
    # No new trial, so only the checkpoint can say that decomposition pays.
    monkeypatch.setattr(tree, "_RELAXATIONS_BEFORE_A_TRIAL", 10**9)
    assert_follows_the_definitions(book, clear(book, options=Options(checkpoint=path)))
    assert floors[3] < floors[1]


def test_no_award_at_an_airport_changes(request):
    book = read_example("lga-evening")
    plain = clear(book)
    calls = request.getfixturevalue("calls")
    assert clear(book).awards == plain.awards
    assert calls["restated"]
