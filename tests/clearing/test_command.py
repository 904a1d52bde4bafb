import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from schedule_auction.clearing.options import METHODS
from schedule_auction.cli.main import main


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "schedule-auction"


def run(*arguments):
    return CliRunner().invoke(main, ["clear", *map(str, arguments)])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("book", "payments"),
    [("three-items", [16, 12, 10]), ("traitors", [4, 4, 4, 4]), ("separable", [2, 2, 4, 4])],
)
def test_the_papers_examples_come_out_as_printed(book, payments, method):
    winners = json.loads(run(book, "--method", method, "--json").stdout)["winners"]
    assert [won["payment"] for won in winners.values()] == payments


def test_an_airport_evening_names_the_coalitions_that_lift_it_above_vcg(cache):
    report = json.loads(run("lga-evening", "--json").stdout)
    assert (report["vcg_revenue"], report["revenue"]) == (447_954, 465_958)
    lifted = {name for name, won in report["winners"].items() if won["payment"] > won["vcg"]}
    assert lifted <= {payer for coalition in report["coalitions"] for payer in coalition["payers"]}
    assert not list(cache.iterdir())


def test_people_get_a_table_and_the_rounds_of_a_proxy_auction():
    result = run("parkes-4", "--rule", "proxy", "--increment", "0.5", "--adjust", "core")
    assert "Payment (proxy)" in result.stdout
    assert "rounds: " in result.stdout


def test_running_out_of_time_exits_3_prints_no_result_and_keeps_the_work(cache):
    result = run("lga-day", "--time-limit", "0.01", "--json")
    assert (result.exit_code, result.stdout) == (3, "")
    assert "best value" in result.stderr
    assert len(list(cache.iterdir())) == 1


def test_a_result_to_a_gap_is_labelled_with_its_bounds_and_spares_the_saved_work(cache):
    exact = json.loads(run("lga-evening", "--json").stdout)
    assert (exact["proved"], exact["value_bound"]) == (True, exact["value"])
    run("lga-evening", "--time-limit", "0.001")
    near = json.loads(run("lga-evening", "--gap", "1%", "--json").stdout)
    assert not near["proved"]
    assert near["value"] <= exact["value"] <= near["value_bound"] <= near["value"] * 1.01
    assert near["revenue"] <= near["offer_bound"] <= near["revenue"] + near["gap"]
    assert all(won["vcg"] <= won["vcg_bound"] for won in near["winners"].values())
    assert len(list(cache.iterdir())) == 1
    assert "Not exact: cleared to a gap of 5,000" in run("lga-evening", "--gap", "5000").stdout


def test_the_model_is_written_in_the_format_that_its_name_asks(tmp_path):
    assert run("three-items", "--export-model", tmp_path / "w.MPS").exit_code == 0
    assert (tmp_path / "w.MPS").read_text().endswith("ENDATA\n")


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        (["--rule", "cheap"], "there is no rule 'cheap'"),
        (["--method", "quick"], "there is no method 'quick'"),
        (["--gap", "wide"], "gap: 'wide' is neither an amount"),
        (["--gap", "1", "--rule", "proxy"], "a gap applies only to"),
        (["--gap", "1", "--checkpoint", "solves"], "takes no --checkpoint"),
        (["--safe-start"], "do not apply to the rule 'equitable'"),
        (["--export-model", "winners.txt"], "must end in .lp or .mps"),
        (["--checkpoint", "no/such/folder/file"], "cannot write a file there"),
    ],
)
def test_a_bad_option_exits_2_with_its_cause(flags, fault):
    result = run("three-items", *flags)
    assert result.exit_code == 2
    assert fault in result.stderr


def test_ctrl_c_stops_the_workers_and_keeps_the_work(cache):
    # The first report on the VCG solves stands in for a person at the keyboard.
    script = """
import contextlib, signal
from schedule_auction.cli import main, output
def report(note):
    if note.startswith("VCG"):
        signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
output.progress = lambda: contextlib.nullcontext(report)
main.main(["clear", "lga-day", "--workers", "2"])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert (done.returncode, done.stdout) == (130, b"")
    assert b'"open":[]' in next(cache.iterdir()).read_bytes()


def test_a_small_cats_file_loads_no_pool_and_no_library_that_it_does_not_need(tmp_path):
    (path := tmp_path / "small.txt").write_text("goods 1\n0 2 0 #\n1 3 0 #\n")
    script = f"""
import sys, threading
from schedule_auction.cli.main import main
main(["clear", {str(path)!r}, "--json", "--workers", "2"], standalone_mode=False)
heavy = {{"scipy", "pydantic", "networkx", "rich", "ortools", "numba", "concurrent.futures.thread"}}
print(sorted(heavy & sys.modules.keys()), file=sys.stderr)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert json.loads(done.stdout)["revenue"] == 2
    assert done.stderr.strip() == b"[]"
