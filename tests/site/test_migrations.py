"""A migration loses nothing. The rows are those of the stored formats' sites, on both databases."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import delete, exc, func, insert, select, update

from airports.bundled import airport_file
from schedule_auction.errors import InputError
from tests.site.regulator_desk import Regulator, number_in
from tests.site.stored import rows_of, stored_site
from webui.storage import tables, upgrade
from webui.storage.database import Database

REBUILD_EVERY_TABLE = """
    is_sqlite = op.get_bind().dialect.name == "sqlite"
    for name, table in tables.metadata.tables.items():
        options = {"recreate": "always" if is_sqlite else "auto", "table_kwargs": table.kwargs}
        # PostgreSQL rewrites a table for a default that differs by row.
        with op.batch_alter_table(name, **options) as batch:
            batch.add_column(sa.Column("trial", sa.Float, server_default=sa.text("(random())")))
        with op.batch_alter_table(name, **options) as batch:
            batch.drop_column("trial")
"""


def migrate(database):
    with closing(Database(database)) as opened:
        opened.migrate()


@pytest.fixture
def first_file(tmp_path):
    return stored_site(1, tmp_path)


@pytest.fixture
def first_site(database, tmp_path):
    return stored_site(1, tmp_path, database)


@pytest.fixture
def add_migration(tmp_path, monkeypatch):
    def add(body):
        head = len(list(upgrade.MIGRATIONS.glob("versions/v*.py")))
        folder = shutil.copytree(upgrade.MIGRATIONS, tmp_path / "migrations")
        (folder / "versions" / "trial.py").write_text(
            "import sqlalchemy as sa\nfrom alembic import op\nfrom webui.storage import tables\n"
            f"revision, down_revision = 'trial', '{head}'\ndef upgrade():\n{body}"
        )
        monkeypatch.setattr(upgrade, "MIGRATIONS", folder)

    return add


def test_rebuilding_every_table_keeps_every_row_and_reuses_no_id(database, tmp_path, add_migration):
    migrate(stored_site(2, tmp_path, database))
    setups = tables.setups
    last = setups.c.id == select(func.max(setups.c.id)).scalar_subquery()
    with closing(Database(database)) as opened:
        with opened.write() as connection:
            gone = connection.execute(delete(setups).where(last).returning(setups)).one()
        before = rows_of(database)
        assert before.keys() == tables.metadata.tables.keys() and all(before.values())

        add_migration(REBUILD_EVERY_TABLE)
        opened.migrate()
        assert rows_of(database) == before
        with opened.write() as connection:
            assert connection.exec_driver_sql("SELECT * FROM alembic_version").scalar() == "trial"
            again = {name: value for name, value in gone._asdict().items() if name != "id"}
            assert connection.scalar(insert(setups).returning(setups.c.id), again) > gone.id
        with pytest.raises(exc.IntegrityError), opened.write() as connection:
            connection.execute(update(tables.seats).filter_by(auction_id=1), {"auction_id": 99})


def test_the_migrations_leave_sqlite_counting_ids_where_the_code_expects(first_file):
    migrate(first_file)
    with closing(sqlite3.connect(first_file)) as file:
        found = file.execute("SELECT name FROM sqlite_master WHERE sql LIKE '%AUTOINCREMENT%'")
        assert {name for (name,) in found} == {
            t.name for t in tables.metadata.sorted_tables if t.kwargs["sqlite_autoincrement"]
        }


def test_a_migration_that_orphans_a_row_changes_nothing(first_site, add_migration, tmp_path):
    before = rows_of(first_site)
    add_migration("    op.execute('DELETE FROM users')")
    with pytest.raises((InputError, exc.IntegrityError), match="credentials"):
        migrate(first_site)
    assert rows_of(first_site) == before
    assert not list(tmp_path.glob("*.backup"))


def test_a_file_is_copied_before_it_is_migrated_and_only_then(first_file, tmp_path):
    before, earlier = rows_of(first_file), tmp_path / "site.db.revision-1.backup"
    earlier.write_text("An earlier copy")
    migrate(first_file)
    migrate(first_file)
    (copy,) = set(tmp_path.glob("*.backup")) - {earlier}
    assert rows_of(copy) == before != rows_of(first_file)
    assert (copy.stat().st_mode & 0o777, earlier.read_text()) == (0o600, "An earlier copy")


def test_an_sqlite_without_returning_is_refused(open_site, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(InputError, match=r"needs SQLite 3\.35"):
        open_site()


def test_airports_schedules_and_books_leave_the_jobs_and_keep_their_urls(first_site, open_site):
    jobs = rows_of(first_site)["jobs"]
    moved = [job for job in jobs if job.kind in ("airport", "schedule", "book")]
    assert len(moved) == 3
    regulator = Regulator(open_site(first_site))
    kept = [job[: len(jobs[0])] for job in rows_of(first_site)["jobs"]]
    assert kept == [job for job in jobs if job not in moved]

    new = regulator.harness.site.datasets.keep(
        "airport", "New", airport_file("dca").decode(), regulator.harness.site.accounts.named("reg")
    )
    study = regulator.post("/analysis/studies", {"book": "reserve", "seeds": 1})
    assert jobs[-1].id < new < number_in(study.url)
    for job in moved:
        kept = regulator.harness.site.datasets.read(job.id, job.kind)
        assert (kept.title, kept.created_by) == (job.title, job.created_by)
        assert kept.created_at.replace(tzinfo=None) == job.created_at
        assert (kept.content, kept.notes) == (json.loads(job.result), json.loads(job.request))
        url = f"/analysis/{job.kind}s/{job.id}"
        assert regulator.get(url).status == 200
        assert "was deleted" in regulator.post(f"/analysis/jobs/{job.id}/delete").text
        assert regulator.get(url).status == 404
