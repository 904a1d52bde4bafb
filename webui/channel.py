"""A connection that stores no more of a request's body than its sender may send.

Waitress keeps a whole body before the site sees the request. Here one that is too large goes to
the site at once and without its body, to be refused in the usual words.
"""

import socket
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any
from wsgiref.types import WSGIEnvironment

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

from webui.config import MAX_FORM_BYTES

# A client that is cut off while it sends never reads its answer, so the rest is read and dropped.
_LINGER_SECONDS = 30


class _Parser(HTTPRequestParser):
    path: str
    headers: dict[str, str]

    def __init__(self, channel: "LimitingChannel", adjustments: Any) -> None:
        super().__init__(adjustments)
        self._channel = channel
        self._limit: int | None = None

    def _environ(self) -> WSGIEnvironment:
        headers = {f"HTTP_{name}": value for name, value in self.headers.items()}
        place = {"wsgi.url_scheme": "http", "SERVER_NAME": "localhost", "SERVER_PORT": "80"}
        return {**headers, **place, "REQUEST_METHOD": self.command.upper(), "PATH_INFO": self.path}

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        size = self.content_length or self.body_bytes_received
        if self.completed or size <= MAX_FORM_BYTES:
            return consumed
        if self._limit is None:
            self._limit = self._channel.body_limit(self._environ())
        if size <= self._limit:
            return consumed
        self.close()
        self.body_rcv, self.completed, self.expect_continue = None, True, False
        self.headers.update(CONTENT_LENGTH=str(size), CONNECTION="close")
        self._channel.drop_until = time.monotonic() + _LINGER_SECONDS
        return len(data)


class LimitingChannel(HTTPChannel):
    """`body_limit` gives the most bytes that a request with these headers may send."""

    def __init__(
        self, body_limit: Callable[[WSGIEnvironment], int], *args: Any, **more: Any
    ) -> None:
        self.body_limit = body_limit
        self.drop_until: float | None = None
        self._has_answered = False
        vars(self)["parser_class"] = partial(_Parser, self)
        super().__init__(*args, **more)

    def received(self, data: bytes) -> bool:
        if self.drop_until is None:
            return super().received(data)
        self.will_close |= time.monotonic() > self.drop_until
        return False

    def handle_close(self) -> None:
        if self.drop_until is None or self._has_answered or not self.will_close:
            super().handle_close()
            return
        self._has_answered, self.will_close = True, False
        with suppress(OSError):
            vars(self)["socket"].shutdown(socket.SHUT_WR)
