"""Dates, and times that carry a date or a zone, as they are written in lists of flights."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Literal

from airports.clock import WEEKDAYS
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import folded, quoted
from schedule_auction.formats.sheets.headings import zone_in
from schedule_auction.formats.sheets.times import time_in

Order = Literal["day first", "month first"]
ORDERS: tuple[Order, ...] = ("day first", "month first")

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")

_MONTH = rf"(?P<name>{'|'.join(MONTHS)})[A-Z]*\.?"
_YEAR = "(?P<year>[0-9]{4}|[0-9]{2})"
_FORMS = [
    re.compile(form)
    for form in (
        "(?P<year>[0-9]{4})[-/.](?P<month>[0-9]{1,2})[-/.](?P<day>[0-9]{1,2})",
        "(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})(?:\\.0)?",
        f"(?P<year>[0-9]{{4}})[- ]{_MONTH}[- ](?P<day>[0-9]{{1,2}})",
        rf"(?P<day>[0-9]{{1,2}})\. ?(?P<month>[0-9]{{1,2}})\. ?{_YEAR}",
        rf"(?P<day>[0-9]{{1,2}})(?:ST|ND|RD|TH|\.)?[- /]?{_MONTH}[- /,]*{_YEAR}",
        f"{_MONTH}[- ](?P<day>[0-9]{{1,2}})(?:ST|ND|RD|TH)?,?[- ]{_YEAR}",
        f"(?P<one>[0-9]{{1,2}})[-/](?P<other>[0-9]{{1,2}})[-/]{_YEAR}",
    )
]
_WEEKDAY = re.compile(rf"\A(?:{'|'.join(WEEKDAYS).upper()})[A-Z]*[.,]* ")
_WITH_TIME = re.compile(
    r"(.{4,}?),?(?: +|[T/:]| AT |(?<=\A[0-9]{8}))"
    r"([0-9]{1,2}(?:[:H][0-9]{2}| ?[AP]M).*|[0-9]{4}|[0-9]{2}\.[0-9]{2})"
)
_TIME_FIRST = re.compile(r"([0-9]{1,2}:[0-9]{2}(?: ?[AP]M)?),? (.{5,})")
_NO_YEAR = re.compile(
    rf"[0-9]{{1,2}}(?:ST|ND|RD|TH)?[ -]?{_MONTH}|(?:{'|'.join(MONTHS)})[A-Z]*\.? [0-9]{{1,2}}"
)
_WHOLE_MONTH = re.compile(rf"{_MONTH}[ -]?(?P<year>20[0-9]{{2}})|(20[0-9]{{2}})-?(0[1-9]|1[0-2])")
_SERIAL = re.compile(r"([3-6][0-9]{4})(?:[.,]([0-9]{1,20}))?")
_LATER = re.compile(r"(.*?[^ -]) ?\(?([-+] ?[0-3]) ?(?:D|DAYS?)?\)?")
_ZONE = re.compile(r"(.*[0-9M]) ?\(?(Z|L|LT|LOCAL|(?:UTC|GMT)(?:[-+][0-9:]+)?|[A-Z]{2,3}T)\)?")
_OFFSET = re.compile(r"(.*:[0-9.]+) ?([-+][0-9]{2}(?::?[0-9]{2})?)")
_ANY_LEAP_YEAR = 2000
# Excel counts days from here, and shows the count when a cell loses its format.
_EXCEL_EPOCH = date(1899, 12, 30).toordinal()


def full_year(two_digits: int, near_year: int) -> int:
    """The century is the one that puts the year nearest to the year asked for."""
    return near_year + (two_digits - near_year + 50) % 100 - 50


@lru_cache(maxsize=4096)
def date_readings(text: str, near_year: int) -> dict[Order, int]:
    """The date's ordinal under each order that makes sense of it. Only 1/2/2027 has two."""
    plain = _WEEKDAY.sub("", folded(text).upper())
    readings: dict[Order, int] = {}
    if serial := _SERIAL.fullmatch(plain):
        return dict.fromkeys(ORDERS, _EXCEL_EPOCH + int(serial[1]))
    if found := next(filter(None, (form.fullmatch(plain) for form in _FORMS)), None):
        part = found.groupdict()
        year = int(part["year"])
        if len(part["year"]) == 2:
            year = full_year(year, near_year)
            if part.get("one") == str(near_year % 100) and abs(year - near_year) >= 10:
                raise InputError(f"{quoted(text)} may start with its year; write it as 2027-06-01")
        month = str(MONTHS.index(part["name"]) + 1) if "name" in part else part.get("month")
        orders: dict[Order, tuple[str, str]] = {
            "day first": (month or part["other"], part.get("day") or part["one"]),
            "month first": (month or part["one"], part.get("day") or part["other"]),
        }
        for order, (month, day) in orders.items():
            try:
                readings[order] = date(year, int(month), int(day)).toordinal()
            except ValueError:
                continue
    if not readings:
        raise InputError(f"{quoted(text)} is not a date such as 2027-06-01")
    return readings


@lru_cache(maxsize=4096)
def lacks_year(text: str) -> bool:
    return bool(_NO_YEAR.fullmatch(_WEEKDAY.sub("", folded(text).upper())))


def nearest(text: str, day: date, after: bool | None = None) -> int:
    """The ordinal of a date with no year that is nearest to `day`, or the next or the last one."""
    written = (f"{text} {day.year + years}" for years in (-1, 0, 1))
    days = [min(date_readings(one, day.year).values()) for one in written if is_date(one)]
    today = day.toordinal()
    days = [one for one in days if after is None or one == today or (one > today) == after]
    if not days:
        raise InputError(f"{quoted(text)} is not a date such as 2027-06-01")
    return min(days, key=lambda one: abs(one - today))


def whole_month(text: str) -> tuple[str, str] | None:
    """The first and last dates of Jun 2027 or 2027-06."""
    if not (found := _WHOLE_MONTH.fullmatch(folded(text).upper())):
        return None
    year = int(found["year"] or found[3])
    month = MONTHS.index(found["name"]) + 1 if found["name"] else int(found[4])
    return str(date(year, month, 1)), str(date(year, month, monthrange(year, month)[1]))


def weekday_of(ordinal: int) -> int:
    """Monday is 1, as in airline schedules."""
    return (ordinal - 1) % 7 + 1


def is_date(text: str) -> bool:
    try:
        return bool(date_readings(text, _ANY_LEAP_YEAR))
    except InputError:
        return False


@dataclass(frozen=True)
class Stamp:
    """The parts of a cell such as 2027-06-01 21:05Z or 06:20+1. Any of them may be missing."""

    date: str = ""
    clock: str = ""
    zone: str | None = None
    days_later: int | None = None


@lru_cache(maxsize=4096)
def split_stamp(text: str) -> Stamp:
    """What is neither a date nor a time is left in `clock`, for its reader to refuse."""
    rest = folded(text[:100]).upper()
    if (serial := _SERIAL.fullmatch(rest)) and serial[2]:
        return Stamp(serial[1], f"0.{serial[2]}" if serial[2].strip("0") else "00:00")
    if is_date(rest):
        return Stamp(rest)
    zone = days_later = None
    if later := _LATER.fullmatch(rest.replace("NEXT DAY", "+1")):
        rest, days_later = later[1], int(later[2].replace(" ", ""))
    if named := _ZONE.fullmatch(rest):
        rest, zone = named[1], zone_in(named[2]) or named[2]
    # Without a date or seconds, 09:05-10:00 is a span of time.
    elif (offset := _OFFSET.fullmatch(rest)) and (
        len(offset[1]) > 5 or (offset[2][0] == "+" and len(offset[2]) > 3)
    ):
        rest, zone = offset[1], zone_in(f"UTC{offset[2]}")
    both = _WITH_TIME.fullmatch(rest)
    if both and time_in(rest) is None and (is_date(both[1]) or lacks_year(both[1])):
        return Stamp(both[1], both[2], zone, days_later)
    if (both := _TIME_FIRST.fullmatch(rest)) and is_date(both[2]):
        return Stamp(both[2], both[1], zone, days_later)
    return Stamp("", text if zone is None and days_later is None else rest, zone, days_later)
