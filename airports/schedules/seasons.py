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


def is_season_for(iata: Season, sold: Season, *, any_year: bool = False) -> bool:
    """Sharing a few days is not enough, since an airport's own dates may overrun IATA's."""
    if any_year:
        years = (min(max(sold.first.year + step, 2), 9997) for step in (-1, 0, 1))
        return any(is_season_for(iata_season(iata.name[0], year), sold) for year in years)
    shared = min(iata.last, sold.last) - max(iata.first, sold.first)
    return shared >= min(timedelta(weeks=1), timedelta((sold.last - sold.first).days // 2))


def is_in_same_half(day: date, sold: Season) -> bool:
    """Whether it is a summer's day for a summer season, or a winter's for a winter one."""
    # A day of the first or the last year has no whole season round it.
    day = min(max(day, date(2, 1, 1)), date(9997, 1, 1))
    return is_season_for(season_of(day), sold, any_year=True)
