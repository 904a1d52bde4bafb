"""What the regulator says after publication or abandonment. It stands outside the chain."""

from dataclasses import asdict, dataclass
from datetime import datetime

from sqlalchemy import Connection, insert, select

from schedule_auction.auction.guards import notice, require
from schedule_auction.errors import InputError, Problem
from webui.storage.tables import notices

MAX_NOTICES = 200


@dataclass(frozen=True)
class Notice:
    number: int
    at: datetime
    posted_by: str
    text: str


def of_auction(connection: Connection, auction_id: int) -> tuple[Notice, ...]:
    """Oldest first."""
    query = select(*(notices.c[name] for name in Notice.__annotations__))
    rows = connection.execute(query.filter_by(auction_id=auction_id).order_by(notices.c.number))
    return tuple(Notice(*row) for row in rows)


def add(connection: Connection, auction_id: int, at: datetime, by: str, text: str) -> bool:
    """Under the auction's lock. The last notice again is a second click, and is not added."""
    if not (text := notice(text, "text")):
        raise InputError([Problem("text", "a notice cannot be empty")])
    earlier = of_auction(connection, auction_id)
    if earlier and earlier[-1].text == text:
        return False
    require(len(earlier) < MAX_NOTICES, f"an auction has at most {MAX_NOTICES} later notices")
    posted = Notice(len(earlier) + 1, at, by, text)
    connection.execute(insert(notices), {"auction_id": auction_id, **asdict(posted)})
    return True
