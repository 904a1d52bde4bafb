"""Files of bid tables and proxy maxima: slots down the side, flights across the top."""

import re
from collections.abc import Iterable, Mapping, Sequence

from schedule_auction.errors import InputError, raise_problems
from schedule_auction.formats.sheets.cells import Sheet, folded, quoted
from schedule_auction.formats.sheets.layout import find_layout, holds_table
from schedule_auction.formats.sheets.names import Names, SlotNames
from schedule_auction.formats.sheets.reader import read_sheet
from schedule_auction.formats.sheets.table_cells import TableReader, TableUpload
from schedule_auction.formats.sheets.writer import Kind, Rows, Value, write_rows, write_workbook
from schedule_auction.model import checks
from schedule_auction.model.book import Slot, Table
from schedule_auction.model.money import Currency

__all__ = ["VALUES_SHEET", "TableUpload", "read_table", "table_rows", "write_table"]

_MAX_ROWS = 10_000
# The sheet of a download that holds an airline's values, and the mark on all but the bids' sheet.
VALUES_SHEET, _NOT_BIDS = "My values", "(not bids)"
_OTHER_SHEETS = re.compile(r"(current )?prices|keep[- ]?alive( amounts)?|marks|my values")


def _is_for_reference(sheet: Sheet) -> bool:
    return any(row.first.text.endswith(_NOT_BIDS) for row in sheet.rows[:20])


def read_table(
    data: bytes,
    *,
    slots: Sequence[Slot] | None = None,
    currency: Currency | None = None,
    flights: Iterable[str] = (),
    bidder: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    round_down: bool = False,
    values: bool = False,
) -> TableUpload:
    """Read a table from XLSX or CSV, or raise `InputError` with all of its faults.

    Without `slots`, times become ids such as "13:00". Without `currency`, the unit is as fine as
    the amounts need. A heading that differs from one of `flights` only in case or spacing is that
    flight. With `bidder`, a bid on another airline's set-aside is a fault.

    If the only faults are amounts finer than the unit, the error is a `TooManyDecimalsError`, and
    `round_down` mends them. With `values` the table is an airline's values and not its bids, so a
    download's sheet of values is the one to read.
    """
    flights = list(flights)
    slot_names = None if slots is None else SlotNames(slots)

    def holds_no_bids(candidate: Sheet) -> bool:
        return _is_for_reference(candidate) or bool(_OTHER_SHEETS.fullmatch(folded(candidate.name)))

    found = read_sheet(
        data,
        sheet=sheet,
        encoding=encoding,
        names=[*flights, *(slot.id for slot in slots or ())],
        fits=lambda candidate: holds_table(candidate, slot_names) and not holds_no_bids(candidate),
        prefer=VALUES_SHEET if values else None,
    )
    is_values = folded(found.name) == folded(VALUES_SHEET) or any(
        VALUES_SHEET in row.first.text for row in found.rows[:20]
    )
    if not (values and is_values) and (holds_no_bids if sheet is None else _is_for_reference)(
        found
    ):
        what = f"the sheet {quoted(found.name)}" if found.name else "the file"
        raise InputError(f"{what} is for reference and holds no bids; send the sheet of bids")
    raise_problems(checks.count_problems("", "filled rows", len(found.rows), _MAX_ROWS))
    reader = TableReader(find_layout(found, slot_names), slot_names, Names(flights), bidder)
    return reader.read(found, currency, round_down)


def table_rows(table: Table, slots: Sequence[Slot], currency: Currency) -> list[list[Value]]:
    """Every slot gets a row, so that the file is also a form to fill in."""

    def row(slot: str) -> list[Value]:
        amounts = (column.get(slot) for column in table.values())
        return [slot, *(currency.decimal(amount) if amount else None for amount in amounts)]

    return [["Slot", *table], *(row(slot.id) for slot in slots)]


def write_table(
    table: Table,
    slots: Sequence[Slot],
    currency: Currency,
    kind: Kind,
    name: str = "Bids",
    beside: Mapping[str, Rows] | None = None,
) -> bytes:
    """A workbook also gets the sheets `beside`, each marked so that it is never read as bids.

    The mark is in a cell, since a sheet can be renamed or saved as CSV.
    """
    sheets: dict[str, Rows] = {name: table_rows(table, slots, currency)}
    if kind == "csv":
        return write_rows(sheets[name], kind)
    for title, ((corner, *headings), *rows) in (beside or {}).items():
        sheets[title] = [[f"{corner} ({title}) {_NOT_BIDS}", *headings], *rows]
    return write_workbook(sheets)
