"""What a bidding limit bounds."""

import math
from collections.abc import Iterable
from fractions import Fraction

from schedule_auction.audit.shapes import Package, Table


def exposure(table: Table, packages: Iterable[Package]) -> int:
    """For each flight, the largest of its entries and its shares of packages; the sum rounded up.

    A package is shared out in proportion to its entries.
    """
    claims = {
        flight: [Fraction(max(column.values(), default=0))] for flight, column in table.items()
    }
    for package in packages:
        in_table = sum(table[flight][slot] for flight, slot in package.slots.items())
        for flight, slot in package.slots.items():
            claims[flight].append(package.amount * Fraction(table[flight][slot], in_table))
    return math.ceil(sum(map(max, claims.values())))
