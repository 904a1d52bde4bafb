import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import event, update

from schedule_auction.auction import commands
from schedule_auction.auction.chain import Link
from schedule_auction.errors import InputError
from schedule_auction.model.rules import Timetable
from schedule_auction.simulation.replay import example_rules
from tests.site.parties import X_1, Caller, Hall
from webui.errors import ConflictError, NotFoundError
from webui.storage import ledger, tables


def at_once(calls):
    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(lambda call: call(), calls))


def test_the_migrations_make_the_schema_that_the_code_expects(open_site, database):
    with open_site(database).site.database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_a_database_from_a_newer_version_is_refused(open_site, database):
    with open_site(database).site.database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '999'")
    with pytest.raises(InputError, match="a newer version"):
        open_site(database)


def test_another_programs_file_is_refused(open_site, tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE recipes (name)")
    with pytest.raises(InputError, match="another program's tables"):
        open_site(str(tmp_path / "other.db"))
    (tmp_path / "notes.txt").write_text("Not a database. " * 100)
    with pytest.raises(InputError, match="not a database"):
        open_site(str(tmp_path / "notes.txt"))


def test_two_processes_close_a_round_once_and_take_one_move_a_turn(open_site, database):
    hall, other = Hall(open_site(database)).to_turn_of_x(), open_site(database)
    period, turns = hall.state.period, len(hall.state.turns)
    twin = Caller(other, hall.id, "x2", "airline", "X")
    package = {"slots": X_1, "amount": hall.x.post("/probe", slots=X_1).json["price"]}
    moves = at_once(
        [
            lambda c=c: c.post("/turn/accept", period=period, package=package)
            for c in (hall.x, twin) * 3
        ]
    )
    assert len({m.json["receipt"]["hash"] for m in moves if m.status_code == 200}) == 1
    assert sorted(move.status_code for move in moves) == [200] * 3 + [409] * 3

    desks = (hall.regulator, Caller(other, hall.id, "reg")) * 3
    closes = at_once([lambda c=c: c.post("/close", period=period + 1) for c in desks])
    assert sorted(close.status_code for close in closes) == [200] + [409] * 5
    assert len(hall.state.turns) == turns + 2
    assert other.state(hall.id) == hall.state


def test_a_bid_racing_the_close_is_wholly_in_or_refused(open_site, database):
    hall, other = Hall(open_site(database)).step(commands.Open), open_site(database)
    bidders = [Caller(other, hall.id, f"{a}-user", "airline", a) for a in "VWYZ"]
    calls = [bidder.submit for bidder in bidders]
    calls.insert(2, lambda: hall.regulator.post("/close", period=1))
    answers = at_once(calls)
    del answers[2]
    counted = {
        b.airline for b, answer in zip(bidders, answers, strict=True) if "receipt" in answer.json
    }
    assert counted == set(hall.state.rounds[0].submitted)
    assert {answer.status_code for answer in answers} <= {200, 409}


def test_probes_at_once_are_each_logged_once(open_site, database):
    hall = Hall(open_site(database)).to_stage_2()
    probes = at_once([lambda: hall.x.post("/probe", slots=X_1)] * 15)
    actions = [line["action"] for line in hall.regulator.get("/log").json["lines"]]
    assert ({probe.status_code for probe in probes}, actions.count("probe")) == ({200}, 15)


def test_reopening_reads_only_the_events_after_the_snapshot(open_site, database, monkeypatch):
    monkeypatch.setattr(ledger, "SNAPSHOT_EVERY", 10)
    hall = Hall(open_site(database)).to_clearing()
    parsed, parse = [], Link.parse
    monkeypatch.setattr(Link, "parse", lambda *link: parsed.append(link) or parse(*link))
    restarted = open_site(database)
    assert restarted.state(hall.id) == restarted.state(hall.id) == hall.state
    assert len(parsed) < 10 < hall.site.auctions.current(hall.id).length


def test_a_snapshot_from_another_version_is_passed_over(open_site, monkeypatch):
    monkeypatch.setattr(ledger, "SNAPSHOT_EVERY", 5)
    hall = Hall(open_site()).to_stage_2()
    with hall.site.database.write() as connection:
        assert connection.execute(update(tables.snapshots), {"content": "{}"}).rowcount
    assert open_site().state(hall.id) == hall.state


def test_a_full_disk_gives_no_receipt_and_the_retry_counts(harness):
    hall, engine = Hall(harness).step(commands.Open), harness.site.database.engine
    table = {f"F{number}": {"13:00": 100} for number in range(2_000)}

    def fill(connection, *_):
        connection.execute("PRAGMA max_page_count = 1")

    event.listen(engine, "checkout", fill)
    refused = hall.x.submit(table)
    assert (refused.status_code, refused.json["error"]) == (503, "unavailable")
    assert hall.state.submitted_tables == {}
    event.remove(engine, "checkout", fill)
    engine.dispose()
    assert hall.x.submit(table).status_code == 200


def test_a_deleted_database_file_is_an_error_and_not_a_new_site(harness):
    hall, browser = Hall(harness).step(commands.Open), harness.client("x")
    Path(harness.site.config.database).unlink()
    assert hall.x.post("/table", period=1, version=0, table=[]).status_code == 503
    assert browser.get("/").status_code == browser.get("/health").status_code == 503
    assert not Path(harness.site.config.database).exists()


def test_the_site_outlives_the_loss_of_its_postgres_connections(open_site, postgres):
    hall = Hall(open_site(postgres)).step(commands.Open)
    with open_site(postgres).site.database.read() as connection:
        connection.exec_driver_sql(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity"
            " WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )
    assert hall.x.submit().status_code == 200


def test_a_set_up_freezes_once_as_it_was_checked_with_a_secret_seed(open_site, database):
    harness = open_site(database)
    setups, user = harness.site.setups, harness.user("reg", "regulator")
    setup_id = setups.create({"name": "Spring"}, user)
    assert setups.save(setup_id, {"name": "Summer"}, 1, user) == 2
    with pytest.raises(ConflictError):
        setups.freeze(setup_id, 1, example_rules(), Timetable(), user)
    assert setups.read(setup_id).content == {"name": "Summer"}

    auction_id = setups.freeze(setup_id, 2, example_rules(), Timetable(), user, airport="text")
    assert len(harness.state(auction_id).rules.seed) == 64
    assert harness.site.auctions.airport(auction_id) == "text"
    with pytest.raises(NotFoundError):
        setups.freeze(setup_id, 2, example_rules(), Timetable(), user)
