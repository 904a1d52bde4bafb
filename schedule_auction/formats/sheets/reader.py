"""From the bytes of a file to the one sheet that is meant. Their content tells the format."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import (
    MAX_SHEET_BYTES,
    Sheet,
    folded,
    quoted,
    too_large,
)
from schedule_auction.formats.sheets.delimited import read_delimited
from schedule_auction.formats.sheets.headings import as_caption
from schedule_auction.formats.sheets.workbook import read_workbook

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_LINES_OF_NOTES = 100
_NOTES = re.compile(r"notes?|read ?me|info\w*|about|assumptions|legend|key|cover|instructions")


def _listed(sheets: list[Sheet]) -> str:
    return ", ".join(quoted(sheet.name) for sheet in sheets[:20])


def _is_named_notes(sheet: Sheet) -> bool:
    return bool(_NOTES.fullmatch(folded(sheet.name)))


def _is_prose(sheet: Sheet) -> bool:
    narrow = all(len(row.cells) <= 2 for row in sheet.rows)
    return len(sheet.rows) <= _LINES_OF_NOTES and (narrow or _is_named_notes(sheet))


def _choose(sheets: list[Sheet], name: str | None, fits: Callable[[Sheet], bool]) -> Sheet:
    if name is not None:
        for sheet in sheets:
            if folded(sheet.name) == folded(name):
                return sheet
        raise InputError(f"no sheet {quoted(name)} holds anything; there are {_listed(sheets)}")
    if len(sheets) == 1:
        return sheets[0]
    fitting = list(filter(fits, sheets)) or [s for s in sheets if not _is_prose(s)] or sheets
    fitting = [sheet for sheet in fitting if not _is_named_notes(sheet)] or fitting
    if len(fitting) > 1:
        raise InputError(
            f"any of the sheets {_listed(fitting)} could be meant; "
            "name one, or save it in a file of its own"
        )
    note = f"only the sheet {quoted(fitting[0].name)} was read"
    return replace(fitting[0], notes=(note, *fitting[0].notes))


def _remarks(sheets: Iterable[Sheet]) -> Iterator[tuple[str, str]]:
    """The lines of sheets that hold prose, and no table."""
    for sheet in filter(_is_prose, sheets):
        for line in map(as_caption, sheet.rows):
            yield f"sheet {quoted(sheet.name)}, {line.place}", line.text


def read_sheet(
    data: bytes,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    names: Iterable[str] = (),
    fits: Callable[[Sheet], bool] = lambda _: True,
    prefer: str | None = None,
) -> Sheet:
    """Read a CSV file, or a workbook's sheet: the one named, or else the only one that `fits`.

    `names` that the file is expected to hold help to tell its code page. Where none is named, a
    sheet called `prefer` is read before any other.
    """
    if len(data) > MAX_SHEET_BYTES:
        raise too_large(f"it is larger than the limit of {MAX_SHEET_BYTES >> 20} MB")
    if data.startswith(_COMPOUND_FILE):
        raise InputError(
            "it is an old Excel (.xls) file, or has a password; "
            "save it as XLSX with no password, or as CSV"
        )
    if data.startswith(_ZIP):
        sheets = read_workbook(data)
    else:
        sheets, sheet = [read_delimited(data, encoding, names)], None
    if not (filled := [candidate for candidate in sheets if candidate.rows]):
        raise InputError("the file is empty")
    if sheet is None and prefer and any(folded(s.name) == folded(prefer) for s in filled):
        sheet = prefer
    chosen = _choose(filled, sheet, fits)
    others = (other for other in filled if other.name != chosen.name)
    others = (other for other in others if _is_named_notes(other) or not fits(other))
    return replace(chosen, remarks=tuple(_remarks(others)))
