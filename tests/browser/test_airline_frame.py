import re

from playwright.sync_api import expect

from schedule_auction.auction import commands
from schedule_auction.model.rules import Timetable
from tests.browser.checks import assert_accessible
from tests.browser.ten_slot import TABLES, TenSlot


def test_the_header_counts_down_by_the_servers_clock_and_shows_pauses_and_notices(site, visit):
    site.clock.skip(1800)
    game = TenSlot(site, visit, timetable=Timetable(round_seconds=1800))
    x = game.seat()
    expect(x.page.get_by_role("timer")).to_contain_text("29m")
    game.send(commands.Announce("<b>Lunch</b> at noon"))
    game.send(commands.AnnounceFinalRound())
    game.send(commands.Pause("a fire drill"))
    header = x.page.get_by_role("banner")
    for text in ("<b>Lunch</b> at noon", "next round is the final one", "paused. A fire drill."):
        expect(header).to_contain_text(text)
    x.press("Check and submit")
    expect(x.dialog).to_contain_text("you cannot submit yet")


def test_the_pages_of_stage_one_are_accessible_on_a_phone(site, visit):
    game = TenSlot(site, visit)
    game.play_round(TABLES)
    x = game.seat("table", width=390, height=844)
    assert_accessible(x.page)
    for page in ("values", "proxy", "prices", "notices"):
        assert_accessible(x.open(page).page)


def test_a_round_that_closes_while_the_page_is_loading_reaches_the_table(site, visit):
    game = TenSlot(site, visit)
    game.save("table", TABLES["X"])
    x = game.seat("notices")

    def arrive_late(route):
        game.play_round(TABLES)
        x.page.wait_for_timeout(1500)
        route.continue_()

    x.page.route("**/table_page.js", arrive_late)
    x.open("table")
    expect(x.cell("X1", "13:30")).to_have_accessible_name(re.compile("115, at risk"))
