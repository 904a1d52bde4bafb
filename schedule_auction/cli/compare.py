"""`schedule-auction compare`."""

from dataclasses import replace

import click

from schedule_auction.clearing.options import Options
from schedule_auction.cli import output
from schedule_auction.cli.core_chart import core_chart
from schedule_auction.cli.options import time_limit_option, workers_option
from schedule_auction.formats.books import read_book
from schedule_auction.research.compare import CORES, Comparison, compare

_RULES_PER_TABLE = 4


@click.command("compare")
@click.argument("source", metavar="BOOK")
@click.option(
    "--rule",
    "rules",
    metavar="RULE",
    multiple=True,
    help="A rule to show; repeat it for more. By default, all but proxy and proxy-staged.",
)
@time_limit_option
@workers_option
@output.seed_option
@output.json_option
def command(
    source: str,
    rules: tuple[str, ...],
    time_limit: float | None,
    workers: int | None,
    seed: str | None,
    as_json: bool,
) -> None:
    """Show what BOOK's winners pay under each rule. With two winners, draw the core."""
    book = read_book(source)
    if seed is not None:
        book = replace(book, seed=seed)
    with output.progress() as report:
        options = Options(time_limit=time_limit, workers=workers, progress=report)
        comparison = compare(book, rules, options)
    if as_json:
        output.print_json(comparison)
    elif comparison.winners:
        _show(comparison)
    else:
        output.say("No bid wins, so nobody pays under any rule.")


def _show(comparison: Comparison) -> None:
    output.heading("Rules")
    output.print_table(
        ["Rule", CORES[0], "Revenue", "Distance from VCG", "Largest surcharge"],
        (
            [name, r.verdicts[0], r.revenue, r.distance, r.largest_surcharge]
            for name, r in comparison.rules.items()
        ),
        text_columns=2,
    )
    output.heading("Parkes's stronger cores")
    output.print_table(
        ["Rule", *CORES[1:]],
        ([name, *rule.verdicts[1:]] for name, rule in comparison.rules.items()),
        text_columns=len(CORES),
    )
    for reason in comparison.unchecked:
        output.say(reason)
    _show_payments(comparison)
    if comparison.core is not None:
        output.heading("The core")
        click.echo("\n".join(core_chart(comparison, comparison.core)))


def _show_payments(comparison: Comparison) -> None:
    """Rules that charge every winner the same share a column, so that the rest fit a screen."""
    columns = comparison.alike()
    for first in range(0, len(columns), _RULES_PER_TABLE):
        shown = columns[first : first + _RULES_PER_TABLE]
        rules = [comparison.rules[names[0]] for names in shown]
        output.heading("Payments, continued" if first else "Payments")
        output.print_table(
            ["Winner", "Bid", *("\n".join(names) for names in shown)],
            (
                [name, winner.bid, *(rule.payments[name] for rule in rules)]
                for name, winner in comparison.winners.items()
            ),
            total=["Total", comparison.value, *(rule.revenue for rule in rules)],
        )
