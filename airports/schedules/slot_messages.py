"""Slot messages (IATA SSIM, chapter 6) as a schedule. A file may hold several."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from typing import IO

from airports.clock import DAY
from airports.schedules.arrivals import Arrival, Onward, Search
from airports.schedules.dates import MONTHS, full_year
from airports.schedules.places import place_of
from airports.schedules.seasons import iata_season, season_text
from airports.schedules.slot_lines import NOT_FLOWN, Half, Line, read_line, with_additions
from airports.schedules.streams import lines
from schedule_auction.errors import InputError, Problem
from schedule_auction.formats.sheets.cells import quoted
from schedule_auction.model.limits import MAX_FLIGHTS
from schedule_auction.model.lot import Season

_NO_SCHEDULES = {"SAQ": "asks what is free", "WCR": "edits a waitlist", "WIR": "is a waitlist"}
MESSAGE_TYPES = ("SCR", "SIR", "SHL", "SAL", "SMA", *_NO_SCHEDULES)

_TYPE = f"[ \t]*({'|'.join(MESSAGE_TYPES)})[ \t]*"
# An e-mail's or a telex's own lines may come first. Then only the season tells it from a title.
_STARTS = (
    re.compile(rf"\A\s*?^{_TYPE}$", re.MULTILINE),
    re.compile(rf"^{_TYPE}\n\s*(?:/.*\n\s*)?[SW][0-9]{{2}}[ \t]*$", re.MULTILINE),
)
_START_CHARACTERS = 4_000
_HEADER = (
    ("[SW][0-9]{2}", "a season such as S27"),
    (f"[0-3]?[0-9](?:{'|'.join(MONTHS)})", "the message's date, such as 05NOV"),
    ("[A-Z]{3,4}", "an airport's code, such as LGA"),
)
_LOCAL_TIMES = re.compile(r"/LT\b.*|[SG]I\b.*\bTIMES (ARE )?(IN )?(LOCAL|LT)\b.*")
_COORDINATORS_CODES = set("HKOTUWX")
_WITHDRAWING = "CDUXZ"
_MAX_MISMATCHES = 5


def is_message(kind: str, start: str) -> bool:
    text = re.sub("\r\n?", "\n", start[:_START_CHARACTERS].upper())
    return kind == next((found[1] for form in _STARTS if (found := form.search(text))), None)


@dataclass
class _Message:
    """`found` holds the day's movements, each with its action code. `held` awaits additions."""

    kind: str
    starts_at: int
    header: list[tuple[int, str]] = field(default_factory=list)
    season: Season | None = None
    zone: tzinfo | None = None
    is_broken: bool = False
    in_footer: bool = False
    actions: set[str] = field(default_factory=set)
    held: Line | None = None
    found: list[tuple[str, Arrival]] = field(default_factory=list)


def _local_minutes(line: Line, half: Half, zone: tzinfo, search: Search) -> list[int]:
    """When the movement falls in the day. A clock change can put two of its dates there."""
    minutes = []
    around = search.day.toordinal() - half.minute // DAY
    for ordinal in filter(line.operates, range(around - 2, around + 3)):
        moment = datetime.fromordinal(ordinal).replace(tzinfo=UTC) + timedelta(minutes=half.minute)
        local = moment.astimezone(zone)
        minute = local.hour * 60 + local.minute
        if local.toordinal() == search.wanted_date(minute):
            minutes.append(minute)
    return minutes


def _onward(line: Line) -> Onward | None:
    if not (line.arrival and (leaving := line.departure) and leaving.flight):
        return None
    return Onward(
        *(leaving.airline, leaving.flight, leaving.station, leaving.beyond, leaving.service),
        ground_minutes=leaving.minute - line.arrival.minute,
        least_ground_minutes=line.least_ground_minutes,
        flexibility=leaving.flexibility,
    )


class _Reader:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.message: _Message | None = None
        self.flights: dict[tuple[str, str], list[Arrival]] = {}
        # Why each message that was passed over is not the one wanted.
        self.mismatches: list[Problem] = []
        self.has_match = False

    def read(self, number: int, text: str) -> None:
        if text in MESSAGE_TYPES and not self._awaits_airport():
            self.end_message()
            self.message = _Message(text, number, is_broken=text in _NO_SCHEDULES)
            if text in _NO_SCHEDULES:
                raise InputError(f"{text} {_NO_SCHEDULES[text]}; give an SCR, SIR or SHL")
        elif (message := self.message) is None or message.is_broken:
            return
        elif _LOCAL_TIMES.fullmatch(text):
            raise InputError("it says that its times are local, and a slot message is read in UTC")
        elif message.season is None:
            self._header(message, number, text)
        elif message.in_footer or re.match(r"[SG]I\b", text):
            self._footer(message, message.season, text)
        elif not re.match(r"REYT\b", text):
            self._body(message, message.season, text)

    def _awaits_airport(self) -> bool:
        """SAL is also San Salvador."""
        message = self.message
        return bool(message and len(message.header) == len(_HEADER) - 1 and not message.is_broken)

    def _header(self, message: _Message, number: int, text: str) -> None:
        if text.startswith("/") and not message.header:
            return
        form, what = _HEADER[len(message.header)]
        if not re.fullmatch(form, text):
            message.is_broken = True
            raise InputError(f"{quoted(text)} is not {what}")
        message.header.append((number, text))
        if len(message.header) == len(_HEADER):
            name = message.header[0][1]
            year = min(max(full_year(int(name[1:]), self.search.day.year), 2), 9997)
            message.season = iata_season(name[0], year)
            self._match(message, message.season)

    def _match(self, message: _Message, season: Season) -> None:
        """Only a message for this airport and day gets a `zone`. Any other is only checked."""
        search, ((season_line, _), _, (airport_line, code)) = self.search, message.header
        its_season = f"the message is for season {season_text(season)}"
        # The season's dates are UTC's, and the day is the airport's.
        near = season.first.toordinal() - 2 < search.day.toordinal() < season.last.toordinal() + 2
        near |= bool(search.opens) and search.day.toordinal() == season.first.toordinal() - 2
        sold = search.season
        if search.codes and code not in search.codes:
            at, cause = airport_line, f"the message is for {code}, not {search.airport}"
        elif not near:
            at, cause = season_line, f"{its_season}, and {search.day} is not in it"
        elif sold and not search.accepts(season):
            at, cause = season_line, f"{its_season}, but the airport's is {season_text(sold)}"
        elif zone := search.place.zone or place_of(code).zone:
            message.zone, self.has_match = zone, True
            return
        else:
            at, cause = airport_line, f"the time zone of {code} is not known; use an airport file"
        if len(self.mismatches) < _MAX_MISMATCHES:
            self.mismatches.append(Problem(f"line {at}", cause))
        search.skipped["messages for other airports or seasons"] += 1

    def _footer(self, message: _Message, season: Season, text: str) -> None:
        message.in_footer, line = True, None
        with suppress(InputError):
            line = text[0] != "/" and read_line(text.partition("/")[0], season)
        if line:
            raise InputError("a flight's line stands after SI or GI, where it is only a remark")

    def _body(self, message: _Message, season: Season, text: str) -> None:
        data, _, additions = text.partition("/")
        if data:
            self._take_held(message)
            if data[0] in "EQ":
                raise InputError(f"a line with the code {data[0]} names no flight's time")
            message.actions.add(data[0])
            message.held = read_line(data, season)
        if message.held and additions:
            message.held = with_additions(message.held, additions)

    def _take_held(self, message: _Message) -> None:
        line, message.held = message.held, None
        half = line and (line.departure if self.search.departures else line.arrival)
        if not (line and half and message.zone):
            return
        for minute in _local_minutes(line, half, message.zone, self.search):
            movement = Arrival(
                *(half.airline, half.flight, half.station, minute, line.seats),
                aircraft=line.aircraft,
                service=half.service,
                beyond=half.beyond,
                flexibility=half.flexibility,
                onward=None if self.search.departures else _onward(line),
            )
            message.found.append((line.action, movement))
        if len(message.found) > MAX_FLIGHTS:
            message.is_broken = True
            raise InputError(f"one day has more than the limit of {MAX_FLIGHTS:,} flights")

    def end_message(self) -> None:
        """What a message says of a flight replaces what an earlier one said."""
        if (message := self.message) is None or message.is_broken:
            return
        if message.season is None:
            what = _HEADER[len(message.header)][1]
            self.search.refuse(f"line {message.starts_at}", f"the message ends before {what}")
        self._take_held(message)
        is_reply = message.kind in ("SIR", "SHL", "SAL") or message.actions & _COORDINATORS_CODES
        flown: dict[tuple[str, str], list[Arrival]] = {}
        skipped = self.search.skipped
        # An offer counts only for a flight that has nothing firmer, and then only the first.
        for action, movement in sorted(message.found, key=lambda found: found[0] == "O"):
            flight = movement.airline, movement.flight
            if action in _WITHDRAWING:
                earlier = self.flights.get(flight, [])
                earlier[:] = [other for other in earlier if other.minute != movement.minute]
            if action in NOT_FLOWN:
                skipped[NOT_FLOWN[action]] += 1
            elif action == "P" and is_reply:
                skipped["pending requests (P)"] += 1
            elif action == "O" and flight in flown:
                skipped["offers of another time (O)"] += 1
            elif not movement.flight:
                skipped["movements with no flight number"] += 1
            else:
                flown.setdefault(flight, []).append(movement)
        self.flights |= flown
        if len(self.flights) > MAX_FLIGHTS:
            raise InputError(f"one day has more than the limit of {MAX_FLIGHTS:,} flights")


def read_messages(file: IO[str], _start: str, search: Search) -> None:
    reader = _Reader(search)
    for number, line in enumerate(lines(file), start=1):
        if text := line.strip("\ufeff\x1a\0").strip().upper():
            try:
                reader.read(number, text)
            except InputError as error:
                search.refuse(f"line {number}", str(error))
    reader.end_message()
    for problem in () if reader.has_match else reader.mismatches:
        search.refuse(problem.place, problem.cause)
    for movements in reader.flights.values():
        for movement in movements:
            search.add("", movement)
