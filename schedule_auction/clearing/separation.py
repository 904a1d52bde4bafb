"""Find the core constraints that some payments break, in one independent part of a book."""

import math
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import cached_property

from schedule_auction.clearing.core import CoreConstraint, Payments
from schedule_auction.clearing.options import Method
from schedule_auction.clearing.separability import Splitter
from schedule_auction.clearing.winners import Allocation, Part, Question
from schedule_auction.solvers.integer.program import Ints


class BetterAllocation(Exception):
    """An allocation of `part` is worth more than the winning one, as only a gap allows."""

    def __init__(self, part: Part, allocation: Allocation) -> None:
        self.part, self.allocation = part, allocation


class Separator:
    """Keeps the strongest constraint met for each set of payers. `winners` is the whole book's."""

    def __init__(
        self, part: Part, winning: Allocation, winners: frozenset[str], method: Method
    ) -> None:
        self.part, self.winning = part, winning
        self._winners = winners
        self._method = method
        self._known: dict[frozenset[str], CoreConstraint] = {}
        self._unsplit: dict[CoreConstraint, Allocation] = {}
        self._offers: dict[frozenset[str], tuple[Allocation, Collection[str] | None]] = {}

    def meet(self, solutions: Iterable[Ints]) -> None:
        """Every allocation gives a core constraint. The methods with incumbents keep them all."""
        if self._method.incumbents:
            for solution in solutions:
                self._learn(solution)

    def answer(self, solutions: Sequence[Ints]) -> None:
        """Take in what the solve of `question` found."""
        self.meet(solutions[:-1])
        if solutions:
            self._learn(solutions[-1])

    def _learn(self, solution: Ints) -> None:
        allocation = self.part.allocation(solution)
        constraint = self.constraint(allocation)
        if self._keep(constraint, allocation) and self._method.separability:
            self._unsplit[constraint] = allocation

    def _keep(
        self,
        constraint: CoreConstraint,
        blocking: Allocation,
        movers: Collection[str] | None = None,
    ) -> bool:
        known = self._known.get(constraint.payers)
        if constraint.floor <= (0 if known is None else known.floor):
            return False
        self._known[constraint.payers] = constraint
        self._offers[constraint.payers] = blocking, movers
        return True

    def outbidding(self, payers: frozenset[str]) -> Allocation:
        """The allocation behind the known constraint on `payers`."""
        blocking, movers = self._offers[payers]
        return blocking if movers is None else self.winning.moved(movers, blocking)

    def constraint(
        self, blocking: Allocation, movers: Collection[str] | None = None
    ) -> CoreConstraint:
        """What it asks that `movers`, or else all bidders, could move to `blocking`."""
        bids, offers = self.winning.values, blocking.values
        if movers is None:
            movers = bids.keys() | offers.keys()
        joining = [bidder for bidder in movers if bidder in offers]
        payers = frozenset(bidder for bidder in movers if bidder not in offers)
        floor = sum(offers[bidder] - bids.get(bidder, 0) for bidder in joining)
        return CoreConstraint(payers, floor, (self._winners - payers).union(joining))

    @cached_property
    def _splitter(self) -> Splitter:
        return Splitter(self.winning, self.part.capacity)

    def _excess(self, payments: Payments) -> dict[CoreConstraint, int]:
        """For each known constraint, a multiple of what it asks beyond these payments."""
        own = {winner: payments[winner] for winner in self.winning.values}
        scale = math.lcm(*(payment.denominator for payment in own.values()))
        whole = {w: p.numerator * (scale // p.denominator) for w, p in own.items()}.__getitem__
        return {c: c.floor * scale - sum(map(whole, c.payers)) for c in self._known.values()}

    def broken(self, payments: Payments) -> list[CoreConstraint]:
        """The known constraints that `payments` break. Splitting waits until one is broken."""
        broken = [c for c, excess in self._excess(payments).items() if excess > 0]
        whole = [self._unsplit.pop(c) for c in broken if c in self._unsplit]
        for allocation in whole:
            for movers in self._splitter.components(allocation):
                constraint = self.constraint(allocation, movers)
                if constraint.floor > sum(self.winning.values[w] for w in constraint.payers):
                    raise BetterAllocation(self.part, self.winning.moved(movers, allocation))
                self._keep(constraint, allocation, movers)
        return self.broken(payments) if whole else broken

    def met_exactly(self, payments: Payments, rounding: Fraction) -> list[CoreConstraint]:
        """The known constraints that bind, allowing for the `rounding` of each payment."""
        if not rounding:
            return [c for c, excess in self._excess(payments).items() if excess == 0]
        return [c for c in self._known.values() if c.is_met(payments, rounding)]

    def strongest_against(self, winner: str, payments: Payments) -> Question:
        """Which of the best offers without `winner` keeps most other winners, then wins ties?"""
        discounts = self.question(payments, max_traitor=True).discounts
        return Question(discounts, without=(winner,), lottery=True)

    def question(
        self, payments: Payments, *, max_traitor: bool = False, two_out: bool = False
    ) -> Question:
        """Can a coalition offer more than `payments`, and leave its winners no worse off?

        For the most traitors among the best offers (Bünz, Seuken and Lubin 2015, §3), each winner
        is a little cheaper to win over: so little that all together could not make an offer block.
        """
        bids = self.winning.values
        paid = {winner: min(payments[winner], Fraction(bid)) for winner, bid in bids.items()}
        bonus = Fraction()
        if max_traitor or self._method.max_traitor:
            grain = math.lcm(*(payment.denominator for payment in paid.values()))
            bonus = Fraction(1, grain * (len(bids) + 1))
        surpluses = [(w, bid - paid[w] - bonus) for w, bid in bids.items() if bid > paid[w]]
        return Question(
            discounts=tuple(surpluses),
            above=sum(paid.values(), bonus * len(surpluses)),
            any_will_do=self._method.incumbents,
            two_out_of=tuple(bids) if two_out else (),
        )
