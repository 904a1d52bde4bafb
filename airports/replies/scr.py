"""Write a slot clearance reply (IATA SSIM, chapter 6): K for a right won, and U for none."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache

from airports.replies.answers import Answer, Movement, Sale
from airports.replies.series import Series, day_and_month, days_flown, series_of
from airports.schedules.seasons import season_of
from schedule_auction.model.lot import Season

_LONGEST_LINE = 69
_season_of = lru_cache(maxsize=4096)(season_of)


def _flight(movement: Movement) -> str:
    digits = 3 + movement.number[-1].isalpha()
    return movement.airline + movement.number.zfill(digits)


def _line(answer: Answer, arrival: Movement, departure: Movement | None, series: Series) -> str:
    lands, leaves = series.moments[0], series.moments[-1]
    flights, services = [_flight(arrival)], arrival.service
    times = [f"{arrival.route[0]}{arrival.route[-1]}{lands:%H%M}"]
    if departure:
        nights = (leaves.date() - lands.date()).days or ""
        flights.append(_flight(departure))
        times.append(f"{leaves:%H%M}{nights}{departure.route[0]}{departure.route[-1]}")
        services += departure.service
    period = day_and_month(series.first) + day_and_month(series.last)
    aircraft = f"{answer.details.seats:03}{answer.details.aircraft}"
    words = (*flights, period, series.days("0"), aircraft, *times, services)
    return ("K" if answer.won else "U") + " ".join(words)


def _remarks(sale: Sale, answers: Sequence[Answer]) -> Iterator[str]:
    if sale.mock:
        yield "MOCK AUCTION. NO SLOT IS ALLOCATED."
    if sale.gap:
        yield f"AWARDS {sale.gap_label} NO ALLOCATION IS BETTER BY MORE."
    yield "ALL TIMES UTC."
    if sale.lot.ground_minutes is None:
        yield "ONLY ARRIVALS WERE SOLD."
    won = [answer.won for answer in answers if not answer.is_ready_for("scr")]
    if won:
        counts = f"{sum(won)} CONFIRMED AND {len(won) - sum(won)} REFUSED"
        yield f"INCOMPLETE. FLIGHTS LEFT OUT FOR WANT OF DETAILS ARE {counts}."


def write_scr(sale: Sale, answers: Sequence[Answer], written_on: date) -> str:
    """One message for each IATA season that the dates touch in UTC, the fullest first."""
    lines: dict[Season, list[str]] = defaultdict(list)
    days: dict[Season, int] = defaultdict(int)
    for answer in (answer for answer in answers if answer.is_ready_for("scr")):
        arrival, departure = answer.movements(sale.lot)
        flown = days_flown(sale, *(m.minute for m in (arrival, departure) if m))
        for series in series_of(flown, lambda moments: _season_of(moments[0].date())):
            season = _season_of(series.first)
            lines[season].append(_line(answer, arrival, departure, series))
            days[season] += (series.last - series.first).days
    remarks = textwrap.wrap(" ".join(_remarks(sale, answers)), _LONGEST_LINE, initial_indent="SI ")
    messages = []
    for season in sorted(lines, key=lambda season: (-days[season], season.first)):
        header = ("SCR", "/", season.name, day_and_month(written_on), sale.code, "REYT/")
        messages.append("\n".join((*header, *lines[season], *remarks, "")))
    return "\n".join(messages)
