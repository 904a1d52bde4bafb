"""A right is for a window, but a flight needs one time in it."""

from airports.clock import DAY, minutes_apart
from airports.schedules.arrivals import Arrival

# Coordinators allocate times in steps of five minutes.
STEP = 5


def _minutes_into(start: int, length: int, wanted: int | None) -> int:
    if wanted is None:
        return 0
    if (wanted - start) % DAY < length:
        return (wanted - start) % DAY
    ends = 0, (length - 1) // STEP * STEP
    return min(ends, key=lambda end: minutes_apart(start + end, wanted))


def landing_minute(start: int, length: int, wanted: int | None) -> int:
    """The time wanted if it is in the window, or else the nearest that is. It may pass 24:00."""
    return start + _minutes_into(start, length, wanted)


def take_off_minute(
    start: int, length: int, ground: int, wanted_landing: int | None, wanted: int | None
) -> int:
    """Of a slot pair: `ground` after the landing, unless both times wanted are in its windows."""
    landing = landing_minute(start, length, wanted_landing)
    if wanted is not None and landing % DAY == wanted_landing:
        into = (wanted - start - ground) % DAY
        if into < length:
            return start + ground + into
    return landing + ground


def is_acceptable(arrival: Arrival, start: int, length: int, ground: int | None) -> bool:
    """Whether the times that a right would give keep within what a slot request allows."""
    landing, onward = landing_minute(start, length, arrival.minute), arrival.onward
    if arrival.flexibility and not arrival.flexibility.allows(landing - arrival.minute):
        return False
    if onward is None or onward.ground_minutes is None:
        return True
    leaves, least = arrival.minute + onward.ground_minutes, onward.least_ground_minutes or 0
    if ground is None:
        shift = (landing - arrival.minute + DAY // 2) % DAY - DAY // 2
        spare = onward.ground_minutes - least - shift
        return not onward.flexibility or spare + onward.flexibility.later >= 0
    take_off = take_off_minute(start, length, ground, arrival.minute, leaves)
    is_in_time = not onward.flexibility or onward.flexibility.allows(take_off - leaves)
    return is_in_time and take_off - landing >= least
