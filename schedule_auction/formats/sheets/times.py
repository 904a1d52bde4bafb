"""The one reader of times of day, as people type them and spreadsheets save them."""

import re
from collections.abc import Iterable
from fractions import Fraction

from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import Cell, folded, quoted
from schedule_auction.formats.sheets.headings import LOCAL, shown_beside, zone_in

DAY = 24 * 60

_CLOCK = re.compile(
    r"""
    # the day that programs give a bare time
    (?:(?:1899-12-3[01]|1900-01-0[01]|1970-01-01|0?[01]/0?[01]/1900|(?:12/30|30/12)/1899)[ t])?
    (?P<hour>[0-9]{1,2}?)
    (?:(?:\ ?[:h]\ ?|\.)?(?P<minute>[0-9]{2})(?P<second>:[0-9]{2}(?:\.0+)?)?)?
    \ ?(?:(?P<half>[ap])\.?(?:\ ?m\.?)?|(?P<unit>h|hrs?|uhr))?
    """,
    re.VERBOSE,
)
_PART_OF_A_DAY = re.compile(r"0[.,][0-9]{1,20}")
_NUMBER = re.compile(r"([0-9]{1,4})(?:[.,]([0-9]{1,20}))?")
_HALF_OF_DAY = re.compile(r"[0-9] ?[ap]\.?(?: ?m\.?)?\Z")
_EITHER_HALF = re.compile(r"(?:[1-9]|1[01])[:.][0-9]{2}(?::00)?")
_WHOLE_DAY = re.compile(r"(?:0[0-9]|1[3-9]|2[0-4])[:.h]?[0-9]{2}(?::00)?")


def _from_clock(text: str) -> int | None:
    match = _CLOCK.fullmatch(text)
    if not match or not (match["minute"] or match["half"] or match["unit"]):
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    if minute > 59 or (match["second"] or "").strip(":0."):
        return None
    if match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    return hour * 60 + minute if hour * 60 + minute <= DAY else None


def _from_part_of_a_day(text: str) -> int | None:
    """A time cell that lost its format shows 0.541666667 for 13:00."""
    if not _PART_OF_A_DAY.fullmatch(text):
        return None
    minutes = Fraction(text.replace(",", ".")) * DAY
    # Four places are enough to tell the minute, though they are rounded.
    places = len(text) - 2
    slack = max(Fraction(1, 120), Fraction(DAY, 2 * 10**places) * (places >= 4))
    return round(minutes) if abs(minutes - round(minutes)) <= slack else None


def time_in(text: str) -> int | None:
    """Minutes after midnight, or `None` unless `text` is one time on a whole minute."""
    text = folded(text)
    readings = {_from_clock(text), _from_part_of_a_day(text)} - {None}
    return readings.pop() if len(readings) == 1 else None


def read_time(text: str) -> int:
    """Minutes after midnight. The end of the day, 24:00, is 1440."""
    minutes = time_in(text)
    if minutes is None:
        raise InputError(f"{quoted(text)} is not a time such as 13:00, 1:00 PM or 1300")
    return minutes


def shown_time(cell: Cell) -> str:
    """A number's text with the zeros that its format shows, as in 13.30, and any zone."""
    zone = zone_in(shown_beside(cell.format)) if cell.format else None
    return _with_zeros(cell) if zone in (None, LOCAL) else f"{_with_zeros(cell)} {zone}"


def _with_zeros(cell: Cell) -> str:
    whole, _, fraction = cell.text.partition(".")
    if re.fullmatch(r"[#0,]*0\.00", cell.format):
        return f"{whole}.{fraction.ljust(2, '0')}"
    if re.fullmatch(r'[#0]{1,2}[\\"]?[:.h]"?00', cell.format) and not fraction:
        return whole.zfill(4)
    return cell.text


class TimeColumn:
    """Reads the times of one column. All of its `texts` decide what a bare number means."""

    def __init__(self, texts: Iterable[str], hhmm: bool = False) -> None:
        plain = {folded(text) for text in texts}
        numbers = [(int(n[1]), n[2] or "") for n in map(_NUMBER.fullmatch, plain) if n]
        fractions = {fraction for _, fraction in numbers if fraction.strip("0")}
        self.form = "clock"
        if not fractions:
            padded = any(re.fullmatch("0[0-9]{2,3}", text) for text in plain)
            if hhmm or padded or any(whole > 24 for whole, _ in numbers):
                self.form = "hhmm"
        elif all(whole == 0 or (whole == 1 and not part.strip("0")) for whole, part in numbers):
            if any(len(part) > 2 or part >= "6" for part in fractions):
                self.form = "parts of a day"
        elif any(len(part) > 2 or part >= "6" for part in fractions):
            self.form = "decimal hours" if all(n[0] <= 24 for n in numbers) else "clock"
        elif any(len(part) == 2 and part not in ("25", "50") for part in fractions):
            self.form = "h.mm"
        self._twelve_hours = any(map(_HALF_OF_DAY.search, plain)) and not any(
            map(_WHOLE_DAY.fullmatch, plain)
        )

    def _spelt_out(self, text: str) -> str:
        if not (number := _NUMBER.fullmatch(text)):
            return text
        whole, fraction = number[1], number[2] or ""
        if self.form == "hhmm" and (len(fraction) != 2 or int(whole) > 24):
            return whole.zfill(4)
        if self.form == "h.mm" and len(whole) <= 2:
            return f"{whole}:{fraction.ljust(2, '0')}"
        if self.form == "parts of a day" and int(whole) <= 1:
            minutes = DAY if int(whole) else _from_part_of_a_day(f"0.{fraction or 0}")
            return text if minutes is None else clock(minutes)
        if self.form == "decimal hours" and len(whole) <= 2:
            raise InputError(
                f"{quoted(text)} is not a time such as 13:00: its column seems to count in "
                "decimal hours"
            )
        return text

    def read(self, text: str) -> int:
        plain = folded(text)
        if self._twelve_hours and _EITHER_HALF.fullmatch(plain):
            raise InputError(f"{quoted(text)} has no AM or PM, though others in its column do")
        minutes = time_in(self._spelt_out(plain))
        return read_time(text) if minutes is None else minutes


def clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"
