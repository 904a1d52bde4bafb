"""Envy quotes as callers and `--json` see them: plain data, with decimal amounts."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from schedule_auction.errors import InputError
from schedule_auction.model.book import Book
from schedule_auction.model.money import Currency
from schedule_auction.model.rules import DEFAULT_RULE
from schedule_auction.reports import ClearingReport, clearing_report
from schedule_auction.research.envy.auctioneer import Auctioneer
from schedule_auction.research.envy.iterated import Round, iterate
from schedule_auction.research.envy.quotes import MAX_OPTIMAL_QUOTES, named_bids, quoter


@dataclass(frozen=True)
class QuoteReport:
    """`quote` is `None` for a bid that asks for more rights than there are."""

    bidder: str
    name: str
    slots: tuple[str, ...]
    bid: Decimal
    quote: Decimal | None


@dataclass(frozen=True)
class EnvyQuotesReport:
    outcome: ClearingReport
    quotes: tuple[QuoteReport, ...]
    seconds: float


@dataclass(frozen=True)
class RoundReport:
    """A round's winners with their payments, and the new bids that its quotes drew."""

    payments: Mapping[str, Decimal]
    revenue: Decimal
    raises: tuple[QuoteReport, ...]


@dataclass(frozen=True)
class EnvyAuctionReport:
    """`in_core` tells whether the last outcome is in the core of the true values.

    If not, some coalition could offer the seller `excess_offer` more.
    """

    outcome: ClearingReport
    rounds: int
    in_core: bool
    excess_offer: Decimal
    history: tuple[RoundReport, ...]
    seconds: float


def envy_quotes(
    book: Book,
    *,
    bidder: str | None = None,
    bid: str | None = None,
    quotes: str = "optimal",
    rule: str = DEFAULT_RULE,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> EnvyQuotesReport:
    """Clear `book`, and quote its losing bids: all, one bidder's, or those named `bid`."""
    started = time.perf_counter()
    quote, auctioneer = quoter(quotes), Auctioneer(rule, time_limit, progress)
    asked = named_bids(book, bidder, bid)
    if quotes == "optimal" and len(asked) > MAX_OPTIMAL_QUOTES:
        raise InputError(
            f"optimal quotes are given for at most {MAX_OPTIMAL_QUOTES} bids at a time, "
            f"not {len(asked):,}; name a bidder or a bid"
        )
    outcome = auctioneer.clear(book)
    cleared = clearing_report(outcome, book.currency, time.perf_counter() - started)
    losing = [each for each in asked if not each.wins(book, outcome)]
    if bid is not None and not losing:
        raise InputError(f"the bid {bid!r} is winning, and only a losing bid has a quote")
    money, rows = book.currency.decimal, []
    for number, each in enumerate(losing, start=1):
        auctioneer.task = f"quote {number:,} of {len(losing):,}"
        amount = quote(auctioneer, book, outcome, each)
        shown = None if amount is None else money(amount)
        rows.append(QuoteReport(each.bidder, each.name, each.slots, money(each.amount), shown))
    return EnvyQuotesReport(cleared, tuple(rows), round(time.perf_counter() - started, 6))


def envy_auction(
    values: Book,
    *,
    opening: Book | None = None,
    increment: Decimal | int | None = None,
    quotes: str = "optimal",
    rule: str = DEFAULT_RULE,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> EnvyAuctionReport:
    """Play the iterated auction on true `values`, from the `opening` bids or from the reserves."""
    started = time.perf_counter()
    if increment is not None:
        values = replace(values, increment=_increment(values.currency, increment))
    played = iterate(Auctioneer(rule, time_limit, progress), values, opening, quoter(quotes))
    seconds = round(time.perf_counter() - started, 6)
    return EnvyAuctionReport(
        outcome=clearing_report(played.rounds[-1].outcome, values.currency, seconds),
        rounds=len(played.rounds),
        in_core=not played.excess_offer,
        excess_offer=values.currency.decimal(played.excess_offer),
        history=tuple(_round_report(each, values.currency) for each in played.rounds),
        seconds=seconds,
    )


def _increment(currency: Currency, amount: Decimal | int) -> int:
    try:
        if units := currency.units(amount):
            return units
        raise InputError("it must be above zero")
    except InputError as error:
        raise error.within("increment") from None


def _round_report(played: Round, currency: Currency) -> RoundReport:
    money = currency.decimal
    return RoundReport(
        {winner: money(award.payment) for winner, award in played.outcome.awards.items()},
        money(played.outcome.revenue),
        tuple(
            QuoteReport(r.bid.bidder, r.bid.name, r.bid.slots, money(r.amount), money(r.quote))
            for r in played.raises
        ),
    )
