"""Start setting up an auction, from an airport, a book or another auction."""

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import FileStorage

from airports.airport import Airport
from airports.airport_toml import MAX_AIRPORT_BYTES, parse_airport
from airports.bundled import airport_file, airport_names
from airports.schedules.reading import MAX_SCHEDULE_BYTES, read_operating_day
from schedule_auction.errors import InputError
from schedule_auction.formats.books import example_names, parse_book
from schedule_auction.model.book import Book
from schedule_auction.model.limits import MAX_FILE_BYTES
from webui.guards import accepts_upload, regulator, signed_in, site
from webui.pages.regulator.fields import Fields, FieldsError
from webui.pages.regulator.routing import blueprint
from webui.pages.regulator.uploads import (
    bundled_or_file,
    file_name,
    read_upload,
    schedule_day,
    upload,
)
from webui.planning import plans
from webui.planning.plans import Plan


def start(plan: Plan) -> ResponseReturnValue:
    setup_id = site().setups.create(plan.as_content(), signed_in("regulator"))
    return redirect(url_for("regulator.setup", setup_id=setup_id), 303)


def start_from_book(book: Book, source: str, mock: bool = True) -> ResponseReturnValue:
    """For any page that has made a book: sends the regulator to a new set-up of it."""
    plan = plans.from_book(book, source)
    return start(plan.as_mock() if mock else plan)


def start_from_airport(toml: bytes, source: str) -> ResponseReturnValue:
    return start(plans.from_airport(toml, source))


def _with_schedule(fields: Fields, plan: Plan, airport: Airport, file: FileStorage) -> Plan:
    day = schedule_day(fields, airport)
    fields.finish()
    with fields.checking("schedule_file", file_name(file), in_file=True):
        found = read_operating_day(file.stream, airport, day)
        if not found.arrivals:
            raise InputError("; ".join(found.warnings))
        return plans.with_schedule(plan, airport, found, f"{file_name(file)} on {day}")
    return plan


def _airport_plan(fields: Fields) -> Plan:
    if file := bundled_or_file(fields, "airport"):
        with fields.checking("airport_file", file_name(file), in_file=True):
            plan = plans.from_airport(read_upload(file, MAX_AIRPORT_BYTES), file_name(file))
    else:
        with fields.checking("airport", "airport"):
            name = fields.text("airport")
            plan = plans.from_airport(airport_file(name), f"The bundled airport {name}")
    fields.finish()
    if plan.airport and (schedule := upload("schedule_file")):
        plan = _with_schedule(fields, plan, plan.airport, schedule)
    fields.finish()
    return plan


def _book_plan(fields: Fields) -> Plan:
    if file := bundled_or_file(fields, "book"):
        with fields.checking("book_file", file_name(file), in_file=True):
            plan = plans.from_book(parse_book(read_upload(file, MAX_FILE_BYTES)), file_name(file))
    else:
        with fields.checking("book", "book"):
            plan = plans.from_example(fields.text("book"))
    fields.finish()
    return plan


def _form(error: FieldsError | None = None) -> str:
    return render_template(
        "regulator/new.html",
        airports=[(name, parse_airport(airport_file(name)).name) for name in airport_names()],
        books=[(name, name) for name in example_names()],
        error=error,
    )


@blueprint.route("/new", methods=["GET", "POST"])
@accepts_upload(MAX_SCHEDULE_BYTES)
def new_auction() -> ResponseReturnValue:
    signed_in("regulator")
    if request.method != "POST":
        return _form()
    fields = Fields(request.form)
    source = "book" if fields.text("source") == "book" else "airport"
    try:
        plan = _book_plan(fields) if source == "book" else _airport_plan(fields)
    except FieldsError as error:
        return _form(error), 422
    return start(plan.as_mock() if fields.ticked(f"{source}_mock") else plan)


@blueprint.post("/auctions/<int:auction_id>/mock")
def mock_of_auction(auction_id: int) -> ResponseReturnValue:
    plan = plans.from_auction(regulator(auction_id).view, site().auctions.airport(auction_id))
    return start(plan.mock_copy())
