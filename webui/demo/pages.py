"""Choosing a seat in the demo."""

from flask import (
    Blueprint,
    Flask,
    current_app,
    flash,
    redirect,
    render_template,
    request,
    session,
    url_for,
)
from flask.typing import ResponseReturnValue

from webui import guards
from webui.demo.director import Director
from webui.errors import NotFoundError
from webui.guards import site
from webui.pages.accounts.sessions import begin_session
from webui.pages.home import auction_url
from webui.site import Site

blueprint = Blueprint("demo", __name__, url_prefix="/demo")


def _director() -> Director:
    director: Director = current_app.extensions["demo"]
    return director


def choose_seat() -> ResponseReturnValue:
    examples, user = _director().examples, guards.current_user()
    listed = {listing.id: listing for listing in site().auctions.listed()}
    others = site().auctions.visible_to(user) if user else []
    return render_template(
        "site/demo.html",
        examples=[(listed[id_], example) for id_, example in examples.items() if id_ in listed],
        auctions=[listing for listing in others if listing.id not in examples],
        setups=site().setups.listed() if user and user.role != "airline" else [],
    )


@blueprint.post("/auctions/<int:auction_id>/seat")
def take_seat(auction_id: int) -> ResponseReturnValue:
    """With no `airline`, the regulator's."""
    airline, director = request.form.get("airline") or None, _director()
    airlines = site().auctions.current(auction_id).state.rules.airline
    if airline and airline not in airlines:
        raise NotFoundError("there is no such airline in this auction")
    user = director.user_for(airline)
    director.left(session.get(guards.SESSION_KEY, ""))
    begin_session(site().access.start_session(user, request.remote_addr or ""))
    director.seen(session[guards.SESSION_KEY], auction_id, user)
    return redirect(auction_url(user, auction_id))


@blueprint.post("/auctions/<int:auction_id>/restart")
def restart(auction_id: int) -> ResponseReturnValue:
    _director().restart(auction_id)
    flash("The auction is back at its start. Take a seat.", "success")
    return redirect(url_for("home.index"))


def _note_visitor() -> None:
    auction_id = (request.view_args or {}).get("auction_id")
    secret = guards.bearer_token() or session.get(guards.SESSION_KEY, "")
    if request.endpoint == "accounts.sign_out":
        _director().left(secret)
    elif auction_id and request.blueprint != "demo" and (user := guards.current_user()):
        _director().seen(secret, auction_id, user)


def install(app: Flask, site: Site) -> None:
    app.extensions["demo"] = Director(site)
    app.register_blueprint(blueprint)
    app.before_request(_note_visitor)
    app.view_functions["home.index"] = choose_seat
