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
from schedule_auction.probing.lists import Acceptance


@dataclass(frozen=True)
class AuctionCreated:
    """`public_key` checks the signatures on receipts and on the final hash."""

    rules: Rules
    timetable: Timetable
    seed_hash: str
    public_key: str | None = None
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
    """`standings`, here and in `RoomMade`, is the record's key for the tables' equilibrium.

    `waived` names the airlines that spent a waiver. `last_call_next` makes the next round final.
    """

    round: int
    standings: Equilibrium
    ends_stage: bool
    waived: tuple[str, ...] = ()
    last_call_next: bool = False
    type: Literal["round_closed"] = "round_closed"


@dataclass(frozen=True)
class FinalRoundExtended:
    """An airline with a waiver had not bid by the deadline. This happens once at most."""

    deadline: datetime
    type: Literal["final_round_extended"] = "final_round_extended"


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
class TurnSkipped:
    """The airline's table is blank, so it could only have passed."""

    airline: str
    type: Literal["turn_skipped"] = "turn_skipped"


@dataclass(frozen=True)
class TurnsEnded:
    type: Literal["turns_ended"] = "turns_ended"


@dataclass(frozen=True)
class ListRoundOpened:
    round: int
    increment: int
    final: bool
    deadline: datetime | None
    type: Literal["list_round_opened"] = "list_round_opened"


@dataclass(frozen=True)
class ListSubmitted:
    """Each package's amount is its limit."""

    airline: str
    packages: tuple[Package, ...]
    type: Literal["list_submitted"] = "list_submitted"


@dataclass(frozen=True)
class ListRoundClosed:
    round: int
    type: Literal["list_round_closed"] = "list_round_closed"


@dataclass(frozen=True)
class ListTurnsTaken:
    """The whole close of a list round, so that it happens all at once or not at all.

    Every turn that is not among `acceptances` was a pass. `last_lap` counts from the start of
    the stage. `limits` has the limit of each `standing` package.
    """

    round: int
    last_lap: int
    acceptances: tuple[Acceptance, ...]
    standing: tuple[Package, ...]
    limits: tuple[int, ...]
    standings: Equilibrium
    ends_stage: bool
    type: Literal["list_turns_taken"] = "list_turns_taken"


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
    """When what is open will close or, in a break, when the next will open.

    `reason` is the regulator's, for an extension.
    """

    deadline: datetime | None
    reason: str = ""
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


@dataclass(frozen=True)
class OutageEnded:
    """Bidders could not use the site from `began` until now. `deadline` gives the time back."""

    began: datetime
    deadline: datetime
    type: Literal["outage_ended"] = "outage_ended"


@dataclass(frozen=True)
class Rewound:
    """Back to the state after the first `kept` events, when `period` was about to open.

    `standings`, here and in `Excluded`, is the equilibrium without the excluded airlines. It is
    `None` before any round has closed.
    """

    period: int
    kept: int
    reason: str
    standings: Equilibrium | None
    type: Literal["rewound"] = "rewound"


@dataclass(frozen=True)
class Excluded:
    airline: str
    reason: str
    standings: Equilibrium | None
    type: Literal["excluded"] = "excluded"


@dataclass(frozen=True)
class Abandoned:
    reason: str
    type: Literal["abandoned"] = "abandoned"


@dataclass(frozen=True)
class GapOrdered:
    gap: int
    reason: str
    type: Literal["gap_ordered"] = "gap_ordered"


@dataclass(frozen=True)
class LimitSet:
    airline: str
    amount: int | None
    reason: str
    type: Literal["limit_set"] = "limit_set"


Event = (
    AuctionCreated
    | RoundOpened
    | TableSubmitted
    | RoundClosed
    | FinalRoundExtended
    | TurnsDrawn
    | TurnOpened
    | PackageAccepted
    | RoomMade
    | TurnPassed
    | TurnSkipped
    | TurnsEnded
    | ListRoundOpened
    | ListSubmitted
    | ListRoundClosed
    | ListTurnsTaken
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
    | OutageEnded
    | Rewound
    | Excluded
    | Abandoned
    | GapOrdered
    | LimitSet
)
