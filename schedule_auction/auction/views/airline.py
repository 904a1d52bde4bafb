"""What one airline may see."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile
from typing import Literal

from schedule_auction.auction import events
from schedule_auction.auction.guards import require_airline
from schedule_auction.auction.past import (
    BiddingLimit,
    PackageChanges,
)
from schedule_auction.auction.state import Bar, State
from schedule_auction.auction.views.public import PublicView, public_view, published_outcome
from schedule_auction.model.book import Landings, Package, Table
from schedule_auction.model.money import invoice
from schedule_auction.probing.holdings import Holdings, holdings
from schedule_auction.tables.activity import Reasons

# What an airline has to do now.
Task = Literal[
    "wait", "submit_table", "take_turn", "submit_list", "submit_sealed", "cannot_bid", "read_result"
]


@dataclass(frozen=True)
class TableView:
    """An airline's table as the last round left it, and what it has `submitted` since.

    An entry outside `unlocked` is locked. One that is unlocked and not `exempt` locks unless it
    reaches its row's `keep_alive`; a row without one is safe. With `closed_slots` and `reasons`,
    that is all a page needs to mark its cells, so that it holds no rule of its own.
    """

    entries: Table
    submitted: Table | None
    keep_alive: Mapping[str, int]
    unlocked: Mapping[str, tuple[str, ...]]
    unlocked_for_new_flights: tuple[str, ...]
    flight_cap: int | None
    exempt: Mapping[str, tuple[str, ...]]
    closed_slots: Mapping[str, str]
    reasons: Reasons


@dataclass(frozen=True)
class ListView:
    """The list that the last close `kept`, and what the airline has `submitted` since.

    Amounts are limits, in `standing` too. `closes` says what each round's close did to it.
    """

    kept: tuple[Package, ...]
    submitted: tuple[Package, ...] | None
    standing: tuple[Package, ...]
    closes: tuple[PackageChanges, ...]


@dataclass(frozen=True)
class OwnTurn:
    round: int
    accepted: Package | None
    missed: bool


@dataclass(frozen=True)
class Bill:
    """How a payment arises, with no rival's name or bid. `vcg` includes `reserve`.

    In a result that was cleared to a gap, the true VCG payment is from `vcg` up to `vcg_bound`.
    """

    landings: Landings
    packages: tuple[Package, ...]
    bid: int
    reserve: int
    vcg: int | None
    payment: Fraction
    invoice: int
    vcg_bound: int | None = None


@dataclass(frozen=True)
class AirlineView:
    """`turns_ahead` is 0 in the airline's turn, and `None` if it has none left in this round.

    `new_package_limit` is how many packages it may list or seal beside its standing ones.
    `held_before` is from before the last close, or this round of turns. `lost` are the packages
    that rivals displaced in the last close, or since the airline's last turn.
    """

    public: PublicView
    airline: str
    task: Task
    cannot_bid: Bar | None
    has_submitted: bool
    waivers_left: int
    waived_rounds: tuple[int, ...]
    bidding_limit: int | None
    limit_changes: tuple[BiddingLimit, ...]
    exposure: int
    table: TableView
    holdings: Holdings
    held_before: Holdings
    lost: tuple[Package, ...]
    package_list: ListView
    turns_ahead: int | None
    turns: tuple[OwnTurn, ...]
    sealed_bids: tuple[Package, ...]
    new_package_limit: int | None
    bill: Bill | None


def task_of(state: State, airline: str) -> Task:
    if state.status == "published":
        return "read_result"
    if state.status not in ("clearing", "review") and state.bar(airline):
        return "cannot_bid"
    if state.status != "open" or state.paused is not None:
        return "wait"
    if state.stage == 2 and state.in_lists:
        return "submit_list"
    if state.stage == 2:
        return "take_turn" if state.queue[0] == airline else "wait"
    return "submit_table" if state.stage == 1 else "submit_sealed"


def _table_view(state: State, airline: str) -> TableView:
    activity = state.activity(airline)

    def in_order(slots: frozenset[str]) -> tuple[str, ...]:
        return tuple(filter(slots.__contains__, state.rules.slot)) if state.stage == 1 else ()

    return TableView(
        entries=activity.table,
        submitted=state.submitted_tables.get(airline),
        keep_alive=activity.keep_alive if state.stage == 1 else {},
        unlocked={flight: in_order(activity.unlocked.slots(flight)) for flight in activity.table},
        unlocked_for_new_flights=in_order(activity.unlocked.for_new_flights),
        flight_cap=state.rules.airline[airline].flight_cap,
        exempt=activity.exempt if state.stage == 1 else {},
        closed_slots=activity.closed_slots,
        reasons=activity.reasons,
    )


def _list_view(state: State, airline: str) -> ListView:
    return ListView(
        kept=state.lists.get(airline, ()),
        submitted=state.submitted_lists.get(airline),
        standing=tuple(p for p in state.standing_at_limits if p.bidder == airline),
        closes=tuple(summary.changes.of(airline) for summary in state.list_rounds),
    )


def _lost(state: State, airline: str) -> tuple[Package, ...]:
    if state.list_rounds:
        return state.list_rounds[-1].changes.of(airline).lost
    rivals_turns = takewhile(lambda turn: turn.airline != airline, reversed(state.turns))
    return tuple(p for turn in rivals_turns for p in turn.displaced if p.bidder == airline)


def _bill(state: State, airline: str) -> Bill | None:
    if (outcome := published_outcome(state)) is None:
        return None
    if (won := outcome.awards.get(airline)) is None:
        return Bill({}, (), 0, 0, 0, Fraction(), 0)
    return Bill(
        won.landings,
        won.packages,
        won.bid,
        won.reserve,
        won.vcg,
        won.payment,
        invoice(won.payment),
        outcome.bounds.vcg.get(airline) if outcome.bounds else None,
    )


def airline_view(state: State, airline: str) -> AirlineView:
    require_airline(state, airline)
    return AirlineView(
        public=public_view(state),
        airline=airline,
        task=task_of(state, airline),
        cannot_bid=state.bar(airline),
        has_submitted=airline in state.submitted,
        waivers_left=state.waivers_left(airline),
        waived_rounds=tuple(summary.round for summary in state.rounds if airline in summary.waived),
        bidding_limit=state.bidding_limit(airline),
        limit_changes=tuple(limit for limit in state.bidding_limits if limit.airline == airline),
        exposure=state.exposure(airline),
        table=_table_view(state, airline),
        holdings=holdings(airline, state.standing, state.equilibrium),
        held_before=holdings(airline, state.standing_before, state.equilibrium_before),
        lost=_lost(state, airline),
        package_list=_list_view(state, airline),
        turns_ahead=state.queue.index(airline) if airline in state.queue else None,
        turns=tuple(
            OwnTurn(turn.round, turn.accepted, turn.missed)
            for turn in state.turns
            if turn.airline == airline
        ),
        sealed_bids=state.sealed_bids(airline) if state.stage == 3 else (),
        new_package_limit=state.rules.package_limit,
        bill=_bill(state, airline),
    )


def bidder_of(event: events.Event) -> str | None:
    """The airline whose bid or pass this is. It alone gets the link as a receipt."""
    if isinstance(event, events.PackageAccepted):
        return event.package.bidder
    if isinstance(
        event,
        events.TableSubmitted | events.TurnPassed | events.ListSubmitted | events.SealedSubmitted,
    ):
        return event.airline
    return None
