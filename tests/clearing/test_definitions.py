"""Clearing against the definitions, by brute force on seeded books."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from scipy.optimize import linprog

from schedule_auction.clearing import generation, job
from schedule_auction.clearing.clear import clear
from schedule_auction.clearing.generation import BookCore
from schedule_auction.clearing.options import METHODS, Options
from schedule_auction.formats.books import read_example
from schedule_auction.model.book import Bidder, Book, Bundle, Package, Slot
from schedule_auction.solvers.integer import cuts, tree
from tests.clearing.books import (
    BruteForce,
    bundle_book,
    rank_of,
    renamed,
    shuffled,
    small_book,
    twin_book,
    two_markets,
)

# Near the largest amount accepted, with the result hanging on single units.
HUGE = {"unit": 2 * 10**10, "noise": 2}


def net(outcome, amount):
    return {name: getattr(award, amount) - award.reserve for name, award in outcome.awards.items()}


def assert_follows_the_definitions(book, outcome):
    brute = BruteForce(book)
    bids, paid, vcg = (net(outcome, amount) for amount in ("bid", "payment", "vcg"))
    assert rank_of(book, outcome) == brute.rank(brute.everyone)
    floors = brute.floors(bids)
    assert vcg == {winner: floors[(winner,)] for winner in bids}
    assert all(paid[winner] <= bid for winner, bid in bids.items())
    assert all(sum(paid[winner] for winner in out) >= floor for out, floor in floors.items())
    if bids:
        rows = [[-(winner in out) for winner in bids] for out in floors]
        top = max(bids.values()) or 1
        bounds = [(0, bid / top) for bid in bids.values()]
        least = linprog([1] * len(bids), rows, [-f / top for f in floors.values()], bounds=bounds)
        assert float(sum(paid.values()) / top) == pytest.approx(least.fun, abs=1e-6)

    explained = {payer for coalition in outcome.coalitions for payer in coalition.payers}
    assert explained >= {winner for winner in bids if paid[winner] > vcg[winner]}
    for coalition in outcome.coalitions:
        assert set(coalition.payers) == bids.keys() - set(coalition.members)
        assert sum(outcome.awards[payer].payment for payer in coalition.payers) == coalition.offer
        offer = brute.value(coalition.members) - sum(bids.get(m, 0) for m in coalition.members)
        assert offer == sum(paid[payer] for payer in coalition.payers)


@pytest.mark.parametrize("make", [small_book, bundle_book])
@pytest.mark.parametrize("amounts", [{}, HUGE], ids=["small", "huge"])
@pytest.mark.parametrize("seed", range(25))
def test_winners_vcg_and_core_payments_follow_the_definitions(make, amounts, seed):
    book = make(seed, **amounts)
    assert_follows_the_definitions(book, clear(book))


@pytest.mark.parametrize("make", [small_book, bundle_book])
@pytest.mark.parametrize("seed", range(100, 115))
def test_every_method_gives_the_same_right_outcome(make, seed):
    book = make(seed)
    first, *others = (clear(book, options=Options(method)) for method in METHODS)
    assert_follows_the_definitions(book, first)
    assert others == [first] * len(others)


@pytest.mark.parametrize("make", [small_book, bundle_book])
@pytest.mark.parametrize("seed", range(400, 430))
def test_the_devices_that_only_large_books_use_follow_the_definitions(monkeypatch, make, seed):
    monkeypatch.setattr(cuts, "_WORTH_ODD_SUMS", 0)
    monkeypatch.setattr(job, "_RELAXATIONS_OF_A_TREE", -1)
    monkeypatch.setattr(generation, "_SMALL_PART", 0)
    monkeypatch.setattr(tree, "_SHORT_STEP", 1)
    monkeypatch.setattr(tree, "_RELAXATIONS_BEFORE_A_SWEEP", 0)
    monkeypatch.setattr(job, "_WORK_WORTH_COMPILING", seed % 3 * 100 - 1)
    book = make(seed)
    method = list(METHODS)[seed % len(METHODS)]
    assert_follows_the_definitions(book, clear(book, options=Options(method)))


@pytest.mark.parametrize("seed", range(5))
def test_bidders_with_many_equal_bundles_follow_the_definitions(seed):
    book = twin_book(seed)
    assert_follows_the_definitions(book, clear(book))


@pytest.mark.parametrize("seed", range(2))
def test_methods_agree_on_books_that_need_branching_and_many_constraints(seed):
    book = bundle_book(seed, goods=24, bidders=40, bids=3, unit=100, noise=99)
    first, *others = (clear(book, options=Options(method)) for method in METHODS)
    assert first.revenue > first.vcg_revenue
    assert all(outcome.awards == first.awards for outcome in others)


def test_the_compiled_method_and_local_search_change_no_award_at_an_airport(monkeypatch):
    book = read_example("lga-evening")
    plain = clear(book)
    monkeypatch.setattr(job, "_WORK_WORTH_COMPILING", 0)
    monkeypatch.setattr(tree, "_RELAXATIONS_BEFORE_A_SWEEP", 0)
    monkeypatch.setattr(tree, "_MOST_STRETCH", 1)
    monkeypatch.setattr(tree, "_SHORT_STEP", 1)
    monkeypatch.setattr(tree, "_LONG_STEP", 1)
    assert clear(book).awards == plain.awards


@pytest.mark.parametrize("seed", range(200, 230))
def test_shuffling_a_book_changes_nothing(seed):
    book = small_book(seed)
    assert clear(shuffled(book, seed)) == clear(book)


@pytest.mark.parametrize("seed", range(300, 330))
def test_the_best_offer_under_any_discounts_is_exact(seed):
    book, rng = small_book(seed), random.Random(seed)
    brute = BruteForce(book)
    absent, *present = brute.everyone
    hair = Fraction(1, 10**25)
    discounts = {bidder: rng.randint(1, 4) + hair * rng.randint(-1, 1) for bidder in present}

    def standing(members, value, *ties):
        return value - sum(discounts[member] for member in members), *ties

    with BookCore(book) as core:
        found = core.best(discounts, {absent}, lottery=True)
    coalitions = [c for size in range(len(present) + 1) for c in combinations(present, size)]
    best = max(standing(members, *brute.rank(members)) for members in coalitions)
    assert standing(found.values, found.value, found.sold, found.weight) == best


def test_payments_a_hair_outside_the_core_are_blocked():
    book = bundle_book(4, **HUGE)
    outcome = clear(book)
    paid, payer = net(outcome, "payment"), outcome.coalitions[0].payers[0]
    with BookCore(book) as core:
        assert not core.blockers(paid)
    with BookCore(book) as core:
        assert core.blockers(paid | {payer: paid[payer] - Fraction(1, 10**18)})


def test_the_seed_settles_a_tie():
    rivals = tuple(Bidder(name, bundles=(Bundle(5, ("A",)),)) for name in "XY")
    books = [Book((Slot("A"),), rivals, seed=str(seed)) for seed in range(12)]
    assert {winner for book in books for winner in clear(book).awards} == {"X", "Y"}


def test_a_bid_at_the_reserve_wins_and_one_below_does_not():
    bidders = (Bidder("X", {"X1": {"A": 5}}), Bidder("Y", {"Y1": {"B": 4}}))
    outcome = clear(Book((Slot("A", reserve=5), Slot("B", reserve=5)), bidders))
    assert {name: award.payment for name, award in outcome.awards.items()} == {"X": 5}


def test_a_standing_package_is_a_sealed_bid():
    bidders = (Bidder("X", {"X1": {"A": 1}, "X2": {"B": 1}}), Bidder("Y", {"Y1": {"A": 6}}))
    book = Book((Slot("A"), Slot("B")), bidders)
    standing = Package("X", {"X1": "A", "X2": "B"}, 9)
    assert "Y" in clear(book).awards
    (award,) = clear(replace(book, standing=(standing,))).awards.values()
    assert (award.packages, award.payment) == ((standing,), 6)


@pytest.mark.parametrize(
    "book",
    [
        Book((), ()),
        Book((Slot("A"),), (Bidder("X"),)),
        Book((Slot("A", capacity=0),), (Bidder("X", {"X1": {"A": 3}}),)),
        Book((Slot("A"),), (Bidder("X", bundles=(Bundle(0, ("A",)),)),)),
    ],
)
def test_an_auction_may_have_no_winner(book):
    outcome = clear(book)
    assert (outcome.awards, outcome.revenue) == ({}, 0)


def test_independent_markets_clear_as_they_would_alone():
    one, other = renamed(bundle_book(4), "east-"), renamed(bundle_book(5), "west-")
    outcome = clear(two_markets(bundle_book(4), bundle_book(5)))
    assert outcome.awards == {**clear(one).awards, **clear(other).awards}
    assert outcome.revenue > outcome.vcg_revenue


def test_zero_start_solves_for_no_vcg_payment():
    assert clear(bundle_book(4), "zero-start").vcg_revenue is None
    assert clear(bundle_book(4), "pay-as-bid").vcg_revenue is not None


def test_a_coalition_explains_nash_payments_although_they_are_rounded():
    rounded = 0
    for book in map(bundle_book, range(30)):
        outcome = clear(book, "nash")
        explained = {payer for coalition in outcome.coalitions for payer in coalition.payers}
        awards = outcome.awards
        assert explained >= {w for w, won in awards.items() if won.payment > won.vcg + 1e-6}
        rounded += any(
            sum(awards[payer].payment for payer in c.payers) != c.offer for c in outcome.coalitions
        )
    assert rounded
