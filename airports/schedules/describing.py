"""Say in words how each column of a list of flights is read."""

from itertools import islice

from airports.schedules.fields import IGNORE
from airports.schedules.landings import Landings
from airports.schedules.notes import DATE_FIELDS, TIME_FIELDS
from airports.schedules.options import ColumnReading
from schedule_auction.formats.sheets.cells import column_letters
from schedule_auction.formats.sheets.headings import LOCAL

_EXAMPLES, _LONGEST = 3, 60
_TIME_FORMS = {
    "hhmm": "hhmm, so 35 is 00:35",
    "h.mm": "hours and minutes, so 13.3 is 13:30",
    "parts of a day": "parts of a day, so 0.75 is 18:00",
}


def _form(landings: Landings, field: str) -> str:
    section = landings.section
    if field == "departure" and landings.is_turnaround:
        return "the aircraft's next departure, which moves nothing"
    if field in TIME_FIELDS:
        zone = landings.zone_of(field)
        turned = ", turned into local time" if field == "time" else ""
        clock = "local time" if zone == LOCAL else zone + turned
        return "; ".join(filter(None, (clock, _TIME_FORMS.get(landings.times[field].form))))
    if field in DATE_FIELDS and len(landings.orders) == 1:
        return landings.orders[0]
    if field in landings.days:
        days = landings.days[field]
        start = "Sunday" if days.sunday_first else "Monday"
        return f"a 0 or 1 for each day from {start}" if days.masks else f"from {start}"
    if field == "shift cost":
        return (
            "per minute" if section.notes.minutes == 1 else f"per {section.notes.minutes} minutes"
        )
    return ""


def describe(landings: Landings) -> tuple[ColumnReading, ...]:
    """Of a BTS file's hundred columns, only those that are read."""
    section, columns = landings.section, landings.section.columns
    fields = dict.fromkeys(columns.named, IGNORE) | {c: field for field, c in columns.at.items()}
    shown = (
        fields if columns.is_bts and not columns.lacking else {*columns.headings, *section.samples}
    )
    return tuple(
        ColumnReading(
            column_letters(column),
            columns.headings[column].text[:_LONGEST] if column in columns.headings else "",
            fields.get(column, ""),
            _form(landings, fields.get(column, "")),
            tuple(text[:_LONGEST] for text in islice(section.samples.get(column, ()), _EXAMPLES)),
        )
        for column in sorted(shown)[:200]
    )
