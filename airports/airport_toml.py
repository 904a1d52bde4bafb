"""The airport file (docs/airports.md)."""

import tomllib
import zoneinfo
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, time
from decimal import Decimal, InvalidOperation
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator

from airports.airport import Airport, Limit, Reserve, SetAside, is_airport_code
from airports.clock import DAY, WEEKDAYS, Hours, clock, minute_of
from airports.rights import rights_problems
from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.formats import text
from schedule_auction.formats.schema import Number, Strict, validate
from schedule_auction.model import checks
from schedule_auction.model.limits import MAX_AIRLINES, MAX_CAPACITY, MAX_DECIMALS, MAX_SLOTS
from schedule_auction.model.lot import TRAFFIC, Season
from schedule_auction.model.money import Currency

# The file's keys and values as written. Unlike an `Airport`, it keeps each historic slot's minute.
Document = dict[str, Any]

MAX_AIRPORT_BYTES = 2**20
MAX_RULES = 100
# Twelve all-day limits on 5-minute windows round the clock.
_MAX_PAIR_STRETCHES = 3_500
_MAX_SET_ASIDE_NAME = 40
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _time(value: object) -> int:
    if isinstance(value, time) and not (value.second or value.microsecond):
        return value.hour * 60 + value.minute
    if not isinstance(value, str):
        raise ValueError('expected a time of day in quotes, such as "06:30"')
    try:
        return minute_of(value) % DAY
    except InputError as error:
        raise ValueError(str(error)) from None


def _date(value: object) -> date:
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise ValueError("expected a date such as 2027-03-28") from None


def _weekday(value: object) -> str:
    for number, (day, name) in enumerate(zip(WEEKDAYS, _DAY_NAMES, strict=True), start=1):
        if str(value).strip().lower() in (str(number), day.lower(), name):
            return day
    raise ValueError(f"expected one of {', '.join(WEEKDAYS)}")


def _name(value: str) -> str:
    for problem in checks.name_problems("", value):
        raise ValueError(problem.cause)
    return value.strip()


def _code(value: str) -> str:
    if not is_airport_code(value):
        raise ValueError(f"{value[:40]!r} is not an airport code such as 'LGA'")
    return value.upper()


def _note(value: str) -> str:
    note = " ".join(value.split())
    if not note.isprintable():
        raise ValueError("a note cannot hold control characters")
    return note


@cache
def _time_zones() -> dict[str, str]:
    return {name.lower(): name for name in zoneinfo.available_timezones()}


def _time_zone(value: str) -> str:
    if value.lower() not in _time_zones():
        raise ValueError(f"{value[:40]!r} is not a time zone such as 'America/New_York'")
    return _time_zones()[value.lower()]


def _counted(times: object) -> object:
    """A list of times is short for a table of how many slots each has."""
    if not isinstance(times, list):
        return times
    return dict(Counter(clock(_time(item)) for item in times))


def _distinct(table: object) -> object:
    """Airlines are matched whatever their case, so A and a would be one entry given twice."""
    if isinstance(table, dict):
        names = (name.strip().upper() for name in table)
        for problem in checks.repeat_problems("", "airline", names):
            raise ValueError(problem.cause)
    return table


_T = TypeVar("_T")
_Time = Annotated[int, PlainValidator(_time)]
_Name = Annotated[str, AfterValidator(_name)]
_Count = Annotated[int, Field(ge=0, le=MAX_CAPACITY)]
_Hours = Annotated[list[_Time], Field(min_length=2, max_length=2)]
_Airlines = Annotated[list[_Name], Field(min_length=1, max_length=MAX_AIRLINES)]
_Times = Annotated[dict[str, _Count], BeforeValidator(_counted)]
_ByAirline = Annotated[dict[_Name, _T], Field(max_length=MAX_AIRLINES), BeforeValidator(_distinct)]


class _Season(Strict):
    name: _Name
    first: Annotated[date, PlainValidator(_date)]
    last: Annotated[date, PlainValidator(_date)]


class _Timed(Strict):
    hours: _Hours = [0, 0]


class _Limit(_Timed):
    minutes: Annotated[int, Field(ge=1, le=DAY)]
    arrivals: _Count | None = None
    departures: _Count | None = None
    movements: _Count | None = None


class _Reserve(_Timed):
    amount: Number


class _SetAside(_Timed):
    name: Annotated[_Name, Field(max_length=_MAX_SET_ASIDE_NAME)]
    open_to: _Airlines
    rights: Annotated[_Count, Field(ge=1)] = 1
    reserve: Number | None = None


class _Airport(Strict):
    name: _Name
    code: Annotated[str, AfterValidator(_code)] = ""
    time_zone: Annotated[str, AfterValidator(_time_zone)]
    hours: _Hours
    window_minutes: Annotated[int, Field(ge=5, le=DAY)] = 15
    ground_minutes: Annotated[int, Field(ge=1, le=DAY)] | None = None
    season: _Season | None = None
    term: _Name | None = None
    days: Annotated[list[Annotated[str, PlainValidator(_weekday)]], Field(min_length=1)] = [
        *WEEKDAYS
    ]
    currency: _Name = ""
    decimals: Annotated[int, Field(ge=0, le=MAX_DECIMALS)] = 0
    increment: Number = Decimal(1)
    cap: _Count | None = None
    notes: list[Annotated[str, AfterValidator(_note)]] = []
    limits: Annotated[list[_Limit], Field(min_length=1, max_length=MAX_RULES)]
    historic: _ByAirline[_Times] = {}
    historic_departures: _ByAirline[_Times] = {}
    reserves: Annotated[list[_Reserve], Field(max_length=MAX_RULES)] = []
    set_asides: Annotated[list[_SetAside], Field(max_length=MAX_RULES)] = []
    caps: _ByAirline[_Count] = {}
    owners: _ByAirline[_Airlines] = {}
    rights: dict[str, _Count] = {}


class _Converter:
    """Turns a well-shaped file into an `Airport`, noting everything that cannot be used."""

    def __init__(self, raw: _Airport) -> None:
        self.raw = raw
        self.problems: list[Problem] = []
        self.bare = Airport(
            name=raw.name,
            time_zone=raw.time_zone,
            hours=Hours(*raw.hours),
            limits=(),
            code=raw.code,
            window_minutes=raw.window_minutes,
            season=Season(**vars(raw.season)) if raw.season else None,
            days=tuple(day for day in WEEKDAYS if day in raw.days),
            currency=Currency(raw.currency, raw.decimals),
            cap=raw.cap,
            caps=raw.caps,
            notes=tuple(raw.notes),
            term=raw.term,
            ground_minutes=raw.ground_minutes,
        )

    def refuse(self, place: str, cause: str) -> None:
        self.problems.append(Problem(place, cause))

    def units(self, place: str, amount: Decimal) -> int:
        try:
            return self.bare.currency.units(amount)
        except InputError as error:
            self.problems += error.within(place).problems
            return 1

    def hours(self, place: str, rule: _Timed) -> Hours:
        hours, day = Hours(*rule.hours), self.bare.hours
        if not any(start in hours for start in self.bare.starts):
            self.refuse(f"{place}.hours", f"no window starts from {hours}")
        elif hours.length < DAY:
            for edge in rule.hours:
                if edge in day and edge not in self.bare.starts:
                    self.refuse(f"{place}.hours", f"{clock(edge)} falls inside a window")
        return hours

    def by_window(self, place: str, counts: dict[str, int], *, exact: bool) -> dict[str, int]:
        total: dict[str, int] = {}
        for written, count in counts.items():
            try:
                minute = minute_of(written)
            except InputError as error:
                self.problems += error.within(place).problems
                continue
            if (window := self.bare.window_of(minute)) is None:
                self.refuse(place, f"{clock(minute)} is outside the hours, {self.bare.hours}")
            elif exact and (window != clock(minute) or window in total):
                self.refuse(place, f"give {window} once, by the time at which it starts")
            else:
                total[window] = total.get(window, 0) + count
        return total

    def owners(self) -> dict[str, str]:
        owners: dict[str, str] = {}
        owning, capped = ({*map(str.upper, names)} for names in (self.raw.owners, self.raw.caps))
        for owner, airlines in self.raw.owners.items():
            for airline in (name.upper() for name in airlines if name.upper() != owner.upper()):
                if owners.setdefault(airline, owner) != owner:
                    self.refuse("owners", f"{airline} is under both {owners[airline]} and {owner}")
                elif airline in owning:
                    self.refuse("owners", f"{airline} is under {owner}, so list its airlines there")
                elif airline in capped:
                    self.refuse("caps", f"{airline} bids as {owner}, so give the cap to {owner}")
        return owners

    def limits(self) -> Iterator[Limit]:
        for n, raw in enumerate(self.raw.limits):
            hours = self.hours(f"limits[{n}]", raw)
            given = [kind for kind in TRAFFIC if getattr(raw, kind) is not None]
            if not given:
                self.refuse(f"limits[{n}]", "give the most arrivals, departures or movements")
            yield from (Limit(raw.minutes, getattr(raw, kind), hours, kind) for kind in given)

    def historic(self, key: str) -> dict[str, dict[str, int]]:
        return {
            airline: self.by_window(f"{key}.{airline}", held, exact=False)
            for airline, held in getattr(self.raw, key).items()
        }

    def set_aside(self, place: str, raw: _SetAside) -> SetAside:
        reserve = None if raw.reserve is None else self.units(f"{place}.reserve", raw.reserve)
        return SetAside(raw.name, tuple(raw.open_to), raw.rights, self.hours(place, raw), reserve)

    def airport(self) -> Airport:
        raw = self.raw
        return replace(
            self.bare,
            increment=self.units("increment", raw.increment),
            limits=tuple(self.limits()),
            historic=self.historic("historic"),
            historic_departures=self.historic("historic_departures"),
            reserves=tuple(
                Reserve(self.units(f"reserves[{n}]", r.amount), self.hours(f"reserves[{n}]", r))
                for n, r in enumerate(raw.reserves)
            ),
            set_asides=tuple(
                self.set_aside(f"set_asides[{n}]", aside) for n, aside in enumerate(raw.set_asides)
            ),
            owners=self.owners(),
            rights=self.by_window("rights", raw.rights, exact=True),
        )


def _whole_problems(airport: Airport) -> Iterator[Problem]:
    if airport.hours.length % airport.window_minutes:
        cause = f"{airport.hours} is not a whole number of {airport.window_minutes}-minute windows"
        yield Problem("hours", cause)
    if airport.increment == 0:
        yield Problem("increment", "it must be above zero")
    if airport.season and airport.season.last < airport.season.first:
        yield Problem("season", "its last day is before its first")
    yield from checks.repeat_problems(
        "set_asides", "set-aside", (aside.name.casefold() for aside in airport.set_asides)
    )
    yield from checks.count_problems("the file", "airlines", len(airport.airlines), MAX_AIRLINES)
    set_aside = sum(start in a.hours for a in airport.set_asides for start in airport.starts)
    slots = len(airport.starts) + set_aside
    yield from checks.count_problems("set_asides", "slots", slots, MAX_SLOTS)
    yield from list(_ground_problems(airport)) or _unlimited_problems(airport)


def _ground_problems(airport: Airport) -> Iterator[Problem]:
    ground, window = airport.ground_minutes or 0, airport.window_minutes
    if ground % window:
        cause = f"{ground} minutes on the ground is not a multiple of the {window}-minute window"
        yield Problem("ground_minutes", cause)
    elif not airport.landing_windows:
        cause = f"no landing could take off {ground} minutes later within {airport.hours}"
        yield Problem("ground_minutes", cause)
    elif ground and any(limit.counts == "movements" for limit in airport.limits):
        covered = sum(start in limit.hours for limit in airport.limits for start in airport.starts)
        if covered > _MAX_PAIR_STRETCHES:
            cause = (
                f"they cover {covered:,} windows in all, and slot pairs can be derived for "
                f"{_MAX_PAIR_STRETCHES:,}; give fewer limits, or longer windows"
            )
            yield Problem("limits", cause)


def _unlimited_problems(airport: Airport) -> Iterator[Problem]:
    def is_limited(start: int) -> bool:
        times = {"arrivals": [start], "departures": []}
        if airport.ground_minutes:
            times["departures"] = [start + airport.ground_minutes]
        times["movements"] = times["arrivals"] + times["departures"]
        return any(time in rule.hours for rule in airport.limits for time in times[rule.counts])

    landings = airport.starts[: len(airport.landing_windows)]
    unlimited = [start for start in landings if not is_limited(start)]
    if unlimited and airport.limits:
        others = f" and {len(unlimited) - 1} more" if unlimited[1:] else ""
        cause = f"none covers the window at {clock(unlimited[0])}{others}"
        if not airport.ground_minutes and any(r.counts == "departures" for r in airport.limits):
            cause += "; a limit on departures bounds only slot pairs, and no ground time is given"
        yield Problem("limits", cause)


def read_document(data: bytes) -> Document:
    if len(data) > MAX_AIRPORT_BYTES:
        raise InputError(f"an airport file has at most {MAX_AIRPORT_BYTES >> 20} MB")
    content = text.decode(data).replace("\r\n", "\n").replace("\r", "\n")
    try:
        return tomllib.loads(content, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"this is not valid TOML: {error}") from None
    except (RecursionError, ValueError, InvalidOperation):
        raise InputError("the TOML is nested too deeply, or a number has too many digits") from None


def declared_airport(document: Document) -> Airport:
    """Checked for all but whether its historic slots and fixed rights keep its limits."""
    convert = _Converter(validate(_Airport, document))
    airport = convert.airport()
    raise_problems([*convert.problems, *_whole_problems(airport)])
    return airport


def historic_times(document: Document, key: str) -> dict[str, Counter[str]]:
    """Airline -> time -> slots, to the minute, under `historic` or `historic_departures`."""
    times: dict[str, Counter[str]] = {}
    for airline, held in getattr(validate(_Airport, document), key).items():
        times[airline] = Counter()
        for written, count in held.items():
            times[airline][clock(minute_of(written))] += count
    return times


def parse_airport(data: bytes) -> Airport:
    """Read and check an airport file. Historic slots that break a limit are refused here."""
    airport = declared_airport(read_document(data))
    raise_problems(rights_problems(airport, airport.rights))
    return airport
