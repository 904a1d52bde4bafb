import pytest

from schedule_auction.clearing.clear import clear
from schedule_auction.errors import InputError
from schedule_auction.formats.books import parse_book


def read(bids, heading="goods 3\n"):
    return parse_book((heading + bids).encode())


def test_bids_linked_by_dummy_goods_are_one_bidder_named_by_its_first_bid():
    book = read("7 1 0 3 #\n8 1 1 #\n9 1 1 4 #\n10 1 2 3 4 #\n")
    assert {b.id: [bid.id for bid in b.bundles] for b in book.bidders} == {
        "7": ["7", "9", "10"],
        "8": ["8"],
    }


def test_negative_goods_are_dummies_as_sats_writes_them():
    book = read("0 10 0 -1 #\n1 12 1 -1 #\n2 7 1 -2 #\n")
    assert [[bid.id for bid in bidder.bundles] for bidder in book.bidders] == [["0", "1"], ["2"]]
    assert clear(book).value == 17


def test_one_bidder_wins_several_bids_but_each_dummy_once():
    outcome = clear(read("0 5 0 3 #\n1 4 1 4 #\n2 7 2 3 4 #\n3 1 0 1 #\n"))
    assert {bid.id for bid in outcome.awards["0"].bundles} == {"0", "1"}
    assert (outcome.value, outcome.revenue) == (9, 1)


def test_a_bid_on_dummy_goods_alone_can_win():
    assert clear(read("0 2 3 4 #\n1 1 0 4 #\n")).awards["0"].slots == ()


def test_prices_are_read_exactly():
    book = read("0 0.1 0 #\n1 2.5e-05 1#\r\n2 1E+2 2 # % the last, with no newline")
    assert [b.bundles[0].amount for b in book.bidders] == [100_000, 25, 100_000_000]


def test_what_real_files_get_wrong_is_a_warning(caplog):
    book = read(
        "0 -nan 0 #\n1 0 1 #\n2 3 2 #\n2 4 1 #", heading="% CATS\ngoods 3\nbids 9\ndummy 0\n"
    )
    assert [bidder.id for bidder in book.bidders] == ["2", "2 (line 8)"]
    assert caplog.messages == [
        "the file announces 9 bids and holds 4",
        "skipped bids with no price: line 5, 6",
        "line 8: the bid id '2' is repeated",
    ]


@pytest.mark.parametrize(
    ("bids", "fault"),
    [
        ("0 1 0", "line 2: a bid is an id, a price, its goods and a closing #"),
        ("0 ten 0 #", "line 2: 'ten' is not a price"),
        ("0 inf 0 #", "line 2: 'inf' is not a price"),
        ("0 -1 0 #", "line 2: -1 is negative"),
        ("0 1e99 0 #", "line 2: .* above the largest amount"),
        ("0 1e-99 0 #", "line 2: .* finer than the smallest unit"),
        ("0 1 x #", "line 2: 'x' is not a whole number"),
        ("0 1 0 0 #", "line 2: a good is named twice"),
        ("0 1 #", "a bid needs at least one slot"),
        ("goods 4", "line 2: 'goods' must be given once"),
    ],
)
def test_a_bad_line_is_refused_by_its_place(bids, fault):
    with pytest.raises(InputError, match=fault):
        read(bids)


def test_too_many_goods_are_refused_before_any_is_built():
    with pytest.raises(InputError, match="more than the limit"):
        read("", heading="goods 999999999\n")
