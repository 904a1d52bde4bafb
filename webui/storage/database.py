"""Connections and transactions, alike on SQLite and PostgreSQL."""

import math
import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, inspect, make_url

from schedule_auction.errors import InputError
from webui.errors import BusyError, UnavailableError
from webui.storage.queue import WriteQueue
from webui.storage.tables import settings
from webui.storage.upgrade import Upgrade

# The first with RETURNING.
_OLDEST_SQLITE = (3, 35)
_MIGRATION_LOCK = 0x510751075107
# For a migration or a read. A write's wait is shorter.
_WAIT_SECONDS = 20
_CONNECTIONS = 40
_POSTGRES_WRITERS = 8
_POSTGRES_LOCK_TIMEOUT = "55P03"


def database_url(given: str) -> URL:
    """A URL for SQLite or PostgreSQL. Anything without a scheme is an SQLite file's path."""
    try:
        url = make_url(given) if "://" in given else URL.create("sqlite", database=given)
    except (exc.ArgumentError, ValueError):
        raise InputError("the database URL cannot be read") from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        raise InputError("the database must be an SQLite file or a postgresql:// URL")
    if url.database in (None, "", ":memory:"):
        raise InputError("an SQLite database must be a file")
    return URL.create("sqlite", database=os.path.abspath(str(url.database)))


def _require_recent_sqlite() -> None:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        needed = ".".join(map(str, _OLDEST_SQLITE))
        raise InputError(
            f"the site needs SQLite {needed} or later, and this Python has "
            f"{sqlite3.sqlite_version}: upgrade it, or use PostgreSQL"
        )


def _sqlite_engine(url: URL) -> Engine:
    def connect() -> sqlite3.Connection:
        # "rw" never creates: a file that has gone is an error, not a new and empty site.
        address = f"{Path(str(url.database)).as_uri()}?mode=rw"
        return sqlite3.connect(
            address, _WAIT_SECONDS, isolation_level=None, check_same_thread=False, uri=True
        )

    engine = create_engine(url, creator=connect, pool_size=_CONNECTIONS, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "fullfsync=ON", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgres_engine(url: URL) -> Engine:
    # Without these, a server that vanishes leaves requests waiting for many minutes.
    patience = {"connect_timeout": 5, "keepalives_idle": 10, "tcp_user_timeout": 20_000}
    try:
        engine = create_engine(
            url,
            isolation_level="READ COMMITTED",
            pool_size=10,
            max_overflow=_CONNECTIONS - 10,
            pool_pre_ping=True,
            hide_parameters=True,
            connect_args={key: value for key, value in patience.items() if key not in url.query},
        )
    except ImportError:
        raise InputError("PostgreSQL needs a driver: install the extra `postgres`") from None

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        # A process that freezes while it holds an auction's lock must not stop the others.
        connection.execute(f"SET lock_timeout = '{_WAIT_SECONDS}s'")
        connection.execute("SET idle_in_transaction_session_timeout = '120s'")
        if connection.execute("SHOW synchronous_commit").fetchone()[0] == "off":
            connection.execute("SET synchronous_commit = on")
        connection.commit()

    return engine


def _is_busy(cause: BaseException) -> bool:
    is_sqlite_busy = getattr(cause, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY
    return is_sqlite_busy or getattr(cause, "sqlstate", None) == _POSTGRES_LOCK_TIMEOUT


def _begin_writing(connection: Connection, patience: float) -> None:
    # To PostgreSQL, zero means for ever.
    milliseconds = max(100, round(patience * 1000))
    if connection.dialect.name != "sqlite":
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = {milliseconds}")
        return
    sqlite: Any = connection.connection.driver_connection
    sqlite.execute(f"PRAGMA busy_timeout = {milliseconds}")
    try:
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    finally:
        if not connection.invalidated:
            sqlite.execute(f"PRAGMA busy_timeout = {_WAIT_SECONDS * 1000}")


class Database:
    """`failures` counts the times that it could not be used, other than for being busy."""

    def __init__(self, given: str, *, create: bool = False) -> None:
        self.url = database_url(given)
        self.failures = 0
        self.file = Path(str(self.url.database)) if self.url.drivername == "sqlite" else None
        # SQLite has one writer, and makes the others poll. They queue here instead.
        self._writers = WriteQueue(1 if self.file else _POSTGRES_WRITERS)
        if self.file:
            _require_recent_sqlite()
            self._inode = self._find_file(self.file, create)
        self.engine = _sqlite_engine(self.url) if self.file else _postgres_engine(self.url)

    def __str__(self) -> str:
        return str(self.file or self.url.set(query={}).render_as_string(hide_password=True))

    @staticmethod
    def _find_file(file: Path, create: bool) -> int:
        try:
            if create and not file.exists():
                file.touch(mode=0o600)
            return file.stat().st_ino
        except (OSError, ValueError) as error:
            cause = (getattr(error, "strerror", None) or str(error)).lower()
            advice = "" if create else "; `schedule-auction site init` makes a new site"
            raise InputError(f"{cause}{advice}").within(str(file)) from None

    def _require_file(self) -> None:
        """Open connections would go on writing to a deleted file, and lose it all on closing."""
        if self.file and self.file.stat().st_ino != self._inode:
            raise OSError("the database file was replaced")

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A connection on which each statement sees the latest commit."""
        try:
            self._require_file()
            with self.engine.connect() as connection:
                yield connection
        except (exc.IntegrityError, exc.DataError):
            raise
        except (exc.DBAPIError, exc.TimeoutError, OSError) as error:
            cause = getattr(error, "orig", None) or error
            message = str(cause).strip().partition("\n")[0]
            if _is_busy(cause):
                raise BusyError(message) from error
            self.failures += 1
            raise UnavailableError(message) from error

    @contextmanager
    def write(self, patience: float = math.inf) -> Iterator[Connection]:
        """One transaction, which is durable once the block has ended. Never nest two.

        `patience` shortens the wait for the database's own locks, in seconds.
        """
        with self._writers.place() as seconds_left, self.read() as connection:
            _begin_writing(connection, min(patience, seconds_left))
            yield connection
            connection.commit()
            self._require_file()

    def migrate(self) -> None:
        """Bring the schema up to this version, in one transaction."""
        with self.read() as connection:
            if self.file:
                # With foreign keys on, rebuilding a table deletes every row that refers to it.
                # They can be turned off only outside a transaction, and never for the pool.
                connection.detach()
                connection.exec_driver_sql("PRAGMA foreign_keys=OFF")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
            try:
                if (upgrade := Upgrade(connection)).is_due:
                    with self._keeping_a_copy(upgrade.found):
                        upgrade.run()
                    connection.commit()
            except InputError as error:
                raise error.within(str(self)) from None

    @contextmanager
    def _keeping_a_copy(self, revision: str | None) -> Iterator[None]:
        if not (self.file and revision):
            yield
            return
        stem = f"{self.file}.revision-{revision}"
        names = (f"{stem}.{n}.backup" if n > 1 else f"{stem}.backup" for n in count(1))
        copy = Path(next(name for name in names if not os.path.lexists(name)))
        self.back_up(copy)
        try:
            yield
        except Exception:
            # Nothing was committed, and a site that restarts in a loop must not fill the disk.
            copy.unlink()
            raise

    def close(self) -> None:
        self.engine.dispose()

    def back_up(self, target: Path) -> None:
        """A consistent copy, taken while the site runs. It appears whole or not at all."""
        if not self.file:
            raise InputError("back a PostgreSQL site up with pg_dump")
        if os.path.lexists(target):
            raise InputError("it exists already, and is left as it is").within(str(target))
        try:
            with tempfile.TemporaryDirectory(dir=target.parent) as folder:
                partial = Path(folder) / "backup"
                partial.touch(mode=0o600)
                with self.read() as connection:
                    if not inspect(connection).has_table(settings.name):
                        raise InputError("this is not a site's database").within(str(self))
                    connection.exec_driver_sql("VACUUM INTO ?", (str(partial),))
                with partial.open("r+b") as file:
                    os.fsync(file.fileno())
                partial.replace(target)
        except OSError as error:
            cause = (error.strerror or str(error)).lower()
            raise InputError(f"cannot write it: {cause}").within(str(target)) from None
