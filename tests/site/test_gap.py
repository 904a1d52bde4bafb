"""When an auction is cleared to a gap, and the label that its result then carries everywhere."""

import csv
import io
import threading
from dataclasses import replace
from datetime import date
from functools import partial

import pytest

from airports.schedules.reading import read_arrivals
from benchmarks.servers import wait_for
from schedule_auction.auction import commands
from schedule_auction.clearing.clear import clear
from schedule_auction.clearing.options import Options
from schedule_auction.model.book import Slot
from schedule_auction.model.money import Currency
from schedule_auction.simulation.replay import example_rules
from tests.site.parties import Hall
from tests.site.regulator_desk import Page, Regulator, has_status, home, play
from tests.site.test_jobs import do_jobs_with
from tests.site.test_slot_messages import K_LINE, REQUEST, U_LINE, Sold, lines, upload
from webui.background.runner import Runner

WITH_FALLBACK = replace(example_rules(), exact_seconds=600, fallback_gap=7)
ORDER = commands.OrderGap(40, "It would not end.")
REGULATORS_PAGES = ("", "/result", "/report")


def rows_of(answer):
    return list(csv.DictReader(io.StringIO(answer.data.decode("utf-8-sig"))))


def airlines_page(hall, path):
    return Page(hall.harness.client("x").get(f"/auctions/{hall.id}/{path}")).text


def in_review(harness, shortfall=11, excess=23, **terms):
    """The ten-slot result, with bounds that are wide enough to be told apart."""
    hall = Hall(harness, rules=replace(example_rules(), **terms))
    play(harness, hall.id, has_status("clearing"))
    harness.send(hall.id, ORDER)
    outcome = clear(hall.state.sealed_book(), hall.state.rules.payment_rule, Options(gap=40))
    bounds = replace(
        outcome.bounds, value=outcome.value + shortfall, offer=outcome.revenue + excess
    )
    harness.send(hall.id, commands.RecordOutcome(replace(outcome, bounds=bounds), 1))
    return hall


def test_every_page_with_the_result_has_the_label_and_its_bounds(harness):
    hall, desk = in_review(harness), Regulator(harness)
    label = (
        "Not exact: cleared to a gap of 40 It is proved that no allocation is better by more than "
        "11, and that no group of airlines outbids the payments by more than 23."
    )
    for path in (*REGULATORS_PAGES, "/do/publish"):
        text = desk.read(hall.id, path)
        assert label in text and "Proved the best" not in text
    assert "Not exact" not in airlines_page(hall, "airline/result")
    harness.send(hall.id, commands.Publish())
    for path in ("airline/result", "report"):
        assert label in airlines_page(hall, path)
    stated = {"gap": "40", "value_shortfall": "11", "offer_excess": "23"}
    assert hall.x.get("").json["result_gap"] == stated
    answer = hall.regulator.get("/regulator").json["outcome"]
    assert not answer["proved"] and int(answer["bounds"]["value"]) == hall.state.outcome.value + 11


def test_every_row_of_a_download_has_the_label(harness):
    hall, desk = in_review(harness), Regulator(harness)
    for part in ("awards", "bills"):
        file = desk.client.get(f"{home(hall.id)}/{part}.csv")
        assert "to-a-gap" in file.headers["Content-Disposition"]
        rows = rows_of(file)
        assert {tuple(row.values())[-3:] for row in rows} == {("40", "11", "23")}
    assert list(rows[0])[-3] == "Not exact: cleared to a gap of"
    bounds = {row["Airline"]: int(row["VCG payment at most"]) for row in rows}
    assert bounds == hall.state.outcome.bounds.vcg


def test_bounds_of_zero_are_said_plainly_and_reserves_are_named(harness):
    slots = tuple(Slot(slot.id, slot.capacity, 1) for slot in example_rules().slots)
    hall = in_review(harness, shortfall=0, excess=0, slots=slots)
    said = "no allocation is better, net of reserves, and that no group of airlines outbids the"
    assert f"{said} payments." in Regulator(harness).read(hall.id, "/result")


def test_under_vcg_only_the_regulator_learns_what_a_coalition_offered(harness):
    hall, desk = in_review(harness, excess=777, payment_rule="vcg"), Regulator(harness)
    harness.send(hall.id, commands.Publish())
    assert "may have offered more, by at most 777." in desk.read(hall.id, "/result")
    assert hall.x.get("").json["result_gap"]["offer_excess"] is None
    for path in ("airline/result", "report"):
        text = airlines_page(hall, path)
        assert "is better by more than 11." in text and "outbids the payments" not in text
    (bill,) = rows_of(harness.client("x").get(f"/auctions/{hall.id}/airline/results/bills.csv"))
    assert bill["Not exact: cleared to a gap of"] == "40" and "777" not in bill.values()


def test_paying_as_bid_is_not_said_to_be_unbeatable(harness):
    hall = in_review(harness, payment_rule="pay-as-bid")
    assert "Each winner pays its bid." in Regulator(harness).read(hall.id, "/result")


def test_the_comparison_warns_that_it_is_exact_where_the_auction_was_not(harness):
    hall, desk, exact = in_review(harness), Regulator(harness), harness.auction()
    play(harness, exact, has_status("review"))
    warning, url = "This auction was cleared to a gap", f"/analysis/auctions/{hall.id}/compare"
    assert warning in desk.get(url).text
    started = desk.post(url)
    Runner(harness.site, threading.Event(), clearing=False).step()
    finished = desk.get(started.url).text
    assert warning in started.text and warning in finished and "Winning bids" in finished
    assert warning not in desk.get(f"/analysis/auctions/{exact}/compare").text


def test_airlines_are_told_of_a_gap_before_they_bid(harness):
    hall = Hall(harness, rules=WITH_FALLBACK)
    text = airlines_page(hall, "airline/notices")
    assert "runs past its time" in text and "better by more than 7." in text
    harness.send(hall.id, ORDER)
    text = airlines_page(hall, "airline/notices")
    assert "has ordered that" in text and "better by more than 40." in text
    hall.id = harness.auction()
    assert "The gap." not in airlines_page(hall, "airline/notices")


@pytest.mark.parametrize(("code", "amount"), [("USD", "12.34 USD"), ("€", "12.34")])
def test_slot_messages_carry_the_label_and_still_read(harness, code, amount):
    sold = Sold(harness, currency=Currency(code, 2))
    harness.send(sold.id, commands.OrderGap(1234, "It would not end."))
    sold.to_review().publish()
    sold.post("QQ", "/messages/schedule", schedule_file=upload(REQUEST))
    form = sold.form("QQ", "/messages") | {"arrival_block": [75, ""], "departure_block": [150, ""]}
    sold.post("QQ", "/messages", **form)
    for who in ("QQ", "reg"):
        assert "Not exact: cleared to a gap of" in sold.get(who, "/messages").text
        scr, ssim = (sold.get(who, f"/messages.{kind}").text for kind in ("scr", "ssim"))
        label = f"NOT EXACT. CLEARED TO A GAP OF {amount}."
        assert label in " ".join(scr.split()) and lines(scr) == [K_LINE, U_LINE]
        assert label in ssim and {len(line) for line in ssim.splitlines()} == {200}
        assert len(read_arrivals(ssim.encode(), "LGA", date(2027, 6, 1)).arrivals) == 1


def run_exactly(hall, seconds):
    """Exact clearing runs for so long, and then the site stops."""
    stopping, job = threading.Event(), hall.site.jobs.clearing(hall.id)
    seconds_left = partial(hall.site.jobs.request, job.id)
    before = seconds_left()
    thread = threading.Thread(target=Runner(hall.site, stopping, clearing=True).step)
    thread.start()
    try:
        wait_for("the first report", lambda: seconds_left() != before)
        expected = max(0, seconds_left() - seconds)
        hall.harness.clock.skip(seconds)
        wait_for("the time to be counted", lambda: seconds_left() <= expected)
    finally:
        stopping.set()
        thread.join()
    return seconds_left()


def test_exact_clearing_has_all_its_time_however_long_the_site_was_down(harness, monkeypatch):
    do_jobs_with(monkeypatch, "clearing", "clear_only_to_a_gap")
    hall = Hall(harness, rules=WITH_FALLBACK).to_clearing()
    harness.clock.skip(5000)
    assert 0 < run_exactly(hall, 300) <= 300
    harness.clock.skip(5000)
    assert run_exactly(hall, 300) == 0 and hall.state.outcome is None
    assert hall.run_clearing().state.outcome.bounds.gap == 7


def test_an_exact_clearing_that_failed_says_so_and_waits_for_the_gap(harness, monkeypatch):
    hall, desk = Hall(harness, rules=WITH_FALLBACK).to_clearing(), Regulator(harness)
    with monkeypatch.context() as patch:
        do_jobs_with(patch, "clearing", "crash")
        hall.run_clearing()
    text = desk.read(hall.id)
    assert "Clearing has stopped" in text and "it starts by itself to the gap" in text
    assert hall.run_clearing().state.outcome is None
    harness.clock.skip(600)
    assert hall.run_clearing().state.outcome.bounds.gap == 7


@pytest.mark.parametrize("outage", [0, 5000])
def test_a_retry_in_time_still_gives_the_exact_result(harness, monkeypatch, outage):
    hall = Hall(harness, rules=WITH_FALLBACK).to_clearing()
    harness.clock.skip(outage)
    with monkeypatch.context() as patch:
        do_jobs_with(patch, "clearing", "crash")
        hall.run_clearing()
    assert hall.regulator.post("/clearing/retry").status_code == 200
    assert hall.run_clearing().state.outcome.bounds is None


@pytest.mark.parametrize("status", ["waiting", "open", "clearing"])
def test_a_gap_can_be_ordered_on_the_page_from_before_round_1(harness, status):
    desk, auction_id = Regulator(harness), harness.auction()
    play(harness, auction_id, has_status(status))
    desk.do(auction_id, "gap", gap="40", reason="It would not end.")
    play(harness, auction_id, has_status("published"))
    assert harness.state(auction_id).outcome.bounds.gap == 40


@pytest.mark.parametrize(
    ("gap", "share", "is_wide"),
    [("6", "0.51%", False), ("90", "7.7%", True), ("500000", "43,000%", True)],
)
def test_an_order_shows_the_gaps_share_of_the_bids_and_warns_of_a_wide_one(
    harness, gap, share, is_wide
):
    hall, desk = Hall(harness).to_clearing(), Regulator(harness)
    assert "winning before Stage III total 1,175." in desk.ask(hall.id, "gap").text
    text = desk.review(hall.id, "gap", gap=gap, reason="It would not end.").text
    assert f" {share} of the bids that were winning" in text
    assert ("a narrower gap cannot replace it" in text) == is_wide


def test_a_core_rule_is_not_said_to_be_met_exactly_within_a_gap(harness):
    hall, desk, exact = in_review(harness), Regulator(harness), harness.auction()
    harness.send(hall.id, commands.Publish())
    play(harness, exact, has_status("published"))
    caveat = "Within the gap, it is applied only to the offers that the clearing met."
    for auction_id in (hall.id, exact):
        public = desk.get(f"/auctions/{auction_id}/report").text
        for text in (public, desk.read(auction_id, "/result"), desk.read(auction_id, "/report")):
            assert "The least total in the core" in text
            assert (caveat in text) == (auction_id == hall.id)
        assert ("Cleared to a gap" in desk.read(auction_id, "/events")) == (auction_id == hall.id)
