"""Every version opens what the earlier ones wrote.

Never remake these files: when a test here fails, the product needs a migration. A later format gets
a folder of its own. Each site has a published auction (1), whose record is beside it, another in
mid-bidding (2), two set-ups and one analysis of each kind. `kept.json` is what its users took away.

Format 1 has the ten-slot auction in turns. Format 2 sells slot pairs in lists, with signatures, and
its first auction has a limit, a waiver, an outage, a rewind, an exclusion, a gap and a notice. It
also has an abandoned mock (3), another site's auction (4), and a close that failed (5).
"""

import json
import threading
from contextlib import closing
from datetime import UTC, datetime

import pyotp
import pytest
from pydantic_core import to_jsonable_python

from schedule_auction.auction.clock import OUTAGE_PAUSE
from schedule_auction.audit.verify import verify
from tests.site.harness import Harness
from tests.site.parties import Caller
from tests.site.regulator_desk import Page
from tests.site.stored import FIXTURES, rows_of, stored_site
from webui.background.proxies import Proxies
from webui.background.runner import Runner
from webui.background.timekeeper import Timekeeper
from webui.planning.plans import Plan
from webui.services import drafts, log


class Format:
    """`pages` are the regulator's, beyond those of the first two auctions."""

    def __init__(self, number, revenue, pages):
        self.number, self.revenue, self.pages = number, revenue, pages
        folder = FIXTURES / f"format-{number}"
        self.kept = json.loads((folder / "kept.json").read_bytes())
        self.record = (folder / "record.json").read_bytes()
        self.token = {"Authorization": f"Bearer {self.kept['token']}"}
        self.final_view = self.kept["answers"]["/api/v1/auctions/1/airline"]

    def open(self, folder, database=None):
        return closing(Harness(folder, stored_site(self.number, folder, database)))

    def verdict(self, record, auction_id, *new_receipts, **expected):
        receipts = (*self.kept["receipts"][str(auction_id)], *new_receipts)
        return verify(record, [json.dumps(receipt).encode() for receipt in receipts], **expected)


def _pages(setups, **analyses):
    parts = ("", "/slots", "/airlines", "/terms")
    pages = [f"/regulator/setups/{number}{part}" for number in setups for part in parts]
    return pages + [f"/analysis/{kind}/{number}" for kind, number in analyses.items()]


FIRST = Format(
    1, "1,072", _pages((1, 2), comparisons=2, airports=3, schedules=4, books=5, studies=6)
)
SECOND = Format(
    2,
    "700",
    _pages((5, 6), airports=7, schedules=8, books=9, studies=10, comparisons=11)
    + [f"/regulator/auctions/{n}{part}" for n in (3, 4, 5) for part in ("", "/events")]
    + [f"/regulator/auctions/1/{part}" for part in ("lists", "result", "messages")],
)
each_format = pytest.mark.parametrize("stored", [FIRST, SECOND], ids=["format 1", "format 2"])
second_format = pytest.mark.parametrize("stored", [SECOND], ids=["format 2"])


@pytest.fixture
def harness(stored, tmp_path):
    with stored.open(tmp_path) as opened:
        yield opened


def as_far_as(found, kept):
    """`found`, less any keys that later versions have added."""
    if isinstance(found, dict) and isinstance(kept, dict):
        return {key: as_far_as(found[key], kept[key]) for key in kept if key in found}
    if isinstance(found, list) and isinstance(kept, list) and len(found) == len(kept):
        return list(map(as_far_as, found, kept))
    return found


def assert_holds(found, row, *columns, as_json=()):
    """What today's code has `found` agrees with the stored `row` in those columns."""
    kept = {name: getattr(row, name) for name in columns}
    kept |= {name: at.replace(tzinfo=UTC) for name, at in kept.items() if isinstance(at, datetime)}
    kept |= {name: json.loads(getattr(row, name) or "null") for name in as_json}
    kept = to_jsonable_python(kept)
    assert as_far_as(to_jsonable_python(found), kept) == kept


def wind_clock(harness, seconds):
    """To that long after the second format's site was stored."""
    since = harness.clock.now() - datetime.fromisoformat(SECOND.kept["stored_at"])
    harness.clock.skip(seconds - since.total_seconds())


def play_to_the_end(harness, auction_id):
    """Nobody bids any more but the proxies. It gives the record."""
    regulator = Caller(harness, auction_id, "reg")
    for _ in range(30):
        status = regulator.get("/status").json["status"]
        if status == "review":
            break
        if status in ("closing", "clearing"):
            Runner(harness.site, threading.Event(), clearing=True).step()
        else:
            Proxies(harness.site).step()
            regulator.now("/open" if status == "waiting" else "/close")
    assert regulator.post("/publish").status_code == 200
    return regulator.get("/record").data


@each_format
def test_an_old_token_reads_the_same_views_drafts_and_receipts(stored, database, tmp_path):
    with stored.open(tmp_path, database) as harness:
        client, kept = harness.app.test_client(), stored.kept

        def get(path):
            return client.get(path, headers=stored.token).json

        answers = {path: get(path) for path in kept["answers"]}
        assert as_far_as(answers, kept["answers"]) == kept["answers"]
        for auction_id, receipts in kept["receipts"].items():
            base = f"/api/v1/auctions/{auction_id}/receipts"
            assert [get(f"{base}/{line['number']}") for line in get(base)["receipts"]] == receipts
        for receipt in kept["receipts"]["1"]:
            path = "/api/v1/auctions/1/receipts/check"
            assert client.post(path, json=receipt, headers=stored.token).json["included"]


@each_format
def test_an_old_password_and_its_codes_sign_in(stored, harness):
    harness.clock.skip(10 * 366 * 24 * 3600)
    code = pyotp.TOTP(stored.kept["codes_secret"]).at(harness.clock.now())
    client, form = harness.client(), {"name": "y", "password": stored.kept["password"]}
    assert client.post("/sign-in", data=form).status_code == 422
    assert client.post("/sign-in", data={**form, "code": code}).status_code == 302


@each_format
def test_the_pages_of_the_old_site_open(stored, harness):
    planner, regulator = harness.client("x"), harness.client("reg")
    shared = ("table", "prices", "receipts", "notices")
    planners = [f"/auctions/{n}/airline/{page}" for n in (1, 2) for page in shared]
    planners += [f"/auctions/2/airline/{page}" for page in ("packages", "values", "proxy")]
    round_1 = f"/rounds/1?airline={stored.final_view['airline']}"
    parts = ("", round_1, "/turns", "/events", "/log", "/rules")
    regulators = [f"/regulator/auctions/{n}{part}" for n in (1, 2) for part in parts]
    for client, paths in (
        (planner, ["/", "/account", "/auctions/1/airline/result", "/auctions/1/report", *planners]),
        (regulator, ["/", "/users", "/users/log", *regulators, *stored.pages]),
    ):
        assert [path for path in paths if client.get(path).status_code != 200] == []
    assert f"Revenue {stored.revenue} " in Page(regulator.get("/regulator/auctions/1/report")).text


@each_format
def test_the_old_site_exports_the_same_record_and_it_verifies_with_the_old_receipts(
    stored, harness
):
    exported, kept = Caller(harness, 1, "watcher").get("/record").data, json.loads(stored.record)
    assert as_far_as(json.loads(exported), kept) == kept
    published = {"expected_hash": kept["hash"], "public_key": stored.kept.get("public_key")}
    for record in (stored.record, exported):
        verdict = stored.verdict(record, 1, **published)
        assert (verdict.failure, verdict.exact) == (None, stored is FIRST)


@each_format
def test_the_old_record_imports_into_an_empty_site(stored, database, tmp_path):
    kept = stored.final_view
    with closing(Harness(tmp_path, database)) as empty:
        auction_id = empty.site.records.import_record(stored.record, "a test")
        found = Caller(empty, auction_id, "x", "airline", kept["airline"]).get("/airline").json
    assert as_far_as(found, kept) == kept


@pytest.fixture
def rows(stored, tmp_path_factory):
    """As they were stored, before any migration."""
    return rows_of(stored_site(stored.number, tmp_path_factory.mktemp("as stored")))


@each_format
def test_every_user_auction_draft_and_log_line_reads_as_it_was_stored(
    stored, rows, database, tmp_path
):
    with stored.open(tmp_path, database) as harness, harness.site.database.read() as connection:
        site = harness.site
        for row in rows["users"]:
            user = site.accounts.named(row.name)
            assert_holds(user, row, "id", "role", "airline", "disabled")
            tokens = [c.id for c in rows["credentials"] if (c.user_id, c.kind) == (row.id, "token")]
            assert sorted(token.id for token in site.access.tokens(user)) == tokens
        listed = {listing.id: listing for listing in site.auctions.listed()}
        for row in rows["auctions"]:
            assert_holds(listed[row.id], row, "name", "mock", "status", "length", "deadline")
            assert site.auctions.current(row.id).head == row.head
            mocked = {s.airline for s in rows["seats"] if s.auction_id == row.id and s.mock}
            assert set(site.auctions.mock_seats(row.id)) == mocked
        for row in rows["drafts"]:
            draft = drafts.stored(connection, row.auction_id, row.airline, row.kind)
            assert_holds(draft, row, "version", "saved_by", "saved_at", as_json=["content"])
        logs = {n: log.lines_of(connection, n, listed[n].length) for n in listed}
        logs[None] = site.log.of_site()[::-1]
        for auction_id, lines in logs.items():
            kept = [row for row in rows["log_lines"] if row.auction_id == auction_id]
            for line, row in zip(lines, kept, strict=True):
                assert_holds(line, row, "at", "actor", "action", "detail", as_json=["package"])


@second_format
def test_every_airport_file_analysis_and_imported_signature_reads_as_it_was_stored(
    stored, rows, database, tmp_path
):
    with stored.open(tmp_path, database) as harness:
        site, made = harness.site, ("title", "created_by", "created_at")
        for row in rows["auctions"]:
            assert site.auctions.airport(row.id) == row.airport
        for row in rows["datasets"]:
            dataset = site.datasets.read(row.id, row.kind)
            assert_holds(dataset, row, *made, as_json=["content", "notes"])
        for row in rows["jobs"]:
            assert_holds(site.jobs.read(row.id), row, *made, "kind", "status", "error")
            work = {"request": site.jobs.request(row.id), "result": site.jobs.result(row.id)}
            assert_holds(work, row, as_json=work)
        (imported,) = (row for row in rows["auctions"] if row.signature)
        record = site.records.export_as("a test", imported.id)
    assert json.loads(record)["signature"] == imported.signature
    assert verify(record, expected_hash=imported.head).failure is None


def test_the_auction_left_in_mid_round_goes_on_to_a_record_that_verifies(tmp_path):
    with FIRST.open(tmp_path) as harness:
        x, kept = Caller(harness, 2, "x"), FIRST.kept
        assert x.post("/table", **kept["last_bid"]).json["receipt"] == kept["receipts"]["2"][-1]
        new = x.submit({"X1": {"13:30": "3.75"}}).json["receipt"]
        assert FIRST.verdict(play_to_the_end(harness, 2), 2, new).failure is None


def test_the_list_round_left_open_for_a_day_goes_on_with_its_draft_and_its_proxy(tmp_path):
    with SECOND.open(tmp_path) as harness:
        wind_clock(harness, 24 * 3600)
        Timekeeper(harness.site).step()
        harness.site.auctions.outages.is_watching = False
        assert harness.state(2).paused == OUTAGE_PAUSE
        Caller(harness, 2, "reg").post("/resume")

        x, kept = Caller(harness, 2, "x"), SECOND.kept
        draft = x.get("/drafts/packages").json
        new = x.now("/list", version=draft["version"], packages=draft["packages"]).json["receipt"]
        verdict = SECOND.verdict(play_to_the_end(harness, 2), 2, new)
        assert verdict.failure is None
        assert [f.signed for f in verdict.receipts] == [True] * (len(kept["receipts"]["2"]) + 1)
        state = harness.state(2)
        assert [package.id for package in state.outcome.awards["XX"].packages] == ["bank"]
        assert "YY" in state.sealed


@second_format
def test_plans_details_a_notice_a_refusal_and_a_failed_close_are_as_they_were_left(stored, harness):
    site, kept = harness.site, stored.kept
    plans = {n: Plan.of_content(site.setups.read(int(n)).content) for n in kept["plans"]}
    assert as_far_as({n: p.as_content() for n, p in plans.items()}, kept["plans"]) == kept["plans"]
    assert kept["confirmation"] in Caller(harness, 1, "reg").get("/messages").json["scr"]
    assert "No appeal was lodged." in harness.client("x").get("/auctions/1/airline/notices").text
    assert site.drafts.proxy_refusal(site.auctions.enter(5, site.accounts.named("z"))).stage == 1

    wind_clock(harness, 0)
    assert site.jobs.claim(clearing=True) is None
    wind_clock(harness, 60)
    Runner(site, threading.Event(), clearing=True).step()
    assert [package.bidder for package in harness.state(5).standing] == ["YY"]
