"""Putting a mistake right, on the regulator's pages and in its API."""

import json
import re
import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from schedule_auction.auction import commands
from schedule_auction.audit.verify import verify
from schedule_auction.model.rules import NEW_AUCTION_TERMS
from schedule_auction.simulation.replay import example_rules
from tests.site.harness import Harness
from tests.site.parties import BOOK, Caller
from tests.site.regulator_desk import Regulator, has_status, home, in_round, play
from webui.api.routing import MODELS

ROOT = Path(__file__).parents[2]
SLIP = 5_000_000
UNSEEN = "What has been seen cannot be unseen"


def with_a_slip(harness):
    """Round 2 has closed, with an entry of X that has too many zeros."""
    auction_id = harness.auction()
    play(harness, auction_id, in_round(2))
    table = {**BOOK.tables["X"], "X1": {**BOOK.tables["X"]["X1"], "13:30": SLIP}}
    harness.send(auction_id, commands.SubmitTable("X", 2, table))
    harness.send(auction_id, commands.Close(2))
    return auction_id


def api(harness, auction_id):
    return Caller(harness, auction_id, "regulator")


def test_an_unusual_entry_is_marked_until_publication_and_leads_to_its_rewind(desk, harness):
    auction_id = with_a_slip(harness)
    mark = f"1 amount is unusually large X: {SLIP:,}"
    console = desk.get(home(auction_id))
    assert mark in console.text
    assert f"! ✓ ↑ {SLIP:,}" in desk.read(auction_id, "/rounds/2?airline=X")
    (rewind,) = (link for link in console.links if "rewind?" in link)
    assert desk.get(rewind).fields["period"] == "2"
    play(harness, auction_id, has_status("review"))
    for path in ("/result", "/do/publish", "/report"):
        assert mark in desk.read(auction_id, path)
    (marked,) = api(harness, auction_id).get("/regulator").json["unusual_entries"]["X"]
    assert (marked["flight"], marked["amount"]) == ("X1", str(SLIP))


def test_a_mark_goes_once_the_price_has_passed_the_entry(desk, harness):
    auction_id = harness.auction()
    rounds = ({"V": {"V1": {"13:00": 70, "13:15": 1}}}, {a: BOOK.tables[a] for a in "WXYZ"})
    for period, tables in enumerate(rounds, start=1):
        harness.send(auction_id, commands.Open(period - 1))
        for airline, table in tables.items():
            harness.send(auction_id, commands.SubmitTable(airline, period, table))
        harness.send(auction_id, commands.Close(period))
        assert ("V: 70 " in desk.read(auction_id)) is (period == 1)
    harness.send(auction_id, commands.Open(2))
    harness.send(auction_id, commands.SubmitTable("V", 3, {"V1": {"13:00": SLIP, "13:15": 1}}))
    harness.send(auction_id, commands.Close(3))
    assert "Table entry in Stage I, round 3" in desk.read(auction_id)


def test_a_rewind_gives_back_the_bid_that_counted_and_not_a_slip_that_it_replaced(harness):
    auction_id, table = with_a_slip(harness), BOOK.tables["X"]
    harness.send(auction_id, commands.Rewind(2, "A slip."))
    planner = Caller(harness, auction_id, "corrector", "airline", "X")
    for amounts in ((SLIP, 130), (140,)):
        harness.send(auction_id, commands.Open(harness.state(auction_id).period))
        for amount in amounts:
            raised = {**table, "X1": {**table["X1"], "13:30": amount}}
            assert planner.submit(raised).status_code == 200
        harness.send(auction_id, commands.Close(harness.state(auction_id).period))
    harness.send(auction_id, commands.Rewind(4, "Closed by mistake."))
    assert planner.get("/drafts/table").json["table"][0]["bids"]["13:30"] == "130"


def test_an_airline_is_asked_to_bid_again_only_until_the_bidding_reopens(harness):
    auction_id = with_a_slip(harness)
    harness.send(auction_id, commands.Rewind(2, "A slip."))
    harness.user("reader", "airline", "X")
    planner, page = harness.client("reader"), f"/auctions/{auction_id}/airline/receipts"
    assert "Submit again when it reopens" in planner.get(page).text
    play(harness, auction_id, has_status("published"))
    published = planner.get(page).text
    assert "was rewound" in published and "Submit again" not in published


def test_an_unusual_sealed_bid_is_marked_only_once_bidding_has_ended(desk, harness):
    auction_id = harness.auction()
    play(harness, auction_id, in_round(0, stage=3))
    state = harness.state(auction_id)
    bid = replace(state.standing[0], amount=900 * 10**9)
    harness.send(auction_id, commands.SubmitSealed(bid.bidder, state.period, (bid,)))
    assert "unusual" not in desk.read(auction_id).lower()
    play(harness, auction_id, has_status("review"))
    assert "Unusual 900,000,000,000" in desk.read(auction_id, "/result")
    assert "Sealed bid in Stage III" in desk.read(auction_id, "/do/publish")


def test_an_unusual_limit_leads_to_its_round_though_it_has_left_the_list(desk, harness):
    auction_id = harness.auction(replace(example_rules(), format="lists", turn_orders=()))
    slip = replace(BOOK.bidder["X"].packages[0], amount=SLIP)
    rivals = BOOK.bidder["Y"].packages
    for number, lists in enumerate(({"Y": rivals}, {"X": (slip,)}, {"X": ()}), start=1):
        play(harness, auction_id, in_round(number, stage=2))
        period = harness.state(auction_id).period
        for airline, listed in lists.items():
            harness.send(auction_id, commands.SubmitList(airline, period, listed))
        harness.send(auction_id, commands.Close(period))
    play(harness, auction_id, has_status("review"))
    page = desk.ask(auction_id, "publish")
    assert f"1 amount is unusually large X: {SLIP:,}" in page.text
    assert "Limit on a list in Stage II, round 2" in page.text
    (rewind,) = (link for link in page.links if "rewind?" in link)
    assert desk.get(rewind).fields["period"] == str(period - 1)
    assert api(harness, auction_id).get("/regulator").json["unusual_listed"][0]["round"] == 2
    desk.do(auction_id, "exclude", airline="X", reason="It withdrew.")
    assert "unusual" not in desk.read(auction_id).lower()


def test_a_rewind_shows_what_it_undoes_and_then_undoes_just_that(desk, harness):
    auction_id = with_a_slip(harness)
    play(harness, auction_id, has_status("review"))
    before, caller = harness.state(auction_id), api(harness, auction_id)
    preview = caller.post("/rewind/check", period=2).json
    review = desk.review(auction_id, "rewind", period="2", reason="A slip.")
    assert harness.state(auction_id) == before
    assert review.text.index(UNSEEN) < review.text.index("The result under review is dropped")
    assert "could see all bids and the lottery seed" in review.text
    assert f"{before.period - 1} periods are undone , from Stage I, round 2 to" in review.text
    assert all(f" {a} {count} " in review.text for a, count in preview["void_bids"].items())

    desk.confirm(review)
    after = harness.state(auction_id)
    assert (after.stage, after.round, after.status, after.outcome) == (1, 1, "waiting", None)
    assert preview["prices_after"] == {slot: str(price) for slot, price in after.prices.items()}
    assert desk.read(auction_id, "/events").count("Table submitted: X Undone") == 1
    assert "unusual" not in desk.read(auction_id).lower()
    assert desk.get(f"{home(auction_id)}/record.json").status == 409


def test_the_history_of_a_round_that_was_bid_again_shows_the_second_bidding(desk, harness):
    auction_id = with_a_slip(harness)
    desk.do(auction_id, "rewind", period="2", reason="A slip.")
    assert desk.get(f"{home(auction_id)}/rounds/2").status == 404
    play(harness, auction_id, has_status("review"))
    for path in ("/rounds", "/rounds/2", "/rounds/2?airline=X"):
        assert "5,000," not in desk.read(auction_id, path)
    assert "Not submitted in this round" in desk.read(auction_id, "/rounds/2?airline=X")
    assert "rewound once" in desk.read(auction_id, "/rounds")
    assert harness.state(auction_id).outcome.revenue == 1072


def test_a_remedy_is_shown_anew_if_the_auction_moves_on_before_its_confirmation(desk, harness):
    auction_id = with_a_slip(harness)
    review = desk.review(auction_id, "rewind", period="2", reason="A slip.")
    harness.send(auction_id, commands.Open(2))
    again = desk.confirm(review)
    assert (again.status, harness.state(auction_id).remedies) == (409, ())
    assert "2 periods are undone" in again.text
    desk.confirm(again)
    desk.confirm(again)
    assert [remedy.reason for remedy in harness.state(auction_id).remedies] == ["A slip."]


@pytest.mark.parametrize(
    ("action", "typed", "marked"),
    [
        ("rewind", {"period": "2", "reason": " "}, "reason"),
        ("rewind", {"period": "9", "reason": "Why."}, "period"),
        ("exclude", {"reason": "Why."}, "airline"),
        ("abandon", {"reason": "a\x07b"}, "reason"),
        ("limit", {"airline": "X", "amount": "-1", "reason": "Why."}, "amount"),
        ("gap", {"gap": "0", "reason": "Why."}, "gap"),
    ],
)
def test_a_faulty_remedy_is_marked_and_keeps_the_typing(desk, harness, action, typed, marked):
    page = desk.review(with_a_slip(harness), action, **typed)
    assert (page.status, page.marked) == (422, [marked])
    assert page.fields["reason"] == typed["reason"]


def test_an_exclusion_in_review_clears_again_and_lapses_the_publication(desk, harness):
    auction_id = harness.auction()
    play(harness, auction_id, has_status("review"))
    publication = desk.ask(auction_id, "publish")
    review = desk.review(auction_id, "exclude", airline="X", reason="It defaulted.")
    entries = sum(map(len, BOOK.tables["X"].values()))
    assert f"Table entries removed {entries} " in review.text
    assert api(harness, auction_id).post("/exclude/check", airline="X").json["entries"] == entries
    assert "X Excluded" in desk.confirm(review).text
    play(harness, auction_id, has_status("review"))
    assert "X" not in harness.state(auction_id).outcome.awards
    assert desk.confirm(publication).status == 409
    assert "Table submitted: X Void" in desk.read(auction_id, "/events")


def test_an_excluded_airlines_table_shows_in_the_rounds_before_and_not_after(desk, harness):
    auction_id = harness.auction()
    play(harness, auction_id, in_round(2))
    desk.do(auction_id, "exclude", airline="X", reason="It withdrew.")
    assert "4 airlines have not submitted" in desk.ask(auction_id, "close").text
    harness.send(auction_id, commands.Close(2))
    assert "X1" in desk.read(auction_id, "/rounds/1?airline=X")
    assert "It had no table" in desk.read(auction_id, "/rounds/2?airline=X")


def test_a_limit_is_set_before_round_1_topped_up_and_lifted(desk, harness):
    auction_id = harness.auction()
    desk.do(auction_id, "limit", airline="X", amount="1,000", reason="Its deposit.")
    assert "4 airlines have no bidding limit V, W, Y, Z" in desk.ask(auction_id, "open").text
    review = desk.review(auction_id, "limit", airline="X", amount="1,500", reason="More.")
    assert "From 1,000 To 1,500 A top-up of 500" in review.text
    desk.confirm(review)
    caller = api(harness, auction_id)
    assert caller.get("/regulator").json["bidding_limits"]["X"] == "1500"
    assert caller.post("/limit", airline="X", reason="No amount.").status_code == 422
    caller.post("/limit", airline="X", amount=None, reason="A guarantee.")
    amounts = [limit.amount for limit in harness.state(auction_id).bidding_limits]
    assert amounts == [1000, 1500, None]


def test_the_api_takes_each_remedy_until_the_auction_is_over(desk, harness):
    auction_id = with_a_slip(harness)
    caller = api(harness, auction_id)
    assert caller.post("/notices", text="Too soon.").status_code == 409
    assert caller.post("/rewind", period=2, reason="").status_code == 422
    assert caller.post("/rewind", period=2, reason="A slip.").json["period"] == 3
    assert caller.post("/rewind/check", period=2).status_code == 409
    assert caller.post("/exclude", airline="Q", reason="Who?").status_code == 409
    assert caller.post("/exclude", airline="Y", reason="It withdrew.").status_code == 200
    assert caller.post("/abandon/check").json["void_bids"] == dict.fromkeys("VWXZ", 1)
    assert caller.post("/abandon", reason="Too few.").json["status"] == "abandoned"
    assert caller.post("/rewind", period=1, reason="Too late.").status_code == 409
    assert desk.ask(auction_id, "abandon").posts_to == []
    assert caller.post("/notices", text="We meet again in May.").status_code == 200
    assert verify(caller.get("/record").data).valid


def test_a_stored_auction_can_be_rewound_and_its_system_steps_are_credited(tmp_path):
    shutil.copyfile(ROOT / "tests/fixtures/format-1/site.sqlite", tmp_path / "site.db")
    with closing(Harness(tmp_path)) as stored:
        desk = Regulator(stored, "reg")
        events = desk.read(1, "/events")
        assert set(re.findall(r"Room made for the package (the system|\S+)", events)) == {
            "the system"
        }
        desk.do(2, "rewind", period="1", reason="Opened by mistake.")
        assert (stored.state(2).round, stored.state(2).rules.waivers) == (0, 0)


def test_the_console_follows_waivers_the_last_call_and_list_rounds(desk, harness):
    auction_id = harness.auction(replace(example_rules(), **NEW_AUCTION_TERMS | {"waivers": 1}))
    play(harness, auction_id, in_round(2))
    harness.send(auction_id, commands.SubmitTable("V", 2, BOOK.tables["V"]))
    assert desk.read(auction_id).count("Would spend a waiver") == 4
    closing_page = desk.ask(auction_id, "close")
    assert "4 airlines spend a waiver W (0 left after it)" in closing_page.text
    assert desk.confirm(closing_page).text.count("Spent a waiver") == 4
    assert "W, X, Y, Z" in desk.read(auction_id, "/rounds")
    play(harness, auction_id, lambda state: state.last_call_is_due)
    assert "The last call is open" in desk.confirm(desk.ask(auction_id, "open")).text

    play(harness, auction_id, in_round(1, stage=2))
    listed = replace(BOOK.bidder["X"].packages[0], amount=SLIP)
    harness.send(auction_id, commands.SubmitList("X", harness.state(auction_id).period, (listed,)))
    assert "Closing list round 1" in desk.confirm(desk.ask(auction_id, "close")).text
    harness.finish_closes()
    assert "1 X Took" in desk.read(auction_id, "/lists")
    caller = api(harness, auction_id)
    shown = [desk.read(auction_id, path) for path in ("", "/lists", "/events", "/log")]
    assert not [text for text in shown if f"{SLIP:,}" in text]
    assert str(SLIP) not in caller.get("/regulator").text
    harness.send(auction_id, commands.Abandon("To end the bidding."))
    assert f"Unusual {SLIP:,}" in desk.read(auction_id, "/lists")
    assert caller.get("/regulator").json["lists"]["X"][0]["amount"] == str(SLIP)


def test_the_console_does_not_wait_for_an_airline_that_cannot_bid(desk, harness):
    auction_id = harness.auction()
    for period in (1, 2):
        harness.send(auction_id, commands.Open(period - 1))
        harness.send(auction_id, commands.SubmitTable("V", period, {"V1": {"13:00": period}}))
        harness.send(auction_id, commands.Close(period))
    console = desk.confirm(desk.ask(auction_id, "open")).text
    assert (console.count("Cannot bid: no table"), "Waiting for V." in console) == (4, True)


def test_disabling_an_airlines_last_account_says_what_stands_and_offers_the_remedy(desk, harness):
    auction_id, user = harness.auction(), harness.user("planner", "airline", "Z")
    assert "last account of Z, so any proxy of its own stops" in desk.get("/users").text
    users = desk.post(f"/users/{user.id}/disable")
    offer = f"{home(auction_id)}/do/exclude?airline=Z"
    assert offer in users.links
    assert "Disabled Exclude" in desk.read(auction_id)
    desk.confirm(desk.submit(desk.get(offer), reason="It lost its licence.", step="check"))
    assert harness.state(auction_id).excluded == ("Z",)
    assert offer not in desk.get("/users").links


def test_the_docs_show_a_valid_body_for_each_of_the_regulators_calls(harness):
    rows = re.findall(r"^\| (`/.*?`) \| `(\{.*?\})` \|", (ROOT / "docs/api.md").read_text(), re.M)
    bodies = {path.strip("`"): body for paths, body in rows for path in paths.split(", ")}
    for path, methods in harness.app.spec["paths"].items():
        if methods.get("post", {}).get("tags") == ["Regulator"]:
            body = json.loads(bodies[path.partition("}")[2]])
            model, _ = MODELS[methods["post"]["operationId"]]
            assert model.model_validate(body) if model else body == {}
