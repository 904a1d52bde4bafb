"""Package lists: a row for each package, with its flights and slots in pairs of columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from schedule_auction.errors import InputError, raise_problems
from schedule_auction.formats.sheets.cell_amounts import CellAmounts, Rounded
from schedule_auction.formats.sheets.cells import Cell, Row, Sheet, column_letters, folded, quoted
from schedule_auction.formats.sheets.faults import Faults
from schedule_auction.formats.sheets.headings import as_caption, outer_captions
from schedule_auction.formats.sheets.names import Names, SlotNames, check_local
from schedule_auction.formats.sheets.reader import read_sheet
from schedule_auction.formats.sheets.writer import Kind, Value, write_rows
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Package, Slot, Table
from schedule_auction.model.money import Currency

_HEADINGS = {
    "Package": re.compile(r"package( name| id)?|name|id"),
    "Amount": re.compile(r"(amount|bid|value|max(imum)?( value)?)( \(.*\))?"),
    "Group": re.compile(r"group"),
    "Flight": re.compile(r"flight[ _]?[0-9]*"),
    "Slot": re.compile(r"(slot|time)[ _]?[0-9]*"),
    "Notes": re.compile(r"notes?|comments?|remarks?"),
}
_SHAPE = "Package, Amount, Group, Flight 1, Slot 1, Flight 2, Slot 2 and so on"
_PAIRS_IN_A_BLANK_FORM = 4


@dataclass(frozen=True)
class PackageUpload:
    """The packages in the file's order. `notes` say what was left out or assumed."""

    packages: tuple[Package, ...]
    notes: tuple[str, ...]
    rounded: tuple[Rounded, ...] = ()


def _heading(cell: Cell) -> str | None:
    text = folded(cell.text)
    return next((name for name, pattern in _HEADINGS.items() if pattern.fullmatch(text)), None)


def _header(sheet: Sheet) -> Row | None:
    headers = (
        r for r in sheet.rows[:200] if {"Flight", "Slot"} <= {*map(_heading, r.cells.values())}
    )
    return next(headers, None)


class _ListReader:
    def __init__(self, header: Row, bidder: str, slots: Sequence[Slot], table: Table) -> None:
        self.header, self.bidder, self.table = header, bidder, table
        self.slots = {slot.id: slot for slot in slots}
        self.slot_names, self.flight_names = SlotNames(slots), Names(table)
        self.faults = Faults()
        self.named: dict[str, Cell] = {}
        self.columns: dict[str | None, list[int]] = {name: [] for name in (*_HEADINGS, None)}
        for column, cell in header.cells.items():
            self.columns[_heading(cell)].append(column)
        self._check_header()
        pairs = zip(self.columns["Flight"], self.columns["Slot"], strict=True)
        self.pair_of = {column: pair for pair in pairs for column in pair}

    def _check_header(self) -> None:
        row = self.header.number
        for column in self.columns[None]:
            cause = f"{quoted(self.header.text(column))} is not one of the headings {_SHAPE}"
            self.faults.add(row, column, cause)
        for name in ("Package", "Amount", "Group"):
            for column in self.columns[name][1:]:
                first = column_letters(self.columns[name][0])
                self.faults.add(row, column, f"column {first} gives the {name.lower()} already")
        if not self.columns["Amount"]:
            self.faults.add(row, self.header.first.column, "the header has no Amount")
        flights, slots = self.columns["Flight"], self.columns["Slot"]
        if len(flights) != len(slots):
            self.faults.add(row, max(flights + slots), "each Flight column needs a Slot column")
        self.faults.raise_any()

    def cell(self, row: Row, heading: str) -> Cell | None:
        return next((row.cells[c] for c in self.columns[heading] if c in row.cells), None)

    def _label(self, row: Row, heading: str) -> str | None:
        if (cell := self.cell(row, heading)) is None:
            return None
        with self.faults.at(cell):
            raise_problems(checks.name_problems("", cell.value()))
            if heading == "Package" and self.named.setdefault(cell.text, cell) is not cell:
                raise InputError(
                    f"package {cell.text!r} is also in {self.named[cell.text].place}; "
                    "all of a package's flights go in one row"
                )
        return cell.text

    def _add_landing(self, landings: dict[str, str], flight_cell: Cell, slot_cell: Cell) -> None:
        flight = slot = None
        with self.faults.at(flight_cell):
            flight = self.flight_names.find(flight_cell.value())
            if flight is None:
                raise InputError(f"the bid table has no flight {quoted(flight_cell.text)}")
            if flight in landings:
                raise InputError(f"flight {flight!r} is in this package twice")
        with self.faults.at(slot_cell, flight):
            slot = self.slot_names.slot(slot_cell.value()).id
        if flight is not None and slot is not None:
            landings[flight] = slot
            alone = Package(self.bidder, {flight: slot})
            with self.faults.at(slot_cell, flight, slot):
                raise_problems(checks.package_problems("", self.slots, self.table, alone))

    def _landings(self, row: Row) -> dict[str, str]:
        landings: dict[str, str] = {}
        pairs = sorted({self.pair_of[column] for column in row.cells if column in self.pair_of})
        if not pairs:
            self.faults.add(row.number, self.columns["Flight"][0], "the package has no flights")
        for flight, slot in pairs:
            if flight not in row.cells:
                self.faults.add(row.number, flight, "the slot beside this cell has no flight")
            elif slot not in row.cells:
                self.faults.add(row.number, slot, "the flight beside this cell has no slot")
            else:
                self._add_landing(landings, row.cells[flight], row.cells[slot])
        return landings

    def package(self, row: Row, amounts: CellAmounts, currency: Currency) -> Package:
        self.faults.check_commas(row, self.header)
        for column, stray in row.cells.items():
            if column not in self.header.cells:
                self.faults.add(row.number, column, f"{quoted(stray.text)} has no heading above it")
        units, cell = 0, self.cell(row, "Amount")
        with self.faults.at(cell or Cell(row.number, self.columns["Amount"][0], "")):
            if cell is None or (amount := amounts.read(cell)) is None:
                raise InputError("the package has no amount")
            units = currency.units(amount)
        group, name = self._label(row, "Group"), self._label(row, "Package")
        return Package(self.bidder, self._landings(row), units, group, name)


def read_packages(
    data: bytes,
    *,
    bidder: str,
    slots: Sequence[Slot],
    table: Table,
    currency: Currency,
    sheet: str | None = None,
    encoding: str | None = None,
    round_down: bool = False,
) -> PackageUpload:
    """Read packages on the entries of `table`, or raise `InputError` with all of the faults.

    `round_down` and `TooManyDecimalsError` are as for a bid table.
    """
    found = read_sheet(
        data,
        sheet=sheet,
        encoding=encoding,
        names=[*table, *(slot.id for slot in slots)],
        fits=lambda candidate: _header(candidate) is not None,
    )
    if (header := _header(found)) is None:
        raise InputError(f"no package list was found: its header reads {_SHAPE}")
    reader = _ListReader(header, bidder, slots, table)
    rows, notes = [], list(found.notes)
    captions = [as_caption(row) for row in found.rows if row.number < header.number]
    for row in found.rows[len(captions) + 1 :]:
        if reader.cell(row, "Amount") or not reader.pair_of.keys().isdisjoint(row.cells):
            rows.append(row)
        else:
            captions.append(as_caption(row))
            notes.append(f"row {row.number}, {quoted(row.first.text)}, was left out")
    limit = limits.MAX_PACKAGES_PER_AIRLINE
    raise_problems(checks.count_problems("", "packages", len(rows), limit))
    cells = (cell for row in rows if (cell := reader.cell(row, "Amount")))
    amounts = CellAmounts(cells, currency, header.commas > 0, round_down)
    captions.append(header.cells[reader.columns["Amount"][0]])
    for place, text in [*outer_captions(found), *((c.place, c.text) for c in captions)]:
        check_local(place, text)
        amounts.heed(place, text)
    packages = tuple(reader.package(row, amounts, currency) for row in rows)
    reader.faults.raise_any()
    return PackageUpload(packages, (*notes[:20], *amounts.notes), tuple(amounts.rounded))


def write_packages(packages: Sequence[Package], currency: Currency, kind: Kind) -> bytes:
    pairs = max([_PAIRS_IN_A_BLANK_FORM, *(len(package.slots) for package in packages)])
    header: list[Value] = ["Package", "Amount", "Group"]
    header += [f"{word} {n}" for n in range(1, pairs + 1) for word in ("Flight", "Slot")]

    def row(package: Package) -> list[Value]:
        cells: list[Value] = [package.id, currency.decimal(package.amount), package.group]
        cells += [name for landing in package.slots.items() for name in landing]
        return cells + [None] * (len(header) - len(cells))

    return write_rows([header, *map(row, packages)], kind, "Packages")
