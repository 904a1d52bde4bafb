"""`table`: read a bid table from a spreadsheet, as the site does with an upload."""

import logging

import click

from schedule_auction.cli import output
from schedule_auction.cli.sheet_options import encoding_option, sheet_option
from schedule_auction.errors import InputError
from schedule_auction.formats.books import read_book
from schedule_auction.formats.sheets.bid_table import TableUpload, read_table
from schedule_auction.formats.sheets.cells import MAX_SHEET_BYTES
from schedule_auction.formats.text import read_bytes

_FLIGHTS_ACROSS = 8

_log = logging.getLogger(__name__)


def _show(upload: TableUpload) -> None:
    flights = list(upload.table)
    for start in range(0, len(flights), _FLIGHTS_ACROSS):
        shown = flights[start : start + _FLIGHTS_ACROSS]
        columns = [upload.table[flight] for flight in shown]
        rows = [
            [slot, *(upload.currency.text(c[slot]) if slot in c else None for c in columns)]
            for slot in upload.slots
            if any(slot in column for column in columns)
        ]
        output.print_table(["Slot", *shown], rows)
        output.say()
    output.say(f"Flights: {len(flights):,}. Bids: {sum(map(len, upload.table.values())):,}.")


@click.command()
@click.argument("file")
@click.option("--book", "source", metavar="BOOK", help="Check against its slots and currency.")
@sheet_option
@encoding_option
@click.option("--round-down", is_flag=True, help="Round down amounts that have too many decimals.")
@output.json_option
def command(
    file: str,
    source: str | None,
    sheet: str | None,
    encoding: str | None,
    round_down: bool,
    as_json: bool,
) -> None:
    """Read a bid table from an XLSX or CSV file: slots down the side, flights across the top."""
    book = None if source is None else read_book(source)
    data = read_bytes(file, MAX_SHEET_BYTES)
    try:
        upload = read_table(
            data,
            slots=book.slots if book else None,
            currency=book.currency if book else None,
            flights={f for table in book.tables.values() for f in table} if book else (),
            sheet=sheet,
            encoding=encoding,
            round_down=round_down,
        )
    except InputError as error:
        raise error.within(file) from None
    for note in (*upload.notes, *upload.rounded):
        _log.warning("%s: %s", file, note)
    if not as_json:
        _show(upload)
        return
    money = upload.currency.decimal
    flights = [
        {"id": flight, "bids": {slot: money(amount) for slot, amount in column.items()}}
        for flight, column in upload.table.items()
    ]
    output.print_json({"flights": flights})
