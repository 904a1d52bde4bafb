"""What a column holds, judged by its cells, and whether it is safe to leave unread."""

import re
from collections.abc import Callable, Collection, Mapping
from datetime import date
from functools import lru_cache

from airports.clock import WEEKDAYS
from airports.schedules.dates import (
    MONTHS,
    date_readings,
    is_date,
    lacks_year,
    nearest,
    split_stamp,
    whole_month,
)
from airports.schedules.places import code_in, look_up, stops_on
from airports.schedules.seasons import iata_season, season_of
from airports.schedules.weekdays import is_weekdays
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import folded
from schedule_auction.formats.sheets.headings import CANCELLED, LOCAL, zone_in
from schedule_auction.formats.sheets.times import TimeColumn, time_in

ARRIVING = re.compile(r"a|arr\.?|arrivals?|arriving|in|inbound|landing")
DEPARTING = re.compile(r"d|dep\.?|departures?|departing|out|outbound|take-?off")

_DAY = r"(?:mon|tue|wed|thu|fri|sat|sun)(?:s|r?s?day|nesday|urday|days)?\b|week(?:day|end)s?"
_MONTH = f"(?:{'|'.join(MONTHS).lower()})"
# Words in a remark that say when, or whether, the flight flies.
_QUALIFIES = re.compile(
    rf"{CANCELLED.pattern}|\b(?:{_DAY})\w* only|\b(?:only|except|exc?l?|not)\.? (?:on )?(?:{_DAY})"
    rf"|\b(?:from|until|till|starts|ends|eff|effective|disc|except|not on)\.? "
    rf"(?:[0-9]{{1,2}}\w{{0,2}}[ -]?{_MONTH}|{_MONTH}\w* [0-9]|[0-9]{{1,4}}[-/.][0-9]{{1,2}}[-/.])"
    r"|\b(?:utc|gmt|zulu|next day|fortnightly|every other week)\b|\A(?:\+[12]|[ap]m|z)\Z"
    rf"|\b{_MONTH}[a-z]* only|\b(?:summer|winter) only|\A(?:(?:{_DAY})[-/,& ]*)+\Z"
    rf"|\A{_MONTH}[a-z]* ?- ?{_MONTH}[a-z]*\Z"
)
# Headings of what has no bearing on a scheduled landing, though it may look like a date, a time,
# an airport or a list of days.
_BESIDE_THE_POINT = re.compile(
    r"\b(?:last ?)?(?:creat|updat|modif|changed|print|export|extract|issue|loaded|snapshot|book)"
    r"|\b(?:actual|estimat|delay|ground|turn(?!.*da[ty])|block|elap|elp|durat|taxi)"
    r"|\b(?:(?:flying|flight) time|ref\b|new route|held|connect)"
    r"|\b(?:wheels|gate|stand\b|concourse|pier|belt|tail|reg\b|registr|id\b|[ae]t[ad]\b|blk)"
    r"|term(?:inal)?\b|ctry|country|region|acft|aircraft|equip|owner|airline|carrier|handl|crew"
    r"|\b(?:currency|km|miles?|dist|pax|passeng|cargo|tons|fare|price|cost|revenue|profit|yield)"
    r"|\b(?:score|weight|priority|rank|class|cabin|wi-?fi|meal|dom|int(?:l|ernational)|schengen)"
    r"|seats|stops|\b(?:hub|etops|lounge|wide ?body|low.?cost|mainline|historic|nflts|ops/week|wac)"
)
# Headings that promise a field, in a form that is not read.
_PROMISES = {
    "destination": re.compile(r"\bdest|\barr\w* ?(?:city|airport|station)|\bto city"),
    "value": re.compile(r"\A(?:flight )?value\b"),
    "shift cost": re.compile(r"\Ashift ?cost"),
    "date": re.compile(r"\Amonths?\Z"),
}
_MARKS = ({"0", "1", "-1"}, {"y", "n"}, {"yes", "no"}, {"true", "false"}, {"i", "o"}, {"l", "s"})
# Headings that say when, or whether, a flight flies, whatever their cells look like.
_ON_TIMING = re.compile(
    r"\b(?:cancel\w*|active|except\w*|excl\w*|fortnight\w*|freq\w* rate|offset"
    r"|time ?(?:zone|basis)"
    r"|(?:new|revised|requested|proposed|cleared) (?:sta|arr\w*|time))\b"
)
_ON_THE_CALENDAR = re.compile(r"(?:\w+ )?(?:season|month|week)(?: no\.?| number)?")
_ON_DAYS = re.compile(r"\b(?:days|dow|weekdays?)\b")
_ON_UNITS = re.compile(r"currency|\bccy\b|\bunits?\b")
_STAND_INS = {"route": "destination", "onward": "destination", "arrival date": "date"}
# As a spreadsheet writes June 2027, or else 27 June.
_MONTH_OR_DAY = re.compile(rf"{_MONTH}[a-z]*-[0-9]{{1,2}}")
SEASON = re.compile(
    r"\b(?:([SW])|(?i:(summer|winter) (?:season |schedule )?(?:20)?))([2-4][0-9])\b"
)
# The days from 2015 to 2040, as a spreadsheet counts them.
_DAY_COUNTS = range(42_005, 51_137)
_BETWEEN_DATES = re.compile(r" ?(?:[-\u2013\u2014/]|\bto\b|\buntil\b|\bthru\b) ?| ", re.IGNORECASE)


@lru_cache(maxsize=4096)
def split_period(text: str) -> tuple[str, str] | None:
    """The two ends of 28MAR27-30OCT27, of a month or of a season. They may lack their years."""
    if season := SEASON.fullmatch(re.sub(r"(?<=[0-9])/(?:20)?[0-9]{2}\Z", "", text)):
        found = iata_season((season[1] or season[2])[0].upper(), 2000 + int(season[3]))
        return str(found.first), str(found.last)
    if run_together := re.fullmatch(f"([0-9]{{2}}{_MONTH})([0-9]{{2}}{_MONTH})", folded(text)):
        return run_together[1], run_together[2]
    for between in _BETWEEN_DATES.finditer(text[:80]):
        first, last = text[: between.start()], text[between.end() :]
        if (is_date(first) and is_date(last)) or (lacks_year(first) and lacks_year(last)):
            return first, last
        # In 31 Oct - 25 Mar 2028, the start is the last such date before the end.
        if lacks_year(first) and is_date(last) and re.search(r"[^\W\d]{3}.*20[0-9]{2}\Z", last):
            ends = date.fromordinal(min(date_readings(last, 2000).values()))
            return str(date.fromordinal(nearest(first, ends, after=False))), last
        if (start := whole_month(first)) and (end := whole_month(last)):
            return start[0], end[1]
    return whole_month(text)


def _is_date(text: str) -> bool:
    """A number of five digits may be a count of days, but is more often an amount."""
    if lacks_year(text) or _MONTH_OR_DAY.fullmatch(folded(text)):
        return True
    return bool(split_stamp(text).date) and not re.fullmatch("[0-9]{5}(?:[.,][0-9]+)?", text)


def is_time(text: str) -> bool:
    stamp = split_stamp(text)
    is_marked = stamp.date or re.search(r"[:hHmM]|\A0[0-9]{3}\Z", stamp.clock)
    return bool(is_marked) and time_in(stamp.clock) is not None


_KINDS: Mapping[str, Callable[[str], object]] = {
    "directions": lambda text: any(way.fullmatch(folded(text)) for way in (ARRIVING, DEPARTING)),
    "times": is_time,
    "periods": split_period,
    "dates": _is_date,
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
    marks = {folded(text).removesuffix(".0") for text in texts}
    if len(marks) > 1 and any(marks <= pair for pair in _MARKS):
        return "marks"
    if all(re.fullmatch("[0-9]+(?:[.,][0-9]+)?", text) for text in texts):
        return _kind_of_numbers(texts)
    # NEW YORK and BOSTON look like routes too, so the stops must be airports.
    routes = [stops for text in texts if text[:3].isupper() and (stops := stops_on(text))]
    if 2 * len(routes) >= len(texts):
        listed = look_up({stop for stops in routes for stop in stops})
        if 3 * sum(listed.keys() >= set(stops) for stops in routes) > 2 * len(texts):
            return "routes"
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
    plain = folded(heading).replace("_", " ")
    if kind is None or (_BESIDE_THE_POINT.search(plain) and "rotation" not in plain):
        return False
    dated = any(field in fields for field in ("date", "arrival date", "year"))
    if kind in ("airports", "routes"):
        # The origin's city may have a code too.
        is_origins = "origin" in fields and re.match("orig|dep|from", folded(heading))
        routed = "route" in fields or {"origin", "destination"} <= set(fields)
        return not (routed or is_origins)
    if kind == "periods":
        return not dated and {"first date", "period"}.isdisjoint(fields)
    if kind == "times":
        by_departure = {"date", "year", "days", "first date", "last date", "period", *WEEKDAYS}
        return "departure" not in fields and not by_departure.isdisjoint(fields)
    return not (kind == "days" and dated)


def speaks_of_timing(heading: str, fields: Collection[str]) -> bool:
    """Whether an unread column's heading is enough to show that it bears on the landings."""
    plain = folded(heading).replace("_", " ")
    if _ON_THE_CALENDAR.fullmatch(plain):
        return {"date", "arrival date", "year", "first date", "period"}.isdisjoint(fields)
    undated = {"date", "arrival date", "year", "days", *WEEKDAYS}.isdisjoint(fields)
    on_timing = _ON_TIMING.search(plain) or (undated and _ON_DAYS.search(plain))
    is_day = _is_date(heading) or re.fullmatch(rf"(?:{_DAY}|mo|tu|we|th|fr|sa|su|[-/, ])+", plain)
    return bool(is_day or (on_timing and not _BESIDE_THE_POINT.search(plain)))


def marks_the_clock(heading: str, texts: Collection[str]) -> bool:
    """Whether a column such as UTC/Local holds marks, and not times of its own."""
    is_marks = all(len(text) < 6 and not re.search("[0-9]{2}", text) for text in texts)
    return is_marks and zone_in(heading) not in (None, LOCAL)


def agrees(heading: str, texts: Collection[str], day: date) -> bool:
    """Whether all of a column's cells say only that the flight flies, or name the day's season."""
    plain, said = folded(heading), {folded(text) for text in texts}
    if re.fullmatch(r"(?:is )?active\??", plain):
        return said <= {"1", "y", "yes", "true"}
    if CANCELLED.match(plain):
        return said <= {"0", "n", "no", "false"}
    if plain == "season":
        return said == {"summer" if season_of(day).name.startswith("S") else "winter"}
    month = MONTHS[day.month - 1].lower()
    return plain == "month" and all(text.isalpha() and text.startswith(month) for text in said)


def gives_units(heading: str) -> bool:
    return bool(_ON_UNITS.search(folded(heading).replace("_", " ")))


def lists_stops(heading: str) -> bool:
    return bool(re.match(r"via\b|int(?:apt|erm)|stopover", folded(heading)))


def qualifies(remark: str) -> bool:
    return bool(_QUALIFIES.search(folded(remark[:300])))
