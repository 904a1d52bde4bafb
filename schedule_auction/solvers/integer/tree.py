"""One program's search, as rounds of steps that can run side by side.

How a round is divided never depends on the number of workers, so neither does any result.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from schedule_auction.solvers.integer.neighbourhoods import has_neighbourhoods
from schedule_auction.solvers.integer.program import Fixings, Ints, Objective, Program, Rows
from schedule_auction.solvers.integer.step import Advance, Node, Start, Step, Sweep, whole_tree

_SHORT_STEP, _LONG_STEP = 16, 60
_NODES_PER_PAIR_OF_STEPS = 128
_NODES_PER_STEP = 16
_MOST_STEPS = 16
# Compiled steps on a small matrix are up to this many times as long.
_MOST_STRETCH, _CELLS_OF_A_SLOW_LP = 4, 2_000_000
# Beyond this, HiGHS gains more from its sparse vectors than the compiled method saves.
_MOST_COMPILED_ROWS = 4_000
# Local search goes on while it gains, and then waits for the search to grow by this factor.
_RELAXATIONS_BEFORE_A_SWEEP, _SWEEP_SPACING = 150, 1.5
_SWEEPS_WITHIN_A_GAP = 2
# A longer search tries decomposition from its root, and drops its open nodes if that pays.
_RELAXATIONS_BEFORE_A_TRIAL = _RELAXATIONS_OF_A_TRIAL = 400
# Once open nodes take this much, the search finishes small subtrees first.
_FRONTIER_BYTES = 200 * 2**20


class Tree:
    """Seeks the best solution that agrees with `fixed` and is worth more than `above`.

    The search ends once its bound is within `gap` of the best value, plus the share
    `relative_gap` of that value.
    """

    def __init__(
        self,
        program: Program,
        objective: Objective,
        fixed: Fixings,
        above: int,
        start: Start,
        auxiliary: Rows | None = None,
        gap: int = 0,
        relative_gap: Fraction = Fraction(),
    ) -> None:
        # Every value is a multiple of the common unit, so bounds round down to one.
        self._unit = math.gcd(*objective) or 1
        self._objective = objective // self._unit if self._unit > 1 else objective
        self._program, self._auxiliary = program, auxiliary
        self._root: Fixings | None = fixed
        self._best = above // self._unit
        self._absolute_gap, self._relative_gap = gap // self._unit, relative_gap
        # The greatest bound of the nodes that were closed for being within the gap.
        self._unsearched = self._best
        self._in_hand = self._sweeps = 0
        self._fixed, self._sweep_at = fixed, math.inf
        # `None` until it has been tried.
        self.decomposing: bool | None = False
        if has_neighbourhoods(program):
            self.decomposing = None
            self._sweep_at = _RELAXATIONS_BEFORE_A_SWEEP
            # Within a gap, the search may end at its first solution, so that one is improved.
            self._sweeps = _SWEEPS_WITHIN_A_GAP if gap or relative_gap else 0
        self.start = start
        self.found: list[Ints] = []
        self.nodes = [whole_tree(self._objective, fixed)]
        self.relaxations = self.resumed_at = 0
        self.offer(())

    @property
    def proved(self) -> bool:
        return not self.nodes

    @property
    def improving(self) -> bool:
        """Whether the next round is a local search around the best solution."""
        return bool(self.found) and self.relaxations >= self._sweep_at

    @property
    def _on_trial(self) -> bool:
        is_due = self.decomposing is None and self.relaxations >= _RELAXATIONS_BEFORE_A_TRIAL
        return is_due and self._root is None and not self.improving

    @property
    def best(self) -> int:
        return self._best * self._unit

    @property
    def bound(self) -> int:
        return max(self._best, self._unsearched, *(n.bound for n in self.nodes)) * self._unit

    @property
    def work(self) -> int:
        """A measure of the time taken that is the same on every run."""
        return self.relaxations * len(self.start.rows.column)

    @property
    def _gap(self) -> int:
        return self._absolute_gap + math.floor(self._relative_gap * max(self._best, 0))

    def offer(self, solutions: Iterable[Ints], nodes: Sequence[Node] | None = None) -> None:
        """Take in feasible solutions, each as its columns, and the `nodes` that are now open.

        The solutions come first: a tree that Ctrl-C caught in between must still be fit to save.
        """
        for solution in solutions:
            if (value := sum(self._objective[solution])) > self._best:
                self.found.append(solution)
                self._best = value
        still_open = self.nodes if nodes is None else nodes
        enough = self._best + (self._gap if self._root is None else 0)
        closed = (node.bound for node in still_open if node.bound <= enough)
        self._unsearched = max(self._unsearched, max(closed, default=self._best))
        self.nodes = [node for node in still_open if node.bound > enough]

    def resume(
        self,
        found: Iterable[Ints],
        nodes: Sequence[Node],
        relaxations: int,
        decomposing: bool | None,
    ) -> None:
        """Go on from an earlier search of the same program."""
        self.relaxations = self.resumed_at = relaxations
        self.decomposing = decomposing
        self.offer(found, nodes)

    def steps(self, *, spread: bool = True, compiled: bool = False) -> list[Step]:
        """The next round. Its nodes stay open until `absorb` is given the results.

        Short steps `spread` a lone search over the workers. Long ones lose less to starting up.
        """
        budget = min(_LONG_STEP, _SHORT_STEP + self.relaxations // 20) if spread else _LONG_STEP
        step = Step(
            self._program, self._objective, self.start, (), self._best, budget, gap=self._gap
        )
        if compiled and len(self.start.rows) <= _MOST_COMPILED_ROWS:
            cells = 1 + len(self.start.rows) * self._program.size
            stretch = max(1, min(_MOST_STRETCH, _CELLS_OF_A_SLOW_LP // cells))
            step = replace(step, compiled=True, budget=budget * stretch)
        if self._on_trial:
            step = replace(step, decompose=self._fixed, trial=True, budget=_RELAXATIONS_OF_A_TRIAL)
            return [replace(step, nodes=(self._whole,))]
        if self.decomposing:
            step = replace(step, decompose=self._fixed)
        if self._root is not None:
            self._in_hand = len(self.nodes)
            step = replace(step, root=self._root, auxiliary=self._auxiliary)
            return [replace(step, nodes=tuple(self.nodes), sweep=self._sweep(0, self._sweeps))]
        if self.improving:
            self._in_hand = 0
            return [replace(step, sweep=self._sweep(self._sweeps, self._sweeps + 1))]
        node_bytes = 2 * self._program.size + 8 * len(self.start.rows)
        crowded = len(self.nodes) * node_bytes > _FRONTIER_BYTES
        self.nodes = sorted(self.nodes, key=lambda node: node.bound, reverse=not crowded)
        pairs = 1 + len(self.nodes) // _NODES_PER_PAIR_OF_STEPS
        shares = min(len(self.nodes), _MOST_STEPS, 2 * pairs)
        self._in_hand = min(len(self.nodes), shares * _NODES_PER_STEP)
        dealt = tuple(self.nodes[: self._in_hand])
        return [replace(step, nodes=dealt[share::shares]) for share in range(shares)]

    @property
    def _whole(self) -> Node:
        return Node(self.bound // self._unit, self._fixed)

    def _sweep(self, first: int, end: int) -> Sweep | None:
        solution = self.found[-1] if self.found else None
        return Sweep(range(first, end), solution, self._whole) if end > first else None

    def absorb(self, results: Sequence[Advance]) -> None:
        """Take in the results of a round, in the order of its steps."""
        start = replace(results[0].start, pseudo_costs=self.start.pseudo_costs)
        self.start = start.with_pseudo_costs_of(result.start for result in results)
        on_trial, self._root = self._on_trial, None
        self.relaxations += sum(result.relaxations for result in results)
        found = (solution for result in results for solution in result.found)
        nodes = [node for result in results for node in result.nodes]
        if on_trial:
            pays = results[0].decomposition_pays
            self.offer(found, nodes if pays or not nodes else None)
            self.decomposing = pays
            return
        if not self._in_hand:
            self._sweeps += 1
            if self._sweeps > 1 and not results[0].found:
                self._sweep_at = self.relaxations * _SWEEP_SPACING
        self.offer(found, nodes + self.nodes[self._in_hand :])
