"""The close of a list round: the auction takes everybody's turns, from their lists."""

import heapq
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from schedule_auction.model.book import Package, PackageKey
from schedule_auction.model.rules import Rules
from schedule_auction.probing.gains import Limits, gain
from schedule_auction.probing.probe import PackageMarket, package_price
from schedule_auction.probing.turns import turn_order

LAPS_TO_DOUBLE = 100
# Rivals that outbid each other come back to the same few sets of standing packages.
_SETS_REMEMBERED = 256


@dataclass(frozen=True)
class Acceptance:
    """In lap `lap` of the stage, `airline` took the package at `position` (from 0) of its list."""

    lap: int
    airline: str
    position: int
    price: int


@dataclass
class _Room:
    """What making room for a package takes. Until it `is_exact`, `table_loss` is a lower bound."""

    displaced: tuple[PackageKey, ...]
    table_loss: int
    is_exact: bool = False


@dataclass
class _Ranking:
    """What is known of some standing packages in one order of cheapness, at any amounts.

    `passes` has the increment and the standing packages, in that order, of an airline's last pass.
    """

    rooms: dict[PackageKey, _Room] = field(default_factory=dict)
    passes: dict[str, tuple[int, Sequence[Package]]] = field(default_factory=dict)


class Close:
    """Once `run`, `market` has the standing packages and `lap` is the stage's last lap."""

    def __init__(
        self,
        rules: Rules,
        market: PackageMarket,
        lists: Mapping[str, Sequence[Package]],
        limits: Limits,
        laps_before: int,
    ) -> None:
        self.market, self.lap = market, laps_before
        self.acceptances: list[Acceptance] = []
        self._rules, self._lists, self._limits = rules, lists, limits
        self._increment = market.increment
        self._standing = {package.key: package for package in market.standing}
        known = [*market.standing, *(package for listed in lists.values() for package in listed)]
        self._reserves = {package.key: market.reserves(package) for package in known}
        self._tickets = {package.key: package.ticket(rules.seed) for package in known}
        self._remembered = lru_cache(_SETS_REMEMBERED)(lambda _order: _Ranking())
        self._rank()

    def run(self, progress: Callable[[str], None] | None = None) -> None:
        """Take turns until all have passed at the rules' own increment."""
        first_lap, went_last = self.lap + 1, None
        passed: set[str] = set()
        while self._lists:
            self.lap += 1
            if (done := self.lap - first_lap) and done % LAPS_TO_DOUBLE == 0:
                self._increment *= 2
            if progress:
                progress(f"lap {done + 1:,} of turns, {len(self.acceptances):,} acceptances so far")
            for airline in turn_order(self._rules, self._lists, self.lap, went_last):
                went_last = airline
                passed = set() if self._take_turn(airline) else passed | {airline}
                if len(passed) == len(self._lists):
                    if self._increment == self.market.increment:
                        return
                    self._increment, passed = self.market.increment, set()

    def _net(self, key: PackageKey) -> int:
        return self._standing[key].amount - self._reserves[key]

    def _rank(self) -> None:
        order = sorted(self._standing, key=lambda key: (self._net(key), self._tickets[key]))
        self._ranked = [self._standing[key] for key in order]
        self._ranking = self._remembered(tuple(order))

    def _room(self, package: Package) -> _Room:
        rooms = self._ranking.rooms
        if (room := rooms.get(package.key)) is None:
            probe = self.market.probe(package)
            displaced = tuple(gone.key for gone in probe.displaced)
            room = rooms[package.key] = _Room(displaced, probe.least_table_loss)
        return room

    def _price(self, package: Package, room: _Room) -> int:
        loss = sum(map(self._net, room.displaced)) + room.table_loss
        return package_price(self._reserves[package.key], loss, self._increment)

    def _gain(self, package: Package) -> int:
        room = self._room(package)
        own = (self._standing[key] for key in room.displaced if key[0] == package.bidder)
        return gain(package.amount, self._price(package, room), own, self._limits)

    def _passes_again(self, airline: str) -> bool:
        """No gain has risen since its last pass if only the increment and rivals' bids have."""
        if (last := self._ranking.passes.get(airline)) is None:
            return False
        increment, ranked = last
        return increment <= self._increment and all(
            now.amount == then.amount or (now.amount > then.amount and now.bidder != airline)
            for now, then in zip(self._ranked, ranked, strict=True)
        )

    def _take_turn(self, airline: str) -> bool:
        """Whether it accepted. Only a package whose bound could be the best gain is solved."""
        if self._passes_again(airline):
            return False
        listed = self._lists[airline]
        best_first = [
            (-self._gain(package), position)
            for position, package in enumerate(listed)
            if package.key not in self._standing
        ]
        heapq.heapify(best_first)
        while best_first and best_first[0][0] <= 0:
            position = best_first[0][1]
            room = self._room(package := listed[position])
            if room.is_exact:
                self._accept(package, position, room)
                return True
            room.table_loss, room.is_exact = self.market.probe(package).table_loss, True
            heapq.heapreplace(best_first, (-self._gain(package), position))
        self._ranking.passes[airline] = (self._increment, self._ranked)
        return False

    def _accept(self, package: Package, position: int, room: _Room) -> None:
        price = self._price(package, room)
        self.acceptances.append(Acceptance(self.lap, package.bidder, position, price))
        for key in room.displaced:
            del self._standing[key]
        self._standing[package.key] = replace(package, amount=price)
        self.market = replace(self.market, standing=tuple(self._standing.values()))
        self._rank()
