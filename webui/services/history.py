"""An auction's past, without replaying it.

Round numbers recur after a rewind, so a round is found by its events and never by its number.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from sqlalchemy import ColumnElement, select

from schedule_auction.auction import events, views
from schedule_auction.auction.chain import Link
from schedule_auction.auction.past import Period
from schedule_auction.auction.state import State
from schedule_auction.model.book import Table
from schedule_auction.model.equilibrium import Equilibrium
from webui.errors import NotFoundError
from webui.services.parties import Desk, Party
from webui.storage import tables
from webui.storage.database import Database

_EVENTS = tables.events.c
# A rewind takes none of these back.
_LASTING = (
    events.Announced,
    events.Excluded,
    events.LimitSet,
    events.OutageEnded,
    events.Paused,
    events.Resumed,
    events.Rewound,
)


@dataclass(frozen=True)
class EventLine:
    """That something happened, with no bid. `period` is the one that it opened or went back to."""

    number: int
    at: datetime
    actor: str
    type: str
    airline: str | None
    period: Period | None
    reason: str
    is_to_a_gap: bool
    fate: Literal["undone", "void"] | None
    hash: str


@dataclass(frozen=True)
class ClosedRound:
    """`table` is one airline's as the round left it, and `earlier_table` as the round found it."""

    closed_at: datetime
    equilibrium: Equilibrium
    table: Table
    earlier_table: Table


def links_where(database: Database, party: Party, *conditions: ColumnElement[bool]) -> list[Link]:
    """In order, and none later than the auction that `party` entered."""
    query = select(_EVENTS.text, _EVENTS.previous).where(*_seen_by(party), *conditions)
    with database.read() as connection:
        rows = connection.execute(query.order_by(_EVENTS.number)).all()
    return [Link.parse(text, previous) for text, previous in rows]


def _seen_by(party: Party) -> tuple[ColumnElement[bool], ...]:
    return _EVENTS.auction_id == party.auction_id, _EVENTS.number <= party.auction.length


def is_undone(state: State, link: Link) -> bool:
    return state.is_undone(link.number) and not isinstance(link.event, _LASTING)


def _lines(state: State, links: list[Link]) -> Iterator[EventLine]:
    opened_by = {period.after + 1: period for period in state.periods}
    for before, link in zip([None, *links], links, strict=False):
        event, bidder = link.event, views.bidder_of(link.event)
        is_void = bidder is not None and state.bar(bidder) in ("excluded", "abandoned")
        yield EventLine(
            link.number,
            link.at,
            link.credit(before),
            event.type,
            airline=bidder or getattr(event, "airline", None),
            period=opened_by.get(event.kept + 1 if event.type == "rewound" else link.number),
            reason=getattr(event, "reason", ""),
            is_to_a_gap=event.type == "cleared" and event.outcome.bounds is not None,
            fate="undone" if is_undone(state, link) else "void" if is_void else None,
            hash=link.hash,
        )


def event_lines(database: Database, desk: Desk, before: int | None, limit: int) -> list[EventLine]:
    """Newest first, from the one below the number `before`."""
    last = desk.auction.length if before is None else min(max(before, 0) - 1, desk.auction.length)
    # One more than is shown, since the credit for a step depends on the one before it.
    links = links_where(database, desk, _EVENTS.number.between(last - limit, last))
    return list(_lines(desk.auction.state, links))[::-1][:limit]


def _live_numbers(database: Database, desk: Desk, *conditions: ColumnElement[bool]) -> list[int]:
    query = select(_EVENTS.number).where(*_seen_by(desk), *conditions).order_by(_EVENTS.number)
    with database.read() as connection:
        return [n for n in connection.scalars(query) if not desk.auction.state.is_undone(n)]


def _table_at(database: Database, desk: Desk, airline: str, close: int) -> Table:
    earlier = _EVENTS.number < close
    exclusions = links_where(database, desk, earlier, _EVENTS.type == "excluded")
    if any(link.event.type == "excluded" and link.event.airline == airline for link in exclusions):
        return {}
    own = (_EVENTS.type == "table_submitted", _EVENTS.airline == airline)
    if not (sent := _live_numbers(database, desk, earlier, *own)):
        return {}
    (last,) = links_where(database, desk, _EVENTS.number == sent[-1])
    assert isinstance(last.event, events.TableSubmitted)
    return last.event.table


def closed_round(database: Database, desk: Desk, number: int, airline: str | None) -> ClosedRound:
    if not 1 <= number <= len(desk.view.rounds):
        raise NotFoundError(f"round {number} has not closed")
    closes = _live_numbers(database, desk, _EVENTS.type == "round_closed")[:number]
    (close,) = links_where(database, desk, _EVENTS.number == closes[-1])
    assert isinstance(close.event, events.RoundClosed)
    found = [_table_at(database, desk, airline, at) if airline else {} for at in closes[-2:]]
    return ClosedRound(close.at, close.event.standings, found[-1], found[0] if number > 1 else {})
