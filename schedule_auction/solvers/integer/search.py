"""Branch and bound, a limited number of nodes at a time.

A step's result depends on the step alone: not on the clock, nor on the thread or machine.
"""

import heapq
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from schedule_auction.solvers.integer import branching
from schedule_auction.solvers.integer.cuts import WHOLE_WITHIN, find_cuts, fractions
from schedule_auction.solvers.integer.decomposition import Decomposition
from schedule_auction.solvers.integer.neighbourhoods import held_columns
from schedule_auction.solvers.integer.packing import TooHard
from schedule_auction.solvers.integer.program import (
    FREE,
    NO_SWITCH,
    Fixings,
    Flags,
    Floats,
    Ints,
    Kind,
    Objective,
    Program,
    Rows,
)
from schedule_auction.solvers.integer.relaxation import Proof, Relaxation, Stopped
from schedule_auction.solvers.integer.rounding import rounded
from schedule_auction.solvers.integer.step import Advance, Node, Start, Step, Sweep, whole_tree

# A relaxation earns one round of cuts for this many fractional columns; fewer if it has none yet.
_FRACTIONS_PER_ROUND, _FRACTIONS_PER_FIRST_ROUND = 40, 8
_MOST_ROUNDS = 30
# Cutting ends when two rounds gain less than this share of what all the rounds have.
_LEAST_GAIN = 0.01
# Long cuts that each hold this share of the columns cost more time than they save nodes.
_SHORT_CUT, _DENSE_SHARE = 50, 0.12
_RELAXATIONS_OF_A_NEIGHBOURHOOD = 30
_RELAXATIONS_OF_A_RESTATEMENT = 5_000
# Decomposition must close one part in this many of a node's gap.
_LEAST_CLOSED = 4
# The first restatement reaches below the bound by one part in this many of what was closed.
_FIRST_DEPTH = 32
_COSTLY_SHARE = 0.5


def advance(step: Step, stopped: Callable[[], bool] = bool) -> Advance:
    """Take a step. Once `stopped()` is true it ends early, with a result that is still valid."""
    return _Search(step, stopped).run()


def _stalled(totals: list[int]) -> bool:
    return len(totals) > 2 and totals[-3] - totals[-1] <= _LEAST_GAIN * (totals[0] - totals[-1])


class _Search:
    def __init__(self, step: Step, stopped: Callable[[], bool]) -> None:
        self._step, self._stopped = step, stopped
        self._program, self._best = step.program, step.best
        self._lp = Relaxation(step.start.rows, step.objective, stopped, step.compiled)
        # Losses count as shares of this, so that pseudo-costs carry over to other objectives.
        self._dearest = max(step.objective.max(), self._lp.largest >> 20, 1)
        self._root_basis = step.start.basis
        self._pseudo_costs = step.start.pseudo_costs.copy()
        self._cuts_pay = step.start.cuts_pay
        self._decomposition_pays: bool | None = None
        self._found: list[Ints] = []
        self._heap: list[tuple[int, int, Node]] = []
        self._order = count()
        self._relaxations = 0
        self._latest: tuple[Fixings, Floats] | None = None
        if step.root is not None:
            self._latest = step.root, (step.root == 1) * 1.0

    def run(self) -> Advance:
        step = self._step
        for waiting in step.nodes:
            self._keep(waiting)
        try:
            if step.root is not None:
                self._cut_root(step.root)
                # However wide the gap, one whole dive gives the search a fair solution.
                if self._heap:
                    self._dive(heapq.heappop(self._heap)[-1], gap=0)
            # A first dive that closes the whole tree leaves nothing to improve.
            if step.sweep is not None and (self._heap or step.root is None):
                self._sweep(step.sweep)
            self._explore(step.budget, step.gap)
            if step.trial:
                self._decomposition_pays = bool(self._decomposition_pays)
        except TooHard:
            self._decomposition_pays = False
        except Stopped:
            if self._latest is not None and not self._found:
                self._offer(rounded(self._lp.rows, step.objective, *self._latest))
        return Advance(
            tuple(self._found),
            tuple(node for _, _, node in sorted(self._heap) if node.bound > self._best),
            Start(self._lp.rows, self._root_basis, self._pseudo_costs, self._cuts_pay),
            self._relaxations,
            self._decomposition_pays,
        )

    def _explore(self, budget: float, gap: int) -> None:
        """Dive from the node of the best bound, again and again."""
        while self._heap and self._relaxations < budget and not self._decomposition_pays:
            if self._heap[0][-1].bound <= self._best + gap:
                break
            node = heapq.heappop(self._heap)[-1]
            self._lp.start_from(node.basis or self._root_basis)
            self._dive(node, gap)

    def _dive(self, node: Node | None, gap: int) -> None:
        try:
            while node and node.bound > self._best + gap:
                node = self._visit(node)
        finally:
            if node:
                self._keep(node)

    def _sweep(self, sweep: Sweep) -> None:
        """Search each neighbourhood of the best solution briefly, and forget what is left of it."""
        heap = self._heap
        self._lp.start_from(self._root_basis)
        try:
            for held in (h for n in sweep.numbers for h in held_columns(self._program, n)):
                if (solution := self._found[-1] if self._found else sweep.solution) is None:
                    break
                fixed = np.where(held & (sweep.root.fixed == FREE), np.int8(0), sweep.root.fixed)
                fixed[solution[held[solution]]] = 1
                self._heap, budget = [], self._relaxations + _RELAXATIONS_OF_A_NEIGHBOURHOOD
                self._dive(Node(sweep.root.bound, fixed), gap=0)
                self._explore(budget, gap=0)
        finally:
            self._heap = heap

    def _within_gap(self, bound: int) -> bool:
        return bound <= self._best + self._step.gap

    def _keep(self, node: Node) -> None:
        heapq.heappush(self._heap, (-node.bound, next(self._order), node))

    def _relax(self, fixed: Fixings) -> tuple[Proof | None, Floats | None]:
        """The relaxation's proof and optimum. An optimum that is whole is taken as a solution."""
        self._relaxations += 1
        proof, point = self._lp.solve(fixed, self._best + 1)
        if point is not None:
            # No row holds a solution to the fixings, and the point is not trusted.
            point = np.where(fixed == FREE, point, fixed)
            self._latest = fixed, point
            if not len(fractions(point)):
                self._offer(point > 0.5)
        return proof, point

    def _offer(self, taken: Flags) -> None:
        value = sum(self._step.objective[taken])
        if value > self._best and (self._lp.rows.slack(taken) >= 0).all():
            self._best = value
            self._found.append(np.flatnonzero(taken))

    def _cut_root(self, fixed: Fixings) -> None:
        lp = self._lp
        lp.start_from(self._root_basis)
        if self._step.auxiliary is not None:
            lp.add(self._step.auxiliary)
        per_round = _FRACTIONS_PER_ROUND if self._root_basis else _FRACTIONS_PER_FIRST_ROUND
        totals: list[int] = []
        while True:
            proof, point = self._relax(fixed)
            self._cap_bounds(self._best if proof is None else proof.bound)
            if proof is None or point is None or proof.bound <= self._best:
                break
            totals.append(proof.total)
            lp.drop((lp.rows.kind == Kind.CUT) & (lp.rows.slack(point) > 100 * WHOLE_WITHIN))
            earned = math.ceil(
                np.count_nonzero(self._program.priority[fractions(point)]) / per_round
            )
            if not self._cuts_pay or _stalled(totals) or len(totals) > min(earned, _MOST_ROUNDS):
                break
            if not len(cuts := find_cuts(self._program, lp.rows, point, proof.reduced)):
                break
            self._cuts_pay = len(cuts.row) <= len(cuts) * max(_SHORT_CUT, len(fixed) * _DENSE_SHARE)
            if not self._cuts_pay:
                break
            lp.add(cuts)
        self._root_basis = lp.basis

    def _cap_bounds(self, bound: int) -> None:
        nodes, self._heap = [node for _, _, node in self._heap], []
        for node in nodes:
            self._keep(replace(node, bound=min(node.bound, bound)))

    def _visit(self, node: Node) -> Node | None:
        """Close the node, or split it and return the half to dive into."""
        lp = self._lp
        proof, point = self._relax(node.fixed)
        if node.branch is not None:
            reached = self._best if proof is None else max(proof.bound, self._best)
            loss = max(0, node.bound - reached) / self._dearest
            branching.record(self._pseudo_costs, node.branch, loss)
        if proof is None or proof.bound <= self._best:
            return None
        node = Node(min(node.bound, proof.bound), node.fixed)
        if point is not None and self._is_decomposable(node):
            try:
                return self._decompose(node, proof, point)
            except TooHard:
                if self._step.trial:
                    raise
            if proof.bound <= self._best:
                return None
        room = proof.total - lp.scaled(self._best + 1)
        fixed = proof.settled(room)
        free = np.flatnonzero(fixed == FREE)
        if not len(free):
            self._offer(fixed == 1)
            return None
        split = free[:0] if point is None else free[fractions(point[free])]
        if room < lp.tolerance or not len(split):
            if self._within_gap(proof.bound):
                self._keep(Node(node.bound, fixed))
                return None
            if self._refine(fixed, proof, room):
                return None
        if point is None or not len(split):
            split, point = free[:1], np.full(len(fixed), 0.5)
        return self._split(Node(node.bound, fixed), split, point)

    def _split(self, node: Node, columns: Ints, point: Floats) -> Node:
        """Branch on one of `columns`, keep one half for later, and return the other."""
        basis, halves = self._lp.basis, []
        for branch in branching.choose(self._pseudo_costs, self._program.priority, columns, point):
            halves.append(Node(node.bound, node.fixed.copy(), basis, branch))
            halves[-1].fixed[branch.column] = branch.value
        self._keep(halves[1])
        return halves[0]

    def _is_decomposable(self, node: Node) -> bool:
        if (root := self._step.decompose) is None or self._within_gap(node.bound):
            return False
        return not np.delete(node.fixed != root, self._program.switches).any()

    def _decompose(self, node: Node, proof: Proof, point: Floats) -> Node | None:
        """As `_visit`, by Dantzig-Wolfe decomposition, which branches on switches alone."""
        step, lp, switches = self._step, self._lp, self._program.switches
        fixed = node.fixed.copy()
        fixed[switches] = proof.settled(proof.total - lp.scaled(self._best + 1))[switches]
        node = Node(node.bound, fixed)
        if len(split := self._costly_switches(node, point)):
            return self._split(node, split, point)
        blocks = Decomposition(self._program, lp, fixed, self._stopped, step.compiled)
        tight, mixed = blocks.solve(proof.prices, self._best + step.gap + 1)
        self._relaxations += blocks.relaxations
        node = Node(min(node.bound, tight.bound), fixed)
        if not self._within_gap(node.bound):
            if _LEAST_CLOSED * (closed := proof.bound - tight.bound) < proof.bound - self._best:
                raise TooHard
            if mixed is not None and len(split := self._costly_switches(node, mixed)):
                return self._split(node, split, mixed)
            node = self._deepen(node, blocks, tight, 1 + closed // _FIRST_DEPTH)
        if step.trial:
            self._decomposition_pays = True
        self._keep(node)
        return None

    def _costly_switches(self, node: Node, point: Floats) -> Ints:
        """The fractional switches whose rounding would cost much of the node's gap."""
        switches = self._program.switches
        split = switches[fractions(point[switches])]
        split = split[node.fixed[split] == FREE]
        shares = np.abs(self._step.objective[split]) / (node.bound - self._best)
        return np.extract(np.minimum(point, 1 - point)[split] * shares > _COSTLY_SHARE, split)

    def _deepen(self, node: Node, blocks: Decomposition, proof: Proof, depth: int) -> Node:
        """Solve restatements that reach ever further below the bound, until one closes the node.

        A stop keeps the bound reached so far, and a later run goes on below it.
        """
        step, budget = self._step, _RELAXATIONS_OF_A_RESTATEMENT
        with suppress(Stopped):
            while not self._within_gap(node.bound):
                floor, depth = max(self._best + step.gap + 1, proof.bound - depth), 2 * depth
                if floor > node.bound:
                    continue
                rows, fixed = blocks.restated(proof, floor)
                helpers = np.zeros(len(fixed) - len(node.fixed), object)
                objective = np.append(step.objective, helpers)
                if not self._solve_apart(rows, fixed, objective, floor - 1, budget):
                    raise TooHard
                node = Node(floor - 1, node.fixed)
        return node

    def _refine(self, fixed: Fixings, proof: Proof, room: int) -> bool:
        """Settle a node whose bound is too near the best value for floats to tell them apart.

        A row priced above the `room` between them is tight in any better solution. So the excess
        of its price can come off the objective, which changes the value of none of those and lets
        no other seem better. What is left is a program with small costs, where floats are sharp
        again. This is how ties, fractions and large amounts all come out exact. False if the costs
        do not shrink.
        """
        lp, free = self._lp, np.flatnonzero(fixed == FREE)
        if lp.rows.broken_by(fixed):
            return True
        excess = lp.unscaled(np.maximum(proof.prices - min(room + 1, 2**62), 0).astype(object))
        priced = excess > 0
        rest = self._step.objective - lp.rows.only(priced).charges(excess[priced], len(fixed))
        if 2 * np.abs(rest[free]).max() >= lp.largest:
            return False
        certain = sum(excess * lp.rows.limit)
        return self._solve_apart(lp.rows, fixed, rest, self._best - certain, math.inf)

    def _solve_apart(
        self, rows: Rows, fixed: Fixings, objective: Objective, above: int, budget: float
    ) -> bool:
        """Search the free columns as a program of their own. False if the budget ran out.

        Columns beyond this program's are helpers of that one alone.
        """
        size, free = self._program.size, np.flatnonzero(fixed == FREE)
        if rows.broken_by(fixed):
            return True
        if not len(free):
            self._offer(fixed[:size] == 1)
            return True
        priority = np.pad(self._program.priority, (0, len(fixed) - size))[free]
        program = Program(rows.left_by(fixed), priority, np.full(len(free), NO_SWITCH))
        above, objective = above - sum(objective[fixed == 1]), objective[free]
        root = np.full(len(free), FREE, np.int8)
        nodes = (whole_tree(objective, root),)
        step = Step(program, objective, Start.cold(program), nodes, above, budget, root)
        result = advance(replace(step, compiled=self._step.compiled), self._stopped)
        self._relaxations += result.relaxations
        for solution in result.found:
            taken = fixed == 1
            taken[free[solution]] = True
            self._offer(taken[:size])
        if result.nodes and result.relaxations < budget:
            raise Stopped
        return not result.nodes
