"""The rows of a CSV file of any length. Those for other airports are passed over unread."""

import csv
from collections.abc import Iterable, Iterator, Mapping

from airports.schedules.flight_list import FlightList
from airports.schedules.notes import DATE_FIELDS, TIME_FIELDS
from airports.schedules.section import Section
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import Cell, Row
from schedule_auction.formats.sheets.delimited import cell_text

_DATE_LENGTH = 10
_MAX_REMEMBERED = 4096


class _Cells(Mapping[int, Cell]):
    """A line's cells, made only when they are asked for: most of a wide export's never are."""

    def __init__(self, number: int, fields: list[str], wanted: Iterable[int]) -> None:
        self._number, self._fields = number, fields
        self._made = {column: self._make(column) for column in wanted}

    def _make(self, column: int) -> Cell | None:
        text = cell_text(self._fields[column - 1]) if 0 < column <= len(self._fields) else ""
        return Cell(self._number, column, text) if text else None

    def get(self, column: int, default: None = None) -> Cell | None:  # type: ignore[override]
        return self._made[column] if column in self._made else self._make(column)

    def __getitem__(self, column: int) -> Cell:
        if (cell := self.get(column)) is None:
            raise KeyError(column)
        return cell

    def __iter__(self) -> Iterator[int]:
        return (n for n, field in enumerate(self._fields, start=1) if field and cell_text(field))

    def __len__(self) -> int:
        return sum(1 for _ in self)


class _Elsewhere:
    """Tells a flight to another airport from its fields, unless it shows something new."""

    def __init__(self, section: Section) -> None:
        at, self.section = section.at, section
        self.destination, self.flight = at.get("destination", 0) - 1, at["flight"] - 1
        self.width = max(at.values())
        self.others: set[str] = set()
        self.seen: set[str] = set()
        # Any row's date may show that the day comes first, and its days that they are a mask.
        self.telling = [at[f] - 1 for f in (*DATE_FIELDS, "days") if f in at]
        self.telling = self.telling or [at[f] - 1 for f in TIME_FIELDS if f in at]

    def holds(self, fields: list[str]) -> bool:
        if (
            self.destination < 0
            or len(fields) < self.width
            or not fields[self.flight][-1:].isdigit()
        ):
            return False
        if (code := fields[self.destination]) not in self.others:
            if len(self.others) < _MAX_REMEMBERED and self.section.is_elsewhere(cell_text(code)):
                self.others.add(code)
            return False
        for column in self.telling:
            start = fields[column][:_DATE_LENGTH]
            if start not in self.seen and len(self.seen) < _MAX_REMEMBERED:
                self.seen.add(start)
                return False
        return True


def long_csv_rows(lines: Iterable[str], delimiter: str, reader: FlightList) -> Iterator[Row]:
    table = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    elsewhere = None
    try:
        for fields in table:
            if section := reader.section:
                if elsewhere is None or elsewhere.section is not section:
                    elsewhere = _Elsewhere(section)
                if elsewhere.holds(fields):
                    continue
            cells = _Cells(table.line_num, fields, section.at.values() if section else ())
            if any(fields) and next(iter(cells), None):
                yield Row(table.line_num, cells, len(fields) - 1 if delimiter == "," else 0)
    except csv.Error:
        cause = "a cell is too long, or its quotation marks do not match"
        raise InputError(cause).within(f"row {table.line_num}") from None
