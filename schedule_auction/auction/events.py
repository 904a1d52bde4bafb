"""What has happened in an auction.

Events are the stored record (docs/record.md), so a field may be added, with a default, but never
renamed or removed. They hold every solver's result: reopening an auction solves nothing.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from schedule_auction.model.book import Package, Table
from schedule_auction.model.equilibrium import Equilibrium
from schedule_auction.model.outcome import Outcome
from schedule_auction.model.rules import Rules, Timetable


@dataclass(frozen=True)
class AuctionCreated:
    rules: Rules
    timetable: Timetable
    seed_hash: str
    type: Literal["auction_created"] = "auction_created"


@dataclass(frozen=True)
class RoundOpened:
    round: int
    increment: int
    final: bool
    deadline: datetime | None
    type: Literal["round_opened"] = "round_opened"


@dataclass(frozen=True)
class TableSubmitted:
    airline: str
    table: Table
    type: Literal["table_submitted"] = "table_submitted"


@dataclass(frozen=True)
class RoundClosed:
    """`standings`, here and in `RoomMade`, is the record's key for the tables' equilibrium."""

    round: int
    standings: Equilibrium
    ends_stage: bool
    type: Literal["round_closed"] = "round_closed"


@dataclass(frozen=True)
class TurnsDrawn:
    """A round of Stage II begins."""

    round: int
    order: tuple[str, ...]
    increment: int
    final: bool
    type: Literal["turns_drawn"] = "turns_drawn"


@dataclass(frozen=True)
class TurnOpened:
    airline: str
    deadline: datetime | None
    type: Literal["turn_opened"] = "turn_opened"


@dataclass(frozen=True)
class PackageAccepted:
    """It is the airline's receipt, so what it did to rivals is in the `RoomMade` that follows."""

    package: Package
    type: Literal["package_accepted"] = "package_accepted"


@dataclass(frozen=True)
class RoomMade:
    displaced: tuple[Package, ...]
    standings: Equilibrium
    type: Literal["room_made"] = "room_made"


@dataclass(frozen=True)
class TurnPassed:
    """`missed` means that the clock or the regulator ended the turn."""

    airline: str
    missed: bool
    type: Literal["turn_passed"] = "turn_passed"


@dataclass(frozen=True)
class TurnsEnded:
    type: Literal["turns_ended"] = "turns_ended"


@dataclass(frozen=True)
class SealedOpened:
    deadline: datetime | None
    type: Literal["sealed_opened"] = "sealed_opened"


@dataclass(frozen=True)
class SealedSubmitted:
    """`caps` has each package's honesty cap, or `None` for a standing package."""

    airline: str
    packages: tuple[Package, ...]
    caps: tuple[int | None, ...]
    type: Literal["sealed_submitted"] = "sealed_submitted"


@dataclass(frozen=True)
class SealedClosed:
    type: Literal["sealed_closed"] = "sealed_closed"


@dataclass(frozen=True)
class Cleared:
    outcome: Outcome
    type: Literal["cleared"] = "cleared"


@dataclass(frozen=True)
class Published:
    seed: str
    type: Literal["published"] = "published"


@dataclass(frozen=True)
class DeadlineSet:
    """When what is open will close or, in a break, when the next will open."""

    deadline: datetime | None
    type: Literal["deadline_set"] = "deadline_set"


@dataclass(frozen=True)
class Paused:
    reason: str
    seconds_left: int | None
    type: Literal["paused"] = "paused"


@dataclass(frozen=True)
class Resumed:
    deadline: datetime | None
    type: Literal["resumed"] = "resumed"


@dataclass(frozen=True)
class TimetableChanged:
    timetable: Timetable
    type: Literal["timetable_changed"] = "timetable_changed"


@dataclass(frozen=True)
class IncrementChanged:
    increment: int
    type: Literal["increment_changed"] = "increment_changed"


@dataclass(frozen=True)
class FinalRoundAnnounced:
    type: Literal["final_round_announced"] = "final_round_announced"


@dataclass(frozen=True)
class Announced:
    text: str
    type: Literal["announced"] = "announced"


Event = (
    AuctionCreated
    | RoundOpened
    | TableSubmitted
    | RoundClosed
    | TurnsDrawn
    | TurnOpened
    | PackageAccepted
    | RoomMade
    | TurnPassed
    | TurnsEnded
    | SealedOpened
    | SealedSubmitted
    | SealedClosed
    | Cleared
    | Published
    | DeadlineSet
    | Paused
    | Resumed
    | TimetableChanged
    | IncrementChanged
    | FinalRoundAnnounced
    | Announced
)
