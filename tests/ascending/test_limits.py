from decimal import Decimal

import pytest

from schedule_auction.clearing.options import Options
from schedule_auction.errors import InputError, NotProvedError
from schedule_auction.formats.books import read_example
from schedule_auction.model.book import Bidder, Book, Bundle, Matrix, Slot
from schedule_auction.model.money import Currency
from schedule_auction.research.any_rule import clear_by_any_rule
from schedule_auction.research.ascending import rounds
from schedule_auction.research.ascending.auction import MAX_STAGED_BIDDERS
from schedule_auction.research.ascending.options import PROXY_RULES, ProxyOptions
from tests.ascending.books import bundle_book

SLOTS = (Slot("A"), Slot("B"))


def payments(book, rule, **choices):
    outcome = clear_by_any_rule(book, rule, proxy=ProxyOptions(**choices))
    return {winner: award.payment for winner, award in outcome.awards.items()}


@pytest.mark.parametrize(
    ("rule", "choices", "message"),
    [
        ("proxy", {"increment": Decimal(0)}, "increment: it must be above zero"),
        ("proxy", {"increment": Decimal("NaN")}, "increment: it must be above zero"),
        ("proxy", {"increment": Decimal("1e-999999")}, "at most 9 decimals"),
        ("proxy", {"increment": Decimal("1e999999")}, "above the largest amount"),
        ("proxy", {"adjust": "half"}, "no adjustment 'half'"),
        ("proxy-staged", {"scaling": True}, "has no increment"),
        ("proxy-staged", {"increment": Decimal(1)}, "has no increment"),
    ],
)
def test_options_that_cannot_be_used_are_refused(rule, choices, message):
    with pytest.raises(InputError, match=message):
        payments(read_example("hoffman"), rule, **choices)


def test_proxy_staged_states_its_size_limit():
    with pytest.raises(InputError, match=f"at most {MAX_STAGED_BIDDERS} bidders"):
        clear_by_any_rule(bundle_book(0, bidders=MAX_STAGED_BIDDERS + 1), "proxy-staged")


@pytest.mark.parametrize("rule", PROXY_RULES)
def test_an_auction_under_way_can_be_cancelled(rule):
    notes = []

    def under_way():
        return any("proxies can still raise" in note for note in notes)

    options = Options(progress=notes.append, cancelled=under_way)
    with pytest.raises(NotProvedError, match=r"(round|stage) \d+.* was cancelled"):
        clear_by_any_rule(read_example("lga-evening"), rule, options)


@pytest.mark.parametrize("rule", PROXY_RULES)
@pytest.mark.parametrize("adjust", [None, "core", "vcg"])
def test_a_book_with_no_winning_bid_clears_to_nothing(rule, adjust):
    assert payments(Book(SLOTS, ()), rule, adjust=adjust) == {}
    below_reserve = Book((Slot("A", reserve=5),), (Bidder("1", bundles=(Bundle(4, ("A",)),)),))
    assert payments(below_reserve, rule, adjust=adjust) == {}


def test_bundles_combine_unless_they_share_a_dummy():
    def book(second_dummy):
        own = (Bundle(8, ("A",), dummies=("d",)), Bundle(7, ("B",), dummies=(second_dummy,)))
        return Book(
            SLOTS, (Bidder("1", bundles=own), Bidder("2", bundles=(Bundle(10, ("A", "B")),)))
        )

    assert payments(book("d"), "proxy-staged") == {"2": 8}
    assert payments(book("e"), "proxy-staged") == {"1": 10}


@pytest.mark.parametrize("rule", PROXY_RULES)
def test_a_matrix_bid_plays_like_its_bundles(rule):
    rivals = tuple(Bidder(slot, bundles=(Bundle(8, (slot,)),)) for slot in "AB")
    matrix = Bidder("M", matrices=(Matrix(("A", "B"), ((1,), (2, 9))),))
    bundles = Bidder("M", bundles=(Bundle(1, ("A",)), Bundle(2, ("B",)), Bundle(10, ("A", "B"))))
    expected = payments(Book(SLOTS, (*rivals, bundles)), rule)
    assert payments(Book(SLOTS, (*rivals, matrix)), rule) == pytest.approx(expected, abs=1)
    assert sum(expected.values()) >= 10


def test_an_increment_is_in_whole_currency_whatever_the_smallest_unit():
    bidders = tuple(Bidder(str(n), bundles=(Bundle(n, ("A",)),)) for n in (10**11, 10**12))
    book = Book(SLOTS, bidders, currency=Currency("USD", 2))
    (paid,) = payments(book, "proxy", increment=Decimal("0.03")).values()
    assert 10**11 <= paid <= 10**11 + 3
    assert paid % 3 == 0


def test_a_long_auction_warns_once_and_skipped_rounds_do_not_count(monkeypatch, caplog):
    monkeypatch.setattr(rounds, "_ROUNDS_BEFORE_WARNING", 20)
    payments(read_example("hoffman"), "proxy", increment=Decimal("0.001"), safe_start=True)
    assert not caplog.messages
    payments(read_example("wurman"), "proxy", increment=Decimal("0.001"))
    assert ["scaling or a larger increment" in message for message in caplog.messages] == [True]
