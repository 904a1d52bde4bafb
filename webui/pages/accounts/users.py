"""The regulator's care of users. An observer may look."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from schedule_auction.errors import InputError
from webui import guards
from webui.config import LINK_LIFETIME
from webui.guards import site
from webui.pages.accounts.sessions import link_url, refused
from webui.services.auctions import Listing
from webui.services.users import User

blueprint = Blueprint("users", __name__, url_prefix="/users")

_LINES_A_PAGE = 100


def _bids_in(user: User) -> list[Listing]:
    """The running auctions in which the user's airline could still win."""
    auctions = site().auctions
    running = (a for a in auctions.visible_to(user) if a.status not in ("published", "abandoned"))
    return [a for a in running if user.airline in auctions.current(a.id).state.remaining]


def _page() -> dict[str, object]:
    users = site().accounts.users()
    enabled = {user.airline for user in users if not user.disabled}
    shut_out = {user.airline: user for user in users if user.airline not in {None, *enabled}}
    return {
        "users": users,
        "still_in": {name: found for name, user in shut_out.items() if (found := _bids_in(user))},
        "airlines": site().auctions.airlines(),
        "required": site().accounts.totp_is_required(),
    }


def _with_link(user: User, secret: str) -> ResponseReturnValue:
    """Shown once: only the link's hash is kept."""
    days = LINK_LIFETIME.days
    return render_template("site/link.html", user=user, link=link_url(secret), days=days)


def _done(message: str) -> ResponseReturnValue:
    flash(message, "success")
    return redirect(url_for("users.index"))


@blueprint.get("")
def index() -> ResponseReturnValue:
    guards.signed_in("regulator", "observer")
    return render_template("site/users.html", **_page())


@blueprint.post("")
def invite() -> ResponseReturnValue:
    actor = guards.signed_in("regulator").name
    name, role, airline = (request.form.get(key, "").strip() for key in ("name", "role", "airline"))
    # "aa" would otherwise make a user with no seat in any auction.
    known = site().auctions.airlines()
    if airline not in known:
        airline = next((a for a in known if a.casefold() == airline.casefold()), airline)
    try:
        return _with_link(*site().accounts.invite(name, role, airline, actor))
    except InputError as error:
        return refused("site/users.html", error, **_page())


@blueprint.post("/<int:user_id>/reset")
def reset(user_id: int) -> ResponseReturnValue:
    return _with_link(*site().accounts.reset(user_id, guards.signed_in("regulator").name))


@blueprint.post("/<int:user_id>/<any(disable, enable):action>")
def switch(user_id: int, action: str) -> ResponseReturnValue:
    actor = guards.signed_in("regulator").name
    user = site().accounts.set_disabled(user_id, action == "disable", actor)
    return _done(f"The account of {user.name} is {action}d.")


@blueprint.post("/codes")
def require_codes() -> ResponseReturnValue:
    actor, required = guards.signed_in("regulator").name, request.form.get("required") == "yes"
    site().accounts.require_totp(required, actor)
    return _done(f"One-time codes are now {'required of everyone' if required else 'optional'}.")


@blueprint.get("/log")
def log() -> ResponseReturnValue:
    guards.signed_in("regulator", "observer")
    lines = site().log.of_site(request.args.get("before", type=int), _LINES_A_PAGE)
    older = lines[-1].id if len(lines) == _LINES_A_PAGE else None
    return render_template("site/log.html", lines=lines, older=older)
