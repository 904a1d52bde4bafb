"""A proxy for Stages II and III (Day 2004, §4.5)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from schedule_auction.auction.lists import limits_with
from schedule_auction.auction.machine import Auction
from schedule_auction.model.book import Package, PackageKey, Table
from schedule_auction.model.rules import Style
from schedule_auction.probing.holdings import Holdings, holdings


def valued(auction: Auction, packages: Iterable[Package], maxima: Table) -> list[Package]:
    """The packages that can be bid, each worth its table entries plus its synergy.

    Entries often end Stage I below their maxima. Full package values on top of them would win
    slots from flights that value them more.
    """
    usable: dict[PackageKey, Package] = {}
    for package in packages:
        if any(auction.market.problems(package)):
            continue
        table = auction.state.tables[package.bidder]
        held_back = sum(
            max(0, maxima.get(flight, {}).get(slot, 0) - table[flight][slot])
            for flight, slot in package.slots.items()
        )
        landings, value = package.key, package.amount - held_back
        if value > (usable[landings].amount if landings in usable else 0):
            usable[landings] = replace(package, amount=value)
    return list(usable.values())


def value_of(held: Holdings, table: Table, values: Sequence[Package]) -> int:
    """A package that is not on the list is taken to be worth what was bid for it."""
    packages = (next(filter(p.same_landings, values), p) for p in held.packages)
    entries = (table[flight][slot] for flight, slot in held.entries.items())
    return sum(package.amount for package in packages) + sum(entries)


def choose(
    auction: Auction, airline: str, values: Sequence[Package], style: Style
) -> Package | None:
    """The affordable package that leaves the most surplus, at its price, or `None` to pass.

    A myopic proxy asks that its surplus rise. A forthcoming one asks that only of a package that
    displaces one of its own. The earlier in the list wins a tie.
    """
    state, market = auction.state, auction.market

    def surplus(held: Holdings) -> int:
        return value_of(held, state.tables[airline], values) - held.cost

    surplus_now = surplus(holdings(airline, state.standing, state.equilibrium))
    options = []
    for package in values:
        if market.held(package) or market.probe(package).costs_more_than(package.amount):
            continue
        quote = auction.quote(package)
        must_rise = style == "myopic" or quote.gives_up
        if not must_rise or surplus(quote.then) > surplus_now:
            options.append((surplus(quote.then), replace(package, amount=quote.price)))
    return max(options, key=lambda option: option[0])[1] if options else None


def package_list(auction: Auction, values: Sequence[Package]) -> tuple[Package, ...]:
    """Each package with its value as its limit, as far as the rules' limit on new ones.

    A standing package that is now valued below its limit is left out, and keeps that limit.
    """
    kept, room = limits_with(auction.state, ()), auction.state.rules.package_limit
    new = {package.key for package in [p for p in values if p.key not in kept][:room]}
    return tuple(
        package if package.key in new else replace(package, group=None)
        for package in values
        if package.key in new or package.amount >= kept.get(package.key, math.inf)
    )


def sealed_bids(auction: Auction, values: Sequence[Package]) -> tuple[Package, ...]:
    """Each package at its value, or at its cap if that is lower, as far as the rules' limit."""
    held, new = [], []
    for package in values:
        if standing := auction.market.held(package):
            amount = max(standing.amount, package.amount)
            held.append(replace(package, amount=amount, group=standing.group))
        else:
            new.append(package)
    capped = (
        replace(p, amount=min(p.amount, auction.sealed_range(p, held).cap or p.amount))
        for p in new[: auction.state.rules.package_limit]
    )
    return (*held, *capped)
