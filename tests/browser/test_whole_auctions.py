import csv
import io

from playwright.sync_api import expect

from schedule_auction.auction import commands
from schedule_auction.audit.verify import verify
from schedule_auction.proxies.proxy import proxies_of
from schedule_auction.simulation.replay import example_book
from tests.browser.airline_seat import AirlineSeat
from tests.browser.regulator_console import RegulatorConsole
from tests.site.harness import PASSWORD
from tests.switches import THOROUGH

AIRPORT = b"""
name = "A small field"
time_zone = "Europe/Dublin"
hours = ["07:00", "08:00"]
window_minutes = 15
currency = "EUR"
increment = 500
limits = [{ minutes = 15, arrivals = 1 }]
reserves = [{ amount = 100 }]
"""
SCHEDULE = b"""airline,flight,origin,time
AA,1,BOS,07:05
AA,2,ORD,07:20
BB,7,MIA,07:10
BB,8,DEN,07:40
BB,9,SEA,07:50
CC,4,YUL,07:15
"""
# As a planner in Dublin might save it.
BIDS = "Our bids\r\n\r\nSlot;CC4\r\n7:00 AM;50.000,00\r\n0715;90.000,00\r\n".encode("utf-16")
PACKAGES = b"Package,Amount,Flight 1,Slot 1\nEarly,600,CC4,07:00\n"


def new_auction(site, visit):
    site.user("regulator", "regulator")
    console = RegulatorConsole(visit("regulator"))
    console.follow("New auction")
    return console


def test_the_ten_slot_auction_is_played_through_the_pages_to_a_revenue_of_1072(site, visit):
    book, console = example_book(), new_auction(site, visit)
    console.page.get_by_label("A bundled book").select_option("ten-slot")
    console.press("Continue with this book")
    console.freeze()
    auction_id, seats = console.auction_id, {}
    # In the short form one airline makes each kind of move on its page once. The rest are commands.
    for airline in book.bidder if THOROUGH else ["Y"]:
        site.user(airline.lower(), "airline", airline)
        seats[airline] = AirlineSeat(visit(airline.lower()), auction_id)
    # They only decide what each planner would do.
    minds, receipts, kinds_made = proxies_of(book), [], set()

    def move_of(airline):
        return minds[airline].command(site.site.auctions.current(auction_id))

    def make(airline, move):
        if not (seat := seats.get(airline)) or (type(move) in kinds_made and not THOROUGH):
            site.send(auction_id, move)
            return
        kinds_made.add(type(move))
        if isinstance(move, commands.SubmitTable):
            receipts.append(seat.submit_table(move.table))
        elif isinstance(move, commands.AcceptPackage):
            receipts.append(seat.accept(move.package.slots))
        elif isinstance(move, commands.PassTurn):
            receipts.append(seat.pass_turn())
        else:
            receipts.append(seat.seal((p.slots, p.amount) for p in move.packages))

    def all_arrive_at(name):
        for seat in seats.values():
            seat.arrives_at(name)

    console.do("Open round 1")
    for airline, table in book.tables.items():
        make(airline, commands.SubmitTable(airline, 1, table))
    console.do("Close round 1", told="Every airline has submitted.")
    console.do("Open round 2")
    console.do("Close round 2", told="No table has come in, so Stage I ends.")
    all_arrive_at("packages")

    console.do("Open Stage II")
    while queue := site.state(auction_id).queue:
        make(queue[0], move_of(queue[0]))
    all_arrive_at("sealed")

    console.do("Open Stage III")
    for airline in "XYZ":
        make(airline, move_of(airline))
    console.do("Close Stage III", told="2 airlines have not submitted")
    all_arrive_at("result")
    console.review_and_publish()

    expect(console.page.locator(".stat", has_text="Revenue").first).to_contain_text("1,072")
    expect(seats["Y"].open("result").page.get_by_role("main")).to_contain_text("464")
    record = console.download("The record: JSON")
    assert verify(record).valid
    assert all(receipt.encode() in record for receipt in receipts)
    assert len(kinds_made) == 4


def test_an_airport_file_and_a_schedule_lead_to_results_with_one_airline_uploading(site, visit):
    console = new_auction(site, visit)
    page = console.page
    console.attach("Or an airport file", "field.toml", AIRPORT)
    console.attach("A schedule (optional)", "summer.csv", SCHEDULE)
    page.get_by_label("Make it a mock auction").first.check()
    console.press("Continue with this airport")
    console.sees("4 rights in 4 slots")
    console.tab("Airlines")
    page.get_by_label("A proxy bids for CC").uncheck()
    console.save("airlines")
    console.tab("Terms")
    page.get_by_role("radio", name="Turns").check()
    console.save("terms")
    console.freeze()

    console.follow("Invite CC")
    page.get_by_label("User name").fill("planner")
    console.press("Make the link")
    planner = visit(None, page.locator("input[readonly]").input_value())
    for field in planner.locator("input[type=password]").all():
        field.fill(PASSWORD)
    planner.get_by_role("button", name="Set the password").click()
    expect(planner.get_by_role("button", name="Sign out")).to_be_visible()
    seat = AirlineSeat(planner, console.auction_id)

    page.goto(f"/regulator/auctions/{console.auction_id}")
    console.follow("Final round: Announce…")
    console.press("Announce the final round")
    console.do("Open round 1", told="This is the final round")
    seat.upload_table(BIDS)
    console.sees("Every airline has submitted")
    console.do("Close round 1")
    seat.arrives_at("packages")
    console.follow("Final round: Announce…")
    console.press("Announce the final round")
    console.do("Open Stage II")
    console.do("End the turn of CC")
    seat.arrives_at("sealed")
    console.do("Open Stage III")
    console.sees("Waiting for CC.")
    seat.open("sealed").upload(PACKAGES)
    seat.press("Put in the draft")
    seat.submit()
    console.sees("Every airline has submitted")
    console.do("Close Stage III")
    seat.arrives_at("result")
    console.review_and_publish()

    awards = csv.reader(io.StringIO(console.download("Awards: CSV").decode("utf-8-sig")))
    assert ["CC", "CC4", "07:15", "Table entry"] in list(awards)
    state = site.state(console.auction_id)
    assert (state.outcome.awards["CC"].bid, state.sealed["CC"][0].amount) == (90_000, 600)
    expect(seat.open("result").page.get_by_role("main")).to_contain_text("07:15")
