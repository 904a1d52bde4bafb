"""A day's landings and take-offs at an airport, from any schedule."""

from dataclasses import dataclass
from datetime import date
from typing import IO

from airports.airport import Airport
from airports.historic import Movement
from airports.schedules.arrivals import Day
from airports.schedules.options import ReadOptions
from airports.schedules.reading import read_operating_day
from schedule_auction.errors import InputError


@dataclass(frozen=True)
class Flown:
    movements: tuple[Movement, ...]
    warnings: tuple[str, ...]


def _movements(day: Day, *, arriving: bool) -> list[Movement]:
    return [Movement(a.airline, a.flight, a.origin, a.minute, arriving) for a in day.arrivals]


def read_flown(file: IO[bytes], airport: Airport, day: date, options: ReadOptions) -> Flown:
    """Trouble with departures is told only where the airport sells or limits them."""
    departures_matter = airport.ground_minutes or not airport.limits_arrivals_only
    landed = read_operating_day(file, airport, day, options, any_year=True)
    if not landed.arrivals:
        raise InputError("; ".join(landed.warnings))
    file.seek(0)
    try:
        left = read_operating_day(file, airport, day, options, departures=True, any_year=True)
    except InputError as error:
        if departures_matter:
            raise error.within("its departures") from None
        left = Day((), landed.format)
    warnings = (*landed.warnings, *(left.warnings if departures_matter else ()))
    if left.arrivals:
        warnings = tuple(w for w in warnings if not w.startswith("departures left out"))
    movements = _movements(landed, arriving=True) + _movements(left, arriving=False)
    return Flown(tuple(movements), tuple(dict.fromkeys(warnings)))
