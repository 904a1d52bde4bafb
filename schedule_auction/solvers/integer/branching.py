"""Which column to branch on, judged by what branching on it has cost so far (pseudo-costs)."""

from typing import NamedTuple

import numpy as np

from schedule_auction.solvers.integer.program import Floats, Ints

# For each direction and column: the sum of the losses seen, and their number.
PseudoCosts = Floats

_LOSS, _COUNT = 0, 1
_WEIGHT_OF_GUESS = 0.01


class Branch(NamedTuple):
    """Fixing `column` at `value` moves it by `distance` from the parent's optimum."""

    column: int
    value: int
    distance: float


def no_pseudo_costs(size: int) -> PseudoCosts:
    return np.zeros((2, 2, size))


def record(pseudo_costs: PseudoCosts, branch: Branch, loss: float) -> None:
    pseudo_costs[_LOSS, branch.value, branch.column] += loss / branch.distance
    pseudo_costs[_COUNT, branch.value, branch.column] += 1


def choose(
    pseudo_costs: PseudoCosts, priority: Floats, split: Ints, point: Floats
) -> tuple[Branch, Branch]:
    """The two branches on one of the `split` columns, the more promising first."""
    if priority[split].any():
        split = split[priority[split] > 0]
    guess = np.maximum(priority[split], 1)
    losses, counts = pseudo_costs[:, :, split]
    seen = (counts * guess).sum(axis=1, keepdims=True)
    usual = np.where(seen > 0, losses.sum(axis=1, keepdims=True) / np.maximum(seen, 1), 1e-3)
    distance = np.array([point[split], 1 - point[split]])
    expected = distance * (losses + _WEIGHT_OF_GUESS * usual * guess) / (counts + _WEIGHT_OF_GUESS)
    best = int(np.argmax(np.maximum(expected, 1e-9).prod(axis=0)))
    down, up = (Branch(int(split[best]), value, distance[value, best]) for value in (0, 1))
    return (up, down) if expected[1, best] < expected[0, best] else (down, up)
