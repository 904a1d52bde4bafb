"""The faults of whole columns: those that are unread, or unclear, and could change a landing."""

import re
from collections.abc import Iterator

from airports.schedules import contents, dates
from airports.schedules.section import Section
from schedule_auction.errors import Problem
from schedule_auction.formats.sheets.cells import folded, quoted
from schedule_auction.formats.sheets.headings import LOCAL

_NAME_IT = "name the column, or say to ignore it"


def column_problems(section: Section) -> Iterator[Problem]:
    columns = section.columns
    yield from section.notes.problems
    if columns.is_bts:
        return
    for column in filter(section.is_unknown, sorted(section.samples)):
        heading = columns.headings[column].text if column in columns.headings else ""
        kind = contents.kind_of(section.samples[column])
        if contents.agrees(heading, section.samples[column], section.search.day):
            continue
        if contents.lists_stops(heading):
            if not section.search.codes.isdisjoint(section.samples[column]):
                yield columns.problem(column, "has a stop at the airport; give each leg a row")
        elif contents.could_matter(heading, kind, section.at):
            yield columns.problem(column, f"holds {kind}, but it is not known which; {_NAME_IT}")
        elif contents.speaks_of_timing(heading, section.at):
            yield columns.problem(column, f"may say when or whether a flight flies; {_NAME_IT}")
        elif contents.marks_the_clock(heading, section.samples[column]):
            yield columns.problem(column, f"may say which clock a row is on; {_NAME_IT}")
        elif field := contents.promised(heading, section.at):
            yield columns.problem(column, f"may give the {field} in another form; {_NAME_IT}")
        elif cell := section.remarks.get(column):
            cause = "may say when the flight flies, but its column is not read"
            yield Problem(cell.place, f"{quoted(cell.text)} {cause}; {_NAME_IT}")
    yield from _doubts(section)


def _doubts(section: Section) -> Iterator[Problem]:
    """Columns that are read, and could mean something else."""
    columns = section.columns
    if section.shows_weekdays and "date" not in columns.heading("date").words:
        yield from _doubt(section, "date", "shows days of the week, but holds dates")
    if any(
        re.fullmatch("[2-7]", text)
        for text in section.samples.get(section.at.get("operating", 0), ())
    ):
        yield from _doubt(section, "operating", "could number the days of the week")
    others = (columns.headings.get(c) for c in columns.passed_over - columns.named)
    if not columns.heading("time").zone and any(
        other and (other.words, other.zone) == (("time",), LOCAL) for other in others
    ):
        yield from _doubt(section, "time", "may be in UTC, since another column has the local time")
    days = section.texts.get("days", ())
    counts = days and all(re.fullmatch("[0-9]|1[0-9]", text) for text in days)
    if counts and "frequency" in columns.heading("days").words:
        yield from _doubt(section, "days", "could count flights a week, or number their days")
    of_month = all(text.isdigit() and int(text) <= 31 for text in days)
    if (
        of_month
        and any(int(text) > 7 for text in days)
        and folded(columns.heading("days").text) == "day"
    ):
        yield from _doubt(section, "days", "could give days of the month, or of the week")
    if "series" in columns.heading("date").words and "days" in section.at:
        starts = map(section.date, filter(dates.is_date, section.samples[section.at["date"]]))
        if len({dates.weekday_of(min(start.values())) for start in starts}) == 1:
            yield from _doubt(section, "date", "could give the flight's date, or its week")
    if (
        section.rows_seen
        and not (section.rows_here or section.search.departures)
        and section.search.airport
    ):
        if columns.heading("destination").words == ("airport",) and "origin" not in section.at:
            yield from _doubt(section, "destination", "could be the origin or the destination")
        elif "destination" in section.at and section.at["time"] < section.at.get("departure", 0):
            yield from _doubt(section, "destination", "could be where the aircraft goes on to")


def _doubt(section: Section, field: str, cause: str) -> Iterator[Problem]:
    if section.at[field] not in section.columns.named:
        yield section.columns.problem(section.at[field], f"{cause}; {_NAME_IT}")
