"""What a title, or a line among the flights, says about the rows under it."""

import re
from dataclasses import dataclass, replace

from airports.schedules.contents import split_period
from airports.schedules.dates import is_date
from airports.schedules.places import look_up
from airports.schedules.weekdays import DaysColumn, is_weekdays
from schedule_auction.formats.sheets.cells import Cell, folded

_ARRIVALS = re.compile(r"\b(?:arrivals?|inbound|ank[uü]nfte?|arrivées|llegadas)\b")
_DEPARTURES = re.compile(r"\b(?:departures|departing|outbound|abfl[uü]ge?|départs|salidas)\b")
_SPEAKS_OF_OTHERS = re.compile(r"\b(?:no|not|exclud\w*|without|see|are|is|omit\w*)\b")
_AT = re.compile(r"\b(?i:at|into|to|airport:?) \(?([A-Z]{3,4})\b|\A([A-Z]{3,4}) [Aa]rrivals")
# What may stand around a date that is the flights' own, and not that of the report.
_AROUND_A_DATE = re.compile(
    r"\b(?:(?i:arrivals?|inbound|flights?|schedule|timetable|for|on|at|of|date|day|valid|validity"
    r"|effective|period|from|week|until)|(?!MON|TUE|WED|THU|FRI|SAT|SUN|JAN|FEB|MA[RY]|APR|JU[NL]|AUG"
    r"|SEP|OCT|NOV|DEC)[A-Z]{3,4})\b|[:()]"
)


@dataclass(frozen=True)
class Said:
    """Something that a caption says, and the caption."""

    what: str
    cell: Cell


@dataclass(frozen=True)
class Scope:
    """What the captions so far say of the next rows: their airport, dates, days and direction."""

    departures: bool = False
    airport: Said | None = None
    first: Said | None = None
    last: Said | None = None
    days: Said | None = None

    def under(self, caption: Cell) -> "Scope":
        text, scope = caption.text, self
        if (departures := lists_departures(text)) is not None:
            scope = replace(scope, departures=departures)
        if _ARRIVALS.search(folded(text)) or folded(text).startswith("airport"):
            code = next(filter(None, found.groups())) if (found := _AT.search(text)) else ""
            if code and look_up({code}):
                scope = replace(scope, airport=Said(code, caption))
        when = " ".join(_AROUND_A_DATE.sub(" ", text).split()).strip("-\u2013\u2014, ")
        if when.isdigit() and len(when) < 8:
            return scope
        if period := (when, when) if is_date(when) else split_period(when):
            first, last = (Said(day, caption) for day in period)
            if period[0] == when and re.search(r"\b(?:effective|from|week)\b", folded(text)):
                return replace(scope, first=first, last=None, days=None)
            if period[0] == when and "until" in folded(text):
                return replace(scope, first=None, last=last, days=None)
            return replace(scope, first=first, last=last, days=None)
        if is_weekdays(when) and re.search("[a-z]{3}", folded(when)):
            DaysColumn([when]).read(when)
            return replace(scope, days=Said(when, caption))
        return scope


def lists_departures(caption: str) -> bool | None:
    """`None` if a caption, or a sheet's name, does not say which way its flights go."""
    plain = folded(caption)
    if _ARRIVALS.search(plain):
        return False
    return True if _DEPARTURES.search(plain) and not _SPEAKS_OF_OTHERS.search(plain) else None
