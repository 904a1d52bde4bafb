"""The schema. A change here needs a migration in `migrations/versions`."""

from datetime import UTC, datetime

from sqlalchemy import (
    Boolean,
    Column,
    DateTime,
    Dialect,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
)

# The largest number that an integer column holds on every database.
MAX_ID = 2**31 - 1


class _Moment(TypeDecorator[datetime]):
    """Stored as UTC without a zone, which both databases compare alike."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def _auction_id(*, primary_key: bool = False, index: bool = False) -> Column[int]:
    key = ForeignKey("auctions.id", ondelete="CASCADE")
    return Column("auction_id", Integer, key, primary_key=primary_key, index=index)


settings = Table(
    "settings",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

users = Table(
    "users",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("role", Text, nullable=False),
    Column("airline", Text),
    Column("disabled", Boolean, nullable=False),
    Column("password_hash", Text),
    Column("totp_secret", Text),
    # The time step of the last code used, so that no code works twice.
    Column("totp_step", Integer),
    sqlite_autoincrement=True,
)

# Sessions, API tokens and one-time links. Only a hash of each secret is kept.
credentials = Table(
    "credentials",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("user_id", Integer, ForeignKey("users.id"), nullable=False, index=True),
    Column("kind", Text, nullable=False),
    Column("digest", Text, nullable=False, unique=True),
    Column("label", Text, nullable=False),
    Column("created_at", _Moment, nullable=False),
    Column("expires_at", _Moment),
    sqlite_autoincrement=True,
)

setups = Table(
    "setups",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("version", Integer, nullable=False),
    Column("saved_by", Text, nullable=False),
    Column("saved_at", _Moment, nullable=False),
    Column("content", Text, nullable=False),
    sqlite_autoincrement=True,
)

# Each command locks its auction's row. `length` to `deadline` sum up the events. A `brisk` mock
# moves on as soon as every seat has bid. `airport` is the file that the auction was set up from.
# `alive_at` is when the auction could last be written to, while a deadline runs. `signature` is
# the one that an imported record came with.
auctions = Table(
    "auctions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("mock", Boolean, nullable=False),
    Column("brisk", Boolean, nullable=False, default=False),
    Column("length", Integer, nullable=False),
    Column("head", Text, nullable=False),
    Column("stage", Integer, nullable=False),
    Column("status", Text, nullable=False),
    Column("deadline", _Moment),
    Column("airport", Text),
    Column("alive_at", _Moment),
    Column("signature", Text),
    sqlite_autoincrement=True,
)

signing_keys = Table(
    "signing_keys",
    metadata,
    _auction_id(primary_key=True),
    Column("private_key", Text, nullable=False),
)

# What the regulator has said since the chain closed.
notices = Table(
    "notices",
    metadata,
    _auction_id(primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("at", _Moment, nullable=False),
    Column("posted_by", Text, nullable=False),
    Column("text", Text, nullable=False),
)

# `previous` and `text` make a `Link`. `airline` has it as a receipt.
events = Table(
    "events",
    metadata,
    _auction_id(primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("at", _Moment, nullable=False),
    Column("actor", Text, nullable=False),
    Column("type", Text, nullable=False),
    Column("airline", Text),
    Column("request_key", Text),
    Column("previous", Text, nullable=False),
    Column("digest", Text, nullable=False),
    Column("text", Text, nullable=False),
    UniqueConstraint("auction_id", "request_key"),
)

snapshots = Table(
    "snapshots",
    metadata,
    _auction_id(primary_key=True),
    Column("content", Text, nullable=False),
)

# A proxy plays a `mock` seat throughout, and the airline's users cannot enter it.
seats = Table(
    "seats",
    metadata,
    _auction_id(primary_key=True),
    Column("airline", Text, primary_key=True),
    Column("mock", Boolean, nullable=False),
)

drafts = Table(
    "drafts",
    metadata,
    _auction_id(primary_key=True),
    Column("airline", Text, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("version", Integer, nullable=False),
    Column("saved_by", Text, nullable=False),
    Column("saved_at", _Moment, nullable=False),
    Column("content", Text, nullable=False),
)

# A line with no auction concerns accounts or set-ups. A `private` one may hold a bid.
log_lines = Table(
    "log_lines",
    metadata,
    Column("id", Integer, primary_key=True),
    _auction_id(index=True),
    Column("at", _Moment, nullable=False),
    Column("actor", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("after", Integer, nullable=False),
    Column("private", Boolean, nullable=False),
    Column("detail", Text, nullable=False),
    Column("package", Text),
    sqlite_autoincrement=True,
)

# `attempt` rises with each claim, so a worker that was given up for dead cannot write. A queued
# job with a `due_at` waits until then.
jobs = Table(
    "jobs",
    metadata,
    Column("id", Integer, primary_key=True),
    _auction_id(index=True),
    Column("kind", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("created_by", Text, nullable=False),
    Column("created_at", _Moment, nullable=False),
    Column("status", Text, nullable=False, index=True),
    Column("attempt", Integer, nullable=False),
    Column("deaths", Integer, nullable=False),
    Column("alive_at", _Moment),
    Column("progress", Text, nullable=False),
    Column("error", Text, nullable=False),
    Column("request", Text, nullable=False),
    Column("result", Text),
    Column("checkpoint", LargeBinary),
    Column("due_at", _Moment),
    sqlite_autoincrement=True,
)

# Airports, schedules and books. Their ids come from `jobs.spare_id`, since one route deletes both.
datasets = Table(
    "datasets",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("kind", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("created_by", Text, nullable=False),
    Column("created_at", _Moment, nullable=False),
    Column("content", Text, nullable=False),
    Column("notes", Text, nullable=False),
)
