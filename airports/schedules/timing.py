"""When a flight lands, on the airport's own clock, given the clocks that its row is written in."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from airports.clock import DAY, clock
from airports.schedules.places import Place
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.headings import LOCAL

# Where a zone is unknown: a short flight west lands earlier on the clock, but never by this much.
_MOST_MINUTES_GAINED = 3 * 60
# No airliner covers the ground faster. The slowest is a small turboprop, with time for a stop.
_FASTEST_KM_AN_HOUR, _SLOWEST_KM_AN_HOUR, _SPARE_MINUTES = 1300, 550, 4 * 60
_US_ZONES = ("eastern", "central", "mountain", "pacific")
_LONGEST_TURNAROUND = 12 * 60


def zone_named(name: str, here: Place, year: int) -> tzinfo:
    """The zone of a name other than "local". A name such as EST must be the airport's own."""
    if offset := re.fullmatch("UTC(?:([-+])(0[0-9]|1[0-4]):([0-5][0-9]))?", name):
        minutes = int(offset[2] or 0) * 60 + int(offset[3] or 0)
        return timezone(timedelta(minutes=-minutes if offset[1] == "-" else minutes))
    if "/" in name:
        try:
            return ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            pass
    elif here.zone:
        own = {here.zone.tzname(datetime(year, month, 1)) or "" for month in (1, 7)}
        short = f"{name[0].upper()}T" if name.lower() in _US_ZONES else name
        if name.casefold() in (here.city.casefold(), here.code.casefold()):
            return here.zone
        if short in own | {re.sub(r"\A(.)[SD]T", r"\1T", known) for known in own}:
            return here.zone
    raise InputError(f"the times are said to be in {name[:40]}; say whether they are local or UTC")


def _at(day: int, minute: int) -> datetime:
    return datetime.fromordinal(day) + timedelta(minutes=minute)


@dataclass(frozen=True)
class Clock:
    """A time of day as written: on the clock of `zone`, or else that of its own `place`."""

    minute: int
    place: Place
    zone: tzinfo | None = None

    def instant(self, day: int) -> datetime | None:
        zone = self.zone or self.place.zone
        return _at(day, self.minute).replace(tzinfo=zone).astimezone(UTC) if zone else None

    def in_zone(self, day: int, zone: tzinfo | None) -> datetime:
        """The date and time on the clock of `zone`, or else on the local one."""
        if zone == self.zone:
            return _at(day, self.minute)
        instant, zone = self.instant(day), zone or self.place.zone
        if instant is None or zone is None:
            raise InputError(
                f"the time zone of {self.place.code or 'the airport'} is not known, so the time "
                f"cannot be turned into {LOCAL} time; give local times, or an airport's file"
            )
        return instant.astimezone(zone).replace(tzinfo=None)


@dataclass(frozen=True)
class Leg:
    """`days` run from the date of departure to that of arrival, each on its own clock.

    `doubt` says what they rest on, if not on the time zones. A `misfit` is a departure that
    cannot be this flight's, and could be the aircraft's next.
    """

    days: int
    doubt: str = ""
    misfit: bool = False


def leg(leaves: Clock, lands: Clock, day: int) -> Leg:
    """The first arrival after a departure on `day` that an aircraft could make."""
    on_the_clock = (lands.minute - leaves.minute + _MOST_MINUTES_GAINED) % DAY
    by_clock = (leaves.minute + on_the_clock - _MOST_MINUTES_GAINED - lands.minute) // DAY
    could_turn = 0 < (leaves.minute - lands.minute) % DAY <= _LONGEST_TURNAROUND
    start = leaves.instant(day)
    if start is None or lands.instant(day) is None:
        unknown = (lands if start else leaves).place.code or "the origin"
        doubt = (
            f"the time zone of {unknown} is not known, and the flight leaves at "
            f"{clock(leaves.minute)}"
        )
        return Leg(by_clock, doubt if by_clock else "", could_turn)
    kilometres = leaves.place.kilometres_to(lands.place)
    shortest = 60 * (kilometres or 0) / _FASTEST_KM_AN_HOUR
    longest = 60 * kilometres / _SLOWEST_KM_AN_HOUR + _SPARE_MINUTES if kilometres else 20 * 60
    aloft = {
        days: (end - start) // timedelta(minutes=1)
        for days in range(-2, 4)
        if (end := lands.instant(day + days))
    }
    days = min(days for days, minutes in aloft.items() if minutes > shortest)
    if aloft[days] <= longest:
        return Leg(days)
    # A time that is a little too early is likelier than a flight that takes a day too long.
    if aloft[days] > DAY or (aloft[days] > 21 * 60 and (kilometres or 0) < 8000):
        days = by_clock
    taken = f"{aloft[days] // 60} h {aloft[days] % 60:02}" if aloft[days] > 0 else "no time"
    doubt = f"from {leaves.place.code or 'its origin'} the flight would take {taken}"
    return Leg(days, doubt, could_turn)
