"""`schedule-auction book`"""

from datetime import datetime
from decimal import Decimal

import click

from airports.bundled import read_airport
from airports.modelled import DEFAULT_SEAT_VALUE, modelled_book
from airports.schedules.options import ReadOptions
from schedule_auction.cli.amounts import AMOUNT
from schedule_auction.cli.output import heading, print_table, say
from schedule_auction.cli.reading_options import reading_options
from schedule_auction.cli.schedule import airport_option, date_option, read_day, say_left_out
from schedule_auction.formats.book_json import book_to_json
from schedule_auction.formats.text import write_bytes


@click.command()
@click.argument("source", metavar="SCHEDULE")
@airport_option
@date_option
@reading_options
@click.option(
    "--seat-value",
    type=AMOUNT,
    default=DEFAULT_SEAT_VALUE,
    show_default=True,
    help="What a right is worth for each seat of a two-hour flight.",
)
@click.option("--seed", default="0", metavar="N", help="Seeds the values and the book's lottery.")
@click.option("--output", metavar="FILE", help="Write the book here.")
@click.option("--json", "as_json", is_flag=True, help="Print the book itself.")
def command(
    source: str,
    airport_source: str,
    day: datetime,
    options: ReadOptions,
    seat_value: Decimal,
    seed: str,
    output: str | None,
    as_json: bool,
) -> None:
    """Turn an airport and a schedule into a book of modelled values, for `simulate` or `study`."""
    airport = read_airport(airport_source)
    modelled = modelled_book(
        airport, read_day(source, airport, day, options).arrivals, seed, seat_value
    )
    book = modelled.book
    if output:
        write_bytes(output, book_to_json(book).encode())
    if as_json:
        click.echo(book_to_json(book), nl=False)
        return
    heading(book.name)
    rows = [
        (len(b.table), len(b.packages), sum(max(column.values()) for column in b.table.values()))
        for b in book.bidders
    ]
    flights, packages, value = map(sum, zip(*rows, strict=True))
    print_table(
        ["Airline", "Flights", "Packages", "Value at best times"],
        [
            [bidder.id, *row[:2], book.currency.text(row[2])]
            for bidder, row in zip(book.bidders, rows, strict=True)
        ],
        total=["Total", flights, packages, book.currency.text(value)],
    )
    say(f"\n{sum(slot.capacity for slot in book.slots):,} rights in {len(book.slots)} slots.")
    say_left_out(modelled.left_out)
    say(f"Wrote {output}." if output else "Give --output FILE to keep the book.")
