"""Titles, side columns and formats that bear on a landing. 1 June 2027 is a Tuesday."""

from datetime import datetime, time

import pytest

from schedule_auction.errors import InputError
from tests.airports.test_list_forms import ONE, listed, read
from tests.sheets.files import xlsx

HEAD = "Flight,From,STA"
QQ1, QQ2 = "QQ1,BOS,17:05", "QQ2,BOS,18:05"


def beside(heading, first, second):
    return f"{HEAD},{heading}|{QQ1},{first}|{QQ2},{second}"


def workbook(heading, *row, name="Sheet", **formats):
    def edit(sheet):
        sheet.title = name
        for address, code in formats.items():
            sheet[address].number_format = code

    return xlsx([heading.split(","), row], edit)


@pytest.mark.parametrize(
    "content",
    [
        # Vendors
        "Carrier1,FlightNo1,DepAirport,ArrAirport,LocalArrTime,FstSeats|QQ,1,BOS,LGA,1705,12",
        "Carrier Code,Flight No,Dep Airport Code,Local Arr Time,Frequency,Time series"
        "|QQ,1,BOS,1705,1,2027-06-01|QQ,2,BOS,1805,1,2027-06-02",
        "Date,Mkt Al,Orig,Dest,Flight,Arr Time,Orig WAC,Op Days"
        "|Jun 2027,QQ,BOS,LGA,1,1705,13,12345..|Jul 2027,QQ,BOS,LGA,2,1805,13,12345..",
        "carrierFsCode,flightNumber,departureAirportFsCode,arrivalTime,isCodeshare"
        "|QQ,1,BOS,2027-06-01T17:05:00.000,false|RR,7,BOS,2027-06-01T17:05:00.000,true",
        "Aln,Flt Num,Eff Date,Dis Date,Freq,Dept Sta,Dept Time,Arvl Sta,Arvl Time"
        "|QQ,1,28-Mar-27,30-Oct-27,12345..,BOS,16:00,LGA,17:05"
        "|QQ,2,28-Mar-27,30-Oct-27,12345..,LGA,18:00,BOS,19:05",
        "Al;FlNo;From;Until;Pattern;Orig;Dest;STA|QQ;1;28MAR27;31DEC99;12345..;BOS;LGA;17:05"
        "|QQ;2;28MAR27;30OCT27;.....67;BOS;LGA;18:05",
        "Flight,From/To,A/D,Time|QQ1,BOS,A,17:05|QQ2,ORD,D,18:05",
        f"{HEAD},Days,,,,,,|,,,M,T,W,T,F,S,S|{QQ1},,x,,,,,|{QQ2},x,,,,,,",
        # Columns
        beside("Time series", "202706", "202707"),
        beside("Season", "S27", "W27"),
        beside("Period", "28MAR-30OCT", "31OCT-25MAR"),
        beside("Valid from,Valid to", "1 Nov,15 Jun", "1 Jul,31 Aug"),
        beside("Date", "1 June", "2 June"),
        beside("Flugtag", "01.06.2027", "15.06.2027"),
        beside("Operates", "Mon-Fri", "Sat"),
        beside("Status", "OK", "CANX"),
        f"{HEAD},Via,Wifi|{QQ1},PVD,Y",
        "Flight,From,STA|QQ1,BOS,17:05 01/06/2027|QQ2,BOS,18:05 15/06/2027",
        "Flight,From,STA|QQ1,BOS,1/0/1900 17:05",
        # Lines among the flights
        f"{HEAD}|Tuesday 1 June|{QQ1}|Wednesday 2 June|{QQ2}",
        f"QQ Summer 2027|{HEAD}|{QQ1}|QQ Winter 2027/28|{QQ2}",
        f"Station: JFK|{HEAD}|{QQ2}|Station: LGA|{QQ1}",
        f"Version of 3 May 2027|Generated on 4 May 2027|{HEAD}|{QQ1}",
        f"Slot auction on 15 March 2027|{HEAD}|{QQ1}",
        f"Schedule for May 2027 to September 2027|{HEAD}|{QQ1}",
        f"{HEAD},Season,Month,Active,Cancelled,Zone|{QQ1},Summer,June,Y,0,North",
        f"{HEAD}|BOS|{QQ1}",
        # Formats
        workbook(HEAD, "QQ1", "BOS", time(21, 5), C2='hh:mm"Z"'),
        workbook(HEAD, "QQ1", "BOS", 2105, C2='0000" UTC"'),
        workbook(f"{HEAD},Date", "QQ1", "BOS", "17:05", datetime(2027, 6, 1), D2="mmm-yy"),
    ],
)
def test_it_is_understood(content):
    assert listed(content) == ONE


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"Plan for 15 June 2027|{HEAD}|{QQ1}", "cell A1.*rules out"),
        (f"Draft (25 Oct 2026 - 27 Mar 2027)|{HEAD}|{QQ1}", "cell A1.*rules out"),
        (f'"Airport: New York, NY: Kennedy (JFK)"|{HEAD}|{QQ1}', "not about LGA"),
        (f"{HEAD}|{QQ1}|Cancelled flights|{QQ2}", "cell A3.*may not fly"),
        (f"{HEAD}|LGA|{QQ1}|JFK|{QQ2}", "cell A4: JFK may be where"),
        (workbook(HEAD, "QQ1", "BOS", "17:05", name="Saturday"), "name.*rules out"),
        (workbook(HEAD, "QQ1", "BOS", "17:05", name="JFK arrivals"), "not about LGA"),
        (beside("ND", 0, 1), "cell D1.*holds marks"),
        (beside("I/O", "I", "O"), "cell D1.*holds marks"),
        *(
            (beside(heading, "x", ""), "cell D1.*when or whether")
            for heading in ("Active", "Except", "Week", "01-Jun", "Mon-Fri", "Frequency Rate")
        ),
        (beside("Operates?", "Yes", "No"), "cell D3.*does not operate"),
        (beside("Season", "Winter", "Winter"), "when or whether"),
        (beside("Day", 1, 25), "days of the month"),
        (beside("Turn date", "2027-06-01", "2027-06-15"), "holds dates"),
        (beside("Remarks", "", "Jul-Aug only"), "cell D3.*may say when"),
        (beside("Status", "OK", "from 1 July"), "cell D3.*may say when"),
        (beside("Via", "", "LGA"), "a stop at the airport"),
        (beside("Days,Time series", "12345,2027-05-31", "67,2027-06-07"), "or its week"),
        (beside("Date", "27/06/01", "27/06/02"), "may start with its year"),
        (beside("Date (yy/mm/dd)", "27/06/25", "27/06/26"), "not understood"),
        (f"{HEAD},Date|QQ1,BOS,2026-11-03 17:05,2027-06-01", "not on the row's date"),
        (beside("Value,Currency", "900,USD", "900,EUR"), "cell E3.*currency"),
        (beside("Shift cost,Unit", "60,per hour", "60,"), "cell E2.*changes the shift cost"),
        ("Costs are per hour|" + beside("Shift cost", 60, 60), "cell A1.*changes the shift cost"),
        (workbook(f"{HEAD},Shift cost", "QQ1", "BOS", "17:05", 60, D2='0"/h"'), "changes the"),
    ],
)
def test_it_is_refused_by_name(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_column_of_marks_can_be_named_or_ignored():
    text = f"{HEAD},Date,ND|{QQ1},2027-06-01,0|{QQ2},2027-06-01,1"
    assert listed(text, columns={"ND": "days later"}) == ONE
    assert len(listed(text, columns={"ND": "ignore"})) == 2


def test_a_month_in_a_date_cell_is_the_whole_month():
    data = workbook(f"{HEAD},Date", "QQ1", "BOS", "17:05", datetime(2027, 6, 1), D2="mmm-yy")
    assert listed(data, day="2027-06-30") == ONE
    assert listed(data, day="2027-07-01") == []


def test_a_period_with_no_years_may_cross_the_new_year():
    text = f"{HEAD},Period|{QQ1},31OCT-25MAR"
    days = ("2027-10-30", "2027-10-31", "2028-03-25", "2028-03-26")
    assert [listed(text, day=day) for day in days] == [[], ONE, ONE, []]


def test_total_seats_are_shared_among_the_flights_that_a_row_counts():
    text = f"{HEAD},Op Days,Frequency,Seats (Total)|{QQ1},12345,22,3300"
    assert read(text).arrivals[0].seats == 150


def test_an_origin_and_a_suffix_are_kept_as_written_since_ids_are_made_of_them():
    assert listed("Flight,Suffix,From,To,STA|QQ1,A,KBOS,KLGA,17:05") == ["QQ1A KBOS 17:05"]


def test_a_station_of_departure_is_the_origin_even_without_a_code():
    assert listed("Flight,Dept Sta,Arvl Time|QQ1,Boston,17:05") == ["QQ1 BOSTON 17:05"]
