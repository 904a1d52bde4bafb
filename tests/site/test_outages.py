"""No outage costs a bidder time. A harness is one process, and its clock is skipped forward."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest
from sqlalchemy import update

from benchmarks.locks import blocked_writes
from schedule_auction.auction import commands
from schedule_auction.auction.clock import OUTAGE_PAUSE
from schedule_auction.model.rules import Timetable
from tests.site.parties import Hall
from webui.background import timekeeper
from webui.background.timekeeper import Timekeeper
from webui.errors import BusyError
from webui.storage import queue, tables


class Round:
    """A round of 100 s that has just opened. The clock moves only when the test moves it."""

    def __init__(self, open_site, database=None):
        self._open_site, self.harness = open_site, open_site(database)
        self.database = self.harness.site.config.database
        began, clock = self.harness.clock.now(), self.harness.clock
        clock.now = lambda: began + clock.ahead
        self.hall = Hall(self.harness, timetable=Timetable(round_seconds=100))
        self.keepers = [Timekeeper(self.harness.site)]
        self.hall.step(commands.Open)
        self._began = began

    def another_process(self):
        other = self._open_site(self.database)
        other.clock.now = self.harness.clock.now
        return Timekeeper(other.site)

    def run_until(self, second, step=1):
        while self.harness.clock.ahead.total_seconds() < second:
            self.skip(step)
            for keeper in self.keepers:
                keeper.step()

    def skip(self, seconds):
        self.harness.clock.skip(seconds)

    def second(self, moment):
        return (moment - self._began).total_seconds()

    @property
    def outages(self):
        return [(self.second(o.began), self.second(o.ended)) for o in self.hall.state.outages]

    @property
    def deadline(self):
        return self.second(self.hall.state.deadline)


@pytest.fixture
def short_waits(monkeypatch):
    monkeypatch.setattr(queue, "WAIT_SECONDS", 0.1)
    monkeypatch.setattr(timekeeper, "_PATIENCE_SECONDS", 0.1)


@pytest.mark.usefixtures("short_waits")
def test_writes_blocked_across_the_deadline_pause_the_round(open_site, database):
    round = Round(open_site, database)
    round.run_until(85, step=5)
    with blocked_writes(database, "events"):
        round.skip(1)
        assert round.hall.x.get("/status").status_code == 200
        assert round.hall.x.submit().status_code == 503
        round.run_until(110, step=8)
    round.run_until(111)
    state = round.hall.state
    assert (state.status, state.rounds, round.outages) == ("open", (), [(85, 111)])
    assert (state.paused, state.seconds_left) == (OUTAGE_PAUSE, 100)
    round.hall.regulator.post("/resume")
    assert round.hall.x.submit().status_code == 200


def test_a_timekeeper_that_waited_for_the_lock_decides_by_the_time_at_which_it_got_it(
    open_site, database, monkeypatch
):
    monkeypatch.setattr(timekeeper, "_PATIENCE_SECONDS", 5)
    round = Round(open_site, database)
    round.run_until(85, step=5)
    round.skip(1)
    looking = threading.Thread(target=round.keepers[0].step)
    with blocked_writes(database):
        looking.start()
        looking.join(0.2)
        round.skip(24)
    looking.join()
    assert (round.hall.state.paused, round.outages) == (OUTAGE_PAUSE, [(85, 110)])


@pytest.mark.parametrize(
    ("began", "seconds", "deadline"), [(20, 60, 160), (20, 2, 102), (90, 6, 126)]
)
def test_a_restart_gives_its_time_back_once_with_several_processes(
    open_site, began, seconds, deadline
):
    round = Round(open_site)
    round.run_until(began, step=2)
    round.skip(seconds - 1)
    round.keepers = [round.another_process(), round.another_process()]
    round.run_until(deadline - 1)
    assert (round.outages, round.deadline) == ([(began, began + seconds)], deadline)
    round.run_until(deadline)
    assert len(round.hall.state.rounds) == 1


def test_a_restart_is_no_outage_while_another_process_runs(open_site):
    round = Round(open_site)
    round.run_until(97)
    round.keepers.insert(0, round.another_process())
    round.run_until(100, step=0.5)
    assert (len(round.hall.state.rounds), round.outages) == (1, [])


def test_a_pause_that_gets_the_lock_before_the_timekeeper_keeps_the_lost_time(open_site):
    round = Round(open_site)
    round.run_until(10)
    round.skip(60)
    round.hall.regulator.post("/pause")
    assert (round.outages, round.hall.state.seconds_left) == ([(10, 70)], 90)


def test_a_moment_in_which_a_bid_was_turned_away_counts_however_short(open_site):
    round = Round(open_site)
    round.run_until(98, step=2)
    file = round.harness.site.database.file
    away = file.rename(file.with_name("away"))
    assert round.hall.x.get("/status").status_code == 503
    away.rename(file)
    round.run_until(101)
    assert (round.outages, round.deadline) == ([(98, 99)], 129)


@pytest.mark.parametrize(("back_at", "paused"), [(20, None), (500, OUTAGE_PAUSE)])
def test_a_round_left_open_by_an_earlier_version_pauses_only_if_its_deadline_passed(
    open_site, back_at, paused
):
    round = Round(open_site)
    with round.harness.site.database.write() as connection:
        connection.execute(update(tables.auctions), {"alive_at": None})
    round.skip(back_at)
    round.another_process().step()
    assert (round.hall.state.paused, len(round.outages)) == (paused, bool(paused))


def test_a_stalled_queue_turns_most_writers_away_early_and_the_rest_at_its_limit(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(queue, "STALL_SECONDS", 0.01)
    monkeypatch.setattr(queue, "WAIT_SECONDS", 0.05)
    monkeypatch.setattr(queue, "time", type("Frozen", (), {"monotonic": lambda: now[0]}))
    writers = queue.WriteQueue(1)

    def write():
        with writers.place():
            pass

    with ThreadPoolExecutor(20) as pool, writers.place():
        now[0] = 0.02
        writes = [pool.submit(write) for _ in range(20)]
        ending = as_completed(writes, timeout=60)
        for _ in range(20 - queue.MOST_WAITING_IN_A_STALL):
            assert isinstance(next(ending).exception(), BusyError)
        time.sleep(0.1)
        assert sum(not write.done() for write in writes) == queue.MOST_WAITING_IN_A_STALL
        now[0] = 1
        assert all(isinstance(write.exception(), BusyError) for write in ending)
    write()
