"""The kinds of field that only an airport needs."""

import re
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal

from airports.clock import DAY, clock, minute_of
from airports.historic import read_percent
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import quoted
from webui.forms.fields import Paragraph, Text

_TIME = re.compile(r"([0-9]{1,2})[:.h]?([0-9]{2})")
_TIMES = re.compile(r"\s*[x*\N{MULTIPLICATION SIGN}]\s*", re.IGNORECASE)


def _minute(text: str) -> int:
    """06:30 may also be typed as 0630 or 6.30, and a whole hour as 6."""
    if re.fullmatch("[0-9]{1,2}", text):
        text += ":00"
    found = _TIME.fullmatch(text)
    return minute_of(":".join(found.groups()) if found else text) % DAY


class Time(Text):
    """Its value is HH:MM."""

    def read(self, text: str) -> str:
        if not text:
            raise InputError("give a time of day such as 06:30")
        return clock(_minute(text))


class EndTime(Time):
    def write(self, value: str) -> str:
        return "24:00" if value == "00:00" else value


class Times(Paragraph):
    """How many at each time of day: "06:10 07:00x3" is one at 06:10 and three at 07:00."""

    def read(self, text: str) -> dict[str, int]:
        counts: Counter[str] = Counter()
        for item in re.findall(r"[^\s,;]+", _TIMES.sub("x", " ".join(text.split()))):
            time, has_count, count = item.partition("x")
            if has_count and not re.fullmatch("[0-9]{1,5}", count):
                raise InputError(f"{quoted(item)} is not a time with a count, such as 07:00x3")
            counts[clock(_minute(time))] += int(count or 1)
        return dict(counts)

    def write(self, value: Mapping[str, int]) -> str:
        return " ".join(time if count == 1 else f"{time}x{count}" for time, count in value.items())


class Percent(Text):
    control = "money"

    def read(self, text: str) -> Decimal:
        return read_percent(text)
