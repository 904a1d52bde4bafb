"""Who may see what, now. Pages, downloads and the API show these views and nothing else."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from typing import Literal

from schedule_auction.auction import events
from schedule_auction.auction.guards import require_airline
from schedule_auction.auction.state import Announcement, RoundSummary, State, Status, Turn
from schedule_auction.model import lottery
from schedule_auction.model.book import Landings, Package, Slot, Table
from schedule_auction.model.equilibrium import Equilibrium
from schedule_auction.model.money import Currency, invoice
from schedule_auction.model.outcome import Outcome
from schedule_auction.model.rules import Airline, Terms, Timetable
from schedule_auction.probing.holdings import Holdings, holdings
from schedule_auction.tables.activity import Reasons

# What an airline has to do now.
Task = Literal["wait", "submit_table", "take_turn", "submit_sealed", "read_result"]


@dataclass(frozen=True)
class PublicView(Terms):
    """What every party to the auction may see.

    `prices` are those of Stage I's last closed round, or the reserves before it. `seed` and
    `holders` (slot -> an airline per right sold) appear with the published result.
    """

    name: str
    slots: tuple[Slot, ...]
    currency: Currency
    timetable: Timetable
    seed_hash: str
    stage: int
    status: Status
    round: int
    period: int
    is_final_round: bool
    next_round_is_final: bool
    increment: int
    next_increment: int
    deadline: datetime | None
    paused: str | None
    seconds_left: int | None
    announcements: tuple[Announcement, ...]
    prices: Mapping[str, int]
    prices_by_round: tuple[Mapping[str, int], ...]
    seed: str | None
    holders: Mapping[str, tuple[str, ...]] | None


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
class OwnTurn:
    round: int
    accepted: Package | None
    missed: bool


@dataclass(frozen=True)
class Bill:
    """How a payment arises, with no rival's name or bid. `vcg` includes `reserve`."""

    landings: Landings
    packages: tuple[Package, ...]
    bid: int
    reserve: int
    vcg: int | None
    payment: Fraction
    invoice: int


@dataclass(frozen=True)
class AirlineView:
    """`turns_ahead` is 0 in the airline's turn, and `None` if it has none left in this round.

    `new_package_limit` is how many sealed packages this airline may add to its standing ones.
    """

    public: PublicView
    airline: str
    task: Task
    has_submitted: bool
    table: TableView
    holdings: Holdings
    turns_ahead: int | None
    turns: tuple[OwnTurn, ...]
    sealed_bids: tuple[Package, ...]
    new_package_limit: int | None
    bill: Bill | None


@dataclass(frozen=True)
class RegulatorView:
    """Also an observer's view. `submitted` names who has bid in the open round or sealed stage.

    Their amounts appear, in `tables` and `sealed_bids`, only after the close.
    """

    public: PublicView
    airlines: tuple[Airline, ...]
    turn_orders: tuple[tuple[str, ...], ...]
    submitted: tuple[str, ...]
    tables: Mapping[str, Table]
    equilibrium: Equilibrium
    rounds: tuple[RoundSummary, ...]
    standing: tuple[Package, ...]
    queue: tuple[str, ...]
    turns: tuple[Turn, ...]
    sealed_bids: Mapping[str, tuple[Package, ...]] | None
    outcome: Outcome | None
    may_export: bool


def _published_outcome(state: State) -> Outcome | None:
    return state.outcome if state.status == "published" else None


def _submitted(state: State) -> tuple[str, ...]:
    return tuple(state.sealed if state.stage == 3 else state.submitted_tables)


def _holders(state: State, outcome: Outcome) -> dict[str, tuple[str, ...]]:
    holders: dict[str, tuple[str, ...]] = dict.fromkeys(state.rules.slot, ())
    for airline, award in outcome.awards.items():
        for slot in award.slots:
            holders[slot] += (airline,)
    return holders


def public_view(state: State) -> PublicView:
    rules, outcome = state.rules, _published_outcome(state)
    history = tuple(summary.prices for summary in state.rounds)
    return PublicView(
        name=rules.name,
        slots=rules.slots,
        currency=rules.currency,
        **rules.terms,
        timetable=state.timetable,
        seed_hash=lottery.commitment(rules.seed),
        stage=state.stage,
        status=state.status,
        round=state.round,
        period=state.period,
        is_final_round=state.is_final_round,
        next_round_is_final=state.next_round_is_final,
        increment=state.increment,
        next_increment=state.next_increment,
        deadline=state.deadline,
        paused=state.paused,
        seconds_left=state.seconds_left,
        announcements=state.announcements,
        prices=history[-1] if history else {slot.id: slot.reserve for slot in rules.slots},
        prices_by_round=history,
        seed=rules.seed if outcome else None,
        holders=_holders(state, outcome) if outcome else None,
    )


def task_of(state: State, airline: str) -> Task:
    if state.status == "published":
        return "read_result"
    if state.status != "open" or state.paused is not None:
        return "wait"
    if state.stage == 2:
        return "take_turn" if state.queue[0] == airline else "wait"
    return "submit_table" if state.stage == 1 else "submit_sealed"


def _table_view(state: State, airline: str) -> TableView:
    activity = state.activity(airline)

    def in_order(slots: frozenset[str]) -> tuple[str, ...]:
        return tuple(slot for slot in state.rules.slot if slot in slots) if state.stage == 1 else ()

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


def _bill(state: State, airline: str) -> Bill | None:
    if (outcome := _published_outcome(state)) is None:
        return None
    if (won := outcome.awards.get(airline)) is None:
        return Bill({}, (), 0, 0, 0, Fraction(), 0)
    return Bill(
        won.landings, won.packages, won.bid, won.reserve, won.vcg, won.payment, invoice(won.payment)
    )


def airline_view(state: State, airline: str) -> AirlineView:
    require_airline(state, airline)
    return AirlineView(
        public=public_view(state),
        airline=airline,
        task=task_of(state, airline),
        has_submitted=airline in _submitted(state),
        table=_table_view(state, airline),
        holdings=holdings(airline, state.standing, state.equilibrium),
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


def regulator_view(state: State) -> RegulatorView:
    ended = state.bidding_has_ended
    return RegulatorView(
        public=public_view(state),
        airlines=state.rules.airlines,
        turn_orders=state.rules.turn_orders,
        submitted=_submitted(state),
        tables=state.tables,
        equilibrium=state.equilibrium,
        rounds=state.rounds,
        standing=state.standing,
        queue=state.queue,
        turns=state.turns,
        sealed_bids={a: state.sealed_bids(a) for a in state.tables} if ended else None,
        outcome=state.outcome,
        # The record holds the seed and every amount.
        may_export=ended,
    )


def bidder_of(event: events.Event) -> str | None:
    """The airline whose bid or pass this is. It alone gets the link as a receipt."""
    if isinstance(event, events.PackageAccepted):
        return event.package.bidder
    if isinstance(event, events.TableSubmitted | events.TurnPassed | events.SealedSubmitted):
        return event.airline
    return None
