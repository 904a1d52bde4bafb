"""Limits, historic use and rights on sale, as plain data for a terminal or a page to draw."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from airports import limits
from airports.airport import Airport
from airports.rights import derive_rights, landings_counted, slots_on_sale
from airports.spread import Stretch
from schedule_auction.model.limits import MAX_CAPACITY
from schedule_auction.model.lot import Traffic


@dataclass(frozen=True)
class LimitUse:
    """How full a limit is over the `minutes` from a window on, if every right is used."""

    minutes: int
    limit: int
    historic: int
    rights: int
    counts: Traffic


@dataclass(frozen=True)
class Bar:
    """One window. `rights` includes `set_aside`. `spare` more would fit in this window alone.

    `ceiling` is the tightest limit on its landings. `limits` has the stretches that start in it.
    `take_offs` are those of the slot pairs that landed earlier.
    """

    window: str
    historic: int
    holders: Mapping[str, int]
    rights: int
    set_aside: int
    spare: int
    ceiling: int
    reserve: int
    limits: tuple[LimitUse, ...]
    historic_departures: int
    take_offs: int

    def fullest(self, counts: Traffic, minutes: int) -> LimitUse | None:
        """Of the limits of one kind and length that start here, the one with the least room."""
        uses = (use for use in self.limits if (use.counts, use.minutes) == (counts, minutes))
        return min(uses, key=lambda use: use.limit - use.historic - use.rights, default=None)


def _spare(airport: Airport, rights: Mapping[str, int]) -> list[int]:
    size = len(airport.windows)
    spare = [MAX_CAPACITY * (window in airport.landing_windows) for window in airport.windows]
    left: dict[tuple[Stretch, ...], int] = {}
    for span, load in limits.loads(airport, rights):
        stretches = landings_counted(airport, span)
        left[stretches] = min(span.limit.most - load, left.get(stretches, MAX_CAPACITY))
    for stretches, room in left.items():
        times = Counter(i % size for first, count in stretches for i in range(first, first + count))
        for position, counted in times.items():
            spare[position] = min(spare[position], room // counted)
    return spare


def chart(airport: Airport, *, with_rights: bool = True) -> tuple[Bar, ...]:
    """Without the rights, it can also show historic slots that break a limit."""
    rights = derive_rights(airport) if with_rights else dict.fromkeys(airport.windows, 0)
    set_aside: Counter[str | None] = Counter()
    for slot in slots_on_sale(airport) if any(rights.values()) else ():
        set_aside[slot.window] += slot.capacity
    uses: list[list[LimitUse]] = [[] for _ in airport.windows]
    historic, in_all = limits.loads(airport, {}), limits.loads(airport, rights)
    for (span, held), (_, load) in zip(historic, in_all, strict=True):
        limit = span.limit
        uses[span.first].append(
            LimitUse(limit.minutes, limit.most, held, load - held, limit.counts)
        )
    spare, traffic = _spare(airport, rights), limits.traffic(airport, rights)
    return tuple(
        Bar(
            window=window,
            historic=airport.historic_use[i],
            holders={
                name: held[window] for name, held in airport.historic.items() if window in held
            },
            rights=rights[window],
            set_aside=set_aside[window],
            spare=spare[i],
            ceiling=min(
                (use.limit for use in uses[i] if use.counts != "departures"),
                default=traffic["arrivals"][i] + spare[i],
            ),
            reserve=airport.reserve_at(airport.starts[i]),
            limits=tuple(uses[i]),
            historic_departures=airport.historic_departure_use[i],
            take_offs=traffic["departures"][i] - airport.historic_departure_use[i],
        )
        for i, window in enumerate(airport.windows)
    )
