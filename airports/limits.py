"""Rolling limits. A landing or a take-off counts at the start of its window."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from airports.airport import Airport, Limit
from airports.clock import DAY, Hours
from schedule_auction.errors import Problem
from schedule_auction.model.lot import Traffic


@dataclass(frozen=True)
class Span:
    """The `count` windows from number `first` on, wrapping round the day, under one limit."""

    limit: Limit
    first: int
    count: int

    def positions(self, airport: Airport) -> list[int]:
        return [i % len(airport.starts) for i in range(self.first, self.first + self.count)]

    def hours(self, airport: Airport) -> Hours:
        last = airport.starts[(self.first + self.count - 1) % len(airport.starts)]
        return Hours(airport.starts[self.first], last + airport.window_minutes)


def spans(airport: Airport) -> Iterator[Span]:
    """For each limit and each window that it covers, the stretch that starts there."""
    starts, size = airport.starts, len(airport.starts)
    for limit in airport.limits:
        count = 0
        for first, start in enumerate(starts):
            if start not in limit.hours:
                count = 0
                continue
            reach = limit.minutes
            if limit.hours.length < DAY:
                reach = min(reach, (limit.hours.end - start) % DAY)
            count = max(count - 1, 1)
            while count < size and (starts[(first + count) % size] - start) % DAY < reach:
                count += 1
            yield Span(limit, first, count)


def traffic(airport: Airport, rights: Mapping[str, int]) -> dict[Traffic, Sequence[int]]:
    """What each window sees, if every historic slot and every one of `rights` is used."""
    arrivals, departures = list(airport.historic_use), list(airport.historic_departure_use)
    for position, window in enumerate(airport.landing_windows):
        arrivals[position] += rights.get(window, 0)
        if airport.ground_windows:
            departures[position + airport.ground_windows] += rights.get(window, 0)
    movements = [a + d for a, d in zip(arrivals, departures, strict=True)]
    return {"arrivals": arrivals, "departures": departures, "movements": movements}


def loads(airport: Airport, rights: Mapping[str, int]) -> Iterator[tuple[Span, int]]:
    """Each span with what its limit counts in it, of historic slots and `rights` together."""
    so_far = {
        kind: list(accumulate([*counts, *counts], initial=0))
        for kind, counts in traffic(airport, rights).items()
    }
    for span in spans(airport):
        running = so_far[span.limit.counts]
        yield span, running[span.first + span.count] - running[span.first]


def breach_text(airport: Airport, span: Span, load: int, things: str) -> str:
    limit = span.limit
    # The limit's own kind goes without saying only where there is no other.
    broken = limit.stated.text(with_kind=not airport.limits_arrivals_only)
    return f"{load} {things} from {span.hours(airport)} break the limit of {broken}"


def breaches(airport: Airport, rights: Mapping[str, int], things: str) -> Iterator[Problem]:
    for span, load in loads(airport, rights):
        if load > span.limit.most:
            window = airport.windows[span.first]
            # The fault is laid at the window in which the rights that it counts would land.
            is_take_off = span.limit.counts == "departures" and rights
            landing = max(span.first - airport.ground_windows, 0) if is_take_off else span.first
            cause = breach_text(airport, span, load, things)
            yield Problem(f"window {window}", cause, slot=airport.windows[landing])
