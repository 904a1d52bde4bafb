"""What stands around a bid table's amounts, the other shapes that it comes in, and rounding."""

import csv
import io
from decimal import Decimal

import pytest
from openpyxl import load_workbook
from openpyxl.styles import Font

from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.bid_table import (
    VALUES_SHEET,
    read_table,
    table_rows,
    write_table,
)
from schedule_auction.formats.sheets.faults import TooManyDecimalsError
from schedule_auction.formats.sheets.package_list import read_packages
from schedule_auction.model.book import Slot
from schedule_auction.model.money import Currency
from tests.sheets.files import bids, refusal, xlsx

SLOTS = (Slot("13:00"), Slot("13:15"), Slot("13:30"))
USD = Currency("USD")
AUCTION = {"slots": SLOTS, "currency": USD}
TABLE = {"X1": {"13:00": 100, "13:30": 90}, "X2": {"13:00": 50, "13:30": 70}}
BODY = "13:00,100,50\n13:30,90,70\n"


@pytest.mark.parametrize(
    "text",
    [
        "Slot (local),X1 (USD),X2 ($)\n" + BODY,
        "Amounts in US dollars\nPrinted 2027-05-03 09:12 UTC\nSlot,X1,X2\n" + BODY,
        "Budget: $2 million (10 000 a flight)\nSlot,X1,X2\n" + BODY,
        "Slot,X1 price,Keep-alive,X1,X2,Total 2027,Total USD\n"
        "13:00,9,10,100,50,150,150\n13:30,9,10,90,70,160,160\nTotal (USD),,,190,120\n",
        "Flight,Slot,Bid (USD),Notes\nX1,13:00,100,\nx1,1330,90,\nX2,1pm,50,ask\nX2,13:30,70,\n",
        "Slot,X1,X2\n0.5417,100,50\n0.5625,90,70\n",
        "Slot,X1,X2\n1300.0,100,50\n1330.0,90,70\n",
        "Slot,X1,X2\n13,100,50\n13.15,,\n13.3,90,70\n",
    ],
)
def test_what_changes_no_bid_is_understood(text):
    assert bids(text, **AUCTION) == TABLE


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Slot,X1 (EUR),X2\n" + BODY, "cell B1: 'EUR' is not in the auction's currency"),
        ("All bids in euros\nSlot,X1,X2\n" + BODY, "cell A1: .* not in the auction's currency"),
        ("Slot,X1,X2\n" + BODY + "Amounts in €", "cell A4: .* not in the auction's currency"),
        ("Bids in thousands\nSlot,X1,X2\n" + BODY, "cell A1: .* another unit"),
        ("Slot,X1 ($000),X2\n" + BODY, "cell B1: .* another unit"),
        ("Slot (UTC),X1,X2\n" + BODY, "cell A1: .* gives times in UTC"),
        ("All times Zulu\nSlot,X1,X2\n" + BODY, "cell A1: .* gives times in UTC"),
        ("Slot,X1,X2,Both\n13:00,1,2,3\n13:30,4,5,9\n", "cell D1: 'Both' is the sum"),
        ("Slot,X1,X2,Σ\n13:00,1,2,3\n", "cell D1: 'Σ' is the sum"),
        ("Slot,X1 EUR\n13:00,1\n", "cell B1: 'EUR' is not in"),
        ("Slot,X1,Notes\n13:00,1,in EUR\n", "cell C2: 'in EUR' is not in"),
        ("Slot,101\n13:00,5\nTime,205\n13:30,6\n", "cell A3: a second header"),
        (",X1,X2\nSlot,BOS,ORD\n" + BODY, "cell B1: the header takes two rows"),
        ("Slot,Flight,Bid\n13:00,X1,5\n1pm,X1,6\n", "cell B3: .* also bids on '13:00' in row 2"),
        ("Slot,Flight,Bid\n13:00,,5\n", "cell B2: the row has a bid but no flight"),
        ("Slot,Flight,Bid,Currency\n13:00,X1,5,EUR\n", "cell D2: 'EUR' is not in the auction's"),
        ("Slot,Flight\n13:00,101\n", "one bid a row has Slot, Flight and Bid"),
        ("Slot,1300,1315\nX1,5,6\n", "run across the top"),
        ("Slot,X1\n13.25,5\n13.75,6\n", "cell A2: .* decimal hours"),
        ('Slot,X1\n13:00,"1,200"\n13:15,1.300\n', "cell B2: '1,200' could mean"),
        ("Slot,X1\n13:00,115.000\n", "cell B2: '115.000' could mean"),
    ],
)
def test_what_could_change_a_bid_is_refused_by_name(text, cause):
    with pytest.raises(InputError, match=cause):
        bids(text, **AUCTION)


def test_thousands_need_no_proof_in_a_currency_without_decimals():
    assert bids('Slot,X1\n13:00,"12,000"\n', **AUCTION) == {"X1": {"13:00": 12_000}}
    upload = read_table(b"Slot;X1\n13:00;12.500\n", **AUCTION)
    assert upload.table == {"X1": {"13:00": 12_500}}
    assert "'12.500' was read as 12500" in upload.notes[0]


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        *[(code, "not in the auction's currency") for code in ('0 "EUR"', "\\£0", "[$CHF] 0")],
        *[(code, "another unit") for code in ('0"k"', '"$"0.0"M"')],
        *[(code, None) for code in ("[$$-409]#,##0", '#,##0,"k"', "0.000", '_("$"* #,##0_)')],
    ],
)
def test_a_numbers_format_is_heeded(code, cause):
    data = xlsx([["Slot", "X1"], ["13:00", 12]], lambda s: setattr(s["B2"], "number_format", code))
    if cause:
        assert cause in str(refusal(data, **AUCTION))
    else:
        assert bids(data, **AUCTION) == {"X1": {"13:00": 12}}


def test_a_struck_bid_and_a_sheet_of_notes_are_heeded():
    rows = [["Slot", "X1"], ["13:00", 12]]
    struck = xlsx(rows, lambda sheet: setattr(sheet["B2"], "font", Font(strike=True)))
    assert "cell B2: the cell is struck through" in str(refusal(struck))
    noted = xlsx(rows, lambda sheet: sheet.parent.create_sheet("Notes").append(["All in GBP"]))
    assert "sheet 'Notes', cell A1: 'All in GBP'" in str(refusal(noted, **AUCTION))


@pytest.mark.parametrize(
    "data",
    [
        xlsx([["Slot", "X1"], ["13:00", 200 / 3], ["13:15", 0.5], ["13:30", 7]]),
        b"Slot,X1\n13:00,66.667\n13:15,0.5\n13:30,7\n",
    ],
    ids=["xlsx", "csv"],
)
def test_too_many_decimals_are_refused_as_such_or_rounded_down_cell_by_cell(data):
    with pytest.raises(TooManyDecimalsError) as caught:
        read_table(data, **AUCTION)
    assert [problem.place for problem in caught.value.problems] == ["cell B2", "cell B3"]
    upload = read_table(data, round_down=True, **AUCTION)
    assert upload.table == {"X1": {"13:00": 66, "13:30": 7}}
    assert [(r.place, r.flight, r.slot, r.amount) for r in upload.rounded] == [
        ("cell B2", "X1", "13:00", 66),
        ("cell B3", "X1", "13:15", 0),
    ]


def test_rounding_is_not_offered_where_it_would_not_mend_the_file():
    assert type(refusal("Slot,X1\n13:00,1.5\n13:15,x\n", **AUCTION)) is InputError


def test_a_package_list_is_rounded_and_heeded_likewise():
    def read(heading, **options):
        data = f"{heading},Flight,Slot\n12.349,X1,13:00\n".encode()
        known = {"slots": SLOTS, "table": TABLE, "currency": Currency("USD", 2)}
        return read_packages(data, bidder="X", **known, **options)

    with pytest.raises(TooManyDecimalsError):
        read("Amount")
    upload = read("Amount", round_down=True)
    assert (upload.packages[0].amount, upload.rounded[0].written) == (1234, Decimal("12.349"))
    with pytest.raises(InputError, match=r"cell A1: 'Amount \(EUR\)' is not in the auction's"):
        read("Amount (EUR)")


def download():
    values = table_rows({"X1": {"13:00": 999}}, SLOTS, USD)
    beside = {"Prices": [["Slot", "Now"], ["13:00", 8]], "Least": values, VALUES_SHEET: values}
    return write_table(TABLE, SLOTS, USD, "xlsx", beside=beside)


def saved(workbook):
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def test_a_download_with_further_sheets_uploads_as_it_is():
    assert bids(download(), **AUCTION) == TABLE
    assert bids(download(), values=True, **AUCTION) == {"X1": {"13:00": 999}}
    workbook = load_workbook(io.BytesIO(download()))
    for number, sheet in enumerate(workbook):
        sheet.title = f"Tab {number}"
    workbook.move_sheet("Tab 0", 2)
    assert bids(saved(workbook), **AUCTION) == TABLE


@pytest.mark.parametrize("name", ["Prices", "Least", VALUES_SHEET])
def test_a_further_sheet_is_never_read_as_bids(name):
    assert "holds no bids" in str(refusal(download(), sheet=name))
    workbook, text = load_workbook(io.BytesIO(download())), io.StringIO()
    csv.writer(text).writerows(workbook[name].values)
    assert "holds no bids" in str(refusal(text.getvalue()))
    for other in set(workbook.sheetnames) - {name}:
        del workbook[other]
    assert "holds no bids" in str(refusal(saved(workbook)))


LISTED = "X1,13:00,100,{0}\nX1,13:30,90,{0}\nX2,13:00,50,{0}\nX2,13:30,70,{0}\n"


def with_notes(*lines):
    def edit(sheet):
        notes = sheet.parent.create_sheet("Notes")
        for line in lines:
            notes.append(line)

    return xlsx([["Slot", "X1", "X2"], ["13:00", 100, 50], ["13:30", 90, 70]], edit)


def shown_as(address, code):
    rows = [["Slot", "X1"], [1300, 100]]
    return xlsx(rows, lambda sheet: setattr(sheet[address], "number_format", code))


@pytest.mark.parametrize(
    "content",
    [
        "Flight,X1,X2\n" + BODY,
        "Fr. 4 June\nBudget: 500 k\nThe value per seat is 60\nSlot,X1,X2\n" + BODY,
        "Slot,X1,X2\n,BOS,ORD\n" + BODY,
        "Flight,X1,X2\nOrigin,BOS,ORD\nSTA,13:05,13:20\n" + BODY,
        *(
            f"Slot,X1,X2,{heading}\n13:00,100,50,1\n13:30,90,70,2\n"
            for heading in ("Round 3", "Rank", "Min. bid", "Last year", "Total/slot", "Max of row")
        ),
        "Flight Nr,Slot,Bid,Origin\n" + LISTED.format("BOS") + "Total,,310\n",
        "flight_id,slot_id,price,currency\n" + LISTED.format("USD"),
        xlsx(
            [
                *(["Flight", "Slot", "Bid"], ["X1", "13:00", 100], [None, "13:30", 90]),
                *(["X2", "13:00", 50], ["X2", "13:30", 70]),
            ],
            lambda sheet: sheet.merge_cells("A2:A3"),
        ),
        with_notes(["Time", "to be confirmed"]),
    ],
)
def test_what_describes_flights_or_slots_is_no_bid(content):
    assert bids(content, **AUCTION) == TABLE


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Slot,Flight,Bid,Factor\n13:00,X1,5,2\n", "'Factor' is not read"),
        ("Slot,Service,Bid\n13:00,101,900\n", "'Bid' is no flight"),
        ("Slot,X1,X2,Column1\n13:00,100,50,150\n", "sum of the other"),
        ("Slot,X1,,X2\n,Bid,Value,Bid\n13:00,9,10,5\n", "two rows"),
        ("Flight,Slot,Bid,Status\nX1,13:00,9,withdrawn\n", "marked 'withdrawn'"),
        ("Flight,Slot,Bid,Airline\n1,13:00,9,QQ\n1,13:30,9,RR\n", "a name of its own"),
        ("Flight,Slot,Bid,Currency\n" + LISTED.format("EUR"), "auction's currency"),
        ("Slot,X1,My notes\n13:00,9,in EUR\n", "auction's currency"),
        ("Slot,X1,X2\n,EUR,EUR\n" + BODY, "auction's currency"),
        ("Slot,X1_EUR,X2_EUR\n" + BODY, "auction's currency"),
        *(
            (f"{title}\nSlot,X1,X2\n{BODY}", "auction's currency")
            for title in ("Swiss francs", "In Canadian dollars", "Bids in EUR (1 EUR = 1.1 USD)")
        ),
        *(
            (f"{title}\nSlot,X1,X2\n{BODY}", "another unit")
            for title in ("Bids per seat", "Units: 1000", "en milliers")
        ),
        ("Slot,X1 k,X2 k\n" + BODY, "another unit"),
        (with_notes(["Amounts", "in thousands", "Finance"]), "another unit"),
        (shown_as("B2", '"Fr." #,##0'), "auction's currency"),
        (shown_as("A2", '0000" UTC"'), "times in UTC"),
    ],
)
def test_what_could_change_a_bid_is_named(content, cause):
    assert cause in str(refusal(content, **AUCTION))
