"""The airports, schedules and books that the regulator keeps for analysis."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import delete, insert, select

from webui.errors import NotFoundError
from webui.services import jobs, log
from webui.services.clock import Clock
from webui.services.users import User
from webui.storage.database import Database
from webui.storage.tables import datasets

Kind = Literal["airport", "schedule", "book"]


@dataclass(frozen=True)
class DatasetListing:
    id: int
    kind: Kind
    title: str
    created_by: str
    created_at: datetime


@dataclass(frozen=True)
class Dataset(DatasetListing):
    """`content`, and the `notes` on how it was made, are any JSON data."""

    content: Any
    notes: Any


_LISTED = select(*(datasets.c[name] for name in DatasetListing.__annotations__))


class Datasets:
    def __init__(self, database: Database, clock: Clock) -> None:
        self._database, self._clock = database, clock

    def keep(
        self, kind: Kind, title: str, content: object, user: User, notes: object = None
    ) -> int:
        now = self._clock.now()
        row = {
            "kind": kind,
            "title": log.printable(title),
            "created_by": user.name,
            "created_at": now,
            "content": json.dumps(content),
            "notes": json.dumps(notes),
        }
        with self._database.write() as connection:
            dataset_id = jobs.spare_id(connection, now)
            connection.execute(insert(datasets), {"id": dataset_id, **row})
        return dataset_id

    def listed(self, kind: Kind) -> list[DatasetListing]:
        """Newest first."""
        query = _LISTED.where(datasets.c.kind == kind).order_by(datasets.c.id.desc())
        with self._database.read() as connection:
            return [DatasetListing(*row) for row in connection.execute(query)]

    def read(self, dataset_id: int, kind: Kind) -> Dataset:
        with self._database.read() as connection:
            row = connection.execute(select(datasets).filter_by(id=dataset_id, kind=kind)).first()
        if row is None:
            raise NotFoundError(f"there is no such {kind}")
        stored = {"content": json.loads(row.content), "notes": json.loads(row.notes)}
        return Dataset(**{**row._mapping, **stored})

    def delete(self, dataset_id: int) -> Kind | None:
        """The kind of what was deleted, if anything was."""
        gone = delete(datasets).filter_by(id=dataset_id).returning(datasets.c.kind)
        with self._database.write() as connection:
            kind: Kind | None = connection.scalar(gone)
        return kind
