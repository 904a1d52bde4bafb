import json
from decimal import Decimal
from fractions import Fraction

import pytest
from click.testing import CliRunner

from schedule_auction import InputError
from schedule_auction.cli.main import main
from schedule_auction.formats.book_json import book_from_json, book_to_json
from schedule_auction.formats.books import example_names, read_example
from schedule_auction.model.money import Currency, invoice

GOOD = """{"slots": [{"id": "A"}, {"id": "B"}], "bidders": [
  {"id": "P", "flights": [{"id": "P1", "bids": {"A": 10}}],
   "packages": [{"id": "solo", "amount": 12, "slots": {"P1": "A"}}]},
  {"id": "Q", "flights": [{"id": "Q1", "bids": {"A": 7}}]}]}"""


@pytest.fixture
def run(tmp_path):
    def run(command, content, *arguments):
        path = tmp_path / "book.json"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return CliRunner().invoke(main, [command, str(path), *arguments], catch_exceptions=False)

    return run


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('{"A": 7}', '{"Z": 7}', "bidder 'Q', flight 'Q1', slot 'Z': there is no slot 'Z'"),
        ('{"A": 7}', '{"Z": 0}', "there is no slot 'Z'"),
        ('{"P1": "A"}', '{"P9": "A"}', "package 'solo': the bidder has no flight 'P9'"),
        ('{"P1": "A"}', '{"P1": "B"}', "flight 'P1' at 'B' is a blank entry"),
        ('{"P1": "A"}', "{}", "at least one flight"),
        ('"id": "Q"', '"id": "P"', "the bidder id 'P' is repeated"),
        ('{"id": "B"}', '{"id": "A"}', "the slot id 'A' is repeated"),
        ('{"A": 7}', '{"A": 7, "A": 8}', "the key 'A' is repeated"),
        ('{"A": 7}}', '{"A": 7}}, {"id": "Q1"}', "the flight id 'Q1' is repeated"),
        (": 7", ": -7", "slot 'A': -7 is negative"),
        (": 7", ": NaN", "not a finite amount"),
        (": 7", ": Infinity", "not a finite amount"),
        (": 7", ": 1e999999", "above the largest amount"),
        (": 7", ": 1e-999999", "finer than the smallest unit"),
        (": 7", ": " + "9" * 5000, "too many digits"),
        (": 7", ': "7"', "bidders['Q'].flights['Q1'].bids.A: expected a number, not '7'"),
        (": 7", ": true", "expected a number, not true"),
        ('"packages"', '"pakages"', "unknown key 'pakages' (did you mean 'packages'?)"),
        ('{"id": "B"}', '{"id": "B", "capacity": -1}', "capacity must be from 0"),
        ('{"id": "B"}', '{"id": "B", "capacity": 1.5}', "expected a whole number"),
        ('{"id": "A"}', '{"id": "A", "open_to": ["P"]}', "set aside for other airlines"),
        ('{"id": "A"}', '{"id": "A", "open_to": ["R"]}', "there is no bidder 'R'"),
        ('{"slots"', '{"increment": 0, "slots"', "increment: it must be above zero"),
        ('{"slots"', '{"flight_cap": 0, "slots"', "more than its cap of 0"),
        ('{"id": "B"}', '{"id": "B"', "line 1, column"),
        (GOOD, " \n", "the file is empty"),
        (GOOD, "[" * 100_000, "nested too deeply"),
        (GOOD, "[]", "expected an object, not a list"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_exits_2_with_the_place_and_the_cause(run, old, new, message):
    result = run("prices", GOOD.replace(old, new), "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "book.json" in result.stderr
    assert message in result.stderr


def test_standing_packages_must_fit_together(run):
    book = json.loads(GOOD)
    book["standing"] = [{"bidder": name, "amount": 20, "slots": {f"{name}1": "A"}} for name in "PQ"]
    assert "take 2 rights in 'A', which has 1" in run("prices", json.dumps(book)).stderr


@pytest.mark.parametrize("source", ["nothing/here.json", "ten-slots", "."])
def test_a_missing_file_exits_2(source):
    result = CliRunner().invoke(main, ["prices", source], catch_exceptions=False)
    assert result.exit_code == 2
    assert source in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--bidder", "R", "P1=A"], "no bidder 'R'"),
        (["--bidder", "P", "P1"], "not FLIGHT=SLOT"),
        (["--bidder", "P", "P1=A", "P1=B"], "named twice"),
        (["--bidder", "P", "P1=B"], "blank entry"),
    ],
)
def test_a_bad_probe_exits_2(run, arguments, message):
    result = run("probe", GOOD, *arguments)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_marked_and_wide_encodings_read_normally(run, encoding):
    result = run("prices", GOOD.replace("Q", "Å").encode(encoding), "--json")
    assert json.loads(result.stdout)["prices"] == {"A": 7, "B": 0}


def test_seventy_five_million_in_cents_is_exact(run):
    book = GOOD.replace(": 10", ": 75000000.02").replace(": 7}", ": 75000000.01}")
    prices = json.loads(run("prices", book, "--json").stdout, parse_float=Decimal)
    assert (prices["value"], prices["prices"]["A"]) == (
        Decimal("75000000.02"),
        Decimal("75000000.01"),
    )
    cleared = json.loads(run("clear", book, "--json").stdout, parse_float=Decimal)
    assert cleared["winners"]["P"]["payment"] == Decimal("75000000.01")


@pytest.mark.parametrize("command", ["prices", "clear", "simulate"])
def test_names_are_printed_as_text_and_never_as_markup(run, command):
    result = run(command, GOOD.replace('"id": "P"', '"id": "[/b]:smile:"'))
    assert "[/b]:smile:" in result.stdout


@pytest.mark.parametrize("name", example_names())
def test_a_book_written_out_reads_back_the_same(name):
    book = read_example(name)
    assert book_from_json(book_to_json(book)) == book


def test_a_fractional_payment_shows_six_decimals_and_its_invoice_rounds_up():
    dollars = Currency("USD", 2)
    assert dollars.text(Fraction(100_000_000, 3)) == "333,333.333333"
    assert dollars.text(invoice(Fraction(100_000_000, 3))) == "333,333.34"
    assert dollars.text(1_200_00) == "1,200.00"


def test_the_replay_reads_like_the_worked_example():
    told = CliRunner().invoke(main, ["replay"], catch_exceptions=False).stdout
    assert "*128" in told
    assert "13:45 costs 110 in equilibrium, where the dissertation prints 108" in told
    assert "Revenue 1,072." in told


@pytest.mark.parametrize(
    ("amount", "shown"), [("1e18", "1,000,000,000,000,000,000"), ("1e999999", "the amount")]
)
def test_too_large_an_amount_is_refused_in_plain_figures(amount, shown):
    with pytest.raises(InputError, match=f"^{shown} is above the largest"):
        Currency().units(Decimal(amount))
