"""The auction's answer for each flight, and what must still be known to write it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal
from zoneinfo import ZoneInfo

from airports.clock import DAY, minute_of
from airports.replies.details import FIELDS, Details
from airports.schedules.arrivals import split_designator
from airports.schedules.places import look_up, place_of
from airports.timings import landing_minute, take_off_minute
from schedule_auction.model.book import Landings, Slot, Table
from schedule_auction.model.lot import Lot, Season

Format = Literal["scr", "ssim"]

# A message writes a year with two digits.
_YEARS = range(1990, 2090)
_LONGEST_SEASON_YEARS = 10
_ENDS = ("arrival", "departure")
_NEEDED = ("arrival", "origin", "aircraft", "seats", "service", "departure", "destination")
_NEEDED_FOR_SSIM = ("arrival_block", "departure_block")


@dataclass(frozen=True)
class Sale:
    """A lot that says enough for a message. `code` is the airport's IATA code.

    `gap` is the amount, as text, to which a result that is not exact was cleared.
    """

    lot: Lot
    code: str
    season: Season
    zone: ZoneInfo
    mock: bool = False
    gap: str = ""

    @staticmethod
    def of(lot: Lot | None, mock: bool = False, gap: str = "") -> "Sale | str":
        """The sale, or else what the auction's rules lack."""
        if lot is None:
            return "the auction was not set up from an airport, so it states no airport or season"
        code, season = place_of(lot.code.upper()).code, lot.season
        if len(code) != 3:
            return "the airport has no IATA code"
        if season is None:
            return "the airport has no season, so its rights have no dates"
        first, last = season.first.year, season.last.year
        if first not in _YEARS or last not in _YEARS or last - first > _LONGEST_SEASON_YEARS:
            most = f"{_LONGEST_SEASON_YEARS} years between {_YEARS[0]} and {_YEARS[-1]}"
            return f"the airport's season is not within {most}"
        return Sale(lot, code, season, ZoneInfo(lot.time_zone), mock, gap)

    @property
    def gap_label(self) -> str:
        return self.gap and f"NOT EXACT. CLEARED TO A GAP OF {self.gap}."


@dataclass(frozen=True)
class Movement:
    """`minute` is local, from the midnight before the operating day. `route` is in flying order."""

    airline: str
    number: str
    route: tuple[str, ...]
    minute: int
    service: str
    block_minutes: int | None


@dataclass(frozen=True)
class Answer:
    """`slot` is the one that the flight `won`, or else the one for which it bid most.

    `missing` is what its line of an SCR needs, and `missing_for_ssim` what SSIM needs as well.
    """

    flight: str
    slot: Slot
    won: bool
    details: Details
    missing: tuple[str, ...] = ()
    missing_for_ssim: tuple[str, ...] = ()

    def is_wanted_in(self, kind: Format) -> bool:
        return self.won or kind == "scr"

    def is_ready_for(self, kind: Format) -> bool:
        return not self.missing and (kind == "scr" or not self.missing_for_ssim)

    def movements(self, lot: Lot) -> tuple[Movement, Movement | None]:
        """The landing of an answer that is ready, and its take-off if rights are slot pairs."""
        details, ground = self.details, lot.ground_minutes
        opens, window = minute_of(lot.hours[0]), minute_of(self.slot.window or self.slot.id)
        wanted, wanted_off = (
            None if time is None else minute_of(time)
            for time in (details.arrival_time, details.departure_time)
        )
        if not self.won and wanted is not None:
            window = wanted
        # Hours past midnight are on the next date. A time just before the opening is not.
        closes = (minute_of(lot.hours[1]) - opens) % DAY or DAY
        early = (DAY - closes) // 2 if opens + closes > DAY else opens
        start = opens + (window - opens + early) % DAY - early
        lands, service = landing_minute(start, lot.window_minutes, wanted), details.service or ""
        arrival = _movement(
            details.arrival, details.origin, lands, service[0], details.arrival_block
        )
        if ground is None or not (details.departure and details.destination):
            return arrival, None
        leaves = take_off_minute(start, lot.window_minutes, ground, wanted, wanted_off)
        if not self.won and wanted is not None and wanted_off is not None:
            leaves = lands + (wanted_off - lands) % DAY
        onward = details.departure, details.destination, leaves, service[-1]
        return arrival, _movement(*onward, details.departure_block)


def _movement(
    flight: str | None, route: str | None, minute: int, service: str, block: int | None
) -> Movement:
    designator = split_designator(flight or "")
    assert designator and route
    return Movement(*designator, tuple(route.split("-")), minute, service, block)


def neighbours(details: Details) -> tuple[str, str]:
    """The last stop before the airport, and the next after it."""
    return (details.origin or "")[-3:], (details.destination or "")[:3]


def _with_missing(answers: Sequence[Answer], sale: Sale) -> Iterable[Answer]:
    is_pair = sale.lot.ground_minutes is not None
    places = look_up({code for a in answers for code in neighbours(a.details)} - {""})
    uses = Counter((end, getattr(a.details, end)) for a in answers if a.won for end in _ENDS)
    for answer in answers:
        details, ends = answer.details, _ENDS[: 1 + (is_pair and answer.won)]
        unknown = [
            name
            for name, value in vars(details).items()
            if value is None and (len(ends) == 2 or not FIELDS[name].of_departure)
        ]
        missing, for_ssim = (
            [FIELDS[name].label.lower() for name in unknown if name in needed]
            for needed in (_NEEDED, _NEEDED_FOR_SSIM)
        )
        for end, other in zip(ends, neighbours(details), strict=False):
            # A flight has one arrival and one departure at an airport in a day.
            if answer.won and (flight := getattr(details, end)) and uses[end, flight] > 1:
                missing.append(f"a number of its own, as {flight} is used twice")
            if other and not (other in places and places[other].zone):
                for_ssim.append(f"an airport with a known time zone in place of {other}")
        for_ssim *= answer.won
        yield replace(answer, missing=tuple(missing), missing_for_ssim=tuple(for_ssim))


def answers_for(
    sale: Sale,
    slots: Sequence[Slot],
    table: Table,
    landings: Landings,
    details: Mapping[str, Details],
) -> tuple[Answer, ...]:
    """For each flight that one airline bid for: its `landings` first, then in order of time."""
    place = {slot.id: position for position, slot in enumerate(slots)}
    wanted = {flight: max(bids, key=bids.__getitem__) for flight, bids in table.items() if bids}
    answers = [
        Answer(flight, slots[place[slot]], flight in landings, details.get(flight, Details()))
        for flight, slot in {**wanted, **landings}.items()
    ]
    answers.sort(key=lambda answer: (not answer.won, place[answer.slot.id]))
    return tuple(_with_missing(answers, sale))
