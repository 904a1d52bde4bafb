"""Flights' details, as far as an uploaded schedule or slot message gives them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import IO

from airports.airport import Airport
from airports.drafts import name_flights
from airports.replies.details import Details, scheduled_details
from airports.schedules.arrivals import Arrival
from airports.schedules.options import ReadOptions
from airports.schedules.places import look_up
from airports.schedules.reading import read_operating_day
from schedule_auction.errors import InputError


def _by_iata_codes(movements: Sequence[Arrival]) -> dict[str, Arrival]:
    """Named as in a draft. A list of flights may give ICAO's codes, which no message takes."""
    places = look_up({m.origin for m in movements if len(m.origin) == 4})
    return {
        name: replace(m, origin=places[m.origin].code) if m.origin in places else m
        for name, m in name_flights(movements).items()
    }


def details_by_name(
    arrivals: Sequence[Arrival], file: IO[bytes], airport: Airport, day: date, options: ReadOptions
) -> dict[str, Details]:
    """By each arrival's name in a draft. For slot pairs the file may be read a second time."""
    departures: Sequence[Arrival] = ()
    if airport.ground_minutes and any(a.onward and not a.onward.service for a in arrivals):
        file.seek(0)
        # Whatever they would have given is then asked of the airline.
        with suppress(InputError):
            left = read_operating_day(file, airport, day, options, departures=True)
            departures = list(_by_iata_codes(left.arrivals).values())
    return {name: scheduled_details(a, departures) for name, a in _by_iata_codes(arrivals).items()}


def matched(known: Mapping[str, Details], scheduled: Mapping[str, Details]) -> dict[str, Details]:
    """What is scheduled for each known flight: by its name, or else by its number alone."""
    uses = Counter(details.arrival for details in scheduled.values())
    by_number = {d.arrival: d for d in scheduled.values() if d.arrival and uses[d.arrival] == 1}
    found = {
        flight: scheduled.get(flight) or by_number.get(details.arrival or "")
        for flight, details in known.items()
    }
    return {flight: details for flight, details in found.items() if details}
