"""The rest of a row that lands on the day: whose flight it is, its seats and its amounts."""

import re
from collections.abc import Iterable
from decimal import Decimal

from airports.schedules.arrivals import (
    DESIGNATOR,
    SURFACE_EQUIPMENT,
    Arrival,
    Onward,
    split_designator,
)
from airports.schedules.contents import qualifies
from airports.schedules.landings import Landings
from airports.schedules.notes import AMOUNT_FIELDS, span_in
from airports.schedules.places import code_in
from airports.schedules.section import BadCellError
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cell_amounts import CellAmounts
from schedule_auction.formats.sheets.cells import Cell, Row, folded, place, quoted
from schedule_auction.formats.sheets.headings import CANCELLED, shown_beside
from schedule_auction.model.limits import MAX_DECIMALS
from schedule_auction.model.money import decimals_in

# Together these keep a flight's id within the length of a name.
_LONGEST_CODE, _LONGEST_PLACE = 20, 50
_MAX_SEATS = 2000
_SHARED = {"y", "yes", "true", "1", "x", "*", "l", "z", "d", "codeshare", "code share"}
_NOT_OPERATING = {"n", "no", "false", "0"}
_NOT_A_FLIGHT = re.compile(r"[^0-9]*|.*[/:+?].*|.*[0-9][.,][0-9].*|[0-9]+-[A-Z]{3}|[0-9]{5,}|-.*")


def _name(text: str, longest: int = _LONGEST_CODE) -> str:
    name = folded(text).upper()
    if len(name) > longest or not name.isprintable():
        raise InputError(f"{quoted(text)} is not a plain name of up to {longest} characters")
    return name


def _seats(text: str, flights: int) -> int | None:
    found = re.fullmatch("([0-9]{1,7})(?:[.,]0{0,2})?", folded(text))
    if not found or int(found[1]) > _MAX_SEATS * flights:
        raise InputError(f"{quoted(text)} is not a whole number up to {_MAX_SEATS:,}")
    return int(found[1]) // flights or None


def _designator(airline: str, seller: str, cell: Cell) -> tuple[str, str]:
    """The airline and flight number, from AA and 0301, from AA and AA301, or from AA 301 alone."""
    flight = re.sub(r"\A([1-9])[,.]([0-9]{3})\Z", r"\1\2", folded(cell.text).upper())
    flight = re.sub(r"(?<=[0-9])\.0+\Z", "", flight)
    if re.fullmatch(r"[0-9.,]+E[-+][0-9]+|[0-9]{9,}", flight) or "E+" in cell.format.upper():
        raise InputError(
            f"a spreadsheet has turned the flight into the number {quoted(cell.text)}; "
            "format the column as text and enter it again"
        )
    if cell.kind not in ("text", "number") or _NOT_A_FLIGHT.fullmatch(flight):
        raise InputError(f"{quoted(cell.text)} is not a flight number such as 301 or AA301")
    flight = _name(flight)
    if not airline:
        if not (found := DESIGNATOR.fullmatch(flight)):
            raise InputError(f"{quoted(flight)} names no airline; write the flight as in AA301")
        airline, flight = found.groups()
    prefix = "|".join(map(re.escape, filter(None, (airline, seller))))
    number = re.fullmatch(rf"(?:(?:{prefix})[ -]?)?0*([0-9]+[A-Z]?)", flight)
    return airline, number[1] if number else flight


class Flights:
    """Adds a section's arrivals to its search. `captions` are the file's, each with its place."""

    def __init__(self, landings: Landings, captions: Iterable[tuple[str, str]]) -> None:
        self.landings, self.section, self.search = landings, landings.section, landings.search
        at, header = self.section.at, self.section.columns.header
        fields = [field for field in AMOUNT_FIELDS if field in at]
        rows = (row for row, _ in self.section.kept)
        cells = [row.cells[at[field]] for row in rows for field in fields if at[field] in row.cells]
        self.amounts = CellAmounts(cells, self.search.currency, header.commas > 0)
        self.search.warnings += self.amounts.notes
        for field in fields:
            heading = self.section.columns.heading(field).text
            self.amounts.heed(place(header.number, at[field]), heading)
        units = ((cell.place, cell.text) for cell in self.section.units.values())
        for where, caption in (*captions, *units) if fields else ():
            self.amounts.heed(where, caption)
            if "cost" in folded(caption) or caption in self.section.units:
                self._check_span(where, caption)

    def _check_span(self, where: str, remark: str) -> None:
        """Only its heading sets the span of time that a shift cost is for."""
        if "shift cost" in self.section.at and span_in(remark) not in (
            None,
            self.section.notes.minutes,
        ):
            cause = (
                f"{quoted(remark)} changes the shift cost; head it as in 'shift cost (per hour)'"
            )
            raise InputError(cause).within(where)

    def _amount(self, row: Row, field: str) -> Decimal | None:
        section = self.section
        if row.commas > section.columns.header.commas and field in section.at:
            cause = "the row has more commas than the header; put an amount such as 1,200 in quotes"
            raise section.refuse(row, field, cause)
        return section.optional(
            row, field, lambda _: self.amounts.read(row.cells[section.at[field]])
        )

    def _cost_per_minute(self, row: Row) -> Decimal | None:
        cost, minutes = self._amount(row, "shift cost"), self.section.notes.minutes
        if cell := row.cells.get(self.section.at.get("shift cost", 0)):
            self._check_span(cell.place, shown_beside(cell.format))
        if cost is None or minutes == 1:
            return cost
        currency = self.search.currency
        if decimals_in(cost / minutes) > (currency.decimals if currency else MAX_DECIMALS):
            span = "an hour" if minutes == 60 else f"for {minutes} minutes"
            cause = f"{cost} {span} is no exact amount a minute; give the cost per minute"
            raise self.section.refuse(row, "shift cost", cause)
        return cost / minutes

    def _origin(self, row: Row) -> str:
        origin = self.section.optional(row, "origin", lambda text: _name(text, _LONGEST_PLACE))
        # An ICAO code stays as it is written, since it is part of the flight's id in stored bids.
        return origin or self.landings.origin(row)

    def _seats(self, row: Row) -> int | None:
        """An export's total is that of all the flights that the row stands for."""
        section = self.section
        is_total = "total" in section.columns.heading("seats").words
        count = re.fullmatch("[1-9][0-9]{0,3}", section.text(row, "flight count"))
        flights = int(count[0]) if count and is_total else 1
        return section.optional(row, "seats", lambda text: _seats(text, flights))

    def _arrival(self, row: Row, minute: int) -> Arrival:
        section = self.section
        seller = section.optional(row, "marketing airline", _name) or ""
        code = section.optional(row, "airline", _name) or seller
        code = code.removesuffix(".") if len(code) < 5 else code
        airline, flight = section.needed(
            row, "flight", lambda _: _designator(code, seller, row.cells[section.at["flight"]])
        )
        suffix = section.optional(row, "suffix", _name) or ""
        flight = flight.removesuffix(suffix) + suffix
        block = re.fullmatch(r"([0-9]{1,4})(?:\.0*)?", section.text(row, "block"))
        return Arrival(
            *(airline, flight, self._origin(row), minute),
            seats=self._seats(row),
            block_minutes=int(block[1]) if block else None,
            value=self._amount(row, "value"),
            shift_cost=self._cost_per_minute(row),
            aircraft=self._says(row, "equipment").upper()[:_LONGEST_CODE],
            onward=self._onward(row, airline),
        )

    def _onward(self, row: Row, airline: str) -> Onward | None:
        written = self._says(row, "onward flight").upper()
        flight = split_designator(written) or split_designator(f"{airline} {written}")
        return flight and Onward(*flight, code_in(self.section.text(row, "onward")))

    def _says(self, row: Row, field: str) -> str:
        return folded(self.section.text(row, field))

    def _is_code_share(self, row: Row) -> bool:
        return self._says(row, "code share") in _SHARED or (
            self._says(row, "operating") in _NOT_OPERATING
        )

    def _is_sold_by_another(self, row: Row) -> bool:
        names = {self._says(row, "airline"), self._says(row, "marketing airline")}
        return len(names - {""}) == 2

    def _has_stops(self, row: Row) -> bool:
        return bool(re.match("0*[1-9]", self._says(row, "stops")))

    def _flown(self) -> list[tuple[Row, Arrival]]:
        flown = []
        for row, minute in self.landings:
            if self._says(row, "equipment").upper() in SURFACE_EQUIPMENT:
                self.search.skipped["road, rail and boat services"] += 1
            elif CANCELLED.search(status := self._says(row, "status")):
                self.search.warnings.append(
                    f"row {row.number} is {quoted(status)}, and was left out"
                )
            elif qualifies(status):
                self.section.refuse(
                    row, "status", f"{quoted(status)} may say when the flight flies"
                )
            else:
                try:
                    flown.append((row, self._arrival(row, minute)))
                except BadCellError:
                    continue
        return flown

    def add(self) -> None:
        """An export may list one aircraft again: for each airline that sells it, or each stop."""
        flown = self._flown()
        plain = [(row, a) for row, a in flown if not self._is_code_share(row)]
        unshared = {(a.origin, a.minute) for _, a in plain}
        last_legs = {(a.airline, a.flight, a.minute) for r, a in flown if not self._has_stops(r)}
        operated = {
            (a.airline, a.origin, a.minute) for r, a in plain if not self._is_sold_by_another(r)
        }
        for row, arrival in flown:
            aircraft = arrival.airline, arrival.origin, arrival.minute
            shared, resold = self._is_code_share(row), self._is_sold_by_another(row)
            if (shared and aircraft[1:] in unshared) or (resold and aircraft in operated):
                self.search.skipped["code shares of other airlines' flights"] += 1
            elif (
                self._has_stops(row)
                and (arrival.airline, arrival.flight, arrival.minute) in last_legs
            ):
                self.search.skipped["through flights whose last leg is listed"] += 1
            else:
                if self._says(row, "operating") in _NOT_OPERATING - {"n"}:
                    cause = "it does not operate, and is no other row's code share; delete the row"
                    self.section.refuse(row, "operating", cause)
                elif shared:
                    self.search.warnings.append(
                        f"row {row.number} is a code share, but no other row is its aircraft; "
                        "it was kept"
                    )
                if resold:
                    operated.add(aircraft)
                self.search.add(f"row {row.number}", arrival)
