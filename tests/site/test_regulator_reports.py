"""The final report and the public one, and a result that is not exact."""

import csv
import io
import re
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest

from airports.bundled import airport_file
from schedule_auction.auction import commands
from schedule_auction.auction.chain import SYSTEM
from schedule_auction.audit.verify import verify
from schedule_auction.model.rules import Airline, Timetable
from schedule_auction.proxies.proxy import Proxy
from schedule_auction.simulation.replay import example_rules
from tests.site.harness import Harness
from tests.site.parties import BOOK, Caller
from tests.site.regulator_desk import Page, Regulator, has_status, home, in_round, play
from webui.planning import plans


@pytest.fixture(scope="module")
def harness(tmp_path_factory):
    """One site for the module, so that the troubled auction is played once."""
    with closing(Harness(tmp_path_factory.mktemp("site"))) as shared:
        yield shared


@pytest.fixture(scope="module")
def planner(harness):
    harness.user("planner", "airline", "W")
    return harness.client("planner")


@pytest.fixture(scope="module")
def troubled(harness):
    """A published auction in which one of everything went wrong."""
    desk = Regulator(harness)
    auction_id = harness.auction(
        replace(example_rules(), waivers=1), Timetable(600, None, None, 60)
    )
    desk.do(auction_id, "limit", airline="V", amount="777,777", reason="Its deposit.")
    play(harness, auction_id, in_round(2))
    desk.do(auction_id, "pause", reason="A <b>fire</b> drill.")
    desk.do(auction_id, "resume")
    desk.do(auction_id, "extend", extension="5", reason="A line was down.")
    harness.clock.skip(30)
    began = harness.clock.now() - timedelta(seconds=20)
    harness.send(auction_id, commands.ReportOutage(began), SYSTEM)
    for airline in "VWXY":
        harness.send(auction_id, commands.SubmitTable(airline, 2, BOOK.tables[airline]))
    play(harness, auction_id, has_status("review"))
    third = next(p for p in harness.state(auction_id).periods if p.airline == "Z")
    desk.do(auction_id, "rewind", period=str(third.number), reason="A turn was ended by mistake.")
    desk.do(auction_id, "exclude", airline="Y", reason="It defaulted.")
    play(harness, auction_id, has_status("published"))
    desk.submit(desk.get(f"{home(auction_id)}/notice"), text="All have paid.")
    return auction_id


def interventions_in(text):
    return text.partition("waivers and remedies")[2].partition("Later notices")[0]


def test_the_report_lists_every_intervention_in_order_with_its_author_and_reason(desk, troubled):
    listed = interventions_in(desk.read(troubled, "/report"))
    expected = (
        "by regulator Bidding limit of V set to 777,777. Reason: Its deposit.",
        r"Stage I, round 2 · by regulator Pause until [^.]*\. Reason: A <b>fire</b> drill.",
        r"by regulator Extension from [^.]*\. Reason: A line was down.",
        "by the system Outage since",
        "Early close",
        "Stage I, round 2 · by the system Waiver spent by Z",
        "Rewind to just before Stage II, round 1, the turn of Z. Later bids became void. "
        "Bidding had ended, .* Reason: A turn was ended by mistake.",
        "Exclusion of Y. All its bids became void. Reason: It defaulted.",
    )
    assert re.search(".*".join(expected), listed), listed
    # A break's deadline is the system's, and no extension.
    assert listed.count("Extension") == 1


def test_the_public_report_has_the_same_events_and_no_bid_limit_or_rivals_move(
    desk, harness, planner, troubled
):
    public, private = (
        Page(planner.get(f"/auctions/{troubled}/report")),
        desk.read(troubled, "/report"),
    )
    numbers = [re.findall(r"Event (\d+)", interventions_in(t)) for t in (public.text, private)]
    assert numbers[0] == numbers[1][1:]
    assert re.findall(r"\b[V-Z]\b", interventions_in(public.text)) == ["Y"]
    outcome = harness.state(troubled).outcome
    for secret in (777_777, outcome.value, int(outcome.revenue), outcome.awards["X"].bid):
        assert f" {secret:,}" in private
        assert f" {secret:,} " not in public.text
    assert "All have paid." in public.text
    assert verify(desk.client.get(f"{home(troubled)}/record.json").data).hash in public.text


def test_a_turn_that_was_ended_before_its_deadline_is_an_early_close(desk, harness):
    auction_id = harness.auction(timetable=Timetable(turn_seconds=600))
    play(harness, auction_id, in_round(1, stage=2))
    first, second = harness.state(auction_id).queue[:2]
    harness.send(auction_id, commands.PassTurn(first, harness.state(auction_id).period))
    desk.confirm(desk.ask(auction_id, "close"))
    desk.do(auction_id, "abandon", reason="A capacity was wrong.")
    listed = interventions_in(desk.read(auction_id, "/report"))
    assert f"the turn of {second} · by regulator Early close." in listed
    assert listed.count("Early close") == 1


def test_an_abandoned_auction_has_both_reports(desk, harness, planner):
    auction_id = harness.auction()
    assert planner.get(f"/auctions/{auction_id}/report").status_code == 409
    desk.do(auction_id, "abandon", reason="A capacity was wrong.")
    public = Page(planner.get(f"/auctions/{auction_id}/report")).text
    for text in (public, desk.read(auction_id, "/report")):
        assert "abandoned, and has no result A capacity was wrong." in text


def test_a_refused_notice_keeps_its_text(desk, troubled):
    page = desk.submit(desk.get(f"{home(troubled)}/notice"), text="x" * 4001)
    assert (page.status, page.marked, len(page.fields["text"])) == (422, ["text"], 4001)


def test_the_review_gives_the_command_that_accepts_its_record(desk, harness):
    auction_id = harness.auction()
    play(harness, auction_id, has_status("review"))
    command = r"verify RECORD --unpublished --hash (\S+) --key (\S+)"
    final_hash, key = re.search(command, desk.read(auction_id, "/result")).groups()
    record = desk.client.get(f"{home(auction_id)}/record.json").data
    assert verify(record, (), final_hash, public_key=key, unpublished=True).valid


def test_a_result_to_a_gap_is_labelled_wherever_it_appears(desk, harness, planner):
    auction_id = harness.auction()
    play(harness, auction_id, has_status("clearing"))
    desk.do(auction_id, "gap", gap="40", reason="It would not end.")
    play(harness, auction_id, has_status("review"))
    outcome, label = harness.state(auction_id).outcome, "Not exact: cleared to a gap of 40"
    for path in ("", "/result", "/do/publish", "/report"):
        text = desk.read(auction_id, path)
        assert f"{label} It is proved that no allocation is better" in text
        assert "Proved the best" not in text
    answer = Caller(harness, auction_id, "regulator").get("/regulator").json["outcome"]
    assert (answer["proved"], answer["bounds"]["value"]) == (False, str(outcome.bounds.value))
    for part in ("awards", "bills"):
        file = desk.client.get(f"{home(auction_id)}/{part}.csv")
        rows = list(csv.DictReader(io.StringIO(file.data.decode("utf-8-sig"))))
        assert {row["Not exact: cleared to a gap of"] for row in rows} == {"40"}
    bounds = {row["Airline"]: int(row["VCG payment at most"]) for row in rows}
    assert bounds == outcome.bounds.vcg
    harness.send(auction_id, commands.Publish())
    assert label in planner.get(f"/auctions/{auction_id}/report").text


def test_an_exact_result_has_no_such_label(desk, harness, troubled):
    assert "Not exact" not in desk.read(troubled, "/report")
    assert Caller(harness, troubled, "regulator").get("/regulator").json["outcome"]["proved"]


def test_slot_pairs_are_stated_in_the_reports_and_the_awards(desk, harness, planner):
    rules = plans.from_airport(airport_file("lga-pairs"), "").final_rules
    slot = rules.slots[0]
    auction_id = harness.auction(replace(rules, airlines=(*rules.airlines, Airline("W"))))
    proxies = {"W": Proxy("W", {"W1": {slot.id: slot.reserve + rules.increment}})}
    play(harness, auction_id, has_status("published"), proxies)
    take_off = rules.lot.take_off(slot)
    public = Page(planner.get(f"/auctions/{auction_id}/report")).text
    private = desk.read(auction_id, "/report")
    assert all(f"{slot.id} take-off {take_off}" in text for text in (public, private))
    assert ("Held by" in private, "Held by" in public) == (True, False)
    awards = desk.client.get(f"{home(auction_id)}/awards.csv").data.decode("utf-8-sig")
    assert [row["Take-off"] for row in csv.DictReader(io.StringIO(awards))] == [take_off]
