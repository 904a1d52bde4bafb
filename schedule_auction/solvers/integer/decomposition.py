"""Dantzig-Wolfe decomposition, for a program whose blocks are each hard and meet in few rows.

One tree over all the blocks grows as the product of their own trees. At prices for the shared rows
each block can be solved by itself, which gives a far lower (Lagrangian) bound. A solution near that
bound is near the best in every block, and few packings are. They are listed, and the program is
restated over them.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from schedule_auction.solvers.integer.packing import Packings
from schedule_auction.solvers.integer.program import (
    FREE,
    Fixings,
    Flags,
    Floats,
    Ints,
    Kind,
    Program,
    Row,
    Rows,
)
from schedule_auction.solvers.integer.relaxation import Proof, Relaxation

_MOST_ROUNDS = 40
# Column generation ends once it can lower the bound by no more than this share of the gap.
_LEAST_GAIN = 0.03
# The next prices are this much the best so far, and the rest the master program's.
_SMOOTHING = 0.5


class _Block(NamedTuple):
    switch: int
    columns: Ints
    packings: Packings


class Restated(NamedTuple):
    """The program's columns, and after them one for each listed packing."""

    rows: Rows
    fixed: Fixings


class Decomposition:
    """Of the node `fixed`. Bounds are in the objective's units, and proofs in those of `lp`."""

    def __init__(
        self,
        program: Program,
        lp: Relaxation,
        fixed: Fixings,
        stopped: Callable[[], bool],
        compiled: bool,
    ) -> None:
        off = np.isin(program.switch, program.switches[fixed[program.switches] == 0])
        self._fixed = fixed = np.where(off, np.int8(0), fixed)
        self._lp, self._stopped, self._compiled = lp, stopped, compiled
        self._rows = rows = lp.rows.only(lp.rows.kind != Kind.CUT)
        self._own, self._blocks = np.zeros(len(rows), bool), []
        plain, branched = program.plain, (program.priority > 0) & (fixed == FREE)
        packs = (plain.totals(plain.coefficient < 0) == 0) & (plain.kind == Kind.MODEL)
        for switch in program.switches[fixed[program.switches] != 0].tolist():
            inside = program.switch == switch
            own = packs & (plain.totals(~inside[plain.column]) == 0)
            columns = np.flatnonzero(inside & branched)
            left = plain.only(own).left_by(np.where(inside & branched, FREE, 0))
            if len(left):
                self._own[: len(plain)] |= own
                packings = Packings(left, program.priority[columns], stopped, compiled)
                self._blocks.append(_Block(switch, columns, packings))
        self._unbranched = self._own[rows.row] & (program.priority[rows.column] == 0)
        self.relaxations = 0

    def solve(self, prices: Ints, wanted: int) -> tuple[Proof, Floats | None]:
        """Column generation from the `prices` of `lp`: its best bound, and a fractional optimum."""
        best = self._prove(prices[self._lp.rows.kind != Kind.CUT])
        point, size = None, len(self._fixed)
        for _ in range(_MOST_ROUNDS):
            if best.bound < wanted:
                break
            known = [block.packings.known for block in self._blocks]
            rows, fixed = self._restate(known, self._fixed)
            cost = np.pad(self._lp.cost, (0, len(fixed) - size)).astype(object)
            master = Relaxation(rows, cost, self._stopped, self._compiled)
            self.relaxations += 1
            proof, point = master.solve(fixed, -(2**62))
            if proof is None or point is None:
                break
            if best.total - proof.bound <= _LEAST_GAIN * (best.total - self._lp.scaled(wanted)):
                break
            proposed = master.unscaled(proof.prices[: len(self._rows)].astype(object)).astype(float)
            best = min(
                best,
                self._prove(_SMOOTHING * best.prices + (1 - _SMOOTHING) * proposed),
                key=lambda proof: proof.total,
            )
        return best, None if point is None else point[:size]

    def _prove(self, proposed: Floats | Ints) -> Proof:
        """The Lagrangian bound. A block's best packing counts in its switch's reduced value."""
        rows, cost, fixed = self._rows, self._lp.cost, self._fixed
        # The ceiling keeps every sum below inside 64 bits.
        ceiling = 4 * int(np.abs(cost).max())
        prices = np.where(self._own, 0, np.clip(proposed, 0, ceiling)).astype(np.int64)
        # A block's own rows cost just what its columns outside the packings would pay for them.
        spare = np.minimum(cost - rows.charges(prices, len(cost)), ceiling) * (fixed != 0)
        np.maximum.at(prices, rows.row[self._unbranched], spare[rows.column[self._unbranched]])
        reduced = cost - rows.charges(prices, len(cost))
        counted = np.where(fixed == FREE, 1, fixed)
        for switch, columns, packings in self._blocks:
            reduced[switch] += packings.best(reduced[columns])
            counted[columns] = 0
        use = np.where(fixed == FREE, np.maximum(reduced, 0), reduced) * counted
        total = int(prices @ rows.limit) + int(use.sum())
        return Proof(prices, reduced, total, self._lp.unscaled(total), fixed)

    def restated(self, proof: Proof, floor: int) -> Restated:
        """A program that has every solution worth `floor` or more."""
        room = proof.total - self._lp.scaled(floor)
        fixed, listed = proof.settled(room), []
        for _, columns, packings in self._blocks:
            values = proof.reduced[columns]
            fixed[columns] = np.where(values < -room, 0, FREE)
            listed.append(packings.covering(values, packings.best(values) - room))
        return self._restate(listed, fixed)

    def _restate(self, listed: Sequence[Sequence[Flags] | None], fixed: Fixings) -> Restated:
        """A block takes at most one of its `listed` packings, and only columns of that one."""
        fixed, size = fixed.copy(), len(fixed)
        links: list[Row] = []
        for block, packings in zip(self._blocks, listed, strict=True):
            if packings is not None:
                holds = np.array(packings, bool).reshape(len(packings), len(block.columns))
                fixed[block.columns[~holds.any(axis=0)]] = 0
                links += _links(block, holds, size)
                size += len(packings)
        rows = self._rows + Rows.of(links, Kind.AUXILIARY)
        return Restated(rows, np.pad(fixed, (0, size - len(fixed)), constant_values=FREE))


def _links(block: _Block, holds: Flags, first: int) -> Iterator[Row]:
    """Rows between a block's columns and those, from `first` on, of the packings that hold them."""
    own = first + np.arange(len(holds))
    yield dict.fromkeys(own.tolist(), 1) | {block.switch: -1}, 0
    for column, held in zip(block.columns.tolist(), holds.T, strict=True):
        if 2 * held.sum() > len(held):
            # Shorter, and the same once the block takes a packing whenever it is switched on.
            if not held.all():
                yield dict.fromkeys(own[~held].tolist(), 1) | {column: 1, block.switch: -1}, 0
        elif held.any():
            yield dict.fromkeys(own[held].tolist(), -1) | {column: 1}, 0
    if len(own):
        yield dict.fromkeys(own.tolist(), -1) | {block.switch: 1}, 0
