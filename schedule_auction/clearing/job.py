"""Runs a clearing's solves: side by side, within one time limit, and none of them twice."""

import hashlib
import math
import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from schedule_auction.clearing.checkpoint import Checkpoint
from schedule_auction.clearing.options import Options
from schedule_auction.clearing.winners import Part, Question
from schedule_auction.clearing.workers import Workers
from schedule_auction.errors import NotProvedError
from schedule_auction.model.book import Book
from schedule_auction.solvers.integer.program import Ints
from schedule_auction.solvers.integer.step import Advance, Start, Step
from schedule_auction.solvers.integer.tree import Tree

_SECONDS_BETWEEN_LOOKS = 0.1
_SECONDS_TO_WIND_UP = 1.0
_RELAXATIONS_OF_A_TREE = 10
# About two seconds of HiGHS, against one to load the compiled simplex method.
_WORK_WORTH_COMPILING = 7_000_000
_SOLVES_AFTER_THE_FIRST = 6
_COMPILING = "compiling the solver, which is needed once after an installation"

WINNERS, VCG = "winners", "VCG payments"

Ask = tuple[Part, Question]


@dataclass(eq=False)
class _Solve:
    part: Part
    question: Question
    tree: Tree
    scale: int
    compiled: bool = False
    steps: list[Step] = field(default_factory=list)
    futures: list["Future[Advance]"] = field(default_factory=list)

    @property
    def answered(self) -> bool:
        tree = self.tree
        return tree.proved or (
            self.question.any_will_do and bool(tree.found) and not tree.improving
        )

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(repr((self.part.digest, self.question)).encode()).hexdigest()

    def in_units(self, amount: int) -> Fraction:
        return (
            Fraction(amount // self.scale)
            if self.question.lottery
            else Fraction(amount, self.scale)
        )


class Job:
    """`counts` tells how much work has been done. Call `close` when it is over."""

    def __init__(self, book: Book, options: Options) -> None:
        self._book, self._options = book, options
        self._deadline = time.monotonic() + (
            math.inf if options.time_limit is None else options.time_limit
        )
        self._next_look = 0.0
        self._stop_reason, self._is_compiling = "", False
        self._phase, self._waiting, self._total = "starting", 0, 0
        self._active: list[_Solve] = []
        self._answers: dict[Ask, tuple[Ints, ...]] = {}
        self._bounds: dict[Ask, Fraction] = {}
        self._starts: dict[tuple[Part, tuple[str, ...] | None], Start] = {}
        self._efficient: dict[Part, Ints] = {}
        self._values: dict[Part, tuple[Fraction, Fraction]] = {}
        # For each part, its finished solves and their work: so far, and before the present batch.
        self._work: dict[Part, tuple[int, int]] = {}
        self._earlier_work = dict(self._work)
        self.branched: set[Part] = set()
        self.counts: Counter[str] = Counter()
        path = options.checkpoint if options.exact else None
        self._checkpoint = None if path is None else Checkpoint(path)
        self._workers = Workers(options, self._deadline, self._stopped)

    def close(self) -> None:
        self._workers.close()
        if self._checkpoint is not None:
            self._checkpoint.save()

    def check(self, note: str) -> None:
        """Between solves: report progress, and raise `NotProvedError` if the job must stop."""
        self._phase, self._total, self._next_look = note, 0, 0.0
        if self._stopped():
            raise self._not_proved(note, None, None)

    def solve(self, phase: str, asks: Sequence[Ask]) -> list[tuple[Ints, ...]]:
        """For each question, the solutions met on the way to its answer, which comes last."""
        waiting = [ask for ask in reversed(asks) if ask not in self._answers]
        self._phase, self._total, self._active = phase, len(asks), []
        while waiting or self._active:
            self._waiting = len(waiting)
            if self._stopped():
                raise self._wind_up(asks)
            while waiting and len(self._active) < self._workers.width:
                self._active.append(self._open(*waiting.pop()))
            self._waiting = len(waiting)
            for solve in self._active:
                if not solve.futures and not solve.answered:
                    if not solve.compiled and self._worth_compiling(solve, len(asks)):
                        self._wait_for_compiler(asks)
                        solve.compiled = True
                    solve.steps = solve.tree.steps(spread=len(asks) == 1, compiled=solve.compiled)
                    alone = len(solve.steps) + len(self._active) + len(waiting) == 2
                    solve.futures = [self._workers.submit(s, alone=alone) for s in solve.steps]
            if not any(all(f.done() for f in solve.futures) for solve in self._active):
                running = [f for solve in self._active for f in solve.futures if not f.done()]
                wait(running, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED)
            for solve in self._active:
                if solve.futures and all(future.done() for future in solve.futures):
                    self._absorb(solve)
            # A step that was cut short must not decide where within its gap a solve ends.
            if not self._options.exact and self._stopped():
                raise self._wind_up(asks)
            for solve in self._active:
                if solve.answered:
                    self._finish(solve)
            self._active = [solve for solve in self._active if not solve.answered]
        self._earlier_work = dict(self._work)
        return [self._answers[ask] for ask in asks]

    def _worth_compiling(self, solve: _Solve, asks: int) -> bool:
        """Whether the work so far, and as much as this solve's for each of `asks`, would repay it.

        Solves that run beside this one have no say, since their order depends on the workers.
        """
        if solve.part not in self._earlier_work:
            return _SOLVES_AFTER_THE_FIRST * solve.tree.work > _WORK_WORTH_COMPILING
        solves, work = self._earlier_work[solve.part]
        expected = work + asks * max(work // solves, solve.tree.work)
        return expected > _WORK_WORTH_COMPILING

    def _wait_for_compiler(self, asks: Sequence[Ask]) -> None:
        """Going on with HiGHS meanwhile would let the clock decide what a search meets."""
        # Numba takes longer to load than most books take to clear.
        from schedule_auction.solvers.integer.compiled.loading import is_compiling

        while is_compiling():
            self._is_compiling = True
            if self._stopped():
                raise self._wind_up(asks)
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        self._is_compiling = False

    def bound(self, ask: Ask) -> Fraction:
        """The most that the true answer to a question that was solved can be worth."""
        return self._bounds[ask]

    def _chain(self, part: Part, question: Question) -> tuple[Part, tuple[str, ...] | None]:
        """Each separation starts where the last one did; all else where the winners' solve did."""
        return part, None if question.above is None else question.two_out_of

    def _open(self, part: Part, question: Question) -> _Solve:
        objective, scale = part.objective(question)
        chain = self._chain(part, question)
        start = self._starts.get(chain) or self._starts.get((part, None))
        needs_row = question.two_out_of and chain not in self._starts
        tree = Tree(
            part.program,
            objective,
            part.fixings(question),
            -1 if question.above is None else int(question.above * scale),
            start or Start.cold(part.program),
            part.two_out_of(question.two_out_of) if needs_row else None,
            question.gap * scale,
            question.relative_gap,
        )
        solve = _Solve(part, question, tree, scale)
        if question.above is None:
            tree.offer([part.fitted(self._efficient.get(part), question)])
        if self._checkpoint is not None and self._checkpoint.restore(solve.key, tree):
            self.counts["resumed"] += 1
        return solve

    def _absorb(self, solve: _Solve) -> None:
        """Take in a round. A step that never came back leaves its nodes open."""
        results = []
        for step, future in zip(solve.steps, solve.futures, strict=True):
            if future.done() and not (failure := self._workers.failure(future)):
                results.append(future.result())
                continue
            if future.done():
                self._stop_reason = self._stop_reason or failure
            results.append(Advance((), step.nodes, step.start, 0))
        solve.tree.absorb(results)
        solve.steps, solve.futures = [], []
        if self._checkpoint is not None:
            self._checkpoint.note(solve.key, solve.tree)

    def _finish(self, solve: _Solve) -> None:
        part, question, tree = solve.part, solve.question, solve.tree
        self._answers[part, question] = tuple(tree.found)
        self._bounds[part, question] = solve.in_units(tree.bound)
        work = tree.relaxations - tree.resumed_at
        self.counts.update(integer_programs=1, linear_programs=work)
        solves, earlier = self._work.get(part, (0, 0))
        self._work[part] = solves + 1, earlier + tree.work
        chain = self._chain(part, question)
        is_first = part not in self._efficient
        if is_first:
            self._efficient[part] = tree.found[-1]
            self._values[part] = solve.in_units(tree.best), solve.in_units(tree.bound)
        if work and (is_first or question.above is not None):
            self._starts[chain] = tree.start
        if tree.relaxations > _RELAXATIONS_OF_A_TREE:
            self.branched.add(part)

    def _stopped(self) -> bool:
        now = time.monotonic()
        if now >= self._deadline:
            self._stop_reason = self._stop_reason or "The time limit ran out."
        elif now >= self._next_look and not self._stop_reason:
            self._next_look = now + _SECONDS_BETWEEN_LOOKS
            if self._options.progress is not None:
                self._options.progress(self._status())
            if self._options.cancelled is not None and self._options.cancelled():
                self._stop_reason = "The job was cancelled."
        return bool(self._stop_reason)

    def _status(self) -> str:
        if self._is_compiling:
            return _COMPILING
        if not self._total:
            return self._phase
        left = self._waiting + len(self._active)
        status = f"{self._phase}: {left:,} of {self._total:,} solves left"
        trees = [
            solve.tree for solve in self._active if solve.tree.relaxations and solve.tree.nodes
        ]
        if not trees:
            return status
        gap = max((tree.bound - tree.best) / max(tree.bound, 1) for tree in trees)
        return f"{status}, gap {gap:.3%}, {sum(len(tree.nodes) for tree in trees):,} open nodes"

    def _wind_up(self, asks: Sequence[Ask]) -> NotProvedError:
        """Keep what the running steps have, and say where the first open question stands."""
        self._workers.halt()
        wait([f for solve in self._active for f in solve.futures], _SECONDS_TO_WIND_UP)
        for solve in self._active:
            if solve.futures:
                self._absorb(solve)
        under_way = {(solve.part, solve.question): solve for solve in self._active}
        ranges, phase = {}, self._phase
        if phase == VCG:
            ranges = dict(self._values)
            asks = [next(iter(under_way), None) or next(a for a in asks if a not in self._answers)]
            phase = f"the best allocation without {asks[0][1].without[0]!r}, for its VCG payment"
        for ask in asks:
            solve = under_way.get(ask) or self._open(*ask)
            if ask in self._answers:
                solve.tree.offer(self._answers[ask], nodes=())
            low, high = solve.in_units(solve.tree.best), solve.in_units(solve.tree.bound)
            ranges[solve.part] = low, min(high, self._values.get(solve.part, (low, high))[1])
        best, bound = (self._money(sum(ends)) for ends in zip(*ranges.values(), strict=True))
        return self._not_proved(phase, best, bound)

    def _not_proved(
        self, phase: str, best: Decimal | None, bound: Decimal | None
    ) -> NotProvedError:
        advice = [self._stop_reason]
        if self._is_compiling:
            advice.append(f"It was {_COMPILING}.")
        if self._phase != WINNERS and self._values and self._options.exact:
            value = self._money(sum(value for value, _ in self._values.values()))
            advice.append(f"The winners are proved, with value {value:,f}.")
        if any(slot.reserve for slot in self._book.slots):
            advice.append("Values are net of reserves.")
        if self._checkpoint is not None and self._checkpoint.save():
            advice.append("The work so far is saved: run it again to go on from there.")
        elif not self._options.exact:
            advice.append("Run it again with more time, or with a wider gap.")
        else:
            advice.append("Run it again with more time.")
        return NotProvedError(phase, best, bound, " ".join(advice))

    def _money(self, units: Fraction | int) -> Decimal:
        return self._book.currency.decimal(units)
