"""Airports: the bundled ones, and those that the regulator has kept."""

from functools import cache

from flask import Response, flash, request
from flask.typing import ResponseReturnValue

from airports.airport import Airport
from airports.airport_toml import MAX_AIRPORT_BYTES, parse_airport
from airports.bundled import airport_file, airport_names, pair_names
from airports.rights import derivation_notes, derive_rights
from schedule_auction.errors import InputError
from schedule_auction.formats import text
from webui.charts.capacity import capacity
from webui.downloads import attachment
from webui.errors import NotFoundError
from webui.forms.form import Form, FormError, checking
from webui.forms.uploads import Upload
from webui.guards import site
from webui.pages.analysis import items
from webui.pages.analysis.routing import analysis_page, analyst, blueprint
from webui.pages.regulator import start_from_airport


class AirportFileForm(Form):
    airport_file = Upload("Airport file")

    def toml(self) -> bytes:
        if not self.airport_file.data:
            raise InputError("choose a file")
        return self.airport_file.read(MAX_AIRPORT_BYTES)


@cache
def _bundled() -> dict[str, tuple[Airport, int]]:
    """Each airport with its rights on sale."""
    airports = {
        name: parse_airport(airport_file(name)) for name in (*airport_names(), *pair_names())
    }
    return {name: (a, sum(derive_rights(a).values())) for name, a in airports.items()}


def airport_choices() -> list[tuple[str, str]]:
    checked = [(str(kept.id), kept.title) for kept in site().datasets.listed("airport")]
    return [*checked, *((name, airport.name) for name, (airport, _) in _bundled().items())]


def declaration(choice: str) -> tuple[bytes, str]:
    """The file of one of `airport_choices`, and where it is from."""
    analyst()
    if (item_id := items.chosen_id(choice)) is not None:
        kept = items.dataset(item_id, "airport")
        return kept.content.encode(), kept.title
    if choice not in _bundled():
        raise NotFoundError("there is no such airport")
    return airport_file(choice), f"The bundled airport {choice}"


def keep_airport(toml: bytes, title: str) -> int:
    return site().datasets.keep("airport", title, text.decode(toml), analyst())


def airport_attachment(toml: bytes) -> Response:
    named = parse_airport(toml)
    return attachment(toml, f"{named.code or named.name}.toml", "application/toml")


def _check(form: AirportFileForm) -> int:
    file = form.airport_file
    with checking(file, in_file=True):
        toml = form.toml()
        airport = parse_airport(toml)
        derive_rights(airport)
    form.finish()
    title = f"{airport.name} ({file.file_name})"
    return keep_airport(toml, title)


def airports_page(error: FormError | None) -> ResponseReturnValue:
    kept = site().datasets.listed("airport")
    return analysis_page("airports", error, bundled=_bundled(), checked=kept)


@blueprint.route("/analysis/airports", methods=["GET", "POST"])
def airports() -> ResponseReturnValue:
    analyst()
    error = None
    if request.method == "POST":
        try:
            item_id = _check(AirportFileForm.posted())
        except FormError as refusal:
            error = refusal
        else:
            flash("the file is valid, and its rights keep every limit", "success")
            return items.show("airport", item_id)
    return airports_page(error)


@blueprint.get("/analysis/airports/<item_id>")
def airport(item_id: str) -> ResponseReturnValue:
    shown, number = parse_airport(declaration(item_id)[0]), items.chosen_id(item_id)
    return analysis_page(
        "airport",
        choice=item_id,
        dataset=None if number is None else items.dataset(number, "airport"),
        airport=shown,
        rights=sum(derive_rights(shown).values()),
        notes=derivation_notes(shown),
        chart=capacity(shown),
    )


@blueprint.get("/analysis/airports/<item_id>/file")
def airport_download(item_id: str) -> ResponseReturnValue:
    return airport_attachment(declaration(item_id)[0])


@blueprint.post("/analysis/airports/<item_id>/auction")
def auction_of_airport(item_id: str) -> ResponseReturnValue:
    return start_from_airport(*declaration(item_id))
