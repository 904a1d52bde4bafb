"""The payment rules. docs/payment-rules.md defines each.

A rule is one function from the core of the winning allocation to payments net of reserves.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from schedule_auction.clearing.core import Core, Payments
from schedule_auction.model import lottery
from schedule_auction.model.rules import EQUITABLE

if TYPE_CHECKING:
    from schedule_auction.clearing.payments.search import CoreSearch


@dataclass(frozen=True)
class Rule:
    """Call it on a `Core` for the payments. `in_core` promises that nothing blocks them.

    Where the rule's point is irrational, each payment may be above it by up to `rounding`.
    """

    name: str
    description: str
    payments: Callable[[Core], Payments]
    in_core: bool
    rounding: Fraction

    def __call__(self, core: Core) -> Payments:
        return self.payments(core)


RULES: dict[str, Rule] = {}


def _rule(
    name: str, description: str, *, in_core: bool = True, rounding: Fraction = Fraction()
) -> Callable[[Callable[[Core], Payments]], Rule]:
    def register(payments: Callable[[Core], Payments]) -> Rule:
        RULES[name] = Rule(name, description, payments, in_core, rounding)
        return RULES[name]

    return register


def _search(core: Core, start: Mapping[str, int] | None = None) -> "CoreSearch":
    """Search upward from `start`, or else from the VCG payments."""
    # Imported here, so that listing the rules loads no solver.
    from schedule_auction.clearing.payments.search import CoreSearch

    return CoreSearch(core, core.vcg() if start is None else start)


def _zero(core: Core) -> dict[str, int]:
    return dict.fromkeys(core.bids, 0)


def _discounts(core: Core) -> dict[str, int]:
    """What VCG takes off each winner's bid, with the winners in the order of a lottery."""
    vcg = core.vcg()
    drawn = sorted(core.bids, key=lambda winner: lottery.draw(core.seed, "discount", winner))
    return {winner: core.bids[winner] - vcg[winner] for winner in drawn}


@_rule(EQUITABLE, "The least total in the core, with surcharges over VCG as even as possible.")
def equitable(core: Core) -> Payments:
    return _search(core).least_total_then_leximin(over=core.vcg())


@_rule("vcg", "Each pays the value it denies to others. Losers may offer more.", in_core=False)
def vcg(core: Core) -> Payments:
    return {winner: Fraction(payment) for winner, payment in core.vcg().items()}


@_rule("pay-as-bid", "Each winner pays what it bid.")
def pay_as_bid(core: Core) -> Payments:
    return {winner: Fraction(bid) for winner, bid in core.bids.items()}


@_rule("vcg-nearest", "The least total in the core, at the shortest distance from VCG.")
def vcg_nearest(core: Core) -> Payments:
    return _search(core).least_total_then_nearest_to_start()


@_rule("zero-start", "The least total in the core, with payments as even as possible.")
def zero_start(core: Core) -> Payments:
    return _search(core, start=_zero(core)).least_total_then_leximin(over=_zero(core))


@_rule("equal-surplus", "The least total in the core, with surpluses as even as possible.")
def equal_surplus(core: Core) -> Payments:
    return _search(core).least_total_then_leximin(over=core.bids)


@_rule(
    "nash",
    "The point of the core with the largest product of the winners' surpluses.",
    rounding=Fraction(1, 10**8),
)
def nash(core: Core) -> Payments:
    return _search(core).largest_product_of_surpluses()


@_rule("threshold", "The largest surcharge over VCG as small as the core allows, then the next.")
def threshold(core: Core) -> Payments:
    return _search(core).leximin(over=core.vcg())


@_rule("equal-pay", "The largest payment as small as the core allows, then the next.")
def equal_pay(core: Core) -> Payments:
    return _search(core).leximin(over=_zero(core))


@_rule("large", "VCG discounts granted as far as the core allows, the largest first.")
def large(core: Core) -> Payments:
    discounts = _discounts(core)
    return _search(core).least_in_order(sorted(discounts, key=lambda winner: -discounts[winner]))


@_rule("small", "VCG discounts granted as far as the core allows, the smallest first.")
def small(core: Core) -> Payments:
    discounts = _discounts(core)
    return _search(core).least_in_order(sorted(discounts, key=lambda winner: discounts[winner]))


@_rule("fractional", "Every winner keeps the same share of its VCG discount, or more if it can.")
def fractional(core: Core) -> Payments:
    return _search(core).leximin(over=core.vcg(), per=_discounts(core))
