"""A day's arrivals from a schedule, and the book of modelled values that they make."""

from collections import Counter
from dataclasses import dataclass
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
from webui.guards import accepts_upload, site
from webui.pages.analysis import items
from webui.pages.analysis.books import keep_book
from webui.pages.analysis.declarations import airport_choices, declaration
from webui.pages.analysis.routing import analysis_page, analyst, blueprint
from webui.pages.regulator.creating import start
from webui.pages.regulator.fields import Fields, FieldsError
from webui.pages.regulator.uploads import file_name, schedule_day, upload
from webui.planning import plans

_ARRIVALS_SHOWN = 2_000


@dataclass(frozen=True)
class _Schedule:
    """This is a stored format. The uploaded file is not kept: only its one `day`."""

    declaration: str
    airport_source: str
    source: str
    day: Day

    @cached_property
    def airport(self) -> Airport:
        return parse_airport(self.declaration.encode())


_SCHEDULE = TypeAdapter(_Schedule)


def _kept(item_id: int) -> _Schedule:
    return _SCHEDULE.validate_python(site().jobs.result(items.find(item_id, "schedule").id))


def _read(fields: Fields) -> int:
    with fields.checking("airport", "airport"):
        toml, airport_source = declaration(fields.text("airport"))
    file = upload("schedule_file")
    if bool(file) == bool(fields.ticked("sample")):
        cause = "choose a file or the sample" + (", not both" if file else "")
        fields.refuse("schedule_file", "schedule", cause)
    fields.finish()
    airport = parse_airport(toml)
    day, name = schedule_day(fields, airport), file_name(file) if file else "the sample"
    fields.finish()
    with fields.checking("schedule_file", name, in_file=True):
        found = read_operating_day(file.stream if file else sample_schedule(), airport, day)
        if not found.arrivals:
            raise InputError("; ".join(found.warnings))
    fields.finish()
    kept = _Schedule(text.decode(toml), airport_source, f"{name} on {day}", found)
    title = f"{airport.code or airport.name} on {day}, from {name}"
    content = _SCHEDULE.dump_python(kept, mode="json")
    return site().jobs.keep("schedule", title, None, content, analyst())


@blueprint.route("/analysis/schedules", methods=["GET", "POST"])
@accepts_upload(MAX_SCHEDULE_BYTES)
def schedules() -> ResponseReturnValue:
    analyst()
    error = None
    if request.method == "POST":
        try:
            return items.show("schedule", _read(Fields(request.form)))
        except FieldsError as refusal:
            error = refusal
    listed = site().jobs.listed
    return analysis_page(
        "schedules",
        error,
        airports=airport_choices(),
        schedules=listed("schedule"),
        books=listed("book"),
        largest=MAX_SCHEDULE_BYTES,
    )


def _model(fields: Fields, kept: _Schedule) -> int:
    currency = kept.airport.currency
    seat_value = fields.amount("seat_value", "value of a seat", currency)
    seed = str(fields.count("seed", "seed") or 0)
    fields.finish()
    with fields.checking("seat_value", "the book", in_file=True):
        if not seat_value:
            raise InputError("give a value above zero")
        modelled = modelled_book(
            kept.airport, kept.day.arrivals, seed, currency.decimal(seat_value)
        )
    fields.finish()
    terms = f"{currency.text(seat_value)} a seat, seed {seed}"
    return keep_book(modelled, f"{kept.airport.code or kept.airport.name}, {kept.source}: {terms}")


@blueprint.route("/analysis/schedules/<int:item_id>", methods=["GET", "POST"])
def schedule(item_id: int) -> ResponseReturnValue:
    kept, error = _kept(item_id), None
    if request.method == "POST":
        try:
            return items.show("book", _model(Fields(request.form), kept))
        except FieldsError as refusal:
            error = refusal
    airport, arrivals = kept.airport, kept.day.arrivals
    return analysis_page(
        "schedule",
        error,
        job=items.find(item_id),
        airport=airport,
        day=kept.day,
        shown=arrivals[:_ARRIVALS_SHOWN],
        airlines=Counter(airport.bidder_of(arrival.airline) for arrival in arrivals),
        outside=sum(arrival.minute not in airport.hours for arrival in arrivals),
        chart=demand(airport, arrivals),
        seat_value=DEFAULT_SEAT_VALUE,
    )


@blueprint.post("/analysis/schedules/<int:item_id>/auction")
def auction_of_schedule(item_id: int) -> ResponseReturnValue:
    kept = _kept(item_id)
    plan = plans.from_airport(kept.declaration.encode(), kept.airport_source)
    return start(plans.with_schedule(plan, kept.airport, kept.day, kept.source))
