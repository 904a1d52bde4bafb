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


def package_price(reserves: int, loss: int, increment: int) -> int:
    """What the auction loses by making room, net of reserves, plus one increment."""
    return max(reserves + loss + increment, reserves, increment)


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
        slots, taken = market.tables.slot, market.rights_taken
        spare = {s: slots[s].capacity - taken[s] - count for s, count in package.rights.items()}

        def release(standing: Package, times: int) -> None:
            for slot in spare.keys() & standing.rights.keys():
                spare[slot] += times * standing.rights[slot]

        def oversells(standing: Package) -> bool:
            return any(spare.get(slot, 0) < 0 for slot in standing.rights)

        own = (standing for standing in market.cheapest_first if standing.bidder == package.bidder)
        gone = list(filter(package.excludes, own))
        for standing in gone:
            release(standing, 1)
        crowded_out = []
        for standing in market.cheapest_first if min(spare.values()) < 0 else ():
            if oversells(standing) and not package.excludes(standing):
                crowded_out.append(standing)
                release(standing, 1)
        for standing in reversed(crowded_out):
            release(standing, -1)
            if standing.bidder == package.bidder or oversells(standing):
                gone.append(standing)
                release(standing, 1)
        return tuple(gone)

    @cached_property
    def _remainder(self) -> Remainder:
        return self.market.remainder.after([self.package], self.displaced)

    @property
    def own_displaced(self) -> tuple[Package, ...]:
        return tuple(gone for gone in self.displaced if gone.bidder == self.package.bidder)

    @property
    def table_loss(self) -> int:
        """How much less the tables would win, net of reserves. It may be negative."""
        return self.market.remainder.net_value - self._remainder.net_value

    @property
    def least_table_loss(self) -> int:
        """At most `table_loss`, and found with no new solve."""
        return self.market.remainder.least_loss([self.package], self.displaced)

    def _price(self, table_loss: int) -> int:
        market = self.market
        loss = sum(map(market.net, self.displaced)) + table_loss
        return package_price(market.reserves(self.package), loss, market.increment)

    @cached_property
    def price(self) -> int:
        return self._price(self.table_loss)

    def costs_more_than(self, amount: int) -> bool:
        """Usually far quicker than `price`, since a bound is enough to rule most packages out."""
        return self._price(self.least_table_loss) > amount or self.price > amount

    @cached_property
    def equilibrium(self) -> Equilibrium:
        """The tables' winners and prices once the package stands."""
        return self._remainder.equilibrium()
