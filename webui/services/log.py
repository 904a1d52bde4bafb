"""Who did what and when: sign-ins, probes, refusals and the regulator's actions."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement, Connection, Row, insert, select

from schedule_auction.auction.record import LogLine
from schedule_auction.auction.views import RegulatorView
from schedule_auction.model.book import Package
from webui.storage.database import Database
from webui.storage.queue import WriteQueue
from webui.storage.tables import MAX_ID, log_lines

_LONGEST_DETAIL = 1_000
_PACKAGE = TypeAdapter(Package)
_INSERT = insert(log_lines)


@dataclass(frozen=True)
class Entry:
    id: int
    at: datetime
    actor: str
    action: str
    detail: str
    package: Package | None


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text[:_LONGEST_DETAIL])


def write(
    connection: Connection,
    auction_id: int | None,
    lines: Iterable[LogLine],
    *,
    private: bool = False,
) -> None:
    """The detail and package of a `private` line stay hidden until bidding has ended."""
    rows = [
        {
            "auction_id": auction_id,
            "at": line.at,
            "actor": printable(line.actor),
            "action": printable(line.action),
            "after": min(max(line.after, 0), MAX_ID),
            "private": private,
            "detail": printable(line.detail),
            "package": line.package and _PACKAGE.dump_json(line.package).decode(),
        }
        for line in lines
    ]
    if rows:
        connection.execute(_INSERT, rows)


def _package(row: Row[Any]) -> Package | None:
    return _PACKAGE.validate_json(row.package) if row.package else None


def lines_of(connection: Connection, auction_id: int, length: int) -> list[LogLine]:
    rows = connection.execute(
        select(log_lines)
        .where(log_lines.c.auction_id == auction_id, log_lines.c.after <= length)
        .order_by(log_lines.c.id)
    )
    return [LogLine(r.at, r.actor, r.action, r.after, r.detail, _package(r)) for r in rows]


def beyond(lines: Sequence[LogLine], known: Sequence[LogLine]) -> Iterator[LogLine]:
    """The `lines` that are not among those `known`. A repeated line counts each time."""
    unmatched = Counter((line.at, line.actor, line.action) for line in known)
    for line in lines:
        unmatched[key := (line.at, line.actor, line.action)] -= 1
        if unmatched[key] < 0:
            yield line


class Log:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._waiting: dict[object, tuple[int, Sequence[LogLine]]] = {}
        self._writers = WriteQueue(1)

    def write_probes(self, auction_id: int, lines: Sequence[LogLine]) -> None:
        """Durable on return. Probes that arrive together share one commit, and so one disk sync."""
        mine = object()
        self._waiting[mine] = (auction_id, lines)
        try:
            with self._writers.place() as seconds_left:
                if mine not in self._waiting:
                    return
                with self._database.write(seconds_left) as connection:
                    taken = self._waiting.copy()
                    for batch in taken.values():
                        write(connection, *batch, private=True)
                for key in taken:
                    self._waiting.pop(key, None)
        finally:
            self._waiting.pop(mine, None)

    def of_auction(
        self, auction_id: int, view: RegulatorView, before: int | None = None, limit: int = 200
    ) -> list[Entry]:
        """Newest first, from the line below the id `before`."""
        which = log_lines.c.auction_id == auction_id
        return self._entries(which, before, limit, show_private=view.may_export)

    def of_site(self, before: int | None = None, limit: int = 200) -> list[Entry]:
        """The lines about accounts and set-ups."""
        return self._entries(log_lines.c.auction_id.is_(None), before, limit, show_private=False)

    def _entries(
        self, which: ColumnElement[bool], before: int | None, limit: int, *, show_private: bool
    ) -> list[Entry]:
        below = log_lines.c.id < (MAX_ID if before is None else min(max(before, 0), MAX_ID))
        query = select(log_lines).where(which, below).order_by(log_lines.c.id.desc()).limit(limit)
        with self._database.read() as connection:
            rows = connection.execute(query).all()
        return [
            Entry(row.id, row.at, row.actor, row.action, "", None)
            if row.private and not show_private
            else Entry(row.id, row.at, row.actor, row.action, row.detail, _package(row))
            for row in rows
        ]
