"""Results as callers and `--json` see them: plain data, with decimal amounts."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from schedule_auction.model.equilibrium import Equilibrium
from schedule_auction.model.money import Currency, invoice
from schedule_auction.model.outcome import Outcome


@dataclass(frozen=True)
class PricesReport:
    """The best table assignment, as bidder -> flight -> slot, and its prices."""

    value: Decimal
    prices: Mapping[str, Decimal]
    assignment: Mapping[str, Mapping[str, str]]
    seconds: float


@dataclass(frozen=True)
class ProbeReport:
    """A package's price, and the rights that its bidder would then hold through its table."""

    price: Decimal
    table_wins: Mapping[str, str]
    table_prices: Mapping[str, Decimal]
    seconds: float


@dataclass(frozen=True)
class WinnerReport:
    slots: tuple[str, ...]
    flights: Mapping[str, str]
    bid: Decimal
    vcg: Decimal | None
    payment: Decimal
    invoice: Decimal
    vcg_bound: Decimal | None = None


@dataclass(frozen=True)
class CoalitionReport:
    """`members` offer `offer` for the rights of `payers`, who together pay exactly that."""

    members: tuple[str, ...]
    payers: tuple[str, ...]
    offer: Decimal


@dataclass(frozen=True)
class ClearingReport:
    """`proved` is true only of an exact result, whose bounds are its own figures.

    One that was cleared to `gap` has upper bounds on the best value, on each VCG payment and on
    the most that any coalition could offer.
    """

    rule: str
    value: Decimal
    revenue: Decimal
    vcg_revenue: Decimal | None
    winners: Mapping[str, WinnerReport]
    coalitions: tuple[CoalitionReport, ...]
    counts: Mapping[str, int]
    seconds: float
    proved: bool = True
    gap: Decimal = Decimal()
    value_bound: Decimal | None = None
    offer_bound: Decimal | None = None


@dataclass(frozen=True)
class RoundsReport(PricesReport):
    """The end of Stage I."""

    rounds: int


@dataclass(frozen=True)
class TurnReport:
    """A turn of Stage II, with every airline's surplus after it. A pass has no slots or price."""

    round: int
    bidder: str
    slots: tuple[str, ...] | None
    price: Decimal | None
    surplus: Mapping[str, Decimal]


@dataclass(frozen=True)
class TurnsReport:
    """With lists, `rounds` are those that airlines submit in, and `turns` leaves out the passes."""

    accepted: tuple[TurnReport, ...]
    turns: tuple[TurnReport, ...]
    rounds: int
    seconds: float


@dataclass(frozen=True)
class PositionReport:
    """What an airline holds at the end of a stage, at its true value."""

    slots: tuple[str, ...]
    value: Decimal
    payment: Decimal
    surplus: Decimal


@dataclass(frozen=True)
class AuctionReport:
    """A whole auction. `positions` is stage -> airline -> position."""

    stage1: RoundsReport
    stage2: TurnsReport
    stage3: ClearingReport
    positions: Mapping[str, Mapping[str, PositionReport]]
    value_reached: Decimal
    best_value: Decimal
    efficiency: float
    deadlines: int


def prices_report(equilibrium: Equilibrium, currency: Currency, seconds: float) -> PricesReport:
    return PricesReport(
        value=currency.decimal(equilibrium.value),
        prices={slot: currency.decimal(price) for slot, price in equilibrium.prices.items()},
        assignment=equilibrium.assignment,
        seconds=round(seconds, 6),
    )


def clearing_report(outcome: Outcome, currency: Currency, seconds: float) -> ClearingReport:
    money, bounds = currency.decimal, outcome.bounds
    vcg_bounds = {bidder: a.vcg for bidder, a in outcome.awards.items() if a.vcg is not None}
    if bounds is not None:
        vcg_bounds.update(bounds.vcg)
    return ClearingReport(
        rule=outcome.rule,
        value=money(outcome.value),
        revenue=money(outcome.revenue),
        vcg_revenue=None if outcome.vcg_revenue is None else money(outcome.vcg_revenue),
        winners={
            bidder: WinnerReport(
                slots=award.slots,
                flights=award.landings,
                bid=money(award.bid),
                vcg=None if award.vcg is None else money(award.vcg),
                payment=money(award.payment),
                invoice=money(invoice(award.payment)),
                vcg_bound=money(vcg_bounds[bidder]) if bidder in vcg_bounds else None,
            )
            for bidder, award in outcome.awards.items()
        },
        coalitions=tuple(
            CoalitionReport(c.members, c.payers, money(c.offer)) for c in outcome.coalitions
        ),
        counts=outcome.counts,
        seconds=round(seconds, 6),
        proved=bounds is None,
        gap=money(0 if bounds is None else bounds.gap),
        value_bound=money(outcome.value if bounds is None else bounds.value),
        offer_bound=None if bounds is None else money(bounds.offer),
    )
