"""The honesty constraint (Day 2004, §4.2): no sealed bid above a price that was passed over."""

from collections.abc import Iterable

from schedule_auction.model.book import Package
from schedule_auction.model.rules import Caps
from schedule_auction.probing.gains import limits_of, margin
from schedule_auction.probing.probe import PackageMarket


def honesty_cap(
    final: PackageMarket, package: Package, caps: Caps, submission: Iterable[Package]
) -> int | None:
    """The most that may be bid, given Stage II's final state. A standing package has no cap.

    A relative cap rises by what `submission` adds to the airline's own standing packages that
    this one would displace.
    """
    if final.held(package):
        return None
    probe = final.probe(package)
    own = probe.own_displaced if caps == "relative" else ()
    return probe.price + (margin(own, limits_of([*own, *submission])) if own else 0)
