"""What the account pages share: the session's cookie, links and refused forms."""

from flask import g, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from schedule_auction.errors import InputError
from webui import guards
from webui.failures import status_of


def end_session() -> None:
    if secret := session.pop(guards.SESSION_KEY, None):
        guards.site().access.sign_out(secret)
    session.pop("new_totp_secret", None)
    g.user = None


def begin_session(secret: str) -> None:
    """The CSRF token stays, so a tab that was signed out can send what was typed in it."""
    end_session()
    session[guards.SESSION_KEY] = secret


def link_url(secret: str) -> str:
    base = guards.site().config.public_url or request.host_url
    return base.rstrip("/") + url_for("accounts.invitation", secret=secret)


def refused(template: str, error: InputError, **context: object) -> ResponseReturnValue:
    """The form again. A problem's place is its field's name."""
    errors = {problem.place.replace(" ", "_"): problem.cause for problem in error.problems}
    return render_template(template, errors=errors, **context), status_of(error)
