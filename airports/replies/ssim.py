"""Write the rights won as a schedule (IATA SSIM, chapter 7), with times in UTC."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo

from airports.replies.answers import Answer, Movement, Sale, neighbours
from airports.replies.series import Series, day_and_month, days_flown, series_of
from airports.schedules.places import look_up
from airports.schedules.ssim import RECORD_LENGTH

_BLOCK_RECORDS = 5
_SERIAL_AT = 195


@dataclass(frozen=True)
class _Leg:
    """`ends` are the airports that it leaves and reaches, each with its difference from UTC."""

    answer: Answer
    movement: Movement
    series: Series
    ends: tuple[tuple[str, str], ...]
    onward: Movement | None


def _record(fields: Mapping[int, str]) -> str:
    """Each field goes by its first column, counted from 1 as the standard does."""
    record = ""
    for column, text in sorted(fields.items()):
        record = record.ljust(column - 1) + text
    return record.ljust(RECORD_LENGTH)


def _date(day: date) -> str:
    return f"{day_and_month(day)}{day:%y}"


def _legs(
    sale: Sale, answer: Answer, zones: Mapping[str, tzinfo | None], *, arriving: bool
) -> Iterator[_Leg]:
    """The clocks at the other airport split a series too. The block time stays."""
    arrival, departure = answer.movements(sale.lot)
    if not (movement := arrival if arriving else departure):
        return
    block = timedelta(minutes=movement.block_minutes or 0)
    other = movement.route[-1 if arriving else 0]
    ends = [(other, zones[other]), (sale.code, sale.zone)][:: 1 if arriving else -1]
    flown: list[tuple[datetime, ...] | None] = [
        day and ((day[0] - block, day[0]) if arriving else (day[-1], day[-1] + block))
        for day in days_flown(sale, *(m.minute for m in (arrival, departure) if m))
    ]

    def offsets(moments: tuple[datetime, ...]) -> tuple[timedelta | None, ...]:
        return tuple(
            at.astimezone(end[1]).utcoffset() for at, end in zip(moments, ends, strict=True)
        )

    for series in series_of(flown, offsets):
        stated = tuple(
            (code, f"{at.astimezone(zone):%z}"[:5])
            for at, (code, zone) in zip(series.moments, ends, strict=True)
        )
        yield _Leg(answer, movement, series, stated, departure if arriving else None)


def _number(movement: Movement) -> tuple[str, str]:
    """The flight's number, and its suffix."""
    digits = movement.number.rstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")
    return digits.rjust(4), movement.number[len(digits) :]


def _leg_record(leg: _Leg, variation: int) -> str:
    movement, series, details = leg.movement, leg.series, leg.answer.details
    (leaves, lands), (origin, destination) = series.moments, leg.ends
    number, suffix = _number(movement)
    fields = {
        1: "3",
        2: suffix,
        3: movement.airline,
        6: f"{number}{variation % 100:02}01{movement.service}",
        15: _date(series.first) + _date(series.last) + series.days(" "),
        37: f"{origin[0]}{leaves:%H%M%H%M}{origin[1]}",
        55: f"{destination[0]}{lands:%H%M%H%M}{destination[1]}",
        73: details.aircraft or "",
        128: str(variation // 100 or ""),
        173: str(details.seats),
        193: f"0{(lands.date() - leaves.date()).days}",
    }
    if leg.onward:
        number, suffix = _number(leg.onward)
        fields |= {138: leg.onward.airline, 141: number, 146: suffix}
    return _record(fields)


def _carrier_records(
    airline: str, legs: Sequence[_Leg], title: str, remark: str, day: date
) -> list[list[str]]:
    first, last = min(leg.series.first for leg in legs), max(leg.series.last for leg in legs)
    head = {1: f"2U{airline}", 15: _date(first) + _date(last) + _date(day), 36: title}
    variations: Counter[str] = Counter()
    records = []
    for leg in sorted(legs, key=lambda leg: _number(leg.movement)):
        variations[leg.movement.number] += 1
        records.append(_leg_record(leg, variations[leg.movement.number]))
    trailer = _record({1: "5", 3: airline, 6: _date(day)})
    return [
        [_record(head | {65: _date(day), 72: "C", 109: remark, 191: "0000"})],
        records,
        [trailer],
    ]


def write_ssim(sale: Sale, answers: Sequence[Answer], written_on: date) -> str:
    """A leg for each landing that was won, and for its take-off if rights are slot pairs."""
    won = [answer for answer in answers if answer.won]
    ready = [answer for answer in won if answer.is_ready_for("ssim")]
    places = look_up({code for answer in ready for code in neighbours(answer.details)} - {""})
    zones = {code: place.zone for code, place in places.items()}
    by_airline = defaultdict(list)
    for answer in ready:
        for arriving in (True, False):
            for leg in _legs(sale, answer, zones, arriving=arriving):
                by_airline[leg.movement.airline].append(leg)
    if not by_airline:
        return ""
    title = "MOCK " * sale.mock + f"AWARDS {sale.code}" + " INCOMPLETE" * (len(ready) < len(won))
    groups = [[_record({1: "1AIRLINE STANDARD SCHEDULE DATA SET", 192: "001"})]]
    for airline, legs in sorted(by_airline.items()):
        groups += _carrier_records(airline, legs, title, sale.gap_label, written_on)
    lines, serial = [], 0
    for group in groups:
        for record in group:
            serial += 1
            if record[0] == "5":
                # A trailer repeats the number before its own, and says whether more follows.
                ending = "E" if group is groups[-1] else "C"
                record = f"{record[:187]}{serial - 1:06}{ending}"
            lines.append(f"{record[: _SERIAL_AT - 1]}{serial:06}")
        lines += ["0" * RECORD_LENGTH] * (-len(group) % _BLOCK_RECORDS)
    return "\n".join(lines) + "\n"
