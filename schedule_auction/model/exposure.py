"""What a bidding limit bounds."""

import math
from collections.abc import Iterable
from fractions import Fraction

from schedule_auction.model.book import Package, Table


def exposure(table: Table, packages: Iterable[Package] = ()) -> int:
    """The sum over flights of the largest entry or share of a package, rounded up.

    A package is shared among its flights in proportion to their entries, which must be in
    `table`. The result is at least what could win together, and needs no search.
    """
    most: dict[str, int | Fraction] = {
        f: max(bids.values(), default=0) for f, bids in table.items()
    }
    for package in packages:
        entries = {flight: table[flight][slot] for flight, slot in package.slots.items()}
        total = sum(entries.values())
        for flight, entry in entries.items():
            if package.amount * entry > most[flight] * total:
                most[flight] = Fraction(package.amount * entry, total)
    return math.ceil(sum(most.values()))
