"""`schedule-auction envy`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import click

from schedule_auction.cli import output
from schedule_auction.cli.amounts import AMOUNT
from schedule_auction.cli.options import time_limit_option
from schedule_auction.cli.show import listed, show_clearing
from schedule_auction.formats.books import read_book
from schedule_auction.model.book import Book
from schedule_auction.model.rules import DEFAULT_RULE
from schedule_auction.research.envy import reports
from schedule_auction.research.envy.quotes import QUOTERS

_SHARED_OPTIONS = (
    click.option(
        "--quotes",
        type=click.Choice(list(QUOTERS)),
        default="optimal",
        show_default=True,
        help="The highest bid that changes nothing, or the bid itself.",
    ),
    click.option(
        "--rule", default=DEFAULT_RULE, show_default=True, help="A core-selecting payment rule."
    ),
    time_limit_option,
    output.seed_option,
    output.json_option,
)


def _shared_options(function: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_SHARED_OPTIONS):
        function = option(function)
    return function


def _read(source: str, seed: str | None) -> Book:
    book = read_book(source)
    return book if seed is None else replace(book, seed=seed)


@click.group("envy")
def command() -> None:
    """Envy quotes, and the iterated core-selecting auction (Othman and Sandholm 2010)."""


@command.command("quote")
@click.argument("source", metavar="BOOK")
@click.option("--bidder", metavar="ID", help="Quote only this bidder's bids.")
@click.option("--bid", metavar="NAME", help="Quote only this bid: an id, FLIGHT=SLOT, 'bundle 2'.")
@_shared_options
def quote(source: str, seed: str | None, as_json: bool, **choices: Any) -> None:
    """Clear BOOK's sealed bids, and quote each losing one."""
    book = _read(source, seed)
    with output.progress() as progress:
        report = reports.envy_quotes(book, progress=progress, **choices)
    if as_json:
        output.print_json(report)
    else:
        _show_quotes(report)


@command.command("auction")
@click.argument("source", metavar="BOOK")
@click.option("--opening", metavar="BOOK", help="The first round's bids, in place of the reserves.")
@click.option(
    "--increment",
    type=AMOUNT,
    help="How far a new bid goes over its quote, in place of the book's increment.",
)
@_shared_options
def auction(
    source: str, opening: str | None, seed: str | None, as_json: bool, **choices: Any
) -> None:
    """Play the iterated auction with BOOK's amounts as true values."""
    values, bids = _read(source, seed), None if opening is None else read_book(opening)
    with output.progress() as progress:
        report = reports.envy_auction(values, opening=bids, progress=progress, **choices)
    if as_json:
        output.print_json(report)
    else:
        _show_auction(report)


def _show_quotes(report: reports.EnvyQuotesReport) -> None:
    show_clearing(report.outcome)
    if not report.quotes:
        output.say("\nThere is no losing bid to quote.")
        return
    output.heading("Quotes")
    output.say("At its quote, a losing bid would still change no winner and no payment.")
    output.print_table(
        ["Bidder", "Losing bid", "Slots", "Amount", "Quote"],
        (
            [
                row.bidder,
                row.name,
                listed(row.slots, "rights"),
                row.bid,
                "too few rights" if row.quote is None else row.quote,
            ]
            for row in report.quotes
        ),
        text_columns=3,
    )


def _show_auction(report: reports.EnvyAuctionReport) -> None:
    output.print_table(
        ["Round", "Winners", "New bids", "Revenue"],
        (
            [
                number,
                listed(played.payments.keys(), "bidders"),
                "; ".join(
                    f"{new.bidder} bids {new.bid:,f} on {listed(new.slots, 'rights')}"
                    for new in played.raises
                ),
                played.revenue,
            ]
            for number, played in enumerate(report.history, start=1)
        ),
        text_columns=3,
    )
    output.heading(f"The result of round {report.rounds:,}")
    show_clearing(report.outcome)
    if report.in_core:
        output.say("\nThis is in the core of the true values.")
    else:
        output.say(
            "\nNobody envies a quote, but this is outside the core of the true values: "
            f"a coalition could offer {report.excess_offer:,f} more."
        )
