"""The result of clearing sealed bids. Amounts include the reserves."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from schedule_auction.model.book import Bundle, Landings, Package


@dataclass(frozen=True)
class Award:
    """What one winner gets and pays.

    `slots` has one item per right, in the book's order. `entries` are the winning entries of its
    table. `vcg` is `None` under a rule that does not compute it.
    """

    slots: tuple[str, ...]
    bid: int
    reserve: int
    vcg: int | None
    payment: Fraction
    entries: Landings = field(default_factory=dict)
    packages: tuple[Package, ...] = ()
    bundles: tuple[Bundle, ...] = ()

    @property
    def landings(self) -> Landings:
        """Each flight's slot, whether an entry or a package won it."""
        packaged = {f: slot for package in self.packages for f, slot in package.slots.items()}
        return {**self.entries, **packaged}


@dataclass(frozen=True)
class Coalition:
    """Why some payments stand where they do.

    `members` could offer the seller `offer` more for the rights of `payers`, the winners that
    they would leave out, so `payers` together must pay at least that.
    """

    members: tuple[str, ...]
    payers: tuple[str, ...]
    offer: int


@dataclass(frozen=True)
class Bounds:
    """What is proved of a result that was cleared to `gap`. Each figure is an upper bound.

    No allocation beats the stated one, net of reserves, by more than `value` less the outcome's
    value. A winner's VCG payment for the stated allocation, held to its bid, is from its award's
    `vcg` up to `vcg[winner]`. No coalition can outbid the payments by more than `offer` less the
    revenue.

    `witnesses` are the allocations behind the VCG payments and the coalitions' offers, which a
    verifier might never find by itself. Each gives the landings that differ from the awards.
    """

    gap: int
    value: int
    vcg: Mapping[str, int]
    offer: Fraction
    witnesses: tuple[Mapping[str, Landings], ...] = ()


@dataclass(frozen=True)
class Outcome:
    """A result, exact unless it has `bounds`. The payments meet the `coalitions`' offers exactly.

    `counts` tells how much work it took, such as integer programs solved or rounds run.
    """

    rule: str
    awards: Mapping[str, Award]
    coalitions: tuple[Coalition, ...] = ()
    counts: Mapping[str, int] = field(default_factory=dict, compare=False)
    bounds: Bounds | None = None

    @property
    def value(self) -> int:
        return sum(award.bid for award in self.awards.values())

    @property
    def revenue(self) -> Fraction:
        return sum((award.payment for award in self.awards.values()), Fraction())

    @property
    def vcg_revenue(self) -> int | None:
        known = [award.vcg for award in self.awards.values() if award.vcg is not None]
        return sum(known) if len(known) == len(self.awards) else None
