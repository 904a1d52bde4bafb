"""The table in which flights' details are typed, and the upload that fills it in."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from flask import request

from airports.airport import Airport
from airports.replies.details import FIELDS, Details, read_details
from airports.replies.prefill import details_by_name
from airports.schedules.reading import read_operating_day
from schedule_auction.errors import InputError
from schedule_auction.model.limits import MAX_FLIGHTS_PER_AIRLINE
from webui.forms.reading import posted_options
from webui.forms.uploads import ScheduleForm

# What many flights have in common, and so may be typed once for every blank.
COMMON_FIELDS = ("aircraft", "seats", "service")


@dataclass(frozen=True)
class Typed:
    """`texts` are by flight and field, as they were typed. So are `faults`."""

    version: int
    texts: Mapping[str, Mapping[str, object]]
    details: Mapping[str, Details] = field(default_factory=dict)
    faults: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    common_faults: Mapping[str, str] = field(default_factory=dict)

    @staticmethod
    def of(details: Mapping[str, Details], version: int) -> "Typed":
        return Typed(version, {flight: vars(known) for flight, known in details.items()}, details)

    @property
    def fault_lines(self) -> list[str]:
        places = {**self.faults, "Every blank": self.common_faults}
        return [
            f"{place}, {FIELDS[name].label.lower()}: {cause}"
            for place, faults in places.items()
            for name, cause in faults.items()
        ]


def posted_common() -> tuple[Details, dict[str, str]]:
    return read_details({name: request.form.get(f"common_{name}") for name in COMMON_FIELDS})


def posted_details() -> Typed:
    """Each field is posted once for each flight, in the table's order."""
    form = request.form
    flights, version = form.getlist("flight"), form.get("version", -1, type=int)
    columns = {name: form.getlist(name) for name in FIELDS if name in form}
    if len(flights) > MAX_FLIGHTS_PER_AIRLINE or {*map(len, columns.values())} - {len(flights)}:
        raise InputError("the table did not arrive whole: reload the page")
    texts = {
        flight: {name: column[row] for name, column in columns.items()}
        for row, flight in enumerate(flights)
    }
    read = {flight: read_details(typed) for flight, typed in texts.items()}
    common, common_faults = posted_common()
    details = {flight: known.over(common) for flight, (known, _) in read.items()}
    faults = {flight: found for flight, (_, found) in read.items() if found}
    return Typed(version, texts, details, faults, common_faults)


def posted_schedule(airport: Airport | None) -> tuple[dict[str, Details], tuple[str, ...]]:
    """The details of the day's arrivals by name, and what the reader assumed."""
    form = ScheduleForm(request.form | request.files)
    if not form.validate():
        raise InputError("the day must be a date such as 2027-06-15")
    if not form.schedule_file.data:
        raise InputError("choose a schedule's file")
    if airport is None:
        raise InputError("the airport's file did not come with this auction, so type the details")
    file, day, options = form.schedule_file.data.stream, form.day_at(airport), posted_options()
    found = read_operating_day(file, airport, day, options)
    return details_by_name(found.arrivals, file, airport, day, options), found.warnings
