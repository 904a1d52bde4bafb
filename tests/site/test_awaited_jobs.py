"""Closes and clearings follow the auction's state, in every process."""

import threading
from dataclasses import replace

import pytest

from benchmarks.servers import wait_for
from schedule_auction.auction import commands
from schedule_auction.auction.chain import SYSTEM
from schedule_auction.clearing.clear import clear
from schedule_auction.proxies.proxy import proxies_of
from schedule_auction.simulation.replay import example_rules
from tests.site.parties import BOOK, Hall
from tests.site.test_jobs import do_jobs_with
from tests.site.test_lists_and_values import in_lists
from webui.background import runner
from webui.background.pace import move_mocks_on
from webui.background.proxies import Proxies
from webui.background.runner import Runner, record_result
from webui.services import jobs
from webui.storage import ledger


def closing(harness):
    hall = in_lists(harness)
    for airline in BOOK.bidder:
        hall.let_bid(airline)
    return hall.step(commands.Close)


def claim(site):
    return site.jobs.claim(clearing=True)


@pytest.fixture
def endless_when_exact(monkeypatch):
    do_jobs_with(monkeypatch, "clearing", "clear_only_to_a_gap")


@pytest.mark.usefixtures("endless_when_exact")
def test_a_close_does_not_wait_for_another_auctions_clearing(harness):
    hall, slow = closing(harness), harness.auction()
    turns = hall.site.auctions.current(hall.id).list_turns().turns
    while not harness.state(slow).bidding_has_ended:
        state = harness.state(slow)
        harness.send(
            slow, (commands.Close if state.status == "open" else commands.Open)(state.period)
        )
    for party in (hall.x, hall.regulator):
        assert party.get("/status").json["closing"]["status"] == "queued"
    close, stopping = claim(hall.site), threading.Event()
    awaited = Runner(hall.site, stopping, clearing=True)
    try:
        awaited.start_all()
        wait_for("the clearing", lambda: hall.site.jobs.clearing(slow).progress == "exact")
        hall.site.jobs.report(close, status="queued")
        awaited.start_all()
        wait_for("the close", lambda: hall.state.status == "waiting")
        assert hall.site.jobs.clearing(slow).status == "running"
    finally:
        stopping.set()
        awaited.join(60)
    with hall.site.database.read() as connection:
        (link,) = ledger.links_of(connection, hall.id, hall.state.length, hall.state.length)
    assert turns.acceptances and (link.event, link.actor) == (turns, SYSTEM)
    assert hall.x.get("/status").json["closing"] is None


def test_a_dead_processs_close_is_taken_over_and_recorded_once(open_site, database):
    hall, other = closing(open_site(database)), open_site(database)
    first, turns = claim(hall.site), hall.site.auctions.current(hall.id).list_turns()
    assert claim(other.site) is None
    other.clock.skip(jobs.CLOSING_LEASE.total_seconds() + 1)
    second = claim(other.site)
    record_result(hall.site, first, turns, SYSTEM)
    assert hall.state.status == "closing"
    record_result(other.site, second, turns, SYSTEM)
    assert len(hall.state.list_rounds) == 1


def test_a_close_that_fails_is_tried_again(harness, monkeypatch):
    do_jobs_with(monkeypatch, "closing", "crash")
    hall = closing(harness).run_clearing()
    assert "a fault in the program" in hall.x.get("/status").json["closing"]["error"]
    assert claim(hall.site) is None
    harness.clock.skip(61)
    assert claim(hall.site).kind == "closing"


@pytest.mark.parametrize(
    ("remedy", "due"),
    [
        (commands.Exclude("Y", "It defaulted."), "clearing"),
        (commands.OrderGap(5, "It is too slow."), "clearing"),
        (commands.Rewind(1, "A typing error."), None),
        (commands.Abandon("A court's order."), None),
    ],
)
def test_a_remedy_drops_a_running_clearing_with_its_checkpoint_and_result(harness, remedy, due):
    hall = Hall(harness).to_clearing()
    stale, outcome = claim(hall.site), clear(hall.state.sealed_book())
    assert hall.site.jobs.report(stale, checkpoint=b"of the old bids")
    harness.send(hall.id, remedy)
    record_result(hall.site, stale, commands.RecordOutcome(outcome, 1), runner.ACTOR)
    assert hall.state.outcome is None
    fresh = claim(hall.site)
    assert (fresh and fresh.kind) == due
    assert not (fresh and hall.site.jobs.checkpoint(fresh.id))


def test_an_exclusion_takes_the_turns_again_and_drops_a_comparison_of_the_old_bids(harness):
    hall = closing(harness)
    stale = claim(hall.site)
    hall.site.jobs.submit("comparison", "Old", None, hall.site.accounts.named("reg"), hall.id)
    harness.send(hall.id, commands.Exclude("Y", "It withdrew."))
    assert not hall.site.jobs.report(stale)
    assert claim(hall.site).kind == "closing"
    assert hall.site.jobs.listed("comparison", hall.id) == []


def test_every_process_follows_a_rewind_and_void_bids_return_as_drafts(open_site, database):
    hall, other = closing(open_site(database)), open_site(database)
    listed = hall.state.submitted_lists["X"]
    assert other.state(hall.id) == hall.state
    other.send(hall.id, commands.Rewind(hall.state.period, "Closed by mistake."))
    assert hall.state == other.state(hall.id) == open_site(database).state(hall.id)
    assert (hall.state.status, hall.state.submitted_lists, claim(hall.site)) == (
        "waiting",
        {},
        None,
    )
    seat = hall.site.auctions.enter(hall.id, hall.site.accounts.named("x"))
    assert hall.site.drafts.read(seat, "packages").content == listed
    lines = hall.x.get("/receipts").json["receipts"]
    assert [(r["stage"], r["round"], r["fate"]) for r in lines] == [
        (1, 1, "counted"),
        (2, 1, "voided"),
    ]


@pytest.mark.usefixtures("endless_when_exact")
def test_exact_clearing_has_its_time_and_then_gives_way_to_the_gap(harness):
    rules = replace(example_rules(), exact_seconds=600, fallback_gap=7)
    hall = Hall(harness, rules=rules).to_clearing()
    exact = threading.Thread(target=hall.run_clearing)
    exact.start()
    try:
        wait_for("exact clearing", lambda: hall.site.jobs.clearing(hall.id).progress == "exact")
    finally:
        harness.clock.skip(600)
        exact.join()
    assert hall.run_clearing().state.outcome.bounds.gap == 7


@pytest.mark.usefixtures("endless_when_exact")
def test_an_ordered_gap_applies_at_once(harness):
    hall = Hall(harness).to_clearing()
    harness.send(hall.id, commands.OrderGap(5, "It is too slow."))
    assert hall.run_clearing().state.outcome.bounds.gap == 5


def test_a_brisk_mock_plays_lists_and_waits_for_the_regulator_after_a_rewind(harness):
    rules = replace(example_rules(), format="lists", increment=25)
    hall, proxies = Hall(harness, rules=rules, proxies=proxies_of(BOOK)), Proxies(harness.site)
    hall.site.auctions.set_brisk(
        hall.site.auctions.enter(hall.id, hall.site.accounts.named("reg")), True
    )
    for _ in range(60):
        move_mocks_on(hall.site)
        proxies.step()
        harness.finish_closes()
    assert hall.state.list_rounds and hall.state.status == "clearing"
    harness.send(hall.id, commands.Rewind(2, "Once more."))
    move_mocks_on(hall.site)
    assert hall.state.status == "waiting"
