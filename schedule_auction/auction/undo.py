"""What the regulator's remedies do to the state."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime
from typing import TypeVar

from schedule_auction.auction import events
from schedule_auction.auction.past import Remedy
from schedule_auction.auction.state import State
from schedule_auction.model.equilibrium import Equilibrium
from schedule_auction.tables.activity import Unlocked

Bids = TypeVar("Bids")


def without(state: State, airlines: Collection[str]) -> State:
    """With these airlines' bids and turns gone. Its equilibrium is still to be found."""

    def others(by_airline: Mapping[str, Bids]) -> dict[str, Bids]:
        return {airline: bids for airline, bids in by_airline.items() if airline not in airlines}

    if not airlines:
        return state
    return replace(
        state,
        tables={**state.tables, **{airline: {} for airline in airlines}},
        unlocked={**state.unlocked, **dict.fromkeys(airlines, Unlocked(frozenset()))},
        submitted_tables=others(state.submitted_tables),
        standing=tuple(p for p in state.standing if p.bidder not in airlines),
        standing_at_limits=tuple(p for p in state.standing_at_limits if p.bidder not in airlines),
        queue=tuple(airline for airline in state.queue if airline not in airlines),
        # Prices have changed, so a pass at the old ones says nothing.
        passed=frozenset(),
        lists=others(state.lists),
        submitted_lists=others(state.submitted_lists),
        sealed=others(state.sealed),
    )


def before_period(state: State, earlier: State) -> State:
    """`earlier`, less the airlines that have been excluded since."""
    return without(earlier, set(state.excluded).difference(earlier.excluded))


def _priced_again(state: State, equilibrium: Equilibrium | None) -> State:
    if equilibrium is None:
        return state
    is_between_rounds = state.stage == 1 and state.status == "waiting"
    required_by = equilibrium if is_between_rounds else state.required_by
    return replace(state.at_equilibrium(equilibrium), required_by=required_by)


def _halted(state: State) -> State:
    return replace(state, deadline=None, paused=None, seconds_left=None)


def rewound(state: State, earlier: State, event: events.Rewound, at: datetime, by: str) -> State:
    target = {period.number: period for period in state.periods}[event.period]
    remedy = Remedy("rewind", at, by, event.reason, state.bidding_has_ended)
    remedy = replace(remedy, period=target.number, stage=target.stage, round=target.round)
    restored = replace(
        _halted(before_period(state, earlier)),
        status="waiting",
        waits_for_regulator=True,
        is_final_round=False,
        final_round_is_announced=False,
        # A request that was prepared before the rewind must not land after it.
        period=state.period + 1,
        periods=state.periods,
        announcements=state.announcements,
        outages=state.outages,
        bidding_limits=state.bidding_limits,
        remedies=(*state.remedies, remedy),
        undone=(*state.undone, (event.kept + 1, state.length)),
    )
    return _priced_again(restored, event.standings)


def excluded(state: State, event: events.Excluded, at: datetime, by: str) -> State:
    remedy = Remedy("exclusion", at, by, event.reason, state.bidding_has_ended, event.airline)
    after = replace(without(state, [event.airline]), remedies=(*state.remedies, remedy))
    if state.status == "open" and state.queue[:1] == (event.airline,):
        after = replace(after, status="waiting", deadline=None, seconds_left=None)
    elif state.status == "review":
        after = replace(after, status="clearing", outcome=None)
    return _priced_again(after, event.standings)


def abandoned(state: State, event: events.Abandoned, at: datetime, by: str) -> State:
    remedy = Remedy("abandonment", at, by, event.reason, state.bidding_has_ended)
    remedies = (*state.remedies, remedy)
    return replace(_halted(state), status="abandoned", outcome=None, remedies=remedies)


def gap_ordered(state: State, event: events.GapOrdered, at: datetime, by: str) -> State:
    remedy = Remedy("gap", at, by, event.reason, state.bidding_has_ended, gap=event.gap)
    return replace(state, ordered_gap=event.gap, remedies=(*state.remedies, remedy))
