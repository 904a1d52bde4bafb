"""Alembic's entry point. `storage/upgrade.py` supplies the connection and its transaction.

SQLite alters a table by rebuilding it, and nothing cascades meanwhile. If the table has an `id`,
give `batch_alter_table` the argument `table_kwargs={"sqlite_autoincrement": True}`.
"""

from alembic import context

context.configure(connection=context.config.attributes["connection"], render_as_batch=True)
context.run_migrations()
