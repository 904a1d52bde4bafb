"""Local search: small programs around a solution, in which most columns are held as they are."""

import random
from collections.abc import Iterator

import numpy as np

from schedule_auction.solvers.integer.program import NO_SWITCH, Flags, Ints, Program

_MOST_BLOCKS_FREED = 3


def _blocks(program: Program) -> Ints:
    """A switch and its columns are one block. The columns that have none are another."""
    blocks = program.switch.copy()
    switches = blocks[blocks != NO_SWITCH]
    blocks[switches] = switches
    return blocks


def has_neighbourhoods(program: Program) -> bool:
    """Whether the columns that are branched on fall into blocks, none of them half the whole."""
    _, sizes = np.unique(_blocks(program)[program.priority > 0], return_counts=True)
    return bool(2 * sizes.max(initial=0) < sizes.sum())


def held_columns(program: Program, sweep: int) -> Iterator[Flags]:
    """For each neighbourhood of a sweep, the columns to hold. Later sweeps free more blocks."""
    blocks, branched = _blocks(program), program.priority > 0
    order = np.unique(blocks[branched]).tolist()
    random.Random(sweep).shuffle(order)
    freed = min(1 + sweep, _MOST_BLOCKS_FREED)
    for first in range(0, len(order), freed):
        yield branched & ~np.isin(blocks, order[first : first + freed])
