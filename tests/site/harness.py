"""A site for tests, with short ways to make users and auctions."""

import re
from datetime import UTC, datetime, timedelta
from functools import cache

from jinja2 import BytecodeCache
from sqlalchemy import update
from werkzeug.security import generate_password_hash

from schedule_auction.auction.chain import SYSTEM
from schedule_auction.model.rules import Timetable
from schedule_auction.simulation.replay import example_rules
from webui.app import create_app
from webui.config import Config
from webui.server import serving
from webui.services.clock import Clock
from webui.services.setups import create_auction
from webui.site import Site
from webui.storage import tables

PASSWORD = "correct horse battery"


@cache
def _quick_hash():
    return generate_password_hash(PASSWORD, "pbkdf2:sha256:1")


class _CompiledTemplates(BytecodeCache):
    """Shared by all sites, since compiling the templates takes longer than most tests."""

    _code = {}

    def load_bytecode(self, bucket):
        bucket.code = self._code.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket):
        self._code[bucket.key, bucket.checksum] = bucket.code


class ShiftedClock(Clock):
    """The real time, and as much more as the test has skipped."""

    ahead = timedelta()

    def now(self):
        return datetime.now(UTC) + self.ahead

    def skip(self, seconds):
        self.ahead += timedelta(seconds=seconds)


def csrf_token(client):
    page = client.get("/sign-in").text
    return re.search(r'name="csrf-token" content="([^"]+)"', page)[1]


class Harness:
    def __init__(self, folder, database=None, **config):
        self.clock = ShiftedClock()
        config = Config(database or str(folder / "site.db"), **{"workers": 1, **config})
        self.site = Site(config, create=True, clock=self.clock)
        self.app = create_app(self.site)
        self.app.jinja_env.bytecode_cache = _CompiledTemplates()

    def user(self, name, role, airline=None):
        """A user whose password is PASSWORD."""
        user, secret = self.site.accounts.invite(name, role, airline, "a test")
        self.site.access.sign_out(secret)
        with self.site.database.write() as connection:
            setting = update(tables.users).filter_by(id=user.id)
            connection.execute(setting, {"password_hash": _quick_hash()})
        return self.site.accounts.named(name)

    def client(self, name=None):
        """A browser, signed in if it has a name. It sends its CSRF token with every request."""
        client = self.app.test_client()
        client.environ_base["HTTP_X_CSRFTOKEN"] = csrf_token(client)
        if name:
            answer = client.post("/sign-in", data={"name": name, "password": PASSWORD})
            assert answer.status_code == 302, answer.text
        return client

    def token(self, name):
        return self.site.access.create_token(self.site.accounts.named(name), "a test")

    def auction(self, rules=None, timetable=Timetable(), proxies=None):
        """The ten-slot example unless `rules` are given. With `proxies`, a mock."""
        with self.site.database.write() as connection:
            return create_auction(
                connection,
                rules or example_rules(),
                timetable,
                "a test",
                self.clock.now(),
                mock=bool(proxies),
                proxies=proxies,
            ).auction_id

    def send(self, auction_id, command, actor="a test"):
        return self.site.auctions.send(auction_id, command, actor)

    def state(self, auction_id):
        return self.site.auctions.current(auction_id).state

    def finish_closes(self):
        """Take the turns of every list round that is closing, here and not in a worker."""
        for listing in self.site.auctions.listed():
            if listing.status == "closing":
                turns = self.site.auctions.current(listing.id).list_turns()
                self.send(listing.id, turns, SYSTEM)

    def serving(self):
        """`with harness.serving() as url`: waitress and the background work."""
        return serving(self.app, "127.0.0.1", 0)

    def close(self):
        self.site.close()
