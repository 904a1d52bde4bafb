from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.amounts import decimal_mark, read_amount, read_units
from schedule_auction.formats.sheets.times import clock, read_time
from schedule_auction.model.money import Currency

DOLLARS = Currency("USD", 2)


@pytest.mark.parametrize(
    ("amount", "spellings"),
    [
        ("1200.5", ["1.200,50", "1,200.50", "1 200,5", "1\u202f200.50", "1'200.50", "1200,50 €"]),
        (
            "1200",
            ["$1,200", " $ 1,200 ", "£1,200", "USD 1200", "1200,-", "+1200", "1200.", "1 200"],
        ),
        ("1200", ["\uff11\uff12\uff10\uff10", "\u200e1200", "1.200E+03", "$1,200 USD"]),
        ("1200000", ["1,200,000", "1.200.000", "12,00,000"]),
        ("0.125", ["0,125", "0.125", ".125"]),
    ],
)
def test_each_spelling_gives_the_same_amount(amount, spellings):
    assert {read_amount(text) for text in spellings} == {Decimal(amount)}


@pytest.mark.parametrize("text", ["", "  ", "-", "\u2014", " $ - "])
def test_a_dash_is_a_blank(text):
    assert read_amount(text) is None


@pytest.mark.parametrize(
    ("cause", "texts"),
    [
        ("could mean", ["1,200", "1.200", "€1,200", "$1.200", "124.000"]),
        ("negative", ["-5", "(1,200)", "$-5", "-$5", "5-", "\u22125"]),
        ("scientific", ["1.23E+11", "1e6"]),
        ("starts with a zero", ["050", "000"]),
        ("formula", ["=1+1"]),
        ("not an amount", ["1.2k", "5 MIL", "12%", "10²", "1,20,0", "1.200.50", "12 50", "NaN"]),
        ("not an amount", ["1_000", "13:00", "1O0", "100-120", "$5€", "1,200 000", "9" * 5000]),
    ],
)
def test_what_is_not_surely_one_amount_is_refused(cause, texts):
    for text in texts:
        with pytest.raises(InputError, match=cause):
            read_amount(text)


def test_a_known_mark_settles_thousands_but_does_not_invent_thousandths():
    assert read_units("1,200", DOLLARS, ".") == read_units("1.200", DOLLARS, ",") == 120_000
    assert read_units("1.200,50", DOLLARS, ".") == 120_050
    assert read_units("1.200", Currency("KWD", 3), ".") == 1_200
    with pytest.raises(InputError, match=r"could mean 1200 or 1\.2"):
        read_units("1.200", DOLLARS, ".")


def test_only_unanimous_evidence_proves_a_mark():
    assert decimal_mark(["1,200", "12.5"]) == "."
    assert decimal_mark(["1.200", "1.000.000"]) == ","
    assert decimal_mark(["1,200", "1 300", "15"]) is None
    assert decimal_mark(["12,5", "12.5"]) is None


def test_another_currency_is_refused():
    assert read_units("$5", DOLLARS) == read_units("5 usd", DOLLARS) == 500
    assert read_units("5 XOF", Currency("XOF")) == 5
    for text in ("€5", "5 CAD"):
        with pytest.raises(InputError, match="not in the auction's currency"):
            read_units(text, DOLLARS)


@given(st.integers(0, 10**12), st.sampled_from([0, 2]), st.sampled_from([",.", ".,", " ,", "'."]))
def test_an_amount_in_any_local_style_is_read_rightly_or_refused(units, decimals, style):
    currency = Currency(decimals=decimals)
    text = currency.text(units).translate(str.maketrans(",.", style))
    if decimals == 0 and 1_000 <= units < 1_000_000 and style[0] == ".":
        with pytest.raises(InputError, match="could mean"):
            read_units(text, currency)
    else:
        assert read_units(text, currency) == units
    assert read_units(text, currency, style[1]) == units


@pytest.mark.parametrize(
    ("time", "spellings"),
    [
        ("13:00", ["13:00", "1:00 PM", "1pm", "1:00:00 p.m.", "1300", "13:00:00", "13h00", "13h"]),
        ("13:00", ["13.00", "0.541666667", "1899-12-30 13:00:00", "1:00\u202fPM", "13:00 Uhr"]),
        ("09:05", ["905", "0905", "9:05", "9:05am"]),
        ("00:15", ["12:15 AM", "0015", "0:15"]),
        ("12:00", ["12:00 PM", "0.5"]),
        ("24:00", ["2400", "24:00"]),
    ],
)
def test_each_spelling_gives_the_same_time(time, spellings):
    assert {clock(read_time(text)) for text in spellings} == {time}


@pytest.mark.parametrize(
    "text", ["", "13", "130 0", "13:60", "25:00", "13:00 PM", "13:00:30", "13.5", "0.25", "13:00Z"]
)
def test_what_is_not_surely_one_time_is_refused(text):
    with pytest.raises(InputError, match="not a time"):
        read_time(text)
