"""Rewinds, exclusions, abandonment, bidding limits, outages and signatures."""

import json
from dataclasses import replace
from datetime import timedelta

import pytest

from schedule_auction import InputError
from schedule_auction.auction import commands, previews, signatures, views
from schedule_auction.auction.chain import SYSTEM, Link
from schedule_auction.auction.fates import fates
from schedule_auction.auction.guards import PastLimitError
from schedule_auction.auction.machine import Auction
from schedule_auction.auction.record import read_record, write_record
from schedule_auction.clearing.clear import clear
from schedule_auction.clearing.options import Options
from schedule_auction.model.book import Package
from schedule_auction.model.exposure import exposure
from schedule_auction.model.money import Currency
from schedule_auction.model.rules import Timetable
from schedule_auction.model.unusual import unusual_entries, unusual_packages
from schedule_auction.proxies.proxy import Proxy
from tests.engine.driver import RULES, Driver, in_list_round, in_stage_three, in_stage_two

BOTH = {"1": "A", "2": "B"}
TABLES = {"P": {"1": {"A": 10}, "2": {"B": 10}}, "Q": {"1": {"A": 12}, "2": {"B": 7}}}


def record_result(driver):
    state = driver.state
    driver.send(commands.RecordOutcome(clear(state.sealed_book()), len(state.remedies)))


def test_a_mistyped_bid_is_marked_then_voided_by_a_rewind_and_no_late_request_lands():
    driver = Driver(timetable=Timetable(60, 30, 90, 10))
    driver.round(**TABLES)
    driver.open()
    driver.submit("P", TABLES["P"])
    mistyped = {"1": {"A": 1400}, "2": {"B": 10}}
    assert [mark.slot for mark in driver.auction.check_table("P", mistyped).unusual] == ["A"]
    driver.submit("P", mistyped)
    assert views.regulator_view(driver.state).unusual_entries == {}
    driver.close()
    assert views.regulator_view(driver.state).unusual_entries["P"][0].amount == 1400
    numbers = [link.number for link in driver.links if views.bidder_of(link.event) == "P"]

    def kinds():
        return [fate.kind for fate in fates(driver.state, "P", numbers).values()]

    assert kinds() == ["counted", "replaced", "counted"]
    preview = previews.preview_rewind(driver.auction, 2, lambda: driver.links)
    assert (preview.void_bids, preview.after_bidding) == ({"P": 2}, False)
    late = commands.Open(driver.state.period)
    driver.send(commands.Rewind(2, "A slip of the hand"))
    assert kinds() == ["counted", "voided", "voided"]
    assert (driver.state.tables, driver.state.prices) == (TABLES, preview.prices_after)
    assert driver.view("Q").public.remedies[0].reason == "A slip of the hand"
    driver.send(commands.ChangeTimetable(Timetable(60, 30, 90, 5)))
    assert driver.state.deadline is None
    for command, cause in ((late, "moved on"), (commands.Rewind(2, "Twice"), "undone")):
        with pytest.raises(InputError, match=cause):
            driver.send(command)
    driver.open()
    assert driver.state.round == 2 and driver.state.period > 2


def test_a_rewind_returns_waivers_and_drops_a_final_round_but_not_a_last_call():
    driver = Driver(format="lists", waivers=1)
    driver.round(**TABLES)
    driver.round(P=TABLES["P"])
    driver.send(commands.AnnounceFinalRound())
    driver.round()
    preview = previews.preview_rewind(driver.auction, 2, lambda: driver.links)
    assert (preview.waivers_returned, preview.drops_final_round) == ({"Q": 1}, True)
    driver.send(commands.Rewind(3, "Announced by mistake"))
    assert (driver.state.stage, driver.state.next_round_is_final) == (1, False)
    driver.round(**TABLES)
    driver.round()
    driver.send(commands.Rewind(driver.state.period, "Closed by mistake"))
    assert driver.view("P").public.last_call_is_next


def test_an_exclusion_reprices_at_once_and_leaves_an_open_round_its_requirements():
    driver = Driver()
    driver.round(**TABLES)
    driver.open()
    before = driver.view("P").table
    assert previews.preview_exclusion(driver.auction, "Q").prices_after["A"] == 0
    driver.send(commands.Exclude("Q", "It withdrew"))
    view = driver.view("P")
    assert (view.holdings.entries, view.public.prices["A"], view.table) == (BOTH, 0, before)
    assert driver.view("Q").task == "cannot_bid"
    with pytest.raises(InputError, match="excluded"):
        driver.submit("Q", TABLES["Q"])
    driver.close()
    driver.send(commands.Rewind(2, "Its bids locked P's"))
    assert driver.state.tables["Q"] == {}
    assert "A" not in driver.view("P").table.keep_alive


def test_the_turn_of_an_excluded_airline_goes_to_the_next():
    driver = in_stage_two()
    links = driver.send(commands.Exclude("P", "It defaulted"))
    assert [link.actor for link in links] == ["test", SYSTEM]
    driver.pass_turn()
    assert driver.state.stage == 3


def test_an_exclusion_after_clearing_clears_again_and_no_earlier_result_is_taken():
    driver = in_stage_three()
    driver.close()
    stale = commands.RecordOutcome(clear(driver.state.sealed_book()))
    driver.send(stale)
    driver.send(commands.Exclude("Q", "Disqualified"))
    with pytest.raises(InputError, match="bids have changed"):
        driver.send(stale)
    record_result(driver)
    assert driver.state.outcome.revenue == 0 < stale.outcome.revenue
    driver.send(commands.Rewind(driver.state.period, "Bid again"))
    assert driver.view("P").public.remedies[-1].after_bidding


def test_turns_taken_before_an_exclusion_are_not_recorded():
    driver = in_list_round()
    driver.list("Q", Package("Q", BOTH, 40))
    driver.close()
    stale = driver.auction.list_turns()
    driver.send(commands.Exclude("Q", "It withdrew"))
    with pytest.raises(InputError, match="bids have changed"):
        driver.send(stale)


REMEDIES = [
    commands.Rewind(1, "Why"),
    commands.Exclude("P", "Why"),
    commands.Abandon("Why"),
    commands.SetLimit("P", 1, "Why"),
]


@pytest.mark.parametrize("command", REMEDIES)
def test_a_remedy_needs_a_printable_reason_and_an_auction_that_is_not_over(command):
    published, abandoned = in_stage_three(), in_stage_two()
    for reason in (" ", "a\x1cb"):
        with pytest.raises(InputError, match="reason: "):
            abandoned.send(replace(command, reason=reason))
    published.close()
    record_result(published)
    published.send(commands.Publish())
    abandoned.send(commands.Abandon("The runway closed"))
    for driver in (published, abandoned):
        with pytest.raises(InputError, match="record closed"):
            driver.send(command)


def test_a_package_is_shared_among_its_flights_in_proportion_to_their_entries():
    table = {"1": {"A": 10, "B": 25}, "2": {"B": 20}, "3": {}}
    assert exposure(table) == 45
    assert exposure(table, [Package("P", BOTH, 50)]) == 25 + 34


def test_a_limit_bars_only_increases_and_rivals_see_nothing_of_it():
    driver = Driver()
    driver.round(**TABLES)
    driver.open()
    rivals = driver.view("Q")
    driver.send(commands.SetLimit("P", 5, "A smaller deposit"))
    assert driver.view("Q") == rivals
    driver.submit("P", {**TABLES["P"], "1": {"A": 10, "B": 9}})
    with pytest.raises(PastLimitError, match="to 21, past your bidding limit of 5"):
        driver.submit("P", {**TABLES["P"], "1": {"A": 11}})
    driver.send(commands.SetLimit("P", 21, "A top-up"))
    driver.submit("P", {**TABLES["P"], "1": {"A": 11}})
    assert (driver.view("P").exposure, driver.view("P").bidding_limit) == (21, 21)


def test_a_proxy_bids_less_under_a_limit():
    proxy = Proxy("P", {"1": {"A": 100}, "2": {"B": 50}}, (Package("P", BOTH, 300),))
    driver = Driver(format="lists")
    driver.send(commands.SetLimit("P", 90, "Its deposit"))
    driver.send(commands.AnnounceFinalRound())
    driver.open()
    assert proxy.exposure(driver.state) == 300
    driver.send(proxy.command(driver.auction))
    assert driver.state.table_of("P") == {"1": {"A": 60}, "2": {"B": 30}}
    driver.close()
    driver.send(commands.SetLimit("P", 120, "A top-up"))
    driver.open()
    driver.send(proxy.command(driver.auction))
    assert driver.state.list_of("P") == (Package("P", BOTH, 120),)


def test_one_rule_marks_a_slip_a_table_in_the_wrong_unit_and_a_huge_package():
    table = {f"F{n}": {"A": 50_000 + n} for n in range(5)}
    assert unusual_entries(table, {}, {"A": 0}) == ()
    assert len(unusual_entries({**table, "F0": {"A": 500_000}}, {}, {"A": 0})) == 1
    assert len(unusual_entries({f: {"A": 5_000_000} for f in table}, table, {"A": 0})) == 5
    assert len(unusual_entries({"F0": {"A": 5_000_000}}, {}, {"A": 40_000})) == 1
    packages = [Package("P", {"F0": "A", "F1": "A"}, amount) for amount in (150_000, 9 * 10**11)]
    assert [mark.position for mark in unusual_packages(packages, table, {})] == [1]


def test_an_outage_gives_its_time_back_once_and_pauses_if_it_took_the_deadline():
    driver = Driver(timetable=Timetable(round_seconds=100))
    before_opening = driver.now - timedelta(seconds=500)
    driver.open()
    driver.wait(60)
    for expected in (1, 0):
        assert len(driver.send(commands.ReportOutage(before_opening))) == expected
    assert (driver.state.deadline - driver.now).seconds == 100
    driver.wait(110)
    driver.send(commands.ReportOutage(driver.now - timedelta(seconds=25)))
    assert (driver.state.status, driver.state.seconds_left) == ("open", 100)
    assert [(o.ended - o.began).seconds for o in driver.view("P").public.outages] == [60, 25]


def test_an_outage_that_began_after_the_deadline_cost_nobody_time():
    driver = Driver(timetable=Timetable(round_seconds=100))
    driver.open()
    driver.wait(130)
    assert driver.send(commands.ReportOutage(driver.now - timedelta(seconds=25))) == []


def test_signatures_bind_receipts_and_the_record_and_cannot_stand_in_for_each_other():
    private, now = signatures.new_private_key(), Driver().now
    public = signatures.public_key_of(private)
    auction, links = Auction.create(RULES, Timetable(), "regulator", now, public)
    receipt = json.loads(json.dumps(signatures.receipt(links[0], private)))
    assert signatures.is_signed(
        public, "receipt", Link.from_json(receipt).hash, receipt["signature"]
    )
    signature = signatures.sign(private, "record", auction.head)
    assert read_record(write_record(links, (), signature)).signature == signature
    for wrong in (None, receipt["signature"], "zz"):
        with pytest.raises(InputError, match="not signed by the auction's key"):
            read_record(write_record(links, (), wrong))


def test_a_new_auctions_currency_holds_no_control_character():
    with pytest.raises(InputError, match="currency: a name cannot hold control"):
        Driver(currency=Currency("E\x1bR", 2))


def test_only_a_gap_that_was_allowed_gives_a_result_and_it_is_labelled_for_everyone():
    driver = in_stage_three()
    driver.close()
    outcome = clear(driver.state.sealed_book(), options=Options(gap=3))
    with pytest.raises(InputError, match="neither the rules nor an order allow"):
        driver.send(commands.RecordOutcome(outcome))
    driver.send(commands.OrderGap(3, "It has run all night"))
    driver.send(commands.RecordOutcome(outcome, remedies=1))
    with pytest.raises(InputError, match="a result already"):
        driver.send(commands.OrderGap(4, "Another try"))
    assert driver.view("Q").public.result_gap is None
    driver.send(commands.Publish())
    assert driver.view("Q").public.result_gap.gap == 3
    assert driver.view("P").bill.vcg_bound == outcome.bounds.vcg["P"]
    assert read_record(write_record(driver.links)).auction == driver.auction


def test_a_new_increment_waits_for_the_next_round_of_turns_after_a_rewind_too():
    driver = in_stage_two()
    driver.pass_turn()
    driver.send(commands.Rewind(driver.state.period, "A lost connection"))
    driver.send(commands.ChangeIncrement(50))
    assert (driver.state.increment, driver.state.next_increment) == (2, 50)


def test_an_outage_through_an_extended_deadline_gives_back_the_extension_too():
    driver = Driver(timetable=Timetable(round_seconds=60))
    driver.open()
    driver.send(commands.Extend(1, 3600))
    driver.wait(4000)
    driver.send(commands.ReportOutage(driver.now - timedelta(seconds=3990)))
    assert driver.state.seconds_left == 3650
