import json

import pytest
from click.testing import CliRunner

from schedule_auction.cli.main import main
from schedule_auction.formats.sheets.bid_table import read_table
from schedule_auction.model.book import Slot
from schedule_auction.model.money import Currency
from tests.sheets.files import bids, refusal

CLEAN = "Slot,X1,Zürich\n13:00,1200.50,103\n13:15,,90\n"
TABLE = {"X1": {"13:00": 1200.5}, "Zürich": {"13:00": 103, "13:15": 90}}
SLOTS = (Slot("13:00"), Slot("13:15"), Slot("13:15 new", open_to=("Y",), window="13:15"))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_the_encoding_does_not_change_the_table(encoding):
    assert bids(CLEAN.encode(encoding)) == TABLE


@pytest.mark.parametrize(("name", "page"), [("Łódź", "cp1250"), ("Москва", "cp1251")])
def test_a_code_page_is_told_by_the_known_flights_or_by_an_option(name, page):
    data = f"Slot;{name}\n13:00;5\n".encode(page)
    assert list(bids(data, flights=[name])) == list(bids(data, encoding=page)) == [name]
    assert "not Unicode" in read_table(data).notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "Slot;X1;Zürich\r\n13:00;1.200,50;103,00\r\n13:15;;90,00\r\n",
        "sep=;\nSlot;X1;Zürich\n13:00;1200,5;103\n13:15;-;90",
        "\tX1\tZürich\r1:00 PM\t$1,200.50\t$103\r1:15 PM\t\t$90\r",
        "Bids, round 3\nAirline:,X\nTime:,9:30\n\n"
        'SLOT , X1 , Zürich\n1300, "1,200.50", 103\n1315,0,90',
        "Our bids\n,,,,\n,Arrival,X1,,Zürich\n"
        ",13:00:00,1200.5,,103\n,,,,\n,13:15:00,,,90\nDraft only",
        "Zürich,X1,Slot\n103,1200.5,13:00\n90,,13:15\n",
        ",Slot,X1,Zürich\n0,13:00,1200.5,103\n1,13:15,,90\n",
        "Slot,X1,Zürich\n13:00,1200.5,103\nSlot,X1,Zürich\n13:15,,90\n",
        'Slot,="X1",Zürich\n\'13:00,1200.5,103\n="13:15",,90\n',
    ],
)
def test_a_file_as_people_save_it_gives_the_clean_table(text):
    assert bids(text) == bids(text, slots=SLOTS) == TABLE


def test_totals_and_notes_are_left_out_and_the_user_is_told():
    text = "Slot,X1,Total,Notes\n13:00,5,5,ask Finance\n13:15,6,6,\nTotal,11,11,\n"
    upload = read_table(text.encode())
    assert upload.table == {"X1": {"13:00": 5, "13:15": 6}}
    assert [note.split(",")[0] for note in upload.notes] == ["column C", "column D", "row 4"]
    assert "Total" in bids(text, flights=["Total"])


def test_names_match_known_ones_whatever_their_case_and_spacing():
    slots = [Slot("Early  bank", window="06:00")]
    expected = {"UA 1": {"Early  bank": 5}}
    assert bids("slot,ua  1\nEARLY BANK,5\n", slots=slots, flights=["UA 1"]) == expected
    assert bids("slot,UA 1\n6:00 am,5\n", slots=slots) == expected


def test_numbered_slots_are_not_taken_for_times():
    assert bids("Slot,A\n101,5\n102,6\n") == {"A": {"101": 5, "102": 6}}
    assert bids("Slot,A\n945,5\n1000,6\n") == {"A": {"09:45": 5, "10:00": 6}}


def test_another_cell_can_settle_the_decimal_mark():
    assert bids("Slot;A;B\n13:00;1.200;7,5\n")["A"] == {"13:00": 1200}
    assert bids("Slot;A;B\n13:00;1,200;7.5\n")["A"] == {"13:00": 1200}
    assert "cell B2: '1.200' could mean" in str(refusal("Slot;A;B\n13:00;1.200;7\n"))
    assert "cell B2" in str(refusal("Slot;A;B;C\n13:00;1.200;7,5;7.5\n"))


def test_all_faults_are_reported_at_once_with_cell_flight_and_slot():
    text = "Slot;A;B;a\n13:00;1,2,0;-4\n13:20;5\n1:00 PM;5\n;5\n13:15;1E9;;;9\n13:15 new;5\n"
    error = refusal(text, slots=SLOTS, currency=Currency(), bidder="X")
    assert [(p.place, p.flight, p.slot) for p in error.problems] == [
        ("cell D1", "a", None),
        ("cell B2", "A", "13:00"),
        ("cell C2", "B", "13:00"),
        ("cell A3", None, None),
        ("cell A4", None, None),
        ("cell A5", None, None),
        ("cell B6", "A", "13:15"),
        ("cell E6", None, "13:15"),
        ("cell B7", "A", "13:15 new"),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Slot,A,B\n13:00,1,200,\n", "cell B2: the row has more commas"),
        ("Slot,A,B\n13:00,$1,200,500\n", "may be split in two"),
        ('Slot,A,Notes\n13:00,5,"oops\n13:15,6,\n', "row 2: a quotation mark is never closed"),
        ("13:00,5,6\n13:15,7,8\n", "header is missing"),
        ("north,5,6\nsouth,7,8\n", "may be the header or a row of bids"),
        ("13:00,5\nSlot,A\n13:15,6\n", "above the header"),
        ("Flight,13:00,13:15\nA,5,6\nB,7,8\n", "run across the top"),
        ("Slot,A\n13:00,5\n13:75,6\n", "cell A3: '13:75' is not a time"),
        ("Slot,A\n13:00,$5\n13:15,€6\n", "cell B3: '€6' is in another currency"),
        ("A,Slot,B\n5,13:00,6\n", "cell A1: 'A' stands left of the slots"),
        ("Slot,A\n13:00,9999999999999\n", "above the largest amount"),
        ("Slot,A\x1b[2J\n13:00,5\n", "control characters"),
        (" \n,,\n", "empty"),
        ("<html><table><tr><td>5, 6</td></tr></table></html>", "not a spreadsheet"),
        ("Slot\n13:00\n", "names no flights"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(text, cause):
    assert cause in str(refusal(text))


def test_an_amount_finer_than_the_currency_is_not_rounded():
    assert "cell B2: 1200.50 is finer" in str(refusal(CLEAN, currency=Currency()))


def test_oversized_files_are_refused():
    assert "limit of 10 MB" in str(refusal(b"x" * (10 * 2**20 + 1)))
    assert "lines" in str(refusal(b"\n" * 2_000_000))
    assert "filled rows" in str(refusal(b"13:00\n" * 10_001))
    assert "filled cells" in str(refusal(b"1," * 600_000))
    assert len(refusal("Slot,A\n" + "13:00,x\n" * 5_000).problems) == 1_001


def test_the_command_prints_flights_as_in_a_book(tmp_path):
    path = tmp_path / "bids.csv"
    path.write_text(CLEAN, encoding="utf-8")
    result = CliRunner().invoke(main, ["table", str(path), "--json"])
    assert json.loads(result.stdout) == {"flights": [{"id": f, "bids": TABLE[f]} for f in TABLE]}
    assert "1,200.5 " in CliRunner().invoke(main, ["table", str(path)]).stdout


def test_the_command_checks_slots_against_a_book(tmp_path):
    path = tmp_path / "bids.csv"
    path.write_text("Slot,x1\n1:00 PM,5\n1:00 AM,6\n")
    result = CliRunner().invoke(main, ["table", str(path), "--book", "ten-slot", "--json"])
    assert (result.exit_code, result.stdout) == (2, "")
    assert "bids.csv: cell A3: there is no slot '1:00 AM'" in result.stderr
