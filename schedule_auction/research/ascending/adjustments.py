"""Discounts from the final bids of a proxy auction (Parkes 2002, §4.2 and §4.3)."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from schedule_auction.clearing.core import Core, CoreConstraint, Payments
from schedule_auction.clearing.payments import RULES
from schedule_auction.research.ascending.market import Market, Profits

# Runs an auction from some profit targets. Returns its final targets and its rounds or stages.
Run = Callable[[Market, Profits], tuple[Profits, int]]


def core_adjusted(core: Core, final_bids: Payments) -> Payments:
    """Definition 10: the largest total discount from the final bids that nothing blocks.

    The definition leaves the split open. Here the smallest discount is as large as possible, then
    the next, which is the rule `equal-surplus` applied to the final bids.
    """
    scaled = _FinalBids(core, final_bids)
    return scaled.in_units(RULES["equal-surplus"](scaled))


def vcg_adjusted(
    market: Market, profits: Profits, winners: Iterable[str], run: Run
) -> tuple[Profits, int]:
    """Each winner's profit after the extended auction and Definition 11, and the added steps.

    The auction goes on without each winner in turn. A winner's discount is then the revenue that
    the seller would lose without it, which leaves it exactly its VCG profit.
    """

    def without(winner: str) -> Profits:
        return {bidder: profit for bidder, profit in profits.items() if bidder != winner}

    def revenue(targets: Profits) -> Fraction:
        return market.best(targets).revenue(targets)

    winners, count = sorted(winners), 0
    for winner in winners:
        others, steps = run(market, without(winner))
        profits, count = {**profits, **others}, count + steps
    total = revenue(profits)
    return {w: profits[w] + total - revenue(without(w)) for w in winners}, count


class _FinalBids:
    """The part of a core at or below the final bids, in a unit that makes those bids whole."""

    def __init__(self, core: Core, final_bids: Payments) -> None:
        self._core = core
        self._scale = math.lcm(*(bid.denominator for bid in final_bids.values()))
        self.bids = {winner: int(bid * self._scale) for winner, bid in final_bids.items()}
        self.reserves = {winner: amount * self._scale for winner, amount in core.reserves.items()}
        self.seed = core.seed

    def in_units(self, payments: Payments) -> Payments:
        return {winner: payment / self._scale for winner, payment in payments.items()}

    def vcg(self) -> dict[str, int]:
        return {winner: payment * self._scale for winner, payment in self._core.vcg().items()}

    def blockers(self, payments: Payments) -> Sequence[CoreConstraint]:
        return self._scaled(self._core.blockers(self.in_units(payments)))

    def settle(self, pick: Callable[[Sequence[CoreConstraint]], Payments]) -> Payments:
        settled = self._core.settle(lambda known: self.in_units(pick(self._scaled(known))))
        return {winner: payment * self._scale for winner, payment in settled.items()}

    def _scaled(self, constraints: Sequence[CoreConstraint]) -> list[CoreConstraint]:
        return [replace(each, floor=each.floor * self._scale) for each in constraints]
