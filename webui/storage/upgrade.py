"""Running Alembic's migrations so that no row is lost. `Database.migrate` holds the transaction."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, inspect

from schedule_auction.errors import InputError

MIGRATIONS = Path(__file__).parent / "migrations"


def _last_ids(connection: Connection) -> list[tuple[int, str]]:
    if not inspect(connection).has_table("sqlite_sequence"):
        return []
    rows = connection.exec_driver_sql("SELECT seq, name FROM sqlite_sequence")
    return [(last, table) for last, table in rows]


def _check_foreign_keys(connection: Connection) -> None:
    if broken := connection.exec_driver_sql("PRAGMA foreign_key_check").first():
        cause = f"a row of {broken.table} would refer to a missing row of {broken.parent}"
        raise InputError(f"it was not upgraded, and is as it was: {cause}")


class Upgrade:
    """From the revision `found`, which is `None` in an empty database, to this version's."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._config = Config(attributes={"connection": connection})
        self._config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        scripts = ScriptDirectory.from_config(self._config)
        self.found = MigrationContext.configure(connection).get_current_revision()
        self.is_due = self.found != scripts.get_current_head()
        if self.found is None and inspect(connection).get_table_names():
            raise InputError("it holds another program's tables")
        if self.found not in (None, *(script.revision for script in scripts.walk_revisions())):
            raise InputError("a newer version of schedule-auction wrote it; upgrade this one")

    def run(self) -> None:
        connection = self._connection
        if connection.dialect.name != "sqlite":
            command.upgrade(self._config, "head")
            return
        last_ids = _last_ids(connection)
        command.upgrade(self._config, "head")
        # A rebuilt table counts on from its highest row, and would give a deleted row's id again.
        for last_id in last_ids:
            restoring = "UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = ?"
            connection.exec_driver_sql(restoring, last_id)
        _check_foreign_keys(connection)
