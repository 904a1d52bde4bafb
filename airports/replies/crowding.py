"""Limits are sold by window, but a coordinator counts the times that a message states."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from airports import limits
from airports.airport import Airport, Limit
from airports.airport_toml import historic_times, read_document
from airports.clock import DAY, Hours, minute_of
from airports.replies.answers import Answer
from airports.timings import STEP
from schedule_auction.model.lot import Lot

# The minutes of the arrivals, and of the departures.
_Minutes = Sequence[list[int]]


def _hours(times: tuple[str, str]) -> Hours:
    return Hours(*map(minute_of, times))


def _minutes(holdings: Iterable[Mapping[str, int]]) -> list[int]:
    return [minute_of(time) for held in holdings for time in Counter(held).elements()]


def _historic(lot: Lot, toml: str | None) -> _Minutes:
    """Only the airport's file has their minutes. The lot has the starts of their windows."""
    if toml is None:
        return _minutes([lot.historic_arrivals]), _minutes([lot.historic_departures])
    document, keys = read_document(toml.encode()), ("historic", "historic_departures")
    return [_minutes(historic_times(document, key).values()) for key in keys]


def _loads(lot: Lot, minutes: _Minutes) -> tuple[Airport, dict[limits.Span, int]]:
    own = tuple(Limit(s.minutes, s.most, _hours(s.hours), s.counts) for s in lot.limits)
    step = math.gcd(STEP, lot.window_minutes)
    airport = Airport(lot.airport, lot.time_zone, _hours(lot.hours), own, window_minutes=step)
    arrivals, departures = (
        {"": Counter(filter(None, (airport.window_of(minute % DAY) for minute in times)))}
        for times in minutes
    )
    airport = replace(airport, historic=arrivals, historic_departures=departures)
    return airport, dict(limits.loads(airport, {}))


def crowded_stretches(lot: Lot, answers: Iterable[Answer], toml: str | None = None) -> list[str]:
    """For each limit, the worst stretch in which a confirmed time helps to pass it."""
    won = [answer.movements(lot) for answer in answers if answer.won and answer.is_ready_for("scr")]
    if not won:
        return []
    confirmed = [[m.minute for m in movements if m] for movements in zip(*won, strict=True)]
    airport, added = _loads(lot, confirmed)
    _, held = _loads(lot, _historic(lot, toml))
    worst: dict[Limit, str] = {}
    for span in sorted(added, key=lambda span: -added[span] - held[span]):
        if added[span] and (load := added[span] + held[span]) > span.limit.most:
            worst.setdefault(span.limit, limits.breach_text(airport, span, load, span.limit.counts))
    return list(worst.values())
