"""Matrix bids as columns of the winner problem: one for each entry (MBA-IP; Day 2004, §6.2).

A set of slots is a path through the matrix that takes one entry from each of the first few
columns, and moves down at each step.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise

from schedule_auction.clearing.choices import Block, Choice, group_keys
from schedule_auction.model import lottery
from schedule_auction.model.book import Bidder, Book, Matrix

# For each column of a matrix: row -> entry, from the top.
Columns = list[dict[int, int]]
_Limit = tuple[Mapping[int, int], int]


def matrix_blocks(book: Book, bidder: Bidder) -> Iterator[Block]:
    """A block for each of the bidder's matrices that could win anything."""
    draws = [
        (lottery.draw(book.seed, bidder.id, matrix.order, matrix.rows, matrix.group), matrix)
        for matrix in bidder.matrices
    ]
    copies: Counter[int] = Counter()
    for draw, matrix in sorted(draws, key=lambda pair: pair[0]):
        copies[draw] += 1
        if columns := live_entries(book, matrix):
            yield _block(book.seed, bidder.id, matrix, columns, f"{draw:x}-{copies[draw]}")


def live_entries(book: Book, matrix: Matrix) -> Columns:
    """The entries that a winning path can take.

    No winning path ends on an entry of zero or less. None has a tail that falls short of its
    reserves either, since stopping before that tail is allowed, and is better for every coalition.
    """
    slots = [book.slot[slot] for slot in matrix.order]
    columns: Columns = [{} for _ in slots]
    # By column: the best net value of a tail that starts there, below the row in hand.
    tails = [-math.inf] * (len(slots) + 1)
    for row in reversed(range(len(slots))):
        for column, entry in enumerate(matrix.rows[row] if slots[row].capacity else ()):
            if entry is None:
                continue
            rest = max(tails[column + 1], 0 if entry > 0 else -math.inf)
            if (tail := entry - slots[row].reserve + rest) >= 0:
                columns[column][row] = entry
                tails[column] = max(tails[column], tail)

    reached: Columns = []
    for entries in columns:
        top = min(reached[-1]) if reached else -1
        if not (below := {row: entries[row] for row in sorted(entries) if row > top}):
            break
        reached.append(below)
    return reached


def _block(seed: str, bidder: str, matrix: Matrix, columns: Columns, name: str) -> Block:
    choices: list[Choice] = []
    positions: Columns = []
    for column, entries in enumerate(columns):
        # Any path takes the first column, so a group need exclude nothing else.
        keys = (("matrix", name, column), *group_keys(None if column else matrix.group))
        positions.append({row: len(choices) + count for count, row in enumerate(entries)})
        for row, entry in entries.items():
            ticket = lottery.draw(seed, name, row, column)
            choices.append(Choice(bidder, entry, (matrix.order[row],), keys, ticket))

    limits: list[_Limit] = []
    for entries, (left, right) in zip(columns, pairwise(positions), strict=False):
        limits += _order_limits(left, right)
        if worthless := [left[row] for row, entry in entries.items() if entry <= 0]:
            limits.append(_no_more_often(worthless, than=list(right.values())))
    return Block(tuple(choices), tuple(limits), tuple(tuple(at.values()) for at in positions))


def _order_limits(left: Mapping[int, int], right: Mapping[int, int]) -> Iterator[_Limit]:
    """A column is used down to some row only if the one before it is used above that row.

    These are the dissertation's constraints (6.3), less those that the next one implies.
    """
    last_row = {sum(above < row for above in left): row for row in right}
    for count, last in last_row.items():
        taken = [position for row, position in right.items() if row <= last]
        yield _no_more_often(taken, than=list(left.values())[:count])


def _no_more_often(positions: list[int], than: list[int]) -> _Limit:
    return dict.fromkeys(positions, 1) | dict.fromkeys(than, -1), 0
