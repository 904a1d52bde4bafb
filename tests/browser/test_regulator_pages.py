import pytest
from playwright.sync_api import expect

from schedule_auction.auction import commands
from schedule_auction.model.rules import Timetable
from tests.browser.checks import assert_accessible
from tests.browser.regulator_console import RegulatorConsole
from tests.site.regulator_desk import play

PHONE = 390


@pytest.fixture
def console(site, visit):
    site.user("regulator", "regulator")
    return RegulatorConsole(visit("regulator", "/regulator/new", width=PHONE))


def test_the_set_up_is_accessible_and_a_refused_cell_takes_the_focus(console):
    page = console.page
    assert_accessible(page)
    page.get_by_label("A bundled airport").select_option("ten-slot")
    console.press("Continue with this airport")
    console.tab("Airlines")
    page.get_by_label("Their codes or names").fill("X, Y")
    console.save("airlines")
    assert_accessible(page)
    console.tab("Terms")
    turn, most_rounds = map(page.get_by_label, ("A turn of Stage II", "Most list rounds"))
    expect(turn.first).to_be_hidden()
    page.get_by_role("radio", name="Turns").check()
    expect(turn.first).to_be_visible()
    expect(most_rounds).to_be_hidden()
    console.save("terms")
    assert_accessible(page)
    console.tab("Checklist")
    console.sees("2 airlines")
    assert_accessible(page)

    console.tab("Slots")
    cell = page.get_by_label("Rights in 14:00")
    cell.fill("2")
    cell.press("Enter")
    console.sees("break the limit of 1 in any 15 minutes")
    expect(cell).to_be_focused()
    expect(cell).to_have_value("2")
    assert_accessible(page)


def test_the_pages_of_an_auction_are_accessible(site, console):
    auction_id = site.auction(timetable=Timetable(round_seconds=600))

    def check(*paths):
        for path in paths:
            assert console.page.goto(f"/regulator/auctions/{auction_id}{path}").ok
            assert_accessible(console.page)

    check("/do/open", "/do/final-round", "/do/increment", "/do/timetable", "/do/announce")
    play(site, auction_id, lambda state: state.round == 2)
    check("", "/do/close", "/do/extend", "/do/pause", "/do/resume", "/rounds/1?airline=X")
    play(site, auction_id, lambda state: state.bidding_has_ended)
    check("/rounds", "/rounds/2", "/turns", "/rules", "/events", "/log", "/downloads", "")
    console.sees("ready for review")
    check("/result", "/report", "/do/publish", "/do/limit")


def test_an_open_confirmation_follows_the_auction_and_typing_outlives_it(site, console):
    auction_id, page = site.auction(), console.page
    site.send(auction_id, commands.Open(0))
    page.goto(f"/regulator/auctions/{auction_id}/do/close")
    console.sees("5 airlines have not submitted")
    site.send(auction_id, commands.SubmitTable("V", 1, {"V1": {"13:00": 5}}))
    console.sees("4 airlines have not submitted")
    site.send(auction_id, commands.Close(1))
    console.sees("has moved on")
    expect(page.get_by_role("main").get_by_role("button")).to_have_count(0)

    page.goto(f"/regulator/auctions/{auction_id}/do/announce")
    page.get_by_label("Announcement").fill("Lunch")
    site.send(auction_id, commands.Open(1))
    expect(page.locator("#auction-bar")).to_contain_text("0 of 5 airlines have submitted")
    console.press("Check")
    console.press("Post it to every airline")
    expect(page.locator("#announcements")).to_contain_text("Lunch")
