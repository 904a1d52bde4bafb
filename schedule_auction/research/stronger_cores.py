"""Whether a point of the core is also in Parkes's universal and recursive cores (2002, §2).

Both ask that the winners' surpluses stay unblocked when some bidders stay away: any one of them
for the universal core, and any number for the recursive core. Amounts are net of reserves.
"""

from collections import deque
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property

from schedule_auction.clearing.core import Payments
from schedule_auction.clearing.generation import BookCore
from schedule_auction.clearing.winners import sealed_bids

# The first takes a solve for each winner and outcome, the second up to one for each set of bidders.
MAX_UNIVERSAL_WINNERS = 50
MAX_RECURSIVE_BIDDERS = 12
# Sets of bidders times bids, since a solve grows with its book.
MAX_RECURSIVE_WORK = 500_000

# Only the winners that keep any.
_Surpluses = Mapping[str, Fraction]


class StrongerCores:
    """Each check takes payments that are in the core. `None` means that it was not made.

    `unchecked` then says why. Payments that leave no surplus are in both cores at any size.
    """

    def __init__(self, core: BookCore) -> None:
        self._core = core
        self._values: dict[frozenset[str], Mapping[str, int]] = {}
        self.unchecked: dict[str, None] = {}

    def in_universal(self, payments: Payments) -> bool | None:
        """Only winners need be tried: without a loser, the winners still reach the best value."""
        if not (surpluses := self._surpluses(payments)):
            return True
        winners = self._core.bids
        if not self._is_within("universal", len(winners), MAX_UNIVERSAL_WINNERS, "winners"):
            return None
        # The VCG solves alone refute most outcomes.
        if any(self._shuts_out(surpluses, frozenset([winner])) for winner in winners):
            return False
        return not any(self._is_blocked(surpluses, winner) for winner in winners)

    def in_recursive(self, payments: Payments) -> bool | None:
        """No winner may keep more than it adds to any set of bidders.

        That is (REC-CORE) for single bidders, and adding those up gives the rest. As in the paper's
        appendix, only a set's own winners are taken away from it: any other set has the value of a
        larger one that is reached, and in the larger one each bidder adds no more.
        """
        if not (surpluses := self._surpluses(payments)):
            return True
        if not self._recursive_is_within_limits:
            return None
        pending: deque[frozenset[str]] = deque([frozenset()])
        seen = set(pending)
        while pending:
            absent = pending.popleft()
            if self._shuts_out(surpluses, absent):
                return False
            for winner in self._best(absent):
                fewer = absent | {winner}
                if winner in surpluses and (
                    surpluses[winner] > self._value(absent) - self._value(fewer)
                ):
                    return False
                if fewer not in seen and not fewer.issuperset(surpluses):
                    seen.add(fewer)
                    pending.append(fewer)
        return True

    def _surpluses(self, payments: Payments) -> _Surpluses:
        return {w: bid - payments[w] for w, bid in self._core.bids.items() if bid != payments[w]}

    @cached_property
    def _recursive_is_within_limits(self) -> bool:
        live = sealed_bids(self._core.book)
        bids = sum(len(block.choices) for own in live.values() for block in own)
        most_bids, among = MAX_RECURSIVE_WORK >> len(live), f"bids among {len(live)} bidders"
        if not self._is_within("recursive", len(live), MAX_RECURSIVE_BIDDERS, "bidders"):
            return False
        return self._is_within("recursive", bids, most_bids, among)

    def _is_within(self, core: str, count: int, limit: int, things: str) -> bool:
        if count > limit:
            reason = f"The {core} core is checked for up to {limit:,} {things}, and there are"
            self.unchecked[f"{reason} {count:,}."] = None
        return count <= limit

    def _best(self, absent: frozenset[str]) -> Mapping[str, int]:
        """The winners when these bidders stay away, and what each then bids."""
        if absent not in self._values:
            self._values[absent] = self._core.best({}, absent).values if absent else self._core.bids
        return self._values[absent]

    def _value(self, absent: frozenset[str]) -> int:
        return sum(self._best(absent).values())

    def _shuts_out(self, surpluses: _Surpluses, absent: frozenset[str]) -> bool:
        """Whether a bidder that keeps a surplus would take part, and win nothing."""
        return not (absent | self._best(absent).keys()).issuperset(surpluses)

    def _is_blocked(self, surpluses: _Surpluses, away: str) -> bool:
        """Whether, with one bidder away, a coalition could offer more than the seller is left."""
        others = {winner: surplus for winner, surplus in surpluses.items() if winner != away}
        left = self._value(frozenset([away])) - sum(others.values())
        offer = self._core.best(others, [away]).values
        return sum(bid - others.get(member, 0) for member, bid in offer.items()) > left
