"""Workers, time limits, cancelling and checkpoints."""

import itertools
import os
import re
import subprocess
import sys
import threading
from dataclasses import replace
from functools import cache

import pytest

from schedule_auction.clearing import job, workers
from schedule_auction.clearing.clear import clear
from schedule_auction.clearing.options import Options
from schedule_auction.errors import InputError, NotProvedError
from schedule_auction.formats.books import read_example
from schedule_auction.solvers.integer import tree
from schedule_auction.solvers.integer.compiled import loading
from tests.clearing.books import bundle_book

BOOK = bundle_book(1, goods=24, bidders=60, bids=4, unit=100, noise=99)


@cache
def expected():
    return clear(BOOK)


@pytest.fixture
def in_small_steps(monkeypatch):
    """Have a small book behave as a large one: many rounds, on threads, looking up at each node."""
    monkeypatch.setattr(tree, "_SHORT_STEP", 2)
    monkeypatch.setattr(tree, "_LONG_STEP", 2)
    monkeypatch.setattr(workers, "_SECONDS_WORTH_A_THREAD", 0)
    monkeypatch.setattr(job, "_SECONDS_BETWEEN_LOOKS", 0)


def after(looks):
    count = itertools.count()
    return lambda: next(count) >= looks


def thread_names(book, count):
    names = set()

    def look(_):
        names.update(thread.name for thread in threading.enumerate())

    return clear(book, options=Options(workers=count, progress=look)), names


@pytest.mark.parametrize("work", [100_000, 10**9], ids=["partly compiled", "highs"])
def test_any_number_of_workers_does_the_very_same_work(in_small_steps, monkeypatch, work):
    monkeypatch.setattr(job, "_WORK_WORTH_COMPILING", work)
    (one, alone), (three, shared) = thread_names(BOOK, 1), thread_names(BOOK, 3)
    assert len(shared - alone) > 1
    assert (three, three.counts) == (one, one.counts)
    assert one.awards == expected().awards
    assert {thread.name for thread in threading.enumerate()} <= alone


def test_progress_tells_the_phase_the_solves_left_and_the_gap(in_small_steps):
    notes = []
    clear(BOOK, options=Options(progress=notes.append))
    assert notes[0] == "winners: 1 of 1 solves left"
    assert any(re.match(r"VCG payments: \d+ of \d+ solves left, gap [\d.]+%", n) for n in notes)
    assert any(note.startswith("core check 1:") for note in notes)


def test_a_search_stopped_before_its_first_solution_still_has_a_fair_best_value(in_small_steps):
    with pytest.raises(NotProvedError) as stop:
        clear(BOOK, options=Options(cancelled=after(2)))
    assert 0.7 * expected().value < stop.value.best <= expected().value <= stop.value.bound


def test_a_time_limit_gives_the_best_value_and_a_bound_but_no_result():
    with pytest.raises(NotProvedError, match="time limit ran out") as stop:
        clear(read_example("nyc-day-dense"), options=Options(time_limit=1, workers=2))
    assert stop.value.phase == "winners"
    assert stop.value.best <= 12_453_607 <= stop.value.bound


@pytest.mark.parametrize("count", [1, 2])
def test_a_job_cancelled_again_and_again_finishes_from_its_checkpoint(
    in_small_steps, tmp_path, count
):
    options, stops = Options(workers=count, checkpoint=tmp_path / "solves"), []
    while len(stops) < 200:
        try:
            outcome = clear(BOOK, options=replace(options, cancelled=after(30 + 5 * len(stops))))
            break
        except NotProvedError as stop:
            stops.append(stop)
    assert outcome.awards == expected().awards
    assert outcome.counts["linear_programs"] < expected().counts["linear_programs"]
    assert all("The work so far is saved" in stop.advice for stop in stops)
    assert all(stop.best <= stop.bound for stop in stops if stop.bound is not None)
    assert any("for its VCG payment" in stop.phase for stop in stops)


def test_a_finished_checkpoint_leaves_nothing_to_solve_and_is_private(tmp_path):
    options = Options(checkpoint=tmp_path / "solves")
    first, second = clear(BOOK, options=options), clear(BOOK, options=options)
    assert first == second == expected()
    assert second.counts["linear_programs"] == 0
    assert options.checkpoint.stat().st_mode & 0o077 == 0


def test_a_checkpoint_of_other_bids_or_another_seed_is_not_used(tmp_path):
    options = Options(checkpoint=tmp_path / "solves")
    clear(bundle_book(4), options=options)
    for other in (bundle_book(4, unit=2), replace(bundle_book(4), seed="other")):
        outcome = clear(other, options=options)
        assert outcome == clear(other)
        assert "resumed" not in outcome.counts


def test_a_damaged_checkpoint_is_a_warning(tmp_path, caplog):
    path, book = tmp_path / "solves", bundle_book(4)
    right = clear(book, options=Options(checkpoint=path))
    path.write_bytes(re.sub(rb'"found":\[\[\d+,', b'"found":[[', path.read_bytes()))
    assert clear(book, options=Options(checkpoint=path)) == right
    assert "starting afresh" in caplog.text


def test_a_file_that_is_no_checkpoint_is_left_alone(tmp_path):
    (path := tmp_path / "book.json").write_text("{}")
    with pytest.raises(InputError, match="not a checkpoint"):
        clear(BOOK, options=Options(checkpoint=path))
    assert path.read_text() == "{}"


@pytest.mark.parametrize(
    "wrong",
    [
        {"method": "quick"},
        {"workers": 0},
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"time_limit": "5"},
        {"workers": "2"},
    ],
)
def test_options_out_of_range_are_refused(wrong):
    with pytest.raises(InputError):
        Options(**wrong)


def test_a_job_that_waits_for_the_compiler_can_be_stopped(monkeypatch):
    monkeypatch.setattr(job, "_WORK_WORTH_COMPILING", -1)
    monkeypatch.setattr(loading, "is_compiling", lambda: True)
    notes = []
    options = Options(progress=notes.append, cancelled=lambda: "compiling" in notes[-1])
    with pytest.raises(NotProvedError, match=r"cancelled\. It was compiling the solver"):
        clear(BOOK, options=options)


@pytest.mark.parametrize("damaged", [False, True])
def test_an_empty_or_damaged_cache_is_left_to_another_process_to_fill(tmp_path, damaged):
    program = f"""
import subprocess
from unittest import mock
import {loading.__name__} as loading
from {loading.__package__}.matrix import propagate
if {damaged}:
    open(propagate._cache._cache_file._index_path, "w").close()
with mock.patch.object(subprocess, "Popen") as started:
    started.return_value.poll.return_value = None
    print(loading.is_compiling(), len(loading.minimise.signatures), started.call_args.args[0][-1])
"""
    empty = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", program], env=empty, text=True)
    assert printed.split() == ["True", "0", loading.__name__]
    assert not any(path.stat().st_size == 0 for path in tmp_path.rglob("*.nbi"))
