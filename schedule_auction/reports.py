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


@dataclass(frozen=True)
class CoalitionReport:
    """`members` offer `offer` for the rights of `payers`, who together pay exactly that."""

    members: tuple[str, ...]
    payers: tuple[str, ...]
    offer: Decimal


@dataclass(frozen=True)
class ClearingReport:
    rule: str
    value: Decimal
    revenue: Decimal
    vcg_revenue: Decimal | None
    winners: Mapping[str, WinnerReport]
    coalitions: tuple[CoalitionReport, ...]
    counts: Mapping[str, int]
    seconds: float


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
    money = currency.decimal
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
            )
            for bidder, award in outcome.awards.items()
        },
        coalitions=tuple(
            CoalitionReport(c.members, c.payers, money(c.offer)) for c in outcome.coalitions
        ),
        counts=outcome.counts,
        seconds=round(seconds, 6),
    )
