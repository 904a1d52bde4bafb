"""Every error as JSON on the API, and as a page elsewhere."""

import logging
from dataclasses import asdict, dataclass, field

from flask import (
    Flask,
    Response,
    flash,
    g,
    jsonify,
    make_response,
    redirect,
    render_template,
    request,
    url_for,
)
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException
from werkzeug.http import HTTP_STATUS_CODES

from schedule_auction.auction.guards import PastLimitError, PriceMovedError, RefusedError
from schedule_auction.errors import InputError, Problem
from webui import guards
from webui.errors import ConflictError, NotFoundError, UnavailableError

MAX_PROBLEMS = 2_000

_logger = logging.getLogger(__name__)

_CODES = {
    400: "bad_request",
    401: "unauthorized",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    413: "too_large",
    429: "too_many_requests",
}
_TITLES = {
    403: "That is not open to you",
    404: "There is nothing here",
    409: "That could not be done now",
    413: "That is too large",
    422: "That could not be used",
    429: "Too many tries",
    500: "Something went wrong",
    503: "The site cannot save anything just now",
}
_UNAVAILABLE = (
    "the site cannot use its database, which may be full or out of reach. No receipt was issued: "
    "send the same again shortly, and it will count once"
)


@dataclass(frozen=True)
class _Failure:
    status: int
    code: str
    message: str
    problems: tuple[Problem, ...] = ()
    extra: dict[str, object] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)


def status_of(error: InputError) -> int:
    if isinstance(error, NotFoundError):
        return 404
    return 409 if isinstance(error, RefusedError) else 422


def _of_input(error: InputError) -> _Failure:
    status, extra = status_of(error), dict[str, object]()
    code = {404: "not_found", 409: "refused", 422: "invalid"}[status]
    if isinstance(error, ConflictError):
        code, extra = "conflict", {"version": error.version, "saved_by": error.saved_by}
    elif isinstance(error, PriceMovedError):
        code, extra = "price_moved", {"price": f"{g.currency.decimal(error.price):f}"}
    return _Failure(status, code, str(error), error.problems[:MAX_PROBLEMS], extra)


def _of_http(error: HTTPException) -> _Failure:
    status, message = error.code or 500, error.description or ""
    headers = {name: value for name, value in error.get_headers() if name != "Content-Type"}
    if isinstance(error, CSRFError):
        return _Failure(403, "forbidden", "this page is out of date: reload it and try again")
    if status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    elif status == 413:
        limit = request.max_content_length or 0
        shown = f"{limit >> 20:,} MB" if limit >> 20 else f"{limit >> 10} kB"
        message = f"what was sent is larger than the limit of {shown}"
    elif status == 404 and message == type(error).description:
        message = "there is nothing at this address"
    return _Failure(status, _CODES.get(status, "bad_request"), message, headers=headers)


def _failure(error: Exception) -> _Failure:
    if isinstance(error, InputError):
        return _of_input(error)
    if isinstance(error, HTTPException):
        return _of_http(error)
    if isinstance(error, guards.CodesRequiredError):
        return _Failure(403, "forbidden", "set up one-time codes on your account's page first")
    if isinstance(error, UnavailableError):
        _logger.error("database unavailable", extra={"facts": {"cause": error.args[0]}})
        return _Failure(503, "unavailable", _UNAVAILABLE, headers={"Retry-After": "5"})
    _logger.error("request failed", exc_info=error)
    return _Failure(500, "internal", "the site met a fault of its own, and has logged it")


def _page(failure: _Failure) -> ResponseReturnValue:
    if failure.status == 401:
        back = request.full_path.rstrip("?") if request.method == "GET" else None
        return redirect(url_for("accounts.sign_in", next=back))
    if failure.status == 400:
        # The host may be the fault, and then no link can be built.
        return Response(failure.message, 400, mimetype="text/plain")
    title = _TITLES.get(failure.status, HTTP_STATUS_CODES[failure.status])
    lines = failure.message.splitlines()
    page = render_template("site/error.html", title=title, status=failure.status, lines=lines)
    return make_response(page, failure.status, failure.headers)


def _answer(error: Exception) -> ResponseReturnValue:
    failure = _failure(error)
    # The regulator's staff may read the process's log.
    g.leaves_no_trace = isinstance(error, PastLimitError)
    if guards.is_api_call() or request.accept_mimetypes.best == "application/json":
        problems = [asdict(problem) for problem in failure.problems]
        body = jsonify(
            error=failure.code, message=failure.message, problems=problems, **failure.extra
        )
        return body, failure.status, failure.headers
    if isinstance(error, guards.CodesRequiredError):
        flash("The regulator requires one-time codes. Set them up to go on.", "error")
        return redirect(url_for("accounts.codes"))
    return _page(failure)


def answer_errors(app: Flask) -> None:
    # APIFlask has put in handlers of its own.
    app.error_handler_spec.clear()
    app.register_error_handler(Exception, _answer)
