"""Where the steps of a search run: in line, on threads, or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import ExitStack

from schedule_auction.clearing.options import MAX_WORKERS, Options
from schedule_auction.errors import InputError
from schedule_auction.solvers.integer.search import advance
from schedule_auction.solvers.integer.step import Advance, Step

# Steps shorter than this are mostly Python, which threads would only take turns at.
_SECONDS_WORTH_A_THREAD = 0.01
_SECONDS_TO_CONNECT = 10
_SOLVES_ON_A_CLUSTER = 64


def cores() -> int:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return min(MAX_WORKERS, len(usable) if usable else os.cpu_count() or 1)


def _advance_for(step: Step, seconds: float) -> Advance:
    deadline = time.monotonic() + seconds
    return advance(step, lambda: time.monotonic() >= deadline)


class Workers:
    """HiGHS lets go of the interpreter while it solves, so local workers are threads."""

    def __init__(self, options: Options, deadline: float, stopped: Callable[[], bool]) -> None:
        self._count = options.workers or cores()
        self._deadline, self._stopped = deadline, stopped
        self._halted = threading.Event()
        self._closing = ExitStack()
        self._threads: Executor | None = None
        self._steps, self._seconds = 0, 0.0
        self._cluster = None if options.scheduler is None else self._connect(options.scheduler)

    def _connect(self, address: str) -> Executor:
        try:
            from distributed import Client, Security
            from distributed.comm.addressing import get_address_host_port
        except ImportError:
            raise InputError("a scheduler needs Dask: install the extra `cluster`") from None
        patience = max(0.1, min(_SECONDS_TO_CONNECT, self._deadline - time.monotonic()))
        try:
            # A client that is given such an address hangs before it says what is wrong.
            get_address_host_port(address, strict=False)
            keys = Security().get_connection_args("client")["ssl_context"]
            if address.startswith(("tls://", "wss://")) and keys is None:
                raise ValueError("Dask's TLS settings are missing")
            client = Client(address, timeout=patience, set_as_default=False)
        except (OSError, ValueError, TypeError, NotImplementedError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
        self._closing.callback(client.close)
        executor: Executor = client.get_executor(pure=False)
        self._closing.callback(executor.shutdown, wait=False)
        return executor

    @property
    def width(self) -> int:
        """How many solves to have under way at once."""
        if self._cluster is not None:
            return _SOLVES_ON_A_CLUSTER
        return self._count + 1 if self._worth_threads else 1

    @property
    def _worth_threads(self) -> bool:
        return self._count > 1 and self._seconds > _SECONDS_WORTH_A_THREAD * (self._steps + 1)

    def submit(self, step: Step, *, alone: bool) -> "Future[Advance]":
        """Start a step. One that is `alone`, with nothing to run beside it, is taken at once."""
        if not alone and self._cluster is not None:
            return self._cluster.submit(_advance_for, step, self._deadline - time.monotonic())
        if not alone and self._worth_threads:
            if self._threads is None:
                from concurrent.futures import ThreadPoolExecutor

                self._threads = self._closing.enter_context(ThreadPoolExecutor(self._count))
            return self._threads.submit(self._timed, step, self._halted.is_set)
        done: Future[Advance] = Future()
        done.set_result(self._timed(step, self._stopped))
        return done

    def _timed(self, step: Step, stopped: Callable[[], bool]) -> Advance:
        started = time.thread_time()
        result = advance(step, stopped)
        self._steps += 1
        self._seconds += time.thread_time() - started
        return result

    def failure(self, future: "Future[Advance]") -> str:
        """Why a cluster did not return a finished step, or "". A fault on a thread is raised."""
        if self._cluster is None:
            future.result()
        elif future.cancelled():
            return "The cluster dropped a solve."
        elif (error := future.exception()) is not None:
            return f"The cluster failed: {type(error).__name__}: {str(error)[:200]}"
        return ""

    def halt(self) -> None:
        """Have the steps on threads return what they have so far."""
        self._halted.set()

    def close(self) -> None:
        self.halt()
        self._closing.close()
