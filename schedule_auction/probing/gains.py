"""What a listed package would gain its airline."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from schedule_auction.model.book import Package, PackageKey
from schedule_auction.probing.probe import PackageMarket

Limits = Mapping[PackageKey, int]


def limits_of(packages: Iterable[Package]) -> Limits:
    """The highest amount given for each package, since a standing one's limit cannot fall."""
    limits: dict[PackageKey, int] = {}
    for package in packages:
        limits[package.key] = max(package.amount, limits.get(package.key, 0))
    return limits


def margin(standing: Iterable[Package], limits: Limits) -> int:
    """How far these standing packages are below their limits, in all."""
    return sum(limits[package.key] - package.amount for package in standing)


def gain(limit: int, price: int, given_up: Iterable[Package], limits: Limits) -> int:
    return limit - price - margin(given_up, limits)


@dataclass(frozen=True)
class Appraisal:
    """A listed package now. It says nothing of any rival.

    `gives_up` are the airline's own standing packages that it would displace, and `margin` is
    theirs. A package that is `held` has the amount that it stands at as its `price`, its own
    `margin`, and no `gain`.
    """

    price: int
    held: bool
    gives_up: tuple[Package, ...]
    margin: int
    gain: int | None


def appraise(market: PackageMarket, package: Package, limits: Limits) -> Appraisal:
    """`package.amount` is its limit, and `limits` holds those of the airline's standing ones."""
    if held := market.held(package):
        return Appraisal(held.amount, True, (), margin([held], limits), None)
    probe = market.probe(package)
    own, price = probe.own_displaced, probe.price
    return Appraisal(
        price, False, own, margin(own, limits), gain(package.amount, price, own, limits)
    )
