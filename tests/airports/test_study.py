from decimal import Decimal

import pytest

from airports.study import study
from airports.variants import Variant, under, variants
from schedule_auction.clearing.options import Options
from schedule_auction.errors import InputError
from schedule_auction.model.book import Bidder, Book, Package, Slot

BIG = Bidder("Big", {"B1": {"08:00": 100}, "B2": {"08:00": 80}})
NEW = Bidder("New", {"N1": {"08:00": 40}})
BOOK = Book((Slot("08:00", 2),), (BIG, NEW), increment=5)


def test_the_books_own_rules_come_before_every_combination():
    tried = variants([Decimal(1), Decimal(2)], set_asides=[0, 1], favoured=["New"])
    assert list(map(str, tried)) == [
        "the book's rules",
        "increment 1, no set-asides",
        "increment 1, 1 set aside for New",
        "increment 2, no set-asides",
        "increment 2, 1 set aside for New",
    ]


def test_each_rule_has_the_effect_worked_out_by_hand():
    tried = [
        Variant(),
        Variant(reserve=Decimal(90)),
        Variant(cap=1),
        Variant(set_aside=1, favoured=("New",)),
    ]
    runs = [result.runs[0] for result in study(BOOK, tried, 1)]
    assert [run.efficiency for run in runs] == [1, 1, 1, 1]
    assert [run.value_share for run in runs] == [1, 100 / 180, 140 / 180, 140 / 180]
    assert [run.revenue for run in runs] == [40, 90, 0, 0]
    assert [(run.sold, run.concentration) for run in runs] == [
        (2, 10_000),
        (1, 10_000),
        (2, 5_000),
        (2, 5_000),
    ]


def test_a_smaller_increment_takes_more_rounds_under_every_seed():
    told = []
    tried = [Variant(increment=Decimal(10)), Variant(increment=Decimal(2))]
    coarse, fine = study(BOOK, tried, 2, Options(progress=told.append))
    assert [run.seed for run in fine.runs] == ["1", "2"]
    assert fine.spread("rounds").least > coarse.spread("rounds").most
    assert told[-1].startswith("auction 4 of 4: ")


def test_a_set_aside_keeps_the_rights_and_the_bids_and_can_be_undone():
    package = Package("Big", {"B1": "08:00", "B2": "08:00"}, 200)
    book = Book(BOOK.slots, (Bidder("Big", BIG.table, (package,)), NEW))
    divided = under(book, Variant(set_aside=1, favoured=("Big",)))
    assert [(slot.capacity, slot.open_to) for slot in divided.slots] == [(1, None), (1, ("Big",))]
    assert divided.bidder["Big"].table["B2"] == {"08:00": 80, "08:00 set aside": 80}
    (fitting,) = divided.bidder["Big"].packages
    assert fitting.slots == {"B1": "08:00 set aside", "B2": "08:00"}
    assert under(divided, Variant(set_aside=0)) == book


@pytest.mark.parametrize(
    ("variant", "cause"),
    [
        (Variant(increment=Decimal(0)), "increment: it must be above zero"),
        (Variant(reserve=Decimal("0.5")), "reserve: 0.5 is finer"),
        (Variant(cap=-1), "cap: it cannot be negative"),
        (Variant(set_aside=1), "name the airlines"),
        (Variant(set_aside=1, favoured=("Old",)), "no bidder 'Old'"),
    ],
)
def test_a_bad_variant_is_refused_before_anything_runs(variant, cause):
    told = []
    with pytest.raises(InputError, match=cause):
        study(BOOK, [Variant(), variant], 1, Options(progress=told.append))
    assert not told


def test_too_many_auctions_are_refused():
    with pytest.raises(InputError, match="1,001 auctions are more than the limit"):
        study(BOOK, [Variant()], 1001)


def test_each_format_and_kind_of_caps_is_run_under_every_rule_and_counts_its_deadlines():
    tried = variants(caps=[1], formats=["turns", "lists"], honesty_caps=["relative"])
    assert list(map(str, tried)) == [
        "turns, relative caps",
        "turns, relative caps, cap 1",
        "lists, relative caps",
        "lists, relative caps, cap 1",
    ]
    turns, _, lists, _ = (result.runs[0] for result in study(BOOK, tried, 1))
    assert (turns.turns, turns.deadlines) == (2, turns.rounds + 3)
    assert (lists.rounds, lists.turns, lists.deadlines) == (turns.rounds + 1, 0, lists.rounds + 2)
