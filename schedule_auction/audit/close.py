"""Every turn of a list round's close, taken again from the lists and compared with the record.

A pass claims that every listed package would lose. Pricing each afresh in every turn would take
hours at a large airport, so most are ruled out by a `Ceiling`, and only the rest are solved.
"""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from schedule_auction.audit import lottery
from schedule_auction.audit.packages import Packages
from schedule_auction.audit.record import Acceptance
from schedule_auction.audit.shapes import Package, PackageKey
from schedule_auction.audit.turns import turn_order
from schedule_auction.audit.verdict import Tally, WrongError

_LAPS_TO_DOUBLE = 100
_RANKINGS_KEPT = 500


@dataclass
class _Displacement:
    """`table_loss` is only a lower bound until it is `solved`."""

    displaced: list[PackageKey]
    table_loss: int
    solved: bool = False


class _Ranking:
    """Some standing packages in one order of cheapness.

    Whom a package displaces, and what the tables lose by it, depends on nothing else. So airlines
    that outbid each other for thousands of laps need each answer only once.
    """

    def __init__(self, packages: Packages) -> None:
        self._packages = packages
        self._known: dict[int, _Displacement] = {}
        self._table_value = packages.table_value
        self._ceiling = packages.market.ceiling()

    @cached_property
    def _bound(self) -> int:
        return self._ceiling.whole - self._ceiling.taken_by(self._packages.standing.values())

    def of(self, package: Package) -> _Displacement:
        if (known := self._known.get(id(package))) is None:
            gone, taken_by = self._packages.displaced_by(package), self._ceiling.taken_by
            most = lottery.net_value(self._bound + taken_by(gone) - taken_by([package]))
            known = _Displacement([held.key for held in gone], self._table_value - most)
            self._known[id(package)] = known
        return known

    def solve(self, package: Package) -> None:
        known = self.of(package)
        gone = [self._packages.standing[key] for key in known.displaced]
        known.table_loss, known.solved = self._packages.table_loss(package, gone), True


class Close:
    """`packages` are those that stand: before the close, and then after it."""

    def __init__(
        self,
        packages: Packages,
        lists: Mapping[str, Sequence[Package]],
        limits: Mapping[PackageKey, int],
        recorded: Iterable[Acceptance],
        tally: Tally,
    ) -> None:
        self._rules, self._lists, self._limits = packages.rules, lists, limits
        self._recorded, self._tally = deque(recorded), tally
        self._rankings: dict[tuple[PackageKey, ...], _Ranking] = {}
        self._stand(packages)

    def _stand(self, packages: Packages) -> None:
        order = tuple(p.key for p in sorted(packages.standing.values(), key=packages.cheapness))
        if order not in self._rankings:
            if len(self._rankings) == _RANKINGS_KEPT:
                del self._rankings[next(iter(self._rankings))]
            self._rankings[order] = _Ranking(packages)
        self.packages, self._ranking = packages, self._rankings[order]

    def _price_and_gain(self, package: Package, increment: int) -> tuple[int, int]:
        """Until it is solved, the price may be too low and the gain too high."""
        known, packages = self._ranking.of(package), self.packages
        loss, margins = known.table_loss, 0
        for key in known.displaced:
            held = packages.standing[key]
            loss += packages.net(held)
            margins += self._limits[key] - held.amount if held.bidder == package.bidder else 0
        price = packages.price_at(package, loss, increment)
        return price, package.amount - price - margins

    def _choice(self, airline: str, increment: int) -> tuple[int, int] | None:
        """The position and price of the package with the greatest gain, unless it is negative."""
        listed = self._lists[airline]
        hopes = [
            (self._price_and_gain(package, increment)[1], -position)
            for position, package in enumerate(listed)
            if package.key not in self.packages.standing
        ]
        best, choice = (0, -len(listed)), None
        for hope in sorted(hopes, reverse=True):
            if hope < best:
                break
            package = listed[position := -hope[1]]
            if not self._ranking.of(package).solved:
                self._ranking.solve(package)
            price, gain = self._price_and_gain(package, increment)
            if (gain, -position) > best:
                best, choice = (gain, -position), (position, price)
        return choice

    def _move(self, choice: tuple[int, int] | None) -> str:
        if choice is None:
            return "passes"
        return f"takes package {choice[0] + 1} of its list at {self._rules.money(choice[1])}"

    def _check_turn(self, lap: int, airline: str, increment: int) -> bool:
        """Tell whether the airline accepted a package."""
        choice, stated = self._choice(airline, increment), None
        if self._recorded and (self._recorded[0].lap, self._recorded[0].airline) == (lap, airline):
            acceptance = self._recorded.popleft()
            stated = acceptance.position, acceptance.price
        if choice != stated:
            moves = f"{self._move(choice)}, but in the record it {self._move(stated)}"
            raise WrongError("turns", f"in lap {lap:,}, {airline!r} {moves}")
        self._tally.passed["turns"] += 1
        if choice is not None:
            package = self._lists[airline][choice[0]]
            gone = [self.packages.standing[key] for key in self._ranking.of(package).displaced]
            self._stand(self.packages.after(package.at(choice[1]), gone))
        return choice is not None

    def check(self, laps_before: int, own_increment: int) -> int:
        """The lap, counted from the start of the stage, in which the close ends."""
        lap, increment, went_last = laps_before, own_increment, None
        to_pass = set(self._lists)
        while to_pass:
            lap += 1
            self._tally.progress(f"Stage II: lap {lap:,}")
            for airline in turn_order(self._rules, self._lists, lap, went_last):
                went_last = airline
                to_pass.discard(airline)
                if self._check_turn(lap, airline, increment):
                    to_pass = set(self._lists)
                elif not to_pass and increment != own_increment:
                    to_pass, increment = set(self._lists), own_increment
                elif not to_pass:
                    break
            if (lap - laps_before) % _LAPS_TO_DOUBLE == 0:
                increment *= 2
        if self._recorded:
            extra = self._recorded[0]
            cause = f"{extra.airline!r} is recorded to accept in lap {extra.lap:,}, out of turn"
            raise WrongError("turns", f"{cause} or after all had passed")
        return lap
