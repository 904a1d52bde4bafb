"""Edit a set-up, check it, and freeze its rules."""

from collections.abc import Callable, Iterator, Mapping

from flask import flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from airports.airport_toml import declared_airport, read_document
from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.model.lot import Lot
from webui.charts.capacity import capacity
from webui.forms.fields import Ticks
from webui.forms.form import Form, FormError
from webui.guards import signed_in, site
from webui.pages.regulator.checklist import checklist
from webui.pages.regulator.creating import start
from webui.pages.regulator.routing import blueprint
from webui.pages.regulator.seats import account_states, with_accounts
from webui.pages.regulator.slot_edits import SlotRow, edit_slots
from webui.pages.regulator.term_edits import edit_airlines, edit_terms
from webui.planning.mock_values import mock_proxies
from webui.planning.plans import Plan

_EDITS: Mapping[str, Callable[[Plan], Plan]] = {
    "slots": edit_slots,
    "airlines": edit_airlines,
    "terms": edit_terms,
}
_SIGNED_OFF = ("slots", "airlines", "terms")


class _FreezeForm(Form):
    checked = Ticks("Checklist")


def _lots_on_sale() -> Iterator[tuple[str, Lot]]:
    """From the airports' files, so that no auction's record has to be played through."""
    auctions = site().auctions
    for listing in auctions.listed():
        is_real = not listing.mock and listing.status != "abandoned"
        if is_real and (toml := auctions.airport(listing.id)):
            yield listing.name, declared_airport(read_document(toml.encode())).lot


def _page(section: str, setup_id: int, error: InputError | None = None) -> ResponseReturnValue:
    user = signed_in("regulator", "observer")
    setup = site().setups.read(setup_id)
    plan, accounts = Plan.of_content(setup.content), account_states()
    airport = plan.airport_as_edited
    others = _lots_on_sale() if section == "checklist" else ()
    page = render_template(
        f"regulator/setup/{section}.html",
        setup=setup,
        plan=plan,
        rules=plan.rules,
        may_act=user.role == "regulator",
        accounts=accounts,
        checks=checklist(plan, with_accounts(accounts), others),
        capacity=capacity(airport) if airport and section in ("checklist", "slots") else None,
        slot_row=lambda slot: SlotRow(obj=slot, key=slot.id, amounts_in=plan.rules.currency),
        windows=[(window, window) for window in plan.rights],
        error=error,
        errors=error.errors if isinstance(error, FormError) else {},
    )
    return page if error is None else (page, 422 if isinstance(error, FormError) else 409)


def _plan_as_seen(setup_id: int) -> tuple[Plan, int]:
    setup = site().setups.read(setup_id)
    if request.form.get("version", type=int) != setup.version:
        raise InputError(
            f"this set-up was changed by {setup.saved_by} after you opened it. "
            "Look at the change in another tab before you try again"
        )
    return Plan.of_content(setup.content), setup.version


def _freeze(setup_id: int) -> int:
    user, form = signed_in("regulator"), _FreezeForm.posted()
    plan, version = _plan_as_seen(setup_id)
    faults = (check for check in checklist(plan, ()) if check.tone == "bad")
    raise_problems(Problem(check.title, check.text) for check in faults)
    if not plan.mock and not set(_SIGNED_OFF) <= form.checked.data:
        form.checked.errors.append("tick each part to say that you have checked it")
    form.finish()
    rules, proxies = plan.final_rules, mock_proxies(plan)
    return site().setups.freeze(
        setup_id, version, rules, plan.timetable, user, plan.mock, proxies, plan.declaration
    )


@blueprint.route("/setups/<int:setup_id>", methods=["GET", "POST"])
def setup(setup_id: int) -> ResponseReturnValue:
    if request.method != "POST":
        return _page("checklist", setup_id)
    try:
        auction_id = _freeze(setup_id)
    except InputError as error:
        return _page("checklist", setup_id, error)
    flash("The rules are frozen, and the airlines can now read them.", "success")
    return redirect(url_for("regulator.auction", auction_id=auction_id), 303)


@blueprint.route(
    "/setups/<int:setup_id>/<any(slots, airlines, terms):section>", methods=["GET", "POST"]
)
def edit_setup(setup_id: int, section: str) -> ResponseReturnValue:
    if request.method != "POST":
        return _page(section, setup_id)
    user = signed_in("regulator")
    try:
        plan, version = _plan_as_seen(setup_id)
        edited = _EDITS[section](plan)
        site().setups.save(setup_id, edited.as_content(), version, user)
    except InputError as error:
        return _page(section, setup_id, error)
    flash(f"The {section} are saved.", "success")
    return redirect(url_for(".edit_setup", setup_id=setup_id, section=section), 303)


@blueprint.post("/setups/<int:setup_id>/mock")
def mock_of_setup(setup_id: int) -> ResponseReturnValue:
    signed_in("regulator")
    return start(Plan.of_content(site().setups.read(setup_id).content).mock_copy())


@blueprint.post("/setups/<int:setup_id>/delete")
def delete_setup(setup_id: int) -> ResponseReturnValue:
    site().setups.delete(setup_id, signed_in("regulator"))
    flash("The set-up is deleted.", "success")
    return redirect(url_for("home.index"), 303)
