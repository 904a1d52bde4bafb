from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
from scipy.optimize import linprog

from schedule_auction.research.any_rule import clear_by_any_rule
from schedule_auction.research.ascending.market import Market
from schedule_auction.research.ascending.options import ProxyOptions
from schedule_auction.research.ascending.rounds import run_rounds
from schedule_auction.research.ascending.stages import run_stages
from tests.ascending.books import BruteForce, bundle_book, table_book

BOOKS = [*map(bundle_book, range(4)), *map(table_book, range(2))]


def run(book, rule, **choices):
    return clear_by_any_rule(book, rule, proxy=ProxyOptions(**choices))


def every_round(book, increment):
    """The auction as defined: no round is skipped and no offer remembered."""
    solver, everyone = BruteForce(book), frozenset(book.bidder)
    profits = {b: sum(solver.best({}, everyone - {b}).values.values()) for b in everyone}
    rounds = 0
    while raisers := {b for b in everyone if profits[b]} - set(solver.best(profits).values):
        profits |= {bidder: max(0, profits[bidder] - increment) for bidder in raisers}
        rounds += 1
    return profits, rounds


def market_of(book):
    solver = BruteForce(book)
    return Market(solver, frozenset(book.bidder)), solver


@pytest.mark.parametrize("seed", range(24))
def test_skipping_repeated_rounds_changes_no_payment_and_no_count(seed):
    book = bundle_book(seed, bidders=4 + seed % 5)
    increment = (Fraction(1, 4), Fraction(3, 7), Fraction(1))[seed % 3]
    market, _ = market_of(book)
    assert run_rounds(market, market.opening(), increment) == every_round(book, increment)


def test_a_million_rounds_take_few_solves():
    market, solver = market_of(bundle_book(1, bidders=8))
    _, rounds = run_rounds(market, market.opening(), Fraction(1, 10**5))
    assert rounds > 10**6
    assert solver.solves < 500


@pytest.mark.parametrize("seed", range(20))
def test_proxy_approaches_proxy_staged_as_the_increment_shrinks(seed):
    book = table_book(seed) if seed % 4 == 0 else bundle_book(seed, bidders=4 + seed % 5)
    market, _ = market_of(book)
    opening = market.opening()
    limit, _ = run_stages(market, opening)
    for increment in (Fraction(1, 10), Fraction(1, 1000), Fraction(1, 10**6)):
        profits, _ = run_rounds(market_of(book)[0], opening, increment)
        assert max(abs(profits[b] - limit[b]) for b in limit) <= 4 * increment


@pytest.mark.parametrize("book", BOOKS)
def test_the_rule_plays_the_auction_as_defined_on_the_real_solver(book):
    profits, rounds = every_round(book, Fraction(1, 2))
    outcome = run(book, "proxy", increment=Decimal("0.5"))
    assert outcome.counts["rounds"] == rounds
    surpluses = {winner: award.bid - award.payment for winner, award in outcome.awards.items()}
    assert dict.fromkeys(book.bidder, 0) | surpluses == profits


@pytest.mark.parametrize("book", BOOKS)
@pytest.mark.parametrize(
    ("rule", "choices"),
    [
        ("proxy", {"increment": Decimal(7)}),
        ("proxy", {"safe_start": True}),
        ("proxy", {"scaling": True, "increment": Decimal("0.1")}),
        ("proxy-staged", {}),
    ],
)
def test_every_variant_ends_in_the_core_on_the_lotterys_allocation(book, rule, choices):
    outcome, solver = run(book, rule, **choices), BruteForce(book)
    assert not solver.blocks(outcome)
    assert {w: a.bid - a.reserve for w, a in outcome.awards.items()} == solver.best({}).values
    assert all(a.reserve <= a.vcg <= a.payment <= a.bid for a in outcome.awards.values())


@pytest.mark.parametrize("book", BOOKS)
def test_the_core_adjustment_is_the_largest_discount_that_nothing_blocks(book):
    solver, increment = BruteForce(book), Decimal("2.5")
    final = run(book, "proxy", increment=increment).awards
    adjusted = run(book, "proxy", increment=increment, adjust="core")
    rows, floors = [], []
    for members, offer in solver.allocations.items():
        rows.append([-float(winner not in members) for winner in final])
        held = sum(a.bid - a.reserve for winner, a in final.items() if winner in members)
        floors.append(held - sum(offer.values.values()))
    bounds = [(0, float(award.payment - award.reserve)) for award in final.values()]
    least = linprog([1] * len(final), A_ub=rows, b_ub=floors, bounds=bounds).fun
    assert not solver.blocks(adjusted)
    assert all(adjusted.awards[winner].payment <= final[winner].payment for winner in final)
    assert sum(a.payment - a.reserve for a in adjusted.awards.values()) == pytest.approx(least)


@pytest.mark.parametrize("book", BOOKS)
@pytest.mark.parametrize("rule", ["proxy", "proxy-staged"])
def test_the_extended_auction_ends_at_vcg(book, rule):
    solver = BruteForce(book)
    total = sum(solver.best({}).values.values())
    for winner, award in run(book, rule, adjust="vcg").awards.items():
        assert award.bid - award.payment == total - sum(solver.best({}, {winner}).values.values())


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_the_book_changes_nothing(seed):
    book = bundle_book(seed, most=6)
    backwards = tuple(replace(b, bundles=b.bundles[::-1]) for b in reversed(book.bidders))
    one, other = run(book, "proxy"), run(replace(book, bidders=backwards), "proxy")
    assert (one.awards, one.counts["rounds"]) == (other.awards, other.counts["rounds"])
