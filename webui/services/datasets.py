"""The airports, schedules and books that the regulator keeps for analysis."""

import hashlib
import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import delete, insert, select, update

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


def revision_of(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


class Datasets:
    def __init__(self, database: Database, clock: Clock) -> None:
        self._database, self._clock = database, clock

    def _row(self, title: str, content: object, user: User) -> dict[str, object]:
        return {
            "title": log.printable(title),
            "created_by": user.name,
            "created_at": self._clock.now(),
            "content": json.dumps(content),
        }

    def keep(
        self, kind: Kind, title: str, content: object, user: User, notes: object = None
    ) -> int:
        row = {"kind": kind, "notes": json.dumps(notes), **self._row(title, content, user)}
        with self._database.write() as connection:
            dataset_id = jobs.spare_id(connection, self._clock.now())
            connection.execute(insert(datasets), {"id": dataset_id, **row})
        return dataset_id

    def replace(
        self, dataset_id: int, title: str, content: object, user: User, revision: str
    ) -> bool:
        """Only if what is kept is still the `revision` that was edited."""
        kept = select(datasets.c.content).filter_by(id=dataset_id).with_for_update()
        with self._database.write() as connection:
            stored = connection.scalar(kept)
            if stored is None or revision_of(json.loads(stored)) != revision:
                return False
            row = self._row(title, content, user)
            connection.execute(update(datasets).filter_by(id=dataset_id), row)
        return True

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
