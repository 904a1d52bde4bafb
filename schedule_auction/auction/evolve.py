"""State from events. Nothing here decides, refuses or solves."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from types import MappingProxyType
from typing import assert_never

from schedule_auction.auction import events, undo
from schedule_auction.auction.past import (
    Announcement,
    BiddingLimit,
    ListRoundSummary,
    Outage,
    PackageChanges,
    Period,
    RoundSummary,
    Turn,
    UnusualLimit,
)
from schedule_auction.auction.state import State
from schedule_auction.model.unusual import UnusualEntry, unusual_entries, unusual_packages
from schedule_auction.tables.activity import unlocked_at_start


def initial_state(created: events.AuctionCreated) -> State:
    rules = created.rules
    return State(
        rules,
        created.timetable,
        increment=rules.increment,
        next_increment=rules.increment,
        tables={airline: {} for airline in rules.airline},
        unlocked={airline: unlocked_at_start(rules.slots, airline) for airline in rules.airline},
        public_key=created.public_key,
    )


def _opened(state: State, deadline: datetime | None, airline: str | None = None) -> State:
    period = Period(state.period + 1, state.stage, state.round, airline, state.length)
    return replace(
        state,
        status="open",
        period=period.number,
        periods=(*state.periods, period),
        deadline=deadline,
        waits_for_regulator=False,
    )


def _round_begun(
    state: State, event: events.RoundOpened | events.TurnsDrawn | events.ListRoundOpened
) -> State:
    return replace(
        state,
        round=event.round,
        increment=event.increment,
        is_final_round=event.final,
        final_round_is_announced=False,
        last_call_is_due=False,
    )


def _round_opened(state: State, event: events.RoundOpened, at: datetime) -> State:
    state = _opened(_round_begun(state, event), event.deadline)
    if event.final and event.deadline:
        return replace(state, extension_seconds=math.ceil((event.deadline - at).total_seconds()))
    return state


def _stage_ended(state: State) -> State:
    return replace(
        state,
        stage=state.stage + 1,
        status="waiting",
        round=0,
        deadline=None,
        queue=(),
        is_final_round=False,
        final_round_is_announced=False,
        next_increment=state.increment,
    )


def _marked_as_before(state: State) -> State:
    return replace(state, equilibrium_before=state.equilibrium, standing_before=state.standing)


def _unusual_raises(state: State) -> dict[str, tuple[UnusualEntry, ...]]:
    return {
        airline: marks
        for airline, table in state.submitted_tables.items()
        if (marks := unusual_entries(table, state.tables[airline], state.prices))
    }


def _round_closed(state: State, event: events.RoundClosed) -> State:
    tables, equilibrium = {**state.tables, **state.submitted_tables}, event.standings
    closed = replace(_marked_as_before(state), tables=tables).at_equilibrium(equilibrium)
    summary = RoundSummary(
        event.round,
        state.increment,
        equilibrium.value,
        equilibrium.prices,
        state.submitted,
        event.waived,
        closed.demand,
        _unusual_raises(state),
    )
    unlocked = {
        a: state.unlocked[a] if a in event.waived else state.activity(a).unlocked_after(table)
        for a, table in tables.items()
    }
    state = replace(
        closed,
        status="waiting",
        deadline=None,
        extension_seconds=None,
        is_extended_for_absence=False,
        last_call_is_due=event.last_call_next,
        increment=state.next_increment,
        unlocked=unlocked,
        submitted_tables={},
        required_by=equilibrium,
        rounds=(*state.rounds, summary),
    )
    return _stage_ended(state) if event.ends_stage else state


def _turn_taken(state: State, turn: Turn) -> State:
    passed = frozenset() if turn.accepted else state.passed | {turn.airline}
    return replace(state, queue=state.queue[1:], passed=passed, turns=(*state.turns, turn))


def _room_made(state: State, event: events.RoomMade) -> State:
    package, displaced = state.standing[-1], event.displaced
    survivors = tuple(standing for standing in state.standing if standing not in displaced)
    state = replace(state.at_equilibrium(event.standings), standing=survivors)
    own = any(gone.bidder == package.bidder for gone in displaced)
    return _turn_taken(state, Turn(state.round, package.bidder, package, displaced, own))


def _package_changes(state: State, event: events.ListTurnsTaken) -> PackageChanges:
    last_prices = {(taken.airline, taken.position): taken.price for taken in event.acceptances}
    accepted = [replace(state.list_of(a)[n], amount=price) for (a, n), price in last_prices.items()]
    before, after = ({p.key for p in standing} for standing in (state.standing, event.standing))
    took = tuple(package for package in accepted if package.key in after)
    gone = [package for package in state.standing if package.key not in after]
    replaced = tuple(package for package in gone if any(map(package.excludes, took)))
    lost = tuple(package for package in gone if package not in replaced)
    outbid = tuple(p for p in accepted if p.key not in before and p.key not in after)
    return PackageChanges(took, replaced, lost, outbid)


def _new_unusual_limits(state: State) -> list[UnusualLimit]:
    known = {(mark.package.key, mark.package.amount) for mark in state.unusual_limits}
    return [
        UnusualLimit(mark.position, mark.package, mark.usual, state.round)
        for airline, listed in state.submitted_lists.items()
        for mark in unusual_packages(listed, state.tables[airline], state.prices)
        if (mark.package.key, mark.package.amount) not in known
    ]


def _list_turns_taken(state: State, event: events.ListTurnsTaken) -> State:
    summary = ListRoundSummary(
        event.round,
        state.increment,
        state.submitted,
        event.last_lap - sum(earlier.laps for earlier in state.list_rounds),
        len(event.acceptances),
        _package_changes(state, event),
    )
    at_limits = zip(event.standing, event.limits, strict=True)
    state = replace(
        _marked_as_before(state).at_equilibrium(event.standings),
        status="waiting",
        lists={**state.lists, **state.submitted_lists},
        submitted_lists={},
        standing=event.standing,
        standing_at_limits=tuple(replace(package, amount=limit) for package, limit in at_limits),
        list_rounds=(*state.list_rounds, summary),
        unusual_limits=(*state.unusual_limits, *_new_unusual_limits(state)),
    )
    # The honesty caps are the prices at which all passed, so an ending stage keeps its increment.
    return (
        _stage_ended(state) if event.ends_stage else replace(state, increment=state.next_increment)
    )


def _applied(
    state: State, event: events.Event, at: datetime, actor: str, earlier: Mapping[int, State]
) -> State:
    match event:
        case events.AuctionCreated():
            raise ValueError("an auction is created only once")
        case events.RoundOpened():
            return _round_opened(state, event, at)
        case events.TableSubmitted(airline, table):
            return replace(state, submitted_tables={**state.submitted_tables, airline: table})
        case events.FinalRoundExtended(deadline):
            return replace(
                state, deadline=deadline, extension_seconds=None, is_extended_for_absence=True
            )
        case events.RoundClosed():
            return _round_closed(state, event)
        case events.TurnsDrawn():
            return replace(_round_begun(_marked_as_before(state), event), queue=event.order)
        case events.TurnOpened(airline, deadline):
            return _opened(state, deadline, airline)
        case events.PackageAccepted(package):
            return replace(state, standing=(*state.standing, package))
        case events.RoomMade():
            return _room_made(state, event)
        case events.TurnPassed(airline, missed):
            return _turn_taken(state, Turn(state.round, airline, missed=missed))
        case events.TurnSkipped(airline):
            return _turn_taken(state, Turn(state.round, airline))
        case events.TurnsEnded():
            return _stage_ended(state)
        case events.ListRoundOpened():
            return _opened(_round_begun(state, event), event.deadline)
        case events.ListSubmitted(airline, packages):
            return replace(state, submitted_lists={**state.submitted_lists, airline: packages})
        case events.ListRoundClosed():
            return replace(state, status="closing", deadline=None)
        case events.ListTurnsTaken():
            return _list_turns_taken(state, event)
        case events.SealedOpened(deadline):
            return _opened(state, deadline)
        case events.SealedSubmitted(airline, packages):
            return replace(state, sealed={**state.sealed, airline: packages})
        case events.SealedClosed():
            return replace(state, status="clearing", deadline=None)
        case events.Cleared(outcome):
            return replace(state, status="review", outcome=outcome)
        case events.Published():
            return replace(state, status="published")
        case events.DeadlineSet(deadline):
            return replace(state, deadline=deadline)
        case events.Paused(reason, seconds_left):
            return replace(state, paused=reason, seconds_left=seconds_left, deadline=None)
        case events.Resumed(deadline):
            return replace(state, paused=None, seconds_left=None, deadline=deadline)
        case events.OutageEnded(began, deadline):
            outages = (*state.outages, Outage(began, at))
            return replace(state, deadline=deadline, clock_started=at, outages=outages)
        case events.TimetableChanged(timetable):
            return replace(state, timetable=timetable)
        case events.IncrementChanged(increment):
            is_between_rounds = state.status == "waiting" and not state.queue
            in_force = increment if is_between_rounds else state.increment
            return replace(state, increment=in_force, next_increment=increment)
        case events.FinalRoundAnnounced():
            return replace(state, final_round_is_announced=True)
        case events.Announced(text):
            return replace(state, announcements=(*state.announcements, Announcement(at, text)))
        case events.Rewound():
            return undo.rewound(state, earlier[event.kept], event, at, actor)
        case events.Excluded():
            return undo.excluded(state, event, at, actor)
        case events.Abandoned():
            return undo.abandoned(state, event, at, actor)
        case events.GapOrdered():
            return undo.gap_ordered(state, event, at, actor)
        case events.LimitSet(airline, amount, reason):
            limit = BiddingLimit(airline, amount, at, actor, reason)
            return replace(state, bidding_limits=(*state.bidding_limits, limit))
        case _:
            assert_never(event)


def evolve(
    state: State,
    event: events.Event,
    at: datetime,
    actor: str = "",
    earlier: Mapping[int, State] = MappingProxyType({}),
) -> State:
    """`earlier` has, by its length, the state that a rewind goes back to."""
    after = _applied(state, event, at, actor, earlier)
    clock_ran_on = state.deadline is not None and after.period == state.period
    started = after.deadline and (after.clock_started if clock_ran_on else at)
    return replace(after, length=state.length + 1, clock_started=started)
