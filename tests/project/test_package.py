import doctest
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner
from hatchling.builders.wheel import WheelBuilder

import schedule_auction
from schedule_auction.cli.main import main
from schedule_auction.formats.book_json import book_from_json

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_python_examples_in_the_readme_and_the_reference_run_as_written():
    for page in (ROOT / "README.md", ROOT / "docs" / "python.md"):
        examples = "\n".join(blocks(page, "pycon"))
        test = doctest.DocTestParser().get_doctest(examples, {}, page.name, None, 0)
        failed, attempted = doctest.DocTestRunner().run(test)
        assert attempted and not failed


@pytest.mark.parametrize(
    "name", ["prices", "probe", "clear", "simulate", "envy_quotes", "envy_auction"]
)
def test_a_function_that_is_given_a_books_name_says_to_read_it_first(name):
    more = ("X", {"X1": "13:00"}) if name == "probe" else ()
    with pytest.raises(schedule_auction.InputError, match=r"from read_book\(\), not a str"):
        getattr(schedule_auction, name)("three-items", *more)


@pytest.mark.parametrize(
    ("flags", "is_offered"), [([], True), (["--gap", "5"], False), (["--rule", "proxy"], False)]
)
def test_an_exact_clearing_that_runs_out_of_time_offers_a_gap(flags, is_offered, tmp_path):
    command = ["clear", "three-items", "--time-limit", "1e-9", *flags]
    result = CliRunner(env={"XDG_CACHE_HOME": str(tmp_path)}).invoke(main, command)
    assert result.exit_code == 3 and ("--gap 0.5%" in result.stderr) == is_offered


def test_the_book_in_the_docs_is_valid():
    assert list(book_from_json(blocks(ROOT / "docs" / "books.md", "json")[0]).bidder) == [
        "North",
        "South",
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", main.list_commands(None))
def test_every_command_has_help_and_is_in_the_docs(name):
    assert CliRunner().invoke(main, [name, "--help"], catch_exceptions=False).exit_code == 0
    assert f"`{name}" in (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")


def test_the_wheel_holds_every_data_file_and_replays_outside_the_checkout(tmp_path):
    wheel = next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"]))
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
    for package in ("schedule_auction", "airports", "webui"):
        files = (p for p in (ROOT / package).rglob("*.*") if "__pycache__" not in p.parts)
        assert [p for p in files if not (tmp_path / p.relative_to(ROOT)).exists()] == []
    command = [sys.executable, "-m", "schedule_auction", "replay", "--json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert json.loads(done.stdout)["stage3"]["revenue"] == 1072


@pytest.mark.parametrize("order", ["highspy, {}", "{}, highspy"])
def test_the_solver_libraries_load_together_in_either_order(order):
    modules = order.format("ortools.graph.python.min_cost_flow, ortools.linear_solver.pywraplp")
    assert subprocess.run([sys.executable, "-c", f"import {modules}"]).returncode == 0


def test_the_map_of_the_papers_names_modules_and_tests_that_exist():
    text = (ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
    named = re.findall(r"`([\w/]+\.py)(?:::(\w+))?`", text)
    assert len(named) > 30
    for path, test in named:
        found = [
            p for top in ("schedule_auction", "tests", ".") if (p := ROOT / top / path).exists()
        ]
        assert found, path
        assert not test or f"def {test}" in found[0].read_text(encoding="utf-8"), test
