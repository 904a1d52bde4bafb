"""Each auction's chain of events, and the state that it leads to."""

import threading
from collections import OrderedDict
from collections.abc import Collection, Iterator, Sequence
from functools import partial

from sqlalchemy import Connection, bindparam, delete, insert, select, update

from schedule_auction.auction import views
from schedule_auction.auction.chain import Link
from schedule_auction.auction.events import Rewound
from schedule_auction.auction.machine import Auction
from schedule_auction.auction.snapshot import dump_snapshot, load_snapshot
from webui.errors import NotFoundError
from webui.storage.tables import auctions, events, seats, snapshots

SNAPSHOT_EVERY = 100
_CACHED_AUCTIONS = 16

_HEAD = select(auctions.c.length, auctions.c.head).where(auctions.c.id == bindparam("id"))
# "NO KEY UPDATE", so that a probe's log line does not wait for a command.
_LOCKED_HEAD = _HEAD.with_for_update(key_share=True)
# The locks that a bid's writes would take anyway. They bar no other writer.
_LOCK_FOR_A_BID = (
    "LOCK TABLE auctions, events, snapshots, drafts, log_lines, jobs IN ROW EXCLUSIVE MODE"
)


def links_of(connection: Connection, auction_id: int, first: int, last: int) -> Iterator[Link]:
    rows = connection.execute(
        select(events.c.text, events.c.previous)
        .where(events.c.auction_id == auction_id, events.c.number.between(first, last))
        .order_by(events.c.number)
    )
    return (Link.parse(text, previous) for text, previous in rows.all())


def locked_head(connection: Connection, auction_id: int) -> tuple[int, str]:
    """The chain's length and hash, which nothing else can change until this transaction ends."""
    length, head = connection.execute(_LOCKED_HEAD, {"id": auction_id}).one()
    return length, head


def link_of_request(connection: Connection, auction_id: int, request_key: str) -> Link | None:
    row = connection.execute(
        select(events.c.text, events.c.previous).where(
            events.c.auction_id == auction_id, events.c.request_key == request_key
        )
    ).first()
    return Link.parse(*row) if row else None


def _summary(auction: Auction) -> dict[str, object]:
    state = auction.state
    return {
        "length": auction.length,
        "head": auction.head,
        "stage": state.stage,
        "status": state.status,
        "deadline": state.deadline,
    }


def create(
    connection: Connection,
    auction: Auction,
    links: Sequence[Link],
    mock: bool,
    mock_seats: Collection[str] = (),
) -> int:
    rules = auction.state.rules
    row = insert(auctions).values(name=rules.name, mock=mock, **_summary(auction))
    auction_id: int = connection.execute(row.returning(auctions.c.id)).scalar_one()
    for airline in rules.airline:
        seat = {"auction_id": auction_id, "airline": airline, "mock": airline in mock_seats}
        connection.execute(insert(seats), seat)
    append(connection, auction_id, auction, links)
    return auction_id


def append(
    connection: Connection,
    auction_id: int,
    auction: Auction,
    links: Sequence[Link],
    request_key: str | None = None,
) -> None:
    """Store the `links` that led to `auction`. The first answers to `request_key`."""
    rows = [
        {
            "auction_id": auction_id,
            "number": link.number,
            "at": link.at,
            "actor": link.actor.replace("\0", ""),
            "type": link.event.type,
            "airline": views.bidder_of(link.event),
            "request_key": request_key if link is links[0] else None,
            "previous": link.previous,
            "digest": link.digest,
            "text": link.text,
        }
        for link in links
    ]
    connection.execute(insert(events), rows)
    connection.execute(update(auctions).where(auctions.c.id == auction_id), _summary(auction))
    # Following a rewind replays the whole chain, which a snapshot spares the other processes.
    if any(link.number % SNAPSHOT_EVERY == 0 or isinstance(link.event, Rewound) for link in links):
        connection.execute(delete(snapshots).where(snapshots.c.auction_id == auction_id))
        snapshot = {"auction_id": auction_id, "content": dump_snapshot(auction)}
        connection.execute(insert(snapshots), snapshot)


def _leads_to(connection: Connection, auction_id: int, earlier: Auction, length: int) -> bool:
    """False for a state from before the database was restored to another history."""
    following = (events.c.auction_id == auction_id, events.c.number == earlier.length + 1)
    previous = connection.scalar(select(events.c.previous).where(*following))
    return earlier.length < length and previous == earlier.head


def _is_rewound_since(connection: Connection, auction_id: int, length: int) -> bool:
    later = (events.c.auction_id == auction_id, events.c.number > length)
    rewinds = select(events.c.number).where(*later, events.c.type == Rewound.type)
    return connection.scalar(rewinds.limit(1)) is not None


class Ledger:
    """Gives an auction as the database has it, reading only the events that are new to it."""

    def __init__(self) -> None:
        self._cache: OrderedDict[int, Auction] = OrderedDict()
        self._lock = threading.Lock()
        # One thread catches up, and the rest then share its result.
        self._catching_up = threading.Lock()

    def current(self, connection: Connection, auction_id: int, *, lock: bool = False) -> Auction:
        """With `lock`, nothing can hold this transaction up, and no other command can run."""
        if lock and connection.dialect.name != "sqlite":
            connection.exec_driver_sql(_LOCK_FOR_A_BID)
        row = connection.execute(_LOCKED_HEAD if lock else _HEAD, {"id": auction_id}).first()
        if row is None:
            raise NotFoundError("there is no such auction")
        known = self._cache.get(auction_id)
        if known and known.head == row.head:
            return known
        with self._catching_up:
            known = self._cache.get(auction_id)
            length, head = connection.execute(_HEAD, {"id": auction_id}).first() or row
            auction = self._catch_up(connection, auction_id, known, length, head)
            self.remember(auction_id, auction)
        return auction

    def remember(self, auction_id: int, auction: Auction) -> None:
        """Only for an auction whose events are committed."""
        with self._lock:
            self._cache[auction_id] = auction
            self._cache.move_to_end(auction_id)
            if len(self._cache) > _CACHED_AUCTIONS:
                self._cache.popitem(last=False)

    @staticmethod
    def _catch_up(
        connection: Connection, auction_id: int, known: Auction | None, length: int, head: str
    ) -> Auction:
        def starts() -> Iterator[Auction | None]:
            is_near = known and length - known.length <= SNAPSHOT_EVERY
            if known and is_near and not _is_rewound_since(connection, auction_id, known.length):
                yield known
            saved = select(snapshots.c.content).where(snapshots.c.auction_id == auction_id)
            if content := connection.scalar(saved):
                yield load_snapshot(content)

        for start in filter(None, starts()):
            if start.head == head:
                return start
            if _leads_to(connection, auction_id, start, length):
                new = links_of(connection, auction_id, start.length + 1, length)
                return start.follow(new, partial(links_of, connection, auction_id, 1, start.length))
        return Auction.reopen(links_of(connection, auction_id, 1, length))
