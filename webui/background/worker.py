"""A worker process: it does one job, and never touches the database.

It reads a pickled `Work` from its input, and writes JSON lines. It ends when its input closes, so
it cannot outlive the site's process.
"""

import contextlib
import json
import os
import pickle
import pkgutil
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schedule_auction.clearing.options import Options
from schedule_auction.errors import AuctionError
from schedule_auction.model.book import Book

# Kind -> function(request, book, options), which returns JSON data. `book` holds the sealed bids
# of the job's auction, once its bidding has ended.
KINDS = {
    "closing": "webui.background.closes:take_turns",
    "clearing": "webui.background.clearings:clear_auction",
    "comparison": "webui.background.analyses:run_comparison",
    "study": "webui.background.analyses:run_study",
}


@dataclass(frozen=True)
class Work:
    """Unless it `is_urgent`, the worker leaves the processors to the site's requests first."""

    function: str
    request: Any
    book: Book | None
    checkpoint: Path
    workers: int | None
    gap: int = 0
    is_urgent: bool = False


def _end_with_the_site(pipe: int) -> None:
    # A read that blocks would hang Windows on loading any library later on (NumPy issue 24290).
    # Python before 3.12 cannot make a pipe non-blocking there.
    with contextlib.suppress(AttributeError, OSError):
        os.set_blocking(pipe, False)
    while True:
        try:
            os.read(pipe, 1)
        except BlockingIOError:
            time.sleep(0.1)
        else:
            os._exit(1)


def main() -> None:
    # Solvers print to the standard output, so the messages get a descriptor of their own.
    messages = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    work: Work = pickle.load(sys.stdin.buffer)
    if not work.is_urgent:
        with contextlib.suppress(AttributeError, OSError):
            os.nice(5)

    def say(kind: str, content: object) -> None:
        messages.write(json.dumps([kind, content]) + "\n")

    options = Options(
        workers=work.workers,
        checkpoint=work.checkpoint,
        progress=lambda note: say("progress", note),
        gap=work.gap,
    )
    try:
        # This loads NumPy and the solvers, before any thread waits on the input.
        function = pkgutil.resolve_name(work.function)
        threading.Thread(target=_end_with_the_site, args=(os.dup(0),), daemon=True).start()
        say("done", function(work.request, work.book, options))
    except AuctionError as error:
        say("failed", str(error))
    except Exception as error:
        from webui.logs import fault_of

        say("crashed", fault_of(error))
