"""Faults that befall real `serve` processes."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import psutil
import pytest
from sqlalchemy import create_engine, update

from benchmarks.faults import fault_run
from benchmarks.servers import Client, Server, as_flights, wait_for
from schedule_auction.auction import commands
from schedule_auction.auction.machine import Auction
from schedule_auction.model.rules import Timetable
from tests.site.harness import Harness
from tests.site.parties import BOOK, Hall
from webui.services.jobs import LEASE
from webui.storage import ledger, tables
from webui.storage.database import database_url


class Venue:
    """The ten-slot auction. The test's own process sets it up and reads it, and serves nothing."""

    def __init__(self, stack, folder, database=None, **terms):
        self._stack, self._folder, self._logs = stack, folder, 0
        self.harness = stack.enter_context(closing(Harness(folder, database)))
        self.hall = Hall(self.harness, **terms)
        self._tokens = {"regulator": self.hall.regulator.token, "X": self.hall.x.token}
        for airline in BOOK.bidder.keys() - {"X"}:
            self._tokens[airline] = self.hall.caller(airline.lower(), "airline", airline).token

    def serve(self):
        self._logs += 1
        server = Server(self.harness.site.config.database, self._folder / f"{self._logs}.log")
        return self._stack.enter_context(server).start()

    def client(self, server, who):
        return self._stack.enter_context(closing(Client(server, self.hall.id, self._tokens[who])))

    def links(self, kind):
        return [link for link in links_in(self.harness, self.hall.id) if link.event.type == kind]

    def receipts(self, kind):
        site = self.harness.site
        desk = site.auctions.enter(self.hall.id, site.accounts.named("reg"))
        return [site.receipts.as_json(desk, link) for link in self.links(kind)]


def links_in(harness, auction_id):
    with harness.site.database.read() as connection:
        return list(ledger.links_of(connection, auction_id, 1, tables.MAX_ID))


@pytest.fixture
def venue_in(tmp_path):
    with ExitStack() as stack:
        yield partial(Venue, stack, tmp_path)


def table_bid(client, airline, more=0):
    table = {f: {s: a + more for s, a in bids.items()} for f, bids in BOOK.tables[airline].items()}
    status = client.get("/status")
    moment = {"period": status["period"], "version": status["versions"]["table"]}
    return partial(client.post, "/table", table=as_flights(table), **moment)


def at_once(calls):
    start = threading.Barrier(len(calls), timeout=60)

    def make(call):
        start.wait()
        return call()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(make, calls))


def test_every_receipt_issued_between_kills_is_in_the_record_once(database, tmp_path):
    run = fault_run(database, tmp_path, kills=3)
    assert (run.kills, run.kills_in_a_close, len(run.deadlines_in_outages)) == (3, 1, 2)
    assert run.faults() == []

    forged = {**run.receipts[0], "hash": "0" * 64}
    assert "lacks" in replace(run, receipts=[*run.receipts, forged]).faults()[0]
    assert "count twice" in replace(run, receipts=run.receipts[1:]).faults()[0]
    assert "in an outage" in replace(run, deadlines_in_outages=[datetime.now(UTC)]).faults()[0]


def test_two_processes_agree_on_each_close_each_racing_bid_and_each_turn(postgres, venue_in):
    venue = venue_in(postgres)
    hall, servers = venue.hall, [venue.serve(), venue.serve()]
    desks = [venue.client(server, "regulator") for server in servers * 2]
    planners = {a: venue.client(servers[n % 2], a) for n, a in enumerate(BOOK.bidder)}

    receipts = []
    for number in range(1, 7):
        hall.step(commands.Open)
        # These keep the stage going and the entries unlocked, however the race ends.
        for airline, client in planners.items():
            receipts.append(table_bid(client, airline, 1_000 * number)().json["receipt"])
        bids = [table_bid(client, a, 1_000 * number) for a, client in planners.items()]
        closes = [partial(desk.post, "/close", period=number) for desk in desks]
        answers = at_once([*bids, *closes])
        assert sorted(answer.status for answer in answers[len(bids) :]) == [200, 409, 409, 409]
        for client, answer in zip(planners.values(), answers, strict=False):
            if answer.status == 200:
                receipts.append(answer.json["receipt"])
            else:
                assert (answer.status, answer.json["message"]) == (409, "bidding is not open now")
            # The draft is saved with its bid, or not at all.
            airline = client.get("/airline")["airline"]
            own = sum(receipt["event"]["airline"] == airline for receipt in receipts)
            assert client.get("/status")["versions"]["table"] == own
    assert venue.receipts("table_submitted") == sorted(
        receipts, key=lambda receipt: receipt["number"]
    )

    # Now both processes' clocks close it.
    venue.harness.send(hall.id, commands.ChangeTimetable(Timetable(round_seconds=1)))
    hall.step(commands.Open)
    wait_for("the timetable", lambda: hall.state.stage == 2)
    assert [link.event.round for link in venue.links("round_closed")] == [1, 2, 3, 4, 5, 6, 7]

    hall.step(commands.Open)
    colleagues = [venue.client(server, "X") for server in servers * 2]
    for turn, flight in enumerate(("X1", "X2", "X3"), start=1):
        while hall.state.queue[0] != "X":
            hall.step(commands.Close)
        accepts = []
        for client, slot in zip(colleagues, BOOK.tables["X"][flight], strict=False):
            slots = {flight: slot}
            package = {"slots": slots, "amount": client.post("/probe", slots=slots).json["price"]}
            period = hall.state.period
            accepts.append(partial(client.post, "/turn/accept", period=period, package=package))
        assert sorted(answer.status for answer in at_once(accepts)) == [200, 409, 409, 409]
        assert len(venue.links("package_accepted")) == turn


def test_a_deadline_that_passed_in_an_outage_pauses_the_auction_and_locks_nothing(venue_in):
    venue = venue_in(timetable=Timetable(round_seconds=600))
    venue.harness.clock.skip(-3_600)
    hall = venue.hall.step(commands.Open)
    for airline, table in BOOK.tables.items():
        venue.harness.send(hall.id, commands.SubmitTable(airline, 1, table))
    unlocked = hall.step(commands.Close).step(commands.Open).state.unlocked

    server = venue.serve()
    x, desk = venue.client(server, "X"), venue.client(server, "regulator")
    assert "out of service" in wait_for("the pause", lambda: x.get("/status")["paused"])
    assert (hall.state.round, hall.state.status, hall.state.unlocked) == (2, "open", unlocked)
    assert x.get("/status")["seconds_left"] == 600
    assert desk.post("/resume").status == 200
    assert table_bid(x, "X", more=50)().status == 200


def test_a_clearing_outlives_its_worker_and_then_its_site(venue_in):
    venue = venue_in()
    hall, server = venue.hall.to_clearing(), venue.serve()

    def worker(number):
        started = wait_for("a worker", lambda: server.logged("job started")[number:], pause=0.005)
        return psutil.Process(started[0]["pid"])

    worker(0).kill()
    orphan = worker(1)
    server.kill()
    wait_for("the worker to end with its site", lambda: has_ended(orphan))
    assert hall.state.status == "clearing"

    with hall.site.database.write() as connection:
        # Rather than wait for the lease to run out.
        long_ago = hall.site.clock.now() - LEASE - timedelta(seconds=1)
        connection.execute(update(tables.jobs), {"alive_at": long_ago})
    venue.serve()
    wait_for("the result", lambda: hall.state.status == "review")
    assert sum(award.payment for award in hall.state.outcome.awards.values()) == 1072
    assert (hall.site.jobs.clearing(hall.id).attempt, len(venue.links("cleared"))) == (3, 1)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def full_disk(server):
    """The system refuses every write by the process to any file, its log too."""
    process = psutil.Process(server.process.pid)
    limits = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (0, limits[1]))
    yield
    process.rlimit(psutil.RLIMIT_FSIZE, limits)


@contextmanager
def lost_file(server):
    away = Path(server.database).rename(f"{server.database}.away")
    yield
    away.rename(server.database)


@contextmanager
def lost_postgres(server):
    name = database_url(server.database).database
    url = database_url(os.environ["SCHEDULE_AUCTION_TEST_POSTGRES"])
    engine = create_engine(url, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        connection.exec_driver_sql(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        connection.exec_driver_sql(
            f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'"
        )
        yield
        connection.exec_driver_sql(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    engine.dispose()


def test_a_full_or_lost_database_gives_an_error_and_no_receipt_until_it_is_back(database, venue_in):
    venue = venue_in(database)
    venue.hall.step(commands.Open)
    server = venue.serve()
    x, receipts = venue.client(server, "X"), []
    on_sqlite = [lost_file, full_disk] if hasattr(psutil, "RLIMIT_FSIZE") else [lost_file]
    for fault in [lost_postgres] if "://" in database else on_sqlite:
        bid = table_bid(x, "X")
        with fault(server):
            refusal = bid()
        assert (refusal.status, refusal.json["error"]) == (503, "unavailable")
        assert "No receipt was issued" in refusal.json["message"]
        assert len(venue.links("table_submitted")) == len(receipts)
        receipts.append(bid().json["receipt"])
    assert venue.receipts("table_submitted") == receipts


def test_a_backup_taken_amid_bids_opens_with_every_earlier_receipt(venue_in, tmp_path):
    venue = venue_in()
    hall, server = venue.hall.step(commands.Open), venue.serve()
    copy, receipts, done = tmp_path / "copy.db", [], threading.Event()

    def keep_bidding(airline):
        client = venue.client(server, airline)
        for more in range(500):
            receipts.append(table_bid(client, airline, more)().json["receipt"])
            if done.wait(0.05):
                return

    with ThreadPoolExecutor(len(BOOK.bidder)) as pool:
        bidding = [pool.submit(keep_bidding, airline) for airline in BOOK.bidder]
        try:
            earlier = wait_for("some bids", lambda: len(receipts) >= 10 and list(receipts))
            command = ["-m", "schedule_auction", "backup", copy, "--database", server.database]
            subprocess.run([sys.executable, *command], check=True, timeout=120)
        finally:
            done.set()
        for airline in bidding:
            airline.result()

    with closing(Harness(tmp_path, str(copy))) as restored:
        links = links_in(restored, hall.id)
        assert {r["hash"] for r in earlier} < {link.hash for link in links}
        assert links == links_in(venue.harness, hall.id)[: len(links)]
        auction = Auction.reopen(links)
        assert restored.site.auctions.current(hall.id) == auction
        seat = restored.site.auctions.enter(hall.id, restored.site.accounts.named("x"))
        assert restored.site.drafts.read(seat, "table").content == seat.view.table.submitted
