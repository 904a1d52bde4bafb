from dataclasses import replace

import pytest

import schedule_auction as sa
from schedule_auction.model.book import Bidder, Book, Slot
from schedule_auction.simulation.play import simulate
from tests.engine.small import small_book

FIGURE_4_4 = [("Z", 348), ("X", 346), ("Y", 461), ("Z", 351), ("X", 349), ("Y", 464)]
FIGURE_4_4 += [("X", 351), ("Z", 345)]
FIGURE_4_6 = [("Y", 466), ("X", 353), ("Y", 468), ("X", 355), ("Y", 470)]


def accepted(report):
    return [(turn.bidder, turn.price) for turn in report.stage2.accepted]


def totals(positions):
    return [sum(getattr(p, key) for p in positions.values()) for key in ("value", "payment")]


def test_published_pricing_reproduces_figure_4_3():
    stage1 = sa.replay(pricing="published").stage1
    assert list(stage1.prices.values()) == [108, 108, 115, 108, 108, 107, 104, 104, 104, 104]
    assert stage1.assignment["X"] == {"X2": "14:00", "X4": "14:45"}


def test_myopic_bidders_reproduce_figure_4_4():
    report = sa.replay(bidders="myopic")
    assert accepted(report) == FIGURE_4_4
    assert [turn.surplus["X"] for turn in report.stage2.accepted] == [14, 18, 6, 14, 15, 6, 13, 17]
    assert (report.stage3.value, report.stage3.revenue) == (1205, 1065)


def test_forthcoming_bidders_reproduce_figures_4_6_and_4_7():
    report = sa.replay(pricing="published")
    assert accepted(report) == FIGURE_4_4 + FIGURE_4_6
    by_stage = [totals(positions) for positions in report.positions.values()]
    assert by_stage == [[1162, 1070], [1206, 1106], [1206, 1072]]
    payments = {airline: won.payment for airline, won in report.stage3.winners.items()}
    assert payments == {"V": 91, "W": 100, "X": 100, "Y": 464, "Z": 317}


def test_proxies_never_bid_or_pay_above_their_values():
    for seed in range(40):
        book = small_book(seed, top=40, packages=3)
        simulation = simulate(book, "myopic" if seed % 2 else "forthcoming")
        for airline, table in simulation.play.state.tables.items():
            maxima = book.bidder[airline].table
            assert all(bid <= maxima[f][s] for f in table for s, bid in table[f].items())
        for airline, won in simulation.outcome.awards.items():
            assert (
                won.payment <= won.bid <= simulation.true_value(airline, won.entries, won.packages)
            )
        assert 0 <= simulation.efficiency <= 1


def test_table_proxies_alone_come_close_to_the_best_value_on_an_airport():
    book = sa.read_book("lga-evening")
    book = replace(book, bidders=tuple(replace(b, packages=()) for b in book.bidders))
    report = sa.simulate(book)
    assert report.stage1.rounds > 10
    assert report.efficiency >= 0.9997


@pytest.mark.parametrize(
    "book",
    [
        Book((), ()),
        Book((Slot("A"),), (Bidder("P"),)),
        Book((Slot("A", capacity=0),), (Bidder("P", {"1": {"A": 5}}),)),
        Book((Slot("A", reserve=9),), (Bidder("P", {"1": {"A": 5}}),)),
    ],
)
def test_an_auction_that_sells_nothing_is_valid(book):
    report = sa.simulate(book)
    assert (report.stage1.value, report.stage3.winners, report.efficiency) == (0, {}, 1)


def test_flat_bundles_are_refused_by_name():
    with pytest.raises(sa.InputError, match="bundles are sealed bids only"):
        sa.simulate(sa.read_book("ausubel"))
