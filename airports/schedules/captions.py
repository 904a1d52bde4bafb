"""What a title, or a line among the flights, says about the rows under it."""

import re
from dataclasses import dataclass, replace
from itertools import product

from airports.schedules.contents import SEASON, split_period
from airports.schedules.dates import is_date, lacks_year, whole_month
from airports.schedules.places import look_up
from airports.schedules.weekdays import DaysColumn, is_weekdays
from schedule_auction.formats.sheets.cells import folded
from schedule_auction.formats.sheets.headings import CANCELLED

_ARRIVALS = re.compile(r"\b(?:arrivals?|inbound|ank[uü]nfte?|arrivées|llegadas)\b")
_DEPARTURES = re.compile(r"\b(?:departures|departing|outbound|abfl[uü]ge?|départs|salidas)\b")
_SPEAKS_OF_OTHERS = re.compile(r"\b(?:no|not|exclud\w*|without|see|are|is|omit\w*)\b")
_AT = re.compile(
    r"\b(?i:at|into|to|airport:?|station:?) \(?([A-Z]{3,4})\b|\A([A-Z]{3,4}) [Aa]rrivals"
    r"|\A(?i:airport|station).*\(([A-Z]{3,4})\)"
)
_CANCELLED = re.compile(rf"{CANCELLED.pattern}(?: flights| services)?:?")
_BEFORE_A_DATE = re.compile(
    r"\b(?:(?:arrivals|flights|landings|schedule|timetable|plan|program\w*)(?: (?:at|to|into) \w+)?"
    r" (?:for|on|from|until)|(?:valid|effective)(?: for| on| from| until)?):?\Z"
)
# Lines whose dates are the report's own, or those of a few of its flights.
_OF_THE_REPORT = re.compile(
    r"print|generat|creat|updat|export|extract|issue|revis|prepar|approv|sent|submit|load|\brun\b"
    r"|based|compar|\bvs\b|\bnote|\A\*|\b[a-z]{2} ?[0-9]{1,4} (?:op|start|end|only|from|is|does)"
)
_MOST_WORDS, _LONGEST_PERIOD = 30, 9
# What may stand around a date that is the flights' own, and not that of the report.
_AROUND_A_DATE = re.compile(
    r"\b(?:(?i:arrivals?|inbound|flights?|schedule|timetable|for|on|at|of|date|day|valid|validity"
    r"|effective|period|from|week|until)|(?!MON|TUE|WED|THU|FRI|SAT|SUN|JAN|FEB|MA[RY]|APR|JU[NL]|AUG"
    r"|SEP|OCT|NOV|DEC)[A-Z]{3,4})\b|[:()]"
)


@dataclass(frozen=True)
class Said:
    """Something that a caption says, and the caption's place and text."""

    what: str
    place: str
    caption: str


@dataclass(frozen=True)
class Scope:
    """What the captions so far say of the next rows: their airport, dates, days and direction."""

    departures: bool = False
    airport: Said | None = None
    first: Said | None = None
    last: Said | None = None
    days: Said | None = None
    cancelled: Said | None = None

    def under(self, place: str, text: str) -> "Scope":
        scope = self
        if (departures := lists_departures(text)) is not None:
            scope = replace(scope, departures=departures, cancelled=None)
        if _CANCELLED.fullmatch(folded(text)):
            return replace(scope, cancelled=Said(text, place, text))
        if _ARRIVALS.search(folded(text)) or folded(text).startswith(("airport", "station")):
            code = next(filter(None, found.groups())) if (found := _AT.search(text)) else ""
            if code and look_up({code}):
                scope = replace(scope, airport=Said(code, place, text))
        when = " ".join(_AROUND_A_DATE.sub(" ", text).split()).strip("-\u2013\u2014, ")
        if when.isdigit() and len(when) < 8:
            return scope
        if period := _period_of(when) or _period_within(text):
            first, last = (Said(day, place, text) for day in period)
            if first == last and re.search(r"\b(?:effective|from|week)\b", folded(text)):
                return replace(scope, first=first, last=None, days=None)
            if first == last and "until" in folded(text):
                return replace(scope, first=None, last=last, days=None)
            return replace(scope, first=first, last=last, days=None)
        if is_weekdays(when) and re.search("[a-z]{3}", folded(when)):
            DaysColumn([when]).read(when)
            return replace(scope, days=Said(when, place, text))
        return scope

    @classmethod
    def of_sheet(cls, name: str) -> "Scope":
        """A date in a sheet's name is as often that of the export, so it does not count."""
        return replace(cls().under("the sheet's name", name), first=None, last=None)


def _period_of(text: str) -> tuple[str, str] | None:
    return (text, text) if is_date(text) or lacks_year(text) else split_period(text)


def _period_within(caption: str) -> tuple[str, str] | None:
    """The flights' own dates among other words, as in "Plan for 15 June 2027" or "QQ S27"."""
    if _OF_THE_REPORT.search(folded(caption)):
        return None
    words = re.sub("[()]", " ", caption).split()[:_MOST_WORDS]
    for start, size in product(range(len(words)), range(_LONGEST_PERIOD, 0, -1)):
        text = " ".join(words[start : start + size]).strip(".,;:")
        period = _period_of(text) if re.search("[0-9]", text) and not text.isdigit() else None
        is_span = (
            period and period[0] != period[1] and not (whole_month(text) or SEASON.match(text))
        )
        if period and (is_span or _BEFORE_A_DATE.search(folded(" ".join(words[:start])))):
            return period
    seasons = {split_period(season[0]) for season in SEASON.finditer(caption)}
    return seasons.pop() if len(seasons) == 1 else None


def lists_departures(caption: str) -> bool | None:
    """`None` if a caption, or a sheet's name, does not say which way its flights go."""
    plain = folded(caption)
    if _ARRIVALS.search(plain):
        return False
    return True if _DEPARTURES.search(plain) and not _SPEAKS_OF_OTHERS.search(plain) else None
