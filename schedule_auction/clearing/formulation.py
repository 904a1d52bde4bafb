"""The winner problem (P3 in Day 2004, §4.4) as a 0/1 program.

The columns are each bidder's choices in turn, and then two kinds of helper that carry no value:

- A bidder that can win several choices at once has a *switch*, which they all need. A discount is
  charged to the switch, or to each choice of a bidder that has none.
- A bidder with many bundles at one amount has *tiers*: does it win this much or more? Branching on
  one such bundle would only shift the bid to its twin. A matrix has tiers too: does it win this
  many slots or more?
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np

from schedule_auction.clearing.choices import Block, Choice, Entry
from schedule_auction.model.book import Book, Bundle
from schedule_auction.solvers.integer.program import NO_SWITCH, Kind, Objective, Program, Row, Rows

# Branching on a whole bidder is guessed to matter this many times more than on its largest bid.
_SWITCH_PRIORITY = 4
_TWINS_FOR_TIERS = 6
_MOST_TIERS = 20

_Columns = tuple[int, ...]


class Formulation:
    """`values` are net of reserves. `capacity` lists the slots with a row, which come first."""

    def __init__(self, book: Book, bids: Mapping[str, Sequence[Block]]) -> None:
        self.choices: list[Choice] = []
        self.columns: dict[str, slice] = {}
        self._own_rows: list[Row] = []
        # The columns that each tier adds up, and its branching priority.
        self._tiers: dict[_Columns, int] = {}
        several = [bidder for bidder, own in bids.items() if self._add(bidder, own)]
        self.switches = {bidder: len(self.choices) + n for n, bidder in enumerate(several)}
        self.helpers = len(several) + len(self._tiers)
        self.capacity, slot_rows = _slot_rows(book, self.choices)
        values = [choice.amount - book.reserve_of(choice.rights) for choice in self.choices]
        self.values: Objective = np.array(values + [0] * self.helpers, object)
        switch = [self.switches.get(choice.bidder, NO_SWITCH) for choice in self.choices]
        self.program = Program(
            Rows.of(slot_rows + self._own_rows) + Rows.of(self._tier_rows(), Kind.AUXILIARY),
            np.array(self._priorities(), float),
            np.array(switch + [NO_SWITCH] * self.helpers),
        )

    def _add(self, bidder: str, blocks: Sequence[Block]) -> bool:
        """Add a bidder's columns and rows. True if it can win several choices at once."""
        first = len(self.choices)
        for block in blocks:
            at = len(self.choices)
            self._own_rows += [
                ({at + k: a for k, a in row.items()}, top) for row, top in block.rows
            ]
            self.choices += block.choices
            for rank, tier in enumerate(block.tiers, start=1):
                self._tiers[tuple(at + k for k in tier)] = rank
        self.columns[bidder] = slice(first, len(self.choices))
        exclusive = _exclusive_sets(self.choices, first)
        widest = max(exclusive, key=len)
        several = len(widest) < len(self.choices) - first
        if not several:
            # One set covers the others, and a lone choice needs none.
            exclusive = [widest] if len(widest) > 1 else []
        self._own_rows += [(dict.fromkeys(columns, 1), 1) for columns in exclusive]
        for twins in _tiers(self.choices, widest):
            self._tiers[twins] = max(1, len(self.choices[twins[0]].rights))
        return several

    def _tier_rows(self) -> Iterator[Row]:
        first = len(self.choices) + len(self.switches)
        for tier, columns in enumerate(self._tiers, start=first):
            yield dict.fromkeys(columns, 1) | {tier: -1}, 0
            yield dict.fromkeys(columns, -1) | {tier: 1}, 0

    def _priorities(self) -> list[int]:
        # Table entries are a flow problem, so they come out whole once the other bids have.
        priority = [
            0 if isinstance(c.source, Entry) else max(1, len(c.rights)) for c in self.choices
        ]
        priority += [_SWITCH_PRIORITY * max(1, *priority)] * len(self.switches)
        priority += self._tiers.values()
        for columns in self._tiers:
            for column in columns:
                priority[column] = 0
        return priority


def _exclusive_sets(choices: Sequence[Choice], first: int) -> list[_Columns]:
    """Sets of the columns from `first` on, of which at most one is taken. Each column is in one."""
    sharing: dict[Hashable, list[int]] = defaultdict(list)
    for column in range(first, len(choices)):
        for key in choices[column].excludes or (column,):
            sharing[key].append(column)
    return sorted(set(map(tuple, sharing.values())))


def _tiers(choices: Sequence[Choice], exclusive: _Columns) -> list[_Columns]:
    if len(exclusive) < _TWINS_FOR_TIERS:
        return []
    amounts = {k: choices[k].amount for k in exclusive if isinstance(choices[k].source, Bundle)}
    commonest = Counter(amounts.values()).most_common(_MOST_TIERS)
    if not commonest or commonest[0][1] < _TWINS_FOR_TIERS:
        return []
    floors = sorted((amount for amount, _ in commonest), reverse=True)
    return [tuple(k for k, amount in amounts.items() if amount >= floor) for floor in floors]


def _slot_rows(book: Book, choices: Sequence[Choice]) -> tuple[dict[str, int], list[Row]]:
    """The capacity and the row of each slot that these choices could oversell."""
    takers: dict[str, dict[int, int]] = defaultdict(dict)
    for column, choice in enumerate(choices):
        for slot in choice.rights:
            takers[slot][column] = takers[slot].get(column, 0) + 1
    capacity = {
        slot: book.slot[slot].capacity
        for slot in sorted(takers)
        if sum(takers[slot].values()) > book.slot[slot].capacity
    }
    return capacity, [(takers[slot], rights) for slot, rights in capacity.items()]
