"""The data lines of a slot message (IATA SSIM, chapter 6). Their dates and times are UTC's."""

import re
from dataclasses import dataclass, replace
from datetime import date

from airports.clock import DAY
from airports.schedules.arrivals import Flexibility, split_designator
from airports.schedules.dates import MONTHS, weekday_of
from airports.schedules.seasons import season_text
from airports.schedules.ssim import hhmm_minutes
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import quoted
from schedule_auction.model.lot import Season

REQUESTED = "ABFILNRVY"
# A line with one of these codes stands for no flight, and why.
NOT_FLOWN = {
    "C": "lines that another line changes (C)",
    "D": "deletions (D)",
    "U": "requests that were not granted (U)",
    "W": "lines that the coordinator could not match (W)",
    "X": "cancellations (X)",
    "Z": "declined offers (Z)",
}
_ACTIONS = {*REQUESTED, *NOT_FLOWN, *"HKOPT"}
_SCHEDULED_SERVICES = "JF"

_PERIOD = re.compile("([0-9]{2}[A-Z]{3})([0-9]{2}[A-Z]{3})?")
_AIRCRAFT = re.compile("([0-9]{3})?([A-Z0-9]{3})")
_STATIONS = "(?P<one>[A-Z0-9]{3})(?P<other>[A-Z0-9]{3})?"
_ARRIVAL = re.compile(f"{_STATIONS}(?P<time>[0-9]{{4}})")
_DEPARTURE = re.compile(f"(?P<time>[0-9]{{4}})(?P<nights>[0-9])??{_STATIONS}")
_SERVICES = re.compile("([A-Z]{1,2})([0-9])?")


@dataclass(frozen=True)
class Half:
    """A line's arrival or departure, `minute` from the start of the line's date.

    `station` is the last or the next stop, and `beyond` the end of the route if that is another.
    An aircraft's registration in place of a flight leaves `flight` empty.
    """

    airline: str
    flight: str
    minute: int
    station: str
    beyond: str
    service: str
    flexibility: Flexibility | None = None


@dataclass(frozen=True)
class Line:
    """`first` and `last` are ordinals. A turnaround's dates and weekdays are its arrival's."""

    action: str
    first: int
    last: int
    weekdays: str
    every_weeks: int
    seats: int | None
    aircraft: str
    arrival: Half | None
    departure: Half | None
    least_ground_minutes: int | None = None

    def operates(self, ordinal: int) -> bool:
        in_week = (ordinal - self.first) // 7 % self.every_weeks == 0
        on_day = str(weekday_of(ordinal)) in self.weekdays
        return self.first <= ordinal <= self.last and in_week and on_day


def _ordinal(written: str, season: Season) -> int:
    """A line gives no year, and a winter runs into the next."""
    try:
        month = MONTHS.index(written[2:]) + 1
        day = date((season.first if month > 6 else season.last).year, month, int(written[:2]))
    except ValueError:
        raise InputError(f"{quoted(written)} is not a date such as 09JUN") from None
    if not season.first <= day <= season.last:
        raise InputError(f"{written} is outside the message's season, {season_text(season)}")
    return day.toordinal()


def _take(words: list[str], form: re.Pattern[str], what: str) -> re.Match[str]:
    if not words:
        raise InputError(f"the line ends before {what}")
    if not (found := form.fullmatch(word := words.pop(0))):
        raise InputError(f"{quoted(word)} is not {what}")
    return found


def _dates(words: list[str], season: Season) -> tuple[int, int, str]:
    period = _take(words, _PERIOD, "a period such as 29MAR29OCT")
    first, last = (_ordinal(end or period[1], season) for end in period.groups())
    if last < first:
        raise InputError(f"the period {period[0]} ends before it begins")
    if not period[2] and not (words and len(words[0]) == 7 and words[0].isdigit()):
        return first, last, str(weekday_of(first))
    places = re.compile("".join(f"[0{day}]" for day in range(1, 8)))
    weekdays = _take(words, places, "the seven days of the week, such as 1234500")[0]
    if not any(str(weekday_of(day)) in weekdays for day in range(first, min(last, first + 6) + 1)):
        raise InputError(f"the period {period[0]} has none of the days {weekdays}")
    return first, last, weekdays


def _flight(written: str, service: str) -> tuple[str, str]:
    if designator := split_designator(written):
        return designator
    is_airline = re.fullmatch("[A-Z0-9]{2}[A-Z]?", written)
    is_registration = re.fullmatch("[A-Z0-9-]{4,10}", written)
    if is_airline or (is_registration and service not in _SCHEDULED_SERVICES):
        return written, ""
    raise InputError(f"{quoted(written)} is not a flight such as QQ101")


def _half(flight: str, routing: re.Match[str], service: str) -> Half:
    minute, stations = hhmm_minutes(routing["time"]), [routing["one"], routing["other"]]
    if routing.re is _DEPARTURE:
        minute += DAY * int(routing["nights"] or 0)
    else:
        stations.reverse()
    station, *rest = filter(None, stations)
    beyond = rest[0] if rest and rest[0] != station else ""
    return Half(*_flight(flight, service), minute, station, beyond, service)


def _flights(text: str, words: list[str]) -> tuple[str | None, str | None]:
    """The arriving and the departing flight. A space after the action code marks a departure."""
    count = 2 if len(words) > 2 and not re.match("[0-9]{2}[A-Z]{3}", words[1]) else 1
    # With a broken period, the word after one flight is not a second flight.
    if count == 2 and words[2].isdigit():
        count = 1
    flights = [words.pop(0) for _ in range(min(count, len(words)))]
    if not flights:
        raise InputError("the line ends before a flight such as QQ101")
    if len(flights) == 2:
        return flights[0], flights[1]
    return (None, flights[0]) if text[1].isspace() else (flights[0], None)


def read_line(text: str, season: Season) -> Line | None:
    """`None` for a refusal that states no time, as some coordinators write it."""
    action, words = text[0], text[1:].split()
    if action not in _ACTIONS:
        raise InputError(f"{quoted(action)} is not an action code such as N, K or H")
    arriving, leaving = _flights(text, words)
    first, last, weekdays = _dates(words, season)
    seats, aircraft = _take(words, _AIRCRAFT, "seats and an aircraft type, such as 180320").groups()
    if action == "U" and not any(re.search("[0-9]{4}", word) for word in words):
        return None
    halves = [
        (flight, _take(words, form, what))
        for flight, form, what in (
            (arriving, _ARRIVAL, "an origin and a time of arrival, such as BOS1200"),
            (leaving, _DEPARTURE, "a time of departure and a destination, such as 1300BOS"),
        )
        if flight
    ]
    what = f"a service type for each flight, such as {'J' * len(halves)}"
    services, rate = _take(words, _SERVICES, what).groups()
    if len(services) != len(halves):
        raise InputError(f"{quoted(services)} is not {what}")
    if words:
        raise InputError(f"{quoted(words[0])} stands after the end of the line")
    read = [_half(*half, service) for half, service in zip(halves, services, strict=True)]
    if read[-1].minute < read[0].minute:
        raise InputError("it leaves before it lands; write a night's stop as in 07501CDG")
    return Line(
        *(action, first, last, weekdays, int(rate or 0) or 1),
        *(int(seats) if seats else None, aircraft),
        arrival=read[0] if arriving else None,
        departure=read[-1] if leaving else None,
    )


def _flexible(half: Half | None, tag: str, written: str) -> Half:
    item = quoted(f"{tag}.{written}")
    if half is None:
        raise InputError(f"{item} is for a movement that the line does not have")
    if len(written) != 8:
        raise InputError(f"{item} is not an earliest and a latest time, such as {tag}.08400920")
    earliest, latest = hhmm_minutes(written[:4]), hhmm_minutes(written[4:])
    earlier, later = (half.minute - earliest) % DAY, (latest - half.minute) % DAY
    if earlier + later > DAY or (earlier + later == DAY and earliest == latest):
        raise InputError(f"{item} does not include the time that is asked for")
    return replace(half, flexibility=Flexibility(earlier, later))


def with_additions(line: Line, text: str) -> Line:
    """A request with what it says between slashes: its flexibility and its least ground time."""
    if line.action not in REQUESTED:
        return line
    for tag, written in re.findall(r"(?<![^\s/])(FA|FD|MT)\b\.?([^\s/]*)", text):
        if tag == "FA":
            line = replace(line, arrival=_flexible(line.arrival, tag, written))
        elif tag == "FD":
            line = replace(line, departure=_flexible(line.departure, tag, written))
        elif re.fullmatch("[0-9]{1,4}", written):
            line = replace(line, least_ground_minutes=int(written))
        else:
            raise InputError(f"{quoted(f'MT.{written}')} is not minutes, such as MT.045")
    return line
