"""The one rule that marks an amount as a likely slip of the hand. It never refuses a bid."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from statistics import median_low

from schedule_auction.model.book import Package, Table

# Under ten, so that one zero too many is caught on an ordinary amount.
TIMES_THE_USUAL = 6


@dataclass(frozen=True)
class UnusualEntry:
    flight: str
    slot: str
    amount: int
    usual: int


@dataclass(frozen=True)
class UnusualPackage:
    """`position` is its place among the packages that were checked, from 0."""

    position: int
    package: Package
    usual: int


def _usual_for_a_right(prices: Mapping[str, int], *tables: Table) -> int:
    """The highest price, or the airline's middle bid for a flight. It knows both."""
    columns = [bids.values() for table in tables for bids in table.values() if bids]
    # A lone flight's best entry cannot be measured against itself.
    amounts = [max(bids) for bids in columns] if len(columns) > 1 else [*chain(*columns)]
    return max([*prices.values(), median_low(amounts) if len(amounts) > 1 else 0])


def unusual_entries(
    table: Table, before: Table, prices: Mapping[str, int]
) -> tuple[UnusualEntry, ...]:
    """Among entries that rise. `before` counts too, so a whole table in the wrong unit shows."""
    usual = _usual_for_a_right(prices, table, before)
    return tuple(
        UnusualEntry(flight, slot, amount, usual)
        for flight, bids in table.items()
        for slot, amount in bids.items()
        if amount > TIMES_THE_USUAL * usual > 0 and amount > before.get(flight, {}).get(slot, 0)
    )


def unusual_packages(
    packages: Iterable[Package], table: Table, prices: Mapping[str, int]
) -> tuple[UnusualPackage, ...]:
    """Each landing of a package usually goes for its entry, or for the usual if that is more."""
    for_a_right = _usual_for_a_right(prices, table)
    found = []
    for position, package in enumerate(packages):
        entries = (table.get(flight, {}).get(slot, 0) for flight, slot in package.slots.items())
        usual = sum(max(entry, for_a_right) for entry in entries)
        if package.amount > TIMES_THE_USUAL * usual > 0:
            found.append(UnusualPackage(position, package, usual))
    return tuple(found)
