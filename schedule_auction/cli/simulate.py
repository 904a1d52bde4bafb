"""`schedule-auction simulate`"""

from dataclasses import replace
from typing import get_args

import click

from schedule_auction.auction.record import write_record
from schedule_auction.clearing.options import Options
from schedule_auction.clearing.payments import RULES
from schedule_auction.cli import show
from schedule_auction.cli.options import (
    bidders_option,
    record_option,
    time_limit_option,
)
from schedule_auction.cli.output import heading, json_option, print_json, progress, say, seed_option
from schedule_auction.formats.books import read_book
from schedule_auction.formats.text import check_writable, write_bytes
from schedule_auction.model.rules import DEFAULT_RULE, Caps, Format, Style
from schedule_auction.simulation.play import simulate
from schedule_auction.simulation.summary import auction_report


@click.command()
@click.argument("source", metavar="BOOK")
@bidders_option
@click.option("--rule", type=click.Choice(list(RULES)), default=DEFAULT_RULE, show_default=True)
@click.option(
    "--format",
    type=click.Choice(get_args(Format)),
    default="turns",
    show_default=True,
    help="Stage II in the dissertation's turns, or in rounds of lists after a last call.",
)
@click.option(
    "--caps",
    type=click.Choice(get_args(Caps)),
    default="absolute",
    show_default=True,
    help="Relative honesty caps also rise with an airline's raises on its standing packages.",
)
@time_limit_option
@seed_option
@record_option
@json_option
def command(
    source: str,
    bidders: Style,
    rule: str,
    format: Format,
    caps: Caps,
    time_limit: float | None,
    seed: str | None,
    record: str | None,
    as_json: bool,
) -> None:
    """Let proxies play BOOK's amounts, as true values, through all three stages.

    BOOK is a file, or a bundled example such as lga-evening or lga-day.
    """
    book = read_book(source)
    if seed is not None:
        book = replace(book, seed=seed)
    if record:
        check_writable(record)
    with progress() as tell:
        options = Options(time_limit=time_limit, workers=None, progress=tell)
        simulation = simulate(book, bidders, rule, options, format=format, caps=caps)
    report = auction_report(simulation)
    if record:
        write_bytes(record, write_record(simulation.play.links))
    if as_json:
        print_json(report)
        return
    heading(f"Stage I: {report.stage1.rounds} rounds")
    show.show_prices(book, report.stage1)
    heading(f"Stage II: {report.stage2.rounds} rounds of {format}")
    standing = len(simulation.play.state.standing)
    say(f"{len(report.stage2.accepted):,} packages were accepted, and {standing:,} still stand.\n")
    show.show_positions(report.positions["stage2"])
    heading("Stage III")
    show.show_clearing(report.stage3)
    show.show_efficiency(report)
    say(f"People would have met {report.deadlines:,} deadlines.")
