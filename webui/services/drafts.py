"""An airline's working data. It is outside the record, and nobody else ever sees it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Literal, get_args

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement, Connection, and_, bindparam, delete, insert, select

from airports.replies.details import Details
from schedule_auction.auction import events
from schedule_auction.auction.chain import Link
from schedule_auction.auction.guards import require, require_bidder, require_within_limit
from schedule_auction.auction.state import State
from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Package, Table, highest_entries
from schedule_auction.model.rules import Style
from schedule_auction.proxies.proxy import Proxy
from webui.errors import ConflictError
from webui.services.auctions import Auctions
from webui.services.change import Change
from webui.services.parties import Seat
from webui.storage.database import Database
from webui.storage.tables import drafts

Kind = Literal["table", "packages", "sealed", "proxy"]
# For slot messages. The regulator alone may see `details`, as services/messages.py says.
DetailsKind = Literal["scheduled", "details"]
# A proxy's refusal is kept among the drafts, since it may name what the airline values.
_Row = Kind | DetailsKind | Literal["refusal"]
# Who saved a draft that a rewind gave back.
REWIND = "the rewind"


@dataclass(frozen=True)
class Instructions:
    """An airline's values and budget, and the `stages` in which a proxy bids those values."""

    maxima: Table = field(default_factory=dict)
    packages: tuple[Package, ...] = ()
    style: Style = "forthcoming"
    stages: tuple[int, ...] = ()
    budget: int | None = None

    @property
    def bids_packages(self) -> bool:
        return any(stage > 1 for stage in self.stages)

    def proxy(self, airline: str) -> Proxy:
        return Proxy(airline, self.maxima, self.packages, self.style)


@dataclass(frozen=True)
class ProxyRefusal:
    stage: int
    round: int
    reason: str


@dataclass(frozen=True)
class Saved:
    """`content` is a table, packages or `Instructions`. Version 0 has never been saved."""

    version: int
    content: Any
    saved_by: str = ""
    saved_at: datetime | None = None


_PACKAGES = TypeAdapter(tuple[Package, ...])
_DETAILS = TypeAdapter(dict[str, Details])
_FORMATS: dict[_Row, TypeAdapter[Any]] = {
    "table": TypeAdapter(Table),
    "packages": _PACKAGES,
    "sealed": _PACKAGES,
    "proxy": TypeAdapter(Instructions),
    "scheduled": _DETAILS,
    "details": _DETAILS,
    "refusal": TypeAdapter(ProxyRefusal),
}
_VERSIONS = select(drafts.c.kind, drafts.c.version).where(
    drafts.c.auction_id == bindparam("auction_id"), drafts.c.airline == bindparam("airline")
)


def _which(auction_id: int, airline: str, kind: _Row) -> ColumnElement[bool]:
    return and_(
        drafts.c.auction_id == auction_id, drafts.c.airline == airline, drafts.c.kind == kind
    )


def stored(connection: Connection, auction_id: int, airline: str, kind: _Row) -> Saved | None:
    row = connection.execute(select(drafts).where(_which(auction_id, airline, kind))).first()
    if row is None:
        return None
    return Saved(row.version, _FORMATS[kind].validate_json(row.content), row.saved_by, row.saved_at)


def store(change: Change, airline: str, kind: _Row, content: object, version: int, by: str) -> None:
    """Replace `version` with the next, or raise `ConflictError` if it is not the latest."""
    connection, which = change.connection, _which(change.auction_id, airline, kind)
    latest = connection.execute(select(drafts.c.version, drafts.c.saved_by).where(which)).first()
    latest_version, saved_by = latest or (0, "")
    if version != latest_version:
        raise ConflictError(latest_version, saved_by)
    connection.execute(delete(drafts).where(which))
    row = {"auction_id": change.auction_id, "airline": airline, "kind": kind}
    text = _FORMATS[kind].dump_json(content).decode()
    saving = {"version": version + 1, "saved_by": by, "saved_at": change.now, "content": text}
    connection.execute(insert(drafts), row | saving)


def lift_table(change: Change, airline: str, submitted: Table, by: str) -> None:
    """Keep the draft from falling behind what a proxy has bid, and keep all that was typed."""
    saved = stored(change.connection, change.auction_id, airline, "table") or Saved(0, {})
    lifted = highest_entries(saved.content, submitted)
    if lifted != saved.content:
        store(change, airline, "table", lifted, saved.version, by)


def _overwrite(change: Change, airline: str, kind: _Row, content: object, by: str) -> None:
    saved = stored(change.connection, change.auction_id, airline, kind)
    store(change, airline, kind, content, saved.version if saved else 0, by)


def return_void_bids(change: Change, void: Iterable[tuple[str, Link]]) -> None:
    """After a rewind, each airline's first void submission becomes its draft."""
    returned: dict[str, tuple[Kind, object]] = {}
    for airline, link in void:
        match link.event:
            case events.TableSubmitted(table=table):
                returned.setdefault(airline, ("table", table))
            case events.ListSubmitted(packages=packages):
                returned.setdefault(airline, ("packages", packages))
            case events.SealedSubmitted(packages=packages):
                returned.setdefault(airline, ("sealed", packages))
    for airline, (kind, content) in returned.items():
        _overwrite(change, airline, kind, content, REWIND)


def keep_proxy_refusal(change: Change, airline: str, refusal: ProxyRefusal) -> None:
    _overwrite(change, airline, "refusal", refusal, "")


def forget_proxy_refusal(change: Change, airline: str) -> None:
    change.connection.execute(delete(drafts).where(_which(change.auction_id, airline, "refusal")))


def with_others(packages: Sequence[Package], others: Iterable[Package]) -> tuple[Package, ...]:
    """Add those of `others` that have other landings, without any name that is taken."""
    known, names = {p.key for p in packages}, {p.id for p in packages}
    added = (replace(p, id=None) if p.id in names else p for p in others if p.key not in known)
    return (*packages, *added)


def proxy_exposure(state: State, airline: str, instructions: Instructions) -> int:
    """The most that a proxy could reach in its stages. It raises the faults in its values."""
    require_bidder(state, airline)
    require(not state.bidding_has_ended, "bidding has ended")
    proxy = instructions.proxy(airline)
    raise_problems(proxy.problems(state.rules, state.tables[airline]))
    return (proxy if instructions.bids_packages else replace(proxy, packages=())).exposure(state)


def _check_hand_over(
    state: State, airline: str, wanted: Instructions, before: Instructions
) -> None:
    """A proxy that is bidding may always be given less, also after its limit has been lowered."""
    exposure = proxy_exposure(state, airline, wanted)
    with suppress(InputError):
        if before.stages and exposure <= proxy_exposure(state, airline, before):
            return
    require_within_limit(state, airline, exposure)


def _unsaved(connection: Connection, seat: Seat, kind: Kind) -> object:
    state, airline = seat.auction.state, seat.airline
    if kind == "packages":
        values = stored(connection, seat.auction_id, airline, "proxy")
        return state.list_of(airline) or (values.content.packages if values else ())
    if kind == "table":
        return state.submitted_tables.get(airline, state.tables[airline])
    if kind == "sealed" and state.stage == 3:
        return state.sealed_bids(airline)
    return Instructions() if kind == "proxy" else ()


def _problems(state: State, airline: str, kind: Kind, content: Any) -> Iterator[Problem]:
    """The auction's rules are checked only when a draft is submitted or handed over."""
    if kind == "proxy":
        yield from _problems(state, airline, "table", content.maxima)
        yield from _problems(state, airline, "packages", content.packages)
    elif kind == "table":
        most = limits.MAX_FLIGHTS_PER_AIRLINE
        yield from checks.count_problems("table", "flights", len(content), most)
        yield from checks.table_problems(state.rules.slot, airline, content, None)
    else:
        most = limits.MAX_PACKAGES_PER_AIRLINE
        yield from checks.count_problems("list", "packages", len(content), most)
        for position, package in enumerate(content):
            names = {package.id, package.group, *package.slots, *package.slots.values()} - {None}
            for name in names:
                yield from checks.name_problems(checks.bid_place("package", position, None), name)


class Drafts:
    def __init__(self, database: Database, auctions: Auctions) -> None:
        self._database, self._auctions = database, auctions

    def read(self, seat: Seat, kind: Kind) -> Saved:
        with self._database.read() as connection:
            saved = stored(connection, seat.auction_id, seat.airline, kind)
            return saved or Saved(0, _unsaved(connection, seat, kind))

    def values(self, seat: Seat) -> Saved:
        """In turns the package list holds values too, and none of them is dropped.

        The later saved amount counts, unless a proxy is bidding its own: those are never hidden.
        """
        saved = self.read(seat, "proxy")
        if seat.auction.state.in_lists or not (listed := self.read(seat, "packages")).saved_at:
            return saved
        is_later = saved.saved_at is not None and saved.saved_at >= listed.saved_at
        own = saved.content.packages if is_later or saved.content.bids_packages else ()
        packages = with_others(own, listed.content)
        return replace(saved, content=replace(saved.content, packages=packages))

    def proxy_refusal(self, seat: Seat) -> ProxyRefusal | None:
        """Why the proxy's last bid was refused, unless the airline has bid since."""
        with self._database.read() as connection:
            saved = stored(connection, seat.auction_id, seat.airline, "refusal")
        return saved.content if saved else None

    def versions(self, seat: Seat) -> dict[Kind, int]:
        with self._database.read() as connection:
            whose = {"auction_id": seat.auction_id, "airline": seat.airline}
            found = {row.kind: row.version for row in connection.execute(_VERSIONS, whose)}
        return {kind: found.get(kind, 0) for kind in get_args(Kind)}

    def save_values(self, seat: Seat, values: Instructions, version: int) -> Saved:
        """In turns a saved package list follows the values, so that the two never disagree."""
        return self.save(
            seat, "proxy", values, version, list_follows=not seat.auction.state.in_lists
        )

    def save(
        self, seat: Seat, kind: Kind, content: Any, version: int, *, list_follows: bool = False
    ) -> Saved:
        """`version` is the one that was edited. A retry of the last save is not a conflict."""
        state = seat.auction.state
        raise_problems(_problems(state, seat.airline, kind, content))
        may_bid = not state.bidding_has_ended and seat.airline not in state.excluded
        if kind == "proxy" and content.stages and may_bid:
            _check_hand_over(state, seat.airline, content, self.read(seat, kind).content)
        name = seat.user.name
        with self._auctions.changing(seat.auction_id) as change:
            try:
                store(change, seat.airline, kind, content, version, name)
            except ConflictError:
                last = stored(change.connection, seat.auction_id, seat.airline, kind)
                if not last or (last.version, last.saved_by) != (version + 1, name):
                    raise
                if last.content != content:
                    raise
            listed = list_follows and stored(
                change.connection, seat.auction_id, seat.airline, "packages"
            )
            if listed and listed.content != content.packages:
                store(change, seat.airline, "packages", content.packages, listed.version, name)
        return Saved(version + 1, content, name, change.now)
