"""From a blank airport and last season's schedule to a published mock auction and its messages."""

import csv
import io
import json
from datetime import date

from playwright.sync_api import expect

from airports.schedules.reading import read_arrivals
from schedule_auction.audit.verify import verify
from tests.browser.airline_seat import AirlineSeat
from tests.browser.checks import assert_accessible
from tests.browser.regulator_console import RegulatorConsole
from tests.site.regulator_desk import has_status, play
from webui.planning.mock_values import mock_proxies
from webui.planning.plans import Plan

LAST_SEASON = b"""flight,origin,destination,STD,STA
AA1,OPO,LIS,06:05,07:00
AA3,FAO,LIS,06:15,07:05
AA5,OPO,LIS,06:15,07:10
AA7,OPO,LIS,07:05,08:00
BB1,FAO,LIS,06:20,07:10
AA2,LIS,OPO,07:30,08:25
AA4,LIS,FAO,08:30,09:20
BB2,LIS,FAO,07:45,08:35
"""
REQUEST = b"""SCR
S27
05NOV
LIS
NCC009 CC010 29MAR29OCT 1234500 180320 MAD0710 0745MAD JJ
"""
DECLARATION = {
    "Name": "Lisbon",
    "Code": "LIS",
    "Opens": "07:00",
    "Closes": "09:00",
    "Minutes in a window": "30",
    "Season": "Summer 2027",
    "First day": "2027-03-28",
    "Last day": "2027-10-30",
    "Term of the lease": "3 years",
    "Minutes on the ground": "45",
    "Minutes": "30",
    "Arrivals": "2",
    "Movements": "3",
}


def declare_the_airport(console):
    page = console.page
    console.follow("Declare an airport")
    for label, value in DECLARATION.items():
        page.get_by_label(label, exact=True).fill(value)
    for day in ("Sat", "Sun"):
        page.get_by_label(day, exact=True).uncheck()
    ground = page.get_by_label("Minutes on the ground")
    expect(ground).to_have_accessible_description(
        "45 minutes on the ground is not a multiple of the 30-minute window. "
        "To sell slot pairs: each right then takes off this long after it lands."
    )
    ground.fill("30")
    expect(page.locator("#chart")).to_contain_text("Movements in the 30 minutes")
    console.press("Add a reserve")
    page.get_by_label("Reserve", exact=True).fill("1,000")
    page.get_by_role("button", name="Remove this reserve").click()
    console.press("Put the removed reserve back")


def take_historic_slots(console):
    page, dialog = console.page, console.page.get_by_role("dialog")
    console.press("Historic slots from a schedule…")
    console.attach("Last season's schedule", "s26.csv", LAST_SEASON)
    page.get_by_label("Day of the schedule").fill("2026-06-02")
    console.press("Read the schedule")
    expect(dialog).to_contain_text("4 arrivals from 07:00 to 07:30 break the limit of 2 arrivals")
    expect(dialog).to_contain_text("BB 1 from FAO at 07:10")
    assert_accessible(page)
    console.press("Use these historic slots")
    expect(page.get_by_label("Arrivals", exact=True)).to_have_attribute("aria-invalid", "true")

    console.press("Historic slots from a schedule…")
    page.get_by_label("Baseline").fill("1")
    page.get_by_label("Share of the rest").fill("30")
    page.get_by_label("Also withdraw").check()
    console.press("Read the schedule")
    console.press("Use these historic slots")
    expect(page.locator("#chart .stat").nth(1)).to_have_text("Historic arrivals3")
    expect(page.locator("[aria-invalid]")).to_have_count(0)


def send_the_flights_details(page):
    page.get_by_role("link", name="send their details").click()
    expect(page.get_by_label("Arriving flight of CC9")).to_have_value("CC9")
    expect(page.get_by_role("button", name="SCR reply")).to_be_disabled()
    page.get_by_text("Fill in from a schedule or a slot request").click()
    request = {"name": "request.txt", "mimeType": "text/plain", "buffer": REQUEST}
    page.get_by_label("Schedule or slot message").set_input_files(request)
    page.get_by_role("button", name="Fill in").click()
    expect(page.get_by_label("Departing flight of CC9")).to_have_value("CC10")
    page.get_by_label("Block minutes in of CC9").fill("70")
    page.get_by_label("Block minutes out of CC9").fill("75")
    page.get_by_role("button", name="Send the details").click()
    expect(page.get_by_role("main")).to_contain_text("Every flight has its details")
    assert_accessible(page)


def check_the_messages(console):
    console.tab("Downloads")
    console.follow("Open the messages")
    console.sees("Needs arriving flight, origin")
    assert_accessible(console.page)
    files = {}
    for kind in ("SCR", "SSIM"):
        with console.page.expect_download() as started:
            console.follow(f"{kind} of CC")
        files[kind] = started.value.path().read_bytes()
        (won,) = read_arrivals(files[kind], "LIS", date(2027, 6, 1)).arrivals
        assert (won.flight, won.time, won.onward.flight) == ("9", "08:10", "10")
    assert b"\nKCC009 CC010 29MAR29OCT 1234500 180320 MADMAD0710 0745MADMAD JJ\n" in files["SCR"]


def test_a_blank_airport_and_a_schedule_lead_to_a_published_mock_of_slot_pairs(site, visit):
    site.user("regulator", "regulator")
    console = RegulatorConsole(visit("regulator", "/regulator/new", width=390))
    page = console.page
    declare_the_airport(console)
    take_historic_slots(console)
    console.press("Add an airline")
    page.get_by_label("Airline", exact=True).last.fill("CC")
    console.press("Set up a mock")
    console.sees("3 airlines")
    plan = Plan.of_content(site.site.setups.read(site.site.setups.listed()[0].id).content)
    console.tab("Airlines")
    page.get_by_label("A proxy bids for CC").uncheck()
    console.save("airlines")
    console.freeze()
    auction_id = console.auction_id

    site.user("planner", "airline", "CC")
    seat = AirlineSeat(visit("planner"), auction_id)
    main = seat.page.get_by_role("main")
    console.do("Open round 1")
    seat.upload_table(b"Slot,CC9\n08:00,9000\n")
    expect(main).to_contain_text("Summer 2027, 28 Mar 2027 to 30 Oct 2027 · Mon to Fri")
    expect(main).to_contain_text("lease: 3 years")
    expect(seat.page.get_by_role("row", name="08:00 08:30")).to_be_visible()
    proxies = {name: proxy for name, proxy in mock_proxies(plan).items() if name != "CC"}
    play(site, auction_id, has_status("review"), proxies)
    page.goto(f"/regulator/auctions/{auction_id}")
    console.review_and_publish()

    seat.open("result")
    expect(main).to_contain_text("08:00 take-off 08:30")
    awards = csv.reader(io.StringIO(console.download("Awards: CSV").decode("utf-8-sig")))
    assert ["CC", "CC9", "08:00", "Table entry", "08:30"] in list(awards)
    record = console.download("The record: JSON")
    assert verify(record).valid
    lot = json.loads(record)["events"][0]["event"]["rules"]["lot"]
    assert (lot["term"], len(lot["days"]), len(lot["limits"])) == ("3 years", 5, 2)
    send_the_flights_details(seat.page)
    check_the_messages(console)

    console.tab("Rules")
    console.follow("Copy for other days")
    expect(page.get_by_label("Sat", exact=True)).to_be_checked()
    console.press("Create the set-up")
    console.sees("Sat, Sun")
