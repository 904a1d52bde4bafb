"""Signing in, invitations, and a user's own password, codes and tokens."""

import re

import pyotp
import segno
from flask import Blueprint, flash, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from schedule_auction.errors import InputError, Problem
from webui import guards, rates
from webui.guards import site
from webui.pages.accounts.sessions import begin_session, end_session, refused
from webui.services.access import MIN_PASSWORD_LENGTH
from webui.services.accounts import user_name
from webui.services.users import User

blueprint = Blueprint("accounts", __name__)
blueprint.context_processor(lambda: {"min_password_length": MIN_PASSWORD_LENGTH})

# A path on this site. A browser reads "//" and "/\" as another host.
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")


def _typed(name: str) -> str:
    return request.form.get(name, "")


def _address() -> str:
    return request.remote_addr or ""


def _new_password() -> str:
    if _typed("password") != _typed("password_again"):
        raise InputError([Problem("password again", "the two passwords differ")])
    return _typed("password")


def _confirm_password(user: User, field: str) -> None:
    try:
        with rates.guessing(user.name):
            site().access.confirm_password(user, _typed(field))
    except InputError:
        raise InputError([Problem(field, "that is not your password")]) from None


@blueprint.route("/sign-in", methods=["GET", "POST"])
def sign_in() -> ResponseReturnValue:
    if request.method != "POST":
        is_demo = site().config.demo and "next" in request.args
        return redirect(url_for("home.index")) if is_demo else render_template("site/sign_in.html")
    name = _typed("name")
    try:
        with rates.guessing(user_name(name) or ""):
            secret = site().access.sign_in(name, _typed("password"), _typed("code"), _address())
    except InputError as error:
        return refused("site/sign_in.html", error)
    begin_session(secret)
    wanted = request.args.get("next", "")
    return redirect(wanted if _OWN_PATH.fullmatch(wanted) else url_for("home.index"))


@blueprint.post("/sign-out")
def sign_out() -> ResponseReturnValue:
    end_session()
    return redirect(url_for("home.index" if site().config.demo else "accounts.sign_in"))


@blueprint.route("/invitation/<secret>", methods=["GET", "POST"])
def invitation(secret: str) -> ResponseReturnValue:
    """Only the POST uses the link up, since mail scanners open links."""
    user = site().access.invited(secret)
    if request.method != "POST":
        return render_template("site/invitation.html", user=user)
    try:
        site().access.accept_link(secret, _new_password())
    except InputError as error:
        return refused("site/invitation.html", error, user=user)
    begin_session(site().access.start_session(user, _address()))
    flash(f"Your password is set. You sign in as {user.name}.", "success")
    return redirect(url_for("home.index"))


def _account(user: User) -> dict[str, object]:
    return {
        "tokens": site().access.tokens(user),
        "required": site().accounts.totp_is_required(),
        "links_made": site().accounts.links_made(user.airline) if user.airline else [],
    }


def _done(message: str) -> ResponseReturnValue:
    flash(message, "success")
    return redirect(url_for("accounts.account"))


@blueprint.get("/account")
def account() -> ResponseReturnValue:
    return render_template("site/account.html", **_account(guards.signed_in()))


@blueprint.post("/account/password")
def change_password() -> ResponseReturnValue:
    user = guards.signed_in()
    try:
        _confirm_password(user, "current_password")
        site().access.change_password(user, _new_password())
    except InputError as error:
        return refused("site/account.html", error, **_account(user))
    begin_session(site().access.start_session(user, _address()))
    return _done("Your password is changed, and your other sessions have ended.")


@blueprint.route("/account/codes", methods=["GET", "POST"])
def codes() -> ResponseReturnValue:
    user = guards.known_user()
    if user.has_totp:
        return redirect(url_for("accounts.account"))
    secret = session.setdefault("new_totp_secret", pyotp.random_base32())
    address = pyotp.TOTP(secret, name=user.name, issuer="Schedule Auction").provisioning_uri()
    picture = segno.make(address).svg_data_uri(scale=4, light="white")
    if request.method != "POST":
        return render_template("site/codes.html", secret=secret, picture=picture)
    try:
        site().access.start_totp(user, secret, _typed("code"))
    except InputError as error:
        return refused("site/codes.html", error, secret=secret, picture=picture)
    del session["new_totp_secret"]
    return _done("One-time codes are on. You will need one each time you sign in.")


@blueprint.post("/account/codes/off")
def stop_codes() -> ResponseReturnValue:
    user = guards.signed_in()
    try:
        _confirm_password(user, "codes_password")
        site().access.stop_totp(user)
    except InputError as error:
        return refused("site/account.html", error, **_account(user))
    return _done("One-time codes are off.")


@blueprint.post("/account/tokens")
def create_token() -> ResponseReturnValue:
    user = guards.signed_in()
    try:
        token = site().access.create_token(user, _typed("label").strip())
    except InputError as error:
        return refused("site/account.html", error, **_account(user))
    return render_template("site/account.html", new_token=token, **_account(user))


@blueprint.post("/account/tokens/<int:token_id>/revoke")
def revoke_token(token_id: int) -> ResponseReturnValue:
    site().access.revoke_token(guards.signed_in(), token_id)
    return _done("The token is revoked.")
