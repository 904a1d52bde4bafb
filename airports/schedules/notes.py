"""The notes in a header's brackets. One that is not understood could change a column's meaning."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from airports.schedules.columns import Columns
from airports.schedules.dates import Order
from schedule_auction.errors import Problem
from schedule_auction.formats.sheets.amounts import signs_in
from schedule_auction.formats.sheets.cells import folded, quoted
from schedule_auction.formats.sheets.headings import scale_in

DATE_FIELDS = ("arrival date", "date", "first date", "last date", "period")
TIME_FIELDS = ("time", "departure")
AMOUNT_FIELDS = ("value", "shift cost")

_DAYS_FIELDS = ("days", "arrival days")
_IDLE = re.compile(
    r"\b(?:sched(?:uled)?|planned|requested|wanted|optional|required|in|at|format|iso(?: ?8601)?"
    r"|on[- ]?blocks?|gate|time|24 ?-?h(?:ou)?r?s?|12 ?-?h(?:ou)?r?s?|clock|am/pm|h{1,2}[:.]?mm"
    r"(?::ss)?|per (?:flight|landing|arrival)|each|max(?:imum)?|inclusive|incl)\b|[\W_]"
)
_DATE_PATTERN = re.compile(r"\b(?=[dmy]+[-/. ]?[dmy]+[-/. ]?[dmy]+\b)(?=[dmy]{2}|[dm]\W)[-/.dmy]+")
_FROM_MONDAY = re.compile(r"1 ?(?:=|is) ?mon\w*|mon\w* ?= ?1|1-7|1234567|mtwtfss|mon?\w*-sun?\w*")
_FROM_SUNDAY = re.compile(r"[01] ?(?:=|is) ?sun\w*|sun\w* ?= ?[01]|smtwtfs|sun?\w*-sat?\w*")
_PER = re.compile(r"(?:\bper |/ ?|\ba )([1-9][0-9]{0,2})?[ -]?(min(?:ute)?s?|h(?:ou)?r?s?)\b")


def span_in(note: str) -> int | None:
    """The minutes in "per hour" or "/15 min"."""
    per = _PER.search(folded(note))
    return int(per[1] or 1) * (60 if per[2].startswith("h") else 1) if per else None


@dataclass
class Notes:
    """`minutes` is the span of time that a shift cost is for."""

    order: Order | None = None
    hhmm: set[str] = field(default_factory=set)
    sunday_first: bool | None = None
    minutes: int = 1
    problems: list[Problem] = field(default_factory=list)

    def _take(self, name: str, note: str) -> str:
        """Act on a note, and return what is left of it."""
        if name in (*DATE_FIELDS, *TIME_FIELDS) and (pattern := _DATE_PATTERN.search(note)):
            orders: dict[str, Order] = {"d": "day first", "m": "month first"}
            self.order = orders.get(pattern[0][0], self.order)
            # With two digits for it, a year that comes first would be read as a day.
            note = note if re.match("yy[^y]", pattern[0]) else note.replace(pattern[0], " ")
        if name in TIME_FIELDS and "hhmm" in note:
            self.hhmm.add(name)
        if name in _DAYS_FIELDS:
            for sunday_first, week in enumerate((_FROM_MONDAY, _FROM_SUNDAY)):
                if week.fullmatch(note):
                    self.sunday_first = bool(sunday_first)
                    return ""
        if name == "shift cost" and (per := _PER.search(note)):
            self.minutes = span_in(note) or 1
            note = note.replace(per[0], " ")
        return _IDLE.sub("", note)

    def take_all(self, name: str, notes: tuple[str, ...], airport: str) -> Iterator[str]:
        # A heading may name the airport, as in STA (LGA). A preview does not know which it is.
        code = airport or "[A-Z]{3}"
        for note in notes:
            words = [word for word in re.split("( |(?=/))", note) if not re.fullmatch(code, word)]
            if name in AMOUNT_FIELDS:
                words = [word for word in words if not signs_in(word)]
            # The reader of amounts refuses a scale, in its own words.
            if self._take(name, folded("".join(words))) and not scale_in(note):
                yield note


def read_notes(columns: Columns, airport: str) -> Notes:
    notes = Notes(minutes=60 if "hour" in columns.heading("shift cost").words else 1)
    for name in (*DATE_FIELDS, *TIME_FIELDS, *AMOUNT_FIELDS, *_DAYS_FIELDS, "days later"):
        for note in notes.take_all(name, columns.heading(name).notes, airport):
            if columns.at[name] not in columns.named:
                cause = (
                    f"has the note {quoted(note)}, which is not understood; "
                    f"if it changes nothing, delete it or name the column as {name!r}"
                )
                notes.problems.append(columns.problem(columns.at[name], cause))
    return notes
