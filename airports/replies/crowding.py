"""Limits are sold by window, but a coordinator counts the times that a message states."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from airports import limits
from airports.airport import Airport, Limit
from airports.clock import DAY, Hours, minute_of
from airports.replies.answers import Answer
from airports.timings import STEP
from schedule_auction.model.lot import Lot


def _hours(times: tuple[str, str]) -> Hours:
    return Hours(*map(minute_of, times))


def _in_steps(lot: Lot, answers: Iterable[Answer]) -> Airport:
    """The airport in five-minute windows, with the flights that were won as historic slots."""
    own = tuple(Limit(s.minutes, s.most, _hours(s.hours), s.counts) for s in lot.limits)
    step = math.gcd(STEP, lot.window_minutes)
    airport = Airport(lot.airport, lot.time_zone, _hours(lot.hours), own, window_minutes=step)
    held = Counter(lot.historic_arrivals), Counter(lot.historic_departures)
    for answer in answers:
        if answer.won and answer.is_ready_for("scr"):
            for counts, movement in zip(held, answer.movements(lot), strict=True):
                if movement and (window := airport.window_of(movement.minute % DAY)):
                    counts[window] += 1
    return replace(airport, historic={"": held[0]}, historic_departures={"": held[1]})


def crowded_stretches(lot: Lot, answers: Iterable[Answer]) -> list[str]:
    """The worst stretch of each limit that the times confirmed would pass."""
    airport, worst = _in_steps(lot, answers), dict[Limit, str]()
    for span, load in sorted(limits.loads(airport, {}), key=lambda found: -found[1]):
        if load > span.limit.most:
            worst.setdefault(span.limit, limits.breach_text(airport, span, load, span.limit.counts))
    return list(worst.values())
