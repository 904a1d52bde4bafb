from decimal import Decimal
from fractions import Fraction

import pytest

from schedule_auction.clearing.generation import BookCore
from schedule_auction.clearing.options import Options
from schedule_auction.formats.books import read_example
from schedule_auction.research.any_rule import clear_by_any_rule
from schedule_auction.research.ascending.market import Market
from schedule_auction.research.ascending.options import ProxyOptions

CENT = Decimal("0.01")


def run(name, rule, **choices):
    return clear_by_any_rule(read_example(name), rule, proxy=ProxyOptions(**choices))


def payments(outcome):
    return {winner: award.payment for winner, award in outcome.awards.items()}


PARKES = {
    # Parkes prints 10 and 9 for bidder 1 in the first two: docs/ascending-auctions.md says why.
    "parkes-1": {"1": Fraction(15, 2), "3": 20},
    "parkes-2": {"1": Fraction(13, 2), "3": 20},
    "parkes-3": {"1": 5, "2": 5},
    "parkes-4": {"1": 5, "2": 5},
}


@pytest.mark.parametrize("name", PARKES)
def test_parkes_examples_end_at_the_same_payments_in_stages_and_in_rounds(name):
    assert payments(run(name, "proxy-staged")) == PARKES[name]
    assert payments(run(name, "proxy", increment=CENT)) == pytest.approx(PARKES[name], abs=0.011)


def test_parkes_example_1_has_the_interesting_coalitions_of_his_appendix():
    book = read_example("parkes-1")
    with BookCore(book, Options()) as core:
        market = Market(core, frozenset(book.bidder))
        market.list_coalitions()
    found = {"".join(sorted(o.members)) for o in market.seen(dict.fromkeys(book.bidder, 0))}
    assert found == {"", "1", "2", "3", "4", "5", "12", "13", "45"}


@pytest.mark.parametrize("rule", ["proxy", "proxy-staged"])
@pytest.mark.parametrize("name", ["parkes-1", "parkes-2"])
def test_the_core_adjustment_reaches_vcg_when_that_is_in_the_core(name, rule):
    assert payments(run(name, rule, adjust="core")) == {"1": 0, "3": 20}


@pytest.mark.parametrize("rule", ["proxy", "proxy-staged"])
def test_the_vcg_adjustment_gives_the_vcg_payoffs_of_examples_3_and_4(rule):
    assert payments(run("parkes-3", rule, adjust="vcg")) == {"1": 2, "2": 2}
    assert payments(run("parkes-4", rule, adjust="vcg")) == {"1": 2, "2": 0}


@pytest.mark.parametrize(
    ("safe_start", "rounds", "paid"), [(False, 3100, (12, 12)), (True, 800, (16, 8))]
)
def test_table_2_rounds_of_the_pure_proxy_and_the_safe_start(safe_start, rounds, paid):
    outcome = run("hoffman", "proxy", increment=CENT, safe_start=safe_start)
    assert outcome.counts["rounds"] == rounds
    assert payments(outcome) == dict(zip("24", paid, strict=True))


@pytest.mark.parametrize(
    ("safe_start", "rounds", "paid"), [(False, 28, (14, 10)), (True, 29, (16, 8))]
)
def test_table_2_scaling_reaches_the_same_revenue_in_tens_of_rounds(safe_start, rounds, paid):
    outcome = run("hoffman", "proxy", increment=CENT, safe_start=safe_start, scaling=True)
    assert outcome.counts["rounds"] == rounds
    assert payments(outcome) == dict(zip("24", paid, strict=True))


def test_table_2_payments_of_the_direct_rules():
    assert payments(run("hoffman", "vcg")) == {"2": 8, "4": 0}
    assert payments(run("hoffman", "threshold")) == {"2": 16, "4": 8}
    generated = run("hoffman", "equitable")
    assert payments(generated) == {"2": 16, "4": 8}
    assert [coalition.members for coalition in generated.coalitions] == [("3",)]


def test_wurman_example_ends_at_the_payments_of_the_inflection_point_method():
    assert payments(run("wurman", "proxy-staged")) in ({"1": 8, "2": 8, "3": 9}, {"1": 8, "2": 17})
