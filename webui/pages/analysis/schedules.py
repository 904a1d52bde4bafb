"""A day's arrivals from a schedule, and the book of modelled values that they make."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from flask import request
from flask.typing import ResponseReturnValue
from pydantic import TypeAdapter

from airports.airport import Airport
from airports.airport_toml import parse_airport
from airports.modelled import DEFAULT_SEAT_VALUE, modelled_book
from airports.schedules.arrivals import Day
from airports.schedules.reading import MAX_SCHEDULE_BYTES, read_operating_day, sample_schedule
from schedule_auction.errors import InputError
from schedule_auction.formats import text
from webui.charts.demand import demand
from webui.forms.fields import Count, Money, Tick
from webui.forms.form import Form, FormError, checking
from webui.forms.reading import posted_options
from webui.forms.uploads import ScheduleForm
from webui.guards import accepts_upload, site
from webui.pages.analysis import items
from webui.pages.analysis.books import keep_book
from webui.pages.analysis.declarations import airport_choices, declaration
from webui.pages.analysis.routing import analysis_page, analyst, blueprint
from webui.pages.regulator.creating import start
from webui.planning import plans

_ARRIVALS_SHOWN = 2_000


@dataclass(frozen=True)
class _Schedule:
    """This is a stored format. The uploaded file is not kept: only its one `day`."""

    declaration: str
    airport_source: str
    source: str
    day: Day
    # What the form was given, to fill it in again.
    asked: dict[str, str] = field(default_factory=dict)

    @cached_property
    def airport(self) -> Airport:
        return parse_airport(self.declaration.encode())


_SCHEDULE = TypeAdapter(_Schedule)


class _ReadingForm(ScheduleForm):
    sample = Tick("Use the sample")


class _ModellingForm(Form):
    seat_value = Money("Value of a seat")
    seed = Count("Seed", blank="0")


def _read(form: _ReadingForm) -> int:
    with checking(form.airport):
        toml, airport_source = declaration(form.airport.data)
    file = form.schedule_file
    if bool(file.data) == form.sample.data:
        file.errors.append("choose a file or the sample" + (", not both" if file.data else ""))
    form.finish()
    airport = parse_airport(toml)
    day, name = form.day_at(airport), file.file_name if file.data else "the sample"
    with checking(file, in_file=True):
        schedule = file.data.stream if file.data else sample_schedule()
        found = read_operating_day(schedule, airport, day, posted_options())
        if not found.arrivals:
            raise InputError("; ".join(found.warnings))
    form.finish()
    asked = {"airport": form.airport.data, "day": str(day)}
    kept = _Schedule(text.decode(toml), airport_source, f"{name} on {day}", found, asked)
    title = f"{airport.code or airport.name} on {day}, from {name}"
    content = _SCHEDULE.dump_python(kept, mode="json")
    return site().datasets.keep("schedule", title, content, analyst())


@blueprint.route("/analysis/schedules", methods=["GET", "POST"])
@accepts_upload(MAX_SCHEDULE_BYTES)
def schedules() -> ResponseReturnValue:
    analyst()
    error = None
    if request.method == "POST":
        try:
            return items.show("schedule", _read(_ReadingForm.posted()))
        except FormError as refusal:
            error = refusal
    listed = site().datasets.listed
    return analysis_page(
        "schedules",
        error,
        airports=airport_choices(),
        schedules=listed("schedule"),
        books=listed("book"),
        largest=MAX_SCHEDULE_BYTES,
    )


def _model(kept: _Schedule) -> int:
    currency = kept.airport.currency
    form = _ModellingForm.posted(currency)
    form.finish()
    seat_value, seed = form.seat_value.data, str(form.seed.data or 0)
    with checking(form.seat_value, in_file=True):
        if not seat_value:
            raise InputError("give a value above zero")
        modelled = modelled_book(
            kept.airport, kept.day.arrivals, seed, currency.decimal(seat_value)
        )
    form.finish()
    terms = f"{currency.text(seat_value)} a seat, seed {seed}"
    return keep_book(modelled, f"{kept.airport.code or kept.airport.name}, {kept.source}: {terms}")


@blueprint.route("/analysis/schedules/<int:item_id>", methods=["GET", "POST"])
def schedule(item_id: int) -> ResponseReturnValue:
    dataset = items.dataset(item_id, "schedule")
    kept, error = _SCHEDULE.validate_python(dataset.content), None
    if request.method == "POST":
        try:
            return items.show("book", _model(kept))
        except FormError as refusal:
            error = refusal
    airport, arrivals = kept.airport, kept.day.arrivals
    return analysis_page(
        "schedule",
        error,
        dataset=dataset,
        airport=airport,
        day=kept.day,
        asked=kept.asked,
        shown=arrivals[:_ARRIVALS_SHOWN],
        airlines=Counter(airport.bidder_of(arrival.airline) for arrival in arrivals),
        outside=sum(arrival.minute not in airport.hours for arrival in arrivals),
        chart=demand(airport, arrivals),
        seat_value=DEFAULT_SEAT_VALUE,
    )


@blueprint.post("/analysis/schedules/<int:item_id>/auction")
def auction_of_schedule(item_id: int) -> ResponseReturnValue:
    kept = _SCHEDULE.validate_python(items.dataset(item_id, "schedule").content)
    plan = plans.from_airport(kept.declaration.encode(), kept.airport_source)
    return start(plans.with_schedule(plan, kept.airport, kept.day, kept.source))
