"""A bounded wait to write, so that blocked writes never take every thread from the reads."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from webui.errors import BusyError, UnavailableError

# The longest that a write waits, here and for the database's own locks together.
WAIT_SECONDS = 5.0
# Once no write has ended for this long, only this many go on waiting.
STALL_SECONDS = 2.0
MOST_WAITING_IN_A_STALL = 6


class WriteQueue:
    """Lets `places` threads write at once."""

    def __init__(self, places: int) -> None:
        self._places, self._writing, self._waiting = places, 0, 0
        self._moved_at = time.monotonic()
        self._changed = threading.Condition()

    @contextmanager
    def place(self) -> Iterator[float]:
        """Gives the seconds that are left to wait. Raises `BusyError` if no place came free."""
        end, has_failed = time.monotonic() + WAIT_SECONDS, False
        self._take_a_place(end)
        try:
            yield max(0.0, end - time.monotonic())
        except UnavailableError:
            has_failed = True
            raise
        finally:
            with self._changed:
                self._writing -= 1
                if not has_failed:
                    self._moved_at = time.monotonic()
                self._changed.notify()

    def _take_a_place(self, end: float) -> None:
        with self._changed:
            if not (self._writing or self._waiting):
                self._moved_at = time.monotonic()
            self._waiting += 1
            try:
                while self._writing == self._places:
                    now = time.monotonic()
                    stalls_at = self._moved_at + STALL_SECONDS
                    if now >= end or (now >= stalls_at and self._waiting > MOST_WAITING_IN_A_STALL):
                        raise BusyError("too many writes are waiting for a lock")
                    self._changed.wait((min(end, stalls_at) if now < stalls_at else end) - now)
                self._writing += 1
            finally:
                self._waiting -= 1
