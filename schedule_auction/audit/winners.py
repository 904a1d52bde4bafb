"""Stage III's winner problem (Day 2004, §4.4), and what it says of coalitions. Net of reserves."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, islice

import networkx as nx

from schedule_auction.audit import lottery
from schedule_auction.audit.packing import Packing
from schedule_auction.audit.shapes import Award, Landings, Package, Rules, Table
from schedule_auction.audit.upper_bounds import Airline, UpperBounds
from schedule_auction.audit.verdict import WrongError, expect

_MOST_CONFLICTS = 200_000


@dataclass(frozen=True)
class _Bid:
    airline: str
    landings: tuple[tuple[str, str], ...]
    amount: int
    is_package: bool
    group: str | None = None

    @staticmethod
    def of(package: Package) -> "_Bid":
        return _Bid(*package.key, package.amount, True, package.group)

    def uses(self) -> Counter[Hashable]:
        """A slot has its capacity. A flight lands once, and a group wins once."""
        uses: Counter[Hashable] = Counter(slot for _, slot in self.landings)
        uses.update((self.airline, "flight", flight) for flight, _ in self.landings)
        if self.group is not None:
            uses[self.airline, "group", self.group] = 1
        return uses


def _cliques(bids: list[_Bid], uses: list[Counter[Hashable]]) -> Iterator[list[int]]:
    """Packages of one airline that exclude each other in pairs, though they share no one flight.

    At most one of them wins. Saying so changes no answer, but it shortens the proofs.
    """
    sharing: dict[Hashable, list[int]] = {}
    for j, bid in enumerate(bids):
        for key in uses[j] if bid.is_package else ():
            if not isinstance(key, str):
                sharing.setdefault(key, []).append(j)
    pairs = (pair for group in sharing.values() for pair in combinations(group, 2))
    graph = nx.Graph(islice(pairs, _MOST_CONFLICTS))
    stated = set(map(frozenset, sharing.values()))
    found = islice(nx.find_cliques(graph), len(graph))
    return iter([clique for clique in found if frozenset(clique) not in stated])


class WinnerProblem:
    """The items are the bids and then, for each airline, its walking out with all its flights."""

    def __init__(
        self,
        rules: Rules,
        tables: Mapping[str, Table],
        packages: Iterable[Package],
        on_node: Callable[[], None],
    ) -> None:
        self._rules, self._tables = rules, tables
        bids = [
            _Bid(airline, ((flight, slot),), amount, is_package=False)
            for airline, table in tables.items()
            for flight, column in table.items()
            for slot, amount in column.items()
        ]
        bids += map(_Bid.of, packages)
        nets = {bid: bid.amount - rules.reserves(dict(bid.landings)) for bid in bids}
        self._net = {bid: net for bid, net in nets.items() if net >= 0}
        self._bids = list(self._net)
        self._airlines = list(dict.fromkeys(bid.airline for bid in self._bids))

        uses = [bid.uses() for bid in self._bids]
        for number, clique in enumerate(_cliques(self._bids, uses)):
            for j in clique:
                uses[j][self._bids[j].airline, "clique", number] = 1
        own: dict[str, Counter[Hashable]] = {airline: Counter() for airline in self._airlines}
        for bid, used in zip(self._bids, uses, strict=True):
            own[bid.airline] |= {key: 1 for key in used if not isinstance(key, str)}
        uses += own.values()
        row = {key: n for n, key in enumerate(dict.fromkeys(key for u in uses for key in u))}
        self._walk_outs = range(len(self._bids), len(uses))
        self._items = [{row[key]: count for key, count in used.items()} for used in uses]
        self._capacities, self._on_node = [self._capacity(key) for key in row], on_node
        tiers = [self._walk_outs, [j for j, bid in enumerate(self._bids) if bid.is_package]]
        self._packing = Packing(self._items, self._capacities, tiers, on_node)

    @cached_property
    def _upper_bounds(self) -> UpperBounds:
        airlines = []
        for airline, walk_out in zip(self._airlines, self._walk_outs, strict=True):
            own = {j: bid.is_package for j, bid in enumerate(self._bids) if bid.airline == airline}
            entries, packages = [j for j in own if not own[j]], [j for j in own if own[j]]
            airlines.append(Airline(walk_out, entries, packages))
        return UpperBounds(self._items, self._capacities, airlines, self._on_node)

    def _capacity(self, key: Hashable) -> int:
        return self._rules.slot[key].capacity if isinstance(key, str) else 1

    def _rank(self, bid: _Bid) -> int:
        return lottery.rank(self._rules.seed, bid.airline, bid.landings, self._net[bid])

    def _bids_won(self, airline: str, award: Award) -> list[_Bid]:
        table, money = self._tables.get(airline, {}), self._rules.money
        won = [_Bid.of(package) for package in award.packages] + [
            _Bid(airline, ((flight, slot),), table.get(flight, {}).get(slot, 0), is_package=False)
            for flight, slot in award.entries.items()
        ]
        made = won and all(bid.airline == airline and bid in self._net for bid in won)
        expect(made, "winners", f"{airline!r} is awarded a bid that it did not make, or cannot win")
        rights = Counter(slot for bid in won for _, slot in bid.landings)
        cause = f"the slots of {airline!r} are not those of its winning bids"
        expect(rights == Counter(award.slots), "winners", cause)
        amount, net = sum(bid.amount for bid in won), sum(self._net[bid] for bid in won)
        cause = f"the bids that {airline!r} wins total {money(amount)}, not {money(award.bid)}"
        expect(award.bid == amount, "winners", cause)
        cause = f"the reserves of {airline!r} total {money(amount - net)}"
        expect(award.reserve == amount - net, "winners", f"{cause}, not {money(award.reserve)}")
        return won

    def check_feasible(self, awards: Mapping[str, Award]) -> list[_Bid]:
        won = [bid for airline, award in awards.items() for bid in self._bids_won(airline, award)]
        for key, count in sum((bid.uses() for bid in won), Counter[Hashable]()).items():
            expect(count <= self._capacity(key), "winners", f"the awards use {key!r} too often")
        return won

    def check_best(self, awards: Mapping[str, Award]) -> None:
        total = sum(map(self._rank, self.check_feasible(awards)))
        ranks = [*map(self._rank, self._bids), *(0 for _ in self._walk_outs)]
        better = self._packing.best(ranks, total, self._walk_outs, any_one=True)
        if better is not None:
            reason = lottery.why_better(sum(ranks[j] for j in better), total)
            raise WrongError("winners", f"another allocation {reason}")

    def _among(self, allowed: Callable[[_Bid], bool]) -> tuple[list[int], list[int]]:
        """The items' worths, and those that are banned."""
        worths = [*self._net.values(), *(0 for _ in self._walk_outs)]
        banned = [j for j, bid in enumerate(self._bids) if not allowed(bid)]
        return worths, [*banned, *self._walk_outs]

    def best_among(
        self, airlines: Collection[str], at_least: int, *, any_one: bool = False
    ) -> int | None:
        """The best value of these airlines' bids, if it is `at_least` this."""
        worths, banned = self._among(lambda bid: bid.airline in airlines)
        found = self._packing.best(worths, at_least - 1, banned, any_one=any_one)
        return None if found is None else sum(worths[j] for j in found)

    def is_worth(self, landings: Mapping[str, Landings], at_least: int) -> bool:
        """Whether bids for just these landings, by airline, can win `at_least` this much."""
        worths, banned = self._among(
            lambda bid: all(landings.get(bid.airline, {}).get(f) == s for f, s in bid.landings)
        )
        return self._packing.best(worths, at_least - 1, banned, any_one=True) is not None

    def can_pass(self, airlines: Collection[str], bound: int) -> bool:
        """As `best_among`, but quicker to say no where the bids are hard and `bound` is loose."""
        worths, banned = self._among(lambda bid: bid.airline in airlines)
        return self._upper_bounds.is_passed(worths, bound, banned)

    def _with_walk_outs(
        self, surplus: Mapping[str, Fraction], value: int | Fraction
    ) -> tuple[list[int], int, list[int]]:
        """The items' worths and `value` in whole numbers, and the walk-outs that gain nothing."""
        scale = math.lcm(*(amount.denominator for amount in surplus.values()))
        leaving = [int(surplus.get(airline, 0) * scale) for airline in self._airlines]
        worths = [*(net * scale for net in self._net.values()), *leaving]
        return worths, math.floor(value * scale), [j for j in self._walk_outs if worths[j] <= 0]

    def blocked(
        self, surplus: Mapping[str, Fraction], value: int | Fraction, *, any_one: bool = False
    ) -> frozenset[str] | None:
        """Winners who keep more surplus than they add to the best `value`, if there are any.

        Let each winner walk out for its surplus. If that beats `value`, the rest could outbid them.
        """
        found = self._packing.best(*self._with_walk_outs(surplus, value), any_one=any_one)
        if found is None:
            return None
        return frozenset(self._airlines[j - len(self._bids)] for j in found if j in self._walk_outs)

    def can_block(self, surplus: Mapping[str, Fraction], bound: Fraction) -> bool:
        """What `can_pass` is to `best_among`, this is to `blocked`."""
        return self._upper_bounds.is_passed(*self._with_walk_outs(surplus, bound))
