"""Check, then confirm. Each action has a page that names its consequences before it is done."""

import secrets
from collections.abc import Mapping

from flask import abort, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from schedule_auction.auction import commands
from schedule_auction.auction.guards import RefusedError, require, require_not_over
from schedule_auction.errors import InputError
from webui.api.actions import ACTIONS, Action
from webui.failures import status_of
from webui.forms.form import Form, FormError
from webui.guards import regulator, site
from webui.pages.regulator.consequences import FACTS, preview
from webui.pages.regulator.routing import auction_page, blueprint
from webui.services.parties import Desk

_MOVED_ON = "the auction has moved on since this page was opened"


def _is_same_moment(action: Action, desk: Desk) -> bool:
    """A remedy's moment is that of its preview, and any other's that of its address."""
    seen = request.form if action.undoes else request.args
    return seen.get("at") == action.moment(desk.view.public)


def _require_moment(action: Action, desk: Desk) -> None:
    require(action.undoes or _is_same_moment(action, desk), _MOVED_ON)


def _read(action: Action, desk: Desk) -> commands.Command:
    form = (action.form or Form).posted(desk.currency, view=desk.view)
    form.finish()
    values = form.data
    if action.body and "period" in action.body.model_fields:
        values.setdefault("period", desk.view.public.period)
    return action.command(**values)


def _checked(action: Action, desk: Desk) -> commands.Command:
    """Try the command on a copy of the auction, which is then thrown away."""
    _require_moment(action, desk)
    command = _read(action, desk)
    history = site().auctions.history(desk)
    desk.auction.send(command, desk.user.name, site().clock.now(), history)
    return command


def _field_errors(form: Form, error: InputError | None) -> Mapping[str, list[str]]:
    if isinstance(error, FormError):
        return error.errors
    if error is None or isinstance(error, RefusedError):
        return {}
    # The auction found the command malformed. Unless it names a field, the first takes the blame.
    blamed = [form[p.place] for p in error.problems if p.place in form] or [*form]
    return {field.name: [problem.cause for problem in error.problems] for field in blamed[:1]}


def _page(
    name: str, desk: Desk, command: commands.Command | None, error: InputError | None = None
) -> str:
    """With a `command`, the page asks for its confirmation. Without, it asks for the fields."""
    action, public = ACTIONS[name], desk.view.public
    is_refused = isinstance(error, RefusedError)
    present = {**vars(public.timetable), **public.terms, "increment": public.next_increment}
    chosen = {field: request.args.get(field) for field in ("airline", "period")}
    form = (action.form or Form)(data=present | chosen, amounts_in=desk.currency, view=desk.view)
    return auction_page(
        f"actions/{name}",
        desk,
        action=action,
        form=form,
        command=command,
        preview=preview(desk, command),
        key=request.form.get("key") or secrets.token_hex(16),
        refusal=error if is_refused else None,
        errors=_field_errors(form, error),
        **(FACTS[name](desk) if name in FACTS and not is_refused else {}),
    )


def _ask(name: str, desk: Desk) -> ResponseReturnValue:
    action = ACTIONS[name]
    if "at" not in request.args and not action.undoes:
        at = action.moment(desk.view.public)
        chosen = request.args.get("airline")
        address = url_for(".act", auction_id=desk.auction_id, name=name, at=at, airline=chosen)
        return redirect(address)
    # A refusal is a normal answer here: the open page fetches itself as the auction moves.
    try:
        _require_moment(action, desk)
        require_not_over(desk.auction.state)
        return _page(name, desk, None if action.form else _checked(action, desk))
    except RefusedError as error:
        return _page(name, desk, None, error)


def _confirm(action: Action, desk: Desk) -> ResponseReturnValue:
    command = _read(action, desk)
    with site().auctions.logging_refusal(desk.auction_id, desk.user.name, action.logged_as):
        _require_moment(action, desk)
    site().auctions.command(desk, command, action.logged_as, request.form.get("key"))
    flash(action.done, "success")
    page = ".result" if isinstance(command, commands.Publish) else ".auction"
    return redirect(url_for(page, auction_id=desk.auction_id), 303)


@blueprint.route("/auctions/<int:auction_id>/do/<name>", methods=["GET", "POST"])
def act(auction_id: int, name: str) -> ResponseReturnValue:
    desk = regulator(auction_id)
    action = ACTIONS.get(name) or abort(404)
    if request.method != "POST":
        return _ask(name, desk)
    try:
        if request.form.get("step") == "confirm":
            if action.undoes and not _is_same_moment(action, desk):
                return _page(name, desk, _checked(action, desk)), 409
            return _confirm(action, desk)
        if request.form.get("step") == "edit":
            return _page(name, desk, None)
        return _page(name, desk, _checked(action, desk))
    except InputError as error:
        return _page(name, desk, None, error), status_of(error)


@blueprint.post("/auctions/<int:auction_id>/clearing/<any(cancel, retry):change>")
def change_clearing(auction_id: int, change: str) -> ResponseReturnValue:
    desk, jobs = regulator(auction_id), site().jobs
    try:
        if (job := jobs.clearing(auction_id)) is None:
            raise RefusedError("clearing starts when Stage III closes")
        (jobs.cancel if change == "cancel" else jobs.retry)(job.id, desk.user)
    except RefusedError as error:
        flash(str(error), "error")
    return redirect(url_for(".auction", auction_id=auction_id), 303)


@blueprint.post("/auctions/<int:auction_id>/brisk")
def set_brisk(auction_id: int) -> ResponseReturnValue:
    site().auctions.set_brisk(regulator(auction_id), request.form.get("brisk") == "on")
    return redirect(url_for(".auction", auction_id=auction_id), 303)
