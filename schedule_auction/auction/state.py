"""An auction's whole state. It holds every secret: show people a view of it, never the state."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from schedule_auction.model.book import Bidder, Book, Package, Table
from schedule_auction.model.equilibrium import Equilibrium
from schedule_auction.model.outcome import Outcome
from schedule_auction.model.rules import Rules, Timetable
from schedule_auction.tables.activity import Activity, Unlocked

# Each stage is "waiting" before it opens, and Stage I between its rounds too.
Status = Literal["waiting", "open", "clearing", "review", "published"]


@dataclass(frozen=True)
class RoundSummary:
    round: int
    increment: int
    value: int
    prices: Mapping[str, int]
    submitted: tuple[str, ...]


@dataclass(frozen=True)
class Turn:
    """A finished turn. `displaced_own` marks an airline that may be creeping its price upward."""

    round: int
    airline: str
    accepted: Package | None = None
    displaced: tuple[Package, ...] = ()
    displaced_own: bool = False
    missed: bool = False


@dataclass(frozen=True)
class Announcement:
    at: datetime
    text: str


@dataclass(frozen=True)
class State:
    rules: Rules
    timetable: Timetable
    increment: int
    next_increment: int
    tables: Mapping[str, Table]
    unlocked: Mapping[str, Unlocked]

    stage: int = 1
    status: Status = "waiting"
    # The last round opened in this stage.
    round: int = 0
    # Counts every round, turn and sealed stage opened so far.
    period: int = 0
    is_final_round: bool = False
    next_round_is_final: bool = False
    deadline: datetime | None = None
    # The reason, which may be empty, while the auction is paused.
    paused: str | None = None
    seconds_left: int | None = None
    announcements: tuple[Announcement, ...] = ()

    submitted_tables: Mapping[str, Table] = field(default_factory=dict)
    equilibrium: Equilibrium = Equilibrium()
    rounds: tuple[RoundSummary, ...] = ()

    standing: tuple[Package, ...] = ()
    # The airlines still to go in this round. The first has the turn.
    queue: tuple[str, ...] = ()
    passed: frozenset[str] = frozenset()
    turns: tuple[Turn, ...] = ()

    sealed: Mapping[str, tuple[Package, ...]] = field(default_factory=dict)
    outcome: Outcome | None = None

    @property
    def bidding_has_ended(self) -> bool:
        return self.status not in ("waiting", "open")

    def activity(self, airline: str) -> Activity:
        return Activity(
            airline,
            self.rules.slots,
            self.tables[airline],
            self.unlocked[airline],
            self.equilibrium if self.rounds else None,
            self.increment,
        )

    def standing_of(self, airline: str) -> tuple[Package, ...]:
        return tuple(package for package in self.standing if package.bidder == airline)

    def sealed_bids(self, airline: str) -> tuple[Package, ...]:
        """The airline's sealed packages, and those of its standing ones that it did not raise."""
        sealed = self.sealed.get(airline, ())
        carried = (p for p in self.standing_of(airline) if not any(map(p.same_landings, sealed)))
        return (*sealed, *carried)

    def sealed_book(self) -> Book:
        """What Stage III clears."""
        rules = self.rules
        bidders = tuple(Bidder(a, self.tables[a], self.sealed_bids(a)) for a in rules.airline)
        return Book(rules.slots, bidders, (), self.increment, rules.currency, rules.seed)
