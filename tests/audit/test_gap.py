"""Results cleared to a gap: when one is allowed, and whether its bounds hold."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest

from schedule_auction.audit.payments import RULES
from schedule_auction.audit.verdict import WrongError
from schedule_auction.audit.verify import verify
from schedule_auction.audit.winners import WinnerProblem
from schedule_auction.clearing.clear import clear
from schedule_auction.clearing.options import Options
from schedule_auction.model.book import Bidder, Book, Package, Slot
from schedule_auction.model.outcome import Award, Bounds, Coalition, Outcome
from tests.audit.auctions import links_of, rehashed
from tests.audit.forgeries import assert_caught, change, drop, insert, named_cases, together
from tests.audit.stories import with_a_gap_by_order, with_a_gap_by_the_rules
from tests.audit.test_payment_rules import bids_of, check_result, fault, locals_against_globals
from tests.audit.test_records import run
from tests.clearing.books import BruteForce, airline_book
from tests.clearing.test_definitions import HUGE

ORDER = {"type": "gap_ordered", "gap": 3, "reason": "Slow"}
Q_EXCLUDED = {
    "type": "excluded",
    "airline": "Q",
    "reason": "Late",
    "standings": {"value": 0, "prices": {"C": 3}, "assignment": {}},
}
BY_THE_RULES = {
    "too soon": (change("cleared", 0, "at", "2030-01-01T00:09:59Z"), "after 600 s"),
    "too soon after an exclusion": (
        together(insert(Q_EXCLUDED, "cleared", 0), lambda record: links_of(record, "cleared")[0]),
        "after 600 s",
    ),
    "a wider gap": (change("cleared", 0, "event/outcome/bounds/gap", 4), "allowed is 3, not 4"),
}
BY_ORDER = {
    "no order": (drop("gap_ordered", 0), "neither the rules nor an order"),
    "another gap": (change("gap_ordered", 0, "event/gap", 2, "cleared"), "allowed is 2, not 3"),
    "an order after the result": (insert(ORDER, "published", 0), "awaits publication"),
}


@pytest.mark.parametrize("story", [with_a_gap_by_the_rules, with_a_gap_by_order])
def test_an_allowed_gap_is_valid_and_said_not_to_be_exact(story, tmp_path):
    result = run(tmp_path, story())
    assert result.exit_code == 0 and "NOT EXACT" in result.stdout
    verdict = verify(rehashed(json.loads(story())))
    assert verdict.exact is False
    assert "winners" not in {check.name for check in verdict.checks}


@pytest.mark.parametrize(
    ("make", "forge", "cause"),
    named_cases(BY_THE_RULES, with_a_gap_by_the_rules) + named_cases(BY_ORDER, with_a_gap_by_order),
)
def test_a_gap_that_was_not_allowed_is_caught(make, forge, cause):
    assert_caught(make(), forge, cause)


@pytest.mark.parametrize("rule", RULES)
def test_the_engines_bounds_hold_under_every_rule(rule):
    for seed, gap in enumerate([1, 5, 30]):
        book = locals_against_globals(seed, size=7)
        assert fault(book, clear(book, rule, Options(gap=gap)), rule) is None


@pytest.mark.parametrize("amounts", [{"unit": 100, "noise": 99}, HUGE], ids=["spread", "huge"])
def test_lagrangian_cuts_prove_the_least_true_bound_and_no_lower(amounts):
    cuts = 0
    for seed in range(5):
        book = airline_book(seed, **amounts)
        brute, problem = BruteForce(book), WinnerProblem(*bids_of(book, "equitable"), bool)
        for others in (brute.everyone, *combinations(brute.everyone, len(brute.everyone) - 1)):
            assert problem.can_pass(others, brute.value(others) - 1)
            assert not problem.can_pass(others, brute.value(others))
        surplus = {name: Fraction(brute.value({name}) * 5, 7) for name in brute.everyone}
        offer = max(
            brute.value(set(surplus) - set(out)) + sum(surplus[name] for name in out)
            for size in range(len(surplus) + 1)
            for out in combinations(surplus, size)
        )
        assert problem.can_block(surplus, offer - Fraction(1, 7))
        assert not problem.can_block(surplus, offer)
        cuts += len(problem._upper_bounds._cuts)
    assert cuts


def test_payments_too_fine_for_floats_still_get_a_verdict():
    book = airline_book(0, unit=100, noise=99)
    outcome = clear(book, options=Options(gap=60))
    hair = Fraction(1, 10**350)
    awards = {name: replace(a, payment=a.payment + hair) for name, a in outcome.awards.items()}
    assert fault(book, replace(outcome, awards=awards, coalitions=()), "equitable")


@pytest.mark.parametrize("method", ["standard", "separability-incumbents"])
def test_the_witnesses_spare_every_search_for_an_allocation(monkeypatch, method):
    monkeypatch.delattr(WinnerProblem, "best_among")
    books = [locals_against_globals(seed, size=7) for seed in range(12)]
    coalitions = 0
    for book in (*books, *map(airline_book, range(4))):
        outcome = clear(book, options=Options(method, gap=3))
        check_result(book, outcome, "equitable")
        coalitions += len(outcome.coalitions)
    assert coalitions


def _bidder(name, amount, *slots):
    package = Package(name, {slot: slot for slot in slots}, amount)
    return Bidder(name, {slot: {slot: 1} for slot in slots}, (package,))


# The best is X and Z, at 22. X and Y are 2 short of it, and G would pay 14 for their rights.
BIDS = {"X": (10, "a"), "Y": (10, "b"), "Z": (12, "b"), "G": (14, "a", "b")}
BOOK = Book((Slot("a"), Slot("b")), tuple(_bidder(name, *bid) for name, bid in BIDS.items()))
# One keeps X, one sells a right twice, and one names what nobody bid for.
FALSE_WITNESSES = (
    {"Y": {}, "Z": {"b": "b"}},
    {"X": {}, "G": {"a": "a", "b": "b"}},
    {"X": {}, "Y": {"c": "d"}, "W": {"a": "a"}},
)


def result(vcg=(4, 10), paid=(4, 10), coalitions=(), **bounds):
    """X and Y win. Its bounds are the least that are true."""
    awards = {
        name: Award((BIDS[name][1],), 10, 0, v, Fraction(p), {}, BOOK.bidder[name].packages)
        for name, v, p in zip("XY", vcg, paid, strict=True)
    }
    stated = Bounds(gap=3, value=22, vcg={"X": 4, "Y": 10}, offer=Fraction(sum(paid) + 2))
    return Outcome("equitable", awards, coalitions, bounds=replace(stated, **bounds))


def test_a_result_short_of_the_best_passes_within_its_bounds_alone():
    assert fault(BOOK, result(), "equitable") is None
    assert fault(BOOK, replace(result(), bounds=None), "equitable") == "winners"
    forced = result(vcg=(3, 9), coalitions=(Coalition(("G",), ("X", "Y"), 14),))
    assert fault(BOOK, forced, "equitable") is None


@pytest.mark.parametrize(
    ("outcome", "rule", "cause"),
    [
        (result(value=21), "equitable", "better by more than 1"),
        (result(value=24), "equitable", "bound on the value"),
        (result(value=19), "equitable", "bound on the value"),
        (replace(result(), bounds=Bounds(3, 22, {"X": 4}, Fraction(16))), "vcg", "one bound for"),
        (
            replace(result(vcg=(None, None)), bounds=Bounds(3, 22, {}, Fraction(16))),
            "equitable",
            "is not stated",
        ),
        (
            replace(result(vcg=(3, 10)), bounds=Bounds(3, 22, {"X": 3, "Y": 10}, Fraction(16))),
            "equitable",
            "above its bound of 3",
        ),
        (
            replace(result(vcg=(5, 10)), bounds=Bounds(3, 22, {"X": 5, "Y": 10}, Fraction(16))),
            "equitable",
            "is less than 5",
        ),
        (
            replace(
                result(vcg=(5, 10)),
                bounds=Bounds(3, 22, {"X": 5, "Y": 10}, Fraction(16), FALSE_WITNESSES),
            ),
            "equitable",
            "is less than 5",
        ),
        (result(vcg=(5, 10)), "equitable", "from its reserves to its bid"),
        (result(vcg=(0, 10)), "equitable", "within the gap"),
        (result(offer=Fraction(31, 2)), "equitable", "outbid the payments by more than 1"),
        (result(offer=Fraction(18)), "equitable", "bound on offers"),
        (result(offer=Fraction(13)), "equitable", "bound on offers"),
        (result(paid=(5, 10)), "equitable", "no coalition's offer forces it"),
        (result(paid=(7, 10)), "nash", "no coalition's offer forces it"),
        (result(paid=(3, 10)), "equitable", "less than its VCG"),
        (result(paid=(5, 10)), "vcg", "must pay its VCG"),
        (
            result(paid=(5, 10), coalitions=(Coalition(("G",), ("X", "Y"), 15),)),
            "equitable",
            "cannot offer 15",
        ),
    ],
)
def test_a_false_bound_or_an_unforced_payment_is_caught(outcome, rule, cause):
    with pytest.raises(WrongError) as caught:
        check_result(BOOK, outcome, rule)
    assert cause in caught.value.cause
