"""What an airline reads: the workbook of a round, receipts, alerts, and how an auction ends."""

import io
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from schedule_auction.auction import commands
from schedule_auction.clearing.clear import clear
from schedule_auction.clearing.options import Options
from schedule_auction.simulation.replay import example_rules
from tests.site.parties import BOOK, Hall, as_flights
from tests.site.regulator_desk import Page
from tests.site.test_lists_and_values import PACKAGES, in_lists, save, save_values, submit


def fetch(hall, path):
    return hall.harness.client("x").get(f"/auctions/{hall.id}/airline/{path}")


def text_of(hall, path):
    return Page(fetch(hall, path)).text


def upload(hall, data, **fields):
    return hall.x.call("POST", "/uploads/table", data={"file": (io.BytesIO(data), "f"), **fields})


def test_the_workbook_carries_the_round_and_still_uploads_as_it_is(harness):
    hall = Hall(harness, rules=replace(example_rules(), format="lists")).step(commands.Open)
    bids = {"A": {"13:00": 20, "13:15": 10}, "B": {"13:30": 50}}
    values = {"A": {"13:00": 90, "13:15": 40}, "B": {"13:30": 45}}
    save_values(hall.x, maxima=as_flights(values), packages=[])
    hall.x.submit(bids)
    harness.send(hall.id, commands.SubmitTable("Y", 1, {"Y1": {"13:00": 60}}))
    hall.step(commands.Close)

    data = fetch(hall, "drafts/table.xlsx").data
    sheets = {sheet.title: list(sheet.values)[1:] for sheet in load_workbook(io.BytesIO(data))}
    assert sheets["Flights"][0] == ("A", "13:00", "13:15", 0, 40, 40, "gained", None, "13:15")
    assert sheets["Prices"][0] == ("13:00", 1, 10, 11, 2)
    marks = [row[1:] for row in sheets["Marks"][:3]]
    assert marks == [(None, None), ("winning", None), (None, "winning, above my value")]
    assert upload(hall, data).json["table"] == as_flights(bids)
    assert upload(hall, data, values="true").json["table"] == as_flights(values)


def test_the_workbook_prices_a_losing_flight_where_it_has_most_headroom(harness):
    hall = Hall(harness).step(commands.Open)
    save_values(hall.x, maxima=as_flights({"A": {"13:00": 90, "13:15": 80}}), packages=[])
    hall.x.submit({"A": {"13:00": 50, "13:15": 10}})
    rivals = {"Y1": {"13:00": 60}, "Y2": {"13:15": 60}}
    harness.send(hall.id, commands.SubmitTable("Y", 1, rivals))
    hall.step(commands.Close)
    sheet = load_workbook(io.BytesIO(fetch(hall, "drafts/table.xlsx").data))["Flights"]
    assert list(sheet.values)[1] == ("A", "13:00", None, 10, 80, 70, None, None, "13:15")


def test_packages_uploaded_before_any_flight_are_told_once_what_to_do_first(harness):
    hall = Hall(harness)

    def send():
        sheet = io.BytesIO(b"Amount,Flight 1,Slot 1,Flight 2,Slot 2\n400,X1,13:30,X2,13:45\n")
        return hall.x.call("POST", "/uploads/packages", data={"file": (sheet, "f")}).json

    (problem,) = send()["problems"]
    assert "import your flights' values under My values first" in problem["cause"]
    save_values(hall.x, packages=[])
    assert len(send()["packages"]) == 1


def test_an_upload_with_too_many_decimals_is_rounded_down_only_if_asked(harness):
    hall, sheet = Hall(harness), b"Slot,A\n13:00,120.75\n"
    assert upload(hall, sheet).status_code == 422
    preview = upload(hall, sheet, round_down="true").json
    assert preview["table"] == as_flights({"A": {"13:00": 120}})
    assert ["120.75" in line for line in preview["rounded"]] == [True]


def test_in_turns_a_saved_list_and_the_values_are_the_same_packages(harness):
    hall = Hall(harness)

    def names(path):
        return [package["id"] for package in hall.x.get(path).json["packages"]]

    save(hall.x, "/drafts/packages", "packages", packages=PACKAGES[:2])
    save(hall.x, "/drafts/proxy", "proxy", maxima=as_flights(BOOK.tables["X"]), stages=[])
    assert (names("/drafts/values"), names("/drafts/proxy")) == (["X-1", "X-2"], [])
    save_values(hall.x, packages=[])
    assert names("/drafts/values") == names("/drafts/packages") == []


def test_a_receipt_is_signed_and_its_row_says_what_was_bid_when_and_its_fate(harness):
    hall = in_lists(harness)
    assert submit(hall.x, "/list", PACKAGES[:1]).json["receipt"]["signature"]
    submit(hall.x, "/list", PACKAGES[:3])
    text = text_of(hall, "receipts")
    assert "Counted List 3 packages from 311 to 356." in text
    assert "Replaced List 1 package at 356." in text
    assert "Stage II, round 1" in text and "15 bids for 4 flights" in text
    assert hall.state.public_key in text_of(hall, "notices")


def test_a_result_cleared_to_a_gap_is_labelled_and_a_later_notice_shown(harness):
    hall = Hall(harness).to_clearing()
    harness.send(hall.id, commands.OrderGap(50, "It takes too long."))
    outcome = clear(hall.state.sealed_book(), "equitable", Options(gap=50))
    harness.send(hall.id, commands.RecordOutcome(outcome, len(hall.state.remedies)))
    assert hall.x.get("/airline").json["public"]["result_gap"] is None
    harness.send(hall.id, commands.Publish())
    hall.regulator.post("/notices", text="Invoices follow.")

    view, text = hall.x.get("/airline").json, text_of(hall, "result")
    assert view["public"]["result_gap"]["gap"] == "50"
    assert view["bill"]["vcg_bound"] == str(outcome.bounds.vcg["X"])
    for said in ("cleared to a gap of 50", "It takes too long.", "Invoices follow."):
        assert said in text


@pytest.mark.parametrize(
    ("remedy", "said"),
    [
        (commands.Abandon("A capacity was wrong."), "The auction was abandoned"),
        (commands.Exclude("X", "A capacity was wrong."), "Your airline was excluded"),
    ],
)
def test_an_airline_that_is_out_is_told_why_on_each_page(harness, remedy, said):
    hall = in_lists(harness)
    harness.send(hall.id, remedy)
    assert hall.x.get("/status").json["task"] == "cannot_bid"
    assert fetch(hall, "packages").status_code == fetch(hall, "proxy").status_code == 302
    for page in ("result", "table", "values", "values/packages", "prices", "receipts", "notices"):
        assert f"{said} “A capacity was wrong.”" in text_of(hall, page)


def test_an_airline_with_everything_locked_is_told_so(harness):
    hall = Hall(harness).step(commands.Open)
    hall.x.submit({"A": {"13:00": 5}})
    for amount in (50, 60):
        rival = {"Y1": {"13:00": amount}}
        harness.send(hall.id, commands.SubmitTable("Y", hall.state.period, rival))
        hall.step(commands.Close).step(commands.Open)
    assert hall.x.get("/status").json["cannot_bid"] == "all_locked"
    assert "nobody waits for you" in fetch(hall, "table").text
