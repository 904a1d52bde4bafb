"""A row for each flight: the BTS on-time files, vendors' exports, and people's own lists.

The rows are sorted into headers, captions and flights. A flight is judged at the end of the file,
which may show what 1/2/2027, 35 and 1,200 mean in it, or say that its times are UTC.
"""

import re
from collections import deque
from collections.abc import Iterable
from itertools import islice

from airports.schedules.arrivals import DESIGNATOR, Search
from airports.schedules.captions import Scope, lists_departures
from airports.schedules.columns import Columns, check_fields, column_named, header_at
from airports.schedules.contents import is_time
from airports.schedules.describing import describe
from airports.schedules.doubts import column_problems
from airports.schedules.flights import Flights
from airports.schedules.landings import Landings
from airports.schedules.options import Preview, ReadOptions
from airports.schedules.places import look_up
from airports.schedules.section import Section
from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.formats.sheets.cells import Row, Sheet, quoted, spread
from schedule_auction.formats.sheets.headings import as_caption, outer_captions, zone_in
from schedule_auction.model.limits import MAX_FLIGHTS

_ROWS_ABOVE_HEADER = 50
_ROWS_SAMPLED, _ROWS_PREVIEWED = 20, 200
_MAX_HEADERS, _MAX_OTHER_ROWS = 100, 20_000
_NAMED = 20
_MAX_KEPT = 4 * MAX_FLIGHTS


class FlightList:
    """`section` is the one whose rows are being read, if they can be told without reading on."""

    def __init__(self, search: Search, options: ReadOptions) -> None:
        check_fields(options.columns)
        self.search, self.options = search, options
        self.section: Section | None = None
        self.sections: dict[tuple[tuple[int, str], ...], Section] = {}
        self._scope, self._departures_only = Scope(), False
        self._captions: list[tuple[str, str]] = []
        self._nearest: tuple[Columns, list[Row]] | None = None
        self._other_rows = 0

    def _section_for(self, columns: Columns, below: list[Row]) -> Section:
        key = tuple((column, heading.text) for column, heading in columns.headings.items())
        if key not in self.sections:
            self._nearest = columns, below
            where = f"row {columns.header.number}"
            if columns.twice:
                cause = f"two columns give the {columns.twice[0]}; name one, or say to ignore it"
                raise InputError(cause).within(where)
            if len(self.sections) == _MAX_HEADERS:
                raise InputError(f"there are more than {_MAX_HEADERS} headers").within(where)
            self.sections[key] = Section(columns, self.search)
        return self.sections[key]

    def _caption(self, row: Row) -> None:
        caption = as_caption(row)
        if self.sections:
            self.search.skipped["rows of totals, notes or headings"] += 1
        self._captions.append((caption.place, caption.text))
        if len(row.cells) <= 2 or not self.sections:
            self._scope = self._scope.under(caption.place, caption.text)
        elif len(self._captions) <= _NAMED and not row.first.text.casefold().startswith("total"):
            self.search.warnings.append(f"row {row.number}, {quoted(caption.text)}, is no flight")

    def _header(self, row: Row, below: list[Row], section: Section | None) -> Columns | None:
        """The header that starts at this row, if one does. The rows so far were `section`'s."""
        columns = header_at(row, below, self.options.columns)
        if columns is None or not columns.lacking:
            return columns
        if "flight" in columns.at and (columns.lists_departures or self._scope.departures):
            self._nearest = self._nearest or (columns, below)
            return columns
        if section and len(columns.at.keys() - self.options.columns.values()) > 2:
            cause = f"a second header has no column for {' or '.join(columns.lacking)}"
            raise InputError(cause).within(f"row {row.number}")
        best = self._nearest[0] if self._nearest else None
        fit = len(columns.at), len(columns.headings)
        if not self.sections and (not best or fit > (len(best.at), len(best.headings))):
            self._nearest = columns, below
        return None

    def _is_under_a_faulty_header(self, row: Row) -> bool:
        """Such flights must not pass for titles, even if a better header follows."""
        texts = [cell.text for cell in row.cells.values()]
        if any(map(DESIGNATOR.fullmatch, texts)) and any(map(is_time, texts)):
            if self._nearest and self._nearest[0].header.number < row.number:
                return True
            cause = "this flight has no header above it, such as flight, origin, time"
            raise InputError(cause).within(f"row {row.number}")
        columns, below = self._nearest or (None, [])
        follows = columns and len(columns.at) > 2 and any(row is other for other in below[:2])
        return bool(follows) and len(texts) > 2 and _has_figures(row)

    def _sort(self, source: Iterable[Row]) -> None:
        rows, ahead = iter(source), deque[Row]()
        section = None
        while row := ahead.popleft() if ahead else next(rows, None):
            if section and section.is_flight(row):
                section.add(row, self._scope)
                if len(section.kept) > _MAX_KEPT:
                    cause = f"one day has more than the limit of {MAX_FLIGHTS:,} arrivals"
                    raise InputError([*column_problems(section), Problem("", cause)])
                # Rows that were read ahead may hold another header.
                self.section = None if ahead else section
                continue
            if self._departures_only and len(row.cells) > 2 and _has_figures(row):
                self.search.skipped["departures"] += 1
                continue
            self._other_rows += 1
            if self._other_rows > (_MAX_OTHER_ROWS if self.sections else _ROWS_ABOVE_HEADER):
                if not self.sections:
                    return
                raise InputError(f"more than {_MAX_OTHER_ROWS:,} rows are not flights")
            self.section = None
            ahead.extend(islice(rows, _ROWS_SAMPLED - len(ahead)))
            if columns := self._header(row, list(ahead), section):
                is_wanted = self.search.departures and "departure" in columns.at
                self._departures_only = bool(columns.lacking) and not is_wanted
                if columns.depth == 2:
                    ahead.popleft()
                section = None if self._departures_only else self._section_for(columns, list(ahead))
            elif not self.sections and self._is_under_a_faulty_header(row):
                return
            else:
                self._caption(row)

    def _check_header(self) -> None:
        if not self.sections and self._nearest and len(self._nearest[0].at) > 1:
            columns = self._nearest[0]
            cause = f"the header has no column for {' or '.join(columns.lacking)}"
            if self._departures_only:
                cause += " of arrival: it lists departures"
            raise InputError(cause).within(f"row {columns.header.number}")
        if not self.sections:
            raise InputError(
                "this is not an SSIM file, a BTS on-time file, or a list of flights with the "
                "headings airline, flight, origin and time; name its columns if it has others"
            )
        for name in self.options.columns:
            if not any(column_named(name, s.columns.headings) for s in self.sections.values()):
                raise InputError(f"there is no column {quoted(name)}")

    def _zone(self) -> str | None:
        """The clock that the titles and footnotes give."""
        said = {zone: where for where, text in self._captions if (zone := zone_in(text))}
        unsaid = (not s.columns.heading("time").zone for s in self.sections.values())
        if self.options.times or not any(unsaid) or not said:
            return None
        if len(said) > 1 or " or " in next(iter(said)):
            cause = f"times are said to be {' or '.join(said)}; say whether they are local or UTC"
            raise InputError(cause).within(" and ".join(said.values()))
        [(zone, where)] = said.items()
        if zone != "local":
            self.search.warnings.append(f"{where}: the times were read as {zone}, as it says")
        return zone

    def _check_scope(self) -> None:
        """A title that rules out every row is more likely a mistake than an empty day."""
        scope, search = self._scope, self.search
        rows = [kept for section in self.sections.values() for kept in section.kept]
        if (
            not rows
            and "departures" in search.skipped
            and (scope.departures or self._departures_only)
        ):
            raise InputError("it lists only departures")
        routed = any({"destination", "route"} & s.at.keys() for s in self.sections.values())
        if scope.airport and not routed and not any(s.rows_here for s in self.sections.values()):
            cause = f"{quoted(scope.airport.caption)} is not about {search.airport}"
            raise InputError(cause).within(scope.airport.place)
        # A code alone on a line may be an origin or an airline, unless one such is the airport's.
        codes = {text: where for where, text in self._captions if re.fullmatch("[A-Z]{3,4}", text)}
        if not routed and search.codes & codes.keys():
            for code in look_up(codes.keys() - search.codes):
                cause = f"{code} may be where the flights under it land; write 'Arrivals at {code}'"
                raise InputError(cause).within(codes[code])
        if under := next((s.cancelled for _, s in rows if s.cancelled), None):
            cause = (
                f"the flights under {quoted(under.caption)} may not fly; delete them, or this line"
            )
            raise InputError(cause).within(under.place)
        dated = any({"date", "arrival date", "year"} & s.at.keys() for s in self.sections.values())
        said = {said for _, s in rows for said in (s.first or s.last, s.days) if said and not dated}
        used = {(one.place, one.caption) for one in said}
        for where, caption in [caption for caption in self._captions if caption in used][:_NAMED]:
            if len(said) == 1 and not search.has_arrivals:
                cause = f"{quoted(caption)} rules out {search.day}; delete it if it is wrong"
                raise InputError(cause).within(where)
            search.warnings.append(f"{where}: {quoted(caption)} dates the rows under it")

    def _survey(self, rows: Iterable[Row], sheet: Sheet | None) -> str | None:
        """Go through the rows, refuse the faults of whole columns, and return the file's clock."""
        if sheet:
            self.search.warnings += sheet.notes
            self._captions += outer_captions(sheet)
            self._scope = Scope.of_sheet(sheet.name)
        self._sort(spread(rows) if sheet else rows)
        self._check_header()
        raise_problems(fault for s in self.sections.values() for fault in column_problems(s))
        return self._zone()

    def read(self, rows: Iterable[Row], sheet: Sheet | None) -> str:
        """Add the arrivals to the search, and return the name of the format."""
        zone = self._survey(rows, sheet)
        for section in self.sections.values():
            landings = Landings(section, self.options, zone)
            Flights(landings, self._captions).add()
            self.search.columns = self.search.columns or describe(landings)
            names = [quoted(section.columns.headings[column].text) for column in section.unread()]
            if names and not section.columns.is_bts:
                self.search.warnings.append(f"columns that were not read: {', '.join(names[:20])}")
        self.search.raise_any()
        if not self.search.departures:
            self._check_scope()
        return _format(next(iter(self.sections.values())))

    def preview(self, rows: Iterable[Row], sheet: Sheet | None) -> Preview:
        """Columns that are refused are described too, so that the user can name them."""
        zone, problems = None, tuple[Problem, ...]()
        try:
            zone = self._survey(rows if sheet else islice(rows, _ROWS_PREVIEWED), sheet)
        except InputError as error:
            problems = error.problems
        section = next(iter(self.sections.values()), None)
        if section is None and self._nearest:
            section = Section(self._nearest[0], self.search)
            for row in self._nearest[1]:
                section.survey(row)
        if section is None:
            return Preview(problems=problems)
        return Preview(_format(section), describe(Landings(section, self.options, zone)), problems)


def _format(section: Section) -> str:
    return "BTS" if section.columns.is_bts else "flight list"


def _has_figures(row: Row) -> bool:
    return any(cell.text[0].isdigit() for cell in row.cells.values())


def holds_arrivals(sheet: Sheet, options: ReadOptions) -> bool:
    """Whether a sheet might be the list. A faulty one counts: another must not stand in."""
    top = sheet.rows[:_ROWS_ABOVE_HEADER]
    headers = (header_at(row, top[n:][:5], options.columns) for n, row in enumerate(top, start=1))
    return not lists_departures(sheet.name) and any(
        columns and "flight" in columns.at and len(columns.at) > 1 and not columns.lists_departures
        for columns in headers
    )
