import io
from dataclasses import replace

import pytest

from schedule_auction.auction import commands
from schedule_auction.model.money import Currency
from schedule_auction.model.rules import Timetable
from schedule_auction.simulation.replay import example_rules
from tests.site.parties import BOOK, X_1, Hall, as_flights, as_packages
from webui import config


@pytest.fixture
def hall(harness):
    return Hall(harness)


def test_the_same_submission_again_counts_once_even_after_the_close(hall):
    hall.step(commands.Open)
    body = {"period": 1, "version": 0, "table": as_flights(BOOK.tables["X"])}
    first = hall.x.post("/table", **body).json
    assert hall.x.post("/table", **body).json == first
    hall.step(commands.Close)
    assert hall.x.post("/table", **body).json == first
    assert [line["hash"] for line in hall.x.get("/receipts").json["receipts"]] == [
        first["receipt"]["hash"]
    ]
    assert hall.x.get(f"/receipts/{first['receipt']['number']}").json == first["receipt"]


def test_going_back_to_an_earlier_table_is_a_new_submission(hall):
    hall.step(commands.Open)
    for amount in (100, 120, 100):
        assert hall.x.submit({"F": {"13:00": amount}}).status_code == 200
    assert hall.state.submitted_tables["X"] == {"F": {"13:00": 100}}


def test_a_colleagues_save_is_a_conflict_on_saving_and_on_submitting(hall):
    hall.step(commands.Open)
    colleague = hall.caller("x2", "airline", "X")
    theirs, mine = as_flights({"F": {"13:00": 5}}), as_flights({"F": {"13:00": 6}})
    assert colleague.put("/drafts/table", version=0, table=theirs).json["version"] == 1
    for refused in (
        hall.x.put("/drafts/table", version=0, table=mine),
        hall.x.now("/table", version=0, table=mine),
    ):
        assert refused.status_code == 409
        assert [refused.json[key] for key in ("error", "version", "saved_by")] == [
            "conflict",
            1,
            "x2",
        ]
    assert hall.state.submitted_tables == {}
    assert hall.x.get("/drafts/table").json["table"] == theirs


def test_a_save_may_be_retried_but_a_second_tab_conflicts(hall):
    table = as_flights({"F": {"13:00": 5}})
    assert [hall.x.put("/drafts/table", version=0, table=table).json["version"] for _ in "12"] == [
        1,
        1,
    ]
    assert hall.x.put("/drafts/table", version=0, table=[]).status_code == 409


def test_a_draft_keeps_its_order_and_its_cents(harness):
    hall = Hall(harness, rules=replace(example_rules(), currency=Currency("EUR", 2)))
    table = as_flights({"9": {"13:00": "1200.05"}, "10": {}, "1": {"13:15": "0.1"}})
    hall.x.put("/drafts/table", version=0, table=table)
    assert hall.x.get("/drafts/table").json["table"] == table


@pytest.mark.parametrize(
    ("bids", "cause"),
    [
        ({"13:00": "1.5"}, "finer than the smallest unit"),
        ({"13:00": "9" * 20}, "above the largest"),
        ({"09:00": "5"}, "there is no slot"),
    ],
)
def test_a_bad_entry_is_refused_with_its_cell(hall, bids, cause):
    hall.step(commands.Open)
    refused = hall.x.now("/table", version=0, table=[{"id": "F", "bids": bids}])
    (problem,) = refused.json["problems"]
    assert (refused.status_code, problem["flight"], problem["slot"]) == (422, "F", *bids)
    assert cause in problem["cause"]


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ('{"table": [{"id": "F", "bids": {"13:00": 5}}]}', "a decimal in quotes"),
        ('{"table": [{"id": "F", "bids": {"13:00": "1e3"}}]}', "a decimal in quotes"),
        ('{"table": [{"id": "F", "bids": {"13:00": "5", "13:00": "6"}}]}', "is repeated"),
        ('{"table": [{"id": "F", "bids": {}}, {"id": "F", "bids": {}}]}', "is repeated"),
        ('{"table": [{"id": "\\ud800", "bids": {}}]}', "table["),
        ('{"tabel": []}', "did you mean 'table'"),
        ("[]", "expected an object"),
        ("{", "not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:60],
)
def test_a_body_that_could_be_misread_is_refused(hall, body, said):
    refused = hall.x.call("POST", "/table/check", data=body)
    assert refused.status_code == 422
    assert said in refused.json["message"]


def test_a_submission_that_cannot_be_read_is_logged_as_refused(hall):
    assert hall.x.call("POST", "/table", data="{").status_code == 422
    assert hall.regulator.get("/log").json["lines"][0]["action"] == "refused: submit a table"


def test_the_servers_clock_refuses_a_late_bid(harness):
    hall = Hall(harness, timetable=Timetable(round_seconds=60)).step(commands.Open)
    harness.clock.skip(60)
    refused = hall.x.submit()
    assert (refused.status_code, refused.json["message"]) == (409, "the deadline has passed")
    assert hall.x.get("/drafts/table").json["version"] == 0


def test_a_package_is_accepted_only_at_its_price(hall):
    hall.to_turn_of_x()
    price = hall.x.post("/probe", slots=X_1).json["price"]
    moved = hall.x.now("/turn/accept", package={"slots": X_1, "amount": str(int(price) + 1)})
    assert (moved.status_code, moved.json["error"], moved.json["price"]) == (
        409,
        "price_moved",
        price,
    )
    assert hall.x.now("/turn/accept", package={"slots": X_1, "amount": price}).status_code == 200
    assert [p["amount"] for p in hall.x.get("/airline").json["holdings"]["packages"]] == [price]


def test_a_list_is_priced_like_its_packages_one_by_one(hall):
    hall.to_stage_2()
    listed = as_packages(BOOK.bidder["X"].packages)
    *good, bad = hall.x.post("/prices", packages=[*listed, {"slots": {"Z1": "13:00"}}]).json[
        "prices"
    ]
    assert [p["price"] for p in good] == [hall.x.post("/probe", **p).json["price"] for p in listed]
    assert (bad["price"], bad["problems"][0]["flight"]) == (None, "Z1")


def test_probes_are_limited_by_the_packages_priced(hall, monkeypatch):
    monkeypatch.setattr(config, "PROBES", "6 per minute")
    hall.to_stage_2()
    assert hall.x.post("/prices", packages=[{"slots": X_1}] * 6).status_code == 200
    refused = hall.x.post("/probe", slots=X_1)
    assert (refused.status_code, "Retry-After" in refused.headers) == (429, True)


def test_a_refused_batch_of_probes_uses_up_none_of_the_limit(hall, monkeypatch):
    monkeypatch.setattr(config, "PROBES", "7 per minute")
    batch = [{"slots": X_1}] * 6
    assert hall.x.post("/prices", packages=batch).status_code == 409
    hall.to_stage_2()
    assert hall.x.post("/sealed/check", packages=batch).status_code == 409
    assert hall.x.post("/prices", packages=[{"slots": X_1, "amount": "0.5"}] * 6).status_code == 422
    assert hall.x.post("/prices", packages=batch * 2).status_code == 429
    assert hall.x.post("/prices", packages=[{"slots": {"Z1": "13:00"}}] * 6).status_code == 200
    assert hall.x.post("/prices", packages=batch).status_code == 200


def test_the_log_hides_a_sealed_stages_probes_and_refusals_until_the_close(hall):
    hall.to_stage_3()
    package = {"slots": {"X1": "13:45", "X4": "15:00"}, "amount": "987654"}
    priced = hall.x.post("/probe", **package).json
    assert hall.x.now("/sealed", version=0, packages=[package]).status_code == 422

    refusal, probe = hall.regulator.get("/log").json["lines"][:2]
    assert (refusal["action"], refusal["detail"]) == ("refused: submit sealed bids", "")
    assert (probe["actor"], probe["action"], probe["package"]) == ("x", "probe", None)
    hall.step(commands.Close)
    refusal, probe = hall.regulator.get("/log").json["lines"][:2]
    assert refusal["detail"] == "it was not a valid bid"
    assert probe["package"]["amount"] == priced["cap"]


def test_an_airlines_revision_moves_with_its_own_view_alone(hall):
    hall.step(commands.Open)
    before = hall.x.get("/status").json["revision"]
    hall.caller("y", "airline", "Y").submit()
    assert hall.x.get("/status").json["revision"] == before
    hall.regulator.post("/announcements", text="Lunch is at one.")
    assert hall.x.get("/status").json["revision"] != before


def test_a_rivals_receipt_and_an_auction_without_a_seat_do_not_exist(hall):
    hall.step(commands.Open)
    number = hall.x.submit().json["receipt"]["number"]
    assert hall.caller("y", "airline", "Y").get(f"/receipts/{number}").status_code == 404
    assert hall.caller("q", "airline", "Q").get("/status").status_code == 404
    assert hall.x.get("/receipts/99999999999").status_code == 404


def test_an_observer_reads_but_cannot_act(hall):
    observer = hall.caller("watcher", "observer")
    assert observer.get("/regulator").json == hall.regulator.get("/regulator").json
    assert observer.now("/open").status_code == hall.x.now("/open").status_code == 403
    assert hall.state.status == "waiting"


def test_an_extension_with_the_same_key_counts_once(harness):
    hall = Hall(harness, timetable=Timetable(round_seconds=60)).step(commands.Open)
    deadline = hall.state.deadline
    for key in "aab":
        hall.regulator.call(
            "POST", "/extend", {"period": 1, "seconds": 30}, {"Idempotency-Key": key}
        )
    assert (hall.state.deadline - deadline).total_seconds() == 60


def test_an_upload_is_only_a_preview(hall):
    sheet = io.BytesIO(b"Slot;F\n1:00 PM;$120\n")
    preview = hall.x.call("POST", "/uploads/table", data={"file": (sheet, "bids.csv")})
    assert preview.json["table"] == as_flights({"F": {"13:00": 120}})
    assert hall.x.get("/drafts/table").json["version"] == 0
    assert hall.x.post("/uploads/packages").status_code == 422
