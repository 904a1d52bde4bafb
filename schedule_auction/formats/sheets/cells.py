"""A sheet as every reader sees it, whichever format it came in: the cells that hold something."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from schedule_auction.errors import InputError

MAX_SHEET_BYTES = 10 * 2**20
MAX_CELLS = 500_000

# Marks of direction and zero width, which pasted text brings along and nobody can see.
_INVISIBLE = "\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff"
_STRAY = _INVISIBLE + "".join(c for c in map(chr, range(0x3001)) if c.isspace())
_QUOTED_LENGTH = 40

CellKind = Literal["text", "number", "date or time", "percentage"]


@dataclass(frozen=True, slots=True)
class Cell:
    """`text` is what the cell holds: a plain decimal for a number, ISO 8601 for a date or time.

    Every cell of a CSV file is text. `fault` says why a cell has no usable value. `span` is the
    rows and columns that it is merged over, and `format` is a number's format in a workbook.
    """

    row: int
    column: int
    text: str
    kind: CellKind = "text"
    fault: str | None = None
    span: tuple[int, int] = (1, 1)
    format: str = ""

    @property
    def merged(self) -> bool:
        return self.span != (1, 1)

    @property
    def place(self) -> str:
        return place(self.row, self.column)

    def value(self) -> str:
        if self.fault:
            raise InputError(self.fault)
        return self.text


@dataclass(frozen=True, slots=True)
class Row:
    """`cells` go by column, from left to right. `commas` counts those that split a CSV line."""

    number: int
    cells: Mapping[int, Cell]
    commas: int = 0

    @property
    def first(self) -> Cell:
        return next(iter(self.cells.values()))

    def text(self, column: int) -> str:
        return cell.text if (cell := self.cells.get(column)) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank. `notes` tell the user what the reader had to assume.

    `remarks` are the places and lines of the workbook's sheets of notes.
    """

    name: str
    rows: tuple[Row, ...]
    notes: tuple[str, ...] = ()
    remarks: tuple[tuple[str, str], ...] = ()


def spread(rows: Iterable[Row]) -> Iterator[Row]:
    """A cell that is merged over several rows stands in each of them."""
    reaching: dict[int, tuple[int, Row]] = {}
    for row in rows:
        reaching = {column: to for column, to in reaching.items() if to[0] > row.number}
        cells = {c: replace(top.cells[c], row=row.number) for c, (_, top) in reaching.items()}
        for column, cell in row.cells.items():
            if cell.span[0] > 1:
                reaching[column] = row.number + cell.span[0], row
        # Some programs keep a copy of the value under the merge, and some another value.
        own = {c: x for c, x in row.cells.items() if c not in cells or x.text != cells[c].text}
        yield replace(row, cells=dict(sorted((cells | own).items()))) if cells else row


def column_letters(column: int) -> str:
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def place(row: int, column: int) -> str:
    return f"cell {column_letters(column)}{row}"


def trimmed(text: str) -> str:
    return text.strip(_STRAY)


def folded(text: str) -> str:
    """What two spellings of a name have in common, whatever their case and spacing."""
    plain = re.sub(f"[{_INVISIBLE}]", "", unicodedata.normalize("NFKC", text))
    return " ".join(plain.casefold().split())


def quoted(text: str) -> str:
    """A user's text for a message: short, and with nothing in it that a terminal would obey."""
    return repr(text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "...")


def too_large(what: str) -> InputError:
    return InputError(f"{what}; copy just the table into a new file")
