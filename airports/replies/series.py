"""A right holds one local time all season. In UTC that is several series."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from itertools import groupby

from airports.clock import WEEKDAYS
from airports.replies.answers import Sale
from airports.schedules.dates import MONTHS


@dataclass(frozen=True)
class Series:
    """The same times of UTC on `weekdays` (1 is Monday), from those of `moments` until `last`."""

    moments: tuple[datetime, ...]
    last: date
    weekdays: frozenset[int]

    @property
    def first(self) -> date:
        return self.moments[0].date()

    def days(self, blank: str) -> str:
        return "".join(str(day) if day in self.weekdays else blank for day in range(1, 8))


def day_and_month(day: date) -> str:
    return f"{day.day:02}{MONTHS[day.month - 1]}"


@lru_cache(maxsize=512)
def _moments(
    first: date, last: date, days: str, zone: tzinfo, minute: int
) -> list[datetime | None]:
    moments: list[datetime | None] = []
    for ordinal in range(first.toordinal(), last.toordinal() + 1):
        if WEEKDAYS[(midnight := datetime.fromordinal(ordinal)).weekday()] in days:
            local = midnight + timedelta(minutes=minute)
            moment = local.replace(tzinfo=zone).astimezone(UTC)
            exists = moment.astimezone(zone).replace(tzinfo=None) == local
            moments.append(moment if exists else None)
    return moments


def moments_at(sale: Sale, minute: int) -> list[datetime | None]:
    """In UTC, on each operating day. `None` is a day on which the clocks skip that time."""
    return _moments(sale.season.first, sale.season.last, "".join(sale.lot.days), sale.zone, minute)


def series_of(
    days: list[tuple[datetime, ...] | None], also: Callable[[tuple[datetime, ...]], Hashable]
) -> Iterator[Series]:
    """A series ends where a time or a day is missed, or where `also` changes."""

    def shape(moments: tuple[datetime, ...] | None) -> Hashable:
        return moments and (moments[0].time(), moments[-1] - moments[0], also(moments))

    for found, run in groupby(days, shape):
        if found and (flown := [moments for moments in run if moments]):
            weekdays = frozenset(moments[0].isoweekday() for moments in flown)
            yield Series(flown[0], flown[-1][0].date(), weekdays)


def days_flown(sale: Sale, *minutes: int) -> list[tuple[datetime, ...] | None]:
    """A slot pair is flown whole or not at all."""
    days = zip(*(moments_at(sale, minute) for minute in minutes), strict=True)
    return [None if None in day else tuple(filter(None, day)) for day in days]
