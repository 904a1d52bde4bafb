"""A user's own way in: password, one-time codes, sessions and API tokens."""

import hmac
import secrets
import unicodedata
from functools import cache

import pyotp
from sqlalchemy import Connection, select, update
from werkzeug.security import check_password_hash, generate_password_hash

from schedule_auction.auction.guards import require
from schedule_auction.auction.record import LogLine
from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.model import checks
from webui.errors import NotFoundError
from webui.services import credentials, log, settings
from webui.services.accounts import user_name
from webui.services.auctions import listings
from webui.services.clock import Clock
from webui.services.users import User
from webui.storage.database import Database
from webui.storage.tables import users

MIN_PASSWORD_LENGTH, MAX_PASSWORD_LENGTH = 12, 1_000
MAX_TOKENS = 20
HASH_METHOD = "scrypt:32768:8:3"

_DEAD_LINK = "this link has been used or has expired: ask the regulator for a new one"


def _normal(password: str) -> str:
    """Keyboards differ in how they send an accented letter."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace").decode()


def check_password(password: str) -> None:
    if not MIN_PASSWORD_LENGTH <= len(password) <= MAX_PASSWORD_LENGTH:
        cause = f"use {MIN_PASSWORD_LENGTH} to {MAX_PASSWORD_LENGTH:,} characters"
        raise InputError([Problem("password", cause)])
    if len(set(password)) < 5:
        raise InputError([Problem("password", "use at least five different characters")])


def _hashed(password: str) -> str:
    check_password(password)
    return generate_password_hash(_normal(password), HASH_METHOD)


@cache
def _decoy_hash() -> str:
    return generate_password_hash(secrets.token_hex(), HASH_METHOD)


def _matches(password_hash: str | None, password: str) -> bool:
    """As slow for a user who does not exist, so that timing does not list the users."""
    return check_password_hash(password_hash or _decoy_hash(), _normal(password))


class Access:
    def __init__(self, database: Database, clock: Clock) -> None:
        self._database, self._clock = database, clock

    def _note(self, connection: Connection, user: User, action: str, detail: str = "") -> None:
        log.write(connection, None, [LogLine(self._clock.now(), user.name, action, 0, detail)])

    def _note_in_auctions(
        self, connection: Connection, user: User, action: str, detail: str
    ) -> None:
        self._note(connection, user, action, detail)
        for auction in listings(connection, user):
            if auction.status not in ("published", "abandoned"):
                line = LogLine(self._clock.now(), user.name, action, auction.length, detail)
                log.write(connection, auction.id, [line])

    def holder(self, kind: credentials.Kind, secret: str) -> User | None:
        with self._database.read() as connection:
            return credentials.holder(connection, kind, secret, self._clock.now())

    def sign_in(self, name: str, password: str, code: str, address: str) -> str:
        """A new session's secret. A refusal does not say which part was wrong."""
        with self._database.read() as connection:
            row = connection.execute(select(users).where(users.c.name == user_name(name))).first()
        is_right = _matches(row.password_hash if row else None, password)
        if row is not None:
            user = credentials.user_of(row)
            with self._database.write() as connection:
                # The password may have been reset while its hash was being checked.
                unchanged = (users.c.id == user.id, users.c.password_hash == row.password_hash)
                current = select(users.c.id).where(*unchanged, ~users.c.disabled).with_for_update()
                is_right = is_right and connection.scalar(current) is not None
                if is_right and user.has_totp:
                    is_right = self._use_code(connection, user, row.totp_secret, code)
                if is_right:
                    return self._start_session(connection, user, address)
                self._note_in_auctions(connection, user, "refused: sign in", f"from {address}")
        raise InputError("the name, password or code is not right")

    def _start_session(self, connection: Connection, user: User, address: str) -> str:
        self._note_in_auctions(connection, user, "sign in", f"from {address}")
        return credentials.issue(connection, user.id, "session", self._clock.now())

    def start_session(self, user: User, address: str) -> str:
        """For a user who has proved who they are in some other way."""
        with self._database.write() as connection:
            return self._start_session(connection, user, address)

    def sign_out(self, secret: str) -> None:
        with self._database.write() as connection:
            credentials.withdraw(connection, secret)

    def invited(self, link_secret: str) -> User:
        if (user := self.holder("link", link_secret)) is None:
            raise NotFoundError(_DEAD_LINK)
        return user

    def accept_link(self, link_secret: str, password: str) -> User:
        user, password_hash = self.invited(link_secret), _hashed(password)
        with self._database.write() as connection:
            if not credentials.withdraw(connection, link_secret):
                raise NotFoundError(_DEAD_LINK)
            self._set(connection, user, password_hash=password_hash)
            self._note(connection, user, "choose a password")
        return user

    def _set(self, connection: Connection, user: User, **values: object) -> None:
        connection.execute(update(users).where(users.c.id == user.id), values)

    def confirm_password(self, user: User, password: str) -> None:
        with self._database.read() as connection:
            stored = connection.scalar(select(users.c.password_hash).where(users.c.id == user.id))
        if not _matches(stored, password):
            raise InputError([Problem("current password", "it is not right")])

    def change_password(self, user: User, password: str) -> None:
        """Every session of the user ends."""
        password_hash = _hashed(password)
        with self._database.write() as connection:
            self._set(connection, user, password_hash=password_hash)
            credentials.withdraw_all(connection, user.id, "session", "link")
            self._note(connection, user, "change the password")

    def _use_code(self, connection: Connection, user: User, secret: str, code: str) -> bool:
        """Allows for a clock half a minute out. No code works twice."""
        totp, typed = pyotp.TOTP(secret), "".join(code.split()).encode(errors="replace")
        now = int(self._clock.now().timestamp()) // totp.interval
        for step in (now - 1, now, now + 1):
            if hmac.compare_digest(totp.generate_otp(step).encode(), typed):
                is_new = users.c.totp_step.is_(None) | (users.c.totp_step < step)
                using = update(users).where(users.c.id == user.id, is_new).values(totp_step=step)
                return bool(connection.execute(using).rowcount)
        return False

    def start_totp(self, user: User, secret: str, code: str) -> None:
        require(not user.has_totp, "one-time codes are on already")
        with self._database.write() as connection:
            self._set(connection, user, totp_secret=secret, totp_step=None)
            if not self._use_code(connection, user, secret, code):
                raise InputError([Problem("code", "it is not the one that the app shows now")])
            self._note(connection, user, "turn codes on")

    def stop_totp(self, user: User) -> None:
        with self._database.write() as connection:
            require(not settings.totp_is_required(connection), "the regulator requires codes")
            self._set(connection, user, totp_secret=None)
            self._note(connection, user, "turn codes off")

    def tokens(self, user: User) -> list[credentials.Token]:
        with self._database.read() as connection:
            return credentials.tokens_of(connection, user.id)

    def create_token(self, user: User, label: str) -> str:
        raise_problems(checks.name_problems("label", label))
        with self._database.write() as connection:
            has_room = len(credentials.tokens_of(connection, user.id)) < MAX_TOKENS
            require(has_room, f"a user has at most {MAX_TOKENS} tokens: revoke one first")
            self._note_in_auctions(connection, user, "create a token", label)
            return credentials.issue(connection, user.id, "token", self._clock.now(), label)

    def revoke_token(self, user: User, token_id: int) -> None:
        with self._database.write() as connection:
            if (label := credentials.withdraw_token(connection, user.id, token_id)) is None:
                raise NotFoundError("you have no such token")
            self._note(connection, user, "revoke a token", label)
