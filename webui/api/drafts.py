"""An airline's drafts, values and proxy instructions, and spreadsheets read for them."""

from dataclasses import replace
from typing import Literal, TypeVar

from flask import request

from schedule_auction.errors import InputError, Problem
from schedule_auction.formats.sheets.bid_table import TableUpload, read_table
from schedule_auction.formats.sheets.package_list import PackageUpload, read_packages
from webui import guards
from webui.api import airline_answers, bodies
from webui.api.routing import call
from webui.forms.reading import posted_options
from webui.guards import site
from webui.services import advice
from webui.services.drafts import Instructions, Kind
from webui.services.parties import Seat

Draft = TypeVar("Draft", bound=airline_answers.Draft)


class HandOver(bodies.Values):
    stages: list[Literal[1, 2, 3]] = [1, 2, 3]


def _read(model: type[Draft], seat: Seat, kind: Kind) -> Draft:
    return model.of_saved(site().drafts.read(seat, kind), seat.currency)


def _save(model: type[Draft], seat: Seat, kind: Kind, content: object, version: int) -> Draft:
    return model.of_saved(site().drafts.save(seat, kind, content, version), seat.currency)


@call("GET", "/drafts/table", guards.seat)
def table_draft(seat: Seat) -> airline_answers.TableDraft:
    """The draft of the bid table."""
    return _read(airline_answers.TableDraft, seat, "table")


@call("PUT", "/drafts/table", guards.seat)
def save_table_draft(seat: Seat, body: bodies.TableSave) -> airline_answers.TableDraft:
    """Save the draft of the bid table. It need not keep the activity rule yet."""
    table = bodies.table_of(seat, body.table)
    return _save(airline_answers.TableDraft, seat, "table", table, body.version)


@call("GET", "/drafts/packages", guards.seat)
def package_list(seat: Seat) -> airline_answers.PackagesDraft:
    """The airline's list for Stage II. Until it is saved, it holds the packages of its values."""
    return _read(airline_answers.PackagesDraft, seat, "packages")


@call("PUT", "/drafts/packages", guards.seat)
def save_package_list(seat: Seat, body: bodies.PackagesSave) -> airline_answers.PackagesDraft:
    """Save the list of packages."""
    packages = bodies.packages_of(seat, body.packages)
    return _save(airline_answers.PackagesDraft, seat, "packages", packages, body.version)


@call("GET", "/drafts/sealed", guards.seat)
def sealed_draft(seat: Seat) -> airline_answers.PackagesDraft:
    """The draft of the sealed bids. Until it is saved, it holds the standing packages."""
    return _read(airline_answers.PackagesDraft, seat, "sealed")


@call("PUT", "/drafts/sealed", guards.seat)
def save_sealed_draft(seat: Seat, body: bodies.PackagesSave) -> airline_answers.PackagesDraft:
    """Save the draft of the sealed bids."""
    packages = bodies.packages_of(seat, body.packages)
    return _save(airline_answers.PackagesDraft, seat, "sealed", packages, body.version)


def _saved_values(seat: Seat) -> Instructions:
    saved: Instructions = site().drafts.values(seat).content
    return saved


def _with_values(seat: Seat, body: bodies.Values) -> Instructions:
    maxima, packages = bodies.table_of(seat, body.maxima), bodies.packages_of(seat, body.packages)
    return replace(_saved_values(seat), maxima=maxima, packages=packages)


def _given_or_saved(seat: Seat, body: bodies.Values) -> Instructions:
    is_given = body.model_fields_set & {"maxima", "packages"}
    return _with_values(seat, body) if is_given else _saved_values(seat)


@call("GET", "/drafts/values", guards.seat)
def my_values(seat: Seat) -> airline_answers.ValuesDraft:
    """The airline's private values and budget. They are its proxy's maxima, and share a version."""
    return airline_answers.ValuesDraft.of_saved(site().drafts.values(seat), seat.currency)


@call("PUT", "/drafts/values", guards.seat)
def save_my_values(seat: Seat, body: bodies.ValuesSave) -> airline_answers.ValuesDraft:
    """Save the values and the budget. A proxy that is bidding uses them from its next move."""
    budget = None if body.budget is None else bodies.units(seat, body.budget, "budget")
    instructions = replace(_with_values(seat, body), budget=budget)
    saved = site().drafts.save_values(seat, instructions, body.version)
    return airline_answers.ValuesDraft.of_saved(saved, seat.currency)


@call("GET", "/drafts/proxy", guards.seat)
def proxy_instructions(seat: Seat) -> airline_answers.ProxyDraft:
    """The instructions for the airline's proxy."""
    return _read(airline_answers.ProxyDraft, seat, "proxy")


@call("PUT", "/drafts/proxy", guards.seat)
def instruct_proxy(seat: Seat, body: bodies.ProxySave) -> airline_answers.ProxyDraft:
    """Hand stages to the proxy, or take them back. It bids at once if it is the airline's move.

    A hand-over whose values could pass the airline's bidding limit is refused.
    """
    stages = tuple(sorted(set(body.stages)))
    instructions = replace(_given_or_saved(seat, body), style=body.style, stages=stages)
    return _save(airline_answers.ProxyDraft, seat, "proxy", instructions, body.version)


@call("POST", "/proxy/check", guards.seat)
def check_proxy(seat: Seat, body: HandOver) -> airline_answers.ProxyCheck:
    """What a proxy could bid at most from these values, or from the saved ones if none is given.

    Nothing is saved.
    """
    check = advice.on_hand_over(
        seat, replace(_given_or_saved(seat, body), stages=tuple(body.stages))
    )
    return airline_answers.ProxyCheck.of(check, seat.currency)


def _is_asked(field: str) -> bool:
    return request.form.get(field) == "true"


def _preview(upload: TableUpload | PackageUpload) -> dict[str, object]:
    return vars(upload) | {"rounded": [str(cell) for cell in upload.rounded]}


def _uploaded() -> bytes:
    if "file" not in request.files:
        raise InputError([Problem("file", "send a spreadsheet as the form's field `file`")])
    return request.files["file"].stream.read()


@call("POST", "/uploads/table", guards.seat)
def preview_table(seat: Seat) -> airline_answers.TablePreview:
    """Read a bid table from an XLSX or CSV file. Nothing is saved.

    With the field `values` set to `true`, a workbook's sheet of values is read. With `round_down`,
    amounts with too many decimals are rounded down and listed, where they would be refused.
    """
    options = posted_options()
    upload = read_table(
        _uploaded(),
        slots=seat.view.public.slots,
        currency=seat.currency,
        flights=[
            *{
                **seat.view.table.entries,
                **site().drafts.read(seat, "table").content,
                **_saved_values(seat).maxima,
            }
        ],
        bidder=seat.airline,
        sheet=options.sheet,
        encoding=options.encoding,
        round_down=_is_asked("round_down"),
        values=_is_asked("values"),
    )
    return airline_answers.TablePreview.of(_preview(upload), seat.currency)


@call("POST", "/uploads/packages", guards.seat)
def preview_packages(seat: Seat) -> airline_answers.PackagesPreview:
    """Read a list of packages from an XLSX or CSV file. It takes `round_down`, as for a table."""
    table = dict(seat.view.table.entries)
    if seat.view.public.stage == 1:
        # Packages may be prepared on entries that are not bid yet.
        drafts = site().drafts
        for planned in (
            drafts.read(seat, "table").content,
            drafts.read(seat, "proxy").content.maxima,
        ):
            table |= {flight: {**table.get(flight, {}), **planned[flight]} for flight in planned}
    data, options = _uploaded(), posted_options()
    if not any(table.values()):
        raise InputError(
            "packages are made of your flights, and you have none yet: import your flights' "
            "values under My values first, and then upload this file again"
            if seat.view.public.stage == 1
            else "packages are made of your bids in Stage I, and you made none"
        )
    upload = read_packages(
        data,
        bidder=seat.airline,
        slots=seat.view.public.slots,
        table=table,
        currency=seat.currency,
        sheet=options.sheet,
        encoding=options.encoding,
        round_down=_is_asked("round_down"),
    )
    return airline_answers.PackagesPreview.of(_preview(upload), seat.currency)
