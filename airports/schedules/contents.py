"""What a column holds, judged by its cells, and whether it is safe to leave unread."""

import re
from collections.abc import Callable, Collection, Mapping

from airports.clock import WEEKDAYS
from airports.schedules.dates import is_date, split_stamp
from airports.schedules.places import code_in, look_up
from airports.schedules.weekdays import is_weekdays
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import folded
from schedule_auction.formats.sheets.times import TimeColumn, time_in

ARRIVING = re.compile(r"a|arr|arrivals?|arriving|in|inbound|landing")
DEPARTING = re.compile(r"d|dep|departures?|departing|out|outbound|take-?off")
CANCELLED = re.compile(
    r"\b(?:cancel\w*|cnl|cnx|cxl|xld|deleted?|suspended|withdrawn|inactive|no-?op|not op\w*)\b"
)

_DAY = r"(?:mon|tue|wed|thu|fri|sat|sun)(?:s|r?s?day|nesday|urday|days)?\b|week(?:day|end)s?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
# Words in a remark that say when, or whether, the flight flies.
_QUALIFIES = re.compile(
    rf"{CANCELLED.pattern}|\b(?:{_DAY})\w* only|\b(?:only|except|exc?l?|not)\.? (?:on )?(?:{_DAY})"
    rf"|\b(?:from|until|till|starts|ends|eff|effective|disc|except|not on)\.? "
    rf"(?:[0-9]{{1,2}}\w{{0,2}}[ -]?{_MONTH}|{_MONTH}\w* [0-9]|[0-9]{{1,4}}[-/.][0-9]{{1,2}}[-/.])"
    r"|\b(?:utc|gmt|zulu|next day|fortnightly|every other week)\b|\A(?:\+[12]|[ap]m)\Z"
)
# Headings of what has no bearing on a scheduled landing, though it may look like a date, a time,
# an airport or a list of days.
_BESIDE_THE_POINT = re.compile(
    r"\b(?:last ?)?(?:creat|updat|modif|changed|print|export|extract|issue|loaded|snapshot|book)"
    r"|\b(?:actual|estimat|delay|ground|turn|block|elap|elp|durat|flying time|flight time|taxi)"
    r"|\b(?:wheels|gate|stand\b|concourse|pier|belt|tail|reg\b|registr|id\b|[ae]t[ad]\b|blk)"
    r"|term(?:inal)?\b|ctry|country|region|acft|aircraft|equip|owner|airline|carrier|handl|crew"
    r"|\b(?:currency|km|miles?|dist|pax|passeng|cargo|tons|fare|price|cost|revenue|profit|yield)"
    r"|\b(?:score|weight|priority|rank|class|cabin)"
)
# Headings that promise a field, in a form that is not read.
_PROMISES = {
    "destination": re.compile(r"\bdest|\barr\w* ?(?:city|airport|station)|\bto city"),
    "value": re.compile(r"\A(?:flight )?value\b"),
    "shift cost": re.compile(r"\Ashift ?cost"),
    "date": re.compile(r"\Amonths?\Z"),
}
_STAND_INS = {"route": "destination", "onward": "destination", "arrival date": "date"}
_NO_YEAR = re.compile(rf"[0-9]{{1,2}}[ -]?{_MONTH}[a-z]*|{_MONTH}[a-z]*[ -][0-9]{{1,2}}")
# The days from 2015 to 2040, as a spreadsheet counts them.
_DAY_COUNTS = range(42_005, 51_137)
_BETWEEN_DATES = re.compile(r" ?(?:[-\u2013\u2014/]|\bto\b|\buntil\b|\bthru\b) ?| ", re.IGNORECASE)


def split_period(text: str) -> tuple[str, str] | None:
    """The two dates in 28MAR27-30OCT27."""
    for between in _BETWEEN_DATES.finditer(text[:80]):
        first, last = text[: between.start()], text[between.end() :]
        if is_date(first) and is_date(last):
            return first, last
    return None


def _is_date(text: str) -> bool:
    """A number of five digits may be a count of days, but is more often an amount."""
    if _NO_YEAR.fullmatch(folded(text)):
        return True
    return bool(split_stamp(text).date) and not re.fullmatch("[0-9]{5}(?:[.,][0-9]+)?", text)


def is_time(text: str) -> bool:
    clock = split_stamp(text).clock
    return bool(re.search(r"[:hHmM]|\A0[0-9]{3}\Z", clock)) and time_in(clock) is not None


_KINDS: Mapping[str, Callable[[str], object]] = {
    "directions": lambda text: any(way.fullmatch(folded(text)) for way in (ARRIVING, DEPARTING)),
    "times": is_time,
    "dates": _is_date,
    "periods": split_period,
    "days": is_weekdays,
    "routes": re.compile("[A-Z]{3,4}(?: ?[-/>] ?[A-Z]{3,4})+").fullmatch,
}


def _kind_of_numbers(texts: Collection[str]) -> str | None:
    """Bare numbers are dates, days or times only if every one of them looks it."""
    if all(re.fullmatch("[0-9]{5}", text) and int(text) in _DAY_COUNTS for text in texts):
        return "dates"
    if all(re.fullmatch("1?2?3?4?5?6?7?", text) for text in texts) and max(map(len, texts)) > 1:
        return "days"
    if all(re.fullmatch("[01]{1,7}", text) for text in texts) and max(map(len, texts)) > 4:
        return "days"
    column = TimeColumn(texts)
    if column.form == "decimal hours":
        return "times" if len(texts) > 2 else None
    try:
        minutes = [column.read(text) for text in texts]
    except InputError:
        return None
    # Timetables go by five minutes, and a count of seats never reaches the morning.
    return "times" if max(minutes) >= 5 * 60 and not any(m % 5 for m in minutes) else None


def kind_of(texts: Collection[str]) -> str | None:
    """What at least half of a column's cells are, if that could bear on a landing."""
    if not texts:
        return None
    for kind, holds in _KINDS.items():
        if 2 * sum(bool(holds(text)) for text in texts) >= len(texts) + (kind == "directions"):
            return kind
    if len(texts) > 1 and all(re.fullmatch("[SW][0-9]{2}", text) for text in texts):
        return "seasons"
    if all(re.fullmatch("[0-9]+(?:[.,][0-9]+)?", text) for text in texts):
        return _kind_of_numbers(texts)
    codes = [code for text in texts if (code := code_in(text)) and not text.istitle()]
    if 2 * len(codes) < len(texts):
        return None
    known = look_up(codes)
    return "airports" if 3 * sum(code in known for code in codes) >= 2 * len(texts) else None


def promised(heading: str, fields: Collection[str]) -> str | None:
    """The missing field that an unread column's heading speaks of, if any."""
    plain = folded(heading).replace("_", " ")
    given = {*fields, *(_STAND_INS.get(field) for field in fields)}
    missing = (field for field in _PROMISES if field not in given)
    return next((field for field in missing if _PROMISES[field].search(plain)), None)


def could_matter(heading: str, kind: str | None, fields: Collection[str]) -> bool:
    """Whether an unread column could change the landings that the other `fields` give."""
    if kind is None or _BESIDE_THE_POINT.search(folded(heading).replace("_", " ")):
        return False
    dated = any(field in fields for field in ("date", "arrival date", "year"))
    if kind in ("airports", "routes"):
        # The origin's city may have a code too.
        is_origins = "origin" in fields and re.match("orig|dep|from", folded(heading))
        routed = "route" in fields or {"origin", "destination"} <= set(fields)
        return not (routed or is_origins)
    if kind == "seasons":
        return not dated and {"first date", "period"}.isdisjoint(fields)
    if kind == "times":
        by_departure = {"date", "year", "days", "first date", "last date", "period", *WEEKDAYS}
        return "departure" not in fields and not by_departure.isdisjoint(fields)
    return not (kind == "days" and dated)


def qualifies(remark: str) -> bool:
    return bool(_QUALIFIES.search(folded(remark[:300])))
