"""Airports, schedules and books move out of `jobs`, and keep their ids."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"

_MOVED = "FROM jobs WHERE kind IN ('airport', 'schedule', 'book')"


def upgrade() -> None:
    op.create_table(
        "datasets",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("created_by", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("content", sa.Text(), nullable=False),
        sa.Column("notes", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_datasets")),
    )
    op.execute(
        "INSERT INTO datasets (id, kind, title, created_by, created_at, content, notes)"
        f" SELECT id, kind, title, created_by, created_at, result, request {_MOVED}"
    )
    op.execute(f"DELETE {_MOVED}")
