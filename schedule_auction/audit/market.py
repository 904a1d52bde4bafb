"""The bid tables at one moment: their best assignment, and its lowest equilibrium prices."""

from collections import Counter, deque
from collections.abc import Iterable, Mapping
from typing import Self

from schedule_auction.audit import lottery
from schedule_auction.audit.assignment import Assignment, Place
from schedule_auction.audit.shapes import Package, Rules, Standings, Table
from schedule_auction.audit.verdict import WrongError, expect

# (airline, flight)
Flight = tuple[str, str]


class Ceiling:
    """A bound on the tables' value beside any packages at all, from one price for each slot.

    No assignment is worth more than the price of every right that is left, plus the most that each
    flight that is left could gain at those prices. That holds whatever the prices, if none is
    negative, so a poor choice of them can make a check slow but never wrong.
    """

    def __init__(
        self, rules: Rules, ranks: Mapping[Flight, Mapping[Place, int]], prices: Mapping[Place, int]
    ) -> None:
        self._price = price = {place: max(0, amount) for place, amount in prices.items()}
        self._gain = {
            flight: max([rank - price[place] for place, rank in places.items()])
            for flight, places in ranks.items()
        }
        rights = sum(slot.capacity * price[slot.id] for slot in rules.slots)
        self.whole = rights + sum(self._gain.values())

    def taken_by(self, packages: Iterable[Package]) -> int:
        """How much less than `whole` the bound is beside these packages, as a rank."""
        return sum(
            self._price[slot] + self._gain[package.bidder, flight]
            for package in packages
            for flight, slot in package.slots.items()
        )


class Market:
    """Each method takes the packages that stand beside the tables."""

    def __init__(
        self, rules: Rules, tables: Mapping[str, Table], earlier: "Market | None" = None
    ) -> None:
        self.rules, self.tables = rules, dict(tables)
        self._net: dict[Flight, dict[str, int]] = {}
        self._ranks: dict[Flight, dict[Place, int]] = {}
        self._near: Assignment[Flight] | None = earlier._near if earlier else None
        for airline, table in tables.items():
            for flight, column in table.items():
                net = {slot: bid - rules.slot[slot].reserve for slot, bid in column.items()}
                self._net[airline, flight] = net = {s: n for s, n in net.items() if n >= 0}
                self._ranks[airline, flight] = {None: 0} | {
                    slot: lottery.rank(rules.seed, airline, ((flight, slot),), amount)
                    for slot, amount in net.items()
                }

    def __deepcopy__(self, memo: object) -> Self:
        """Nothing in it changes but where the next solve starts."""
        return self

    def _left_by(
        self, packages: Iterable[Package]
    ) -> tuple[dict[Flight, dict[Place, int]], dict[str, int]]:
        flights, rights = dict(self._ranks), {slot.id: slot.capacity for slot in self.rules.slots}
        for package in packages:
            for flight, slot in package.slots.items():
                del flights[package.bidder, flight]
                rights[slot] -= 1
        return flights, rights

    def net_value(self, packages: Iterable[Package]) -> int:
        return lottery.net_value(Assignment(*self._left_by(packages), self._near).total)

    def settle(self, packages: Iterable[Package]) -> int:
        """The `net_value`. Later solves start from this one, and `ceiling` takes its prices."""
        self._near = Assignment(*self._left_by(packages), self._near)
        return lottery.net_value(self._near.total)

    def ceiling(self) -> Ceiling:
        assert self._near is not None
        return Ceiling(self.rules, self._ranks, self._near.prices)

    def _lowest_prices(
        self, flights: Iterable[Flight], rights: Mapping[str, int], won: Mapping[Flight, str]
    ) -> dict[str, int]:
        """The least solution, net of reserves, of

            p(i) + s(k) + [t(i) if k's airline holds every right in i] >= b(i,k)

        with equality where k wins i, and s(k) = 0 where k wins nothing. Raising p + t in one slot
        lowers its winners' s, which can only force other slots up. So raise until all of it holds.
        The published pricing has no t, and drops the holder's inequalities.
        """
        held = Counter((slot, airline) for (airline, _), slot in won.items())
        holder = {slot: airline for (slot, airline), n in held.items() if n == rights[slot]}
        winners: dict[str, list[Flight]] = {slot: [] for slot in rights}
        for flight, slot in won.items():
            winners[slot].append(flight)
        price, with_markup = dict.fromkeys(rights, 0), dict.fromkeys(rights, 0)
        waiting = deque(flights)
        queued = set(waiting)
        while waiting:
            flight = waiting.popleft()
            queued.remove(flight)
            bids = self._net[flight]
            surplus = bids[won[flight]] - with_markup[won[flight]] if flight in won else 0
            for slot, bid in bids.items():
                if holder.get(slot) != flight[0]:
                    price[slot] = max(price[slot], bid - surplus)
                elif self.rules.pricing == "published":
                    continue
                if bid - surplus > with_markup[slot]:
                    with_markup[slot] = bid - surplus
                    waiting.extend(winner for winner in winners[slot] if winner not in queued)
                    queued.update(winners[slot])
        return price

    def check(self, standings: Standings, packages: Iterable[Package] = ()) -> None:
        rules = self.rules
        flights, rights = self._left_by(packages)
        won = {(a, f): slot for a, wins in standings.assignment.items() for f, slot in wins.items()}
        for (airline, flight), slot in won.items():
            if slot not in flights.get((airline, flight), ()):
                cause = f"flight {flight!r} of {airline!r} has no bid that could win {slot!r}"
                raise WrongError("prices", cause)
        for slot, sold in Counter(won.values()).items():
            expect(sold <= rights[slot], "prices", f"the assignment oversells {slot!r}")
        self._near = best = Assignment(flights, rights, self._near)
        total = sum(flights[flight][slot] for flight, slot in won.items())
        if total != best.total:
            cause = f"another assignment {lottery.why_better(best.total, total)}"
            raise WrongError("prices", cause)
        value = sum(self.tables[airline][flight][slot] for (airline, flight), slot in won.items())
        cause = (
            f"the winning entries total {rules.money(value)}, not {rules.money(standings.value)}"
        )
        expect(value == standings.value, "prices", cause)
        net_prices = self._lowest_prices(flights, rights, won)
        priced = [slot for slot in rules.slots if rights[slot.id] or not slot.capacity]
        expect(
            standings.prices.keys() == {slot.id for slot in priced},
            "prices",
            "the slots priced are not those that the packages leave",
        )
        for priced_slot in priced:
            slot = priced_slot.id
            lowest, stated = priced_slot.reserve + net_prices[slot], standings.prices[slot]
            if stated != lowest:
                amounts = f"{rules.money(lowest)}, not {rules.money(stated)}"
                raise WrongError("prices", f"the lowest price of {slot!r} is {amounts}")
