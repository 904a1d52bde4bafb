"""The constraints of a 0/1 program, in whole numbers."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
# Python integers of any size, one for each column.
Objective = NDArray[np.object_]
# For each column 0, 1 or `FREE`.
Fixings = NDArray[np.int8]
# Column -> coefficient, and the most that their sum may be.
Row = tuple[Mapping[int, int], int]

FREE = -1
NO_SWITCH = -1


class Kind(IntEnum):
    """Cuts derive from `MODEL` rows and from each other. Only a `CUT` may be dropped."""

    MODEL = 0
    CUT = 1
    AUXILIARY = 2


@dataclass(frozen=True, eq=False)
class Rows:
    """The constraints `A x <= limit`, as the cells of A in row order. No row is empty."""

    row: Ints
    column: Ints
    coefficient: Ints
    limit: Ints
    kind: Ints

    @classmethod
    def of(cls, rows: Iterable[Row], kind: Kind = Kind.MODEL) -> "Rows":
        kept = [(cells, limit) for cells, limit in rows if cells]
        return cls(
            np.repeat(np.arange(len(kept)), [len(cells) for cells, _ in kept]),
            np.fromiter(chain.from_iterable(cells for cells, _ in kept), np.int64),
            np.fromiter(chain.from_iterable(cells.values() for cells, _ in kept), np.int64),
            np.array([limit for _, limit in kept], np.int64),
            np.full(len(kept), kind),
        )

    def __len__(self) -> int:
        return len(self.limit)

    def __iter__(self) -> Iterator[Row]:
        for row, limit in enumerate(self.limit.tolist()):
            columns, coefficients = self.column[self.cells(row)], self.coefficient[self.cells(row)]
            yield dict(zip(columns.tolist(), coefficients.tolist(), strict=True)), limit

    def __add__(self, more: "Rows") -> "Rows":
        return Rows(
            np.concatenate([self.row, more.row + len(self)]),
            np.concatenate([self.column, more.column]),
            np.concatenate([self.coefficient, more.coefficient]),
            np.concatenate([self.limit, more.limit]),
            np.concatenate([self.kind, more.kind]),
        )

    @cached_property
    def starts(self) -> Ints:
        """Where each row's cells begin, and last where they all end."""
        return np.searchsorted(self.row, np.arange(len(self) + 1))

    @cached_property
    def mass(self) -> int:
        """No sum over these rows can exceed this many times its largest multiplier."""
        return int(np.abs(self.coefficient).sum() + np.abs(self.limit).sum())

    def cells(self, row: int) -> slice:
        return slice(self.starts[row], self.starts[row + 1])

    def totals(self, per_cell: NDArray[Any]) -> NDArray[Any]:
        return np.add.reduceat(per_cell, self.starts[:-1])

    def slack(self, point: NDArray[Any]) -> NDArray[Any]:
        room: NDArray[Any] = self.limit - self.totals(self.coefficient * point[self.column])
        return room

    def charges(self, multipliers: NDArray[Any], size: int) -> NDArray[Any]:
        """What each of `size` columns pays at these row prices, in their own type."""
        total = np.zeros(size, multipliers.dtype)
        np.add.at(total, self.column, self.coefficient * multipliers[self.row])
        return total

    def only(self, rows: Flags, cells: Flags | bool = True) -> "Rows":
        """Some of the rows, with some of their cells. Each must keep at least one."""
        kept = rows[self.row] & cells
        number = np.cumsum(rows) - 1
        return Rows(
            number[self.row[kept]],
            self.column[kept],
            self.coefficient[kept],
            self.limit[rows],
            self.kind[rows],
        )

    def broken_by(self, fixed: Fixings) -> bool:
        """Whether some row fails however the free columns are set."""
        state = fixed[self.column]
        counted = (state == 1) | ((state == FREE) & (self.coefficient < 0))
        return bool((self.totals(self.coefficient * counted) > self.limit).any())

    def left_by(self, fixed: Fixings) -> "Rows":
        """The rows that can still bind, over the free columns renumbered. None may be broken."""
        free = fixed == FREE
        cells = free[self.column]
        room = self.slack(fixed == 1)
        most = self.totals(np.maximum(self.coefficient, 0) * cells)
        left = replace(self, limit=room).only(most > room, cells)
        return replace(left, column=(np.cumsum(free) - 1)[left.column])


@dataclass(frozen=True, eq=False)
class Program:
    """Rows over 0/1 columns, with what is known of their structure.

    `priority` guesses how far branching on a column moves the bound. It is zero for columns that
    turn whole once the others have. `switch` names for each column another one without which it
    cannot be taken. `plain` holds the rows as they stand when every switch is on.
    """

    plain: Rows
    priority: Floats
    switch: Ints

    @property
    def size(self) -> int:
        return len(self.priority)

    @cached_property
    def switches(self) -> Ints:
        return np.unique(self.switch[self.switch != NO_SWITCH])

    @cached_property
    def rows(self) -> Rows:
        return self.switched(self.plain)

    def switched(self, plain: Rows) -> Rows:
        """Where a row's columns share a switch, its limit holds only in step with that switch."""
        switches, starts = self.switch[plain.column], plain.starts[:-1]
        first = np.minimum.reduceat(switches, starts)
        shared = (first == np.maximum.reduceat(switches, starts)) & (first != NO_SWITCH)
        rows = np.flatnonzero(shared & (plain.limit > 0))
        limit = plain.limit.copy()
        limit[rows] = 0
        return Rows(
            np.insert(plain.row, starts[rows], rows),
            np.insert(plain.column, starts[rows], first[rows]),
            np.insert(plain.coefficient, starts[rows], -plain.limit[rows]),
            limit,
            plain.kind,
        )

    def unswitched(self, rows: Rows) -> Rows:
        """The inverse of `switched`, less the auxiliary rows."""
        is_switch = np.zeros(self.size, bool)
        is_switch[self.switches] = True
        opened = replace(rows, limit=rows.slack(is_switch))
        return opened.only(rows.kind != Kind.AUXILIARY, ~is_switch[rows.column])

    @cached_property
    def conflicts(self) -> "Conflicts":
        return Conflicts(self.plain, self.size)


class Conflicts(dict[int, int]):
    """Column -> the other columns that can never be taken with it, as bits. Filled on demand."""

    def __init__(self, rows: Rows, size: int) -> None:
        single = (rows.limit == 1) & (rows.totals(rows.coefficient < 1) == 0)
        self._rows = rows.only(single & (rows.kind != Kind.AUXILIARY))
        self._size = size
        order = np.argsort(self._rows.column, kind="stable")
        self._row_of = self._rows.row[order]
        self._first = np.searchsorted(self._rows.column[order], np.arange(size + 1)).tolist()
        self._members: dict[int, int] = {}

    def __missing__(self, column: int) -> int:
        found = 0
        for row in self._row_of[self._first[column] : self._first[column + 1]].tolist():
            if row not in self._members:
                self._members[row] = as_bits(self._rows.column[self._rows.cells(row)], self._size)
            found |= self._members[row]
        self[column] = found = found & ~(1 << column)
        return found


def as_bits(columns: Ints, size: int) -> int:
    flags = np.zeros(size, bool)
    flags[columns] = True
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def from_bits(bits: int) -> Ints:
    data = np.frombuffer(bits.to_bytes(bits.bit_length() // 8 + 1, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(data, bitorder="little").view(bool))
