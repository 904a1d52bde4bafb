"""What the regulator and observers may see."""

from collections.abc import Mapping
from dataclasses import dataclass

from schedule_auction.auction.past import (
    BiddingLimit,
    ListRoundSummary,
    Period,
    RoundSummary,
    Turn,
    UnusualLimit,
)
from schedule_auction.auction.rounds import waivers_due
from schedule_auction.auction.state import Bar, State
from schedule_auction.auction.views.public import PublicView, public_view
from schedule_auction.model.book import Package, Table
from schedule_auction.model.equilibrium import Equilibrium
from schedule_auction.model.lot import Lot
from schedule_auction.model.outcome import Outcome
from schedule_auction.model.rules import Airline
from schedule_auction.model.unusual import UnusualEntry, UnusualPackage, unusual_packages


@dataclass(frozen=True)
class RegulatorView:
    """Also an observer's view. `submitted` names who has bid in the open round or sealed stage.

    `awaited` are those that can bid in it and have not. Amounts appear in `tables` only after a
    round's close, and in `lists` and `sealed_bids` only once bidding has ended. Unusual amounts
    are marked as they appear. `periods` are those that a rewind could go back to.
    """

    public: PublicView
    airlines: tuple[Airline, ...]
    lot: Lot | None
    turn_orders: tuple[tuple[str, ...], ...]
    submitted: tuple[str, ...]
    awaited: tuple[str, ...]
    cannot_bid: Mapping[str, Bar]
    waivers_left: Mapping[str, int]
    waivers_due: tuple[str, ...]
    bidding_limits: Mapping[str, int | None]
    limit_changes: tuple[BiddingLimit, ...]
    periods: tuple[Period, ...]
    tables: Mapping[str, Table]
    equilibrium: Equilibrium
    rounds: tuple[RoundSummary, ...]
    standing: tuple[Package, ...]
    queue: tuple[str, ...]
    turns: tuple[Turn, ...]
    sealed_bids: Mapping[str, tuple[Package, ...]] | None
    list_rounds: tuple[ListRoundSummary, ...]
    lists: Mapping[str, tuple[Package, ...]] | None
    unusual_entries: Mapping[str, tuple[UnusualEntry, ...]]
    unusual_listed: tuple[UnusualLimit, ...]
    unusual_sealed: tuple[UnusualPackage, ...]
    outcome: Outcome | None
    may_export: bool


def awaited(state: State) -> tuple[str, ...]:
    """The airlines whose move the open period is waiting for."""
    if state.status != "open":
        return ()
    due = state.queue[:1] if state.stage == 2 and not state.in_lists else state.rules.airline
    return tuple(a for a in due if a not in state.submitted and not state.bar(a))


def _unusual_entries(state: State) -> dict[str, tuple[UnusualEntry, ...]]:
    """The latest mark on each entry that still binds."""
    latest: dict[str, dict[tuple[str, str], UnusualEntry]] = {}
    for summary in state.rounds:
        for airline, marks in summary.unusual.items():
            latest.setdefault(airline, {}).update({(m.flight, m.slot): m for m in marks})
    return {a: tuple(marks.values()) for a, marks in latest.items() if a not in state.excluded}


def _unusual_limits(state: State) -> tuple[UnusualLimit, ...]:
    """Also one that has left its list, since it shaped a close all the same."""
    return tuple(m for m in state.unusual_limits if m.package.bidder not in state.excluded)


def _unusual_sealed(state: State) -> tuple[UnusualPackage, ...]:
    return tuple(
        mark
        for airline, packages in state.sealed.items()
        for mark in unusual_packages(packages, state.tables[airline], state.prices)
    )


def regulator_view(state: State) -> RegulatorView:
    ended = state.bidding_has_ended
    return RegulatorView(
        public=public_view(state),
        airlines=state.rules.airlines,
        lot=state.rules.lot,
        turn_orders=state.rules.turn_orders,
        submitted=state.submitted,
        awaited=awaited(state),
        cannot_bid={a: bar for a in state.tables if (bar := state.bar(a))},
        waivers_left={airline: state.waivers_left(airline) for airline in state.tables},
        waivers_due=waivers_due(state) if (state.stage, state.status) == (1, "open") else (),
        bidding_limits={airline: state.bidding_limit(airline) for airline in state.tables},
        limit_changes=state.bidding_limits,
        periods=state.live_periods,
        tables=state.tables,
        equilibrium=state.equilibrium,
        rounds=state.rounds,
        standing=state.standing,
        queue=state.queue,
        turns=state.turns,
        sealed_bids={a: state.sealed_bids(a) for a in state.tables} if ended else None,
        list_rounds=state.list_rounds,
        lists=state.lists if ended else None,
        unusual_entries=_unusual_entries(state),
        unusual_listed=_unusual_limits(state) if ended else (),
        unusual_sealed=_unusual_sealed(state) if ended else (),
        outcome=state.outcome,
        # The record holds the seed and every amount.
        may_export=ended,
    )
