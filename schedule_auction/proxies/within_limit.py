"""How a proxy bids less, so that all it could bid stays within its airline's bidding limit."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from schedule_auction.auction.state import State
from schedule_auction.model.book import Package, Table, highest_entries
from schedule_auction.model.exposure import exposure

Values = TypeVar("Values")
_STEPS = 1 << 14


def _greatest(
    scaled: Callable[[int], Values], exposure_of: Callable[[Values], int], most: int
) -> Values:
    """The values at the greatest share, in steps from none to all, that keeps within `most`."""
    if exposure_of(scaled(_STEPS)) <= most:
        return scaled(_STEPS)
    too_much = bisect_left(range(_STEPS), True, key=lambda step: exposure_of(scaled(step)) > most)
    return scaled(max(0, too_much - 1))


def affordable_maxima(state: State, airline: str, maxima: Table) -> Table:
    """Every maximum shrinks by the same share, so that the airline's preferences stay."""
    most, table = state.most_exposure(airline), state.table_of(airline)
    if most is None:
        return maxima

    def scaled(step: int) -> Table:
        return {f: {s: v * step // _STEPS for s, v in bids.items()} for f, bids in maxima.items()}

    return _greatest(scaled, lambda values: exposure(highest_entries(table, values)), most)


def affordable_packages(state: State, airline: str, values: Sequence[Package]) -> list[Package]:
    """Only what a package adds to its entries shrinks, since those count already."""
    table, standing = state.tables[airline], state.standing_of(airline)
    entries = [sum(table[flight][slot] for flight, slot in p.slots.items()) for p in values]

    def scaled(step: int) -> list[Package]:
        return [
            replace(p, amount=min(p.amount, base + (p.amount - base) * step // _STEPS))
            for p, base in zip(values, entries, strict=True)
        ]

    most = state.most_exposure(airline)
    if most is None:
        return list(values)
    return _greatest(scaled, lambda packages: exposure(table, (*standing, *packages)), most)
