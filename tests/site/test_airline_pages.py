import io
import json
from dataclasses import replace

import pytest

from airports.airport_toml import parse_airport
from airports.bundled import airport_file
from airports.rights import slots_on_sale
from airports.schedules.reading import sample_schedule
from schedule_auction.auction import commands, views
from schedule_auction.clearing.clear import clear
from schedule_auction.model.book import Package
from schedule_auction.model.rules import Airline, Rules, Timetable
from schedule_auction.simulation.replay import example_book, example_rules
from webui.pages.airline.next_step import next_step
from webui.services.drafts import Instructions

JSON = {"Accept": "application/json"}
TERMS = {"date": "2027-06-01", "value": "100", "shift_cost": "1", "max_shift": "30"}


class Visitor:
    def __init__(self, harness, auction_id, airline="X"):
        self.harness, self.id = harness, auction_id
        self.user = harness.user("dana", "airline", airline)
        self.client, self.root = harness.client("dana"), f"/auctions/{auction_id}/airline/"

    def get(self, page):
        return self.client.get(self.root + page)

    def post(self, page, file=None, **form):
        files = {"file": (io.BytesIO(file), "file")} if file else {}
        return self.client.post(self.root + page, data=form | files, headers=JSON)

    def step(self, kind):
        self.harness.send(self.id, kind(self.harness.state(self.id).period))

    def bid_until_the_result(self):
        self.step(commands.Open)
        for bidder in example_book().bidders:
            self.harness.send(self.id, commands.SubmitTable(bidder.id, 1, bidder.table))
        while not (state := self.harness.state(self.id)).bidding_has_ended:
            yield state
            self.step(commands.Close if state.status == "open" else commands.Open)
        outcome = clear(state.sealed_book(), state.rules.payment_rule)
        for command in (commands.RecordOutcome(outcome), commands.Publish()):
            yield self.harness.state(self.id)
            self.harness.send(self.id, command)


@pytest.fixture
def x(harness):
    return Visitor(harness, harness.auction())


def test_the_way_in_leads_to_the_stage_and_the_next_step_warns_only_when_a_bid_is_due(x):
    pages = []
    for state in x.bid_until_the_result():
        view = views.airline_view(state, "X")
        is_due = view.task not in ("wait", "cannot_bid") and not view.has_submitted
        assert (next_step(view, by_proxy=False).tone == "warn") == is_due
        pages.append(x.get("").location.removeprefix(x.root))
        assert "Your bill" not in x.get(pages[-1]).text
    assert list(dict.fromkeys(pages)) == ["table", "packages", "sealed", "result"]
    assert x.get("proxy").location == x.root


@pytest.mark.parametrize("rule", ["equitable", "zero-start", "pay-as-bid", "vcg"])
def test_the_lines_of_a_bill_add_up_to_it(harness, rule):
    rules = example_rules()
    slots = tuple(replace(slot, reserve=20) for slot in rules.slots)
    x = Visitor(harness, harness.auction(replace(rules, slots=slots, payment_rule=rule)))
    list(x.bid_until_the_result())
    working = x.get("result").text.split('class="working"')[1].split("</dl>")[0]
    *lines, total = (int(part.split("</dd>")[0].strip("+ ")) for part in working.split("<dd>")[1:])
    assert len(lines) > 1
    assert sum(lines) == total == harness.state(x.id).outcome.awards["X"].payment


def test_a_changed_receipt_or_another_file_is_not_found_in_the_record(x):
    list(x.bid_until_the_result())
    api = f"/api/v1/auctions/{x.id}/receipts"
    number = x.client.get(api).json["receipts"][0]["number"]
    receipt = x.client.get(f"{api}/{number}").json
    assert "This bid was counted" in x.post("receipts", json.dumps(receipt).encode()).text
    receipt["event"]["table"]["X1"]["13:30"] += 1
    assert "not in the record" in x.post("receipts", json.dumps(receipt).encode()).text
    for other in (b"[1]", b"\xff\x00 no", None):
        assert x.post("receipts", other).status_code == 422


def test_amounts_are_read_together_and_each_fault_is_its_own(x):
    def read(texts, mark):
        return x.client.post(x.root + "amounts", json={"texts": texts, "mark": mark}, headers=JSON)

    doubtful, wrong = read(["1,200", "1.5"], ",").json["readings"][0], read(["-4"], ".")
    assert doubtful["ambiguous"] and "could mean" in doubtful["fault"]
    assert wrong.json["readings"] == [{"fault": "'-4' is negative", "ambiguous": False}]
    assert read(["1,200", "1,000,000"], None).json["readings"][0] == {"amount": "1200"}
    assert read(["9,000"], None).json["readings"] == [{"amount": "9000"}]
    assert read([1], None).status_code == 422


@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_each_draft_downloads_and_uploads_again_unchanged(x, kind):
    site, api = x.harness.site, f"/api/v1/auctions/{x.id}"
    table = {"=1+1": {"13:00": 1200}, "B": {"13:15": 7}}
    packages = (Package("X", {"=1+1": "13:00", "B": "13:15"}, 1500, "g", "bank"),)
    maxima = Instructions({"B": {"14:00": 9}})
    for name, content in ("table", table), ("packages", packages), ("proxy", maxima):
        site.drafts.save(site.auctions.enter(x.id, x.user), name, content, 0)
    for part, draft, reader in (
        ("table", "table", "table"),
        ("maxima", "proxy", "table"),
        ("packages", "packages", "packages"),
    ):
        file = (io.BytesIO(x.get(f"drafts/{part}.{kind}").data), "file")
        preview = x.client.post(f"{api}/uploads/{reader}", data={"file": file}).json
        assert preview[reader] == x.client.get(f"{api}/drafts/{draft}").json[part]


def test_every_fault_in_a_schedules_terms_is_named(x):
    answer = x.post("schedule", b"x", date="June", value="1.200", max_shift="-1")
    places = [problem["place"] for problem in answer.json["problems"]]
    assert places == ["the day", "the value of a flight", "the longest shift"]
    assert x.post("schedule", **TERMS).json["message"] == "choose a schedule's file"


def test_flights_in_historic_slots_are_left_out_at_an_airport(harness):
    text = airport_file("lga").decode()
    airport, setups = parse_airport(text.encode()), harness.site.setups
    slots = slots_on_sale(airport, ["DL"])
    rules = Rules("LGA", slots, (Airline("DL"),), 1, "seed", airport.currency)
    regulator = harness.user("reg", "regulator")
    setup = setups.read(setups.create({"name": "LGA"}, regulator))
    auction_id = setups.freeze(setup.id, setup.version, rules, Timetable(), regulator, airport=text)
    terms = TERMS | {"value": "900000"}
    preview = Visitor(harness, auction_id, "DL").post("schedule", sample_schedule(), **terms).json
    assert preview["table"] and all(flight["id"].startswith("DL") for flight in preview["table"])
    assert any("historic slot" in note for note in preview["notes"])
