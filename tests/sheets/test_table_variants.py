"""Other spellings of currencies, side columns and shapes, and short texts in old code pages."""

import pytest

from schedule_auction.model.money import Currency
from tests.sheets.files import bids, refusal, xlsx


def shown_as(code):
    def edit(sheet):
        sheet["B2"].number_format = code

    return xlsx([["Slot", "X1"], ["17:00", 100]], edit)


@pytest.mark.parametrize(
    ("code", "own"),
    [
        ("[$$-1009]#,##0", "CAD"),
        ("[$$-en-AU]#,##0", "AUD"),
        ("[$$-80A]#,##0", "MXN"),
        ('"S$"#,##0', "SGD"),
        ('#,##0 "Kč"', "CZK"),
        ('"R" #,##0', "ZAR"),
    ],
)
def test_a_format_passes_only_in_its_own_currency(code, own):
    assert bids(shown_as(code), currency=Currency(own)) == {"X1": {"17:00": 100}}
    assert "currency" in str(refusal(shown_as(code), currency=Currency("USD")))


@pytest.mark.parametrize("heading", ["Floor", "Competitor estimate", "Min next bid", "Revenue"])
def test_a_planners_own_figures_are_no_flight(heading):
    assert bids(f"Slot,X1,{heading}\n13:00,100,30\n") == {"X1": {"13:00": 100}}


@pytest.mark.parametrize("header", ["Slot,Flt Nbr,Bid value", "Slot,Flight,USD"])
def test_one_bid_a_row_under_other_headings(header):
    assert bids(f"{header}\n13:00,101,9000\n") == {"101": {"13:00": 9000}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Slot,Service,Max bid\n13:00,101,9000\n", "one bid a row"),
        ("Slot,X1,X2,X1+X2\n13:00,100,50,150\n", "sum of the other"),
        *(
            (f"{header}\nX1,100,90\nX2,50,60\n", "across the top")
            for header in (
                ",1:00 PM,1:15 PM",
                "Slot,13.00,13.15",
                "Slot,900,915",
                "Slot,13:00-13:15,13:15-13:30",
                "Slot,Origin,13:00",
            )
        ),
    ],
)
def test_a_table_of_another_shape_is_refused(text, cause):
    assert cause in str(refusal(text))


def test_round_flight_numbers_are_no_times():
    assert list(bids("Slot,100,200\nEarly,5,6\n")) == ["100", "200"]


@pytest.mark.parametrize(
    ("name", "page"),
    [("São Paulo", "cp1252"), ("Köln", "cp1252"), ("Wrocław", "cp1250"), ("София", "cp1251")],
)
def test_one_word_is_enough_to_tell_a_common_code_page(name, page):
    assert list(bids(f"Slot;{name}\n13:00;5\n".encode(page))) == [name]
