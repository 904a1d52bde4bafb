"""What a verification finds."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

# Against a chain of digests, only receipts can be checked.
Subject = Literal["record", "receipts"]
# How far a record goes. In "review" it has a result that is not published yet.
Ending = Literal["published", "abandoned", "review"]
Fate = Literal["counted", "replaced", "voided"]

# Name -> what one such check establishes.
CHECKS = {
    "chain": "Each event's hash follows from its digest and the hash before",
    "whole": "The record runs from the auction's creation to its end",
    "hash": "The record has the expected hash",
    "key": "The auction's key is the published one",
    "signatures": "The record's hash and each receipt are signed by the auction's key",
    "receipts": "Each receipt is an event of the record",
    "seed": "The published seed is the one committed to at the start",
    "lot": "The rights on sale, and so those sold, keep each of the airport's limits",
    "conduct": "Each event came in order, in turn and in time",
    "outages": "Each outage's time was given back",
    "remedies": "Each remedy undid what it should, and prices were worked out again",
    "limits": "No bid lifted an airline's exposure past its bidding limit",
    "tables": "Each bid table kept the activity rule and the caps",
    "waivers": "Each waiver, and each extension of a final round, came just when it was due",
    "prices": "Each assignment is the best, and its prices are the lowest equilibrium",
    "packages": "Each accepted package paid its probe price and displaced the right ones",
    "lists": "Each list kept the package limit, and the limits of standing packages",
    "turns": "Each turn of a list round took the package with the greatest gain, or passed",
    "probes": "Each logged probe was quoted the right price",
    "caps": "Each sealed bid kept its honesty cap or its standing amount",
    "winners": "The allocation is the best, ties included",
    "bounds": "The gap was allowed, and each bound stated for the result holds",
    "vcg": "Each VCG payment is right",
    "coalitions": "Each coalition named can make its offer, and the payments meet it",
    "payments": "Each payment follows the rule",
}


class WrongError(Exception):
    """The record fails the check of this name. Whoever knows the event's number adds it."""

    def __init__(self, check: str, cause: str, event: int | None = None) -> None:
        super().__init__(check, cause)
        self.check, self.cause, self.event = check, cause, event


def expect(condition: object, check: str, cause: str) -> None:
    if not condition:
        raise WrongError(check, cause)


@dataclass
class Tally:
    """The checks passed so far, and what a reader should know although it breaks no rule."""

    progress: Callable[[str], None]
    passed: Counter[str] = field(default_factory=Counter)
    notes: dict[str, list[int]] = field(default_factory=dict)

    def note(self, text: str, event: int) -> None:
        self.notes.setdefault(text, []).append(event)


@dataclass(frozen=True)
class Check:
    name: str
    description: str
    count: int


@dataclass(frozen=True)
class Failure:
    """`event` is the number of the first wrong event, unless the fault lies in no one event."""

    check: str
    event: int | None
    cause: str

    def __str__(self) -> str:
        return self.cause if self.event is None else f"event {self.event}: {self.cause}"


@dataclass(frozen=True)
class Finding:
    """A receipt that is in the record. Only a bid has a `fate`, and only a record can tell it."""

    hash: str
    event: int
    signed: bool
    fate: Fate | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Verdict:
    """`hash` is the record's, if its chain holds. `checks` are those passed before any failure.

    `ending` is set once every event is found right, and `exact` too if there is a result.
    """

    valid: bool
    subject: Subject
    failure: Failure | None
    hash: str | None
    events: int
    checks: tuple[Check, ...]
    notes: tuple[str, ...]
    ending: Ending | None = None
    exact: bool | None = None
    public_key: str | None = None
    receipts: tuple[Finding, ...] = ()
