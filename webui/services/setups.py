"""Auctions whose rules are not frozen yet. The regulator's pages define what a set-up holds."""

import json
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from schedule_auction.auction import signatures
from schedule_auction.auction.machine import Auction
from schedule_auction.auction.record import LogLine
from schedule_auction.errors import InputError
from schedule_auction.model.rules import Rules, Timetable
from schedule_auction.proxies.proxy import Proxy
from webui.errors import ConflictError, NotFoundError
from webui.services import drafts, keys, log
from webui.services.change import Change
from webui.services.clock import Clock
from webui.services.users import User
from webui.storage import ledger
from webui.storage.database import Database
from webui.storage.tables import auctions, setups

# A record shows by this line of its log that it is a mock's.
MOCK_FROZEN = "freeze the rules of a mock"
_GONE = "there is no such set-up: it may have been frozen or deleted"


@dataclass(frozen=True)
class SetupListing:
    id: int
    name: str
    version: int
    saved_by: str
    saved_at: datetime


@dataclass(frozen=True)
class Setup(SetupListing):
    content: dict[str, Any]


_LISTED = select(*(setups.c[name] for name in SetupListing.__annotations__))


def create_auction(
    connection: Connection,
    rules: Rules,
    timetable: Timetable,
    actor: str,
    now: datetime,
    mock: bool = False,
    proxies: Mapping[str, Proxy] | None = None,
) -> Change:
    """Start an auction under `rules` as they are, with `proxies` in its mock seats."""
    proxies = proxies or {}
    if proxies and not mock:
        raise InputError("only a mock auction can have seats that proxies play")
    if strangers := sorted(proxies.keys() - rules.airline.keys()):
        raise InputError(f"there is no airline {strangers[0]!r} in this auction")
    key = signatures.new_private_key()
    auction, links = Auction.create(rules, timetable, actor, now, signatures.public_key_of(key))
    auction_id = ledger.create(connection, auction, links, mock, proxies)
    keys.keep(connection, auction_id, key)
    change = Change(connection, auction_id, auction, now)
    for airline, proxy in proxies.items():
        instructions = drafts.Instructions(proxy.maxima, proxy.packages, proxy.style, (1, 2, 3))
        drafts.store(change, airline, "proxy", instructions, 0, actor)
    change.note(actor, MOCK_FROZEN if mock else "freeze the rules")
    return change


def _require_version(connection: Connection, setup_id: int, version: int) -> None:
    row = connection.execute(_LISTED.where(setups.c.id == setup_id).with_for_update()).first()
    if row is None:
        raise NotFoundError(_GONE)
    if row.version != version:
        raise ConflictError(row.version, row.saved_by)


class Setups:
    def __init__(self, database: Database, clock: Clock) -> None:
        self._database, self._clock = database, clock

    def _row(self, content: Mapping[str, Any], version: int, user: User) -> dict[str, object]:
        return {
            "name": log.printable(str(content.get("name") or "Untitled")),
            "version": version,
            "saved_by": user.name,
            "saved_at": self._clock.now(),
            "content": json.dumps(content),
        }

    def _note(self, connection: Connection, user: User, action: str, name: object) -> None:
        log.write(connection, None, [LogLine(self._clock.now(), user.name, action, 0, str(name))])

    def create(self, content: Mapping[str, Any], user: User) -> int:
        row = self._row(content, 1, user)
        with self._database.write() as connection:
            self._note(connection, user, "create a set-up", row["name"])
            return int(connection.execute(insert(setups).returning(setups.c.id), row).scalar_one())

    def listed(self) -> list[SetupListing]:
        with self._database.read() as connection:
            rows = connection.execute(_LISTED.order_by(setups.c.id.desc()))
            return [SetupListing(*row) for row in rows]

    def read(self, setup_id: int) -> Setup:
        with self._database.read() as connection:
            row = connection.execute(select(setups).where(setups.c.id == setup_id)).first()
        if row is None:
            raise NotFoundError(_GONE)
        return Setup(**{**row._mapping, "content": json.loads(row.content)})

    def save(self, setup_id: int, content: Mapping[str, Any], version: int, user: User) -> int:
        """`version` is the one that was edited. The next is returned."""
        with self._database.write() as connection:
            _require_version(connection, setup_id, version)
            row = self._row(content, version + 1, user)
            connection.execute(update(setups).where(setups.c.id == setup_id), row)
        return version + 1

    def delete(self, setup_id: int, user: User) -> None:
        gone = delete(setups).where(setups.c.id == setup_id).returning(setups.c.name)
        with self._database.write() as connection:
            if (name := connection.scalar(gone)) is None:
                raise NotFoundError(_GONE)
            self._note(connection, user, "delete a set-up", name)

    def freeze(
        self,
        setup_id: int,
        version: int,
        rules: Rules,
        timetable: Timetable,
        user: User,
        mock: bool = False,
        proxies: Mapping[str, Proxy] | None = None,
        airport: str | None = None,
    ) -> int:
        """Turn the version that was checked into an auction, with a new and secret seed."""
        rules = replace(rules, seed=secrets.token_hex(32))
        with self._database.write() as connection:
            _require_version(connection, setup_id, version)
            connection.execute(delete(setups).where(setups.c.id == setup_id))
            now = self._clock.now()
            change = create_auction(connection, rules, timetable, user.name, now, mock, proxies)
            connection.execute(
                update(auctions).filter_by(id=change.auction_id), {"airport": airport}
            )
        return change.auction_id
