"""`schedule-auction study`"""

from decimal import Decimal
from typing import get_args

import click

from airports.study import COLUMNS, MEASURES, Result, study
from airports.variants import variants
from schedule_auction.clearing.options import Options
from schedule_auction.cli.amounts import AMOUNT
from schedule_auction.cli.options import time_limit_option
from schedule_auction.cli.output import json_option, print_json, print_table, progress, say
from schedule_auction.formats.books import read_book
from schedule_auction.model.rules import Caps, Format


def _rows(result: Result) -> list[list[str]]:
    """The means, and under them the least and the most, unless every seed gave the same."""
    spreads = [(result.spread(measure), style) for measure, (_, style) in COLUMNS.items()]
    rows = [
        [label, *(format(getattr(spread, part), style) for spread, style in spreads)]
        for label, part in ((str(result.variant), "mean"), ("  least", "least"), ("  most", "most"))
    ]
    return rows if rows[1][1:] != rows[2][1:] else rows[:1]


@click.command()
@click.argument("source", metavar="BOOK")
@click.option("--seeds", default=3, type=click.IntRange(min=1), show_default=True, metavar="N")
@click.option("--increment", multiple=True, type=AMOUNT, help="An increment to try.")
@click.option("--reserve", multiple=True, type=AMOUNT, help="A reserve for every right.")
@click.option("--cap", multiple=True, type=int, help="The most flights an airline may bid for.")
@click.option("--set-aside", multiple=True, type=int, help="Rights a window to set aside, or 0.")
@click.option("--open-to", multiple=True, metavar="AIRLINE", help="Who may win the set-asides.")
@click.option("--format", multiple=True, type=click.Choice(get_args(Format)), help="A format.")
@click.option("--caps", multiple=True, type=click.Choice(get_args(Caps)), help="Honesty caps.")
@time_limit_option
@json_option
def command(
    source: str,
    seeds: int,
    increment: tuple[Decimal, ...],
    reserve: tuple[Decimal, ...],
    cap: tuple[int, ...],
    set_aside: tuple[int, ...],
    open_to: tuple[str, ...],
    format: tuple[Format, ...],
    caps: tuple[Caps, ...],
    time_limit: float | None,
    as_json: bool,
) -> None:
    """Simulate BOOK under its own rules and under every combination of those given.

    Repeat an option to try several values, as in --format turns --format lists. Without
    them, the format is turns and the caps are absolute.
    """
    book = read_book(source)
    tried = variants(increment, reserve, cap, set_aside, open_to, format, caps)
    with progress() as tell:
        results = study(book, tried, seeds, Options(time_limit=time_limit, progress=tell))
    if as_json:
        rows = [
            {"rules": r.variant, **{m: r.spread(m) for m in MEASURES}, "runs": r.runs}
            for r in results
        ]
        print_json({"results": rows})
        return
    headings = [heading for heading, _ in COLUMNS.values()]
    print_table(["Rules", *headings], [row for result in results for row in _rows(result)])
    say(
        f"\nSeeds in each mean: {seeds}. Efficiency is against the best result under the same "
        "rules, and value share against the best with no reserves, set-asides or added caps. "
        "Rounds are Stage I's, and deadlines count every round, turn and sealed stage. HHI is the "
        "concentration of the rights sold: 10,000 if one airline wins all."
    )
