"""An auction's past, for the regulator's desk, without replaying it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, Select, select

from schedule_auction.auction.chain import Link, link_hash
from schedule_auction.auction.events import RoundClosed, TableSubmitted
from schedule_auction.model.book import Table
from schedule_auction.model.equilibrium import Equilibrium
from webui.errors import NotFoundError
from webui.services.parties import Desk
from webui.storage.database import Database
from webui.storage.tables import events


@dataclass(frozen=True)
class EventLine:
    """That something happened, with none of its content."""

    number: int
    at: datetime
    actor: str
    type: str
    airline: str | None
    hash: str


@dataclass(frozen=True)
class ClosedRound:
    """`table` is one airline's as the round left it, and `earlier_table` as the round found it."""

    closed_at: datetime
    equilibrium: Equilibrium
    table: Table
    earlier_table: Table


def event_lines(database: Database, desk: Desk, before: int | None, limit: int) -> list[EventLine]:
    """Newest first, from the one below the number `before`."""
    below = desk.auction.length + 1 if before is None else min(max(before, 0), desk.auction.length)
    names = ("number", "at", "actor", "type", "airline", "previous", "digest")
    query = select(*(events.c[name] for name in names)).where(
        events.c.auction_id == desk.auction_id, events.c.number < below
    )
    with database.read() as connection:
        rows = connection.execute(query.order_by(events.c.number.desc()).limit(limit)).all()
    return [
        EventLine(r.number, r.at, r.actor, r.type, r.airline, link_hash(r.previous, r.digest))
        for r in rows
    ]


def _of_type(desk: Desk, kind: str) -> Select[str, str]:
    mine = (events.c.auction_id == desk.auction_id, events.c.type == kind)
    return select(events.c.text, events.c.previous).where(*mine)


def _links(connection: Connection, query: Select[str, str]) -> Iterator[Link]:
    return (Link.parse(text, previous) for text, previous in connection.execute(query).all())


def _table_at(connection: Connection, desk: Desk, airline: str, close: Link) -> Table:
    sent = _of_type(desk, "table_submitted").where(
        events.c.airline == airline, events.c.number < close.number
    )
    last = next(_links(connection, sent.order_by(events.c.number.desc()).limit(1)), None)
    return last.event.table if last and isinstance(last.event, TableSubmitted) else {}


def closed_round(database: Database, desk: Desk, number: int, airline: str | None) -> ClosedRound:
    if not 1 <= number <= len(desk.view.rounds):
        raise NotFoundError(f"round {number} has not closed")
    closes = _of_type(desk, "round_closed").order_by(events.c.number)
    with database.read() as connection:
        found = list(_links(connection, closes.offset(max(0, number - 2)).limit(min(2, number))))
        tables = [_table_at(connection, desk, airline, link) if airline else {} for link in found]
    close = found[-1]
    assert isinstance(close.event, RoundClosed)
    return ClosedRound(close.at, close.event.standings, tables[-1], tables[0] if number > 1 else {})
