"""Clearing to a gap, after Goetzendorff, Bichler, Shabalin and Day (2015).

Each integer program may stop short of its optimum. If a later one meets a better allocation, that
becomes the winning one, and the payments are worked out again. Amounts here are net of reserves.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from schedule_auction.clearing.core import Payments
from schedule_auction.clearing.generation import BookCore
from schedule_auction.clearing.job import WINNERS, Ask
from schedule_auction.clearing.separation import BetterAllocation, Separator
from schedule_auction.clearing.winners import Allocation, Part, Question
from schedule_auction.model.book import Landings
from schedule_auction.model.outcome import Bounds, Outcome
from schedule_auction.solvers.integer.program import Ints

_Result = TypeVar("_Result")


class GapCore(BookCore):
    """A `Core` whose answers hold to within the options' gap. Ask it inside `until_settled`."""

    def _first_winners(self) -> list[Allocation]:
        self._met: dict[Part, dict[bytes, tuple[Ints, Mapping[str, int]]]] = defaultdict(dict)
        self._checked: tuple[Payments, Mapping[Separator, Question]] | None = None
        self._gap, share = self._options.gap, self._options.relative_gap
        asks = [self._loosened(part, Question(relative_gap=share)) for part in self._parts]
        answers = self._job.solve(WINNERS, asks)
        winning = [
            part.filled(part.allocation(found[-1]))
            for part, found in zip(self._parts, answers, strict=True)
        ]
        whole = Allocation.joining(winning)
        reserves = self.book.reserve_of(slot for c in whole.choices for slot in c.rights)
        self._gap += math.floor(share * (whole.value + reserves))
        self._exact = not self._gap
        if self._exact:
            return self._best_by_part(WINNERS, {}, (), lottery=True)
        self._value_bounds = {ask[0]: int(self._job.bound(ask)) for ask in asks}
        return winning

    def _loosened(self, part: Part, question: Question) -> Ask:
        """The parts share the gap by their sizes, so that the whole book's bounds keep to it."""
        columns = sum(each.program.size for each in self._parts)
        return part, question._replace(gap=self._gap * part.program.size // columns)

    def until_settled(self, price: Callable[[], _Result]) -> _Result:
        """Call `price` until it meets no allocation that is better than the winning one."""
        while True:
            try:
                return price()
            except BetterAllocation as better:
                self._job.counts["better_allocations"] += 1
                self._checked = None
                winning = {separator.part: separator.winning for separator in self._separators}
                winning[better.part] = better.part.filled(better.allocation)
                self._adopt(list(winning.values()))

    def _solve(self, phase: str, asks: Sequence[Ask]) -> list[tuple[Ints, ...]]:
        if self._exact:
            return super()._solve(phase, asks)
        answers = self._job.solve(phase, [self._loosened(*ask) for ask in asks])
        for (part, _), found in zip(asks, answers, strict=True):
            for solution in found:
                if solution.tobytes() not in self._met[part]:
                    self._met[part][solution.tobytes()] = solution, part.allocation(solution).values
        for separator in self._separators:
            part = separator.part
            if met := self._met[part].values():
                solution, values = max(met, key=lambda pair: sum(pair[1].values()))
                if sum(values.values()) > separator.winning.value:
                    raise BetterAllocation(part, part.allocation(solution))
        return answers

    def _adopt(self, winning: Sequence[Allocation]) -> None:
        super()._adopt(winning)
        for separator in self._separators:
            separator.meet(solution for solution, _ in self._met[separator.part].values())

    def _best_without(self, separator: Separator, winner: str, found: Sequence[Ints]) -> int:
        """Any allocation met so far will do, less the winner. None is above the winning one, so
        a VCG payment stays between the winner's reserves and its bid.
        """
        if self._exact:
            return super()._best_without(separator, winner, found)
        return self._met_without(separator, winner)[0]

    def _met_without(self, separator: Separator, winner: str) -> tuple[int, Ints | None]:
        """The others' best value so far, and its solution unless that is the winning one."""
        met = [(None, separator.winning.values), *self._met[separator.part].values()]
        worths = ((sum(v.values()) - v.get(winner, 0), solution) for solution, v in met)
        return max(worths, key=lambda pair: pair[0])

    def _separate(self, payments: Payments, questions: Mapping[Separator, Question]) -> None:
        super()._separate(payments, questions)
        self._checked = dict(payments), questions

    def outcome(self, rule: str, payments: Payments) -> Outcome:
        if self._exact:
            return super().outcome(rule, payments)
        excess = self._most_excess(payments)
        outcome = super().outcome(rule, payments)
        shortfall = sum(self._value_bounds.values()) - self.allocation.value
        vcg = {}
        for separator in self._separators if self._vcg is not None else ():
            elsewhere = shortfall - (self._value_bounds[separator.part] - separator.winning.value)
            for winner, bid in separator.winning.values.items():
                most = self._most_vcg(separator, winner) + elsewhere
                vcg[winner] = min(bid, most) + self.reserves[winner]
        bounds = Bounds(
            gap=self._gap,
            value=outcome.value + shortfall,
            vcg={winner: vcg[winner] for winner in outcome.awards if winner in vcg},
            offer=outcome.revenue + excess,
            witnesses=tuple(w for s in self._separators for w in self._witnesses(s, outcome)),
        )
        return replace(outcome, bounds=bounds)

    def _witnesses(
        self, separator: Separator, outcome: Outcome
    ) -> Iterator[Mapping[str, Landings]]:
        if not (awarded := separator.winning.landings()):
            return
        others: list[Mapping[str, Landings]] = []
        for winner in awarded if self._vcg is not None else ():
            if (solution := self._met_without(separator, winner)[1]) is not None:
                others.append(separator.part.allocation(solution).landings() | {winner: {}})
        for coalition in outcome.coalitions:
            if coalition.payers[0] in separator.winning.values:
                others.append(separator.outbidding(frozenset(coalition.payers)).landings())
        for other in others:
            landings = {bidder: other.get(bidder, {}) for bidder in sorted({*awarded, *other})}
            yield {b: own for b, own in landings.items() if own != awarded.get(b, {})}

    def _most_vcg(self, separator: Separator, winner: str) -> int:
        """A bound on the value that `winner` denies to the others in its part."""
        part, bid = separator.part, self.bids[winner]
        most = self._value_bounds[part]
        if bid:
            ask = self._loosened(part, Question(without=(winner,)))
            most = min(most, int(self._job.bound(ask)))
        return most - (separator.winning.value - bid)

    def _most_excess(self, payments: Payments) -> Fraction:
        """A bound on how far any coalition's offer is above these payments."""
        if self._checked and self._checked[0] == payments and not self._broken(payments):
            questions = self._checked[1]
        else:
            questions = {
                separator: question._replace(any_will_do=False)
                for separator, question in self._questions(payments).items()
            }
            self._separate(payments, questions)
        excess = Fraction()
        for separator in self._separators:
            bids, part = separator.winning.values, separator.part
            # A search may have left out the coalitions that hold all the winners, or all but one.
            bounds: list[Fraction | int] = [self._value_bounds[part] - separator.winning.value]
            question = questions.get(separator)
            if self._vcg is not None and (question is None or question.two_out_of):
                bounds += [self._most_vcg(separator, w) - payments[w] for w in bids]
            if question is not None:
                grain = math.lcm(*(payments[winner].denominator for winner in bids))
                offer = self._job.bound(self._loosened(part, question))
                paid = sum(payments[winner] for winner in bids)
                bounds.append(Fraction(math.floor((offer - paid) * grain), grain))
            excess += max(bounds)
        return excess
