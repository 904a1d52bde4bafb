"""Everything that can be asked of an auction.

`period` is the number of the round, turn or sealed stage that the sender saw. It keeps a late bid
or a second click from landing in the next one.
"""

from dataclasses import dataclass
from datetime import datetime

from schedule_auction.auction.events import ListTurnsTaken
from schedule_auction.model.book import Package, Table
from schedule_auction.model.outcome import Outcome
from schedule_auction.model.rules import Timetable


@dataclass(frozen=True)
class SubmitTable:
    """The airline's whole table. It replaces any sent earlier in the round."""

    airline: str
    period: int
    table: Table


@dataclass(frozen=True)
class AcceptPackage:
    """`package.amount` is the price that the airline was shown."""

    period: int
    package: Package


@dataclass(frozen=True)
class PassTurn:
    airline: str
    period: int


@dataclass(frozen=True)
class SubmitList:
    """The airline's whole list, in order of preference. Each package's amount is its limit."""

    airline: str
    period: int
    packages: tuple[Package, ...]


@dataclass(frozen=True)
class SubmitSealed:
    """All of the airline's sealed bids. Standing packages that it leaves out still bind."""

    airline: str
    period: int
    packages: tuple[Package, ...]


@dataclass(frozen=True)
class Open:
    """Open the next round or stage."""

    period: int


@dataclass(frozen=True)
class Close:
    """Close the open round or sealed stage, or end the current turn as a missed one."""

    period: int


@dataclass(frozen=True)
class KeepTime:
    """Open or close whatever is due. With nothing due, nothing happens."""


@dataclass(frozen=True)
class Pause:
    reason: str = ""


@dataclass(frozen=True)
class Resume:
    pass


@dataclass(frozen=True)
class Extend:
    period: int
    seconds: int
    reason: str = ""


@dataclass(frozen=True)
class ChangeTimetable:
    """Applies from the next opening. A break that is running starts again."""

    timetable: Timetable


@dataclass(frozen=True)
class ChangeIncrement:
    """Applies from the next round."""

    increment: int


@dataclass(frozen=True)
class AnnounceFinalRound:
    """The next round to open is the last of its stage."""


@dataclass(frozen=True)
class Announce:
    text: str


@dataclass(frozen=True)
class ReportOutage:
    """Bidders could not use the site from `began` until now."""

    began: datetime


@dataclass(frozen=True)
class RecordTurns:
    """A list round's turns are slow, so `Auction.list_turns` takes them outside, and gives this.

    `remedies` counts those made by then, here and in `RecordOutcome`: one more changes the bids.
    """

    turns: ListTurnsTaken
    remedies: int = 0


@dataclass(frozen=True)
class RecordOutcome:
    """Clearing is slow, so it runs outside, on `State.sealed_book`, and reports here."""

    outcome: Outcome
    remedies: int = 0


@dataclass(frozen=True)
class Rewind:
    """Go back to just before `period` opened."""

    period: int
    reason: str


@dataclass(frozen=True)
class Exclude:
    airline: str
    reason: str


@dataclass(frozen=True)
class Abandon:
    reason: str


@dataclass(frozen=True)
class OrderGap:
    """Clear to within this amount, in place of exactly or of the rules' own gap."""

    gap: int
    reason: str


@dataclass(frozen=True)
class SetLimit:
    """An airline's bidding limit. `None` lifts it."""

    airline: str
    amount: int | None
    reason: str


@dataclass(frozen=True)
class Publish:
    pass


Command = (
    SubmitTable
    | AcceptPackage
    | PassTurn
    | SubmitList
    | SubmitSealed
    | Open
    | Close
    | KeepTime
    | Pause
    | Resume
    | Extend
    | ChangeTimetable
    | ChangeIncrement
    | AnnounceFinalRound
    | Announce
    | ReportOutage
    | RecordTurns
    | RecordOutcome
    | Rewind
    | Exclude
    | Abandon
    | OrderGap
    | SetLimit
    | Publish
)
