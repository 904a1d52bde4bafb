"""Whole auctions through the pages, in which people make mistakes."""

from playwright.sync_api import expect

from schedule_auction.auction import commands
from schedule_auction.audit.verify import verify
from schedule_auction.proxies.proxy import proxies_of
from tests.browser.airline_seat import AirlineSeat
from tests.browser.checks import assert_accessible
from tests.browser.regulator_console import RegulatorConsole
from tests.browser.ten_slot import BANK, BOOK, TABLES, TenSlot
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


def test_the_console_runs_an_auction_in_lists_through_a_missed_round_and_a_last_call(site, visit):
    site.user("regulator", "regulator")
    site.user("dana", "airline", "X")
    console = RegulatorConsole(visit("regulator", "/regulator/new"))
    console.page.get_by_label("A bundled book").select_option("ten-slot")
    console.press("Continue with this book")
    console.tab("Terms")
    console.page.get_by_role("radio", name="Lists").check()
    console.page.get_by_label("Waivers").fill("3")
    console.save("terms")
    console.freeze()
    auction_id = console.auction_id
    seat = AirlineSeat(visit("dana"), auction_id)

    def rivals_bid():
        for airline, proxy in proxies_of(BOOK).items():
            auction = site.site.auctions.current(auction_id)
            if airline != "X" and (move := proxy.command(auction)):
                if auction.state.stage == 1:
                    move = commands.SubmitTable(airline, move.period, TABLES[airline])
                site.send(auction_id, move)

    def step(command):
        """For an action whose page the other auctions have been through."""
        site.send(auction_id, command(site.state(auction_id).period))

    step(commands.Open)
    rivals_bid()
    seat.submit_table(TABLES["X"])
    step(commands.Close)
    unlocked = site.state(auction_id).unlocked["X"]

    step(commands.Open)
    rivals_bid()
    console.sees("Waiting for X.")
    console.do("Close round 2", told="1 airline spends a waiver")
    console.sees("Spent a waiver")
    expect(seat.page.locator("#allowances")).to_contain_text("2 of 3")
    assert site.state(auction_id).unlocked["X"] == unlocked

    step(commands.Open)
    rivals_bid()
    seat.open("table").submit()
    console.sees("Every airline has submitted")
    console.do("Close round 3", told="the last call comes next")
    console.do("Open the last call")
    expect(seat.page.locator("#auction-bar")).to_contain_text("full value")
    console.do("Close the last call", told="Stage I ends")
    seat.arrives_at("packages")

    console.do("Open list round 1")
    rivals_bid()
    seat.open("packages").pick(BANK)
    seat.page.locator("#package-amount").fill("450")
    seat.press("Add to my list")
    receipt = seat.submit()
    console.do("Close list round 1", told="Every airline has submitted")
    console.do("Open list round 2")
    (held,) = site.state(auction_id).standing_of("X")
    assert (held.slots, held.amount < 450) == (BANK, True)
    expect(seat.page.get_by_role("main")).to_contain_text(str(held.amount))
    console.tab("Lists")
    console.sees("You see the lists and their limits only once bidding has ended")
    console.tab("Console")
    console.do("Close list round 2", told="keeps its last list")
    seat.arrives_at("sealed")

    step(commands.Open)
    step(commands.Close)
    seat.arrives_at("result")
    console.review_and_publish()
    expect(seat.page.get_by_role("main")).to_contain_text("13:45")
    assert site.state(auction_id).outcome.awards["X"].packages == (held,)
    record = console.download("The record: JSON")
    assert verify(record).valid
    assert receipt.encode() in record
