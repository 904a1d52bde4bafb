"""Takes jobs from the queue, and watches the worker process of each."""

import json
import logging
import pickle
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from schedule_auction.auction import commands
from schedule_auction.auction.chain import SYSTEM
from schedule_auction.auction.snapshot import dump_snapshot
from schedule_auction.auction.state import State
from schedule_auction.errors import InputError
from webui.background import clearings, closes
from webui.background.faults import isolated
from webui.background.worker import KINDS, Work
from webui.errors import UnavailableError
from webui.services import jobs, log
from webui.site import Site

ACTOR = "the clearing"
_REPORT_SECONDS = 1.0
_RETRY = timedelta(minutes=1)

_logger = logging.getLogger(__name__)


class _Worker:
    """`ending` is the process's last message, which a dead one never sent."""

    def __init__(self) -> None:
        self.progress = "starting"
        self.ending: tuple[str, Any] | None = None
        self.ended = threading.Event()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from webui.background.worker import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def begin(self, work: Work) -> None:
        threading.Thread(target=self._converse, args=(work,), daemon=True).start()

    def _converse(self, work: Work) -> None:
        assert self.process.stdin and self.process.stdout
        with suppress(OSError, ValueError), self.process.stdout as lines:
            pickle.dump(work, self.process.stdin)
            self.process.stdin.flush()
            for kind, content in map(json.loads, lines):
                if kind != "progress":
                    self.ending = kind, content
                    break
                self.progress = log.printable(content)
        self.ended.set()

    def stop(self) -> None:
        assert self.process.stdin
        with suppress(OSError):
            self.process.stdin.close()
        try:
            self.process.wait(timeout=2)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


@dataclass(frozen=True)
class _Run:
    """One attempt at a job, on the auction in `state`. An exact clearing stops at `until`.

    The request of a clearing's job is the seconds that are left for that.
    """

    job: jobs.Job
    work: Work
    state: State | None = None
    until: datetime | None = None


class Runner:
    """With `clearing` it takes auctions' closes and clearings, and without it the analyses."""

    def __init__(self, site: Site, stopping: threading.Event, *, clearing: bool) -> None:
        self._site, self._stopping, self._clearing = site, stopping, clearing
        self._threads: list[threading.Thread] = []

    def step(self) -> None:
        """Do the oldest waiting job."""
        if job := self._site.jobs.claim(clearing=self._clearing):
            self._do(job)

    def start_all(self) -> None:
        """Start every waiting job in a thread of its own, so that no auction waits for another."""
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        while not self._stopping.is_set() and (
            job := self._site.jobs.claim(clearing=self._clearing)
        ):
            self._threads.append(threading.Thread(target=self._do_apart, args=(job,), daemon=True))
            self._threads[-1].start()

    def join(self, seconds: float) -> None:
        for thread in self._threads:
            thread.join(seconds)

    def _do_apart(self, job: jobs.Job) -> None:
        # Whatever goes wrong, the lease runs out and the job is claimed again.
        with suppress(UnavailableError), isolated(job.auction_id):
            self._do(job)

    def _do(self, job: jobs.Job) -> None:
        with tempfile.TemporaryDirectory(prefix="schedule-auction-") as folder:
            try:
                run = self._prepare(job, Path(folder) / "checkpoint")
            except InputError as error:
                self._site.jobs.report(job, status="failed", error=str(error))
                return
            worker = _Worker()
            facts = {"job": job.id, "kind": job.kind, "pid": worker.process.pid}
            _logger.info("job started", extra={"facts": facts})
            try:
                worker.begin(run.work)
                self._watch(run, worker)
            finally:
                worker.stop()

    def _prepare(self, job: jobs.Job, checkpoint: Path) -> _Run:
        site = self._site
        if job.kind not in KINDS:
            raise InputError(f"this version cannot do a job of the kind {job.kind!r}")
        if saved := site.jobs.checkpoint(job.id):
            checkpoint.write_bytes(saved)
        request = site.jobs.request(job.id)
        work = Work(KINDS[job.kind], request, None, checkpoint, site.config.workers)
        if job.auction_id is None:
            return _Run(job, work)
        auction = site.auctions.current(job.auction_id)
        state = auction.state
        if job.kind == jobs.CLOSING:
            return _Run(job, replace(work, request=dump_snapshot(auction), is_urgent=True), state)
        if not state.bidding_has_ended:
            raise InputError("bidding has not ended")
        work = replace(work, book=state.sealed_book())
        if job.kind != jobs.CLEARING:
            return _Run(job, work, state)
        work = replace(work, request=state.rules.payment_rule)
        now = site.clock.now()
        until = clearings.exact_until(state, job, request, now)
        if until is None or now < until:
            return _Run(job, work, state, until)
        return _Run(job, replace(work, gap=state.allowed_gap or 0), state)

    def _watch(self, run: _Run, worker: _Worker) -> None:
        """The worker goes on through an outage of the database, and its result waits for it."""
        job, report, checkpoint = run.job, self._site.jobs.report, run.work.checkpoint
        gap = run.work.gap and run.state and run.state.rules.currency.text(run.work.gap)
        label, saved = f"to a gap of {gap}: " if gap else "", b""
        while True:
            has_ended = worker.ended.wait(_REPORT_SECONDS) or worker.process.poll() is not None
            news: dict[str, object] = {"progress": label + worker.progress}
            if (latest := checkpoint.read_bytes() if checkpoint.exists() else b"") != saved:
                news["checkpoint"] = latest
            left = run.until and max(0.0, (run.until - self._site.clock.now()).total_seconds())
            if left is not None:
                news["request"] = json.dumps(left)
            try:
                if not report(job, **news):
                    return
                saved = latest
                if has_ended:
                    worker.ended.wait(_REPORT_SECONDS)
                    self._finish(run, *(worker.ending or ("died", None)))
                    return
                if self._stopping.is_set() or left == 0:
                    report(job, status="queued")
                    return
            except UnavailableError:
                if self._stopping.wait(_REPORT_SECONDS):
                    return

    def _finish(self, run: _Run, ending: str, content: Any) -> None:
        job, report = run.job, self._site.jobs.report
        fault = content if ending == "crashed" else {}
        _logger.info(f"job {ending}", extra={"facts": {"job": job.id, **fault}})
        if ending == "died" and job.deaths + 1 < jobs.MAX_DEATHS:
            report(job, status="queued", deaths=job.deaths + 1)
        elif ending == "died":
            self._fail(run, "its worker kept dying, perhaps for want of memory")
        elif ending == "crashed":
            self._fail(run, f"a fault in the program ({fault['exception']})")
        elif ending == "failed":
            self._fail(run, "\n".join(map(log.printable, content.splitlines())))
        elif job.kind == jobs.CLOSING:
            self._record(run, closes.command_of(content), SYSTEM)
        elif job.kind == jobs.CLEARING and run.state:
            self._record(run, clearings.command_of(content, run.state), ACTOR)
        else:
            report(job, status="done", result=json.dumps(content), checkpoint=None)

    def _fail(self, run: _Run, error: str) -> None:
        """A close is tried again, and an exact clearing falls back on its gap when that is due."""
        report = partial(self._site.jobs.report, run.job, error=error)
        if run.job.kind == jobs.CLOSING:
            report(status="queued", due_at=self._site.clock.now() + _RETRY, deaths=0)
        elif run.until:
            report(status="queued", due_at=run.until, deaths=0)
        else:
            report(status="failed")

    def _record(self, run: _Run, command: commands.Command, actor: str) -> None:
        try:
            record_result(self._site, run.job, command, actor)
        except InputError as error:
            self._fail(run, str(error))


def record_result(site: Site, job: jobs.Job, command: commands.Command, actor: str) -> None:
    """In one transaction with the end of its job, and not at all if the job has been taken away."""
    assert job.auction_id is not None
    with site.auctions.changing(job.auction_id) as change:
        if jobs.settle(change.connection, job, status="done", checkpoint=None):
            change.send(command, actor)
