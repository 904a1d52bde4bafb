from dataclasses import replace
from fractions import Fraction

import pytest

from schedule_auction.clearing.clear import clear
from schedule_auction.errors import InputError, NotProvedError
from schedule_auction.formats.books import read_example
from schedule_auction.model.book import Bidder, Book, Bundle, Matrix, Package, Slot
from schedule_auction.research.envy.auctioneer import Auctioneer
from schedule_auction.research.envy.bids import bids_in
from schedule_auction.research.envy.quotes import blocking_bound, optimal_quote
from schedule_auction.research.envy.reports import envy_quotes
from tests.ascending.books import BruteForce, bundle_book, table_book

SLOTS = (Slot("A"), Slot("B"))


def single(name, amount, slots):
    return Bidder(name, bundles=(Bundle(amount, tuple(slots)),))


def quoted(book, **choices):
    return {(row.bidder, row.name): row.quote for row in envy_quotes(book, **choices).quotes}


def terms(outcome):
    return {
        w: (a.bid, a.landings, a.bundles, a.packages, a.payment) for w, a in outcome.awards.items()
    }


def test_example_1_quotes_a_price_setting_bid_at_itself_and_the_others_at_the_price():
    assert quoted(read_example("othman-sandholm-bids")) == {
        ("1", "bundle 1"): 5,
        ("1", "bundle 2"): 10,
        ("2", "bundle 1"): 5,
        ("2", "bundle 2"): 10,
    }


def test_a_trivial_quote_is_the_bid():
    assert set(quoted(read_example("othman-sandholm-bids"), quotes="trivial").values()) == {5}


@pytest.mark.parametrize(
    ("book", "rule"),
    [
        (bundle_book(0, bidders=4, most=10), "equitable"),
        (bundle_book(1, bidders=4, most=10), "vcg-nearest"),
        (bundle_book(2, bidders=4, most=10), "pay-as-bid"),
        (bundle_book(3, bidders=5, most=10), "equitable"),
        (table_book(0), "equitable"),
    ],
)
def test_an_optimal_quote_is_the_highest_bid_that_changes_nothing(book, rule):
    outcome = clear(book, rule)
    losing = [bid for bid in bids_in(book) if bid.fits(book) and not bid.wins(book, outcome)]
    assert losing
    for bid in losing[:4]:
        harmless, amount, raised = [], bid.amount, book
        while not bid.wins(raised, result := clear(raised, rule)):
            if terms(result) == terms(outcome):
                harmless.append(amount)
            amount += 1
            raised = bid.at(book, amount)
        assert optimal_quote(Auctioneer(rule), book, outcome, bid) == max(harmless)


@pytest.mark.parametrize("book", [*map(bundle_book, range(3)), table_book(1)])
def test_the_bound_is_the_last_amount_that_blocks_nothing(book):
    outcome = clear(book)
    losing = [bid for bid in bids_in(book) if bid.fits(book) and not bid.wins(book, outcome)]
    assert losing
    for bid in losing:
        bound = blocking_bound(Auctioneer("equitable"), book, outcome, bid)
        assert not BruteForce(bid.at(book, bound)).blocks(outcome)
        assert BruteForce(bid.at(book, bound + 1)).blocks(outcome)


def test_a_bid_that_blocks_nothing_can_still_move_a_vcg_payment_and_so_the_prices():
    rivals = (single("1", 80, "A"), single("2", 80, "B"), single("3", 100, "AB"))
    book = Book(SLOTS, (*rivals, single("4", 1, "A")))
    outcome, bid = clear(book), list(bids_in(book))[-1]
    assert blocking_bound(Auctioneer("equitable"), book, outcome, bid) == 50
    assert quoted(book, bidder="4") == {("4", "bundle 1"): 20}
    assert clear(bid.at(book, 21)).awards["1"].payment == Fraction(101, 2)
    assert quoted(book, bidder="4", rule="zero-start") == {("4", "bundle 1"): 50}


def test_entries_packages_and_standing_packages_are_quoted_by_name():
    table = {"X1": {"A": 3}, "X2": {"B": 1}}
    both = Package("X", {"X1": "A", "X2": "B"}, 12, id="both")
    bidders = (Bidder("X", table, (both,)), single("Y", 20, "AB"))
    book = Book(SLOTS, bidders, standing=(replace(both, amount=9, id=None),))
    assert quoted(book) == {
        ("X", "both"): 12,
        ("X", "X1=A"): 11,
        ("X", "X2=B"): 9,
        ("X", "standing package 1"): 12,
    }
    assert quoted(book, bid="X2=B") == {("X", "X2=B"): 9}


def test_a_bid_under_an_unwanted_slots_reserve_is_quoted_just_under_it():
    assert quoted(Book((Slot("A", reserve=7),), (single("1", 2, "A"),))) == {("1", "bundle 1"): 6}


@pytest.mark.parametrize("quotes", ["optimal", "trivial"])
def test_a_bid_for_more_rights_than_there_are_has_no_quote(quotes):
    assert quoted(Book(SLOTS, (single("1", 5, "AA"),)), quotes=quotes) == {("1", "bundle 1"): None}


def test_a_matrix_is_a_rival_but_gets_no_quote():
    book = Book(SLOTS, (Bidder("M", matrices=(Matrix(("A",), ((9,),)),)), single("1", 4, "A")))
    assert quoted(book, bidder="1") == {("1", "bundle 1"): 4}
    with pytest.raises(InputError, match="bidder 'M': a matrix bid"):
        envy_quotes(book)


@pytest.mark.parametrize(
    ("name", "choices", "message"),
    [
        ("hoffman", {"rule": "vcg"}, "do not take the rule 'vcg'"),
        ("hoffman", {"quotes": "best"}, "no 'best' quotes"),
        ("hoffman", {"bidder": "9"}, "no bidder '9'"),
        ("hoffman", {"bidder": "1", "bid": "bundle 2"}, "bidder '1' has no bid 'bundle 2'"),
        ("hoffman", {"bidder": "2", "bid": "bundle 1"}, "is winning"),
        ("hoffman", {"time_limit": float("nan")}, "above zero"),
        ("lga-day", {}, "at most 500 bids"),
    ],
)
def test_what_cannot_be_quoted_is_refused(name, choices, message):
    with pytest.raises(InputError, match=message):
        envy_quotes(read_example(name), **choices)


def test_one_time_limit_covers_every_clearing():
    with pytest.raises(NotProvedError, match="Allow more time"):
        envy_quotes(read_example("ten-slot"), time_limit=0.01)
