"""What a column holds, judged by its cells, and whether it is safe to leave unread."""

import re
from collections.abc import Callable, Collection, Mapping

from airports.schedules.dates import is_date, split_stamp
from airports.schedules.places import code_in, look_up
from airports.schedules.weekdays import is_weekdays
from schedule_auction.formats.sheets.cells import folded
from schedule_auction.formats.sheets.times import time_in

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
# Headings of dates, times and airports that have no bearing on a scheduled landing.
_BESIDE_THE_POINT = re.compile(
    r"creat|updat|modif|chang|print|export|extract|issu|load|snapshot|book|actual|estimat|delay"
    r"|\b(?:ata|atd|eta|etd)\b|ground|turn|block|blk|elap|durat|fly|taxi|wheels|gate|termin"
    r"|city|ctry|country|state|region|name|reg\b|tail|acft|aircraft|equip|owner|currency|airline"
    r"|carrier|handl|\bid\b|km|mile|dist"
)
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
    return bool(split_stamp(text).date) and not re.fullmatch("[0-9]{5}(?:[.,][0-9]+)?", text)


def _is_time(text: str) -> bool:
    clock = split_stamp(text).clock
    return bool(re.search(r"[:hHmM]|\A0[0-9]{3}\Z", clock)) and time_in(clock) is not None


_KINDS: Mapping[str, Callable[[str], object]] = {
    "directions": lambda text: any(way.fullmatch(folded(text)) for way in (ARRIVING, DEPARTING)),
    "times": _is_time,
    "dates": _is_date,
    "periods": split_period,
    "days": is_weekdays,
    "routes": re.compile("[A-Z]{3,4}(?: ?[-/>] ?[A-Z]{3,4})+").fullmatch,
}


def kind_of(texts: Collection[str]) -> str | None:
    """What at least half of a column's cells are, if that could bear on a landing."""
    if not texts:
        return None
    for kind, holds in _KINDS.items():
        if 2 * sum(bool(holds(text)) for text in texts) >= len(texts) + (kind == "directions"):
            return kind
    codes = [code for text in texts if (code := code_in(text)) and not text.istitle()]
    if 2 * len(codes) < len(texts):
        return None
    known = look_up(codes)
    return "airports" if 3 * sum(code in known for code in codes) >= 2 * len(texts) else None


def could_matter(heading: str, kind: str | None, fields: Collection[str]) -> bool:
    """Whether an unread column could change the landings that the other `fields` give."""
    if kind is None or _BESIDE_THE_POINT.search(folded(heading).replace("_", " ")):
        return False
    dated = any(field in fields for field in ("date", "arrival date", "year"))
    if kind in ("airports", "routes"):
        return "route" not in fields and not {"origin", "destination"} <= set(fields)
    if kind == "times":
        calendar = any(field in fields for field in ("days", "first date", "last date", "period"))
        return "departure" not in fields and (dated or calendar)
    return not (kind == "days" and dated)


def qualifies(remark: str) -> bool:
    return bool(_QUALIFIES.search(folded(remark[:300])))
