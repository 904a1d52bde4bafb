"""What a list and a set of sealed bids have in common."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from schedule_auction.auction.guards import require, require_within_limit
from schedule_auction.auction.state import State
from schedule_auction.errors import Problem, raise_problems
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Package, PackageKey
from schedule_auction.model.exposure import exposure
from schedule_auction.model.unusual import UnusualPackage, unusual_packages
from schedule_auction.probing.probe import PackageMarket


@dataclass(frozen=True)
class PackagesCheck:
    """The packages as they would count, for their airline to read before confirming."""

    packages: tuple[Package, ...]
    exposure: int
    unusual: tuple[UnusualPackage, ...]


def check_packages(
    state: State,
    market: PackageMarket,
    airline: str,
    packages: Sequence[Package],
    whole: str,
    amount_faults: Callable[[Package], Iterable[str]],
) -> PackagesCheck:
    """Raise every fault. `whole` names the submission, and a standing package gets its group."""
    require(all(p.bidder == airline for p in packages), "a package belongs to another airline")
    raise_problems(
        checks.count_problems(whole, "packages", len(packages), limits.MAX_PACKAGES_PER_AIRLINE)
    )
    new = sum(market.held(package) is None for package in packages)
    problems = [
        *checks.count_problems(whole, "new packages", new, state.rules.package_limit),
        *checks.repeat_problems(whole, "package", (p.id for p in packages)),
    ]
    counted: dict[PackageKey, Package] = {}
    for position, package in enumerate(packages):
        place = checks.bid_place("package", position, package.id)
        if (held := market.held(package)) and package.group is None:
            package = replace(package, group=held.group)
        if package.key in counted:
            problems.append(Problem(place, "an earlier package has the same flights and slots"))
        counted[package.key] = package
        if malformed := list(market.problems(package, place)):
            problems += malformed
            continue
        if held and package.group != held.group:
            # A new group could make two standing packages exclude each other, and so unbind one.
            cause = "a standing package keeps the group that it was accepted with"
            problems.append(Problem(place, cause))
        problems += (Problem(place, fault) for fault in amount_faults(package))
    raise_problems(problems)

    table, packages = state.tables[airline], tuple(counted.values())
    exposed = exposure(table, (*state.standing_of(airline), *packages))
    require_within_limit(state, airline, exposed)
    return PackagesCheck(packages, exposed, unusual_packages(packages, table, state.prices))
