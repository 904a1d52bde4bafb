"""From an airline's slot request to the reply, on the pages and in the API."""

import html
import io
import re
import threading
import zipfile
from dataclasses import replace
from datetime import date

import pytest

from airports.bundled import airport_file
from airports.schedules.reading import read_arrivals
from schedule_auction.auction import commands
from schedule_auction.model.lot import StatedLimit
from schedule_auction.model.rules import Airline
from schedule_auction.proxies.proxy import Proxy
from tests.site.parties import Caller, Hall
from webui.background.runner import Runner
from webui.planning import plans

REQUEST = b"""SCR
S27
05NOV
LGA
NQQ101 QQ102 29MAR29OCT 1234500 150320 BOS1805 1905ORD JJ
/ FA.17451820 /
NQQ201 QQ202 29MAR29OCT 1234500 18973H DEN2000 2100DEN JJ
NQQ301 QQ302 29MAR29OCT 1234500 076E75 YYZ2200 2300YYZ JJ
NRR1 RR2 29MAR29OCT 1234500 100221 ATL2000 2100ATL JJ
"""
TABLES = {
    "QQ": {"QQ101-BOS": {"14:00": 90_000}, "QQ201-DEN": {"16:00": 80_000}},
    "RR": {"RR1-ATL": {"16:00": 99_000}},
}
K_LINE = "KQQ101 QQ102 29MAR29OCT 1234500 150320 BOSBOS1805 1905ORDORD JJ"
U_LINE = "UQQ201 QQ202 29MAR29OCT 1234500 18973H DENDEN2000 2100DENDEN JJ"


class Sold:
    """Slot pairs at LaGuardia, with one right in each of five windows."""

    def __init__(self, harness, proxied=(), **changes):
        plan = plans.from_airport(airport_file("lga-pairs"), "")
        windows = ("13:30", "13:45", "14:00", "16:00", "18:00")
        slots = [s for s in plan.final_rules.slots if s.id in windows]
        rules = replace(
            plan.final_rules,
            slots=tuple(replace(slot, capacity=1) for slot in slots),
            airlines=tuple(map(Airline, TABLES)),
            format="turns",
            **changes,
        )
        self.harness, site = harness, harness.site
        user = harness.user("reg", "regulator")
        proxies = {airline: Proxy(airline, TABLES[airline], ()) for airline in proxied}
        setup = site.setups.create({}, user)
        self.id = site.setups.freeze(
            setup, 1, rules, plan.timetable, user, bool(proxied), proxies, plan.declaration
        )
        self.api = {"reg": Caller(harness, self.id, "reg")}
        self.api |= {a: Caller(harness, self.id, a.lower(), "airline", a) for a in TABLES}
        self.pages = {who: harness.client(who.lower()) for who in self.api}

    def url(self, who, path):
        base = "/regulator/auctions/{}" if who == "reg" else "/auctions/{}/airline"
        return base.format(self.id) + path

    def get(self, who, path):
        return self.pages[who].get(self.url(who, path))

    def post(self, who, path, **form):
        return self.pages[who].post(self.url(who, path), data=form)

    def to_review(self):
        while (state := self.harness.state(self.id)).status != "clearing":
            step = commands.Open if state.status == "waiting" else commands.Close
            self.harness.send(self.id, step(state.period))
            if (state.stage, state.status, state.rounds) == (1, "waiting", ()):
                for airline, table in TABLES.items():
                    self.harness.send(self.id, commands.SubmitTable(airline, 1, table))
        Runner(self.harness.site, threading.Event(), clearing=True).step()
        return self

    def publish(self):
        assert self.api["reg"].post("/publish").status_code == 200
        return self

    def form(self, who, path):
        """The table of details as a browser would post it."""
        page, form = self.get(who, path).text.partition("data-guards-edits")[2], {}
        for name, value in re.findall(r'<input [^>]*name="(\w+)" value="([^"]*)"', page):
            form.setdefault(name, []).append(html.unescape(value))
        return form

    def draft(self):
        terms = {"value": "90000", "shift_cost": "10", "max_shift": "60", "date": "2027-06-01"}
        return self.post("QQ", "/schedule", file=upload(REQUEST), **terms)


def upload(data):
    return io.BytesIO(data), "request.txt"


def lines(text):
    return re.findall("^[KU](?:QQ|RR).*", text, re.MULTILINE)


def test_a_request_becomes_a_draft_and_then_the_reply(open_site, database):
    sold = Sold(open_site(database))
    assert list(sold.draft().json["table"][0]["bids"]) == ["13:45", "14:00"]
    sold.to_review().publish()
    assert "need details of 2 flights" in sold.get("QQ", "/result").text
    assert "2 flights are filled in, but not sent" in sold.get("QQ", "/messages").text
    assert sold.get("QQ", "/messages.scr").status_code == 409
    assert "73H" not in sold.get("reg", "/messages/details?airline=QQ").text

    form = sold.form("QQ", "/messages")
    assert sold.post("QQ", "/messages", **form).status_code == 303
    assert sold.post("QQ", "/messages", **form).status_code == 303
    own = sold.get("QQ", "/messages.scr?airline=RR")
    assert lines(own.text) == [K_LINE, U_LINE]
    assert "incomplete" not in own.headers["Content-Disposition"] + own.text.lower()
    assert sold.get("reg", "/messages.scr?airline=QQ").text == own.text
    assert "73H" in sold.get("reg", "/messages/details?airline=QQ").text
    assert "SSIM needs block minutes in, block minutes out" in sold.get("QQ", "/messages").text

    everyone = sold.get("reg", "/messages.scr")
    assert "all-airlines-incomplete-scr.txt" in everyone.headers["Content-Disposition"]
    assert "ARE 1 CONFIRMED AND 0 REFUSED" in " ".join(everyone.text.split())
    assert "Needs aircraft, seats, service, departing flight" in sold.get("reg", "/messages").text
    with zipfile.ZipFile(io.BytesIO(sold.get("reg", "/messages.zip").data)) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            "1-qq-scr.txt": own.data
        }

    form = sold.form("QQ", "/messages") | {"arrival_block": [75, ""], "departure_block": [150, ""]}
    assert sold.post("QQ", "/messages", **form).status_code == 303
    (won,) = read_arrivals(sold.get("reg", "/messages.ssim").data, "LGA", date(2027, 6, 1)).arrivals
    assert (won.flight, won.time, won.onward.flight) == ("101", "14:05", "102")
    assert "need details" not in sold.get("QQ", "/result").text


def test_the_api_takes_details_and_gives_each_party_its_messages(harness):
    sold = Sold(harness).to_review()
    qq, rr, regulator = (sold.api[who] for who in ("QQ", "RR", "reg"))
    given = {"id": "RR1-ATL", "arrival": "rr 1", "origin": "ATL", "aircraft": "221", "seats": 0}
    given |= {"service": "F", "departure": "RR2", "destination": "MEM"}
    refused = rr.put("/flight-details", version=0, flights=[given | {"aircraft": "A220"}])
    assert refused.json["problems"][0]["place"] == "flight 'RR1-ATL', aircraft"
    refused = rr.put("/flight-details", version=0, flights=[given | {"id": "QQ101-BOS"}])
    assert "not in the airline's bid table" in refused.json["message"]
    saved = rr.put("/flight-details", version=0, flights=[given]).json
    assert (saved["version"], saved["flights"][0]["arrival"]) == (1, "RR1")
    assert rr.put("/flight-details", version=5, flights=[]).json["error"] == "conflict"

    # In review the regulator knows the result, and an airline must not.
    assert {caller.get("/messages").status_code for caller in sold.api.values()} == {409}
    assert sold.get("reg", "/messages/details?airline=RR").status_code == 409
    assert "Won" not in sold.get("RR", "/messages").text
    sold.publish()
    line = "KRR001 RR002 29MAR29OCT 1234500 000221 ATLATL2000 2100MEMMEM FF"
    assert lines(rr.get("/messages").json["scr"]) == lines(regulator.get("/messages").json["scr"])
    assert lines(rr.get("/messages").json["scr"]) == [line]
    (own,) = qq.get("/messages").json["airlines"]
    assert (own["airline"], own["scr"], len(own["incomplete"])) == ("QQ", "", 2)
    assert len(regulator.get("/messages").json["airlines"]) == 2


def test_a_refused_table_keeps_what_was_typed(harness):
    sold = Sold(harness).to_review().publish()
    form = sold.form("QQ", "/messages")
    assert form["arrival"] == ["QQ101", "QQ201"]
    refused = sold.post("QQ", "/messages", **form | {"aircraft": ["320", "<b>A321"]})
    assert refused.status_code == 422
    assert "QQ201-DEN, aircraft: '<b>A321' is not an IATA type" in html.unescape(refused.text)
    assert 'value="320"' in refused.text and "<b>A" not in refused.text
    assert sold.post("QQ", "/messages", **form | {"seats": ["1"]}).status_code == 422

    first = form | {"seats": ["", "99"], "common_seats": "150"}
    assert sold.post("QQ", "/messages", **first).status_code == 303
    assert sold.form("QQ", "/messages")["seats"] == ["150", "99"]
    late = sold.post("QQ", "/messages", **form | {"seats": ["7", "8"]})
    assert late.status_code == 409
    assert 'value="7"' in late.text and 'name="version" value="1"' in late.text


def test_an_upload_fills_in_the_page_and_a_broken_one_names_its_line(harness):
    sold = Sold(harness).to_review().publish()
    broken = sold.post("QQ", "/messages/schedule", schedule_file=upload(REQUEST[:60]))
    assert (broken.status_code, "Line 5" in broken.text) == (422, True)
    others = REQUEST.replace(b"QQ", b"ZZ")
    assert sold.post("QQ", "/messages/schedule", schedule_file=upload(others)).status_code == 422
    moved = REQUEST.replace(b"DEN2000", b"SLC2000")
    assert sold.post("QQ", "/messages/schedule", schedule_file=upload(moved)).status_code == 303
    form = sold.form("QQ", "/messages")
    assert (form["origin"], form["departure"]) == (["BOS", "SLC"], ["QQ102", "QQ202"])
    # What the airline then takes out stays out.
    sold.post("QQ", "/messages", **form | {"arrival_time": ["", ""]})
    assert sold.form("QQ", "/messages")["arrival_time"] == ["", ""]


def test_the_regulator_gives_details_only_for_a_mocks_proxies(harness):
    sold = Sold(harness, proxied=["RR"]).to_review().publish()
    assert sold.get("reg", "/messages.scr").status_code == 409
    assert sold.post("reg", "/messages/proxies", common_seats="many").status_code == 422
    assert sold.post("reg", "/messages/proxies", schedule_file=upload(REQUEST)).status_code == 303
    text = sold.get("reg", "/messages.scr").text
    assert lines(text) == ["KRR001 RR002 29MAR29OCT 1234500 100221 ATLATL2000 2100ATLATL JJ"]
    assert "SI MOCK AUCTION" in text

    path = "/messages/details?airline=RR"
    form = sold.form("reg", path) | {"arrival_block": 120, "departure_block": 130}
    assert sold.post("reg", path, **form).status_code == 303
    assert "MOCK AWARDS LGA INCOMPLETE" in sold.get("reg", "/messages.ssim").text
    theirs = form | {"flight": "QQ101-BOS", "version": 0}
    assert sold.post("reg", "/messages/details?airline=QQ", **theirs).status_code == 409
    assert sold.api["QQ"].get("/flight-details").json["version"] == 0


def test_the_regulator_is_told_where_the_times_confirmed_pass_a_limit(harness):
    lot = plans.from_airport(airport_file("lga-pairs"), "").final_rules.lot
    limit = StatedLimit("arrivals", 0, 5)
    sold = Sold(harness, lot=replace(lot, limits=(limit,))).to_review().publish()
    assert "times crowd" not in sold.get("reg", "/messages").text
    sold.post("QQ", "/messages/schedule", schedule_file=upload(REQUEST))
    sold.post("QQ", "/messages", **sold.form("QQ", "/messages"))
    assert "from 14:05 to 14:10 break the limit" in sold.get("reg", "/messages").text


def test_an_excluded_airline_has_no_message(harness):
    sold = Sold(harness).to_review()
    assert sold.api["reg"].post("/exclude", airline="RR", reason="No deposit.").status_code == 200
    sold.to_review().publish()
    assert [a["airline"] for a in sold.api["reg"].get("/messages").json["airlines"]] == ["QQ"]
    assert "No flight needs a message" in sold.get("RR", "/messages").text


def test_an_auction_frozen_before_rules_had_a_lot_takes_its_airports(harness):
    sold = Sold(harness, lot=None).to_review().publish()
    sold.post("QQ", "/messages/schedule", schedule_file=upload(REQUEST))
    sold.post("QQ", "/messages", **sold.form("QQ", "/messages"))
    assert lines(sold.get("QQ", "/messages.scr").text) == [K_LINE, U_LINE]


@pytest.mark.parametrize("who", ["x", "reg"])
def test_an_auction_from_a_book_says_why_it_has_no_messages(harness, who):
    hall = Hall(harness)
    path = f"/regulator/auctions/{hall.id}" if who == "reg" else f"/auctions/{hall.id}/airline"
    assert "not set up from an airport" in harness.client(who).get(f"{path}/messages").text
    assert "not set up from an airport" in hall.x.get("/messages").json["message"]
