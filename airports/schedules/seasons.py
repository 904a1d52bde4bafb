"""IATA's scheduling seasons. Summer starts on the last Sunday of March, and winter of October."""

from datetime import date, timedelta

from schedule_auction.model.lot import Season


def _last_sunday(year: int, month: int) -> date:
    last = date(year, month, 31)
    return last - timedelta(last.isoweekday() % 7)


def iata_season(letter: str, year: int) -> Season:
    """Summer (S) or winter (W) of the year in which it starts. Its dates are UTC's."""
    spring, autumn = _last_sunday(year, 3), _last_sunday(year, 10)
    first, following = (spring, autumn) if letter == "S" else (autumn, _last_sunday(year + 1, 3))
    return Season(f"{letter}{year % 100:02}", first, following - timedelta(1))


def season_of(day: date) -> Season:
    if day < _last_sunday(day.year, 3):
        return iata_season("W", day.year - 1)
    return iata_season("S" if day < _last_sunday(day.year, 10) else "W", day.year)


def season_text(season: Season) -> str:
    return f"{season.name} ({season.first} to {season.last})"
