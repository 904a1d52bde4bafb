"""What a slot message says of a flight, beyond its window. Only its airline can know it."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from airports.clock import DAY, clock, minute_of
from airports.schedules.arrivals import SURFACE_EQUIPMENT, Arrival, split_designator
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import quoted

_MOST_SEATS = 999


@dataclass(frozen=True)
class Details:
    """`None` is unknown. The two times are the local ones that the airline asks for.

    `origin` and `destination` may each name two airports, in the order flown: SYD-DRW.
    `service` has one letter for both movements, or one for each.
    """

    arrival: str | None = None
    origin: str | None = None
    arrival_time: str | None = None
    arrival_block: int | None = None
    aircraft: str | None = None
    seats: int | None = None
    service: str | None = None
    departure: str | None = None
    destination: str | None = None
    departure_time: str | None = None
    departure_block: int | None = None

    def over(self, other: "Details") -> "Details":
        """These details, and the other's where these are unknown."""
        return replace(other, **{k: v for k, v in vars(self).items() if v is not None})


def _designator(text: str) -> str | None:
    found = split_designator(text)
    return found and "".join(found)


def _route(text: str) -> str | None:
    found = re.fullmatch("([A-Z]{3})(?:[ -]?([A-Z]{3}))?", text)
    return found and "-".join(dict.fromkeys(filter(None, found.groups())))


def _time(text: str) -> str | None:
    with suppress(InputError):
        return clock(minute_of(re.sub(r"\A([0-9]{2})([0-9]{2})\Z", r"\1:\2", text)))
    return None


def _number(least: int, most: int) -> Callable[[str], int | None]:
    def read(text: str) -> int | None:
        return (
            int(text) if re.fullmatch("[0-9]{1,4}", text) and least <= int(text) <= most else None
        )

    return read


def _code(form: str, excluded: Iterable[str] = ()) -> Callable[[str], str | None]:
    return lambda text: text if re.fullmatch(form, text) and text not in excluded else None


@dataclass(frozen=True)
class Field:
    """`read` gives `None` for a text that is not of the `form`."""

    label: str
    form: str
    read: Callable[[str], str | int | None]
    of_departure: bool = False


_BLOCK = f"a number of minutes from 1 to {DAY - 1:,}", _number(1, DAY - 1)
_TIME = "a time such as 14:05", _time
FIELDS = {
    "arrival": Field("Arriving flight", "a flight such as QQ101", _designator),
    "origin": Field("Origin", "an airport such as BOS, or SFO-BOS with a stop", _route),
    "arrival_time": Field("Landing wanted", *_TIME),
    "arrival_block": Field("Block minutes in", *_BLOCK),
    "aircraft": Field(
        "Aircraft", "an IATA type such as 320 or 73H", _code("[A-Z0-9]{3}", SURFACE_EQUIPMENT)
    ),
    "seats": Field("Seats", f"a number from 0 to {_MOST_SEATS}", _number(0, _MOST_SEATS)),
    # U and V are journeys by road or rail.
    "service": Field("Service", "an IATA service type such as J", _code("[A-TW-Z]{1,2}")),
    "departure": Field("Departing flight", "a flight such as QQ102", _designator, True),
    "destination": Field(
        "Destination", "an airport such as BOS, or BOS-SFO with a stop", _route, True
    ),
    "departure_time": Field("Take-off wanted", *_TIME, True),
    "departure_block": Field("Block minutes out", *_BLOCK, True),
}


def read_details(given: Mapping[str, object]) -> tuple[Details, dict[str, str]]:
    """The fields that can be read, and the fault of each other one. A blank is unknown."""
    known, faults = {}, {}
    for name, field in FIELDS.items():
        if text := "" if given.get(name) is None else str(given[name]).strip():
            if (value := field.read(text.upper())) is None:
                faults[name] = f"{quoted(text)} is not {field.form}"
            known[name] = value
    return replace(Details(), **known), faults  # type: ignore[arg-type]


def scheduled_details(arrival: Arrival, departures: Iterable[Arrival] = ()) -> Details:
    """What a schedule gives. Among `departures` may be the flight that the aircraft leaves as."""
    given: dict[str, object] = {
        "arrival": f"{arrival.airline} {arrival.flight}",
        "origin": arrival.beyond + arrival.origin if len(arrival.origin) == 3 else None,
        "arrival_time": arrival.time,
        "arrival_block": arrival.block_minutes,
        "aircraft": arrival.aircraft,
        "seats": arrival.seats,
    }
    services = [arrival.service]
    if onward := arrival.onward:
        given["departure"] = f"{onward.airline} {onward.flight}"
        given["destination"] = onward.destination + onward.beyond
        if onward.ground_minutes is not None:
            given["departure_time"] = clock(arrival.minute + onward.ground_minutes)
        same = [d for d in departures if (d.airline, d.flight) == (onward.airline, onward.flight)]
        services.append(onward.service)
        if len(same) == 1 and not onward.service:
            (left,) = same
            given["destination"] = left.origin if len(left.origin) == 3 else None
            given |= {"departure_time": left.time, "departure_block": left.block_minutes}
            services[1] = left.service
    given["service"] = "".join(dict.fromkeys(services))
    return read_details(given)[0]


def named_details(name: str, bidder: str) -> Details:
    """What a flight's name says: a draft's QQ101-BOS, or the bidder's own QQ101."""
    flight, origin, *_ = *name.upper().split("-"), ""
    found = split_designator(flight)
    has_origin = re.fullmatch("[^-]+-[A-Z]{3}(-[0-9]{4})?", name)
    if not found or not (has_origin or (found[0] == bidder.upper() and not origin)):
        return Details()
    return Details("".join(found), origin or None)
