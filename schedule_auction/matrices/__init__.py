"""Writing matrix bids (Day 2004, chapters 6 and 7)."""

from schedule_auction.matrices.generator import random_book
from schedule_auction.matrices.logic import either, named, premium
from schedule_auction.matrices.preferences import (
    add_on,
    additive,
    amount_for,
    at_most,
    by_count,
    contingent,
    flat,
    nested,
    one_of,
    safe,
    with_costs,
)

__all__ = [
    "add_on",
    "additive",
    "amount_for",
    "at_most",
    "by_count",
    "contingent",
    "either",
    "flat",
    "named",
    "nested",
    "one_of",
    "premium",
    "random_book",
    "safe",
    "with_costs",
]
