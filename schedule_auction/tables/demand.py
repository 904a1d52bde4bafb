"""The pressure on each slot."""

from collections import Counter
from collections.abc import Mapping

from schedule_auction.model.book import Table


def demand(tables: Mapping[str, Table], prices: Mapping[str, int]) -> dict[str, int]:
    """For each priced slot, the number of flights whose entry is its price or more."""
    flights = Counter(
        slot
        for table in tables.values()
        for bids in table.values()
        for slot, amount in bids.items()
        if slot in prices and amount >= prices[slot]
    )
    return {slot: flights[slot] for slot in prices}
