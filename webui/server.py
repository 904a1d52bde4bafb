"""A site on a port: waitress, with the background work beside it."""

import logging
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from flask import Flask
from waitress import wasyncore
from waitress.server import create_server

from schedule_auction.errors import InputError
from webui.background.threads import background_work
from webui.channel import LimitingChannel
from webui.config import MAX_UPLOAD_BYTES
from webui.forwarded import TrustedProxies
from webui.security import body_limit

_THREADS = 24
_CONNECTIONS = 1_000
# Open files for all else: the database's connections, workers, static files and uploads.
_OTHER_FILES = 300
_FILES_WANTED = 4_096

_logger = logging.getLogger(__name__)


def _connection_limit() -> int:
    """Raise the limit on open files as far as is allowed, and give the connections that fit."""
    if sys.platform == "win32":
        # It has no `poll`, and its `select` watches 512 sockets.
        return 500
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    files = _FILES_WANTED if hard == resource.RLIM_INFINITY else min(hard, _FILES_WANTED)
    if soft != resource.RLIM_INFINITY and soft < files:
        try:
            resource.setrlimit(resource.RLIMIT_NOFILE, (files, hard))
        except (OSError, ValueError):
            files = soft
    connections = min(_CONNECTIONS, max(files - _OTHER_FILES, files // 4))
    if connections < _CONNECTIONS:
        facts = {"open_files": files, "connections": connections}
        _logger.warning("the limit on open files allows fewer connections", extra={"facts": facts})
    return connections


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0][0]
        return socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, UnicodeError) as error:
        cause = (getattr(error, "strerror", None) or str(error)).partition(" (")[0].lower()
        raise InputError(f"cannot listen on {host}, port {port}: {cause}") from None


@contextmanager
def serving(app: Flask, host: str, port: int, trusted_proxy: str | None = None) -> Iterator[str]:
    """Serve until the block ends, and give the address. Port 0 takes any that is free."""
    proxies = TrustedProxies(trusted_proxy)
    listener, channels = _listen(host, port), dict[int, Any]()
    server: Any = create_server(
        proxies.in_front_of(app),
        map=channels,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=_connection_limit(),
        asyncore_use_poll=True,
        max_request_body_size=MAX_UPLOAD_BYTES + 2**20,
        ident="schedule-auction",
        url_scheme="https" if app.extensions["site"].config.is_https else "http",
        # Only X-Forwarded-For is ever read, and `proxies` decides whether to believe it.
        clear_untrusted_proxy_headers=False,
    )
    server.channel_class = partial(LimitingChannel, partial(body_limit, app))
    thread = threading.Thread(target=server.run, daemon=True)
    demo = app.extensions.get("demo")
    with background_work(app.extensions["site"], [demo.step] if demo else []):
        thread.start()
        try:
            yield f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        finally:
            server.task_dispatcher.shutdown()
            server.trigger.pull_trigger(lambda: wasyncore.close_all(channels))
            thread.join(timeout=5)
