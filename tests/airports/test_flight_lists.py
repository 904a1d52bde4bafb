import gzip
import io
import zipfile
from datetime import date, datetime, time
from decimal import Decimal

import pytest
from openpyxl import Workbook

from airports.schedules import streams
from airports.schedules.reading import read_arrivals
from schedule_auction.errors import InputError
from tests.airports.builders import landed

JUNE_2 = date(2027, 6, 2)
BTS = "FL_DATE,OP_UNIQUE_CARRIER,OP_CARRIER_FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,ARR_TIME\n"
CLEAN = "airline,flight,origin,destination,date,time\nQQ,1,AAA,HUB,2027-06-02,13:05\n"
ONE = ["QQ1 AAA 13:05"]


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        BTS + "2027-06-02,QQ,1,AAA,HUB,1100,1305,1412",
        BTS + "6/2/2027 12:00:00 AM,QQ,1.0,AAA,HUB,1100.0,1305.0,",
        '"FlightDate","Reporting_Airline","Flight_Number_Reporting_Airline","Origin","OriginCityName",'
        '"Dest","CRSDepTime","CRSArrTime",\n2027-06-02,"QQ","1","AAA","A, NY","HUB","1100","1305",',
        "Year,Month,DayofMonth,CRSDepTime,ArrTime,CRSArrTime,UniqueCarrier,FlightNum,Origin,Dest\n"
        "2027,6,2,1100,NA,1305,QQ,1,AAA,HUB",
        "year,month,day,sched_dep_time,sched_arr_time,carrier,flight,origin,dest\n"
        "2027,6,2,1100,1305,QQ,1,AAA,HUB",
    ],
)
def test_each_bts_header_style_gives_the_scheduled_arrival(content):
    assert landed(content.encode()) == ONE


@pytest.mark.parametrize(
    ("row", "code", "expected"),
    [
        ("2027-06-01,QQ,1,LAX,JFK,2230,705", "JFK", "QQ1 LAX 07:05"),
        ("2027-06-01,QQ,1,ORD,JFK,2100,5", "JFK", "QQ1 ORD 00:05"),
        ("2027-06-01,QQ,1,ORD,JFK,2100,2400", "JFK", "QQ1 ORD 00:00"),
        ("2027-06-02,QQ,1,ATL,BHM,1000,950", "BHM", "QQ1 ATL 09:50"),
        ("2027-06-03,QQ,1,ATL,BHM,5,2355", "BHM", "QQ1 ATL 23:55"),
        ("2027-06-01,QQ,1,HNL,GUM,1415,1805", "GUM", "QQ1 HNL 18:05"),
        ("2027-06-03,QQ,1,GUM,HNL,700,1810", "HNL", "QQ1 GUM 18:10"),
    ],
)
def test_a_bts_date_is_the_departures(row, code, expected):
    assert landed((BTS + row).encode(), code=code) == [expected]


def test_a_bts_file_saved_again_with_the_day_first_is_not_misread():
    rows = "2/6/2027,QQ,1,AAA,HUB,1100,1305,\n13/6/2027,QQ,2,AAA,HUB,1100,1305,"
    assert landed((BTS + rows).encode()) == ONE


def test_a_bts_download_without_scheduled_times_is_refused():
    with pytest.raises(InputError, match="row 1: the header has no column for CRS_ARR_TIME"):
        landed(BTS.replace("CRS_ARR_TIME,", "").encode())


@pytest.mark.parametrize("rows", [3, 15_000], ids=["read whole", "streamed"])
@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, lambda data: zipped({"readme.html": "", "month.csv": data})]
)
def test_a_bts_file_may_be_long_and_packed(rows, pack):
    others = "".join(f"2027-06-02,QQ,{n},AAA,FAR,1100,1305,1305\n" for n in range(rows))
    assert landed(pack(f"{BTS}{others}2027-06-02,QQ,1,AAA,HUB,1100,1305,\n".encode())) == ONE


def test_a_fault_deep_in_a_long_file_is_placed():
    others = "2027-06-02,QQ,2,AAA,FAR,1100,1305,1305\n" * 15_000
    with pytest.raises(InputError, match="cell G15002: '1375' is not a time"):
        landed(f"{BTS}{others}2027-06-02,QQ,1,AAA,HUB,1100,1375,\n".encode())


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        ("Été 2027\n\n" + CLEAN.replace(",", ";") + "\nTotal\n").encode("cp1252"),
        b",Flight No. , FROM ,To,Arrival time (local)\r\n, qq 001,aaa,hub ,1:05 PM\r\n",
        b"Carrier,Flight,Origin,STA,Days\nQQ,QQ1,AAA,1305,Mon-Fri\nQQ,2,AAA,1305,.....67\n",
        b"flight,origin,arrival\nQQ1,AAA,2027-06-02 13:05:00\nQQ2,AAA,2027-06-03 13:05:00\n",
        b"flight,origin,date,departs,arrives\nQQ1,AAA,2027-06-01,23:00,13:05+1\n",
        (CLEAN + CLEAN).encode(),
        CLEAN.replace("HUB", "Hub City (HUB)").encode() + b"Total,1,,,,\n",
        *(
            CLEAN.replace("2027-06-02", day).encode()
            for day in ("02.06.2027", "02JUN27", "2 June 2027", '"Wed, Jun 2, 2027"', "46540")
        ),
    ],
)
def test_a_list_as_people_save_it_gives_the_same_arrival(saved):
    assert landed(saved) == ONE


def test_a_workbook_with_date_and_time_cells_is_read():
    workbook, file = Workbook(), io.BytesIO()
    workbook.active.append(["Airline", "Flight", "Origin", "Date", "Time", "Value"])
    workbook.active.append(["QQ", 1, "AAA", datetime(2027, 6, 2), time(13, 5), 1200.5])
    workbook.save(file)
    (arrival,) = read_arrivals(file.getvalue(), "HUB", JUNE_2).arrivals
    assert (arrival.flight, arrival.time, arrival.value) == ("1", "13:05", Decimal("1200.5"))


def test_a_date_that_could_be_two_is_refused_unless_the_file_shows_its_order():
    unclear = CLEAN.replace("2027-06-02", "2/6/2027")
    with pytest.raises(InputError, match="row 2, the date: its day and month could be either"):
        landed(unclear.encode())
    assert landed(f"{unclear}QQ,1,AAA,HUB,13/6/2027,13:05".encode()) == ONE
    assert landed(f"{unclear}QQ,1,AAA,HUB,6/13/2027,13:05".encode()) == []


def test_a_list_may_give_each_flights_amounts():
    data = b"flight;time;Value (EUR);Shift cost;Seats\nQQ1;13:05;1.200,50;2,5;180\n"
    (arrival,) = read_arrivals(data, "", JUNE_2).arrivals
    assert (arrival.value, arrival.shift_cost, arrival.seats) == (1200.5, 2.5, 180)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("flight,time,value\nQQ1,13:05,1.200", "cell C2: '1.200' could mean"),
        ("flight,time,value\nQQ1,13:05,1,200", "cell C2: the row has more commas"),
        ("flight,time,value\nQQ1,13:05,5\nQQ1,13:05,6", "row 3: QQ1 is repeated with other"),
        ("flight,time\n301,13:05\nQQ2,noon\nQQ3,", "(?s)B3: 'noon'.*B4: the time is blank.*A2"),
        ("flight,time,time\nQQ1,13:05,14:05", "row 1: two columns give the time"),
        ("flight,to,time\nQQ1,,13:05", "cell B2: the destination is blank"),
        ("flight,time,days\nQQ1,13:05,often", "cell C2: 'often' is not a list of days"),
        ("Dear all,\nhere it is", "not an SSIM file"),
        ("", "empty"),
    ],
)
def test_a_fault_in_a_list_is_placed(content, cause):
    with pytest.raises(InputError, match=cause):
        landed(content.encode())


def test_a_column_that_is_not_read_gets_a_warning():
    found = read_arrivals(b"flight,time,gate\nQQ1,13:05,B12", "HUB", JUNE_2)
    assert found.warnings == ("columns that were not read: 'gate'",)


@pytest.mark.parametrize(
    ("pack", "cause"),
    [
        (lambda: zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "one schedule, not 2"),
        (lambda: zipped({"a.csv": CLEAN})[:-30], "damaged"),
        (lambda: gzip.compress(CLEAN.encode())[:-12], "damaged"),
        (lambda: zipped({"a.csv": "\n" * 2**25}), "unpacks to 32 MB"),
        (lambda: CLEAN.encode() + b"x" * 2**20, "line 3 is longer"),
    ],
)
def test_a_damaged_or_swollen_file_is_refused(pack, cause):
    with pytest.raises(InputError, match=cause):
        landed(pack())


def test_a_stream_is_cut_off_at_its_limit():
    with pytest.raises(InputError, match="more than the limit of 1 MB"):
        streams.Stream(io.BytesIO(bytes(2**21)), 2**20).read()
