"""Signing keys, notices after publication, and what outages and delayed jobs are told by."""

import sqlalchemy as sa
from alembic import op

revision = "3"
down_revision = "2"


def _belongs_to_an_auction(table: str) -> sa.ForeignKeyConstraint:
    name = op.f(f"fk_{table}_auction_id")
    return sa.ForeignKeyConstraint(["auction_id"], ["auctions.id"], name=name, ondelete="CASCADE")


def upgrade() -> None:
    op.add_column("auctions", sa.Column("alive_at", sa.DateTime()))
    op.add_column("auctions", sa.Column("signature", sa.Text()))
    op.add_column("jobs", sa.Column("due_at", sa.DateTime()))
    op.create_table(
        "signing_keys",
        sa.Column("auction_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("private_key", sa.Text(), nullable=False),
        _belongs_to_an_auction("signing_keys"),
        sa.PrimaryKeyConstraint("auction_id", name=op.f("pk_signing_keys")),
    )
    op.create_table(
        "notices",
        sa.Column("auction_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("posted_by", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        _belongs_to_an_auction("notices"),
        sa.PrimaryKeyConstraint("auction_id", "number", name=op.f("pk_notices")),
    )
