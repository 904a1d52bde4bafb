"""Parkes's universal and recursive cores, against his Definitions 2 to 4 and his examples."""

import json
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, product

import pytest

from schedule_auction.clearing.generation import BookCore
from schedule_auction.clearing.options import Options
from schedule_auction.errors import NotProvedError
from schedule_auction.formats.book_json import book_to_json
from schedule_auction.formats.books import read_example
from schedule_auction.model.book import Bidder, Book, Bundle, Slot
from schedule_auction.research.compare import compare
from schedule_auction.research.stronger_cores import StrongerCores
from tests.payments.test_compare import run


def subsets(items):
    return [frozenset(s) for size in range(len(items) + 1) for s in combinations(items, size)]


def single_minded(*bids):
    """Bidders 1, 2 and so on, each with one (amount, slots)."""
    slots = sorted({slot for _, wanted in bids for slot in wanted})
    bidders = (
        Bidder(str(number), bundles=(Bundle(amount, tuple(wanted)),))
        for number, (amount, wanted) in enumerate(bids, start=1)
    )
    return Book(tuple(map(Slot, slots)), tuple(bidders))


def random_book(seed):
    draw = random.Random(seed)
    slots = tuple(Slot(s, draw.choice([1, 1, 2]), draw.choice([0, 0, 1])) for s in "ABC")

    def bundle():
        wanted = tuple(draw.sample("ABC", draw.choice([1, 1, 2])))
        return Bundle(draw.randint(1, 6) * len(wanted), wanted)

    return Book(slots, tuple(Bidder(name, bundles=(bundle(), bundle())) for name in "12345"))


class Definitions:
    def __init__(self, book):
        self.everyone, best = frozenset(book.bidder), Counter()
        for picks in product(*([None, *bidder.bundles] for bidder in book.bidders)):
            won = {name: bid for name, bid in zip(book.bidder, picks, strict=True) if bid}
            rights = [slot for bid in won.values() for slot in bid.slots]
            if all(rights.count(slot.id) <= slot.capacity for slot in book.slots):
                value = sum(bid.amount for bid in won.values()) - book.reserve_of(rights)
                best[frozenset(won)] = max(best[frozenset(won)], value)
        self.w = cache(lambda present: max(best[winners] for winners in subsets(present)))

    def in_core(self, payoffs, present):
        return all(
            sum(payoffs.get(i, 0) for i in out) <= self.w(present) - self.w(present - out)
            for out in subsets(present)
        )

    def cores(self, payoffs):
        core = self.in_core(payoffs, self.everyone)
        return (
            core,
            core and all(self.in_core(payoffs, self.everyone - {j}) for j in self.everyone),
            all(self.in_core(payoffs, present) for present in subsets(self.everyone)),
        )


def checked(core, payoffs):
    cores = StrongerCores(core)
    payments = {w: Fraction(bid - payoffs.get(w, 0)) for w, bid in core.bids.items()}
    return cores.in_universal(payments), cores.in_recursive(payments)


def test_any_point_of_the_core_is_placed_as_the_definitions_place_it():
    met = Counter()
    for seed in range(25):
        book, draw = random_book(seed), random.Random(seed)
        definitions = Definitions(book)
        with BookCore(book) as core:
            most = {w: core.bids[w] - paid for w, paid in core.vcg().items()}
            for _ in range(10):
                payoffs = {w: Fraction(draw.randint(0, 2 * top), 2) for w, top in most.items()}
                in_core, *stronger = definitions.cores(payoffs)
                if in_core:
                    assert checked(core, payoffs) == tuple(stronger), (seed, payoffs)
                    met[tuple(stronger)] += 1
    assert len(met) == 3 and min(met.values()) >= 5


@pytest.mark.parametrize("seed", range(12))
def test_compare_places_each_rule_as_the_definitions_do(seed):
    book = random_book(seed)
    definitions, found = Definitions(book), compare(book, ["vcg", "large", "small", "pay-as-bid"])
    for rule in found.rules.values():
        payoffs = {w: found.winners[w].bid - paid for w, paid in rule.payments.items()}
        cores = rule.in_core, rule.in_universal_core, rule.in_recursive_core
        assert cores == definitions.cores(payoffs)


@pytest.mark.parametrize(
    ("example", "most", "his_auction"),
    [
        (1, {"1": 0, "3": 5}, {"1": 0, "3": 5}),
        (2, {"1": 0, "3": 5}, {"1": 1, "3": 5}),
        (3, {"1": 0, "2": 0}, {"1": 3, "2": 3}),
        (4, {"1": 6, "2": 0}, {"1": 11, "2": 3}),
    ],
)
def test_the_recursive_cores_of_parkess_footnote_7(example, most, his_auction):
    with BookCore(read_example(f"parkes-{example}")) as core:
        assert checked(core, most) == (True, True)
        assert checked(core, his_auction)[1] is (example == 1)
        for winner in most:
            assert checked(core, {winner: most[winner] + Fraction(1, 100)})[1] is False


def test_the_proxy_auction_on_parkess_examples():
    """Agents are substitutes in the first two, so Proposition 4 gives the universal core."""
    ends = [compare(read_example(f"parkes-{n}"), ["proxy-staged"]) for n in (1, 2, 3, 4)]
    verdicts = [comparison.rules["proxy-staged"].verdicts for comparison in ends]
    assert verdicts == [("yes", "yes", "no")] * 2 + [("yes", "no", "no")] * 2


def test_vcg_can_be_in_the_recursive_core_without_buyer_submodularity():
    book = single_minded((20, "AB"), (20, "AB"), (5, "A"), (5, "B"), (6, "AB"), (3, "C"))
    w = Definitions(book).w
    assert w(frozenset("345")) - w(frozenset("45")) > w(frozenset("35")) - w(frozenset("5"))
    assert compare(book, ["vcg"]).rules["vcg"].verdicts == ("yes", "yes", "yes")


@pytest.mark.parametrize(
    ("bidders", "verdicts", "reasons"),
    [(13, ("yes", "not checked"), 1), (51, ("not checked", "not checked"), 2)],
)
def test_past_a_limit_the_command_says_that_it_did_not_check(tmp_path, bidders, verdicts, reasons):
    book, path = single_minded(*((5, [f"S{n}"]) for n in range(bidders))), tmp_path / "book.json"
    path.write_text(book_to_json(book))
    arguments = str(path), "--rule", "vcg", "--rule", "pay-as-bid"
    text, data = run(*arguments).stdout, json.loads(run(*arguments, "--json").stdout)
    assert " ".join(["vcg", *verdicts]) in " ".join(text.split())
    assert len(data["unchecked"]) == reasons
    assert all(f"there are {bidders}." in reason and reason in text for reason in data["unchecked"])
    assert data["rules"]["vcg"]["in_recursive_core"] is None
    assert data["rules"]["pay-as-bid"]["in_recursive_core"] is True


def test_the_more_bidders_the_fewer_bids_the_recursive_core_is_checked_for():
    def bidder(number):
        return Bidder(str(number), bundles=tuple(Bundle(n + 1, (str(number),)) for n in range(11)))

    book = Book(tuple(Slot(str(number)) for number in range(12)), tuple(map(bidder, range(12))))
    (reason,) = compare(book, ["vcg"]).unchecked
    assert reason.endswith("up to 122 bids among 12 bidders, and there are 132.")


def test_time_that_runs_out_in_these_checks_loses_no_payment_but_a_cancel_stops(monkeypatch):
    stopped = []

    def stop(*_):
        stopped.append(True)
        raise NotProvedError("best offer", None, None, "")

    monkeypatch.setattr(StrongerCores, "in_recursive", stop)
    book = read_example("parkes-1")
    with pytest.raises(NotProvedError):
        compare(book, ["vcg"], Options(cancelled=lambda: bool(stopped)))
    found = compare(book, ["vcg"])
    assert (found.rules["vcg"].revenue, found.rules["vcg"].verdicts[1:]) == (
        20,
        ("yes", "not checked"),
    )
    assert "time limit" in found.unchecked[0]
