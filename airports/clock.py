"""Times of day, as minutes after local midnight."""

import re
from dataclasses import dataclass

from schedule_auction.errors import InputError
from schedule_auction.model.lot import WEEKDAYS as WEEKDAYS
from schedule_auction.model.lot import hours_text

DAY = 24 * 60

_TIME = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])|(24):(00)")


def clock(minute: int) -> str:
    return f"{minute % DAY // 60:02}:{minute % 60:02}"


def minute_of(text: str) -> int:
    """Read HH:MM. 24:00 is the midnight that ends the day."""
    if not (found := _TIME.fullmatch(text.strip())):
        raise InputError(f"{text[:20]!r} is not a time of day such as 06:30")
    hour, minute = (int(part) for part in found.groups() if part)
    return hour * 60 + minute


def minutes_apart(one: int, other: int) -> int:
    """The shorter way round the clock."""
    return min((one - other) % DAY, (other - one) % DAY)


@dataclass(frozen=True)
class Hours:
    """From `start` up to `end`, past midnight if need be. Equal times mean the whole day."""

    start: int = 0
    end: int = 0

    @property
    def length(self) -> int:
        return (self.end - self.start) % DAY or DAY

    def __contains__(self, minute: int) -> bool:
        return (minute - self.start) % DAY < self.length

    @property
    def times(self) -> tuple[str, str]:
        return clock(self.start), clock(self.end)

    def __str__(self) -> str:
        return hours_text(self.times)
