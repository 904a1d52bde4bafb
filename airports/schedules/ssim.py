"""IATA SSIM chapter 7: records of 200 characters, of which type 3 is a flight leg."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache, partial
from typing import IO

from airports.clock import DAY
from airports.schedules.arrivals import SURFACE_EQUIPMENT, Arrival, Onward, Search, split_designator
from airports.schedules.dates import MONTHS, full_year, weekday_of
from airports.schedules.streams import lines
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.times import time_in

RECORD_LENGTH = 200

_SUFFIX, _AIRLINE, _NUMBER = slice(1, 2), slice(2, 5), slice(5, 9)
_ITINERARY, _SERVICE = slice(1, 11), slice(13, 14)
_FIRST_DATE, _LAST_DATE, _WEEKDAYS, _RATE = slice(14, 21), slice(21, 28), slice(28, 35), 35
_PERIOD = slice(14, 36)
_ORIGIN, _DESTINATION = slice(36, 39), slice(54, 57)
# The aircraft's time, then the passengers'. A slot is for the aircraft's.
_DEPARTURE, _ARRIVAL = (slice(43, 47), slice(39, 43)), (slice(57, 61), slice(61, 65))
_ORIGIN_OFFSET, _DESTINATION_OFFSET = slice(47, 52), slice(65, 70)
_EQUIPMENT, _CABINS, _DATE_VARIATION = slice(72, 75), slice(172, 192), slice(192, 194)
_ONWARD_AIRLINE, _ONWARD_NUMBER, _ONWARD_SUFFIX = slice(137, 140), slice(140, 144), slice(145, 146)
_LEG, _SHORTEST_LEG = slice(11, 13), 70
# The operating airline disclosure. S and X are flights that are flown for this airline, and land.
_DISCLOSURE, _CODE_SHARE = 148, "LZ"
# In a type 2 record.
_VALID_FROM, _VALID_TO = slice(14, 21), slice(21, 28)
# In a type 4 record. Element 050 says that another airline's leg is this same aircraft.
_ELEMENT, _OPERATED_AS = slice(30, 33), "050"

_OPEN_ENDED = "00XXX00"
_SURFACE_SERVICES = {"U", "V"}
_DAYS_LATER = {"A": -1, **{str(days): days for days in range(10)}}
_MAX_LEGS = 99
_CODE_SHARES = "code shares of other airlines' flights"

_START = re.compile(
    r"1AIRLINE STANDARD SCHEDULE|0{100}|2[LU][A-Z0-9]{2}[A-Z0-9 ].{9}\d\d[A-Z]{3}\d\d"
    r"|3.[A-Z0-9]{2}.{10}\d\d[A-Z]{3}\d\d",
    re.IGNORECASE,
)


def is_ssim(start: str) -> bool:
    return bool(_START.match(start.lstrip()))


@lru_cache(maxsize=4096)
def _ordinal(written: str, near_year: int) -> int:
    try:
        year = full_year(int(written[5:]), near_year)
        return date(year, MONTHS.index(written[2:5]) + 1, int(written[:2])).toordinal()
    except ValueError:
        raise InputError(f"{written!r} is not a date such as 09JUN05") from None


@lru_cache(maxsize=4096)
def hhmm_minutes(written: str) -> int:
    if not re.fullmatch("[0-9]{4}", written) or (minutes := time_in(written)) is None:
        raise InputError(f"{written!r} is not a time from 0000 to 2400")
    return minutes


@lru_cache(maxsize=256)
def _offset(written: str) -> int:
    if not re.fullmatch("[-+ ](0[0-9]|1[0-4])[0-5][0-9]", written):
        raise InputError(f"{written!r} is not a difference from UTC such as +0400")
    return hhmm_minutes(written[1:]) * (-1 if written[0] == "-" else 1)


@dataclass(frozen=True)
class _Times:
    """A leg's times in minutes from the start of its own date of departure, in the file's mode."""

    leaves: int
    lands: int
    leaves_locally: int
    lands_locally: int
    block_minutes: int
    days_after_first_leg: int | None


def _times(record: str, in_utc: bool, leaving: bool = False) -> _Times:
    leaves, lands = (
        hhmm_minutes(record[aircraft].strip() or record[passengers])
        for aircraft, passengers in (_DEPARTURE, _ARRIVAL)
    )
    offset = _offset(record[_DESTINATION_OFFSET])
    clock_change = 0 if in_utc else offset - _offset(record[_ORIGIN_OFFSET])
    variation = record[_DATE_VARIATION]
    if not set(variation) <= {" ", *_DAYS_LATER}:
        raise InputError(f"{variation!r} is not a date variation such as 01")
    leaves_later, lands_later = map(_DAYS_LATER.get, variation)
    block = lands - leaves - clock_change + DAY * ((lands_later or 0) - (leaves_later or 0))
    # Some systems write 00 whatever the flight, and some count 2400 as the next day as well.
    if lands_later is None or block < 0 or lands == DAY:
        block %= DAY
    lands = leaves + block + clock_change
    leaves_locally = leaves + (_offset(record[_ORIGIN_OFFSET]) if in_utc and leaving else 0)
    return _Times(leaves, lands, leaves_locally, lands + offset * in_utc, block, leaves_later)


def _days_left_out(legs: list[str], in_utc: bool) -> int:
    """The days by which the last of an itinerary's legs leaves later than its period says.

    Each leg should carry its own dates. Some systems repeat the first leg's, even past midnight.
    """
    if len(legs) == 1 or legs[-1][_PERIOD] != legs[0][_PERIOD]:
        return 0
    days, ready = 0, 0
    for leg in legs:
        times = _times(leg, in_utc)
        days = times.days_after_first_leg or -((times.leaves - ready) // DAY)
        ready = days * DAY + times.lands
    return days


def _operates(record: str, carrier: str, leaves_on: int, year: int) -> bool:
    first, last = (
        None if record[end] == _OPEN_ENDED else _ordinal(record[end], year)
        for end in (_FIRST_DATE, _LAST_DATE)
    )
    weekdays, rate = record[_WEEKDAYS], record[_RATE]
    if first and last and last < first:
        raise InputError("the period of operation ends before it begins")
    if weekdays.strip(" 01234567.") or not weekdays.strip():
        raise InputError(f"{weekdays!r} is not a list of days such as '1 3 5  '")
    if rate not in " 0123456789":
        raise InputError(f"{rate!r} is not a frequency rate such as 2, for fortnightly")
    if rate > "1":
        if first is None:
            raise InputError("a flight that skips weeks needs a first date to count them from")
        if (leaves_on - first) // 7 % int(rate):
            return False
    # An open end stops where its carrier's record does.
    first, last = (
        end or (_ordinal(valid, year) if valid.strip() and valid != _OPEN_ENDED else None)
        for end, valid in ((first, carrier[_VALID_FROM]), (last, carrier[_VALID_TO]))
    )
    in_period = (first or leaves_on) <= leaves_on <= (last or leaves_on)
    return in_period and str(weekday_of(leaves_on)) in weekdays


def _seats(cabins: str) -> int | None:
    """Add up a configuration such as J14Y316, or take a bare number.

    PP counts pallets and LL containers. After VV comes the airline's own name for it.
    """
    counts = re.findall("(PP|LL|[A-Z]|^ *)([0-9]{1,4})", re.sub("VV(?!V).*", "", cabins))
    return sum(int(count) for cabin, count in counts if cabin not in ("PP", "LL")) or None


def _onward(record: str) -> Onward | None:
    airline, number = record[_ONWARD_AIRLINE].strip(), record[_ONWARD_NUMBER].strip()
    flight = split_designator(f"{airline} {number}{record[_ONWARD_SUFFIX].strip()}")
    return flight and Onward(*flight)


def _arrival(legs: list[str], carrier: str, in_utc: bool, search: Search) -> Arrival | None:
    record = legs[-1]
    times = _times(record, in_utc, search.departures)
    other = record[_DESTINATION if search.departures else _ORIGIN]
    here = times.leaves_locally if search.departures else times.lands_locally
    days_later, minute = divmod(here, DAY)
    leaves_on = search.wanted_date(minute) - days_later - _days_left_out(legs, in_utc)
    if not _operates(record, carrier, leaves_on, search.day.year):
        return None
    if record[_SERVICE] in _SURFACE_SERVICES or record[_EQUIPMENT] in SURFACE_EQUIPMENT:
        search.skipped["road, rail and boat services"] += 1
        return None
    if record[_DISCLOSURE] in _CODE_SHARE:
        search.skipped[_CODE_SHARES] += 1
        return None
    airline, number, suffix = (record[part].strip() for part in (_AIRLINE, _NUMBER, _SUFFIX))
    name = f"{airline} {number}{suffix} {other}"
    if not re.fullmatch("[A-Z0-9]{2,3} [0-9]+[A-Z]? [A-Z0-9]{3}", name) or suffix.isdigit():
        raise InputError(f"{name!r} is not an airline, a flight number and an origin")
    flight = f"{int(number)}{suffix}"
    seats = _seats(record[_CABINS])
    return Arrival(
        *(airline, flight, other, minute, seats, times.block_minutes),
        aircraft=record[_EQUIPMENT].strip(),
        service=record[_SERVICE].strip(),
        onward=None if search.departures else _onward(record),
    )


class _Reader:
    def __init__(self, search: Search) -> None:
        self.search, self.airport = search, search.airport
        self.carrier = ""
        self.in_utc: bool | None = None
        self.has_trailer = False
        self.legs: list[str] = []
        # An arrival waits here until its type 4 records have shown whether it is a code share.
        self.waiting: Arrival | None = None

    def read(self, record: str) -> None:
        kind = record[0]
        if kind == "3":
            self.flush()
            self.leg(record)
        elif kind == "4":
            if self.waiting and record[_ELEMENT] == _OPERATED_AS:
                self.search.skipped[_CODE_SHARES] += 1
                self.waiting = None
        elif kind == "2":
            self.carrier, self.in_utc = record, record[1:2] == "U"
            if record[1:2] not in ("U", "L"):
                raise InputError(f"the time mode is {record[1:2]!r}, not U (UTC) or L (local)")
        elif kind == "5":
            self.has_trailer = True
        elif kind not in "01":
            raise InputError(f"an SSIM record starts with a digit from 0 to 5, not {kind!r}")

    def leg(self, record: str) -> None:
        self.has_trailer = False
        if self.in_utc is None:
            self.in_utc = False
            raise InputError("no carrier record (type 2) has said whether times are local or UTC")
        if len(record) < _SHORTEST_LEG:
            raise InputError("the flight record is cut short")
        record = record.ljust(RECORD_LENGTH)
        legs = self.legs
        follows = legs and legs[-1][_ITINERARY] == record[_ITINERARY]
        if follows and legs[-1][_LEG] < record[_LEG] and len(legs) < _MAX_LEGS:
            legs.append(record)
        elif not (follows and legs[-1][:_SHORTEST_LEG] == record[:_SHORTEST_LEG]):
            self.legs = [record]
        if record[_ORIGIN if self.search.departures else _DESTINATION] == self.airport:
            self.waiting = _arrival(self.legs, self.carrier, self.in_utc, self.search)
        elif not (record[_DESTINATION].isalpha() and record[_FIRST_DATE][2:5].isalpha()):
            # Shifted columns would hide an arrival without a word.
            raise InputError("the flight record's fields are not in their columns")

    def flush(self) -> None:
        if self.waiting:
            self.search.add("", self.waiting)
            self.waiting = None


def read_ssim(file: IO[str], start: str, search: Search) -> None:
    # The standard has no line breaks, though most files add them.
    in_lines = re.search("[\r\n]", start.strip()[: 2 * RECORD_LENGTH])
    records = lines(file) if in_lines else iter(partial(file.read, RECORD_LENGTH), "")
    reader = _Reader(search)
    for number, line in enumerate(records, start=1):
        if record := line.rstrip("\r\n\x1a\0 ").lstrip("\ufeff").upper():
            try:
                reader.read(record)
            except InputError as error:
                search.refuse(f"record {number}", str(error))
    reader.flush()
    if not reader.has_trailer:
        search.warnings.append("the file ends without a trailer (type 5), so it may be cut short")
