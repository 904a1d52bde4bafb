"""Whole auctions through the pages, in which people make mistakes."""

from playwright.sync_api import expect

from schedule_auction.auction import commands
from schedule_auction.audit.verify import verify
from tests.browser.checks import assert_accessible
from tests.browser.regulator_console import RegulatorConsole
from tests.browser.ten_slot import TABLES, TenSlot
from tests.site.regulator_desk import home, play


def console_of(site, visit, auction_id):
    site.user("regulator", "regulator")
    return RegulatorConsole(visit("regulator", home(auction_id)))


def test_a_mistyped_bid_is_caught_at_the_close_and_rewound_to_the_right_result(site, visit):
    auction = TenSlot(site, visit)
    console, seat = console_of(site, visit, auction.id), auction.seat("table")
    rivals = {airline: table for airline, table in TABLES.items() if airline != "X"}
    mistyped = {**TABLES["X"], "X1": {**TABLES["X"]["X1"], "13:45": 10_300}}
    for airline, table in {**rivals, "X": mistyped}.items():
        auction.send(commands.SubmitTable(airline, 1, table))
    console.sees("Every airline has submitted")
    expect(console.page.get_by_role("main")).not_to_contain_text("10,300")

    console.do("Close round 1")
    console.sees("1 amount is unusually large")
    assert auction.state.equilibrium.assignment["X"]["X1"] == "13:45"
    console.follow("Rewind… to before this bid of X")
    console.sees("What has been seen cannot be unseen")
    console.page.get_by_label("Reason").fill("One entry had two zeros too many.")
    console.press("Check")
    console.sees("Stage I, round 1 is undone")
    assert_accessible(console.page)
    console.press("Rewind the auction")
    console.do("Open round 1")

    seat.open("table")
    expect(seat.cell("X1", "13:45")).to_contain_text("10,300")
    seat.type("X1", "13:45", 103)
    corrected = seat.submit()
    for airline, table in rivals.items():
        auction.send(commands.SubmitTable(airline, auction.state.period, table))
    console.do("Close round 1", told="Every airline has submitted")
    expect(console.page.get_by_role("main")).not_to_contain_text("unusually large")
    play(site, auction.id, lambda state: state.bidding_has_ended)
    console.review_and_publish()

    expect(console.page.locator(".stat", has_text="Revenue").first).to_contain_text("1,072")
    record = console.download("The record: JSON")
    assert verify(record).valid
    assert corrected.encode() in record
    seat.page.goto(f"/auctions/{auction.id}/report")
    expect(seat.page.locator("#interventions")).to_contain_text("two zeros too many")
    assert_accessible(seat.page)
