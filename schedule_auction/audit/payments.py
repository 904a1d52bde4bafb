"""Whether payments are the point that their rule defines (docs/payment-rules.md).

The point is not computed again. The core is convex, so a point in it is a rule's choice just if no
small step that stays in the core improves on it. Only the constraints that the point meets exactly
can stop such a step, and those are found as they are needed. Amounts are net of reserves.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction

from schedule_auction.audit import lottery
from schedule_auction.audit.cone import way_down
from schedule_auction.audit.verdict import WrongError, expect
from schedule_auction.audit.winners import WinnerProblem

_LEAST_TOTAL = ("equitable", "vcg-nearest", "zero-start", "equal-surplus")
_WHOLE_CORE = ("nash", "threshold", "equal-pay", "fractional", "large", "small")
RULES = (*_LEAST_TOTAL, *_WHOLE_CORE, "vcg", "pay-as-bid")

# The Nash point is irrational, and each payment is given to a few billionths of a unit.
NASH_ROUNDING = Fraction(1, 10**7)

# A constraint allows a step whose product with its normal is zero or more.
_Normal = list[int]


def _names(airlines: Iterable[str]) -> str:
    return ", ".join(map(repr, sorted(airlines)))


class Payments:
    """`tight` lists sets of winners already proved to pay the least that they can together."""

    def __init__(
        self,
        problem: WinnerProblem,
        bids: Mapping[str, int],
        vcg: Mapping[str, int],
        paid: Mapping[str, Fraction],
        tight: Sequence[Collection[str]],
    ) -> None:
        self._problem, self._bids, self._vcg, self._paid = problem, bids, vcg, paid
        self._winners, self._value = list(bids), sum(bids.values())
        self._surplus = {winner: bids[winner] - paid[winner] for winner in bids}
        self._forced = {payer for payers in tight for payer in payers}
        self._tight = [self._normal(payers) for payers in tight]
        self._tight += [self._normal([w], -1) for w in bids if paid[w] == bids[w]]
        self._tight += [self._normal([w]) for w in bids if paid[w] == vcg[w]]

    def _normal(self, winners: Collection[str], sign: int = 1) -> _Normal:
        """These winners' total cannot fall or, with the sign -1, cannot rise."""
        return [sign * (winner in winners) for winner in self._winners]

    def _fixed(self, winners: Iterable[str]) -> list[_Normal]:
        return [self._normal([winner], sign) for winner in winners for sign in (1, -1)]

    def _stays_in_core(self, direction: Sequence[int], step: Fraction) -> bool:
        """If it does not, the constraint that stops it joins the tight ones."""
        moves = zip(self._winners, direction, strict=False)
        surplus = {winner: self._surplus[winner] - step * move for winner, move in moves}
        payers = self._problem.blocked(surplus, self._value)
        if payers is not None:
            self._tight.append(self._normal(payers))
        return payers is None

    def _expect_least(self, slope: Sequence[int | Fraction], held: list[_Normal], aim: str) -> None:
        """Fail if a step that keeps to the `held` constraints and the core goes down the slope."""
        denominator = math.lcm(*(amount.denominator for amount in self._paid.values()))
        while direction := way_down([*self._tight, *held], list(map(Fraction, slope))):
            # Too short to reach any constraint that is not met exactly.
            step = Fraction(1, denominator * (sum(map(abs, direction)) + 1))
            if self._stays_in_core(direction, step):
                raise self._improvable(direction, aim)

    def _improvable(self, direction: Sequence[int], aim: str) -> WrongError:
        less = [w for w, move in zip(self._winners, direction, strict=False) if move < 0]
        return WrongError("payments", f"{_names(less)} could pay less within the core, {aim}")

    def _expect_leximin(self, level: Mapping[str, Fraction], held: list[_Normal]) -> None:
        """None at the top level can fall unless another there rises. Then the next level down."""
        for height in sorted(set(level.values()), reverse=True):
            here = [winner for winner in level if level[winner] == height]
            no_rise = [self._normal([winner], -1) for winner in here]
            self._expect_least(self._normal(here), held + no_rise, "for a more even split")
            held = held + self._fixed(here)

    def _expect_in_order(self, order: Sequence[str]) -> None:
        for position, winner in enumerate(order):
            held = self._fixed(order[:position])
            self._expect_least(self._normal([winner]), held, f"and the rule favours {winner!r}")

    def _expect_nash(self) -> None:
        """The product's slope is known only to within the rounding, so allow any in that range.

        Further coordinates, one for each winner, carry how much less steep its slope may be.
        """
        size, near = len(self._winners), NASH_ROUNDING * len(self._winners)
        steepest, play = [], []
        for winner, surplus in self._surplus.items():
            if self._bids[winner] == self._vcg[winner]:
                steepest.append(Fraction())
                play.append(Fraction())
                continue
            cause = f"{winner!r} keeps no surplus, though it could"
            expect(surplus > NASH_ROUNDING, "payments", cause)
            steepest.append(1 / (surplus - NASH_ROUNDING))
            play.append(steepest[-1] - 1 / (surplus + NASH_ROUNDING))
            if self._paid[winner] - self._vcg[winner] <= near:
                self._tight.append(self._normal([winner]))
        units = [self._normal([winner]) for winner in self._winners]
        ranges = [unit + unit for unit in units] + [[0] * size + unit for unit in units]
        while direction := way_down(
            [*(normal + [0] * size for normal in self._tight), *ranges], steepest + play
        ):
            if self._stays_in_core(direction, 2 * near):
                raise self._improvable(direction, "for a larger product of surpluses")

    def _expect_in_range(self) -> None:
        for winner, paid in self._paid.items():
            cause = f"{winner!r} pays less than its VCG payment, or more than its bid"
            expect(self._vcg[winner] <= paid <= self._bids[winner], "payments", cause)

    def _expect_in_core(self) -> None:
        if payers := self._problem.blocked(self._surplus, self._value, any_one=True):
            cause = f"the payments are outside the core: the others could outbid {_names(payers)}"
            raise WrongError("payments", cause)

    def _nearly_outbid(self, winner: str, excess: Fraction) -> bool:
        """Whether an offer that leaves `winner` out comes within Nash's rounding of the payments.

        A bonus for walking out, above any coalition's `excess`, keeps the search to such offers.
        """
        bonus, near = math.ceil(excess) + 1, NASH_ROUNDING * len(self._winners)
        surplus = self._surplus | {winner: self._surplus[winner] + bonus}
        return self._problem.blocked(surplus, self._value + bonus - near, any_one=True) is not None

    def _expect_forced(self, rule: str, excess: Fraction) -> None:
        for winner, paid in self._paid.items():
            forced = paid == self._vcg[winner] or winner in self._forced
            cause = f"{winner!r} pays more than VCG, and no coalition's offer forces it to"
            nearly = not forced and rule == "nash" and self._nearly_outbid(winner, excess)
            expect(forced or nearly, "payments", cause)

    def check(self, rule: str, seed: str, excess: Fraction | None = None) -> None:
        """`excess` is the most by which a result to a gap can be outbid.

        Its point depends on which coalitions the search happened to meet, so all that can be
        checked is that no one winner could pay less.
        """
        paid, vcg, winners = self._paid, self._vcg, self._winners
        if rule in ("vcg", "pay-as-bid"):
            due, name = (vcg, "VCG payment") if rule == "vcg" else (self._bids, "bid")
            for winner in winners:
                expect(paid[winner] == due[winner], "payments", f"{winner!r} must pay its {name}")
            return
        self._expect_in_range()
        if excess is not None:
            self._expect_forced(rule, excess)
            return
        self._expect_in_core()
        held = []
        if rule in _LEAST_TOTAL:
            self._expect_least(self._normal(winners), [], "for a smaller total")
            held = [self._normal(winners, sign) for sign in (1, -1)]
        surcharge = {winner: paid[winner] - vcg[winner] for winner in winners}
        discount = {winner: self._bids[winner] - vcg[winner] for winner in winners}
        match rule:
            case "equitable" | "threshold":
                self._expect_leximin(surcharge, held)
            case "zero-start" | "equal-pay":
                self._expect_leximin(paid, held)
            case "equal-surplus":
                self._expect_leximin({w: -self._surplus[w] for w in winners}, held)
            case "fractional":
                shares = {w: surcharge[w] / discount[w] for w in winners if discount[w]}
                self._expect_leximin(shares, held)
            case "vcg-nearest":
                self._expect_least(list(surcharge.values()), held, "at a point nearer to VCG")
            case "large" | "small":
                sign = -1 if rule == "large" else 1
                draws = {w: lottery.draw(seed, "discount", w) for w in winners}
                self._expect_in_order(sorted(winners, key=lambda w: (sign * discount[w], draws[w])))
            case "nash":
                self._expect_nash()
            case _:
                raise WrongError("payments", f"there is no check for the payment rule {rule!r}")
