"""Another program's lock on a site's database."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from webui.storage.database import Database


@contextmanager
def blocked_writes(database: str, postgres_tables: str = "auctions, events") -> Iterator[None]:
    """Reads go on working. SQLite has one lock for all of its tables."""
    with closing(Database(database)) as outsider, outsider.write() as connection:
        if not outsider.file:
            connection.exec_driver_sql(f"LOCK TABLE {postgres_tables} IN EXCLUSIVE MODE")
        yield
