"""Sealed bids chosen so that the rules disagree: each rule must pass its own payments alone."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from pydantic import TypeAdapter

from schedule_auction.audit import shapes
from schedule_auction.audit.payments import RULES
from schedule_auction.audit.result import Result
from schedule_auction.audit.verdict import Tally, WrongError
from schedule_auction.clearing.clear import clear_rules
from schedule_auction.clearing.payments import RULES as ENGINE_RULES
from schedule_auction.model.book import Bidder, Book, Package, Slot
from schedule_auction.model.outcome import Outcome
from schedule_auction.model.rules import Rules


def locals_against_globals(seed, unit=1, size=5):
    rng = random.Random(seed)
    slots = tuple(Slot(f"s{n}", reserve=rng.choice([0, unit])) for n in range(size))
    bidders = [
        Bidder(f"L{slot.id}", {"f": {slot.id: rng.randint(8, 30) * unit + rng.randint(0, 2)}})
        for slot in slots
    ]
    for name in (f"G{n}" for n in range(size - 1)):
        landings = {f"f{slot.id}": slot.id for slot in rng.sample(slots, rng.randint(2, 3))}
        package = Package(name, landings, len(landings) * rng.randint(9, 17) * unit)
        bidders.append(Bidder(name, {f: {s: 1} for f, s in landings.items()}, (package,)))
    return Book(slots, tuple(bidders), seed=str(seed))


def restated(shape, kind, value):
    return shape.model_validate_json(TypeAdapter(kind).dump_json(value))


def bids_of(book, rule):
    rules = restated(shapes.Rules, Rules, replace(Rules.of_book(book), payment_rule=rule))
    packages = [restated(shapes.Package, Package, p) for b in book.bidders for p in b.packages]
    return rules, book.tables, packages


def check_result(book, outcome, rule):
    stated = restated(shapes.Outcome, Outcome, replace(outcome, rule=rule))
    Result(*bids_of(book, rule), stated, Tally(lambda _: None)).check()


def fault(book, outcome, rule):
    """The check that `outcome` fails as the result of `rule`, if any."""
    try:
        check_result(book, outcome, rule)
    except WrongError as error:
        return error.check
    return None


def payments(outcome):
    return [award.payment for award in outcome.awards.values()]


def check_rules(book):
    """Returns how many different payments the rules made."""
    outcomes = clear_rules(book, RULES)
    distinct = {tuple(payments(o)): replace(o, coalitions=()) for o in outcomes.values()}
    for rule, own in outcomes.items():
        assert fault(book, own, rule) is None
        for other, outcome in distinct.items():
            apart = max(abs(a - b) for a, b in zip(other, payments(own), strict=True))
            if apart > (Fraction(1, 10**4) if rule == "nash" else 0):
                assert fault(book, outcome, rule) == "payments"
    return len(distinct)


def test_the_verifier_knows_every_rule_of_a_running_auction():
    assert set(RULES) == set(ENGINE_RULES)


@pytest.mark.parametrize(("seed", "unit"), [(1, 1), (2, 1), (4, 10**10)])
def test_each_rule_passes_its_own_payments_and_no_other_rules(seed, unit):
    assert check_rules(locals_against_globals(seed, unit)) > 3


@pytest.mark.parametrize("rule", RULES)
def test_a_sliver_moved_between_two_winners_is_caught(rule):
    book = locals_against_globals(1, 10**10)
    outcome = replace(clear_rules(book, [rule])[rule], coalitions=())
    sliver = Fraction(1, 10**4 if rule == "nash" else 10**30)
    paying = [winner for winner, award in outcome.awards.items() if award.payment]
    assert len(paying) > 1
    for payer, payee in itertools.pairwise(paying):
        awards = dict(outcome.awards)
        awards[payer] = replace(awards[payer], payment=awards[payer].payment + sliver)
        awards[payee] = replace(awards[payee], payment=awards[payee].payment - sliver)
        assert fault(book, replace(outcome, awards=awards), rule) == "payments"


def test_a_coalition_must_be_able_to_make_its_offer():
    book = locals_against_globals(1)
    outcome = clear_rules(book, ["equitable"])["equitable"]
    real = max(outcome.coalitions, key=lambda coalition: len(coalition.payers))
    for forged in (
        replace(real, offer=real.offer + 1),
        replace(real, members=tuple(m for m in real.members if not m.startswith("G"))),
        replace(real, members=real.members + real.payers),
    ):
        assert fault(book, replace(outcome, coalitions=(forged,)), "equitable") == "coalitions"


def test_a_tie_must_go_to_more_rights_and_then_to_the_lottery():
    def bidder(name, *slots):
        landings = {slot: slot for slot in slots}
        return Bidder(
            name, {s: {s: 1} for s in slots}, (Package(name, landings, 5 + 2 * len(slots)),)
        )

    def passes(winner, loser, seed):
        # Table entries are below the reserves, so that only the packages compete.
        book = Book(tuple(Slot(name, reserve=2) for name in "abc"), (winner,), seed=seed)
        alone = clear_rules(book, ["pay-as-bid"])["pay-as-bid"]
        alone = replace(alone, awards={w: replace(a, vcg=None) for w, a in alone.awards.items()})
        return fault(replace(book, bidders=(winner, loser)), alone, "pay-as-bid") is None

    three, two, twin = bidder("X", *"abc"), bidder("Y", *"ab"), bidder("Z", *"abc")
    for seed in "0123":
        assert (passes(three, two, seed), passes(two, three, seed)) == (True, False)
        lucky = three.packages[0].ticket(seed) > twin.packages[0].ticket(seed)
        assert (passes(three, twin, seed), passes(twin, three, seed)) == (lucky, not lucky)


def test_packages_that_overlap_in_pairs_exclude_only_each_other():
    """P's first three packages form a triangle. Its fourth still combines with any of them."""
    slots = tuple(Slot(name, capacity=2) for name in "abcde")
    amounts = {"ab": 10, "bc": 11, "ac": 12, "de": 5}
    packages = tuple(Package("P", {s: s for s in pair}, bid) for pair, bid in amounts.items())
    bidder = Bidder("P", {slot.id: {slot.id: 1} for slot in slots}, packages)
    book = Book(slots, (bidder,))
    for offered, found in ((packages, None), (packages[:3], "winners"), (packages[:2], "winners")):
        partial = replace(book, bidders=(replace(bidder, packages=offered),))
        assert fault(book, clear_rules(partial, ["vcg"])["vcg"], "vcg") == found


def test_a_rule_with_no_check_of_its_own_is_refused_and_not_checked_as_nash():
    book = locals_against_globals(0)
    outcome = clear_rules(book, ["nash"])["nash"]
    assert fault(book, outcome, "nash") is None
    assert fault(book, replace(outcome, rule="newest"), "newest") == "payments"
