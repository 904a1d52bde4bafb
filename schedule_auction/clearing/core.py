"""What a payment rule may know and ask. Every amount here is net of reserves."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

Payments = Mapping[str, Fraction]


@dataclass(frozen=True)
class CoreConstraint:
    """`payers` must together pay at least `floor`, or the coalition `members` outbids them."""

    payers: frozenset[str]
    floor: int
    members: frozenset[str]

    def is_met(self, payments: Payments, rounding: Fraction) -> bool:
        """Whether the payers pay just the floor, if each payment may be up by `rounding`."""
        return (
            0 <= sum(payments[p] for p in self.payers) - self.floor <= rounding * len(self.payers)
        )


class Core(Protocol):
    """The core of one allocation, discovered a few constraints at a time."""

    @property
    def bids(self) -> Mapping[str, int]:
        """Each winner's accepted bids."""

    @property
    def reserves(self) -> Mapping[str, int]:
        """The reserves of each winner's rights, which its bill adds to its payment here."""

    @property
    def seed(self) -> str:
        """The lottery's seed, for a rule that must order tied winners."""

    def vcg(self) -> Mapping[str, int]:
        """Each winner's VCG payment, solved on the first call."""

    def blockers(self, payments: Payments) -> Sequence[CoreConstraint]:
        """Constraints that `payments` break. Empty only when they are proved to be in the core."""

    def settle(self, pick: Callable[[Sequence[CoreConstraint]], Payments]) -> Payments:
        """Call `pick` on the constraints known so far, adding more until nothing blocks it."""
