"""A planner's own pages: values, the view of flights, suggestions, lists and alerts."""

from dataclasses import replace

from playwright.sync_api import expect

from schedule_auction.auction import commands
from schedule_auction.audit.verify import verify
from schedule_auction.clearing.options import Options
from schedule_auction.formats.books import read_example
from schedule_auction.formats.sheets.bid_table import write_table
from schedule_auction.formats.sheets.package_list import write_packages
from schedule_auction.model.rules import Rules
from schedule_auction.proxies.proxy import proxies_of
from schedule_auction.simulation.play import Play
from schedule_auction.simulation.replay import example_rules
from tests.browser.airline_seat import AirlineSeat
from tests.browser.checks import assert_accessible
from tests.browser.ten_slot import BOOK, TABLES, TenSlot
from tests.browser.test_packages import wait_until
from tests.site.parties import Caller
from tests.switches import THOROUGH
from webui.services.drafts import Instructions

IN_LISTS = replace(example_rules(), format="lists", waivers=1)
COUNT_CLICKS = """addEventListener("click", () =>
    (sessionStorage.clicks = Number(sessionStorage.clicks ?? 0) + 1), true)"""


def catch_up(seat):
    """Have the page poll now, and not within its second."""
    seat.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")


def flight(seat, name):
    return seat.page.locator(".flight", has_text=name)


def test_the_largest_airline_at_laguardia_wins_by_hand_what_its_proxy_would(site, visit):
    book = read_example("lga-day")
    me = max(book.bidders, key=lambda bidder: len(bidder.table))
    # The book's own increment takes about 28 deadlines, and this one far fewer.
    increment = book.increment * (1 if THOROUGH else 64)
    rules, minds = (
        replace(Rules.of_book(book), format="lists", increment=increment),
        proxies_of(book),
    )
    auction_id = site.auction(rules)
    site.user("planner", "airline", me.id)
    seat = AirlineSeat(visit("planner"), auction_id)
    page = seat.page
    page.add_init_script(COUNT_CLICKS)
    for name, data in (
        ("values", write_table(me.table, book.slots, book.currency, "xlsx")),
        ("values/packages", write_packages(me.packages, book.currency, "xlsx")),
    ):
        seat.open(name).upload(data, "values.xlsx")
        seat.press("Put in the draft")
        expect(page.locator("#save-state")).to_have_text("Values saved")
    seat.open()
    expect(page.locator(".flight")).to_have_count(len(me.table))

    clicks, values = [], {package.key: package.amount for package in me.packages}
    while not (state := site.state(auction_id)).bidding_has_ended:
        site.send(auction_id, commands.Open(state.period))
        seat.arrives_at(("table", "packages", "sealed")[state.stage - 1])
        catch_up(seat)
        expect(page.locator(".next-step.warn")).to_be_visible()
        page.evaluate("sessionStorage.clicks = 0")
        page.locator("#suggest").click()
        expect(page.locator("#suggest")).not_to_have_attribute("aria-busy", "true")
        seat.submit()
        clicks.append(int(page.evaluate("sessionStorage.clicks")))

        auction = site.site.auctions.current(auction_id)
        for name, bids in auction.state.table_of(me.id).items():
            assert all(amount <= me.table[name][slot] for slot, amount in bids.items())
        for package in (*auction.state.list_of(me.id), *auction.state.sealed_bids(me.id)):
            assert package.amount <= values[package.key]
        for airline in minds.keys() - {me.id}:
            if command := minds[airline].command(auction):
                site.send(auction_id, command)
        site.send(auction_id, commands.Close(auction.state.period))
        wait_until(lambda: site.state(auction_id).status != "closing")
        catch_up(seat)
        expect(page.locator(".next-step.info")).to_be_visible()

    by_proxy = Play.start(rules, minds, Options())
    by_proxy.to_the_end()
    wait_until(lambda: site.state(auction_id).status == "review")
    site.send(auction_id, commands.Publish())
    won = by_proxy.state.outcome.awards[me.id]
    assert site.state(auction_id).outcome.awards[me.id] == won
    assert max(clicks) == 4 and len(clicks) == by_proxy.state.period
    expect(page.get_by_role("heading", level=1)).to_have_text(f"You won {len(won.slots)} rights")
    unplaced = page.get_by_role("group", name="Flights that won nothing").get_by_role("rowheader")
    assert set(unplaced.all_inner_texts()) == me.table.keys() - won.landings.keys() != set()


def test_an_auction_in_lists_is_played_through_the_pages_with_a_missed_round(site, visit):
    game = TenSlot(site, visit, IN_LISTS)
    game.save("proxy", Instructions(TABLES["X"], BOOK.bidder["X"].packages[:2]))
    x = game.seat()
    header, alerts = x.page.get_by_role("banner"), x.page.locator("#alerts")
    x.press("Suggest this round's bids")
    expect(x.page.locator("#toasts")).to_contain_text("put in your draft")
    x.submit()
    rivals = {airline: table for airline, table in TABLES.items() if airline != "X"}
    game.play_round(rivals)
    game.play_round(rivals)
    expect(alerts).to_contain_text("You missed round 2, and spent a waiver")
    expect(x.page.locator("#allowances")).to_contain_text("0 of 1")
    x.press("Suggest this round's bids")
    expect(x.page.locator("#submission-state")).to_contain_text("changes not submitted")
    x.submit()
    while not game.state.is_final_round:
        game.play_round({} if game.state.round > 4 else rivals)
    expect(header).to_contain_text("bring every unlocked bid to its full value")
    game.play_round({})

    x.arrives_at("packages")
    x.page.get_by_label("Your limit: X-1").fill("3560")
    x.press("Check and submit")
    expect(x.dialog).to_contain_text("1 amount is unusually large")
    expect(x.dialog).to_contain_text("X-1: 3,560, and your value is 356")
    x.press("Back")
    x.page.get_by_label("Your limit: X-1").focus()
    x.paste("400\r\n380\r\n")
    expect(x.page.get_by_label("Your limit: X-2")).to_have_value("380")
    x.submit()
    game.close()
    wait_until(lambda: game.state.status == "waiting")
    assert [package.id for package in game.state.standing] == ["X-1"]
    x.press("See why")
    expect(x.dialog.get_by_role("group", name="Passed over")).to_contain_text("keeping X-1 leaves")
    x.press("Close")

    game.open()
    shuttle = BOOK.bidder["Z"].packages[0]
    game.send(commands.SubmitList("Z", game.state.period, (replace(shuttle, amount=2000),)))
    game.send(commands.AnnounceFinalRound())
    game.close()
    expect(x.page.locator("#package-news")).to_contain_text("You lost 1 package")
    assert_accessible(x.page)
    while game.state.status != "clearing":
        wait_until(lambda: game.state.status != "closing")
        (game.open if game.state.status == "waiting" else game.close)()
    wait_until(lambda: game.state.status == "review")
    game.send(commands.Publish())
    record = Caller(site, game.id, "reg", "regulator").get("/record").data
    assert verify(record).valid


def test_flights_are_filtered_sorted_and_edited_by_keyboard_on_a_phone(site, visit):
    game = TenSlot(site, visit, IN_LISTS)
    values = {"A1": {"13:00": 90, "13:15": 40}, "A2": {"13:30": 70}, "B1": {"14:00": 30}}
    game.save("proxy", Instructions(values, budget=150))
    mine = {"A1": {"13:00": 20, "13:15": 10}, "A2": {"13:30": 20}, "B1": {"14:00": 20}}
    game.play_round({"X": mine})
    rival = {"Y1": {"13:00": 60}, "Y2": {"14:00": 50}}
    game.play_round({"X": mine | {"A1": {"13:00": 20, "13:15": 12}}, "Y": rival, "Z": rival})
    x = game.seat("table#flights", width=390, height=844)
    names = x.page.locator(".flight-toggle")
    expect(flight(x, "A1")).to_contain_text("Moved from 13:00")
    expect(flight(x, "A2").locator("[data-label=Headroom]")).to_have_text("+70")
    expect(x.page.locator("#position")).to_contain_text("Lost: B1.")

    x.page.get_by_role("button", name="Losing").press("Enter")
    expect(names).to_have_text(["B1"])
    x.page.get_by_role("button", name="All").press("Enter")
    x.page.get_by_role("button", name="Headroom").press("Enter")
    expect(names).to_have_text(["A2", "A1", "B1"])
    names.first.focus()
    for key in ("ArrowDown", "Enter", "Tab"):
        x.page.keyboard.press(key)
    x.page.keyboard.type("95\n")
    expect(flight(x, "A1")).to_contain_text("1 bid above your value")
    assert_accessible(x.page)
    x.press("Check and submit")
    expect(x.dialog).to_contain_text("A1 at 13:00: 95, and your value is 90")
    x.press("Back to the table")

    x.press("Undo")
    x.press("Grid")
    x.press("Raise all at risk")
    expect(x.page.locator("#toasts")).to_contain_text("1 bid stops at your value")
    x.submit()
    submitted = game.state.submitted_tables["X"]
    assert (submitted["A1"]["13:00"], submitted["B1"]) == (61, {"14:00": 30})
    game.play_round({})
    expect(x.page.get_by_role("button", name="Undo")).to_be_disabled()

    x.page.get_by_label("Hide empty rows").check()
    finder = x.page.get_by_label("Find a flight")
    finder.fill("a")
    expect(x.page.get_by_role("grid").get_by_role("rowheader")).to_have_count(3)
    for found in ("A1 at", "A2 at", "A1 at"):
        finder.press("Enter")
        expect(x.page.locator("#sheet-status")).to_contain_text(found)


def test_a_rewind_is_announced_on_every_page_until_read_and_gives_the_draft_back(site, visit):
    game = TenSlot(site, visit)
    game.play_round({"X": {"A": {"13:00": 5_000}}})
    game.save("table", {"A": {"13:00": 6_000}})
    game.play_round({})
    x = game.seat()
    game.send(commands.Rewind(1, "A <b>mistyped</b> bid."))
    x.arrives_at("table")
    alerts = x.page.locator("#alerts")
    expect(alerts).to_contain_text("rewound to Stage I, round 1 “A <b>mistyped</b> bid.”")
    expect(alerts).to_contain_text("Your draft was given back")
    expect(x.cell("A", "13:00")).to_have_text("5,000")
    expect(x.open("receipts").page.get_by_role("row").last).to_contain_text("Voided")
    x.page.get_by_role("button", name="I have read this").click()
    expect(x.open("notices").page.locator("#steps")).to_contain_text("mistyped")
    expect(alerts).to_be_hidden()

    x.open("table")
    game.send(commands.Exclude("X", "It withdrew."))
    x.arrives_at("result")
    expect(x.page.get_by_role("heading", level=1)).to_have_text("Your airline was excluded")
