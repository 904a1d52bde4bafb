"""The queue of slow work. `background/runner.py` takes from it."""

import json
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, update

from schedule_auction.auction.guards import require
from schedule_auction.auction.record import LogLine
from schedule_auction.auction.state import Status
from webui.errors import NotFoundError
from webui.services import log
from webui.services.clock import Clock
from webui.services.users import User
from webui.storage.database import Database
from webui.storage.tables import auctions, jobs

# An auction cannot go on without these, and has its status of the same name while it waits.
CLOSING, CLEARING = "closing", "clearing"
_TITLES = {CLOSING: "The close of a list round", CLEARING: "Stage III"}
# A running job's process reports every second. After this long, another takes the job over.
LEASE = timedelta(seconds=15)
# Airlines are waiting for a close, and starting one again costs only seconds.
CLOSING_LEASE = timedelta(seconds=4)
MAX_DEATHS = 5
MAX_WAITING = 20

JobStatus = Literal["queued", "running", "done", "failed", "cancelled"]


@dataclass(frozen=True)
class Job:
    id: int
    auction_id: int | None
    kind: str
    title: str
    created_by: str
    created_at: datetime
    status: JobStatus
    attempt: int
    deaths: int
    progress: str
    error: str
    due_at: datetime | None

    @property
    def has_stopped(self) -> bool:
        """One that is queued with an error failed, and waits to be tried again."""
        return self.status in ("failed", "cancelled") or bool(self.error)


_LISTED = select(*(jobs.c[name] for name in Job.__annotations__))
_IS_AWAITED = jobs.c.kind.in_(_TITLES)


def _queue(connection: Connection, request: object, **fields: object) -> int:
    fresh = {"status": "queued", "attempt": 0, "deaths": 0, "progress": "", "error": ""}
    row = {**fresh, **fields, "request": json.dumps(request)}
    return int(connection.execute(insert(jobs).returning(jobs.c.id), row).scalar_one())


def discard_all(connection: Connection, auction_id: int) -> None:
    """For when the auction's bids have changed. A job that is running stops at its next report."""
    connection.execute(delete(jobs).where(jobs.c.auction_id == auction_id))


def queue_due(
    connection: Connection, auction_id: int, status: Status, actor: str, now: datetime
) -> None:
    """Queue afresh the close or the clearing that an auction with this `status` waits for."""
    connection.execute(delete(jobs).where(jobs.c.auction_id == auction_id, _IS_AWAITED))
    if status in _TITLES:
        fields = {"kind": status, "title": _TITLES[status], "created_by": actor, "created_at": now}
        _queue(connection, None, auction_id=auction_id, **fields)


def spare_id(connection: Connection, now: datetime) -> int:
    """An id that no job has or will have. Adding a row is the one way that both databases share."""
    job_id = _queue(connection, None, kind="", title="", created_by="", created_at=now)
    connection.execute(delete(jobs).where(jobs.c.id == job_id))
    return job_id


def of_auction(connection: Connection, auction_id: int, kind: str) -> Job | None:
    query = _LISTED.where(jobs.c.auction_id == auction_id, jobs.c.kind == kind)
    row = connection.execute(query).first()
    return Job(*row) if row else None


def settle(connection: Connection, job: Job, **values: object) -> bool:
    """Update a job, unless it was cancelled or taken over since `job` claimed it."""
    still_held = (jobs.c.id == job.id, jobs.c.attempt == job.attempt, jobs.c.status == "running")
    return bool(connection.execute(update(jobs).where(*still_held), values).rowcount)


class Jobs:
    def __init__(self, database: Database, clock: Clock) -> None:
        self._database, self._clock = database, clock

    def _where(self, *conditions: ColumnElement[bool]) -> list[Job]:
        with self._database.read() as connection:
            rows = connection.execute(_LISTED.where(*conditions).order_by(jobs.c.id.desc()))
            return [Job(*row) for row in rows]

    def submit(
        self, kind: str, title: str, request: object, user: User, auction_id: int | None = None
    ) -> int:
        """`kind` is a key of `background.worker.KINDS`, and `request` is any JSON data."""
        waiting = select(func.count()).where(jobs.c.status == "queued", ~_IS_AWAITED)
        with self._database.write() as connection:
            has_room = connection.execute(waiting).scalar_one() < MAX_WAITING
            require(has_room, f"{MAX_WAITING} jobs are waiting already: cancel one, or try later")
            fields = {"kind": kind, "title": log.printable(title), "auction_id": auction_id}
            now = self._clock.now()
            return _queue(connection, request, created_by=user.name, created_at=now, **fields)

    def listed(self, kind: str, auction_id: int | None = None) -> list[Job]:
        """Newest first."""
        return self._where(jobs.c.kind == kind, jobs.c.auction_id == auction_id)

    def clearing(self, auction_id: int) -> Job | None:
        with self._database.read() as connection:
            return of_auction(connection, auction_id, CLEARING)

    def read(self, job_id: int) -> Job:
        if not (found := self._where(jobs.c.id == job_id)):
            raise NotFoundError("there is no such job")
        return found[0]

    def _stored(self, job_id: int, column: str) -> Any:
        with self._database.read() as connection:
            return connection.scalar(select(jobs.c[column]).where(jobs.c.id == job_id))

    def request(self, job_id: int) -> Any:
        return json.loads(self._stored(job_id, "request") or "null")

    def result(self, job_id: int) -> Any:
        """What the job's function returned, or `None` until it is done."""
        return json.loads(self._stored(job_id, "result") or "null")

    def checkpoint(self, job_id: int) -> bytes:
        return bytes(self._stored(job_id, "checkpoint") or b"")

    def cancel(self, job_id: int, user: User) -> None:
        is_live = jobs.c.status.in_(("queued", "running"))
        self._move(job_id, user, "cancel", is_live, status="cancelled")

    def retry(self, job_id: int, user: User) -> None:
        """The job goes on from its checkpoint."""
        has_stopped = jobs.c.status.in_(("failed", "cancelled")) | (jobs.c.error != "")
        self._move(job_id, user, "retry", has_stopped, status="queued", deaths=0)

    def _move(
        self, job_id: int, user: User, action: str, allowed: ColumnElement[bool], **values: object
    ) -> None:
        job = self.read(job_id)
        movable = update(jobs).where(jobs.c.id == job_id, allowed)
        length = select(auctions.c.length).where(auctions.c.id == job.auction_id)
        with self._database.write() as connection:
            moved = connection.execute(movable, {**values, "error": "", "due_at": None}).rowcount
            require(moved, f"there is nothing to {action}: the {job.kind} is {job.status}")
            after = connection.scalar(length) or 0
            line = LogLine(self._clock.now(), user.name, f"{action} the {job.kind}", after)
            log.write(connection, job.auction_id, [line])

    def delete(self, job_id: int) -> None:
        """A running job stops. An auction's close or clearing cannot be deleted."""
        with self._database.write() as connection:
            connection.execute(delete(jobs).where(jobs.c.id == job_id, ~_IS_AWAITED))

    def claim(self, *, clearing: bool) -> Job | None:
        """Take the oldest waiting close or clearing, or the oldest other job, for this process."""
        now = self._clock.now()
        silent_close = (jobs.c.kind == CLOSING) & (jobs.c.alive_at < now - CLOSING_LEASE)
        abandoned = (jobs.c.status == "running") & (silent_close | (jobs.c.alive_at < now - LEASE))
        is_due = jobs.c.due_at.is_(None) | (jobs.c.due_at <= now)
        claimable = ((jobs.c.status == "queued") & is_due) | abandoned
        if not (found := self._where(_IS_AWAITED if clearing else ~_IS_AWAITED, claimable)):
            return None
        job = found[-1]
        taking = update(jobs).where(jobs.c.id == job.id, jobs.c.attempt == job.attempt, claimable)
        values = {"status": "running", "attempt": job.attempt + 1, "error": ""}
        with self._database.write() as connection:
            values["alive_at"] = self._clock.now()
            row = connection.execute(taking.returning(*_LISTED.selected_columns), values).first()
        return Job(*row) if row else None

    def report(self, job: Job, **values: object) -> bool:
        """Keep the lease. False means that the job is no longer this process's."""
        with self._database.write() as connection:
            return settle(connection, job, alive_at=self._clock.now(), **values)
