"""The unusual amounts that the regulator may see by now, each with the period to rewind to."""

from dataclasses import dataclass
from statistics import median_low
from typing import Literal

from schedule_auction.auction.past import Period
from schedule_auction.auction.views import RegulatorView
from schedule_auction.model.book import Landings
from schedule_auction.model.unusual import UnusualEntry, UnusualPackage

Kind = Literal["table entry", "limit on a list", "sealed bid"]


@dataclass(frozen=True)
class Mark:
    kind: Kind
    airline: str
    landings: Landings
    amount: int
    usual: int
    period: Period


def _package_mark(kind: Kind, found: UnusualPackage, period: Period) -> Mark:
    package = found.package
    return Mark(kind, package.bidder, package.slots, package.amount, found.usual, period)


def unusual_amounts(view: RegulatorView) -> list[Mark]:
    """Less the entries that prices have since passed, as they do an honest bid made early."""
    prices = view.public.prices
    middle_price = median_low(prices.values() or [0])
    rounds = {(period.stage, period.round): period for period in view.periods}

    def stands_out(entry: UnusualEntry) -> bool:
        return entry.amount >= max(prices[entry.slot], middle_price)

    first_marked = {
        (airline, entry.flight, entry.slot): rounds[1, summary.round]
        for summary in reversed(view.rounds)
        for airline, entries in summary.unusual.items()
        for entry in filter(stands_out, entries)
    }
    marks = [
        Mark(
            "table entry",
            a,
            {e.flight: e.slot},
            e.amount,
            e.usual,
            first_marked[a, e.flight, e.slot],
        )
        for a, entries in view.unusual_entries.items()
        for e in filter(stands_out, entries)
    ]
    marks += (_package_mark("limit on a list", m, rounds[2, m.round]) for m in view.unusual_listed)
    marks += (_package_mark("sealed bid", found, view.periods[-1]) for found in view.unusual_sealed)
    return marks
