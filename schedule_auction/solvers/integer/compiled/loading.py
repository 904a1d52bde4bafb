"""Loads the loops from the cache. Another process fills it, so that a job can stop meanwhile."""

import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
from numba.core import event

from schedule_auction.solvers.integer.compiled.pivoting import minimise
from schedule_auction.solvers.integer.compiled.simplex import CompiledSimplex
from schedule_auction.solvers.integer.program import FREE, Rows


class _NotCached(Exception):
    pass


class _RefuseToCompile(event.Listener):
    def __init__(self) -> None:
        self._thread = threading.current_thread()

    def on_start(self, _: event.Event) -> None:
        if threading.current_thread() is self._thread:
            raise _NotCached

    def on_end(self, _: event.Event) -> None:
        pass


def call_each_loop() -> None:
    one = np.ones(1, np.int64)
    simplex = CompiledSimplex(Rows.of([({0: 1}, 1)]), one, bits=1)
    simplex.fix(np.full(1, FREE, np.int8))
    simplex.run(cutoff=0.0)
    simplex.reduced(one, one)


@cache
def _compiler() -> "subprocess.Popen[bytes] | None":
    """`None` if there is no need of one. It outlives a stopped job, so the next need not wait."""
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            call_each_loop()
    except Exception as error:
        if minimise.stats.cache_path is not None:
            with suppress(OSError):
                if not isinstance(error, _NotCached):
                    # A damaged file fails to unpickle, with an error of any kind.
                    for path in Path(minimise.stats.cache_path).glob("*.nb[ic]"):
                        path.unlink(missing_ok=True)
                return subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,
                )
    return None


def is_compiling() -> bool:
    """Once this is false the loops may be called. If the cache failed, that compiles them here."""
    compiler = _compiler()
    return compiler is not None and compiler.poll() is None


if __name__ == "__main__":
    call_each_loop()
