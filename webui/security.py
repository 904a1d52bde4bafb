"""What guards every request: its host, its size, CSRF, cookies and response headers."""

from urllib.parse import urlsplit
from wsgiref.types import WSGIEnvironment

from flask import Flask, Response, abort, current_app, request
from flask_wtf.csrf import CSRFProtect

from webui import config, guards
from webui.errors import UnavailableError
from webui.services import settings
from webui.site import Site

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "font-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_READ_ONLY = ("GET", "HEAD", "OPTIONS")


def _check_host() -> None:
    """Another name for this address is how a hostile page reaches a site on loopback."""
    try:
        host = urlsplit(f"//{request.host}").hostname
    except ValueError:
        host = None
    if host not in guards.site().config.hosts and request.endpoint != "home.health":
        abort(400, "this site does not answer to that host name: see --public-url")


def _body_limit() -> int:
    if request.method in _READ_ONLY or request.endpoint is None or guards.current_user() is None:
        return config.MAX_FORM_BYTES
    view = current_app.view_functions[request.endpoint]
    return getattr(view, "max_upload_bytes", config.MAX_REQUEST_BYTES)


def body_limit(app: Flask, environ: WSGIEnvironment) -> int:
    """The most that a request may send, from its headers alone."""
    try:
        with app.request_context(environ):
            return _body_limit()
    except UnavailableError:
        return config.MAX_FORM_BYTES


def _check_body() -> None:
    if request.method in _READ_ONLY or request.endpoint is None:
        return
    request.max_content_length = limit = _body_limit()
    is_too_large = (request.content_length or 0) > limit
    if guards.is_api_call() or is_too_large:
        # Say that the session has ended, not that the body or its CSRF token is wrong.
        guards.known_user()
    if is_too_large:
        abort(413)
    if guards.bearer_token() is None:
        current_app.extensions["csrf"].protect()


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    if request.endpoint != "static":
        response.headers["Cache-Control"] = "no-store"
    if guards.site().config.is_https:
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
    return response


def protect(app: Flask, site: Site) -> None:
    with site.database.write() as connection:
        app.secret_key = settings.cookie_key(connection)
    https = site.config.is_https
    # Browsers share cookies between ports, so a demo must not displace a real site's.
    name = "schedule-auction-demo" if site.config.demo else "schedule-auction"
    app.config.update(
        SESSION_COOKIE_NAME=f"__Host-{name}" if https else name,
        SESSION_COOKIE_SECURE=https,
        SESSION_COOKIE_HTTPONLY=True,
        SESSION_COOKIE_SAMESITE="Lax",
        MAX_CONTENT_LENGTH=config.MAX_REQUEST_BYTES,
        MAX_FORM_MEMORY_SIZE=config.MAX_REQUEST_BYTES,
        MAX_FORM_PARTS=20_000,
        WTF_CSRF_CHECK_DEFAULT=False,
        # A round may stay open for longer than any limit. The token ends with the session.
        WTF_CSRF_TIME_LIMIT=None,
    )
    CSRFProtect(app)
    app.before_request(_check_host)
    app.before_request(_check_body)
    app.after_request(_add_headers)
