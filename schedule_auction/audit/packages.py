"""The packages that stand on the tables, and Stage II's probe prices (Day 2004, §4.3)."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

from schedule_auction.audit import lottery
from schedule_auction.audit.market import Market
from schedule_auction.audit.shapes import Package, PackageKey
from schedule_auction.audit.verdict import WrongError, expect


def _exclude(one: Package, other: Package) -> bool:
    same_group = one.group is not None and one.group == other.group
    return one.bidder == other.bidder and (same_group or bool(one.slots.keys() & other.slots))


def same_packages(some: Iterable[Package], others: Iterable[Package]) -> bool:
    return sorted(some, key=lambda p: p.key) == sorted(others, key=lambda p: p.key)


class Packages:
    """It never changes: an acceptance gives a new one."""

    def __init__(self, market: Market, standing: Iterable[Package] = ()) -> None:
        self.market, self.rules = market, market.rules
        self.standing: dict[PackageKey, Package] = {package.key: package for package in standing}

    @cached_property
    def table_value(self) -> int:
        """Net of reserves, like every value here."""
        return self.market.settle(self.standing.values())

    def of(self, airline: str) -> list[Package]:
        return [held for held in self.standing.values() if held.bidder == airline]

    def net(self, package: Package) -> int:
        return package.amount - self.rules.reserves(package.slots)

    def cheapness(self, package: Package) -> tuple[int, int]:
        return self.net(package), lottery.ticket(self.rules.seed, *package.key)

    def _oversold(self, packages: Iterable[Package]) -> set[str]:
        taken = Counter(slot for package in packages for slot in package.slots.values())
        return {slot for slot, count in taken.items() if count > self.rules.slot[slot].capacity}

    def check_form(self, package: Package, check: str) -> None:
        table = self.market.tables.get(package.bidder, {})
        on_entries = all(slot in table.get(flight, ()) for flight, slot in package.slots.items())
        expect(package.slots and on_entries, check, f"{package} is not made of its table's entries")
        expect(not self._oversold([package]), check, f"{package} takes more rights than there are")

    def check_submission(self, airline: str, packages: Sequence[Package], check: str) -> None:
        """What a list and a sealed submission must both keep to."""
        expect({p.bidder for p in packages} <= {airline}, check, "a package is a rival's")
        expect(len({p.key for p in packages}) == len(packages), check, "a package is bid twice")
        new, limit = sum(p.key not in self.standing for p in packages), self.rules.package_limit
        cause = f"{new} new packages are more than the limit of {limit}"
        expect(limit is None or new <= limit, check, cause)
        for package in packages:
            self.check_form(package, check)
            held = self.standing.get(package.key, package)
            expect(package.group == held.group, check, f"{package} left the group it stands in")

    def displaced_by(self, package: Package) -> list[Package]:
        """Only the package's own slots can run short, so the rest are not looked at."""
        wanted = set(package.slots.values())
        excluded, kept = [], []
        for held in self.standing.values():
            if _exclude(package, held):
                excluded.append(held)
            elif not wanted.isdisjoint(held.slots.values()):
                kept.append(held)
        crowded_out: list[Package] = []
        while short := self._oversold([package, *kept]):
            in_the_way = (held for held in kept if not short.isdisjoint(held.slots.values()))
            crowded_out.append(min(in_the_way, key=self.cheapness))
            kept = [held for held in kept if held is not crowded_out[-1]]
        for held in sorted(crowded_out, key=self.cheapness, reverse=True):
            if held.bidder != package.bidder and not self._oversold([package, held, *kept]):
                kept.append(held)
        return excluded + [held for held in crowded_out if not any(held is k for k in kept)]

    def after(self, package: Package, displaced: Iterable[Package]) -> "Packages":
        gone = {held.key for held in displaced}
        kept = (held for key, held in self.standing.items() if key not in gone)
        return Packages(self.market, [*kept, package])

    def table_loss(self, package: Package, displaced: Iterable[Package]) -> int:
        """How much less the tables would win once room is made."""
        before = self.table_value
        return before - self.market.net_value(self.after(package, displaced).standing.values())

    def price_at(self, package: Package, loss: int, increment: int) -> int:
        reserves = self.rules.reserves(package.slots)
        return max(loss + reserves + increment, reserves, increment)

    def price(self, package: Package, increment: int) -> int:
        displaced = self.displaced_by(package)
        loss = sum(map(self.net, displaced)) + self.table_loss(package, displaced)
        return self.price_at(package, loss, increment)

    def check_quote(self, package: Package, increment: int, check: str) -> None:
        self.check_form(package, check)
        price, money = self.price(package, increment), self.rules.money
        cause = f"the price of {package} is {money(price)}, not {money(package.amount)}"
        expect(package.amount == price, check, cause)

    def accept(self, package: Package, increment: int) -> "Packages":
        expect(package.key not in self.standing, "packages", f"{package} was standing already")
        self.check_quote(package, increment, "packages")
        return self.after(package, self.displaced_by(package))

    def check_displaced(self, before: "Packages", stated: Iterable[Package]) -> None:
        gone = [held for key, held in before.standing.items() if key not in self.standing]
        if not same_packages(gone, stated):
            names = " and ".join(map(str, gone)) or "nothing"
            raise WrongError("packages", f"it displaces {names}, which is not what is recorded")
