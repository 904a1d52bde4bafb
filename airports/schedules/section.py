"""The rows under one header: which of them to keep, and what they show of each column's form."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from typing import TypeVar

from airports.schedules import contents, dates
from airports.schedules.arrivals import DESIGNATOR, Search
from airports.schedules.captions import Scope
from airports.schedules.columns import Columns
from airports.schedules.dates import Order, split_stamp
from airports.schedules.notes import DATE_FIELDS, TIME_FIELDS, read_notes
from airports.schedules.places import code_in, may_name, stops_on
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import Cell, Row, folded, place, quoted
from schedule_auction.formats.sheets.times import shown_time
from schedule_auction.formats.sheets.workbook import shows_weekday

Readings = dict[Order, int]
T = TypeVar("T")

# A flight lands at most this many days from a date in its row, whatever the clocks.
REACH = 3

_FLIGHT = re.compile(rf"(?:{DESIGNATOR.pattern}|[0-9]{{1,4}}[A-Z]?)(?:\.0)?", re.IGNORECASE)
_OPEN_END = re.compile(
    r"00xxx00|open(?:[- ]ended)?|ufn|tfn|indef\w*|ongoing|-+"
    r"|(?:31[-./ ]?(?:dec|12)|12/31)[-./ ]?99"
)
_MAX_TEXTS, _MAX_SAMPLES = 5_000, 50
# It follows a date as the BTS wrote it, month first. A spreadsheet may have turned others round.
_BTS_MIDNIGHT = " 12:00:00 AM"


class BadCellError(Exception):
    """The row is given up; its fault is already noted."""


class Section:
    """Keeps the rows for the airport near the day, until all of the file has been seen."""

    def __init__(self, columns: Columns, search: Search) -> None:
        self.listed, columns = columns, columns.turned_round() if search.departures else columns
        self.columns, self.at, self.search = columns, columns.at, search
        self.notes = read_notes(columns, search.airport)
        self.kept: list[tuple[Row, Scope]] = []
        # The different texts in the columns of times and days, and a few of each other column.
        self.texts: dict[str, set[str]] = {
            field: set() for field in (*TIME_FIELDS, "days", "arrival days") if field in self.at
        }
        self.samples: defaultdict[int, dict[str, None]] = defaultdict(dict)
        # The different cells of unread columns such as Currency.
        self.units: dict[str, Cell] = {}
        self._unit_columns = {
            c for c, h in columns.headings.items() if contents.gives_units(h.text)
        }
        self.orders_proved: set[Order] = set()
        self.could_be_turned: set[bool] = set()
        self.shows_weekdays = False
        self.rows_seen = self.rows_here = 0
        self._dated = [field for field in (*DATE_FIELDS, *TIME_FIELDS) if field in self.at]
        self._read = {*self.at.values()}
        self.remarks: dict[int, Cell] = {}
        self._destinations: dict[str, bool] = {}

    def text(self, row: Row, field: str) -> str:
        return row.text(self.at.get(field, 0))

    def _as_listed(self, row: Row, field: str) -> str:
        return row.text(self.listed.at.get(field, 0))

    def refuse(self, row: Row, field: str, cause: str) -> BadCellError:
        self.search.refuse(place(row.number, self.at[field]), cause)
        return BadCellError()

    def needed(self, row: Row, field: str, read: Callable[[str], T]) -> T:
        try:
            if (cell := row.cells.get(self.at[field])) is None:
                raise InputError(f"the {field} is blank")
            text = cell.value()
            return read(shown_time(cell) if cell.format and field in TIME_FIELDS else text)
        except InputError as error:
            raise self.refuse(row, field, str(error)) from None

    def optional(self, row: Row, field: str, read: Callable[[str], T]) -> T | None:
        return self.needed(row, field, read) if self.at.get(field, 0) in row.cells else None

    def is_flight(self, row: Row) -> bool:
        flight, time = (self._as_listed(row, f) or self.text(row, f) for f in ("flight", "time"))
        if _FLIGHT.fullmatch(flight) and (time or not flight.isdigit()):
            return not row.first.text.casefold().startswith("total")
        if len(row.cells) == 1:
            return bool(time) and time[0].isdigit() and not split_stamp(time).date
        has_figures = time[:1].isdigit() or (flight[:1].isdigit() and len(row.cells) > 2)
        has_figures = has_figures or all(re.search(r"\d", text) for text in (flight, time))
        return has_figures and not row.first.text.casefold().startswith("total")

    def date(self, text: str) -> Readings:
        written = split_stamp(text).date or text
        if dates.lacks_year(written):
            return dict.fromkeys(dates.ORDERS, dates.nearest(written, self.search.day))
        return dates.date_readings(written, self.search.day.year)

    def _calendar_date(self, text: str) -> Readings:
        stamp = split_stamp(text)
        if stamp.days_later or (stamp.zone and stamp.clock.strip("0:.")):
            raise InputError(f"{quoted(text)} is a moment, where a date such as 2027-06-01 is due")
        return self.date(text)

    def _end(self, text: str) -> Readings | None:
        return None if _OPEN_END.fullmatch(folded(text)) else self._calendar_date(text)

    def _period(self, text: str) -> tuple[Readings | None, Readings | None]:
        if not (ends := contents.split_period(text)):
            raise InputError(f"{quoted(text)} is not a period such as 2027-03-28 to 2027-10-30")
        return self.between(*ends)

    def between(self, first: str, last: str) -> tuple[Readings, Readings]:
        """A period with no years, such as 31OCT-25MAR, is the last to have begun by the day."""
        if not (dates.lacks_year(first) and dates.lacks_year(last)):
            return self.date(first), self.date(last)
        # A flight may land on the day before it leaves.
        start = dates.nearest(first, self.search.day + timedelta(1), after=False)
        end = dates.nearest(last, date.fromordinal(start), after=True)
        return dict.fromkeys(dates.ORDERS, start), dict.fromkeys(dates.ORDERS, end)

    def period(self, row: Row) -> tuple[Readings | None, Readings | None]:
        first, last = self.text(row, "first date"), self.text(row, "last date")
        if first and dates.lacks_year(first) and dates.lacks_year(last):
            return self.needed(row, "first date", lambda _: self.between(first, last))
        return self.optional(row, "period", self._period) or (
            self.optional(row, "first date", self._end),
            self.optional(row, "last date", self._end),
        )

    def dated_by(self, row: Row) -> tuple[str, Readings] | None:
        """The field that gives a row its date, and the date. That of arrival is the surest."""
        for field in ("time", "arrival date", "departure", "date"):
            if text := self.text(row, field):
                if field not in TIME_FIELDS:
                    return field, self.needed(row, field, self._calendar_date)
                if split_stamp(text).date:
                    own = self.needed(row, field, self.date)
                    self._check_agrees(row, field, own)
                    return field, own
        if "year" in self.at:
            parts = (self.text(row, field) for field in ("year", "month", "day of month"))
            written = "-".join(part.removesuffix(".0") for part in parts)
            return "date", self.needed(row, "year", lambda _: self.date(written))
        for field in ("date", "arrival date"):
            if field in self.at and self.period(row) == (None, None):
                raise self.refuse(row, field, f"the {field} is blank")
        return None

    def _check_agrees(self, row: Row, field: str, own: Readings) -> None:
        """A cell that shows only a time may hold any date, such as that on which it was typed."""
        for other, slack in (("arrival date", 1), ("date", REACH)):
            written = split_stamp(self.text(row, other)).date
            days = self.date(written).values() if written else ()
            if days and all(abs(day - mine) > slack for day in days for mine in own.values()):
                cause = f"{quoted(self.text(row, field))} is not on the row's {other}, {written}"
                raise self.refuse(row, field, cause)

    def _weigh(self, written: str, cell: Cell) -> None:
        readings = dates.date_readings(written, 2000)
        if len(readings) == 1:
            self.orders_proved.update(readings)
        elif self.columns.is_bts and cell.text.endswith(_BTS_MIDNIGHT):
            self.orders_proved.add("month first")
        elif cell.kind == "date or time":
            self.could_be_turned.add(int(written[8:10] or 0) <= 12)
            self.shows_weekdays |= cell.column == self.at.get("date") and shows_weekday(cell.format)

    def survey(self, row: Row) -> None:
        """Note what a row shows of its columns' forms, wherever and whenever it lands."""
        cells = row.cells
        for field in self._dated:
            if cell := cells.get(self.at[field]):
                ends = contents.split_period(cell.text) if field == "period" else None
                for written in ends or (split_stamp(cell.text).date,):
                    if written and not dates.lacks_year(written):
                        self._weigh(written, cell)
        for field, texts in self.texts.items():
            if len(texts) < _MAX_TEXTS and (cell := cells.get(self.at[field])):
                timed = field in TIME_FIELDS
                texts.add(split_stamp(shown_time(cell)).clock if timed else cell.text)
        self.rows_seen += 1
        if self.rows_seen <= _MAX_SAMPLES:
            self._sample(cells.values())

    def _sample(self, cells: Iterable[Cell]) -> None:
        for cell in cells:
            if len(sample := self.samples[cell.column]) < _MAX_SAMPLES:
                sample[cell.text] = None

    def _is_here(self, text: str) -> bool:
        if (known := self._destinations.get(text)) is not None:
            return known
        # The code may stand among other words, as in New York (LGA).
        here = not self.search.codes.isdisjoint(re.findall(r"[^\W_]+", folded(text).upper()))
        if not here and may_name(text, self.search.place):
            raise InputError(
                f"{quoted(text)} may be {self.search.airport}; write the airport's code"
            )
        if not re.search(r"[^\W\d]", text):
            raise InputError(f"{quoted(text)} is not an airport")
        if len(self._destinations) < _MAX_TEXTS:
            self._destinations[text] = here
        return here

    def is_elsewhere(self, destination: str) -> bool:
        """Whether an earlier row has shown this to be another airport."""
        return self._destinations.get(destination) is False

    def origin_on(self, route: str) -> str | None:
        """The stop before the airport, if a route such as BOS-LGA ends there."""
        if not (stops := stops_on(route)):
            raise InputError(f"{quoted(route)} is not a route such as BOS-LGA")
        if self.search.departures:
            stops.reverse()
        if not self.search.codes.isdisjoint(stops[1:-1]):
            raise InputError(f"{quoted(route)} has a stop at the airport; give each leg a row")
        return stops[-2] if stops[-1] in self.search.codes else None

    def _is_departure(self, text: str) -> bool:
        if not any(way.fullmatch(folded(text)) for way in (contents.ARRIVING, contents.DEPARTING)):
            raise InputError(f"{quoted(text)} is not A for an arrival or D for a departure")
        return bool(contents.DEPARTING.fullmatch(folded(text)))

    def _lands_here(self, row: Row, scope: Scope) -> bool:
        routed = "destination" in self.at or "route" in self.at
        if "direction" in self.at:
            departs = self.needed(row, "direction", self._is_departure)
        else:
            # A list of departures from elsewhere may give their times of arrival here.
            arrives = {"arr", "sta"}.intersection(self.columns.heading("time").words)
            departs = scope.departures and not (routed and arrives)
        if not routed and not departs:
            origin = self.text(row, "origin")
            only_leaves = self.text(row, "departure") and not (origin or self.text(row, "time"))
            departs = code_in(origin) in self.search.codes or bool(only_leaves)
        if departs:
            self.search.skipped["departures"] += 1
            return False
        if "route" in self.at:
            return self.needed(row, "route", self.origin_on) is not None
        if routed:
            return self.needed(row, "destination", self._is_here)
        return self._is_about_here(scope)

    def _is_about_here(self, scope: Scope) -> bool:
        codes = self.search.codes
        return not (scope.airport and codes) or scope.airport.what in codes

    def _is_timed_as_leaving(self, row: Row, scope: Scope) -> bool:
        if "direction" in self.at:
            return self.needed(row, "direction", self._is_departure)
        is_timed = "departure" in self.listed.at or scope.departures
        return is_timed and bool(self.text(row, "time") and self.text(row, "flight"))

    def _leaves_here(self, row: Row, scope: Scope) -> bool:
        """The columns are turned round by now, so the destination is where the flight starts."""
        if not self._is_timed_as_leaving(row, scope):
            return False
        if "route" in self.at:
            return self.needed(row, "route", self.origin_on) is not None
        if "destination" in self.at:
            return self.needed(row, "destination", self._is_here)
        origin, codes = self._as_listed(row, "origin"), self.search.codes
        if self._as_listed(row, "destination").upper() in codes or not self._is_about_here(scope):
            return False
        is_marked = scope.departures or {"direction", "onward flight"} & self.listed.at.keys()
        return (
            bool(is_marked)
            or code_in(origin) in codes
            or not (origin or self._as_listed(row, "time"))
        )

    def _require_a_date(self, row: Row) -> None:
        if split_stamp(self._as_listed(row, "time")).date and not self.dated_by(row):
            raise self.refuse(row, "time", "only the arrival has a date; give the departure one")

    def _is_near(self, row: Row) -> bool:
        day = self.search.day.toordinal()
        if dated := self.dated_by(row):
            return any(abs(ordinal - day) <= REACH for ordinal in dated[1].values())
        first, last = self.period(row)
        if first and last and all(max(last.values()) < start for start in first.values()):
            field = "period" if "period" in self.at else "last date"
            raise self.refuse(row, field, "the period of operation ends before it begins")
        begun = not first or min(first.values()) <= day + REACH
        return begun and (not last or max(last.values()) >= day - REACH)

    def _keep(self, row: Row, scope: Scope) -> None:
        cells = row.cells
        if not self.columns.is_bts:
            unread = [cells[c] for c in cells if c not in self._read and self.is_unknown(c)]
            self._sample(unread)
            for cell in unread:
                if cell.column in self._unit_columns and len(self.units) < _MAX_SAMPLES:
                    self.units.setdefault(cell.text, cell)
                if cell.column not in self.remarks and contents.qualifies(cell.text):
                    self.remarks[cell.column] = cell
        own = {column: cells[column] for column in sorted(self._read) if column in cells}
        for cell in own.values():
            if not self._read.isdisjoint(range(cell.column + 1, cell.column + cell.span[1])):
                self.search.refuse(cell.place, "it is merged over several columns; unmerge them")
                return
        self.kept.append((Row(row.number, own, row.commas), scope))

    def add(self, row: Row, scope: Scope) -> None:
        self.survey(row)
        try:
            if not (self._leaves_here if self.search.departures else self._lands_here)(row, scope):
                return
            if self.search.departures:
                self._require_a_date(row)
            self.rows_here += 1
            if self.columns.is_bts and self.text(row, "time") in ("", "NA"):
                self.search.skipped["rows with no scheduled arrival"] += 1
            elif self._is_near(row):
                self._keep(row, scope)
        except BadCellError:
            return

    def is_unknown(self, column: int) -> bool:
        return column not in self._read and column not in self.columns.passed_over

    def unread(self) -> list[int]:
        return [column for column in self.columns.headings if self.is_unknown(column)]
