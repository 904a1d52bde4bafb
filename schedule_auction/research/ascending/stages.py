"""The limit of the proxy auction as its increment shrinks to nothing (after Parkes 2002, §5.3).

Between two change points, each of the tied best offers wins a share of the rounds. A bidder's bids
rise at the share that it loses, and the shares keep the offers that win any tied. Those are the
optimality conditions of a least-squares problem: the rates are the shortest vector in the convex
hull of the tied offers' sets of losers. That stands in for Parkes's stage LP, which is unbounded.
"""

from collections.abc import Sequence
from fractions import Fraction

from schedule_auction.research.ascending.market import Market, Offer, Profits, lowered
from schedule_auction.solvers.polytope.covering import Polytope
from schedule_auction.solvers.polytope.nearest import nearest_to_zero
from schedule_auction.solvers.polytope.simplex import Walk


def run_stages(market: Market, profits: Profits) -> tuple[Profits, int]:
    """The final profit targets, and the number of stages.

    A stage is planned on the offers seen so far. The best revenue is convex along it, so if no
    other offer is better at either end, none is better in between. If one is, plan again.
    """
    count = 0
    revenue = market.best(profits).revenue(profits)
    while True:
        market.report(f"stage {count + 1:,}", profits)
        offers = market.seen(profits)
        tied = [offer for offer in offers if offer.revenue(profits) == revenue]
        losers = [offer.leaves_out(profits) for offer in tied]
        if not all(losers):
            return profits, count
        rates = dict.fromkeys(profits, Fraction()) | _rates(losers)
        pace = max(offer.share_of(rates) for offer in tied)
        length = _length(offers, profits, rates, revenue, pace)
        end = lowered(profits, rates, length)
        if market.best(end).revenue(end) <= revenue + pace * length:
            profits, revenue, count = end, revenue + pace * length, count + 1


def _rates(losers: Sequence[frozenset[str]]) -> dict[str, Fraction]:
    """How fast each bidder's bids rise, up to a common factor.

    The hull's shortest vector points the same way as the shortest one whose sum over each set of
    losers is at least 1, which is the problem that `vcg-nearest` solves.
    """
    bidders = sorted(frozenset.union(*losers))
    polytope = Polytope([1] * len(bidders))
    polytope.add(([n for n, b in enumerate(bidders) if b in group], 1) for group in losers)
    walk = Walk(polytope)
    walk.least_total_face()  # Only to bring the walk to a point inside the polytope.
    return dict(zip(bidders, nearest_to_zero(walk).fractions(), strict=True))


def _length(
    offers: Sequence[Offer], profits: Profits, rates: Profits, revenue: Fraction, pace: Fraction
) -> Fraction:
    """The time until a bidder reaches its values, or a faster offer catches up with the best."""
    times = [profits[bidder] / rate for bidder, rate in rates.items() if rate]
    for offer in offers:
        if (gain := offer.share_of(rates) - pace) > 0:
            times.append((revenue - offer.revenue(profits)) / gain)
    return min(times)
