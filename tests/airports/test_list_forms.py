"""The forms that planners' lists and vendors' exports take. 1 June 2027 is a Tuesday."""

from datetime import date, datetime

import pytest

from airports.schedules.options import ReadOptions
from airports.schedules.reading import preview, read_arrivals
from airports.schedules.weekdays import DaysColumn
from schedule_auction.errors import InputError
from schedule_auction.model.money import Currency
from tests.sheets.files import xlsx

ONE = ["QQ1 BOS 17:05"]


def read(text, code="LGA", day="2027-06-01", **options):
    data = text.replace("|", "\n").encode() if isinstance(text, str) else text
    day = date.fromisoformat(day)
    return read_arrivals(data, code, day, 0, Currency("USD"), ReadOptions(**options))


def listed(*args, **options):
    return [f"{a.airline}{a.flight} {a.origin} {a.time}" for a in read(*args, **options).arrivals]


@pytest.mark.parametrize(
    "text",
    [
        # Vendors
        "Carrier Code,Flight No,Dep Airport Code,Arr Airport Code,Local Dep Time,Local Arr Time,"
        "Local Arr Day,Local Days Of Op,Effective From,Effective To,Seats (Total),Arr Terminal"
        "|QQ,1,BOS,LGA,1600,1705,0,12345,28/03/2027,30/10/2027,150,B"
        "|QQ,2,BOS,LGA,2300,0005,1, 2,28/03/2027,30/10/2027,150,B",
        "Schedule Weekly Extract Report for flights to LGA|Mkt Al,Op Al,Orig,Dest,Flight,Stops,"
        "Equip,Dep Time,Arr Time,Block Mins,Op Days,Eff Date,Disc Date"
        "|RR,QQ,BOS,LGA,7001,0,320,1600,1705,65,.2.....,5/15/2027,6/1/2027"
        "|QQ,QQ,BOS,LGA,1,0,320,1600,1705,65,.2.....,5/15/2027,6/1/2027"
        "|QQ,QQ,PWM,LGA,1,1,320,1400,1705,185,.2.....,5/15/2027,6/1/2027"
        "|QQ,QQ,HVN,LGA,9,0,BUS,1400,1600,120,.2.....,5/15/2027,6/1/2027|,,|Copyright 2027",
        "flight,from,time,codeshare|RR7,BOS,17:05,Y|QQ1,BOS,17:05,N",
        "carrier,fltno,depapt,depcity,arrapt,arrcity,deptim,arrtim,arrday,elptim,days,efffrom,"
        "effto,routing,operating,duplicate"
        "|RR,71,BOS,BOS,LGA,NYC,1600,1705,,00105,1234567,20270501,20270930,BOSLGA,N,D"
        "|QQ,1,BOS,BOS,LGA,NYC,1600,1705,,00105,1234567,20270501,20270930,BOSLGA,O,",
        # Clocks
        "All times in New York time|flight,from,time|QQ1,BOS,17:05",
        "Schedule 00:00-23:59 UTC|flight,from,time|QQ1,BOS,21:05",
        "flight,from,sta_utc|QQ1,BOS,2105",
        "flight,from,time|QQ1,BOS,21:05Z",
        "flight,from,time|QQ1,BOS,2027-06-01T23:05:00+02:00",
        "flight,from,time|QQ1,BOS,46539.711805556",
        "flight,from,time|QQ1,BOS,21:05||Note: all times are GMT",
        "flight,from,STA UTC,STA LT|QQ1,BOS,21:05,17:05",
        "flight,from,time,time zone|QQ1,BOS,21:05,UTC",
        "flight,from,time (UTC-5)|QQ1,BOS,16:05",
        "flight,from,time (ET)|QQ1,BOS,17:05",
        "flight,from,STA|,,(UTC)|QQ1,BOS,21:05",
        "All times local (UTC-4)|flight,from,time|QQ1,BOS,17:05",
        "Printed 2027-05-03 09:12 UTC|flight,from,time|QQ1,BOS,17:05",
        "flight,from,date,time (UTC)|QQ1,BOS,2027-06-01,21:05|QQ2,ORD,2027-06-01,03:00",
        # Calendars
        "flight,from,time,S,M,T,W,T,F,S|QQ1,BOS,17:05,,,X,,,,|QQ2,BOS,17:05,,X,,X,,,",
        "flight,from,time,date,Day of week|QQ1,BOS,17:05,2027-06-01,1",
        "Effective 1 May 2027|flight,from,time,season,concourse|QQ1,BOS,17:05,S27,D",
        "flight,from,time,Date (dd/mm/yyyy)|QQ1,BOS,17:05,01/06/2027|QQ2,BOS,17:05,06/01/2027",
        "flight,origin,time,from,to|QQ1,BOS,17:05,01JUN27,00XXX00|QQ2,BOS,17:05,02JUN27,30JUN27",
        "flight,from,time,period|QQ1,BOS,17:05,01MAY27-01JUN27|QQ2,BOS,17:05,02JUN27-09JUN27",
        "flight,from,time,Mon,Tue,Wed|QQ1,BOS,17:05,,X,|QQ2,BOS,17:05,X,,X",
        "flight,from,time,day|QQ1,BOS,17:05,Tuesday|QQ2,BOS,17:05,Wednesday",
        "flight,from,time|Tuesday|QQ1,BOS,17:05|Wednesday|QQ2,BOS,17:05",
        "flight,from,time|1 June 2027|QQ1,BOS,17:05|2 June 2027|QQ2,BOS,17:05",
        "flight,from,time,last updated|QQ1,BOS,17:05,2027-01-01",
        # Directions and places
        "A/D,flight,from,time|A,QQ1,BOS,17:05|D,QQ2,,18:05",
        "flight,route,time|QQ1,BOS-LGA,17:05|QQ2,LGA-BOS,18:05",
        "flight,departure,arrival,std,sta|QQ1,BOS,LGA,16:00,17:05|QQ2,LGA,BOS,18:00,19:05",
        "flight,from,time|QQ1,BOS,17:05|QQ2,LGA,18:05",
        "flight,from,time|QQ1,BOS,17:05|Departures|QQ2,MIA,18:05",
        "Departures|flight,to,std|QQ2,MIA,18:05|Arrivals|time,flight,from|17:05,QQ1,BOS",
        "Arrivals at JFK|flight,from,time|QQ2,MIA,9:05|Arrivals at LGA|QQ1,BOS,17:05",
        "date,flight,from,sta,flight,to,std|2027-06-01,QQ1,BOS,17:05,QQ2,MIA,23:50",
        "Arrival,,,Departure,,|Flight,From,Time,Flight,To,Time|QQ1,BOS,17:05,QQ2,MIA,18:00",
        "flight,from,time,status|QQ1,BOS,17:05,OK|QQ2,BOS,18:05,Cancelled",
        "Flug,Von,Ankunft|QQ1,BOS,17.05",
    ],
)
def test_a_form_is_understood(text):
    assert listed(text) == ONE


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("flight,time,Lentopäivä|QQ1,17:05,2027-06-15", "cell C1: 'Lentopäivä' holds dates"),
        ("flight,time|QQ1,17:05,2027-06-15", "cell C1: column C holds dates"),
        ("flight,from,Ziel,time|QQ1,BOS,ORD,17:05", "cell C1: 'Ziel' holds airports"),
        ("flight,time,Verkehr|QQ1,17:05,.....67", "cell C1: 'Verkehr' holds days"),
        ("flight,time,Art|QQ1,17:05,D", "cell C1: 'Art' holds directions"),
        ("flight,date,Ab,time|QQ1,2027-06-01,23:00,06:00", "cell C1: 'Ab' holds times"),
        ("flight,time,remarks|QQ1,17:05,from 1 July", "cell C2: 'from 1 July' may say when"),
        ("flight,time (origin's clock)|QQ1,17:05", "cell B1: .* has the note"),
        ("flight,time,value (per seat)|QQ1,17:05,50", "cell C1: .* has the note 'per seat'"),
        ("flight,time,value (EUR)|QQ1,17:05,50", "cell C1: .* not in the auction's currency"),
        ("flight,time,value ($000)|QQ1,17:05,50", "cell C1: .* another unit"),
        ("flight,time,shift cost per hour|QQ1,17:05,100", "cell C2: 100 an hour is no exact"),
        ("flight,time (CET)|QQ1,17:05", "said to be in CET"),
        ("Times UTC|flight,time|QQ1,17:05|Times are local", "cell A1 and cell A4: .* UTC or local"),
        ("flight,date,STD (UTC),STA|QQ1,2027-06-01,20:00,17:05", "cell C1: .* is in UTC, but"),
        ("flight,from,date,STD,STA|QQ1,BOS,2027-06-01,07:50,07:05", "cell D1: 'STD' does not fit"),
        ("flight,time,frequency|QQ1,17:05,7", "cell C1: .* could count flights a week"),
        ("flight,airport,time|QQ1,BOS,17:05", "cell B1: .* the origin or the destination"),
        ("flight,to,time|QQ1,LGA,17:05|QQ2,LaGuardia,18:05", "cell B3: 'LaGuardia' may be LGA"),
        ("flight,to,time|QQ1,NYC,17:05", "cell B2: 'NYC' may be LGA"),
        ("flight,time|QQ1,5:05 PM|QQ2,6:05", "cell B3: '6:05' has no AM or PM"),
        ("flight,time|QQ1,17|QQ2,18", "cell B2: '17' is not a time"),
        ("flight,time|QQ1,17.25|QQ2,17.75", "cell B2: .* decimal hours"),
        ("Arrivals for 15 June 2027|flight,time|QQ1,17:05", "cell A1: .* rules out 2027-06-01"),
        ("Arrivals at JFK|flight,time|QQ1,17:05", "cell A1: .* is not about LGA"),
        ("Departures|flight,to,time|QQ1,MIA,17:05", "only departures"),
        ("flight,time|QQ1,17:05|flight,from,to,gate|QQ2,BOS,LGA,A", "row 3: a second header"),
        ("QQ1,BOS,17:05|flight,from,time|QQ2,BOS,18:05", "row 1: this flight has no header"),
        ("flight,from,Klo|QQ1,BOS,17:05|flight,from,time|QQ2,BOS,18:05", "row 1: .* for time"),
        ("flight,time,Verkehr|QQ1,17:05,67", "cell C1: 'Verkehr' holds days"),
        ("flight,time,Except|QQ1,17:05,1JUN", "cell C1: 'Except' holds dates"),
        ("flight,time,Flying date|QQ1,17:05,2027-07-01", "cell C1: .* holds dates"),
        ("flight,time,Destination name|QQ1,17:05,Chicago", "cell C1: .* may give the destination"),
        ("flight,time,Value in thousands|QQ1,17:05,5", "cell C1: .* may give the value"),
        ("flight,from,to,STA,STD|QQ1,BOS,ORD,7:05,7:50", "cell C1: .* where the aircraft goes on"),
        ("Times in London time|flight,time|QQ1,17:05", "said to be in London"),
        ("airline,flight,time|QQ,1/2,17:05", "cell B2: '1/2' is not a flight number"),
        ("flight,time,eff,disc|QQ1,17:05,2027-07-01,2027-05-01", "cell D2: .* ends before"),
    ],
)
def test_what_could_change_a_landing_is_refused_by_name(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("origin", "leaves", "code", "lands", "day"),
    [
        ("NRT", "17:00", "LAX", "11:10", 1),
        ("LAX", "22:30", "SYD", "06:30", 3),
        ("AKL", "00:30", "HNL", "11:15", 0),
        ("JFK", "10:00", "HND", "13:30", 2),
        ("SYD", "16:00", "LHR", "06:25", 2),
        ("LHR", "10:30", "JFK", "13:20", 1),
    ],
)
def test_time_zones_tell_the_day_of_a_long_flight(origin, leaves, code, lands, day):
    text = f"flight,from,date,STD,STA|QQ1,{origin},2027-06-01,{leaves},{lands}"
    days = ["2027-05-31", "2027-06-01", "2027-06-02", "2027-06-03"]
    found = [read(text, code, one) for one in days]
    assert [len(one.arrivals) for one in found] == [n == day for n in range(4)]
    assert found[day].warnings == ()


def test_utc_follows_the_airports_own_change_of_clocks():
    text = "flight,from,days,STA (UTC)|QQ1,BOS,7,03:00|QQ2,BOS,7,21:05"
    assert listed(text, day="2027-03-13") == ["QQ1 BOS 22:00"]
    assert listed(text, day="2027-03-14") == ["QQ2 BOS 17:05"]
    with pytest.raises(InputError, match="time zone of QQQ is not known"):
        read(text, "QQQ", "2027-03-14")


@pytest.mark.parametrize("day", ["2027-06-01", "2027-06-02"])
def test_each_row_that_an_assumption_moved_is_named(day):
    text = "flight,from,date,STD,STA|QQ1,Near,2027-06-01,9:00,11:00|QQ2,Afar,2027-06-01,23:00,6:00"
    moved = [w for w in read(text, day=day).warnings if "taken" in w]
    assert moved == [
        "row 3: the time zone of AFAR is not known, and the flight leaves at 23:00; "
        "it was taken to land at 06:00 the next day"
    ]


@pytest.mark.parametrize(
    ("texts", "days"),
    [
        (["1111100", "11", "1", "0"], ["12345", "67", "7", None]),
        (["1", "135", "1.3.5..", "1-3-5--", "1-3,5-7"], ["1", "135", "135", "135", "123567"]),
        (["X6", "ex Sat", "Daily except Sun", "X67"], ["123457", "123457", "123456", "12345"]),
        (["Mon-Wed,Fri-Sun", "Fri-Mon", "MoTuTh", "Weekends"], ["123567", "1567", "124", "67"]),
        (["MTWTF..", "......S", "M W F", "YNNNNNY"], ["12345", "7", "135", "17"]),
        ([".MTWTF.", "......S"], ["12345", "6"]),
        (["......S", "T", "monthly", "1123", "8", "2x weekly"], [None] * 6),
        (["1", "1100", "67"], [None, "45", "67"]),
    ],
)
def test_a_column_of_days_is_read_as_a_whole(texts, days):
    def one(text):
        try:
            return "".join(map(str, sorted(DaysColumn(texts).read(text)))) or None
        except InputError:
            return None

    assert list(map(one, texts)) == days


def test_dates_that_a_spreadsheet_may_have_swapped_are_refused():
    rows = [["flight", "date", "time"], ["QQ1", datetime(2027, 1, 6), "17:05"]]
    with pytest.raises(InputError, match="swapped their days and months"):
        read(xlsx([*rows, ["QQ2", "13/06/2027", "17:05"]]))


def test_sheets_of_notes_and_departures_are_told_from_the_list():
    def others(sheet):
        sheet.parent.create_sheet("Notes", 0).append(["All times UTC"])
        departures = sheet.parent.create_sheet("Departures", 0)
        for row in (["flight", "time"], ["QQ2", "9:00"]):
            departures.append(row)

    data = xlsx([["flight", "from", "time"], ["QQ1", "BOS", "21:05"]], others)
    assert listed(data) == ONE
    with pytest.raises(InputError, match="only departures"):
        read(data, sheet="Departures")


def test_the_user_can_name_the_columns_and_settle_each_doubt():
    text = "Lento,Mistä,Klo,Päivä,Varattu|QQ1,BOS,21:05,1/6/2027,2027-01-01"
    unnamed = preview(text.replace("|", "\n").encode(), ReadOptions())
    assert "name its columns" in unnamed.problems[0].cause
    assert [(c.letter, c.heading, c.examples) for c in unnamed.columns][2] == (
        ("C", "Klo", ("21:05",))
    )
    columns = {"lento": "flight", "B": "origin", "Klo": "time", "D": "date", "E": "ignore"}
    options = {"columns": columns, "times": "UTC", "date_order": "day first"}
    assert listed(text, **options) == ONE
    assert [(c.field, c.form) for c in read(text, **options).columns[2:]] == [
        ("time", "UTC, turned into local time"),
        ("date", "day first"),
        ("ignore", ""),
    ]
    with pytest.raises(InputError, match="there is no column 'Aika'"):
        read("flight,time|QQ1,17:05", columns={"Aika": "time"})


def test_a_long_file_is_heeded_to_its_last_line():
    others = "QQ9,BOS,ORD,2/1/2027,12:00|" * 25_000
    text = f"sep=,|flight,from,to,date,time|QQ1,BOS,KLGA,1/6/2027,21:05|{others}"
    text += f"QQ9,BOS,ORD,13/1/2027,12:00|{others}time,to,from,flight|22:05,LGA,MIA,QQ2|Times: UTC"
    assert listed(text) == [*ONE, "QQ2 MIA 18:05"]
