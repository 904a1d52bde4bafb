"""The sites in tests/fixtures, on either database."""

import shutil
from contextlib import closing
from pathlib import Path

from alembic import command
from alembic.config import Config
from sqlalchemy import MetaData, insert, select

from webui.storage import upgrade
from webui.storage.database import Database

FIXTURES = Path(__file__).parents[1] / "fixtures"


def _reflected(connection):
    schema = MetaData()
    schema.reflect(connection)
    return [table for table in schema.sorted_tables if table.name != "alembic_version"]


def rows_of(database):
    with closing(Database(str(database))) as opened, opened.read() as connection:
        return {
            table.name: connection.execute(select(table).order_by(*table.primary_key)).all()
            for table in _reflected(connection)
        }


def _copy_to_postgres(file, url):
    with closing(Database(file)) as source, source.read() as connection:
        revision = connection.exec_driver_sql("SELECT * FROM alembic_version").scalar_one()
        last_ids = connection.exec_driver_sql("SELECT name, seq FROM sqlite_sequence").all()
    with closing(Database(url)) as target, target.write() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(upgrade.MIGRATIONS))
        command.upgrade(config, revision)
        rows = rows_of(file)
        for table in _reflected(connection):
            if rows[table.name]:
                connection.execute(insert(table), [row._asdict() for row in rows[table.name]])
        for name, last_id in last_ids:
            connection.exec_driver_sql(f"SELECT setval('{name}_id_seq', {last_id})")


def stored_site(format, folder, database=None):
    """A copy of that format's site, not yet migrated: `site.db` in `folder`, or else `database`."""
    file = str(shutil.copyfile(FIXTURES / f"format-{format}" / "site.sqlite", folder / "site.db"))
    if database in (None, file):
        return file
    _copy_to_postgres(file, database)
    return database
