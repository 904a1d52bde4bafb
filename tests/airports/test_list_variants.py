"""Other spellings of masks, clocks, routes and periods. 1 June 2027 is a Tuesday."""

from datetime import date, datetime

import pytest

from airports.schedules.options import ReadOptions
from airports.schedules.reading import read_arrivals
from schedule_auction.errors import InputError
from tests.airports.test_list_surroundings import HEAD, QQ1, QQ2, beside, workbook

DATED = "Flight,From,Date,STA"
IN_UTC = "QQ1,BOS,2027-06-01,21:05"


def day(content, airport="LGA", **options):
    data = content if isinstance(content, bytes) else content.replace("|", "\n").encode()
    return read_arrivals(data, airport, date(2027, 6, 1), options=ReadOptions(**options))


def landings(content, airport="LGA", **options):
    return [(a.flight, a.minute) for a in day(content, airport, **options).arrivals]


@pytest.mark.parametrize(
    "content",
    [
        beside("Days", "0100000", "1011111"),
        beside("Days", "1 1 1 1 1 0 0", "0 0 0 0 0 1 1"),
        beside("Days", "Xe6", "Xe2"),
        beside("Days", "D12345", "D67"),
        beside("Days", "TTh", "MWF"),
        beside("Days flown", "2", "6"),
        beside("Day1,Day2,Day3,Day4,Day5,Day6,Day7", "Y,Y,,,,,", ",,,,,Y,Y"),
        workbook(f"{HEAD},Day", "QQ1", "BOS", "17:05", 3, D2="ddd"),
        workbook(f"{HEAD},Date", "QQ1", "BOS", "17:05", datetime(2027, 6, 1), D2="ddd"),
        beside("Day of operation", "2027-06-01", "2027-06-02"),
        beside("Service date", "2027-06-01", "2027-06-02"),
        beside("Period", "28MAR30OCT", "01JUL30OCT"),
        beside("Dates", "31 Oct - 5 Jun 2027", "1 Jul - 30 Oct 2027"),
        beside("First flight,Last flight", "2027-03-28,2027-10-30", "2027-07-01,2027-10-30"),
        *(
            f"Flight,From,Arrival|QQ1,BOS,{stamp}|QQ2,BOS,{stamp.replace('01', '15', 1)}"
            for stamp in ("01JUN27 1705", "01 Jun 17:05", "202706011705", "01JUN2027:17:05:00")
        ),
        *(
            f"{DATED},{heading}|QQ1,LAX,2027-05-31,17:05,1|QQ2,LAX,2027-06-01,18:05,1"
            for heading in ("+/-", "Days +", "D+", "Day +1")
        ),
        f"{DATED}|QQ1,LAX,2027-05-31,17:05 (next day)",
        *(f"{title}|{DATED}|{IN_UTC}" for title in ("All times U.T.C.", "Time mode: U", "In Z")),
        f"{DATED} (UT)|{IN_UTC}",
        "Flight,Leg,STA|QQ1,BOSLGA,1705|QQ2,LGABOS,1905",
        "Flight,Routing,STA|QQ1,BOS to LGA,1705|QQ2,LGA to BOS,1905",
        "Flight,City pair,STA|QQ1,BOS LGA,1705|QQ2,LGA BOS,1905",
        "Flight,Board point,Off point,STA|QQ1,BOS,LGA,1705|QQ2,LGA,BOS,1905",
        f"{HEAD}|QQ1,Boston (BOS),1705|QQ2,New York (LGA),1905",
        f"{HEAD},City|{QQ1},NEW YORK",
        beside("Type", "Arr.", "Dep."),
        "Flight in,From,Date,STA,Flight out,STD,Dest|QQ1,BOS,2027-06-01,17:05,QQ2,17:50,ORD",
    ],
)
def test_only_the_first_flight_lands(content):
    assert landings(content) == [("1", 17 * 60 + 5)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (beside("Days", "1..5", "6..7"), "not a list of days"),
        (beside("Operates", "2", "6"), "could number the days"),
        (beside("Traffic days", "2", "6"), "when or whether"),
        (f"Day,{HEAD}|Mon,{QQ1}|,{QQ2}", "may be the one above"),
        (f"{DATED},UTC/Local|{IN_UTC},U", "which clock"),
        (f"{DATED},Local time|{IN_UTC},17:05", "may be in UTC"),
        (beside("L/S", "L", "S"), "holds marks"),
        ("Flight,O&D,STA|QQ1,BOS\u2013LGA,1705|QQ2,LGA\u2013BOS,1905", "holds routes"),
        (workbook(HEAD, "QQ1", "BOS", 1705, C2="hh:mm"), "holds the number 1705"),
        (
            workbook(f"{HEAD},Day", "QQ1", "BOS", "17:05", datetime(2027, 5, 4), D2="dddd"),
            "shows days of the week",
        ),
        (f"Airline,{HEAD}|QQ,12?,BOS,17:05", "not a flight number"),
    ],
)
def test_what_could_mean_two_things_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        day(content)


@pytest.mark.parametrize("origin", ["TOKYO/NRT", "NRT/RJAA", "TYO"])
def test_an_origin_has_its_clock_however_its_code_is_written(origin):
    content = f"Flight,From,Date,STD,STA|QQ1,{origin},2027-06-01,17:00,11:10"
    assert landings(content, "LAX") == [("1", 11 * 60 + 10)]


def test_a_long_turnaround_does_not_pass_in_silence_for_a_night_flight():
    night = f"{DATED},STD|QQ1,SIN,2027-06-01,05:55,22:05|QQ3,HKG,2027-06-01,06:20,21:20"
    assert "leaving the origin" in day(night, "LHR").warnings[0]
    mixed = f"{night}|QQ2,JFK,2027-06-01,06:30,09:50"
    with pytest.raises(InputError, match="does not fit"):
        day(mixed, "LHR")
    assert len(landings(mixed, "LHR", columns={"STD": "onward"})) == 3


def test_a_shift_costs_span_needs_no_brackets():
    for heading, cost in (("shift_cost_per_15min", 600), ("Hourly shift cost", 2400)):
        assert day(f"{HEAD},{heading}|{QQ1},{cost}").arrivals[0].shift_cost == 40
