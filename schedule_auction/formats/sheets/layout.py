"""Find a bid table on a sheet, among titles, margins and notes."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import Cell, Row, Sheet, folded, quoted
from schedule_auction.formats.sheets.names import SlotNames
from schedule_auction.formats.sheets.table_headings import DETAIL, bare
from schedule_auction.formats.sheets.times import shown_time, time_in

_CORNER = re.compile(
    r"(landing |arrival |time |local |utc )?(slot|time|window)s?([ _](id|time|start))?"
    r"( ?[/\\] ?flights?|[ _](local|lt|utc|gmt|z|zulu))?( ?[(\[].*[)\]])?:?"
)
_SPAN = re.compile(r"[0-9]{1,2}:[0-9]{2} ?[-\u2013] ?[0-9]{1,2}:[0-9]{2}")
_ROWS_SEARCHED = 200
_SHAPE = "a bid table has slots down the side and flights across the top"


@dataclass(frozen=True)
class Layout:
    """`side` is the column of the slots. `above` and `body` are the rows around the header."""

    header: Row
    side: int
    above: tuple[Row, ...]
    body: tuple[Row, ...]


def _is_slot(cell: Cell | None, slots: SlotNames | None) -> bool:
    if cell is None:
        return False
    return time_in(shown_time(cell)) is not None or bool(slots and slots.matches(cell.text))


def is_corner(text: str) -> bool:
    return bool(_CORNER.fullmatch(folded(text)))


def _corner(row: Row) -> int | None:
    """The column of a heading such as "Slot", in a row that has other headings."""
    cells = row.cells.values() if len(row.cells) > 1 else ()
    return next((cell.column for cell in cells if is_corner(cell.text)), None)


def _under_corner(rows: tuple[Row, ...], slots: SlotNames | None) -> tuple[Row, int] | None:
    """A title block may have a line "Time: 9:30" too, so take the last corner above the slots."""
    found = None
    for row in rows:
        if found and _is_slot(row.cells.get(found[1]), slots):
            return found
        column = _corner(row)
        if column and (not found or len(row.cells) >= len(found[0].cells)):
            found = row, column
    corners = ((row, column) for row in rows if (column := _corner(row)))
    return next(corners, None)


def _without_corner(rows: tuple[Row, ...], slots: SlotNames | None) -> tuple[Row, int]:
    """The header is the widest row above the slots."""
    wide = [row for row in rows if len(row.cells) > 1]
    if not wide and is_corner(rows[0].first.text):
        raise InputError(f"the header names no flights: {_SHAPE}").within(f"row {rows[0].number}")
    if not wide:
        raise InputError(f"no table was found: {_SHAPE}, in separate cells")
    starts = Counter(row.first.column for row in wide)
    side = min(starts, key=lambda column: (-starts[column], column))
    first_slot = next((row for row in wide if _is_slot(row.cells.get(side), slots)), None)
    above = [row for row in rows if first_slot is None or row.number < first_slot.number]

    def width(row: Row) -> int:
        return sum(column > side for column in row.cells)

    header = max(above, key=width, default=None)
    if header is None or not width(header):
        cause = f"the header is missing: {_SHAPE}"
        raise InputError(cause).within(f"row {(first_slot or rows[0]).number}")
    named = any(re.search(r"[^\W\d]", c.text) for c in header.cells.values() if c.column > side)
    if side in header.cells and not named and first_slot is None:
        cause = f'this may be the header or a row of bids: {_SHAPE}, with "Slot" in the corner'
        raise InputError(cause).within(f"row {header.number}")
    return header, side


def _check_not_turned(rows: tuple[Row, ...], slots: SlotNames | None) -> None:
    def is_surely_slot(cell: Cell) -> bool:
        return not re.fullmatch("[0-9.,]+", cell.text) and _is_slot(cell, slots)

    def is_window(cell: Cell) -> bool:
        return is_surely_slot(cell) or bool(_SPAN.fullmatch(cell.text))

    def are_quarter_hours(cells: list[Cell]) -> bool:
        """Flights 100, 200 and 300 are not, but 900, 915 and 930 are."""
        minutes = [m for cell in cells if (m := time_in(shown_time(cell))) and not m % 15]
        close = all(0 < later - earlier <= 30 for earlier, later in pairwise(minutes))
        return len(minutes) == len(cells) > 1 and (close or all(len(c.text) > 3 for c in cells))

    cornered = [(row, column) for row in rows if (column := _corner(row))]
    if any(
        _is_slot(row.cells.get(side), slots) and not re.fullmatch("[0-9]{1,3}", row.text(side))
        for side in {column for _, column in cornered}
        for row in rows
    ) or (not cornered and sum(is_window(row.first) for row in rows) > 1):
        return
    for row in [row for row, _ in cornered] or rows:
        cells = list(row.cells.values())[not is_window(row.first) :]
        across = [cell for cell in cells if not DETAIL.fullmatch(bare(cell.text))][:3]
        in_a_row = bool(cornered) and are_quarter_hours(across)
        if in_a_row or (len(across) > (not cornered) and all(map(is_window, across))):
            cause = f"the slots, such as {quoted(across[0].text)}, run across the top, but {_SHAPE}"
            raise InputError(cause).within(across[0].place)


def find_layout(sheet: Sheet, slots: SlotNames | None) -> Layout:
    top = sheet.rows[:_ROWS_SEARCHED]
    _check_not_turned(top, slots)
    header, side = _under_corner(top, slots) or _without_corner(top, slots)
    for row in top:
        label = row.cells.get(side)
        if row.number < header.number and len(row.cells) > 1 and _is_slot(label, slots):
            cause = f"this slot stands above the header in row {header.number}; move it below"
            raise InputError(cause).within(row.cells[side].place)
    at = sheet.rows.index(header)
    return Layout(header, side, sheet.rows[:at], sheet.rows[at + 1 :])


def holds_table(sheet: Sheet, slots: SlotNames | None) -> bool:
    """Whether a sheet might be the bid table. A faulty one counts: another must not stand in."""
    wide = (row for row in sheet.rows[:_ROWS_SEARCHED] if len(row.cells) > 1)
    return any(_corner(row) or _is_slot(row.first, slots) for row in wide)
