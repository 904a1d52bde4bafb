"""The airport editor. Nothing is stored until it is saved: the form holds the whole airport."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any
from zoneinfo import available_timezones

from flask import flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from airports.airport import Airport
from airports.airport_toml import Document, parse_airport, read_document
from airports.airport_writing import write_document
from airports.clock import WEEKDAYS
from airports.flown import read_flown
from airports.historic import Keeping, historic_slots, note_on
from airports.rights import derivation_notes, derive_rights
from airports.schedules.reading import MAX_SCHEDULE_BYTES
from schedule_auction.errors import InputError
from webui.charts.capacity import capacity
from webui.errors import NotFoundError
from webui.forms.airport import AirportForm
from webui.forms.airport_fields import Percent
from webui.forms.fields import Count, Day, Text, Tick
from webui.forms.form import Form, FormError, checking
from webui.forms.reading import posted_options
from webui.forms.uploads import Upload
from webui.guards import accepts_upload, regulator, signed_in, site
from webui.pages.analysis import items
from webui.pages.analysis.declarations import (
    AirportFileForm,
    airport_attachment,
    airports_page,
    declaration,
    keep_airport,
)
from webui.pages.analysis.routing import blueprint
from webui.pages.regulator.creating import start
from webui.planning import plans
from webui.planning.plans import Plan
from webui.services.datasets import revision_of


class _HistoricForm(Form):
    schedule_file = Upload("Schedule")
    day = Day("Day of the schedule", description="A typical one, on one of the days on sale.")
    baseline = Count("Baseline", blank="0", description="Arrivals that each airline keeps anyway.")
    percent = Percent("Share of the rest, %", blank="100", description="Rounded up.")
    seed = Text("Seed", blank="0", description="Decides which slots go.")
    within_limits = Tick("Also withdraw whatever would break a limit")

    def keeping(self) -> Keeping:
        percent = Decimal(100) if self.percent.data is None else self.percent.data
        seed = self.seed.data or "0"
        return Keeping(self.baseline.data or 0, percent, seed, self.within_limits.data)


@dataclass(frozen=True)
class _Origin:
    """What the editor was opened on: a kept airport, a set-up, or a `plan` to copy."""

    toml: str | None = None
    dataset_id: int | None = None
    setup_id: int | None = None
    setup_version: int = 0
    plan: Plan | None = None

    @property
    def query(self) -> dict[str, Any]:
        asked = ("airport", "setup", "auction", "copy") if self.toml else ()
        return {name: request.args[name] for name in asked if name in request.args}

    @property
    def is_copy(self) -> bool:
        return self.plan is not None and self.setup_id is None


def _origin() -> _Origin:
    asked = request.args
    if choice := asked.get("airport"):
        return _Origin(declaration(choice)[0].decode(), items.chosen_id(choice))
    if (setup_id := items.chosen_id(asked.get("setup", ""))) is not None:
        setup = site().setups.read(setup_id)
        plan = Plan.of_content(setup.content)
        in_place = None if "copy" in asked else setup_id
        origin = _Origin(plan.declaration, None, in_place, setup.version, plan)
    elif (auction_id := items.chosen_id(asked.get("auction", ""))) is not None:
        plan = plans.from_auction(regulator(auction_id).view, site().auctions.airport(auction_id))
        origin = _Origin(plan.declaration, plan=plan)
    else:
        return _Origin()
    if origin.toml is None:
        raise NotFoundError("this auction was not set up from an airport on this site")
    return origin


def _page(form: AirportForm, origin: _Origin, error: InputError | None = None) -> str:
    # A refused form keeps the revision that it was opened on, unless it was told of a newer one.
    is_told = not isinstance(error, FormError)
    return render_template(
        "analysis/airport_editor.html",
        form=form,
        origin=origin,
        action=url_for(".edit_airport", **origin.query),
        revision=revision_of(origin.toml) if is_told else request.form.get("revision", ""),
        historic=_HistoricForm(),
        weekdays=WEEKDAYS,
        time_zones=sorted(available_timezones()),
        error=error,
        errors=error.errors if isinstance(error, FormError) else {},
    )


def _opened(origin: _Origin) -> AirportForm:
    if origin.toml is None:
        return AirportForm.blank()
    form = AirportForm.of(read_document(origin.toml.encode()))
    if origin.is_copy:
        form.days.data = set(WEEKDAYS).difference(form.days.data) or set(WEEKDAYS)
    return form


def _checked(form: AirportForm) -> tuple[bytes, Airport]:
    document, airport = form.declared()
    form.check_limits(airport)
    toml = write_document(document)
    return toml, parse_airport(toml)


def _keep(toml: bytes, airport: Airport, origin: _Origin) -> int:
    """Over the airport that was opened, unless that would lose a colleague's change."""
    user, kept = signed_in("regulator"), origin.dataset_id
    title = f"{airport.name}, {airport.lot.days_text}"
    if kept is not None and request.form.get("action") != "copy":
        opened = request.form.get("revision", "")
        if site().datasets.replace(kept, title, toml.decode(), user, opened):
            return kept
        flash("someone else changed that airport meanwhile, so yours is a copy", "warning")
    return keep_airport(toml, title)


def _into_setup(toml: bytes, origin: _Origin, plan: Plan, setup_id: int) -> ResponseReturnValue:
    if request.form.get("revision") != revision_of(origin.toml):
        raise InputError(
            "this set-up's airport was changed after you opened it. Look at the change in "
            "another tab, and save again to replace it"
        )
    edited = plans.with_airport(plan, toml).as_content()
    site().setups.save(setup_id, edited, origin.setup_version, signed_in("regulator"))
    flash("the airport is saved, and the slots are derived afresh", "success")
    return redirect(url_for("regulator.setup", setup_id=setup_id), 303)


def _act(form: AirportForm, origin: _Origin) -> ResponseReturnValue:
    action, (toml, airport) = request.form.get("action"), _checked(form)
    if action == "download":
        return airport_attachment(toml)
    if origin.plan and origin.setup_id is not None:
        return _into_setup(toml, origin, origin.plan, origin.setup_id)
    plan = None
    if origin.plan:
        plan = plans.for_other_days(origin.plan, toml)
    elif action in ("auction", "mock"):
        plan = plans.from_airport(toml, f"The airport {airport.name}")
    kept = _keep(toml, airport, origin)
    flash("the airport is saved", "success")
    if plan is None:
        return items.show("airport", kept)
    return start(plan.mock_copy() if action == "mock" else plan)


@blueprint.route("/regulator/airport-editor", methods=["GET", "POST"])
def edit_airport() -> ResponseReturnValue:
    signed_in("regulator")
    if request.method != "POST":
        origin = _origin()
        return _page(_opened(origin), origin)
    try:
        origin = _origin()
    except NotFoundError:
        flash("what you were editing is gone, so your edits make a new airport", "warning")
        origin = _Origin()
    form = AirportForm.posted()
    try:
        return _act(form, origin)
    except InputError as error:
        return _page(form, origin, error), 422


@blueprint.post("/regulator/airport-editor/file")
def edit_airport_file() -> ResponseReturnValue:
    """Its historic slots may yet break its limits: the editor is the place to mend that."""
    signed_in("regulator")
    upload = AirportFileForm.posted()
    with checking(upload.airport_file, in_file=True):
        return _page(AirportForm.of(read_document(upload.toml())), _Origin())
    return airports_page(FormError([upload.airport_file]))


def _faults(error: InputError) -> dict[str, object]:
    if isinstance(error, FormError):
        return {"errors": error.errors, "problems": []}
    return {"errors": {}, "problems": [str(problem) for problem in error.problems]}


@blueprint.post("/regulator/airport-editor/chart")
def airport_chart() -> ResponseReturnValue:
    """The chart of the form as it stands, and its faults. Broken limits are charted too."""
    signed_in("regulator")
    airport, rights, faults = None, None, {}
    try:
        form = AirportForm.posted()
        _, airport = form.declared()
        form.check_limits(airport)
        rights = derive_rights(airport)
    except InputError as error:
        faults = _faults(error)
    html = airport and render_template(
        "analysis/airport_chart.html",
        airport=airport,
        rights=None if rights is None else sum(rights.values()),
        notes=[] if rights is None else derivation_notes(airport),
        chart=capacity(airport, with_rights=rights is not None),
    )
    return {"html": html, "errors": {}, "problems": [], **faults}


def _without_historic(form: AirportForm) -> None:
    """They are about to be replaced, so a fault in them is no obstacle."""
    for row in form.rows["airlines"]:
        for field in (row.arrivals, row.departures):
            field.data, field.errors = None, []


def _rights_with(document: Document) -> int | None:
    try:
        return sum(derive_rights(parse_airport(write_document(document))).values())
    except InputError:
        return None


@blueprint.post("/regulator/airport-editor/historic")
@accepts_upload(MAX_SCHEDULE_BYTES)
def historic_from_schedule() -> ResponseReturnValue:
    """What a schedule would make of the historic slots: a report, and the airlines' new rows."""
    signed_in("regulator")
    try:
        form, asked = AirportForm.posted(), _HistoricForm.posted()
        _without_historic(form)
        document, airport = form.declared()
        file = asked.schedule_file
        if not file.data:
            file.errors.append("choose a file")
        asked.finish()
        keeping = asked.keeping()
        with checking(file, in_file=True):
            flown = read_flown(file.data.stream, airport, asked.day.data, posted_options())
            found = historic_slots(airport, flown.movements, keeping)
            note = note_on(f"{file.file_name} on {asked.day.data}", keeping)
            document = found.in_document(document, note)
            # New numbers, since a field that was posted is drawn as it was posted.
            last_row = max((row.number for row in form.rows["airlines"]), default=0)
            edited = AirportForm.of(document, last_row + 1)
        asked.finish()
    except InputError as error:
        return _faults(error)
    return {
        "html": render_template(
            "analysis/airport_historic.html",
            found=found,
            keeping=keeping,
            warnings=flown.warnings,
            rights=_rights_with(document),
        ),
        "rows": render_template("analysis/airport_airlines.html", form=edited),
        "notes": edited.notes.written,
        "errors": {},
        "problems": [],
    }
