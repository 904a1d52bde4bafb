"""The threads that do a site's background work. Any number of processes may run them at once."""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from webui.background.pace import move_mocks_on
from webui.background.proxies import Proxies
from webui.background.runner import Runner
from webui.background.timekeeper import Timekeeper
from webui.errors import UnavailableError
from webui.site import Site

Step = Callable[[], None]

_POLL_SECONDS = 0.25
_SECONDS_AFTER_A_FAULT = 2

_logger = logging.getLogger(__name__)


def _repeat(step: Step, stopping: threading.Event, wake: threading.Event | None) -> None:
    while not stopping.is_set():
        try:
            if wake:
                wake.clear()
            step()
            (wake or stopping).wait(_POLL_SECONDS)
        except UnavailableError as error:
            _logger.error("database unavailable", extra={"facts": {"cause": error.args[0]}})
            stopping.wait(_SECONDS_AFTER_A_FAULT)
        except Exception:
            _logger.exception("background work failed")
            stopping.wait(_SECONDS_AFTER_A_FAULT)


@contextmanager
def background_work(site: Site, more_steps: Sequence[Step] = ()) -> Iterator[None]:
    stopping = threading.Event()
    awaited = Runner(site, stopping, clearing=True)
    loops: list[tuple[Step, threading.Event | None]] = [
        (Timekeeper(site).step, None),
        (Proxies(site).step, site.auctions.changed),
        (partial(move_mocks_on, site), None),
        (awaited.start_all, None),
        (Runner(site, stopping, clearing=False).step, None),
        *((step, None) for step in more_steps),
    ]
    threads = [
        threading.Thread(target=_repeat, args=(step, stopping, wake), daemon=True)
        for step, wake in loops
    ]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stopping.set()
        site.auctions.changed.set()
        for thread in threads:
            thread.join(timeout=10)
        awaited.join(10)
