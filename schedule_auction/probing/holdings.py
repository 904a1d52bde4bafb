"""What one airline is winning, and no more than that."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from schedule_auction.model.book import Landings, Package
from schedule_auction.model.equilibrium import Equilibrium


@dataclass(frozen=True)
class Holdings:
    """Standing packages, and the winning table `entries` with their slots' `prices`.

    `cost` is all of it at today's prices: a signal, since Stage III sets the payments.
    """

    packages: tuple[Package, ...]
    entries: Landings
    prices: Mapping[str, int]
    cost: int


def holdings(airline: str, standing: Iterable[Package], equilibrium: Equilibrium) -> Holdings:
    packages = tuple(package for package in standing if package.bidder == airline)
    entries = equilibrium.wins(airline)
    prices = {slot: equilibrium.prices[slot] for slot in entries.values()}
    cost = sum(p.amount for p in packages) + sum(prices[slot] for slot in entries.values())
    return Holdings(packages, entries, prices, cost)
