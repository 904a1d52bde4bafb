"""The price at which a package would win now (Day 2004, §4.3)."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from schedule_auction.errors import Problem
from schedule_auction.model import checks
from schedule_auction.model.book import Package
from schedule_auction.model.equilibrium import Equilibrium
from schedule_auction.tables.market import Remainder, TableMarket


@dataclass(frozen=True)
class PackageMarket:
    """The final tables with the packages that stand on them."""

    tables: TableMarket
    standing: tuple[Package, ...]
    increment: int

    def problems(self, package: Package, place: str = "package") -> Iterator[Problem]:
        """Why `package` cannot be probed. The other methods take only packages with none."""
        slots = self.tables.slot
        yield from checks.package_problems(
            place, slots, self.tables.tables[package.bidder], package
        )
        for slot, count in package.rights.items():
            if slot in slots and count > slots[slot].capacity:
                cause = f"it takes {count} of the {slots[slot].capacity} rights in {slot!r}"
                yield Problem(place, cause, slot=slot)

    def held(self, package: Package) -> Package | None:
        """The standing package with the same flights at the same slots."""
        return next(filter(package.same_landings, self.standing), None)

    def probe(self, package: Package) -> "Probe":
        return Probe(self, package)

    def reserves(self, package: Package) -> int:
        return sum(self.tables.slot[slot].reserve for slot in package.slots.values())

    def net(self, package: Package) -> int:
        return package.amount - self.reserves(package)

    @cached_property
    def cheapest_first(self) -> list[Package]:
        return sorted(self.standing, key=lambda p: (self.net(p), p.ticket(self.tables.seed)))

    @cached_property
    def rights_taken(self) -> Counter[str]:
        return Counter(slot for package in self.standing for slot in package.slots.values())

    @cached_property
    def remainder(self) -> Remainder:
        return self.tables.whole.after(self.standing)


@dataclass(frozen=True)
class Probe:
    """What making room for `package` would do. Each part is worked out when it is first asked."""

    market: PackageMarket
    package: Package

    @cached_property
    def displaced(self) -> tuple[Package, ...]:
        """The standing packages that must go.

        First those that share a flight or group. Then the cheapest in any oversold slot, until
        none is oversold. Last, rivals' packages that fit after all come back, dearest first.
        """
        market, package = self.market, self.package
        taken = market.rights_taken.copy()
        taken.update(package.rights)

        def oversells(standing: Package) -> bool:
            slots = filter(standing.rights.__contains__, package.rights)
            return any(taken[slot] > market.tables.slot[slot].capacity for slot in slots)

        gone = list(filter(package.excludes, market.cheapest_first))
        for standing in gone:
            taken.subtract(standing.rights)
        crowded_out = []
        for standing in market.cheapest_first:
            if oversells(standing) and not package.excludes(standing):
                crowded_out.append(standing)
                taken.subtract(standing.rights)
        for standing in reversed(crowded_out):
            taken.update(standing.rights)
            if standing.bidder == package.bidder or oversells(standing):
                gone.append(standing)
                taken.subtract(standing.rights)
        return tuple(gone)

    @cached_property
    def _remainder(self) -> Remainder:
        return self.market.remainder.after([self.package], self.displaced)

    def _price(self, table_value: int) -> int:
        market = self.market
        loss = sum(map(market.net, self.displaced)) + market.remainder.net_value - table_value
        reserves = market.reserves(self.package)
        return max(reserves + loss + market.increment, reserves, market.increment)

    @cached_property
    def price(self) -> int:
        """What the auction loses by making room for the package, plus one increment."""
        return self._price(self._remainder.net_value)

    def costs_more_than(self, amount: int) -> bool:
        """Usually far quicker than `price`, since a bound is enough to rule most packages out."""
        floor = self._price(self._remainder.net_value_ceiling(near=self.market.remainder))
        return floor > amount or self.price > amount

    @cached_property
    def equilibrium(self) -> Equilibrium:
        """The tables' winners and prices once the package stands."""
        return self._remainder.equilibrium()
