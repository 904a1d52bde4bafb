"""The jobs of the command line, as functions. Each imports only the engine that it needs."""

import time
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Literal, get_args

from schedule_auction import reports
from schedule_auction.errors import InputError, raise_problems
from schedule_auction.model.book import Book, Package
from schedule_auction.model.rules import DEFAULT_RULE, Caps, Format, Pricing, Style

if TYPE_CHECKING:
    from schedule_auction.research.envy.reports import EnvyAuctionReport, EnvyQuotesReport


def _check_choice(name: str, value: str, choices: object) -> None:
    if value not in get_args(choices):
        raise InputError(f"{name} must be one of {', '.join(get_args(choices))}, not {value!r}")


def _check_book(book: object) -> None:
    if not isinstance(book, Book):
        raise InputError(f"expected a book from read_book(), not a {type(book).__name__}")


def _seeded(book: Book, seed: int | str | None) -> Book:
    _check_book(book)
    return book if seed is None else replace(book, seed=str(seed))


def prices(
    book: Book, *, pricing: Pricing = "lowest", seed: int | str | None = None
) -> reports.PricesReport:
    """Stage I: the best assignment of the book's tables, and the lowest Walrasian prices."""
    from schedule_auction.tables.market import TableMarket

    _check_choice("pricing", pricing, Pricing)
    book = _seeded(book, seed)
    started = time.perf_counter()
    equilibrium = TableMarket(book.slots, book.tables, book.seed, pricing).whole.equilibrium()
    return reports.prices_report(equilibrium, book.currency, time.perf_counter() - started)


def probe(
    book: Book,
    bidder: str,
    landings: Mapping[str, str],
    *,
    group: str | None = None,
    seed: int | str | None = None,
) -> reports.ProbeReport:
    """Stage II: the price of a package, given as flight -> slot, against the standing ones."""
    from schedule_auction.probing.probe import PackageMarket
    from schedule_auction.tables.market import TableMarket

    book = _seeded(book, seed)
    if bidder not in book.bidder:
        raise InputError(f"there is no bidder {bidder!r}")
    started = time.perf_counter()
    tables = TableMarket(book.slots, book.tables, book.seed)
    market = PackageMarket(tables, book.standing, book.increment)
    package = Package(bidder, dict(landings), group=group)
    raise_problems(market.problems(package))
    probed = market.probe(package)
    price, equilibrium = probed.price, probed.equilibrium
    wins, money = equilibrium.wins(bidder), book.currency.decimal
    return reports.ProbeReport(
        price=money(price),
        table_wins=wins,
        table_prices={slot: money(equilibrium.prices[slot]) for slot in wins.values()},
        seconds=round(time.perf_counter() - started, 6),
    )


def clear(
    book: Book,
    *,
    rule: str = DEFAULT_RULE,
    time_limit: float | None = None,
    workers: int = 1,
    seed: int | str | None = None,
    gap: Decimal | int | str | None = None,
) -> reports.ClearingReport:
    """Stage III: winners and payments. Raises `NotProvedError` if `time_limit` seconds pass.

    The result is exact unless a `gap` is given, as an amount or as text such as "0.5%".
    """
    from schedule_auction.clearing.options import Options
    from schedule_auction.research.any_rule import clear_by_any_rule

    book = _seeded(book, seed)
    started = time.perf_counter()
    options = Options(time_limit=time_limit, workers=workers).with_gap(gap, book.currency)
    outcome = clear_by_any_rule(book, rule, options)
    return reports.clearing_report(outcome, book.currency, time.perf_counter() - started)


def replay(*, bidders: Style = "forthcoming", pricing: Pricing = "lowest") -> reports.AuctionReport:
    """The published ten-slot example, through all three stages."""
    from schedule_auction.simulation.replay import replay as replay_example
    from schedule_auction.simulation.summary import auction_report

    _check_choice("bidders", bidders, Style)
    _check_choice("pricing", pricing, Pricing)
    return auction_report(replay_example(bidders, pricing))


def simulate(
    book: Book,
    *,
    bidders: Style = "forthcoming",
    rule: str = DEFAULT_RULE,
    seed: int | str | None = None,
    format: Format = "turns",
    caps: Caps = "absolute",
) -> reports.AuctionReport:
    """Let proxies play the book's amounts, as true values, through all three stages."""
    from schedule_auction.simulation.play import simulate as simulate_book
    from schedule_auction.simulation.summary import auction_report

    _check_choice("bidders", bidders, Style)
    _check_choice("format", format, Format)
    _check_choice("caps", caps, Caps)
    played = simulate_book(_seeded(book, seed), bidders, rule, format=format, caps=caps)
    return auction_report(played)


def envy_quotes(
    book: Book,
    *,
    bidder: str | None = None,
    quotes: Literal["optimal", "trivial"] = "optimal",
    rule: str = DEFAULT_RULE,
    time_limit: float | None = None,
) -> "EnvyQuotesReport":
    """Clear the book and quote its losing bids, or one bidder's (Othman and Sandholm 2010)."""
    from schedule_auction.research.envy.reports import envy_quotes as quote

    _check_book(book)
    return quote(book, bidder=bidder, quotes=quotes, rule=rule, time_limit=time_limit)


def envy_auction(
    values: Book,
    *,
    opening: Book | None = None,
    increment: Decimal | int | None = None,
    quotes: Literal["optimal", "trivial"] = "optimal",
    rule: str = DEFAULT_RULE,
    time_limit: float | None = None,
) -> "EnvyAuctionReport":
    """Play the iterated core-selecting auction on true `values`, from any `opening` bids."""
    from schedule_auction.research.envy.reports import envy_auction as play

    _check_book(values)
    if opening is not None:
        _check_book(opening)
    return play(
        values,
        opening=opening,
        increment=increment,
        quotes=quotes,
        rule=rule,
        time_limit=time_limit,
    )
