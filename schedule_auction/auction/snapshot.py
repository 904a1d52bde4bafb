"""A saved state, so that reopening a long auction need not replay it.

A snapshot is only a cache. The events are the record, and a stale snapshot is ignored.
"""

from dataclasses import dataclass
from functools import cache

from pydantic import TypeAdapter, ValidationError

from schedule_auction.auction.machine import Auction
from schedule_auction.auction.state import State

# Raise this when `State`, or what an event does to it, changes.
_VERSION = 4


@dataclass(frozen=True)
class _Snapshot:
    version: int
    head: str
    state: State


@cache
def _adapter() -> TypeAdapter[_Snapshot]:
    return TypeAdapter(_Snapshot)


def dump_snapshot(auction: Auction) -> str:
    snapshot = _Snapshot(_VERSION, auction.head, auction.state)
    return _adapter().dump_json(snapshot).decode()


def load_snapshot(text: str) -> Auction | None:
    """The auction, or `None` if another version wrote the snapshot."""
    try:
        saved = _adapter().validate_json(text)
    except ValidationError:
        return None
    return Auction(saved.state, saved.head) if saved.version == _VERSION else None
