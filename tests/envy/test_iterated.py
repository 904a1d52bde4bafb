import json
from dataclasses import replace
from decimal import Decimal

import pytest
from click.testing import CliRunner

from schedule_auction.cli.main import main
from schedule_auction.errors import InputError
from schedule_auction.formats.books import read_example
from schedule_auction.model.book import Bidder, Book, Bundle, Slot
from schedule_auction.model.money import Currency
from schedule_auction.research.envy.reports import envy_auction
from tests.ascending.books import BruteForce, bundle_book

VALUES, OPENING = read_example("othman-sandholm"), read_example("othman-sandholm-bids")


@pytest.mark.parametrize("opening", [OPENING, None])
def test_example_1_ends_in_the_true_core_and_sooner_with_optimal_quotes(opening):
    optimal = envy_auction(VALUES, opening=opening)
    trivial = envy_auction(VALUES, opening=opening, quotes="trivial")
    for report in (optimal, trivial):
        assert {w: won.slots for w, won in report.outcome.winners.items()} == {
            "1": ("A",),
            "2": ("B",),
        }
        assert 15 <= report.outcome.revenue <= 18
        assert report.in_core
    assert optimal.rounds < trivial.rounds


def test_example_1_opens_with_bidder_3_winning_for_10():
    assert envy_auction(VALUES, opening=OPENING).history[0].payments == {"3": 10}


def test_optimal_quotes_can_leave_two_losers_who_would_win_together_with_no_envy():
    rival = Bidder("4", bundles=(Bundle(14, ("A", "B")),))
    values, opening = (replace(b, bidders=(*b.bidders, rival)) for b in (VALUES, OPENING))
    stuck = envy_auction(values, opening=opening)
    assert (list(stuck.outcome.winners), stuck.in_core, stuck.excess_offer) == (["3"], False, 4)
    assert envy_auction(values, opening=opening, quotes="trivial").in_core


@pytest.mark.parametrize("seed", range(4))
def test_bids_only_rise_never_pass_values_and_the_core_is_reported_truly(seed):
    values = bundle_book(seed, bidders=4, most=8)
    report = envy_auction(values, quotes="optimal" if seed % 2 else "trivial")
    worth = {(b.id, bundle.slots): bundle.amount for b in values.bidders for bundle in b.bundles}
    last = {}
    for new in (new for played in report.history for new in played.raises):
        key = new.bidder, new.slots
        assert last.get(key, 0) <= new.quote < new.bid <= worth[key]
        last[key] = new.bid
    winners = report.outcome.winners.items()
    surpluses = {w: worth[w, won.slots] - won.payment for w, won in winners}
    offer = BruteForce(values).best(surpluses).values
    revenue = sum(won.payment - values.reserve_of(won.slots) for _, won in winners)
    excess = sum(value - surpluses.get(b, 0) for b, value in offer.items()) - revenue
    assert last
    assert report.excess_offer == pytest.approx(excess, abs=Decimal("1e-5"))


def test_opening_bids_may_be_written_in_other_units_than_the_values():
    cents = Book(OPENING.slots, (Bidder("3", bundles=(Bundle(1500, ("B", "A")),)),))
    report = envy_auction(VALUES, opening=replace(cents, currency=Currency(decimals=2)))
    assert list(report.history[0].payments) == ["3"]
    assert all(new.bidder != "3" for played in report.history for new in played.raises)


def one_bidder(*bundles):
    return Book((Slot("A"), Slot("B")), (Bidder("1", bundles=bundles),))


@pytest.mark.parametrize(
    ("values", "choices", "message"),
    [
        (read_example("reserve"), {}, "bidder '3': .* not bid tables or packages"),
        (
            one_bidder(Bundle(1, ("A",), dummies=("d",)), Bundle(1, ("B",), dummies=("e",))),
            {},
            "not bundles that can win together",
        ),
        (OPENING, {"opening": VALUES}, "opening bids, bidder '1', 'bundle 1': .* value for it, 5"),
        (VALUES, {"opening": one_bidder(Bundle(1, ("B",)))}, "values has no such bundle"),
        (VALUES, {"increment": 0}, "increment: it must be above zero"),
        (VALUES, {"increment": Decimal("0.5")}, "increment: .* finer than the smallest unit"),
        (one_bidder(Bundle(10**6, ("A",))), {}, "increment: .* needs 100 or more"),
    ],
)
def test_what_cannot_be_played_is_refused(values, choices, message):
    with pytest.raises(InputError, match=message):
        envy_auction(values, **choices)


def envy(*words):
    return CliRunner().invoke(main, ["envy", *words])


def test_the_command_plays_example_1_for_scripts_and_for_people():
    words = ["auction", "othman-sandholm", "--opening", "othman-sandholm-bids"]
    report = json.loads(envy(*words, "--json").stdout)
    assert (report["rounds"], report["outcome"]["revenue"], report["in_core"]) == (4, 15, True)
    shown = envy(*words).stdout
    assert "1 3 1 bids 6 on A; 2 bids 6 on B 10" in " ".join(shown.split())
    assert "This is in the core of the true values." in shown


def test_the_command_quotes_for_scripts_and_for_people():
    words = ["quote", "othman-sandholm-bids", "--bidder", "1", "--bid", "bundle 2"]
    assert json.loads(envy(*words, "--json").stdout)["quotes"] == [
        {"bidder": "1", "name": "bundle 2", "slots": ["A", "B"], "bid": 5, "quote": 10}
    ]
    assert envy(*words).stdout.split()[-7:] == ["1", "bundle", "2", "A,", "B", "5", "10"]


def test_the_command_refuses_bad_input_with_status_2():
    result = envy("auction", "othman-sandholm", "--increment", "one")
    assert result.exit_code == 2
    assert "'one' is not an amount" in result.stderr
