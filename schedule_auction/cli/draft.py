"""`schedule-auction draft`"""

from datetime import datetime
from decimal import Decimal
from pathlib import Path

import click

from airports.bundled import read_airport
from airports.drafts import Draft, Terms, draft_for_airport
from airports.rights import slots_on_sale
from airports.schedules.options import ReadOptions
from schedule_auction.cli.amounts import AMOUNT
from schedule_auction.cli.output import heading, json_option, print_json, print_table, say
from schedule_auction.cli.reading_options import reading_options
from schedule_auction.cli.schedule import airport_option, date_option, read_day, say_left_out
from schedule_auction.formats.sheets.bid_table import write_table
from schedule_auction.formats.sheets.package_list import write_packages
from schedule_auction.formats.sheets.writer import Kind
from schedule_auction.formats.text import write_bytes
from schedule_auction.model.money import Currency


def _sheet(_: click.Context, __: click.Parameter, path: str | None) -> tuple[str, Kind] | None:
    if path is None:
        return None
    kinds: dict[str, Kind] = {".xlsx": "xlsx", ".csv": "csv"}
    if Path(path).suffix.lower() not in kinds:
        raise click.BadParameter("the name must end in .xlsx or .csv")
    return path, kinds[Path(path).suffix.lower()]


def _flight_values(
    context: click.Context, option: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, Decimal]:
    values = {}
    for pair in pairs:
        flight, _, amount = pair.upper().rpartition("=")
        if not flight or flight in values:
            raise click.BadParameter(f"give each flight once, as in AA301=12000, not {pair!r}")
        values[flight] = AMOUNT.convert(amount, option, context)
    return values


def _print_draft(draft: Draft, currency: Currency) -> None:
    rows: list[list[str | int]] = []
    for flight, column in draft.table.items():
        slots, best = list(column), max(column, key=column.__getitem__)
        amounts = map(currency.text, (column[best], min(column.values())))
        rows.append([flight, best, f"{slots[0]} to {slots[-1]}", len(slots), *amounts])
    heading("Bid table")
    columns = ["Flight", "Best slot", "Slots", "Entries", "Highest", "Lowest"]
    print_table(columns, rows, text_columns=3)
    if draft.packages:
        heading("Suggested packages")
        print_table(
            ["Package", "Landings", "Amount"],
            [
                [p.id, ", ".join(map("=".join, p.slots.items())), currency.text(p.amount)]
                for p in draft.packages
            ],
            text_columns=2,
        )
    say()
    say_left_out(draft.left_out)


@click.command()
@click.argument("source", metavar="SCHEDULE")
@airport_option
@date_option
@reading_options
@click.option("--airline", required=True, metavar="CODE", help="Whose flights to take.")
@click.option("--value", type=AMOUNT, help="What a flight is worth on time.")
@click.option(
    "--flight-value",
    "flight_values",
    multiple=True,
    metavar="FLIGHT=AMOUNT",
    callback=_flight_values,
    help="One flight's own value. May be repeated.",
)
@click.option("--shift-cost", type=AMOUNT, help="What each minute off its time costs.")
@click.option(
    "--max-shift",
    default=Terms.max_shift,
    show_default=True,
    metavar="MINUTES",
    help="The furthest that a flight may move.",
)
@click.option(
    "--synergy",
    type=AMOUNT,
    default=Terms.synergy,
    show_default=True,
    metavar="PERCENT",
    help="What a bank or a shuttle adds to its flights.",
)
@click.option("--output", metavar="FILE", callback=_sheet, help="Write the table: .xlsx or .csv.")
@click.option("--packages", metavar="FILE", callback=_sheet, help="Write the packages likewise.")
@json_option
def command(
    source: str,
    airport_source: str,
    day: datetime,
    options: ReadOptions,
    airline: str,
    value: Decimal | None,
    flight_values: dict[str, Decimal],
    shift_cost: Decimal | None,
    max_shift: int,
    synergy: Decimal,
    output: tuple[str, Kind] | None,
    packages: tuple[str, Kind] | None,
    as_json: bool,
) -> None:
    """Turn an airline's schedule into a draft bid table, and suggest banks and shuttles.

    A list of flights may give each one's `value` and `shift cost` in columns of those names.
    """
    airport = read_airport(airport_source)
    terms = Terms(value, shift_cost, max_shift, synergy, flight_values)
    draft = draft_for_airport(
        airport, read_day(source, airport, day, options).arrivals, airline, terms
    )
    currency, money = airport.currency, airport.currency.decimal
    if output:
        slots = slots_on_sale(airport)
        own = [slot for slot in slots if slot.admits(airport.bidder_of(airline.strip()))]
        write_bytes(output[0], write_table(draft.table, own, currency, output[1]))
    if packages:
        write_bytes(packages[0], write_packages(draft.packages, currency, packages[1]))
    if not as_json:
        _print_draft(draft, currency)
        return
    flights = [
        {"id": flight, "bids": {slot: money(amount) for slot, amount in column.items()}}
        for flight, column in draft.table.items()
    ]
    suggested = [{"id": p.id, "amount": money(p.amount), "slots": p.slots} for p in draft.packages]
    print_json({"flights": flights, "packages": suggested, "left_out": draft.left_out})
