"""Clearing to a gap: every stated bound, against brute force on seeded books."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from schedule_auction.clearing import job, workers
from schedule_auction.clearing.clear import clear, clear_rules, winners_only
from schedule_auction.clearing.options import METHODS, Options
from schedule_auction.clearing.package_limit import advised_package_limit
from schedule_auction.clearing.payments import RULES
from schedule_auction.errors import InputError, NotProvedError
from schedule_auction.formats.books import read_example
from schedule_auction.model.book import Bidder, Book, Slot
from schedule_auction.model.money import Currency
from schedule_auction.solvers.integer import tree
from tests.clearing.books import BruteForce, bundle_book, rank_of, shuffled, small_book, two_markets
from tests.clearing.test_long_runs import after

LARGER = bundle_book(1, goods=24, bidders=60, bids=4, unit=100, noise=99)


def crowded_book(seed):
    return bundle_book(seed, goods=9, bidders=12, bids=3, unit=10, noise=9, sizes=(2, 3, 3, 4))


def split_book(seed):
    return two_markets(
        *(bundle_book(s, goods=5, bidders=6, unit=10, noise=9, sizes=(2,)) for s in (seed, -seed))
    )


def reserved_book(seed):
    return small_book(seed, unit=10, noise=9)


def assert_bounds_hold(book, outcome, brute):
    """Returns whether the result is really short of the exact one."""
    bounds, awards = outcome.bounds, outcome.awards
    bids = {name: won.bid - won.reserve for name, won in awards.items()}
    shortfall = brute.value(brute.everyone) - rank_of(book, outcome)[0]
    assert 0 <= shortfall <= bounds.value - outcome.value <= bounds.gap
    floors = brute.floors(bids)
    for name, won in awards.items():
        assert won.reserve <= won.payment <= won.bid
        if won.vcg is not None:
            vcg = min(won.bid, floors[(name,)] + won.reserve)
            assert won.reserve <= won.vcg <= vcg <= bounds.vcg[name] <= won.vcg + bounds.gap
            assert bounds.vcg[name] <= won.bid
    excess = max(
        [shortfall]
        + [
            floor - sum(awards[name].payment - awards[name].reserve for name in out)
            for out, floor in floors.items()
        ]
    )
    assert excess <= bounds.offer - outcome.revenue
    if RULES[outcome.rule].in_core:
        assert bounds.offer - outcome.revenue <= bounds.gap
    for coalition in outcome.coalitions:
        above = sum(awards[payer].payment for payer in coalition.payers) - coalition.offer
        assert 0 <= above <= RULES[outcome.rule].rounding * len(coalition.payers)
        offer = brute.value(coalition.members) - sum(bids.get(m, 0) for m in coalition.members)
        assert offer >= coalition.offer - sum(awards[p].reserve for p in coalition.payers)
    return shortfall > 0 or (excess > 0 and RULES[outcome.rule].in_core)


@pytest.mark.parametrize("make", [crowded_book, split_book, reserved_book])
def test_every_bound_holds_under_every_rule_and_method(monkeypatch, make):
    monkeypatch.setattr(tree, "_SHORT_STEP", 1)
    monkeypatch.setattr(tree, "_LONG_STEP", 1)
    inexact = replaced = 0
    for seed in range(1, 37):
        monkeypatch.setattr(job, "_RELAXATIONS_OF_A_TREE", -1 if seed % 2 else 10)
        monkeypatch.setattr(job, "_WORK_WORTH_COMPILING", -1 if seed % 3 else 10**9)
        book, rule = make(seed), list(RULES)[seed % len(RULES)]
        brute = BruteForce(book)
        for gap in (7, 40, 10**6):
            outcome = clear(book, rule, Options(list(METHODS)[seed % len(METHODS)], gap=gap))
            assert outcome.bounds.gap == gap
            inexact += assert_bounds_hold(book, outcome, brute)
            replaced += "better_allocations" in outcome.counts
    if make is crowded_book:
        assert inexact and replaced, "these books are too easy to test a gap"


@pytest.mark.parametrize("seed", range(5))
def test_several_rules_price_one_allocation_within_the_gap(seed):
    book = crowded_book(seed)
    brute, outcomes = BruteForce(book), clear_rules(book, RULES, Options(gap=50))
    assert len({outcome.value for outcome in outcomes.values()}) == 1
    for outcome in (*outcomes.values(), winners_only(book, Options(gap=50))):
        assert_bounds_hold(book, outcome, brute)


@pytest.mark.parametrize("seed", range(10))
def test_a_percentage_is_of_the_books_value(seed):
    book = crowded_book(seed)
    outcome = clear(book, options=Options(relative_gap=Fraction(1, 10)))
    assert_bounds_hold(book, outcome, BruteForce(book))
    assert 0.08 * outcome.value < outcome.bounds.gap <= 0.1 * outcome.value


@pytest.mark.parametrize("gap", [0, "0%", "0.001%"])
def test_a_gap_of_zero_or_of_less_than_a_unit_gives_the_exact_result(gap):
    for book in map(small_book, range(10)):
        outcome = clear(book, options=Options().with_gap(gap, book.currency))
        assert outcome.bounds is None
        assert outcome == clear(book)


def test_a_bid_at_the_reserve_still_wins_a_right_that_nobody_else_wants():
    bidders = (Bidder("X", {"X1": {"A": 5}, "X2": {"B": 9}}), Bidder("Y", {"Y1": {"B": 7}}))
    book = Book((Slot("A", reserve=5), Slot("B", reserve=5)), bidders)
    assert clear(book, options=Options(gap=100)).awards["X"].slots == ("A", "B")


def test_a_book_without_bids_clears_to_a_gap():
    assert clear(Book((), ()), options=Options(gap=5)).bounds.value == 0


def test_the_result_depends_on_neither_workers_nor_order_nor_an_earlier_run(monkeypatch, tmp_path):
    monkeypatch.setattr(tree, "_SHORT_STEP", 2)
    monkeypatch.setattr(workers, "_SECONDS_WORTH_A_THREAD", 0)
    monkeypatch.setattr(job, "_SECONDS_BETWEEN_LOOKS", 0)
    monkeypatch.setattr(job, "_WORK_WORTH_COMPILING", 100_000)
    options = Options(gap=300, checkpoint=tmp_path / "solves")
    first = clear(LARGER, options=options)
    assert not options.checkpoint.exists()
    with pytest.raises(NotProvedError):
        clear(LARGER, options=replace(options, gap=0, cancelled=after(20)))
    assert clear(shuffled(LARGER, 0), options=replace(options, workers=3)) == first
    for looks in range(1, 40, 3):
        try:
            assert clear(LARGER, options=replace(options, cancelled=after(looks))) == first
        except NotProvedError as stop:
            assert "a wider gap" in stop.advice
            assert "are proved" not in stop.advice


def test_a_gap_is_read_in_the_books_currency():
    cents = Currency(decimals=2)
    assert Options().with_gap(Decimal("12.5"), cents).gap == 1250
    assert Options().with_gap(" 0.5 %", cents).relative_gap == Fraction(1, 200)


@pytest.mark.parametrize(
    "gap", ["", "%", "wide", "-1", "-1%", "101%", "nan", "nan%", "inf", "0.5", "1e-999999%", "1e99"]
)
def test_a_gap_that_makes_no_sense_is_refused(gap):
    with pytest.raises(InputError, match="gap: "):
        Options().with_gap(gap, Currency())


def test_the_airport_days_that_clear_in_seconds_keep_to_the_advised_limit():
    for book in map(read_example, ("lga-day", "nyc-day", "nyc-day-dense")):
        limit = advised_package_limit(sum(slot.capacity for slot in book.slots))
        most = max(len(bidder.packages) for bidder in book.bidders)
        assert (most <= 1.1 * limit) == (sum(len(b.packages) for b in book.bidders) < 2_000)
