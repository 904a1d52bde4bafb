"""Matrix bids as columns of the winner problem: one for each entry (MBA-IP; Day 2004, §6.2).

A set of slots is a path through the matrix that takes one entry from each of the first few
columns, and moves down at each step. A clause and a premium (§6.3.5) are one more column each,
which the entries fix both ways. So neither can win alone, and neither has a lottery weight.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import zip_longest

from schedule_auction.clearing.choices import Block, Choice, Clause, group_keys
from schedule_auction.model import lottery
from schedule_auction.model.book import Bidder, Book, Matrix, Premium
from schedule_auction.model.linking import linked_groups

# For each column of a matrix: row -> entry, from the top.
Columns = list[dict[int, int]]
_Limit = tuple[Mapping[int, int], int]
_NO_TICKET = 0


def matrix_blocks(book: Book, bidder: Bidder) -> Iterator[Block]:
    """A block for each matrix that could win anything, or for all that clauses or premiums link."""
    premiums = sorted(
        (premium for premium in bidder.premiums if premium.amount),
        key=lambda premium: (sorted(premium.needs.items()), premium.amount, premium.id or ""),
    )
    # By matrix: the premiums that name it, and what they add at each of its columns.
    naming: dict[str | None, list[int]] = defaultdict(list)
    bonuses: dict[str | None, Counter[int]] = defaultdict(Counter)
    for number, premium in enumerate(premiums):
        for name, count in premium.needs.items():
            naming[name].append(number)
            bonuses[name][count - 1] += premium.amount

    live = [
        (name, matrix, columns)
        for name, matrix in _drawn(book.seed, bidder)
        if (columns := live_entries(book, matrix, bonuses[matrix.id]))
    ]
    links: list[list[Hashable]] = [
        [*naming[matrix.id], *([] if matrix.clause is None else [(matrix.group, matrix.clause)])]
        for _, matrix, _ in live
    ]
    for linked in linked_groups(links):
        builder, members = _BlockBuilder(book.seed, bidder.id), [live[k] for k in linked]
        for member in members:
            builder.add_matrix(*member)
        for number in sorted({n for _, matrix, _ in members for n in naming[matrix.id]}):
            builder.add_premium(premiums[number])
        yield builder.block()


def _drawn(seed: str, bidder: Bidder) -> Iterator[tuple[str, Matrix]]:
    """Each matrix with its name in the lottery, in an order that the file's has no part in."""
    draws = [
        (lottery.draw(seed, bidder.id, matrix.order, matrix.rows, matrix.group), matrix)
        for matrix in bidder.matrices
    ]
    draws.sort(key=lambda pair: (pair[0], pair[1].clause or "", pair[1].id or ""))
    copies: Counter[int] = Counter()
    for draw, matrix in draws:
        copies[draw] += 1
        yield f"{draw:x}-{copies[draw]}", matrix


def live_entries(book: Book, matrix: Matrix, bonuses: Counter[int]) -> Columns:
    """The entries that a winning path can take.

    No winning path ends on an entry of zero or less. None has a tail that falls short of its
    reserves either, since stopping before that tail is allowed, and is better for every coalition.
    Both count in `bonuses`, the most that premiums could add for reaching each column.
    """
    slots = [book.slot[slot] for slot in matrix.order]
    columns: Columns = [{} for _ in slots]
    # By column: the best net value of a tail that starts there, below the row in hand.
    tails = [-math.inf] * (len(slots) + 1)
    for row in reversed(range(len(slots))):
        for column, entry in enumerate(matrix.rows[row] if slots[row].capacity else ()):
            if entry is None:
                continue
            rest = max(tails[column + 1], 0 if entry > 0 or bonuses[column] else -math.inf)
            if (tail := entry + bonuses[column] - slots[row].reserve + rest) >= 0:
                columns[column][row] = entry
                tails[column] = max(tails[column], tail)

    reached: Columns = []
    for entries in columns:
        top = min(reached[-1]) if reached else -1
        if not (below := {row: entries[row] for row in sorted(entries) if row > top}):
            break
        reached.append(below)
    return reached


class _BlockBuilder:
    """Gathers the matrices of one block, and then its premiums."""

    def __init__(self, seed: str, bidder: str) -> None:
        self._seed, self._bidder = seed, bidder
        self._choices: list[Choice] = []
        # Each matrix's entries, and their positions among the choices.
        self._matrices: list[tuple[Columns, Columns]] = []
        self._positions: dict[str | None, Columns] = {}
        # (Group, clause) -> the first column of each of its matrices.
        self._clauses: dict[tuple[str | None, str], list[list[int]]] = defaultdict(list)
        # Position of an entry -> the premiums that need just its column.
        self._earning: dict[int, list[int]] = defaultdict(list)
        self._links: list[_Limit] = []

    def _add(self, choice: Choice) -> int:
        self._choices.append(choice)
        return len(self._choices) - 1

    def _add_link(self, amount: int, group: str | None, source: Premium | Clause) -> int:
        choice = Choice(self._bidder, amount, (), group_keys(group), _NO_TICKET, source)
        return self._add(choice)

    def add_matrix(self, name: str, matrix: Matrix, columns: Columns) -> None:
        positions: Columns = []
        for column, entries in enumerate(columns):
            # Any path takes the first column, so a group need exclude nothing else. In a clause,
            # the clause's own choice does that.
            group = matrix.group if column == 0 and matrix.clause is None else None
            keys = (("matrix", name, column), *group_keys(group))
            positions.append({})
            for row, entry in entries.items():
                ticket = lottery.draw(self._seed, name, row, column)
                choice = Choice(self._bidder, entry, (matrix.order[row],), keys, ticket)
                positions[column][row] = self._add(choice)
        self._matrices.append((columns, positions))
        self._positions[matrix.id] = positions
        if matrix.clause is not None:
            self._clauses[matrix.group, matrix.clause].append(list(positions[0].values()))

    def add_premium(self, premium: Premium) -> None:
        """It is taken exactly when all its columns are, so a bid is whole even within a gap."""
        if any(len(self._positions.get(name, ())) < n for name, n in premium.needs.items()):
            return
        earned = self._add_link(premium.amount, None, premium)
        needed = [
            list(self._positions[name][count - 1].values())
            for name, count in sorted(premium.needs.items())
        ]
        self._links += [_no_more_often([earned], than=column) for column in needed]
        entries = [position for column in needed for position in column]
        self._links.append((dict.fromkeys(entries, 1) | {earned: -1}, len(needed) - 1))
        for position in entries:
            self._earning[position].append(earned)

    def _add_clause(self, group: str | None, name: str, firsts: Sequence[list[int]]) -> None:
        used = self._add_link(0, group, Clause(name))
        self._links += [_no_more_often(first, than=[used]) for first in firsts]
        self._links.append(_no_more_often([used], than=[k for first in firsts for k in first]))

    def _path_limits(self, columns: Columns, positions: Columns) -> Iterator[_Limit]:
        for entries, left, right in zip(columns, positions, [*positions[1:], {}], strict=True):
            yield from _order_limits(left, right)
            if worthless := [left[row] for row, entry in entries.items() if entry <= 0]:
                yield _no_more_often(worthless, [*right.values(), *self._earning[worthless[0]]])

    def block(self) -> Block:
        for (group, name), firsts in self._clauses.items():
            self._add_clause(group, name, firsts)
        limits = [limit for matrix in self._matrices for limit in self._path_limits(*matrix)]
        by_column = zip_longest(*(positions for _, positions in self._matrices))
        tiers = [tuple(at.values()) for column in by_column for at in column if at]
        return Block(tuple(self._choices), (*limits, *self._links), tuple(tiers))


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
