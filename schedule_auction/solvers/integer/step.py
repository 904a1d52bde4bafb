"""What a step of branch and bound is given, and what it gives back."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from schedule_auction.solvers.integer import branching
from schedule_auction.solvers.integer.branching import Branch, PseudoCosts
from schedule_auction.solvers.integer.program import FREE, Fixings, Ints, Objective, Program, Rows
from schedule_auction.solvers.integer.simplex import Basis


@dataclass(frozen=True, eq=False)
class Node:
    """The solutions that agree with `fixed`. None is worth more than `bound`."""

    bound: int
    fixed: Fixings
    basis: Basis | None = None
    branch: Branch | None = None


@dataclass(frozen=True, eq=False)
class Start:
    """What one search leaves to the next: rows with cuts, their root's basis, and pseudo-costs."""

    rows: Rows
    basis: Basis | None
    pseudo_costs: PseudoCosts
    cuts_pay: bool = True

    @classmethod
    def cold(cls, program: Program) -> "Start":
        return cls(program.rows, None, branching.no_pseudo_costs(program.size))

    def with_pseudo_costs_of(self, later: Iterable["Start"]) -> "Start":
        """This start, with the pseudo-costs recorded by searches that set out from it."""
        gained = (start.pseudo_costs - self.pseudo_costs for start in later)
        return replace(self, pseudo_costs=sum(gained, self.pseudo_costs))


@dataclass(frozen=True, eq=False)
class Sweep:
    """These passes of local search within the whole tree's `root`, around the best solution."""

    numbers: range
    solution: Ints | None
    root: Node


@dataclass(frozen=True, eq=False)
class Step:
    """Look in `nodes` for solutions worth more than `best`, for `budget` relaxations.

    A dive that is under way by then is finished, since solutions lie at the ends of dives.
    Given a `root`, first cut the relaxation there, after adding the `auxiliary` rows.
    Nodes within `gap` of the best value are left open, except on the dive from the root.
    `compiled` chooses the simplex method.
    A node that differs from the fixings `decompose` in its switches alone is solved by blocks.
    A `trial` ends as soon as one node has shown whether that pays.
    """

    program: Program
    objective: Objective
    start: Start
    nodes: tuple[Node, ...]
    best: int
    budget: float
    root: Fixings | None = None
    auxiliary: Rows | None = None
    gap: int = 0
    compiled: bool = False
    sweep: Sweep | None = None
    decompose: Fixings | None = None
    trial: bool = False


@dataclass(frozen=True, eq=False)
class Advance:
    """The solutions `found`, each better than the last, and the `nodes` still to search.

    A trial that was not stopped says whether `decomposition_pays`.
    """

    found: tuple[Ints, ...]
    nodes: tuple[Node, ...]
    start: Start
    relaxations: int
    decomposition_pays: bool | None = None


def whole_tree(objective: Objective, fixed: Fixings) -> Node:
    return Node(sum(objective[np.where(fixed == FREE, objective > 0, fixed == 1)]), fixed)
