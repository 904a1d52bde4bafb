"""The choices that the rules `proxy` and `proxy-staged` take. This module imports no solver."""

from dataclasses import dataclass
from decimal import Decimal

PROXY, PROXY_STAGED = PROXY_RULES = ("proxy", "proxy-staged")
ADJUSTMENTS = ("core", "vcg")


@dataclass(frozen=True)
class ProxyOptions:
    """`increment` stands in for the book's, and may be finer than the currency's unit.

    `safe_start` opens at the VCG payments. `scaling` starts with a large increment and shrinks
    it. `adjust` names one of `ADJUSTMENTS`, which lower the final bids.
    """

    increment: Decimal | None = None
    safe_start: bool = False
    scaling: bool = False
    adjust: str | None = None
