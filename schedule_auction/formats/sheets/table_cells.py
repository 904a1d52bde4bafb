"""Turn the cells of a bid table into bids: a grid of slots by flights, or one bid a row."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from schedule_auction.errors import InputError, raise_problems
from schedule_auction.formats.sheets.amounts import signs_in
from schedule_auction.formats.sheets.cell_amounts import CellAmounts, Rounded
from schedule_auction.formats.sheets.cells import (
    Cell,
    Row,
    Sheet,
    column_letters,
    folded,
    quoted,
    spread,
)
from schedule_auction.formats.sheets.faults import Faults
from schedule_auction.formats.sheets.headings import (
    CANCELLED,
    as_caption,
    outer_captions,
    split_notes,
)
from schedule_auction.formats.sheets.layout import Layout, is_corner
from schedule_auction.formats.sheets.names import Names, SlotNames, check_local
from schedule_auction.formats.sheets.table_headings import (
    AMOUNT,
    ASIDE,
    DETAIL,
    FLIGHT,
    REMARKS,
    bare,
    flight_named,
)
from schedule_auction.formats.sheets.times import TimeColumn, clock, shown_time, time_in
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Table
from schedule_auction.model.money import Currency, decimals_in

_LISTED = "a table with one bid a row has Slot, Flight and Bid"

# A name that is unlike a flight's. A spreadsheet gives the second kind to a blank heading.
_UNNUMBERED = re.compile(r"[^0-9]*|(?i:column|spalte|colonne) ?[0-9]+")

# An amount's cell, with its flight and, if that could be read, its slot.
_Entry = tuple[Cell, str, str | None]


@dataclass(frozen=True)
class TableUpload:
    """`slots` are in the file's order. `notes` say what was left out or assumed: show them."""

    table: Table
    slots: tuple[str, ...]
    currency: Currency
    notes: tuple[str, ...]
    rounded: tuple[Rounded, ...] = ()


def _check_name(name: str) -> None:
    for problem in checks.name_problems("", name):
        raise InputError(problem.cause)


class TableReader:
    def __init__(
        self, layout: Layout, slots: SlotNames | None, flights: Names, bidder: str | None
    ) -> None:
        self.layout, self.slots, self.flights, self.bidder = layout, slots, flights, bidder
        self.faults = Faults()
        self.is_listed = bool(self._headed(FLIGHT))
        if self.is_listed:
            layout = self.layout = replace(layout, body=tuple(spread(layout.body)))
        self.notes: list[str] = []
        self.columns: dict[int, str] = {}
        self.asides: set[int] = set()
        self.closed: set[str] = set()
        self.labels: dict[str, Cell] = {}
        # The titles, footnotes and headings that may say what the times and amounts are.
        self.captions = [layout.header.cells.get(layout.side), *map(as_caption, layout.above)]
        sides = (row.cells[layout.side] for row in layout.body if layout.side in row.cells)
        labels = list(map(shown_time, sides))
        self.times = TimeColumn(labels)
        # With no list of slots, 1300 is a time unless the slots seem to be numbered: 101, 102.
        numbers = [self._minutes(label) for label in labels if label.isdigit()]
        self.numbered = any(time is None or time % 5 for time in numbers) and not any(
            ":" in label or (len(label) == 4 and label.endswith("00")) for label in labels
        )
        self.numbered |= all(len(label) < 3 for label in labels if label[0].isdigit())
        times = sum(self._minutes(label) is not None or bool(time_in(label)) for label in labels)
        self.timed = not self.numbered and 2 * times >= len(labels) and times > 0

    def _minutes(self, label: str) -> int | None:
        try:
            return self.times.read(label)
        except InputError:
            return None

    def _leave_out(self, cell: Cell) -> None:
        self.asides.add(cell.column)
        if REMARKS.search(folded(cell.text)):
            self.captions += [row.cells.get(cell.column) for row in self.layout.body]
        self.notes.append(
            f"column {column_letters(cell.column)}, {quoted(cell.text)}, was left out"
        )

    def _check_one_row_of_headings(self) -> None:
        """Flights may stand over their origins, and the corner beside the origins."""
        header, side = self.layout.header, self.layout.side
        upper = self.layout.above[-1] if self.layout.above else None
        if upper is None or (side in upper.cells and len(self.columns) < 2):
            return
        if not self.columns.keys() <= upper.cells.keys():
            return

        def likeness(row: Row) -> tuple[int, bool]:
            names = [row.text(column) for column in self.columns]
            known = sum(bool(self.flights.matches(name)) for name in names)
            return known, len(set(names)) == len(names) and not any(map(str.isalpha, names))

        if likeness(upper) > likeness(header):
            cause = "the header takes two rows; keep the one that names the flights"
            self.faults.add(upper.number, upper.first.column, cause)
        else:
            self.notes.append(f"row {upper.number}, above the flights' names, was left out")

    def read_header(self) -> None:
        header, side = self.layout.header, self.layout.side
        slots_stand_last = side == max(header.cells)
        unexplained = header.cells.keys() - {side, *(cell.column for cell in self._headed(ASIDE))}
        seen: dict[str, Cell] = {}
        for column, cell in header.cells.items():
            if column == side:
                continue
            known = self.flights.matches(cell.text)
            if not known and ASIDE.fullmatch(bare(cell.text)):
                self._leave_out(cell)
                continue
            if not known:
                name, notes = split_notes(cell.text)
                words = re.split("[ _]", name)[1:]
                notes += [word for word in words if word == "k" or signs_in(word) == [word]]
                self.captions += [replace(cell, text=note) for note in notes]
            self.columns[column] = cell.text
            with self.faults.at(cell, flight=cell.text):
                if column < side and not known and not slots_stand_last:
                    raise InputError(
                        f"{quoted(cell.text)} stands left of the slots; "
                        "move the column to their right if it is a flight, or else delete it"
                    )
                if not known and len(unexplained) > 1 and AMOUNT.fullmatch(bare(cell.text)):
                    raise InputError(f"{quoted(cell.text)} is no flight: {_LISTED}")
                name = cell.value() if known else flight_named(cell.value())
                flight = self.columns[column] = self.flights.find(name) or name
                _check_name(flight)
                first = seen.setdefault(f"={flight}" if known else f"~{folded(flight)}", cell)
                if first is not cell:
                    raise InputError(f"flight {flight!r} is also in {first.place}")
        self._check_one_row_of_headings()
        self._check_not_listed()

    def _check_not_listed(self) -> None:
        """Under Slot, Service and Max bid, the numbers of flights must not pass for bids."""
        names = list(self.columns.values())
        if len(names) != 1 or self.flights.matches(names[0]) or re.search("[0-9]", names[0]):
            return
        for cell in self._headed(AMOUNT):
            if cell.column in self.asides and "bid" in bare(cell.text):
                self.faults.add(
                    cell.row, cell.column, f"{quoted(cell.text)} is no flight: {_LISTED}"
                )

    def _slot(self, cell: Cell) -> str:
        text, shown = cell.value(), shown_time(cell)
        if zone := re.fullmatch(r"[0-9:.]+ ?(Z|UTC\S*|GMT)", shown):
            check_local("", zone[1])
        if self.slots:
            is_time = time_in(shown) is not None or self._minutes(shown) is not None
            if is_time and not self.slots.is_id(text):
                time = clock(self.times.read(shown))
                if self.slots.matches(time) or time_in(text) != time_in(time):
                    text = time
            slot = self.slots.slot(text)
            if self.bidder is not None and not slot.admits(self.bidder):
                self.closed.add(slot.id)
            return slot.id
        _check_name(text)
        # A set-aside's id is a time and then some words.
        if self.timed and not re.match(r"[0-9]{2}:[0-9]{2}\W*[^\W\d]{3}", text):
            return clock(self.times.read(shown))
        minutes = None if self.numbered else time_in(text)
        return text if minutes is None else clock(minutes)

    def _bids(self, row: Row) -> list[Cell]:
        """Left of the whole header is a margin, where programs number the rows."""
        edge = min(self.layout.side, self.layout.header.first.column)
        return [
            cell
            for column, cell in row.cells.items()
            if column >= edge and column != self.layout.side and column not in self.asides
        ]

    def _is_aside(self, row: Row) -> bool:
        label, header = row.text(self.layout.side), self.layout.header
        if self.slots and self.slots.matches(label):
            return False
        # Printed reports repeat the header on each page.
        if row.cells.keys() == header.cells.keys() and all(
            cell.text == header.text(column) for column, cell in row.cells.items()
        ):
            return True
        if is_corner(label) and not all(":" in cell.text for cell in self._bids(row)):
            cause = "a second header starts here; put all of the flights side by side under one"
            raise InputError(cause).within(row.cells[self.layout.side].place)
        if not label and not self.labels and self._is_under_header(row):
            self.notes.append(f"row {row.number}, under the flights' names, was left out")
            self.captions += self._bids(row)
            return True
        # In a table with one bid a row, the total may stand among the flights.
        name = bare(label or (row.first.text if self.is_listed else ""))
        if is_aside := bool(ASIDE.fullmatch(name) or DETAIL.fullmatch(name)):
            self.notes.append(f"row {row.number}, {quoted(label or row.first.text)}, was left out")
            if REMARKS.search(name):
                self.captions += self._bids(row)
        return is_aside

    def _is_under_header(self, row: Row) -> bool:
        """A header's second row may give the flights' origins, or their currency."""
        texts = [cell.text for cell in self._bids(row)]
        if any(AMOUNT.fullmatch(bare(text)) for text in texts) and len(set(texts)) > 1:
            cause = "the header takes two rows; keep one column of bids for each flight"
            raise InputError(cause).within(f"row {row.number}")
        return row is self.layout.body[0] and not any(re.search("[0-9]", text) for text in texts)

    def _rows(self) -> Iterator[tuple[Row, str | None]]:
        """Each row of bids, with its slot if that could be read."""
        for row in self.layout.body:
            if not self._bids(row):
                if not (self.slots and self.slots.matches(row.text(self.layout.side))):
                    self.captions.append(as_caption(Row(row.number, {0: row.first})))
                continue
            if self._is_aside(row):
                continue
            self.faults.check_commas(row, self.layout.header)
            slot = None
            if label := row.cells.get(self.layout.side):
                with self.faults.at(label):
                    slot = self._slot(label)
                    self.labels.setdefault(slot, label)
            else:
                self.faults.add(row.number, self.layout.side, "the row has bids but no slot")
            if len(self.labels) > limits.MAX_SLOTS:
                raise InputError(f"it has more than the limit of {limits.MAX_SLOTS:,} slots")
            yield row, slot

    def _grid_entries(self) -> Iterator[_Entry]:
        self.read_header()
        for row, slot in self._rows():
            if slot is not None and (first := self.labels[slot]).row != row.number:
                cause = f"slot {slot!r} is also in {first.place}"
                self.faults.add(row.number, self.layout.side, cause)
            for cell in self._bids(row):
                if cell.column in self.columns:
                    yield cell, self.columns[cell.column], slot
                else:
                    cause = f"{quoted(cell.text)} has no flight above it in the header"
                    self.faults.add(cell.row, cell.column, cause, slot=slot)

    def _headed(self, pattern: re.Pattern[str]) -> list[Cell]:
        """The headings of one kind, but for those that are a known flight's name."""
        cells = (c for c in self.layout.header.cells.values() if c.column != self.layout.side)
        return [
            c for c in cells if pattern.fullmatch(bare(c.text)) and not self.flights.matches(c.text)
        ]

    def _listed_entries(self, flights: Cell) -> Iterator[_Entry]:
        """A table with one bid a row: its slot, its flight and its amount."""
        header, shape = self.layout.header, _LISTED
        amounts = self._headed(AMOUNT) or [
            c for c in header.cells.values() if signs_in(c.text) == [c.text]
        ]
        amounts = [cell for cell in amounts if "bid" in bare(cell.text)] or amounts
        amounts = [cell for cell in amounts if bare(cell.text) != "price"] or amounts
        details = [cell.column for cell in self._headed(DETAIL)]
        if len(amounts) != 1:
            raise InputError(f"{shape}, once each").within(f"row {header.number}")
        self.captions.append(amounts[0])
        for column, cell in header.cells.items():
            if column in (self.layout.side, flights.column, amounts[0].column):
                continue
            if column not in details and not ASIDE.fullmatch(bare(cell.text)):
                self.faults.add(cell.row, column, f"{quoted(cell.text)} is not read: {shape}")
            self._leave_out(cell)
        names: dict[str, str] = {}
        seen: dict[tuple[str, str | None], Cell] = {}
        first_rows: dict[str, Row] = {}
        for row, slot in self._rows():
            for stray in (cell for cell in self._bids(row) if cell.column not in header.cells):
                self.faults.add(stray.row, stray.column, f"{quoted(stray.text)} has no heading")
            named = row.cells.get(flights.column)
            with self.faults.at(named or Cell(row.number, flights.column, ""), slot=slot):
                if named is None:
                    raise InputError("the row has a bid but no flight")
                flight = self.flights.find(named.value())
                flight = flight or names.setdefault(folded(named.text), named.text)
                _check_name(flight)
                self.columns[row.number] = flight
                if slot and (first := seen.setdefault((flight, slot), named)) is not named:
                    raise InputError(f"flight {flight!r} also bids on {slot!r} in row {first.row}")
                self._check_asides(row, first_rows.setdefault(flight, row), details)
                if amount := row.cells.get(amounts[0].column):
                    yield amount, flight, slot

    def _check_asides(self, row: Row, first: Row, details: list[int]) -> None:
        """What stands beside a bid may withdraw it, or show two flights with one number."""
        for column in details:
            own, other = row.text(column), first.text(column)
            if own and other and folded(own) != folded(other):
                raise InputError(
                    f"the flight has {quoted(own)} here and {quoted(other)} in row {first.number}; "
                    "give each flight a name of its own"
                )
        for text in map(row.text, self.asides):
            if CANCELLED.search(folded(text)):
                raise InputError(f"the bid is marked {quoted(text)}; delete the row or the mark")

    def _check_no_total(self, table: Table) -> None:
        """A total under any other name is still the sum of its row."""
        sums: Counter[str] = Counter()
        bidding: Counter[str] = Counter()
        for column in table.values():
            sums.update(column)
            bidding.update(column.keys())
        words = {
            n: name
            for n, name in self.columns.items()
            if _UNNUMBERED.fullmatch(name) or "+" in name
        }
        stands_out = len(words) == 1 and len(self.columns) > 2
        for number, flight in words.items():
            doubled = {slot: 2 * units for slot, units in table[flight].items()}
            if self.flights.matches(flight):
                continue
            if stands_out and doubled != sums and "+" not in flight:
                self.notes.append(f"{quoted(flight)} has no number, but was read as a flight")
            if doubled == sums and sum(n > 2 for n in bidding.values()) > (not stands_out):
                cause = (
                    f"{quoted(flight)} is the sum of the other columns; "
                    'head it "Total", or give the flight a number'
                )
                self.faults.add(self.layout.header.number, number, cause, flight)

    def read(self, sheet: Sheet, currency: Currency | None, round_down: bool) -> TableUpload:
        listed = self._headed(FLIGHT)
        entries = list(self._listed_entries(listed[0]) if listed else self._grid_entries())
        table: dict[str, dict[str, int]] = {flight: {} for flight in self.columns.values()}
        limit = limits.MAX_FLIGHTS_PER_AIRLINE
        raise_problems(checks.count_problems("the header", "flights", len(table), limit))
        cells = (cell for cell, _, _ in entries)
        reader = CellAmounts(cells, currency, self.layout.header.commas > 0, round_down)
        captions = ((cell.place, cell.text) for cell in self.captions if cell)
        for place, text in (*outer_captions(sheet), *captions):
            check_local(place, text)
            reader.heed(place, text)
        amounts: list[tuple[Cell, str, str | None, Decimal]] = []
        for cell, flight, slot in entries:
            with self.faults.at(cell, flight, slot):
                if amount := reader.read(cell, flight, slot):
                    amounts.append((cell, flight, slot, amount))
        if currency is None:
            needed = max((decimals_in(amount) for *_, amount in amounts), default=0)
            currency = Currency(decimals=min(needed, limits.MAX_DECIMALS))
        for cell, flight, slot, amount in amounts:
            with self.faults.at(cell, flight, slot):
                if slot in self.closed:
                    raise InputError(f"slot {slot!r} is set aside for other airlines")
                table[flight][slot or ""] = currency.units(amount)
        if not listed:
            self._check_no_total(table)
        self.faults.raise_any()
        notes = (*sheet.notes, *self.notes[:20], *reader.notes)
        return TableUpload(table, tuple(self.labels), currency, notes, tuple(reader.rounded))
