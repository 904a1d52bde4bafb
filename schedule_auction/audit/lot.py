"""Whether the rights on sale, with the historic slots, keep the airport's limits.

No slot can be sold past its capacity, so the rights sold then keep them too, whoever wins.
"""

from itertools import accumulate

from schedule_auction.audit.shapes import Limit, Lot, Rules
from schedule_auction.audit.verdict import Tally, WrongError, expect

_DAY = 24 * 60


def _minute(time: str) -> int:
    return int(time[:2]) * 60 + int(time[3:])


def _time(minute: int) -> str:
    return f"{minute // 60 % 24:02}:{minute % 60:02}"


def _length(hours: tuple[str, str]) -> int:
    """Hours that end when they start last the whole day."""
    return (_minute(hours[1]) - _minute(hours[0])) % _DAY or _DAY


def _window_starts(lot: Lot) -> list[int]:
    cause = "the airport's hours, or its ground time, are no whole number of windows"
    spans = (_length(lot.hours), lot.ground_minutes or 0)
    expect(not any(span % lot.window_minutes for span in spans), "lot", cause)
    opening = _minute(lot.hours[0])
    return [(opening + since) % _DAY for since in range(0, spans[0], lot.window_minutes)]


def _traffic(rules: Rules, lot: Lot, starts: list[int]) -> dict[str, list[int]]:
    """Of each kind, how many there are at each minute of the day if every right is sold."""
    position = {_time(start): number for number, start in enumerate(starts)}
    arrivals, departures = [0] * _DAY, [0] * _DAY

    def window(time: str, what: str) -> int:
        expect(time in position, "lot", f"{what} is in none of the airport's windows")
        return position[time]

    for holding in lot.historic:
        for traffic, held in ((arrivals, holding.arrivals), (departures, holding.departures)):
            for time, count in held.items():
                traffic[starts[window(time, f"the historic slot at {time!r}")]] += count
    for slot in rules.slots:
        landing = window(slot.window or slot.id, f"the slot {slot.id!r}")
        arrivals[starts[landing]] += slot.capacity
        if slot.capacity and lot.ground_minutes:
            take_off = landing + lot.ground_minutes // lot.window_minutes
            cause = f"a right in {slot.id!r} would take off after the airport's hours"
            expect(take_off < len(starts), "lot", cause)
            departures[starts[take_off]] += slot.capacity
    movements = [sum(both) for both in zip(arrivals, departures, strict=True)]
    return {"arrivals": arrivals, "departures": departures, "movements": movements}


def _check_limit(limit: Limit, starts: list[int], traffic: list[int]) -> None:
    """A stretch may run on into the next day, but not past the end of the limit's own hours."""
    before = [0, *accumulate(traffic * 2)]
    length = _length(limit.hours)
    for start in starts:
        left = length - (start - _minute(limit.hours[0])) % _DAY if length < _DAY else _DAY
        end = start + max(0, min(limit.minutes, left))
        if (count := before[end] - before[start]) > limit.most:
            raise WrongError(
                "lot",
                f"the rights on sale and the historic slots make {count} {limit.counts} from "
                f"{_time(start)} to {_time(end)}, past the limit of {limit.most} in "
                f"{limit.minutes} minutes",
            )


def check_lot(rules: Rules, tally: Tally) -> None:
    if rules.lot is not None:
        starts = _window_starts(rules.lot)
        traffic = _traffic(rules, rules.lot, starts)
        for limit in rules.lot.limits:
            _check_limit(limit, starts, traffic[limit.counts])
            tally.passed["lot"] += 1
