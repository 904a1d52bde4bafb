"""The columns of the winner problem: 0/1 choices, and the limits between them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from schedule_auction.model.book import Bundle, Package, Premium


class Entry(NamedTuple):
    """A cell of a bid table."""

    flight: str
    slot: str


class Clause(NamedTuple):
    """Matrices of one group that may win together."""

    id: str


class Choice(NamedTuple):
    """One 0/1 column of the winner problem.

    `amount` includes the reserves of `rights`, and may be negative. At most one of a bidder's
    choices that share a key in `excludes` is taken. `ticket` orders the columns and gives the
    lottery weight. `source` is the bid to report if the choice is taken.
    """

    bidder: str
    amount: int
    rights: tuple[str, ...]
    excludes: tuple[Hashable, ...]
    ticket: int
    source: Entry | Package | Bundle | Premium | Clause | None = None


@dataclass(frozen=True)
class Block:
    """Choices of one bidder, and rows between them: (position -> coefficient, upper limit).

    Taking none of the choices must be allowed, so no limit is negative. `tiers` are sets of
    positions, of which at most one is taken, that are better branched on whole. A later one
    matters more.
    """

    choices: tuple[Choice, ...]
    rows: tuple[tuple[Mapping[int, int], int], ...] = ()
    tiers: tuple[tuple[int, ...], ...] = ()


def group_keys(group: str | None) -> tuple[Hashable, ...]:
    return () if group is None else (("group", group),)
