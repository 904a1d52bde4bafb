import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from schedule_auction.model.book import Slot
from schedule_auction.model.money import Currency
from schedule_auction.simulation.replay import example_rules
from tests.browser.checks import assert_accessible
from tests.browser.ten_slot import TenSlot


@pytest.fixture
def game(site, visit):
    return TenSlot(site, visit)


def saved(seat):
    expect(seat.page.locator("#save-state")).to_have_text(re.compile("(Draft|Values) saved"))


def press(seat, *keys):
    for key in keys:
        seat.page.keyboard.press(key)


def test_a_table_is_typed_filled_undone_and_submitted_by_keyboard_alone(game):
    x = game.seat()
    x.page.get_by_role("button", name="Add flights").press("Enter")
    x.page.keyboard.type("A\n__proto__\nC")
    press(x, "Tab", "Tab", "Enter")
    press(x, "1", "0", "Tab", "2", "0", "Enter", "3", "0", "Enter")
    press(x, "Control+Home", "Shift+ArrowRight", "Control+c", "PageDown", "Control+v")
    press(x, "Control+Home", "ArrowDown", "Shift+ArrowDown", "Shift+ArrowDown", "Control+d")
    press(x, "Control+Home", "Delete", "Control+z", "Control+z", "Control+y")
    press(x, "End", "Shift+ArrowDown", "7", "Control+Enter")
    press(x, "ArrowUp", "Enter", "B", "Enter", "Escape", "Tab")
    expect(x.page.get_by_role("button", name="Keys")).to_be_focused()
    x.page.get_by_role("button", name="Check and submit").press("Enter")
    x.page.get_by_role("button", name="Confirm and submit").press("Enter")
    fingerprint = x.take_receipt()

    assert game.state.submitted_tables["X"] == {
        "A": {"13:00": 10, "13:15": 30, "13:30": 30, "13:45": 30, "15:15": 10},
        "__proto__": {"13:00": 20, "15:15": 20},
        "B": {"13:00": 7, "13:15": 7},
    }
    assert fingerprint == game.site.site.auctions.current(game.id).head
    expect(x.page.locator("#submission-state")).to_have_text("Submitted as shown")


def test_an_amount_that_could_be_misread_is_marked_and_blocks_the_submission(site, visit):
    game = TenSlot(site, visit, replace(example_rules(), currency=Currency("USD", 2)))
    game.save("table", {"A": {}, "B": {}})
    x = game.seat()
    x.page.keyboard.type("$1,200.5\n1.200\n012\n")
    expect(x.cell("A", "13:00")).to_have_text("1,200.50")
    expect(x.cell("A", "13:15")).to_have_attribute("aria-invalid", "true")
    expect(x.page.locator("#sheet-faults")).to_contain_text("could mean 1200 or 1.2")
    x.press("Check and submit")
    expect(x.page.locator("#toasts")).to_contain_text("Correct the marked cells first")
    expect(x.cell("A", "13:30")).to_have_text("012")
    x.press("Clear the marked cells")

    x.cell("A", "14:00").click()
    x.paste("1.200,50\t3.000\r\n\t7\r\n")
    expect(x.cell("B", "14:00")).to_have_text("3,000.00")
    x.cell("A", "14:30").click()
    x.paste("1,500\t\r\n")
    expect(x.cell("A", "14:30")).to_have_text("1,500.00")
    x.cell("A", "14:45").click()
    x.paste("1300\t1\r\n1315\t2\r\n1330\t3\r\n")
    expect(x.page.locator("#toasts")).to_contain_text("seems to start with slots")
    press(x, "F2")
    x.paste("100\r\n200\r\n")
    expect(x.page.locator("#toasts")).to_contain_text("cannot be pasted into one amount")
    press(x, "Escape")
    x.paste("1\t2\t3")
    expect(x.page.locator("#toasts")).to_contain_text("do not fit")
    x.paste("1400\t1\r\n1300\t2\r\n")
    x.submit()

    assert game.state.submitted_tables["X"] == {
        "A": {"13:00": 120050, "14:00": 120050, "14:30": 150000, "14:45": 140000, "15:00": 130000},
        "B": {"14:00": 300000, "14:15": 700, "14:45": 100, "15:00": 200},
    }


def test_cells_show_how_they_stand_and_typing_survives_the_close_of_a_round(game):
    rival = {"Y1": {"13:00": 50}, "Y2": {"13:15": 50}}
    game.play_round({"X": {"A": {"13:00": 10, "13:15": 20, "13:30": 5}}, "Y": rival, "Z": rival})
    x = game.seat()
    expect(x.cell("A", "13:30")).to_have_accessible_name("5, winning")
    x.press("Raise all at risk")
    expect(x.dialog).to_contain_text("cannot know whether 2 bids would pass what the flight is")
    x.press("Raise anyway")
    expect(x.cell("A", "13:15")).to_have_accessible_name("51, raised from 20")
    x.type("A", "13:00", 9)
    expect(x.page.locator("#sheet-faults")).to_contain_text("an entry never falls")
    x.cell("A", "13:00").click()
    press(x, "Delete")
    x.press("Check and submit")
    expect(x.dialog.get_by_role("group", name="Entries that would lock")).to_contain_text("13:00")
    assert_accessible(x.page)
    x.press("Confirm and submit")
    x.take_receipt()

    x.cell("A", "13:15").click()
    x.page.keyboard.type("6")
    game.play_round({})
    expect(x.page.locator("#auction-bar dd").first).to_have_text("3")
    x.page.keyboard.type("4\n")
    expect(x.cell("A", "13:00")).to_have_accessible_name("10, locked as last and best (10)")
    x.type("A", "13:00", 99)
    saved(x)
    assert game.draft() == {"A": {"13:00": 10, "13:15": 64, "13:30": 5}}


def test_two_users_who_edit_at_once_get_a_conflict_and_lose_nothing(game):
    game.site.user("lee", "airline", "X")
    game.save("table", {"A": {"13:00": 1}})
    dana, lee = game.seat(), game.seat(name="lee")
    dana.page.keyboard.type("11")
    lee.type("A", "13:00", 22)
    lee.type("A", "13:15", 33)
    saved(lee)
    press(dana, "Enter")

    conflict = dana.page.locator("#draft-notices")
    expect(conflict).to_contain_text("changed by lee")
    expect(conflict.get_by_role("row").last).to_have_text("A13:002211")
    assert game.draft() == {"A": {"13:00": 22, "13:15": 33}}
    dana.press("Combine both")
    expect(lee.cell("A", "13:00")).to_have_text("11")
    assert game.draft() == {"A": {"13:00": 11, "13:15": 33}}


def test_a_bid_whose_answer_is_lost_counts_once_and_a_late_one_is_refused(game):
    game.save("table", {"A": {"13:00": 5}})
    x = game.seat()

    def lose_answer(route):
        route.fetch()
        route.abort()

    x.page.route("**/api/v1/auctions/*/table", lose_answer, times=1)
    length = game.site.site.auctions.current(game.id).length
    x.submit()
    assert game.site.site.auctions.current(game.id).length == length + 1

    x.type("A", "13:00", 6)
    x.press("Check and submit")
    expect(x.dialog).to_contain_text("round 1")
    game.play_round({})
    x.press("Confirm and submit")
    expect(x.dialog).to_contain_text("The auction has moved on")
    assert game.state.submitted_tables == {}
    assert game.draft() == {"A": {"13:00": 6}}


def test_an_upload_lists_all_its_faults_and_lands_in_the_draft_without_submitting(game):
    x = game.seat()
    x.upload(b"Slot,A\n13:00,abc\n99:00,5\n")
    expect(x.dialog.get_by_role("listitem")).to_have_count(2)
    x.press("Cancel")
    x.upload(b"Our bids\n\nSlot;A;B\n1:00 PM;12;\n1315;;7\n")
    expect(x.dialog).to_contain_text("Nothing is submitted")
    assert game.draft() == {}
    x.press("Put in the draft")
    with x.page.expect_download() as download:
        x.choose("Download", "Excel workbook")
    assert game.draft() == {"A": {"13:00": 12}, "B": {"13:15": 7}}
    assert game.state.submitted_tables == {}

    x.upload(download.value.path().read_bytes(), "bids.xlsx")
    expect(x.dialog.locator(".stat", has_text="Cells that change")).to_have_text(
        "Cells that change0"
    )


def test_a_proxy_bids_from_a_schedule_until_the_stage_is_taken_back(game):
    x = game.seat("values")
    x.press("Use my schedule")
    schedule = b"airline,flight,origin,time\nX,1,BOS,13:05\nX,2,DCA,13:20\nX,3,ORD,13:35\n"
    x.dialog.get_by_label("Schedule").set_input_files(
        {"name": "flights.csv", "mimeType": "text/csv", "buffer": schedule}
    )
    for label, text in ("Day", "2027-06-01"), ("Value of", "100"), ("Cost of", "2"):
        x.dialog.get_by_label(label).fill(text)
    x.press("Preview")
    x.press("Put in the draft")
    saved(x)
    x.open("proxy").press("Hand over Stage I")
    x.press("Hand over")
    expect(x.page.locator("#auction-bar")).to_contain_text("Your proxy is bidding")
    x.open("values").type("X1-BOS", "13:00", 1000)
    x.press("Check and save")
    expect(x.dialog).to_contain_text("X1-BOS at 13:00: 1,000, where")
    x.press("Cancel")
    x.type("X1-BOS", "13:00", 101)
    assert game.draft("proxy").maxima["X1-BOS"]["13:00"] == 100
    x.press("Check and save")
    x.press("Save the values")
    saved(x)
    x.open("proxy").press("Take Stage I back")
    expect(x.page.locator("#auction-bar")).to_contain_text("Your table is in")

    proxy = game.draft("proxy")
    assert proxy.maxima["X1-BOS"] == {"13:00": 101, "13:15": 70, "13:30": 40, "13:45": 10}
    assert proxy.stages == ()
    assert game.state.submitted_tables["X"].keys() == proxy.maxima.keys()
    assert proxy.packages


def test_a_large_table_draws_only_what_is_in_view(site, visit):
    slots = tuple(Slot(f"{6 + n // 4:02}:{n % 4 * 15:02}", 4) for n in range(64))
    game = TenSlot(site, visit, replace(example_rules(), slots=slots))
    table = {f"F{n}": {slot.id: 1000 + n for slot in slots} for n in range(200)}
    game.save("table", table)
    x = game.seat()
    x.press("Grid")
    press(x, "Control+End", "5", "Enter")
    expect(x.cell("F199", "21:45")).to_be_in_viewport(ratio=0.9)
    expect(x.page.get_by_role("rowheader", name="21:45")).to_be_in_viewport(ratio=0.9)
    assert x.page.locator("[role=gridcell]").count() < 800
    x.page.get_by_label("Find a flight").fill("f42")
    press(x, "Enter", "6", "Enter")
    saved(x)
    table["F199"]["21:45"], table["F42"]["06:00"] = 5, 6
    assert game.draft() == table
