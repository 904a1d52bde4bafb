"""What is for sale and what is bid. Every amount is in the currency's smallest unit."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from schedule_auction.model import lottery
from schedule_auction.model.money import Currency

# Flight -> slot -> amount. Amounts are positive: a blank entry is left out.
Table = Mapping[str, Mapping[str, int]]
# Flight -> slot.
Landings = Mapping[str, str]
PackageKey = tuple[str, frozenset[tuple[str, str]]]


@dataclass(frozen=True)
class Slot:
    """A time window with `capacity` identical landing rights, each with a `reserve`.

    `open_to` makes it a set-aside. `window` ("13:00") places it in the day if its id does not.
    """

    id: str
    capacity: int = 1
    reserve: int = 0
    open_to: tuple[str, ...] | None = None
    window: str | None = None

    def admits(self, bidder: str) -> bool:
        return self.open_to is None or bidder in self.open_to


@dataclass(frozen=True)
class Package:
    """An all-or-nothing amount for named flights at named slots."""

    bidder: str
    slots: Landings
    amount: int = 0
    group: str | None = None
    id: str | None = None

    @cached_property
    def rights(self) -> Counter[str]:
        return Counter(self.slots.values())

    @cached_property
    def key(self) -> "PackageKey":
        """Equal for packages with the same landings."""
        return self.bidder, frozenset(self.slots.items())

    def same_landings(self, other: "Package") -> bool:
        """Whether these are one package, whatever their amounts and labels."""
        return self.bidder == other.bidder and self.slots == other.slots

    def excludes(self, other: "Package") -> bool:
        """Whether a shared flight or group keeps the two from winning together."""
        return self.bidder == other.bidder and (
            not self.slots.keys().isdisjoint(other.slots)
            or (self.group is not None and self.group == other.group)
        )

    def ticket(self, seed: str) -> int:
        return lottery.ticket(seed, self.bidder, self.slots.items())


@dataclass(frozen=True)
class Bundle:
    """A flat sealed bid. A slot named twice is two rights.

    A bidder wins at most one of its bundles, unless they carry `dummies`, as CATS bids do: those
    exclude each other only where they share a dummy good.
    """

    amount: int
    slots: tuple[str, ...]
    group: str | None = None
    id: str | None = None
    dummies: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Matrix:
    """A matrix bid (Day 2004, chapter 6).

    `rows[i][k]` is what slot `order[i]` adds when `k` earlier slots of `order` are won too.
    `None` forbids that. A bidder's matrices combine unless they share a `group`. Within a group,
    those of one `clause` still combine, and together exclude the rest (XOR of OR).
    """

    order: tuple[str, ...]
    rows: tuple[tuple[int | None, ...], ...]
    group: str | None = None
    id: str | None = None
    clause: str | None = None

    def excludes(self, other: "Matrix") -> bool:
        """Whether a group keeps this matrix from winning beside another one of its bidder's."""
        in_one_clause = self.clause is not None and self.clause == other.clause
        return self.group is not None and self.group == other.group and not in_one_clause

    @cached_property
    def most_slots(self) -> int:
        """The size of the largest set that no `None` forbids."""
        won = 0
        for row in self.rows:
            won += won < len(row) and row[won] is not None
        return won


@dataclass(frozen=True)
class Premium:
    """`amount` more when each matrix that `needs` names wins at least that many slots."""

    amount: int
    needs: Mapping[str, int]
    id: str | None = None


@dataclass(frozen=True)
class Bidder:
    """An airline and its bids. Bids of any kind that share a `group` exclude each other."""

    id: str
    table: Table = field(default_factory=dict)
    packages: tuple[Package, ...] = ()
    bundles: tuple[Bundle, ...] = ()
    matrices: tuple[Matrix, ...] = ()
    flight_cap: int | None = None
    premiums: tuple[Premium, ...] = ()


@dataclass(frozen=True)
class Book:
    """The slots of an auction and a set of bids on them."""

    slots: tuple[Slot, ...]
    bidders: tuple[Bidder, ...]
    standing: tuple[Package, ...] = ()
    increment: int = 1
    currency: Currency = Currency()
    seed: str = "0"
    # Counts all of a bidder's packages. In an auction's rules it counts only the new ones.
    package_limit: int | None = None
    name: str = ""

    @cached_property
    def slot(self) -> Mapping[str, Slot]:
        return {slot.id: slot for slot in self.slots}

    @cached_property
    def bidder(self) -> Mapping[str, Bidder]:
        return {bidder.id: bidder for bidder in self.bidders}

    @property
    def tables(self) -> Mapping[str, Table]:
        return {bidder.id: bidder.table for bidder in self.bidders}

    def reserve_of(self, rights: Iterable[str]) -> int:
        return sum(self.slot[slot].reserve for slot in rights)

    def in_slot_order(self, rights: Iterable[str]) -> tuple[str, ...]:
        count = Counter(rights)
        return tuple(slot.id for slot in self.slots for _ in range(count[slot.id]))


def without_blanks(table: Table) -> dict[str, dict[str, int]]:
    """A bid of zero is a blank entry."""
    return {
        flight: {slot: amount for slot, amount in column.items() if amount}
        for flight, column in table.items()
    }


def highest_entries(first: Table, second: Table) -> Table:
    """Every flight of either table, with the higher of each entry."""
    merged = {flight: dict(bids) for flight, bids in first.items()}
    for flight, bids in second.items():
        column = merged.setdefault(flight, {})
        column.update({slot: max(amount, column.get(slot, 0)) for slot, amount in bids.items()})
    return merged
