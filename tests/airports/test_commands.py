import json

import pytest
from click.testing import CliRunner

from airports.bundled import read_airport
from airports.rights import slots_on_sale
from schedule_auction.cli.main import main
from schedule_auction.formats.sheets.bid_table import read_table
from schedule_auction.formats.sheets.package_list import read_packages
from tests.airports.builders import airport_toml, leg, ssim

SAMPLE = "sample --airport lga --date 2027-06-01"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, status=0):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def answer(line):
    return json.loads(run(f"{line} --json").stdout)


def test_the_bundled_airports_are_listed():
    assert [row["id"] for row in answer("airport")["airports"]] == ["dca", "lga", "syd", "ten-slot"]
    assert "New York LaGuardia" in run("airport list").stdout


def test_a_template_is_a_valid_file(tmp_path):
    (tmp_path / "mine.toml").write_text(run("airport template lga").stdout)
    assert answer("airport check mine.toml") == answer("airport check LGA")
    assert "is valid" in run("airport check mine.toml").stdout


def test_the_chart_draws_historic_open_set_aside_and_unused_landings(tmp_path):
    rest = '[[set_asides]]\nname = "n"\nopen_to = ["N"]\n[historic]\nA = ["08:00", "08:05"]'
    declared = airport_toml(rest, hours=("08:00", "08:30"), limits=[(15, 6), (30, 8)])
    (tmp_path / "hub.toml").write_bytes(declared)
    assert "08:00 ##==+.| 2 3 0 5/6 8/8" in " ".join(run("airport show hub.toml").stdout.split())
    shown = answer("airport show hub.toml")
    assert [slot["id"] for slot in shown["slots"]] == ["08:00", "08:00 n", "08:15", "08:15 n"]


def test_a_broken_limit_names_the_file_the_window_and_the_limit(tmp_path):
    (tmp_path / "hub.toml").write_bytes(airport_toml('[historic]\nA = { "08:30" = 4 }'))
    error = run("airport check hub.toml", status=2).stderr
    assert "hub.toml: window 08:30" in error and "3 in any 15 minutes" in error


def test_a_schedule_is_listed_with_warnings_apart(tmp_path):
    (tmp_path / "s.ssim").write_bytes(ssim(leg(), leg()))
    line = "schedule s.ssim --airport hub --date 2027-06-02"
    assert answer(line)["arrivals"] == [
        {"airline": "QQ", "flight": "1", "origin": "AAA", "time": "09:30"}
    ]
    result = run(line)
    assert "09:30" in result.stdout and "warning: repeated flights" in result.stderr


@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_a_draft_uploads_again_unchanged(kind, tmp_path):
    line = f"draft {SAMPLE} --airline NK --value 9,000 --shift-cost 40"
    made = answer(f"{line} --output bids.{kind} --packages packages.{kind}")
    lga = read_airport("lga")
    keys = {"slots": slots_on_sale(lga), "currency": lga.currency, "bidder": "NK"}
    table = read_table((tmp_path / f"bids.{kind}").read_bytes(), **keys).table
    assert table == {flight["id"]: flight["bids"] for flight in made["flights"]}
    listed = read_packages((tmp_path / f"packages.{kind}").read_bytes(), table=table, **keys)
    assert [(p.amount, p.slots) for p in listed.packages] == [
        (package["amount"], package["slots"]) for package in made["packages"]
    ]
    assert "bank 1" in run(line).stdout


def test_an_airport_and_a_schedule_become_a_book_and_then_a_study(tmp_path):
    (tmp_path / "day.csv").write_text("flight,time\nQQ1,13:00\nQQ2,13:00\nRR1,13:00\n")
    made = run("book day.csv --airport ten-slot --date 2027-06-01 --output book.json")
    assert "modelled values" in made.stdout
    line = "study book.json --seeds 1 --increment 200 --cap 1"
    (tmp_path / "book.json").write_text(
        (tmp_path / "book.json").read_text().replace('"increment": 1,', '"increment": 100,')
    )
    assert [row["sold"]["mean"] for row in answer(line)["results"]] == [3, 2]
    assert "increment 200, cap 1" in run(line).stdout


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("airport show nowhere", "no bundled airport 'nowhere'"),
        ("schedule lost.csv --airport LGA --date 2027-06-01", "lost.csv: cannot read it"),
        ("schedule sample --airport LaGuardia --date 2027-06-01", "not an airport code"),
        (f"draft {SAMPLE} --airline NK --value 1.200 --shift-cost 1", "could mean 1200 or 1.2"),
        (f"draft {SAMPLE} --airline NK --output bids.pdf", "must end in .xlsx or .csv"),
        ("book sample --airport syd --date 2027-06-01", "no arrivals"),
        ("study ten-slot --open-to X", "how many rights"),
    ],
)
def test_bad_input_exits_2_with_its_cause(line, cause):
    assert cause in run(line, status=2).stderr


@pytest.mark.parametrize("command", ["schedule", "book", "draft --airline QQ --shift-cost 1"])
def test_each_command_takes_a_files_encoding_and_the_names_of_its_columns(command, tmp_path):
    (tmp_path / "s.csv").write_bytes("Рейс;Час;value\nQQ1;21:05;9000\n".encode("cp1251"))
    line = f"{command} s.csv --airport lga --date 2027-06-01 --encoding cp1251 --times utc"
    assert "name its columns" in run(line, status=2).stderr
    assert "17:0" in run(f"{line} --column Рейс=flight --column B=time --json").stdout
    assert "The fields are" in run(f"{line} --column B=hour", status=2).stderr


@pytest.mark.parametrize(
    ("line", "content"),
    [
        ("schedule a.csv --airport LGA --date 2027-06-01", "flight,from,time\nQQ1,Zürich,17:05"),
        ("table a.csv", "Slot,ZÜRICH 1\n17:00,5"),
    ],
)
def test_a_letter_that_the_terminal_lacks_is_escaped(tmp_path, line, content):
    (tmp_path / "a.csv").write_text(content, encoding="utf-8")
    result = CliRunner(charset="ascii").invoke(main, line.split(), catch_exceptions=False)
    assert r"Z\xdcRICH" in result.stdout
