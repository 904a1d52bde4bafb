"""The shape of a record's events and log, as far as the verifier reads them."""

from typing import Annotated, Literal, TypeVar

from pydantic import AwareDatetime, Field, ValidationError

from schedule_auction.audit.shapes import (
    Amount,
    Count,
    Outcome,
    Package,
    Positive,
    Reason,
    Rules,
    Shape,
    Standings,
    Table,
    Timetable,
    Total,
)
from schedule_auction.audit.verdict import WrongError


class Created(Shape):
    type: Literal["auction_created"]
    rules: Rules
    timetable: Timetable
    seed_hash: str
    public_key: str | None = None


class RoundOpened(Shape):
    type: Literal["round_opened", "list_round_opened"]
    round: int
    increment: Positive
    final: bool
    deadline: AwareDatetime | None


class TableSubmitted(Shape):
    type: Literal["table_submitted"]
    airline: str
    table: Table


class RoundClosed(Shape):
    type: Literal["round_closed"]
    round: int
    standings: Standings
    ends_stage: bool
    waived: list[str] = []
    last_call_next: bool = False


class TurnsDrawn(Shape):
    type: Literal["turns_drawn"]
    round: int
    order: list[str]
    increment: Positive
    final: bool


class TurnOpened(Shape):
    type: Literal["turn_opened"]
    airline: str
    deadline: AwareDatetime | None


class PackageAccepted(Shape):
    type: Literal["package_accepted"]
    package: Package


class RoomMade(Shape):
    type: Literal["room_made"]
    displaced: list[Package]
    standings: Standings


class TurnPassed(Shape):
    type: Literal["turn_passed"]
    airline: str
    missed: bool


class TurnSkipped(Shape):
    type: Literal["turn_skipped"]
    airline: str


class ListSubmitted(Shape):
    type: Literal["list_submitted"]
    airline: str
    packages: list[Package]


class ListRoundClosed(Shape):
    type: Literal["list_round_closed"]
    round: int


class Acceptance(Shape):
    lap: int
    airline: str
    position: int
    price: Total


class ListTurnsTaken(Shape):
    type: Literal["list_turns_taken"]
    round: int
    last_lap: int
    acceptances: list[Acceptance]
    standing: list[Package]
    limits: list[Total]
    standings: Standings
    ends_stage: bool


class SealedSubmitted(Shape):
    type: Literal["sealed_submitted"]
    airline: str
    packages: list[Package]
    caps: list[Total | None]


class Cleared(Shape):
    type: Literal["cleared"]
    outcome: Outcome


class Published(Shape):
    type: Literal["published"]
    seed: str


class Timed(Shape):
    type: Literal["sealed_opened", "deadline_set", "resumed", "final_round_extended"]
    deadline: AwareDatetime | None


class TimetableChanged(Shape):
    type: Literal["timetable_changed"]
    timetable: Timetable


class IncrementChanged(Shape):
    type: Literal["increment_changed"]
    increment: Positive


class OutageEnded(Shape):
    type: Literal["outage_ended"]
    began: AwareDatetime
    deadline: AwareDatetime


class Rewound(Shape):
    type: Literal["rewound"]
    period: int
    kept: int
    reason: Reason
    standings: Standings | None


class Excluded(Shape):
    type: Literal["excluded"]
    airline: str
    reason: Reason
    standings: Standings | None


class Abandoned(Shape):
    type: Literal["abandoned"]
    reason: Reason


class GapOrdered(Shape):
    type: Literal["gap_ordered"]
    gap: Positive
    reason: Reason


class LimitSet(Shape):
    type: Literal["limit_set"]
    airline: str
    amount: Amount | None
    reason: Reason


class Plain(Shape):
    type: Literal["turns_ended", "sealed_closed", "final_round_announced", "announced", "paused"]


class Link(Shape):
    number: int
    at: AwareDatetime
    actor: str
    salt: str
    event: Annotated[
        Created
        | RoundOpened
        | TableSubmitted
        | RoundClosed
        | TurnsDrawn
        | TurnOpened
        | PackageAccepted
        | RoomMade
        | TurnPassed
        | TurnSkipped
        | ListSubmitted
        | ListRoundClosed
        | ListTurnsTaken
        | SealedSubmitted
        | Cleared
        | Published
        | Timed
        | TimetableChanged
        | IncrementChanged
        | OutageEnded
        | Rewound
        | Excluded
        | Abandoned
        | GapOrdered
        | LimitSet
        | Plain,
        Field(discriminator="type"),
    ]


class LogLine(Shape):
    after: Count
    package: Package | None = None


Parsed = TypeVar("Parsed", bound=Shape)


def parse(shape: type[Parsed], text: str, check: str, what: str) -> Parsed:
    try:
        return shape.model_validate_json(text)
    except ValidationError as error:
        first = error.errors()[0]
        path = ".".join(map(str, first["loc"]))
        cause = ascii(f"{path}: {first['msg']}"[:200])[1:-1]
        raise WrongError(check, f"{what} is malformed ({cause})") from None
