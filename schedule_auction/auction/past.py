"""What an auction's state keeps of the steps behind it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from schedule_auction.model.book import Package
from schedule_auction.model.unusual import UnusualEntry, UnusualPackage


@dataclass(frozen=True)
class Period:
    """A round, an `airline`'s turn or the sealed stage. It opened after event number `after`."""

    number: int
    stage: int
    round: int
    airline: str | None
    after: int


@dataclass(frozen=True)
class RoundSummary:
    """`demand` is, by slot, the flights that bid its price or more. Only lists publish it.

    `unusual` has, by airline, the marks that its own check of this round's table showed it.
    """

    round: int
    increment: int
    value: int
    prices: Mapping[str, int]
    submitted: tuple[str, ...]
    waived: tuple[str, ...] = ()
    demand: Mapping[str, int] = field(default_factory=dict)
    unusual: Mapping[str, tuple[UnusualEntry, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Turn:
    """A finished turn. `displaced_own` marks an airline that may be creeping its price upward."""

    round: int
    airline: str
    accepted: Package | None = None
    displaced: tuple[Package, ...] = ()
    displaced_own: bool = False
    missed: bool = False


@dataclass(frozen=True)
class PackageChanges:
    """What the close of a list round did. Every amount is a price, and none is a limit.

    `took` stand now and were accepted in the close, perhaps again at a higher price. Of those
    that stood before and do not now, `replaced` gave way to one of the airline's own, and the
    rest are `lost`. `outbid` were accepted during the close, and stood neither before nor after.
    """

    took: tuple[Package, ...] = ()
    replaced: tuple[Package, ...] = ()
    lost: tuple[Package, ...] = ()
    outbid: tuple[Package, ...] = ()

    def of(self, airline: str) -> "PackageChanges":
        kinds = (self.took, self.replaced, self.lost, self.outbid)
        return PackageChanges(*(tuple(p for p in kind if p.bidder == airline) for kind in kinds))


@dataclass(frozen=True)
class ListRoundSummary:
    round: int
    increment: int
    submitted: tuple[str, ...]
    laps: int
    acceptances: int
    changes: PackageChanges


@dataclass(frozen=True)
class UnusualLimit(UnusualPackage):
    """A mark that its airline's own check showed it. The limit first counted in `round`."""

    round: int


@dataclass(frozen=True)
class Announcement:
    at: datetime
    text: str


@dataclass(frozen=True)
class Outage:
    began: datetime
    ended: datetime


@dataclass(frozen=True)
class Remedy:
    """Every party sees it. `after_bidding`: the regulator could by then see all bids and the seed.

    A rewind has the `period`, `stage` and `round` that it went back to, an exclusion its
    `airline`, and an order to clear to a gap that `gap`.
    """

    kind: Literal["rewind", "exclusion", "abandonment", "gap"]
    at: datetime
    by: str
    reason: str
    after_bidding: bool
    airline: str | None = None
    period: int | None = None
    stage: int | None = None
    round: int | None = None
    gap: int | None = None


@dataclass(frozen=True)
class BiddingLimit:
    """Only the airline and the regulator see it. An `amount` of `None` lifted the limit."""

    airline: str
    amount: int | None
    at: datetime
    by: str
    reason: str
