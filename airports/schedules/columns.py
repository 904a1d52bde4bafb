"""Find a header in a list of flights, on one row or two, and the field that each column gives."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from airports.clock import WEEKDAYS
from airports.schedules.contents import kind_of
from airports.schedules.dates import split_stamp
from airports.schedules.fields import FIELDS, IGNORE, Heading, read_heading
from airports.schedules.weekdays import week_of
from schedule_auction.errors import InputError, Problem
from schedule_auction.formats.sheets.amounts import signs_in
from schedule_auction.formats.sheets.cells import Row, column_letters, folded, place, quoted
from schedule_auction.formats.sheets.headings import scale_in, zone_in
from schedule_auction.formats.sheets.times import time_in

_MAX_COLUMNS = 1_000
_BTS_MARKS = re.compile(
    "crsarrtime|schedarrtime|fldate|opcarrier|opuniquecarrier|reportingairline|uniquecarrier"
    "|wheelsoff"
)
_BTS_NEEDS = {
    "airline": "OP_UNIQUE_CARRIER",
    "flight": "OP_CARRIER_FL_NUM",
    "origin": "ORIGIN",
    "destination": "DEST",
    "departure": "CRS_DEP_TIME",
    "time": "CRS_ARR_TIME",
}
_YEAR_MONTH_DAY = ("year", "month", "day of month")
_BTS_READS = {*_BTS_NEEDS, *_YEAR_MONTH_DAY, "date", "block", "seats", "value", "shift cost"}
_OF_THE_ARRIVAL = {
    *("origin", "destination", "departure", "onward flight", "onward", "value", "shift cost"),
    *("arrival date", "arrival days", "days later"),
}
_OWN_WEEKDAY = re.compile("(?:dep|departure)?(?:day|weekday|dow|dayofweek)")
_TWO_MEANINGS = {"from", "to", "dep", "arr", "day", "eff", "date", "type", "op"}
_TWO_MEANINGS |= {
    "month",
    "season",
    "series",
    "start",
    "end",
    "routing",
    "market",
    "leg",
    "citypair",
}
_EITHER_END = ({"from", "to"}, {"origin", "dest"})
_UNIT = re.compile(r"\(.*\)|\[.*\]|hh:?mm|[dmy]{2,4}[-/.][dmy]{2,3}[-/.][dmy]{2,4}|per \w+")


@dataclass(frozen=True)
class Columns:
    """`at` gives the column of each field. `header` is the last of the header's `depth` rows.

    The user has `named` some columns. Those `passed_over` are known, and not needed.
    """

    header: Row
    depth: int
    headings: Mapping[int, Heading]
    at: Mapping[str, int]
    named: frozenset[int]
    passed_over: frozenset[int]
    is_bts: bool
    twice: tuple[str, ...]

    def heading(self, field: str) -> Heading:
        return self.headings.get(self.at.get(field, 0), Heading(""))

    def problem(self, column: int, cause: str) -> Problem:
        heading = self.headings.get(column)
        name = quoted(heading.text) if heading else f"column {column_letters(column)}"
        return Problem(place(self.header.number, column), f"{name} {cause}")

    @property
    def lacking(self) -> list[str]:
        if not self.is_bts:
            return [field for field in ("flight", "time") if field not in self.at]
        lacking = [heading for field, heading in _BTS_NEEDS.items() if field not in self.at]
        return lacking + ["FL_DATE"] * self.at.keys().isdisjoint({"date", "year"})

    @property
    def lists_departures(self) -> bool:
        return "departure" in self.at and self.at.keys().isdisjoint({"time", "origin"})

    def turned_round(self) -> "Columns":
        """To read departures as arrivals are read: the two ends of a flight change places."""
        own = self.at
        at = {field: column for field, column in own.items() if field not in _OF_THE_ARRIVAL}
        at["time"] = own.get("departure") or own["time"]
        if "onward flight" in own:
            ends = {"flight": "onward flight", "origin": "onward", "destination": "destination"}
        elif "origin" in own and "destination" in own:
            ends = {"origin": "destination", "destination": "origin"}
        else:
            ends = {"origin": "destination" if "destination" in own else "origin"}
        if at.keys().isdisjoint({"date", "year", "days"}):
            ends |= {"date": "arrival date", "days": "arrival days"}
        at |= {field: own[source] for field, source in ends.items() if source in own}
        return replace(self, at=at, passed_over=self.passed_over | {*own.values()} - {*at.values()})


def _glued(text: str) -> str:
    return re.sub(r"[\W_]", "", folded(text[:100]))


def check_fields(named: Mapping[str, str]) -> None:
    for field in named.values():
        if field not in (*FIELDS, IGNORE):
            raise InputError(f"{quoted(field)} is not one of {', '.join(FIELDS)} or {IGNORE}")


def column_named(name: str, headings: Mapping[int, Heading]) -> int | None:
    """By its heading, or else by its letter. "column C" is never taken for the heading C."""
    found = [column for column, h in headings.items() if folded(h.text) == folded(name)]
    name = name.removeprefix("column ")
    letters = (c for c in range(1, _MAX_COLUMNS) if column_letters(c) == name.strip().upper())
    return found[0] if found else next(letters, None) if len(name.strip()) < 3 else None


def _candidates(
    headings: Mapping[int, Heading], below: Sequence[Row]
) -> dict[str, list[tuple[int, int]]]:
    """Each field's possible columns, the best first, as (rank, column)."""
    found: dict[str, list[tuple[int, int]]] = {}
    for column, heading in headings.items():
        contents = None
        if len(heading.words) < 3 and _TWO_MEANINGS.intersection(heading.words):
            contents = kind_of([text for row in below if (text := row.text(column))])
        if field := heading.field(contents):
            found.setdefault(field[0], []).append((field[1], column))
    texts = {column: heading.text for column, heading in headings.items() if len(heading.text) < 6}
    for first in texts:
        week = week_of([texts.get(first + later, "") for later in range(len(WEEKDAYS))]) or ()
        found |= {WEEKDAYS[day - 1]: [(0, first + later)] for later, day in enumerate(week)}
    if not all(field in found for field in _YEAR_MONTH_DAY):
        # With no month beside it, a Day is a day of the week.
        days = [c for _, c in found.get("day of month", ()) if headings[c].words == ("day",)]
        found = {field: at for field, at in found.items() if field != "day of month"}
        found["days"] = [*((-1, column) for column in days), *found.get("days", ())]
    elif len(others := sorted(found["day of month"])[1:]) == 1:
        found["day of month"].remove(others[0])
        found.setdefault("days", []).append(others[0])
    return {field: sorted(at) for field, at in found.items() if at}


def _set_counts_apart(
    found: dict[str, list[tuple[int, int]]], headings: Mapping[int, Heading], below: Sequence[Row]
) -> None:
    """Beside a row's days or its date, a frequency is the number of flights that it stands for."""
    days = found.get("days", [])
    for entry in [entry for entry in days if headings[entry[1]].words == ("frequency",)]:
        only_ones = {row.text(entry[1]) for row in below} <= {"1", ""}
        if entry != days[0] or (only_ones and "date" in found):
            days.remove(entry)
            found["flight count"] = [entry]
    if not days:
        found.pop("days", None)


def _set_onward_apart(found: dict[str, list[tuple[int, int]]]) -> None:
    """Arrivals and departures may stand side by side: Flight, From, STA, Flight, To, STD."""
    first = {field: at[0][1] for field, at in found.items()}
    if not first.get("time", _MAX_COLUMNS) < first.get("departure", 0):
        return
    flights = found.get("flight", [])
    if len(flights) == 2 and flights[0][1] < first["time"] < flights[1][1]:
        found["onward flight"] = [flights.pop()]
    if "onward flight" in found and first.get("destination", 0) > first["time"]:
        found["onward"] = found.pop("destination")


def _columns(
    row: Row, texts: Mapping[int, str], below: Sequence[Row], named: Mapping[str, str], depth: int
) -> Columns:
    headings = {column: read_heading(text) for column, text in texts.items()}
    glued = {column: _glued(text) for column, text in texts.items()}
    chosen = {c: field for name, field in named.items() if (c := column_named(name, headings))}
    is_bts = any(map(_BTS_MARKS.fullmatch, glued.values()))
    # There, these are the actual times and not the scheduled ones.
    actual = {column for column, text in glued.items() if is_bts and text in ("arrtime", "deptime")}
    free = {c: h for c, h in headings.items() if c not in chosen and c not in actual}
    found = _candidates(free, below)
    _set_counts_apart(found, free, below)
    either_end = [c for c, h in free.items() if set(h.words) in _EITHER_END]
    if "direction" in found and either_end:
        found.setdefault("origin", [(0, either_end[0])])
    known = {column for at in found.values() for _, column in at}
    if is_bts:
        found = {field: at for field, at in found.items() if field in _BTS_READS}
    _set_onward_apart(found)
    for column, field in chosen.items():
        found[field] = [(-2, column), *(other for other in found.get(field, ()) if other[0] == -2)]
    found.pop(IGNORE, None)
    airlines = found.get("airline", [])
    if not is_bts and len(airlines) > 1:
        operator, seller = (set(headings.get(c, Heading("")).words) for _, c in airlines[:2])
        if {"op", "operator"} & operator and not {"op", "operator"} & seller:
            found.setdefault("marketing airline", airlines[1:2])
    twice = tuple(field for field, at in found.items() if len(at) > 1 and at[0][0] == at[1][0])
    at = {field: columns[0][1] for field, columns in found.items()}
    if not all(field in at for field in _YEAR_MONTH_DAY):
        known -= {at.pop(field, 0) for field in _YEAR_MONTH_DAY}
    elif is_bts:
        # No spreadsheet can have turned these round, as it may have the date's day and month.
        at.pop("date", None)
    if {"date", "arrival date", "year"} & at.keys() and at.get("days", 0) not in chosen:
        # Programs number a date's day of the week from 0 or 1, and from Sunday or Monday.
        own_day = _OWN_WEEKDAY.fullmatch(glued.get(at.get("days", 0), ""))
        at = {field: column for field, column in at.items() if field != "days" or not own_day}
    if "destination" in at:
        at.pop("route", None)
    passed_over = frozenset({*known, *chosen} - {*at.values()})
    return Columns(row, depth, headings, at, frozenset(chosen), passed_over, is_bts, twice)


def _is_unit(text: str) -> bool:
    alone = " " not in text and (signs_in(text) or scale_in(text))
    return bool(_UNIT.fullmatch(folded(text)) or alone or (len(text) < 16 and zone_in(text)))


def _joined(upper: Row, lower: Row) -> dict[int, str] | None:
    """The headings of a header of two rows, if these two could be one.

    A heading in the upper row reaches over the blanks to its right, as it did when it was merged.
    """
    if lower.number != upper.number + 1:
        return None
    if any(len(row.cells) == 1 and row.first.column == 1 for row in (upper, lower)):
        return None
    starts = (c for c in lower.cells if week_of([lower.text(c + day) for day in range(7)]))
    week = range(start, start + 7) if (start := next(starts, 0)) else ()
    words = [c.text for c in lower.cells.values() if not (_is_unit(c.text) or c.column in week)]
    known = [text for text in words if read_heading(text).words]
    if any(re.search("[0-9]", text) for text in words) or 2 * len(known) < len(words):
        return None
    texts, group, reach = {}, "", 0
    for column in sorted({*upper.cells, *lower.cells}):
        if cell := upper.cells.get(column):
            group, reach = cell.text, column + cell.span[1] if cell.merged else _MAX_COLUMNS
        own = lower.text(column)
        above = group if column < reach else ""
        if not own or not above or column in week or folded(own) == folded(above):
            texts[column] = own or above
        elif _is_unit(own) or _is_unit(above):
            name, unit = (above, own) if _is_unit(own) else (own, above)
            texts[column] = f"{name} ({unit.strip('()[]')})"
        else:
            both = f"{above} {own}"
            sided = {"arr", "dep"}.intersection(read_heading(above).words)
            plain = not read_heading(both).field() and read_heading(own).field()
            texts[column] = own if plain and not sided else both
    return texts


def _holds_a_flight(row: Row, columns: Columns) -> bool:
    """Columns that the user names by letter fit any row, so a row of data must be told apart."""
    time = row.text(columns.at.get("time", 0))
    return time_in(split_stamp(time).clock) is not None or time.isdigit()


def header_at(row: Row, below: Sequence[Row], named: Mapping[str, str]) -> Columns | None:
    """The row read as a header, alone or with the next. It may still lack a field."""
    if len(row.cells) > _MAX_COLUMNS:
        return None
    texts = {column: cell.text for column, cell in row.cells.items()}
    alone = _columns(row, texts, below, named, 1)
    if below and len(below[0].cells) <= _MAX_COLUMNS and (joined := _joined(row, below[0])):
        headings = [read_heading(text) for text in texts.values()]
        groups = sum(bool(heading.words) or _is_unit(heading.text) for heading in headings)
        both = _columns(below[0], joined, below[1:], named, 2)
        if 2 * groups >= len(texts) and len(both.lacking) <= len(alone.lacking) and both.at:
            return replace(both, header=replace(below[0], commas=row.commas))
    filled = all(column in row.cells for field, column in alone.at.items() if field == "flight")
    return alone if filled and len(texts) > 1 and not _holds_a_flight(row, alone) else None
