"""Real `schedule-auction serve` processes on loopback, and their users."""

import http.client
import json
import re
import secrets
import select
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

import click
from sqlalchemy import NullPool, create_engine, exc

from schedule_auction.errors import InputError
from schedule_auction.model.book import Table
from schedule_auction.model.rules import Rules, Timetable
from webui.config import Config
from webui.services.setups import create_auction
from webui.site import Site
from webui.storage.database import database_url

HOST = "127.0.0.1"
# Generous, since only a failure ever waits it out.
PATIENCE_SECONDS = 120

Found = TypeVar("Found")


def wait_for(what: str, look: Callable[[], Found | None], pause: float = 0.02) -> Found:
    """The first true thing that `look` gives."""
    end = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < end:
        if found := look():
            return found
        time.sleep(pause)
    raise TimeoutError(f"waited {PATIENCE_SECONDS} s for {what}")


def _reachable_postgres(_: click.Context, __: click.Parameter, given: str | None) -> str | None:
    if given is not None:
        try:
            if (url := database_url(given)).get_backend_name() != "postgresql":
                raise InputError("expected a postgresql:// URL")
            create_engine(url, poolclass=NullPool).connect().close()
        except InputError as error:
            raise click.BadParameter(str(error)) from None
        except exc.DBAPIError as error:
            raise click.BadParameter(str(error.orig)) from None
    return given


postgres_option = click.option(
    "--postgres",
    metavar="URL",
    callback=_reachable_postgres,
    help="Make a database on this server, not in a file.",
)


@contextmanager
def new_postgres(server_url: str) -> Iterator[str]:
    """The URL of an empty database on that server, which is dropped afterwards."""
    url, name = database_url(server_url), f"schedule_auction_test_{secrets.token_hex(6)}"
    engine = create_engine(url, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8'")
        try:
            yield url.set(database=name).render_as_string(hide_password=False)
        finally:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    engine.dispose()


@dataclass(frozen=True)
class Tokens:
    auction_id: int
    regulator: str
    airlines: dict[str, str]


def add_auction(site: Site, rules: Rules, timetable: Timetable = Timetable()) -> int:
    with site.database.write() as connection:
        return create_auction(connection, rules, timetable, "set-up", site.clock.now()).auction_id


def set_up(database: str, rules: Rules, timetable: Timetable = Timetable()) -> Tokens:
    """A new site with one auction, its regulator and a user for each airline."""
    with closing(Site(Config(database), create=True)) as site:

        def token(name: str, role: str, airline: str | None = None) -> str:
            user, _ = site.accounts.invite(name, role, airline, "set-up")
            return site.access.create_token(user, "set-up")

        airlines = {a: token(f"planner-{a.lower()}", "airline", a) for a in rules.airline}
        return Tokens(add_auction(site, rules, timetable), token("clerk", "regulator"), airlines)


class Server:
    """`port` is `None` while it is down. Each start takes a port that is free."""

    def __init__(self, database: str, log: Path) -> None:
        self.database, self.log = database, log
        self.port: int | None = None
        self.process: subprocess.Popen[str] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def start(self) -> Self:
        command = [sys.executable, "-m", "schedule_auction", "serve", "--port", "0"]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [*command, "--host", HOST, "--database", self.database, "--workers", "1"],
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        assert self.process.stdout
        has_spoken = select.select([self.process.stdout], [], [], PATIENCE_SECONDS)[0]
        found = has_spoken and re.search(rf"{HOST}:(\d+)", self.process.stdout.readline())
        if not found:
            self.kill()
            raise RuntimeError(f"the server did not start: {self.log.read_text()[-2000:]}")
        self.port = int(found[1])
        return self

    def kill(self) -> None:
        """SIGKILL: it gets no chance to finish anything."""
        self.port = None
        if self.process:
            with self.process:
                self.process.kill()
            self.process = None

    def logged(self, message: str) -> list[dict[str, Any]]:
        whole_lines = self.log.read_text().split("\n")[:-1]
        lines = [json.loads(line) for line in whole_lines if re.fullmatch(r"\{.*\}", line)]
        return [line for line in lines if line["message"] == message]


@dataclass(frozen=True)
class Answer:
    status: int
    data: bytes

    @property
    def json(self) -> Any:
        return json.loads(self.data)


class Client:
    """One user of the API, inside one auction, on a connection that it keeps open."""

    def __init__(self, server: Server, auction_id: int, token: str) -> None:
        self._server, self._token = server, token
        self._base = f"/api/v1/auctions/{auction_id}"
        self._connection: http.client.HTTPConnection | None = None

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    def call(self, method: str, path: str, body: object = None, key: str | None = None) -> Answer:
        """Raises `ConnectionError` if no whole answer came. The call may have counted."""
        if (port := self._server.port) is None:
            raise ConnectionError("the server is down")
        if self._connection is None or self._connection.port != port:
            self.close()
            self._connection = http.client.HTTPConnection(HOST, port, timeout=PATIENCE_SECONDS)
        headers = {"Authorization": f"Bearer {self._token}"}
        headers |= {"Idempotency-Key": key} if key else {}
        data = None if body is None else json.dumps(body).encode()
        try:
            self._connection.request(method, self._base + path, data, headers)
            response = self._connection.getresponse()
            return Answer(response.status, response.read())
        except (OSError, http.client.HTTPException) as error:
            self.close()
            raise ConnectionError(error) from error

    def get(self, path: str) -> Any:
        answer = self.call("GET", path)
        if answer.status != 200:
            raise RuntimeError(f"GET {path} gave {answer.status}: {answer.data[:300]!r}")
        return answer.json

    def post(self, path: str, **body: object) -> Answer:
        return self.call("POST", path, body)


def as_flights(table: Table) -> Sequence[object]:
    """A table in a currency with no decimals, as the API takes it."""
    return [
        {"id": flight, "bids": {slot: str(amount) for slot, amount in column.items()}}
        for flight, column in table.items()
    ]
