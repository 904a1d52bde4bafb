"""State from events. Nothing here decides, refuses or solves."""

from dataclasses import replace
from datetime import datetime
from typing import assert_never

from schedule_auction.auction import events
from schedule_auction.auction.state import Announcement, RoundSummary, State, Turn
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
    )


def _opened(state: State, deadline: datetime | None) -> State:
    return replace(state, status="open", period=state.period + 1, deadline=deadline)


def _round_begun(state: State, event: events.RoundOpened | events.TurnsDrawn) -> State:
    return replace(
        state,
        round=event.round,
        increment=event.increment,
        is_final_round=event.final,
        next_round_is_final=False,
    )


def _stage_ended(state: State) -> State:
    return replace(
        state,
        stage=state.stage + 1,
        status="waiting",
        round=0,
        deadline=None,
        queue=(),
        is_final_round=False,
        next_round_is_final=False,
        next_increment=state.increment,
    )


def _round_closed(state: State, event: events.RoundClosed) -> State:
    tables = {**state.tables, **state.submitted_tables}
    equilibrium = event.standings
    summary = RoundSummary(
        event.round,
        state.increment,
        equilibrium.value,
        equilibrium.prices,
        (*state.submitted_tables,),
    )
    state = replace(
        state,
        status="waiting",
        deadline=None,
        increment=state.next_increment,
        tables=tables,
        unlocked={a: state.activity(a).unlocked_after(table) for a, table in tables.items()},
        submitted_tables={},
        equilibrium=equilibrium,
        rounds=(*state.rounds, summary),
    )
    return _stage_ended(state) if event.ends_stage else state


def _turn_taken(state: State, turn: Turn) -> State:
    passed = frozenset() if turn.accepted else state.passed | {turn.airline}
    return replace(state, queue=state.queue[1:], passed=passed, turns=(*state.turns, turn))


def _room_made(state: State, event: events.RoomMade) -> State:
    package, displaced = state.standing[-1], event.displaced
    survivors = tuple(standing for standing in state.standing if standing not in displaced)
    state = replace(state, standing=survivors, equilibrium=event.standings)
    own = any(gone.bidder == package.bidder for gone in displaced)
    return _turn_taken(state, Turn(state.round, package.bidder, package, displaced, own))


def evolve(state: State, event: events.Event, at: datetime) -> State:
    match event:
        case events.AuctionCreated():
            raise ValueError("an auction is created only once")
        case events.RoundOpened():
            return _opened(_round_begun(state, event), event.deadline)
        case events.TableSubmitted(airline, table):
            return replace(state, submitted_tables={**state.submitted_tables, airline: table})
        case events.RoundClosed():
            return _round_closed(state, event)
        case events.TurnsDrawn():
            return replace(_round_begun(state, event), queue=event.order)
        case events.TurnOpened() | events.SealedOpened():
            return _opened(state, event.deadline)
        case events.PackageAccepted(package):
            return replace(state, standing=(*state.standing, package))
        case events.RoomMade():
            return _room_made(state, event)
        case events.TurnPassed(airline, missed):
            return _turn_taken(state, Turn(state.round, airline, missed=missed))
        case events.TurnsEnded():
            return _stage_ended(state)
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
        case events.TimetableChanged(timetable):
            return replace(state, timetable=timetable)
        case events.IncrementChanged(increment):
            in_force = increment if state.status == "waiting" else state.increment
            return replace(state, increment=in_force, next_increment=increment)
        case events.FinalRoundAnnounced():
            return replace(state, next_round_is_final=True)
        case events.Announced(text):
            return replace(state, announcements=(*state.announcements, Announcement(at, text)))
        case _:
            assert_never(event)
