"""Write an airport file, laid out as a person would."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import tomlkit

from airports.airport_toml import Document
from schedule_auction.model.lot import Lot
from schedule_auction.model.money import Currency

_TIMES_A_LINE = 10
_PLAIN = (
    *("name", "code", "time_zone", "hours", "window_minutes", "ground_minutes", "season", "days"),
    *("term", "currency", "decimals", "increment", "cap"),
)
_TABLES = (
    *("limits", "reserves", "set_asides", "owners", "caps", "rights"),
    *("historic", "historic_departures"),
)


def as_times(counts: Mapping[str, int]) -> list[str] | dict[str, int]:
    """Historic slots as a list of times, unless a count for each time is shorter."""
    if sum(counts.values()) > 2 * len(counts):
        return dict(counts)
    return list(Counter(counts).elements())


def document_of(lot: Lot, currency: Currency) -> Document:
    """As much of an airport's file as an auction's record states."""
    holdings = [holding for holding in lot.historic if holding.airline]
    document = {
        "name": lot.airport,
        "code": lot.code,
        "time_zone": lot.time_zone,
        "hours": list(lot.hours),
        "window_minutes": lot.window_minutes,
        "ground_minutes": lot.ground_minutes,
        "season": lot.season and vars(lot.season),
        "days": list(lot.days),
        "term": lot.term,
        "currency": currency.code,
        "decimals": currency.decimals,
        "limits": [
            {"minutes": limit.minutes, limit.counts: limit.most, "hours": list(limit.hours)}
            for limit in lot.limits
        ],
        "historic": {held.airline: held.arrivals for held in holdings},
        "historic_departures": {h.airline: h.departures for h in holdings if h.departures},
    }
    return {key: value for key, value in document.items() if value}


def _array(values: list[Any], per_line: int) -> str:
    written = [_value(value) for value in values]
    lines = (", ".join(written[at : at + per_line]) for at in range(0, len(written), per_line))
    return "[\n" + "".join(f"  {line},\n" for line in lines) + "]"


def _value(value: Any) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_pair(key, item) for key, item in value.items()) + " }"
    if isinstance(value, list):
        is_long = len(value) > _TIMES_A_LINE
        return _array(value, _TIMES_A_LINE) if is_long else f"[{', '.join(map(_value, value))}]"
    return str(tomlkit.item(value).as_string())


def _pair(key: str, value: Any) -> str:
    return f"{tomlkit.key(key).as_string()} = {_value(value)}"


def _section(heading: str, table: Mapping[str, Any]) -> list[str]:
    return ["", heading, *(_pair(key, value) for key, value in table.items())]


def write_document(document: Document) -> bytes:
    """What `read_document` reads back. An empty list or table is left out."""
    lines = [_pair(key, document[key]) for key in _PLAIN if key in document]
    if document.get("notes"):
        lines.append(f"notes = {_array(document['notes'], 1)}")
    for key in filter(document.get, _TABLES):
        if isinstance(document[key], list):
            lines += (line for table in document[key] for line in _section(f"[[{key}]]", table))
        else:
            lines += _section(f"[{key}]", document[key])
    return "\n".join([*lines, ""]).encode()
