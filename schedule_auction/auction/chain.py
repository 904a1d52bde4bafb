"""Events linked by hashes, so that none can be changed, dropped or moved unnoticed."""

import hashlib
import json
import re
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache, cached_property
from typing import Annotated, Any

from pydantic import AwareDatetime, Field, TypeAdapter, ValidationError

from schedule_auction.auction.events import Event
from schedule_auction.errors import InputError
from schedule_auction.formats.schema import validation_problems

START = "0" * 64
# The actor of the steps that the rules take by themselves.
SYSTEM = "the system"
_SYSTEM_STEPS = ("room_made", "turns_drawn", "turn_opened", "turns_ended", "deadline_set")
_BESIDE_CONTENT = ("previous", "hash", "signature")

# Checked before parsing, since `Fraction` would take "1e999999999" and work on it for hours.
_RATIO = re.compile(r"\d{1,400}(/[1-9]\d{0,400})?")


@dataclass(frozen=True)
class _Content:
    number: int
    at: AwareDatetime
    actor: str
    event: Annotated[Event, Field(discriminator="type")]
    salt: str


@cache
def _adapter() -> TypeAdapter[_Content]:
    return TypeAdapter(_Content)


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _compact(data: object, *, sort_keys: bool = False) -> str:
    return json.dumps(data, sort_keys=sort_keys, separators=(",", ":"))


def _inside(data: object, *path: str) -> dict[str, Any]:
    for key in path:
        data = _inside(data).get(key)
    return data if isinstance(data, dict) else {}


def _has_odd_payment(text: str) -> bool:
    """By their places and not their keys, since a flight too may be named "payment"."""
    try:
        outcome = _inside(json.loads(text), "event", "outcome")
    except ValueError:
        return False
    amounts = [_inside(award).get("payment") for award in _inside(outcome, "awards").values()]
    amounts.append(_inside(outcome, "bounds").get("offer"))
    return any(isinstance(amount, str) and not _RATIO.fullmatch(amount) for amount in amounts)


def link_hash(previous: str, digest: str) -> str:
    """Hashing a digest, not the content, lets anyone follow the chain without reading a bid."""
    return _sha256(previous + digest)


@dataclass(frozen=True)
class Link:
    """One event in the chain, numbered from 1.

    `text` is what to store: JSON with the number, time, actor, event and a random salt. The salt
    keeps `digest` and `hash` from confirming a guess at the content.
    """

    number: int
    at: datetime
    actor: str
    event: Event
    text: str
    previous: str

    @cached_property
    def digest(self) -> str:
        return _sha256(_compact(json.loads(self.text), sort_keys=True))

    @cached_property
    def hash(self) -> str:
        return link_hash(self.previous, self.digest)

    def as_json(self) -> dict[str, Any]:
        """The link as a record holds it. To the airline that caused it, this is its receipt."""
        return {**json.loads(self.text), "previous": self.previous, "hash": self.hash}

    def credit(self, before: "Link | None") -> str:
        """Who took this step. Older records name whoever set off a step of the system's."""
        is_set_off = before is not None and (before.at, before.actor) == (self.at, self.actor)
        return SYSTEM if is_set_off and self.event.type in _SYSTEM_STEPS else self.actor

    @staticmethod
    def new(number: int, previous: str, event: Event, actor: str, at: datetime) -> "Link":
        content = _Content(number, at.astimezone(UTC), actor, event, secrets.token_hex(16))
        text = _compact(_adapter().dump_python(content, mode="json"))
        return Link(number, content.at, actor, event, text, previous)

    @staticmethod
    def parse(text: str, previous: str) -> "Link":
        try:
            if '"type":"cleared"' in text and _has_odd_payment(text):
                raise InputError("a payment must be a whole number or a fraction such as 15/2")
            content = _adapter().validate_json(text, strict=True)
        except ValidationError as error:
            raise InputError(validation_problems(None, error)) from None
        return Link(content.number, content.at, content.actor, content.event, text, previous)

    @staticmethod
    def from_json(data: dict[str, Any]) -> "Link":
        """The inverse of `as_json`. It refuses a link whose hash is not that of its content."""
        content = {key: value for key, value in data.items() if key not in _BESIDE_CONTENT}
        link = Link.parse(_compact(content), ascii(data.get("previous")).strip("'"))
        if link.hash != data.get("hash"):
            raise InputError("its hash does not match its content")
        return link
