"""An auction's whole state. It holds every secret: show people a view of it, never the state."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

from schedule_auction.auction.past import (
    Announcement,
    BiddingLimit,
    ListRoundSummary,
    Outage,
    Period,
    Remedy,
    RoundSummary,
    Turn,
    UnusualLimit,
)
from schedule_auction.model.book import Bidder, Book, Package, Table
from schedule_auction.model.equilibrium import Equilibrium
from schedule_auction.model.exposure import exposure
from schedule_auction.model.outcome import Outcome
from schedule_auction.model.rules import Rules, Timetable
from schedule_auction.tables.activity import Activity, Unlocked
from schedule_auction.tables.demand import demand

# A stage is "waiting" before it opens and between its rounds. A list round is "closing" while
# its turns are taken.
Status = Literal["waiting", "open", "closing", "clearing", "review", "published", "abandoned"]
# Why an airline cannot bid. "all_locked" lasts only until Stage I ends.
Bar = Literal["abandoned", "excluded", "all_locked", "blank_table"]


@dataclass(frozen=True)
class State:
    rules: Rules
    timetable: Timetable
    increment: int
    next_increment: int
    tables: Mapping[str, Table]
    unlocked: Mapping[str, Unlocked]
    public_key: str | None = None
    # The number of events so far.
    length: int = 1

    stage: int = 1
    status: Status = "waiting"
    # The last round opened in this stage.
    round: int = 0
    # Rises with every round, turn and sealed stage that opens, and with every rewind.
    period: int = 0
    periods: tuple[Period, ...] = ()
    is_final_round: bool = False
    final_round_is_announced: bool = False
    last_call_is_due: bool = False
    announcements: tuple[Announcement, ...] = ()

    deadline: datetime | None = None
    # Since when the clock has run toward the deadline, with no pause or known outage.
    clock_started: datetime | None = None
    # What a timed final round of Stage I may still be extended by.
    extension_seconds: int | None = None
    is_extended_for_absence: bool = False
    # At the start and after a rewind, no timetable opens the next period.
    waits_for_regulator: bool = True
    # The reason, which may be empty, while the auction is paused.
    paused: str | None = None
    seconds_left: int | None = None
    outages: tuple[Outage, ...] = ()

    submitted_tables: Mapping[str, Table] = field(default_factory=dict)
    equilibrium: Equilibrium = Equilibrium()
    demand: Mapping[str, int] = field(default_factory=dict)
    # What the activity rule goes by. An exclusion leaves an open round's as it was.
    required_by: Equilibrium | None = None
    rounds: tuple[RoundSummary, ...] = ()

    standing: tuple[Package, ...] = ()
    # As they were before the last close, or at the start of this round of turns.
    equilibrium_before: Equilibrium = Equilibrium()
    standing_before: tuple[Package, ...] = ()
    # The airlines still to go in this round. The first has the turn.
    queue: tuple[str, ...] = ()
    passed: frozenset[str] = frozenset()
    turns: tuple[Turn, ...] = ()

    lists: Mapping[str, tuple[Package, ...]] = field(default_factory=dict)
    submitted_lists: Mapping[str, tuple[Package, ...]] = field(default_factory=dict)
    standing_at_limits: tuple[Package, ...] = ()
    list_rounds: tuple[ListRoundSummary, ...] = ()
    unusual_limits: tuple[UnusualLimit, ...] = ()

    sealed: Mapping[str, tuple[Package, ...]] = field(default_factory=dict)
    ordered_gap: int | None = None
    outcome: Outcome | None = None

    remedies: tuple[Remedy, ...] = ()
    # The first and last numbers of the events that each rewind undid.
    undone: tuple[tuple[int, int], ...] = ()
    bidding_limits: tuple[BiddingLimit, ...] = ()

    @property
    def bidding_has_ended(self) -> bool:
        return self.status not in ("waiting", "open", "closing")

    @property
    def is_over(self) -> bool:
        """No event can follow, so the last one's hash is final."""
        return self.status in ("published", "abandoned")

    @property
    def in_lists(self) -> bool:
        return self.rules.format == "lists"

    @property
    def next_round_is_final(self) -> bool:
        if self.in_lists and self.stage == 2 and self.round + 1 == self.rules.most_list_rounds:
            return True
        return self.final_round_is_announced or self.last_call_is_due

    @property
    def excluded(self) -> tuple[str, ...]:
        return tuple(remedy.airline for remedy in self.remedies if remedy.airline is not None)

    @property
    def remaining(self) -> tuple[str, ...]:
        """The airlines that are not excluded."""
        excluded = self.excluded
        return tuple(airline for airline in self.rules.airline if airline not in excluded)

    @property
    def prices(self) -> Mapping[str, int]:
        """Now, or the reserves before any close. A slot that packages take whole has none."""
        if self.rounds:
            return self.equilibrium.prices
        return {slot.id: slot.reserve for slot in self.rules.slots}

    @property
    def submitted(self) -> tuple[str, ...]:
        """Who has bid in the open round or in the sealed stage."""
        return (*(self.submitted_tables, self.submitted_lists, self.sealed)[self.stage - 1],)

    def at_equilibrium(self, equilibrium: Equilibrium) -> "State":
        """Only the format of lists publishes the demand at its prices."""
        pressure = demand(self.tables, equilibrium.prices) if self.in_lists else {}
        return replace(self, equilibrium=equilibrium, demand=pressure)

    def is_undone(self, number: int) -> bool:
        return any(first <= number <= last for first, last in self.undone)

    @property
    def live_periods(self) -> tuple[Period, ...]:
        """Those that no rewind has undone, and that one could go back to."""
        return tuple(period for period in self.periods if not self.is_undone(period.after + 1))

    def activity(self, airline: str) -> Activity:
        return Activity(
            airline,
            self.rules.slots,
            self.tables[airline],
            self.unlocked[airline],
            self.required_by,
            self.increment,
        )

    def has_room_for_a_flight(self, airline: str) -> bool:
        cap = self.rules.airline[airline].flight_cap
        return cap is None or len(self.tables[airline]) < cap

    def has_unlocked_entries(self, airline: str) -> bool:
        unlocked = self.unlocked[airline]
        return any(unlocked.by_flight.values()) or (
            bool(unlocked.for_new_flights) and self.has_room_for_a_flight(airline)
        )

    def bar(self, airline: str) -> Bar | None:
        if self.status == "abandoned":
            return "abandoned"
        if airline in self.excluded:
            return "excluded"
        if self.stage == 1 and self.has_unlocked_entries(airline):
            return None
        if not any(self.tables[airline].values()):
            return "blank_table"
        return "all_locked" if self.stage == 1 else None

    def waivers_left(self, airline: str) -> int:
        return self.rules.waivers - sum(airline in summary.waived for summary in self.rounds)

    def table_of(self, airline: str) -> Table:
        """What would count if the round closed now."""
        return self.submitted_tables.get(airline, self.tables[airline])

    def list_of(self, airline: str) -> tuple[Package, ...]:
        """What would count if the round closed now."""
        return self.submitted_lists.get(airline, self.lists.get(airline, ()))

    def standing_of(self, airline: str) -> tuple[Package, ...]:
        return tuple(package for package in self.standing if package.bidder == airline)

    def sealed_bids(self, airline: str) -> tuple[Package, ...]:
        """The airline's sealed packages, and those of its standing ones that it did not raise."""
        sealed = self.sealed.get(airline, ())
        carried = (p for p in self.standing_of(airline) if not any(map(p.same_landings, sealed)))
        return (*sealed, *carried)

    def bidding_limit(self, airline: str) -> int | None:
        amounts = (limit.amount for limit in self.bidding_limits[::-1] if limit.airline == airline)
        return next(amounts, None)

    def exposure(self, airline: str) -> int:
        """A list counts only while Stage II lasts, since none of it can win after that."""
        listed = self.list_of(airline) if self.stage == 2 else ()
        return exposure(self.table_of(airline), (*self.sealed_bids(airline), *listed))

    def most_exposure(self, airline: str) -> int | None:
        """What no submission may pass. A limit below what is bid already bars only increases."""
        limit = self.bidding_limit(airline)
        return None if limit is None else max(limit, self.exposure(airline))

    @property
    def allowed_gap(self) -> int | None:
        """An ordered gap applies at once, the rules' own once exact clearing has had its time."""
        return self.ordered_gap or self.rules.fallback_gap

    def sealed_book(self) -> Book:
        """What Stage III clears."""
        rules = self.rules
        bidders = tuple(Bidder(a, self.tables[a], self.sealed_bids(a)) for a in rules.airline)
        return Book(rules.slots, bidders, (), self.increment, rules.currency, rules.seed)
