"""Start setting up an auction, from an airport, a book or another auction."""

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from airports.airport import Airport
from airports.airport_toml import MAX_AIRPORT_BYTES, parse_airport
from airports.bundled import airport_file, airport_names, pair_names
from airports.schedules.reading import MAX_SCHEDULE_BYTES, read_operating_day
from schedule_auction.errors import InputError
from schedule_auction.formats.books import example_names, parse_book
from schedule_auction.model.book import Book
from schedule_auction.model.limits import MAX_FILE_BYTES
from webui.forms.fields import Text, Tick
from webui.forms.form import FormError, checking
from webui.forms.reading import posted_options
from webui.forms.uploads import BookForm, ScheduleForm, Upload
from webui.guards import accepts_upload, regulator, signed_in, site
from webui.pages.regulator.routing import blueprint
from webui.planning import plans
from webui.planning.plans import Plan


class _FromAirportForm(ScheduleForm):
    airport_file = Upload("Airport file")
    mock = Tick("Mock", name="airport_mock")


class _FromBookForm(BookForm):
    mock = Tick("Mock", name="book_mock")


def start(plan: Plan) -> ResponseReturnValue:
    setup_id = site().setups.create(plan.as_content(), signed_in("regulator"))
    return redirect(url_for("regulator.setup", setup_id=setup_id), 303)


def start_from_book(book: Book, source: str, mock: bool = True) -> ResponseReturnValue:
    """For any page that has made a book: sends the regulator to a new set-up of it."""
    plan = plans.from_book(book, source)
    return start(plan.as_mock() if mock else plan)


def start_from_airport(toml: bytes, source: str) -> ResponseReturnValue:
    return start(plans.from_airport(toml, source))


def _require_one(bundled: Text, file: Upload) -> None:
    if bool(file.data) == bool(bundled.data):
        both = ", not both" if file.data else ""
        bundled.errors.append(f"choose a bundled {bundled.name} or a file{both}")
    bundled.form.finish()


def _with_schedule(form: _FromAirportForm, plan: Plan, airport: Airport) -> Plan:
    file, day = form.schedule_file, form.day_at(airport)
    with checking(file, in_file=True):
        found = read_operating_day(file.data.stream, airport, day, posted_options())
        if not found.arrivals:
            raise InputError("; ".join(found.warnings))
        plan = plans.with_schedule(plan, airport, found, f"{file.file_name} on {day}")
    form.finish()
    return plan


def _airport_plan() -> Plan:
    form = _FromAirportForm.posted()
    file, name = form.airport_file, form.airport.data
    _require_one(form.airport, file)
    if file.data:
        with checking(file, in_file=True):
            plan = plans.from_airport(file.read(MAX_AIRPORT_BYTES), file.file_name)
    else:
        with checking(form.airport):
            plan = plans.from_airport(airport_file(name), f"The bundled airport {name}")
    form.finish()
    if plan.airport and form.schedule_file.data:
        plan = _with_schedule(form, plan, plan.airport)
    return plan.as_mock() if form.mock.data else plan


def _book_plan() -> Plan:
    form = _FromBookForm.posted()
    file = form.book_file
    _require_one(form.book, file)
    if file.data:
        with checking(file, in_file=True):
            plan = plans.from_book(parse_book(file.read(MAX_FILE_BYTES)), file.file_name)
    else:
        with checking(form.book):
            plan = plans.from_example(form.book.data)
    form.finish()
    return plan.as_mock() if form.mock.data else plan


def _form(error: FormError | None = None) -> str:
    bundled = (*airport_names(), *pair_names())
    return render_template(
        "regulator/new.html",
        kept=site().datasets.listed("airport"),
        airports=[(name, parse_airport(airport_file(name)).name) for name in bundled],
        books=[(name, name) for name in example_names()],
        error=error,
    )


@blueprint.route("/new", methods=["GET", "POST"])
@accepts_upload(MAX_SCHEDULE_BYTES)
def new_auction() -> ResponseReturnValue:
    signed_in("regulator")
    if request.method != "POST":
        return _form()
    try:
        plan = _book_plan() if request.form.get("source") == "book" else _airport_plan()
    except FormError as error:
        return _form(error), 422
    return start(plan)


@blueprint.post("/auctions/<int:auction_id>/mock")
def mock_of_auction(auction_id: int) -> ResponseReturnValue:
    plan = plans.from_auction(regulator(auction_id).view, site().auctions.airport(auction_id))
    return start(plan.mock_copy())


@blueprint.post("/auctions/<int:auction_id>/copy")
def copy_of_auction(auction_id: int) -> ResponseReturnValue:
    plan = plans.from_auction(regulator(auction_id).view, site().auctions.airport(auction_id))
    return start(plan.real_copy())
