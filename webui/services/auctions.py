"""Entering auctions, and the one path by which a command changes one."""

import hashlib
import logging
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import cache

from sqlalchemy import Connection, bindparam, select, update

from schedule_auction.auction import commands
from schedule_auction.auction.chain import Link
from schedule_auction.auction.guards import PastLimitError, RefusedError, require
from schedule_auction.auction.machine import Auction, History
from schedule_auction.auction.record import LogLine
from schedule_auction.auction.state import Status
from schedule_auction.errors import InputError
from webui.errors import BusyError, ConflictError, NotFoundError
from webui.services import jobs, keys, log, notices, outages
from webui.services.change import Change
from webui.services.clock import Clock
from webui.services.parties import Desk, Party, Seat
from webui.services.users import User
from webui.storage import ledger
from webui.storage.database import Database
from webui.storage.tables import auctions, seats

_logger = logging.getLogger(__name__)

_IS_MOCK = select(auctions.c.mock).where(auctions.c.id == bindparam("id"))
_OPEN_SEAT = (seats.c.auction_id == auctions.c.id, seats.c.airline == bindparam("airline"))
_IS_MOCK_FOR_AIRLINE = _IS_MOCK.where(*_OPEN_SEAT, ~seats.c.mock)

_BIDS: dict[type, str] = {
    commands.SubmitTable: "submit a table",
    commands.AcceptPackage: "accept a package",
    commands.PassTurn: "pass",
    commands.SubmitList: "submit a list",
    commands.SubmitSealed: "submit sealed bids",
}


@dataclass(frozen=True)
class Listing:
    id: int
    name: str
    mock: bool
    brisk: bool
    stage: int
    status: Status
    length: int
    deadline: datetime | None


def request_key(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def listings(connection: Connection, user: User | None = None) -> list[Listing]:
    """The auctions that `user` may enter, or all of them, newest first."""
    query = select(*(auctions.c[name] for name in Listing.__annotations__))
    if user and user.role == "airline":
        query = query.where(*_OPEN_SEAT, ~seats.c.mock).params(airline=user.airline)
    return [Listing(*row) for row in connection.execute(query.order_by(auctions.c.id.desc()))]


def _reason_without_bids(error: InputError) -> str:
    """A refusal for the auction's state is the same whatever was bid. Any other may quote it."""
    return str(error) if type(error) in (RefusedError, ConflictError) else "it was not a valid bid"


class Auctions:
    """`changed` is set after each commit here, so that background work need not wait to poll.

    `return_void_bids` is called in a rewind's transaction, with each airline's void bids.
    """

    def __init__(
        self,
        database: Database,
        clock: Clock,
        return_void_bids: Callable[[Change, list[tuple[str, Link]]], None],
    ) -> None:
        self._database, self._clock = database, clock
        self._return_void_bids = return_void_bids
        self._ledger = ledger.Ledger()
        self.outages = outages.Outages(database)
        self.changed = threading.Event()

    def current(self, auction_id: int) -> Auction:
        with self._database.read() as connection:
            return self._ledger.current(connection, auction_id)

    def history(self, party: Party) -> History:
        """For `auction/previews.py`. It holds every bid, so never show it."""

        @cache
        def links() -> list[Link]:
            with self._database.read() as connection:
                return list(ledger.links_of(connection, party.auction_id, 1, party.auction.length))

        return links

    def enter(self, auction_id: int, user: User) -> Seat | Desk:
        """An airline is not told whether an auction in which it has no seat exists."""
        query = _IS_MOCK_FOR_AIRLINE if user.role == "airline" else _IS_MOCK
        with self._database.read() as connection:
            mock = connection.scalar(query, {"id": auction_id, "airline": user.airline})
            if mock is None:
                raise NotFoundError("there is no such auction")
            auction = self._ledger.current(connection, auction_id)
            state = auction.state
            closing, clearing = (
                jobs.of_auction(connection, auction_id, kind) if state.status == kind else None
                for kind in (jobs.CLOSING, jobs.CLEARING)
            )
            later = notices.of_auction(connection, auction_id) if state.is_over else ()
        entering = (auction_id, auction, mock, user)
        if user.role == "airline":
            return Seat(*entering, str(user.airline), closing=closing, notices=later)
        return Desk(*entering, clearing, closing=closing, notices=later)

    def is_copy(self, party: Party) -> bool:
        """Whether it was imported without its signing key, and so cannot be changed here."""
        with self._database.read() as connection:
            return keys.is_copy(connection, party.auction_id, party.auction.state)

    def post_notice(self, desk: Desk, text: str) -> None:
        """After publication or abandonment. Every party then has it in `Party.notices`."""
        require(desk.may_act, "an observer cannot post a notice")
        name = desk.user.name
        with self.changing(desk.auction_id) as change:
            is_over = change.auction.state.is_over
            require(is_over, "the auction is still running: make an announcement instead")
            if notices.add(change.connection, desk.auction_id, change.now, name, text):
                change.note(name, "post a notice", text)

    def visible_to(self, user: User) -> list[Listing]:
        with self._database.read() as connection:
            return listings(connection, user)

    def listed(self) -> list[Listing]:
        with self._database.read() as connection:
            return listings(connection)

    def mock_seats(self, auction_id: int) -> tuple[str, ...]:
        query = select(seats.c.airline).where(seats.c.auction_id == auction_id, seats.c.mock)
        with self._database.read() as connection:
            return tuple(connection.scalars(query.order_by(seats.c.airline)))

    def airport(self, auction_id: int) -> str | None:
        """The text of the airport's file, if the auction was set up from one."""
        with self._database.read() as connection:
            text: str | None = connection.scalar(
                select(auctions.c.airport).filter_by(id=auction_id)
            )
        return text

    def is_brisk(self, auction_id: int) -> bool:
        with self._database.read() as connection:
            return bool(connection.scalar(select(auctions.c.brisk).filter_by(id=auction_id)))

    def set_brisk(self, desk: Desk, brisk: bool) -> None:
        """Let a mock close as soon as every seat has bid, and open what follows at once."""
        require(desk.may_act and desk.mock, "only a regulator's mock auction can move on by itself")
        with self.changing(desk.auction_id) as change:
            change.connection.execute(
                update(auctions).filter_by(id=desk.auction_id), {"brisk": brisk}
            )
            change.note(desk.user.name, "let the mock move on" if brisk else "hold the mock")

    def airlines(self) -> list[str]:
        """Every airline with a seat that its users can enter."""
        query = select(seats.c.airline).where(~seats.c.mock).distinct()
        with self._database.read() as connection:
            return sorted(connection.scalars(query))

    @contextmanager
    def changing(self, auction_id: int) -> Iterator[Change]:
        """One transaction. Nothing in it has happened until the block has ended."""
        try:
            with self._changing(auction_id) as change:
                yield change
        except BusyError:
            self.outages.turned_away(auction_id)
            raise
        self.changed.set()

    def keep_time(self, auction_id: int, patience: float) -> None:
        """Show that the auction can be written to. Then, and only then, do whatever is due."""
        with self._changing(auction_id, patience) as change:
            change.send(commands.KeepTime(), outages.ACTOR)
        if change.links:
            self.changed.set()

    @contextmanager
    def _changing(self, auction_id: int, patience: float = math.inf) -> Iterator[Change]:
        with self._database.write(patience) as connection:
            auction = self._ledger.current(connection, auction_id, lock=True)
            change = Change(connection, auction_id, auction, self._clock.now())
            self.outages.report(change)
            yield change
            if change.void_bids:
                self._return_void_bids(change, change.void_bids)
            outages.stamp(change)
        self.outages.all_is_well(auction_id)
        self._ledger.remember(auction_id, change.auction)
        for link in change.links:
            facts = {"auction": auction_id, "number": link.number, "type": link.event.type}
            _logger.info("event", extra={"facts": {**facts, "actor": link.actor}})

    def send(self, auction_id: int, command: commands.Command, actor: str) -> list[Link]:
        """For the site's own commands, such as the timetable's."""
        with self.changing(auction_id) as change:
            return change.send(command, actor)

    def send_once(
        self,
        party: Party,
        command: commands.Command,
        key: str | None,
        also: Callable[[Change], None],
    ) -> Link:
        """A user's command, with `also` in its transaction. A known `key` gives its first link."""
        actor = party.user.name
        with self.changing(party.auction_id) as change:
            link = key and ledger.link_of_request(change.connection, party.auction_id, key)
            if not link:
                link = change.send(command, actor, key)[0]
                also(change)
        return link

    def command(
        self, desk: Desk, command: commands.Command, action: str, key: str | None = None
    ) -> None:
        """A regulator's, logged as `action`. Sent again with the same `key`, it counts once."""
        require(desk.may_act, "an observer cannot change an auction")

        def note(change: Change) -> None:
            change.note(desk.user.name, action)

        with self.logging_refusal(desk.auction_id, desk.user.name, action):
            self.send_once(desk, command, key and request_key(desk.user.id, key, command), note)

    def logging_refused_bid(
        self, auction_id: int, actor: str, command: type
    ) -> AbstractContextManager[None]:
        """The line holds nothing of the bid. One that would pass a bidding limit leaves none."""
        return self.logging_refusal(auction_id, actor, _BIDS[command], of_a_bid=True)

    @contextmanager
    def logging_refusal(
        self, auction_id: int, actor: str, action: str, *, of_a_bid: bool = False
    ) -> Iterator[None]:
        try:
            yield
        except (NotFoundError, PastLimitError):
            raise
        except InputError as error:
            reason = _reason_without_bids(error) if of_a_bid else str(error)
            with self._database.write() as connection:
                length = self._ledger.current(connection, auction_id).length
                line = LogLine(self._clock.now(), actor, f"refused: {action}", length, reason)
                log.write(connection, auction_id, [line], private=of_a_bid)
            raise
