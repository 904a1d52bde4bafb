"""The ascending proxy auction, round by round (Ausubel and Milgrom 2002; Parkes 2002, §4).

A proxy bids its values less one profit target. Each round the seller takes the best offer, and
every proxy left out of it lowers its target by the increment, down to zero. The auction ends when
nobody can raise. Its targets are then a point of the core, whatever the increment.
"""

import logging
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from schedule_auction.research.ascending.market import Market, Offer, Profits, lowered

SCALING_FACTOR = 10
_LONGEST_CYCLE = 500
_ROUNDS_BEFORE_WARNING = 2_000

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Round:
    profits: Profits
    winner: Offer
    raisers: frozenset[str]


def run_rounds(market: Market, profits: Profits, increment: Fraction) -> tuple[Profits, int]:
    """The final profit targets, and the number of rounds in which some proxy raised."""
    count = skipped = 0
    recent: deque[_Round] = deque(maxlen=_LONGEST_CYCLE)
    while True:
        market.report(f"round {count + skipped + 1:,}", profits)
        winner = market.best(profits, lottery=True)
        raisers = winner.leaves_out(profits)
        if not raisers:
            return profits, count + skipped
        count += 1
        if count == _ROUNDS_BEFORE_WARNING:
            _log.warning(
                f"{count:,} rounds are played and the auction goes on; "
                "scaling or a larger increment would end it sooner"
            )
        recent.appendleft(_Round(profits, winner, raisers))
        profits = lowered(profits, dict.fromkeys(raisers, Fraction(1)), increment)
        if not all(profits[bidder] for bidder in raisers):
            recent.clear()
        for cycle in _cycles(recent):
            drop = {bidder: cycle[-1].profits[bidder] - profits[bidder] for bidder in profits}
            if repeats := _repeats(market, cycle, drop, profits):
                profits = lowered(profits, drop, repeats)
                skipped += repeats * len(cycle)
                recent.clear()
                break


def run_scaled(market: Market, opening: Profits, increment: Fraction) -> tuple[Profits, int]:
    """Increment scaling: settle at a large increment, step back, and go on with a tenth of it."""
    step = increment
    while step * SCALING_FACTOR <= max(opening.values(), default=0):
        step *= SCALING_FACTOR
    profits, count = run_rounds(market, opening, step)
    while step > increment:
        winners = market.best(profits, lottery=True).members
        profits = {
            bidder: min(profit + step, opening[bidder]) if bidder in winners else profit
            for bidder, profit in profits.items()
        }
        step /= SCALING_FACTOR
        profits, more = run_rounds(market, profits, step)
        count += more
    return profits, count


def _cycles(recent: Sequence[_Round]) -> Iterator[list[_Round]]:
    """The latest runs of rounds, newest first, over which all their winners rose equally."""
    raises: Counter[str] = Counter()
    winners = set()
    for length, played in enumerate(recent, start=1):
        raises.update(played.raisers)
        winners.add(played.winner.members)
        gains = (sum(raises[member] for member in members) for members in winners)
        first = next(gains)
        if all(gain == first for gain in gains):
            yield list(islice(recent, length))


def _repeats(market: Market, cycle: Sequence[_Round], drop: Profits, profits: Profits) -> int:
    """How many more times the auction would play `cycle`, or 0 if skipping would save nothing.

    Revenue is linear in the targets, so an offer that wins a round of the first repeat and the
    same round of the last wins it in all between. Solving the last repeat proves them all.
    """
    repeats = min(profits[bidder] // fall for bidder, fall in drop.items() if fall)
    proved = 0
    while repeats > 1 and proved < len(cycle):
        played = cycle[proved]
        last = lowered(played.profits, drop, repeats)
        rival = market.best_seen(last)
        if rival.standing(last) <= played.winner.standing(last):
            rival = market.best(last, lottery=True)
        if rival.standing(last) <= played.winner.standing(last):
            proved += 1
        else:
            repeats = _last_lead(played, rival, drop)
    return repeats if repeats > 1 else 0


def _last_lead(played: _Round, rival: Offer, drop: Profits) -> int:
    """The last repeat of this round in which `rival`, which rises faster, has not yet won it."""
    lead = played.winner.revenue(played.profits) - rival.revenue(played.profits)
    repeats, left = divmod(lead, rival.share_of(drop) - played.winner.share_of(drop))
    return repeats - (left == 0 and rival.tie_rank > played.winner.tie_rank)
