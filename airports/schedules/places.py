"""Airports' codes, time zones and positions, from the `airportsdata` library."""

import csv
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import lru_cache
from pathlib import Path
from zoneinfo import ZoneInfo

import airportsdata

from schedule_auction.formats.sheets.cells import folded

_EARTH_KM = 6371
_CODE = re.compile(r"(?<![^\W_])[A-Z]{3,4}(?![^\W_])")


@dataclass(frozen=True)
class Place:
    """An airport. `position` is in radians. Of one that is not listed, only `code` is known."""

    code: str
    icao: str = ""
    zone: tzinfo | None = None
    position: tuple[float, float] | None = None
    name: str = ""
    city: str = ""

    def kilometres_to(self, other: "Place") -> float | None:
        if not (self.position and other.position):
            return None
        (north, east), (other_north, other_east) = self.position, other.position
        cosine = math.sin(north) * math.sin(other_north)
        cosine += math.cos(north) * math.cos(other_north) * math.cos(east - other_east)
        return _EARTH_KM * math.acos(max(-1, min(1, cosine)))


def _lines(name: str) -> Iterator[str]:
    with Path(airportsdata.__file__).with_name(name).open(encoding="utf-8") as file:
        yield from file


@lru_cache(maxsize=64)
def _look_up(codes: frozenset[str]) -> dict[str, Place]:
    # The library's own loader keeps all 28,000 airports, which would double the reader's memory.
    lines = _lines("airports.csv")
    header = next(csv.reader(lines))
    quoted = {f'"{code}"' for code in codes}
    ours = (line for line in lines if not quoted.isdisjoint(line.split(",", 2)[:2]))
    found: dict[str, Place] = {}
    for row in csv.DictReader(ours, header):
        position = math.radians(float(row["lat"])), math.radians(float(row["lon"]))
        zone = ZoneInfo(row["tz"]) if row["tz"] else None
        code = row["iata"] or row["icao"]
        place = Place(code, row["icao"], zone, position, row["name"], row["city"])
        found |= dict.fromkeys(codes & {code, place.icao}, place)
    return found


def look_up(codes: Collection[str]) -> dict[str, Place]:
    """The airports that have these IATA or ICAO codes. Each call reads the whole list once."""
    return _look_up(frozenset(codes)) if codes else {}


def place_of(code: str, time_zone: str | None = None) -> Place:
    """An airport file's own `time_zone` is surer than the list."""
    place = look_up({code} - {""}).get(code, Place(code))
    if time_zone is None or str(place.zone) == time_zone:
        return place
    return replace(place, zone=ZoneInfo(time_zone), position=None)


def code_in(text: str) -> str:
    """The code in BOS, bos or Boston (BOS), or else nothing."""
    if len(text) in (3, 4) and text.isascii() and text.isalpha():
        return text.upper()
    codes = re.findall(r"\(([A-Z]{3,4})\)", text)
    if not codes and re.search("/| - ", text):
        codes = [part for part in re.split(" ?/ ?| - ", text) if re.fullmatch("[A-Z]{3}", part)]
    if not codes and not text.isupper():
        codes = _CODE.findall(text)
    return codes[0] if len(codes) == 1 else ""


def stops_on(route: str) -> list[str]:
    """The codes in BOS-LGA, BOS to LGA or BOSLGA, or nothing if it is no route."""
    stops = [word for word in re.findall(r"[^\W_]+", folded(route).upper()) if word != "TO"]
    if len(stops) == 1 and len(stops[0]) in (6, 9):
        stops = re.findall("...", stops[0])
    return stops if len(stops) > 1 and all(len(stop) in (3, 4) for stop in stops) else []


@lru_cache(maxsize=64)
def _metropolitan_code(code: str) -> str:
    rows = csv.DictReader(_lines("iata_macs.csv"))
    return next((row["City Code"] for row in rows if row["Airport Code"] == code), "")


def look_up_origins(codes: Collection[str]) -> dict[str, Place]:
    """A city's code, such as TYO, has the clock of the city's airports."""
    rows = csv.DictReader(_lines("iata_macs.csv"))
    cities = {row["City Code"]: row["Airport Code"] for row in rows if row["City Code"] in codes}
    found = look_up({*codes, *cities.values()})
    return {c: replace(found[own], code=c) for c, own in cities.items() if own in found} | found


def may_name(text: str, place: Place) -> bool:
    """Whether a text without the airport's code could still mean it: by its name or its city."""

    def letters(name: str) -> str:
        return re.sub(r"[\W_]|international|intl|airport", "", folded(name))

    code, written = code_in(text), letters(text)
    if code and code == _metropolitan_code(place.code):
        # Shanghai's code is also that of one of its airports.
        return not look_up({code})
    if code and (len(text) != 4 or text.isupper()):
        return False
    names = [name for name in map(letters, (place.name, place.city)) if name]
    return len(written) > 3 and any(written in name or name in written for name in names)
