"""The seller's side of a proxy auction. Every amount is net of reserves.

A proxy's bids are its values less one profit target, so the seller's choice in a round is the
separation problem of core constraint generation with the targets as surpluses. No bid is ever
listed, and tables, packages and matrices take part as they are.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from schedule_auction.clearing.winners import Allocation

# Bidder -> the profit that its proxy still asks. A bidder that is not listed takes no part.
Profits = Mapping[str, Fraction]

_COALITIONS_PER_SOLVE = 8


class Solver(Protocol):
    def best(self, discounts: Profits, without: frozenset[str], lottery: bool) -> Allocation:
        """The best allocation when each bidder that wins anything costs its discount."""

    def check(self, note: str) -> None:
        """Report progress, or stop the job if its time is up."""


@dataclass(frozen=True)
class Offer:
    """An allocation to `members`, worth `value` to them. `tie_rank` settles equal revenues."""

    members: frozenset[str]
    value: int
    tie_rank: tuple[int, int]

    def share_of(self, amounts: Profits) -> Fraction:
        return sum((amounts[member] for member in self.members), Fraction())

    def revenue(self, profits: Profits) -> Fraction:
        return self.value - self.share_of(profits)

    def standing(self, profits: Profits) -> tuple[Fraction, tuple[int, int]]:
        return self.revenue(profits), self.tie_rank

    def leaves_out(self, profits: Profits) -> frozenset[str]:
        """The bidders that lose to this offer and can still raise."""
        return frozenset(b for b, profit in profits.items() if profit and b not in self.members)


def lowered(profits: Profits, rates: Profits, times: Fraction | int) -> Profits:
    """The targets after each has fallen `times` its rate, stopping at zero."""
    return {
        bidder: max(Fraction(), profit - times * rates.get(bidder, 0))
        for bidder, profit in profits.items()
    }


class Market:
    """Finds the seller's best offer, and remembers those it has seen.

    `status` tells where the auction stands.
    """

    def __init__(self, solver: Solver, bidders: frozenset[str]) -> None:
        self._solver, self._bidders = solver, bidders
        self._seen: dict[Offer, None] = {}
        self._seen_all = False
        self.status = ""
        # A few bidders have fewer coalitions than an auction has rounds, and one is quicker to
        # solve. Which way an offer is found changes no result.
        self._solves_before_listing = 2 ** len(bidders) // _COALITIONS_PER_SOLVE

    def opening(self) -> Profits:
        """The targets at which each proxy bids just the reserves of what it values most."""
        profits = {}
        for number, bidder in enumerate(sorted(self._bidders), start=1):
            self._note(f"opening bid {number:,} of {len(self._bidders):,}")
            profits[bidder] = Fraction(self._solve({bidder: Fraction()}, lottery=False).value)
        return profits

    def best(self, profits: Profits, *, lottery: bool = False) -> Offer:
        """An offer proved to bring the most revenue; with `lottery`, the one that wins ties."""
        if self._solves_before_listing:
            self._solves_before_listing -= 1
            return self._solve(profits, lottery=lottery)
        if not self._seen_all:
            self.list_coalitions()
        return self.best_seen(profits)

    def seen(self, profits: Profits) -> list[Offer]:
        """The offers found so far that need only the bidders taking part."""
        present = frozenset(profits)
        return [offer for offer in self._seen if offer.members <= present]

    def best_seen(self, profits: Profits) -> Offer:
        # In whole numbers, which add up many times faster than fractions.
        scale = math.lcm(*(profit.denominator for profit in profits.values()))
        whole = {b: p.numerator * (scale // p.denominator) for b, p in profits.items()}
        return max(
            self.seen(profits),
            key=lambda o: (o.value * scale - sum(map(whole.__getitem__, o.members)), o.tie_rank),
        )

    def list_coalitions(self) -> None:
        """Find every offer that can ever win: the interesting coalitions of Parkes 2002, §5.3.

        A set of bidders makes a new offer only when one of its winners is taken away.
        """
        pending, queued = [self._bidders], {self._bidders}
        while pending:
            self._note(f"listing coalition {len(queued) - len(pending) + 1:,}")
            present = pending.pop()
            offer = self._solve(dict.fromkeys(present, Fraction()), lottery=True)
            smaller = {present - {member} for member in offer.members} - queued
            pending += sorted(smaller, key=sorted)
            queued |= smaller
        self._seen_all = True

    def report(self, step: str, profits: Profits) -> None:
        active = sum(map(bool, profits.values()))
        self._note(f"{step}: {active:,} of {len(profits):,} proxies can still raise")

    def _note(self, status: str) -> None:
        self.status = status
        self._solver.check(status)

    def _solve(self, profits: Profits, *, lottery: bool) -> Offer:
        discounts = {bidder: profit for bidder, profit in profits.items() if profit}
        found = self._solver.best(discounts, self._bidders.difference(profits), lottery)
        value = sum(found.values.values())
        offer = Offer(frozenset(found.values), value, (found.sold, found.weight))
        self._seen[offer] = None
        return offer
