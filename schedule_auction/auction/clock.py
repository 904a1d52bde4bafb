"""Deadlines, pauses and extensions."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta

from schedule_auction.auction import commands, events
from schedule_auction.auction.guards import RefusedError, notice, require, require_running
from schedule_auction.auction.state import State
from schedule_auction.errors import raise_problems
from schedule_auction.model.rules import (
    LONGEST_PERIOD_SECONDS,
    length_problems,
    timetable_problems,
)

OUTAGE_PAUSE = "The site was out of service at or just before the deadline."
# Bidders have at least this long after an outage.
RECOVERY = timedelta(seconds=30)


def after(at: datetime, seconds: int | None) -> datetime | None:
    return None if seconds is None else at + timedelta(seconds=seconds)


def full_length(state: State) -> int | None:
    """The timetable's length for the break, round, turn or sealed stage that is running."""
    timetable = state.timetable
    if state.status == "waiting":
        return timetable.break_seconds
    stage2 = timetable.round_seconds if state.in_lists else timetable.turn_seconds
    return (timetable.round_seconds, stage2, timetable.sealed_seconds)[state.stage - 1]


def is_due(state: State, at: datetime) -> bool:
    return state.deadline is not None and at >= state.deadline


def start_break(state: State, at: datetime) -> Iterator[events.Event]:
    if state.timetable.break_seconds is not None and state.paused is None:
        yield events.DeadlineSet(after(at, state.timetable.break_seconds))


def pause(state: State, reason: str, at: datetime) -> Iterator[events.Event]:
    """A pause after the deadline means an outage: bidders get the whole period again."""
    require_running(state, state.period)
    if state.deadline is None:
        yield events.Paused(reason, None)
    elif is_due(state, at):
        yield events.Paused(reason, full_length(state))
    else:
        yield events.Paused(reason, math.ceil((state.deadline - at).total_seconds()))


def report_outage(state: State, began: datetime, at: datetime) -> Iterator[events.Event]:
    """Give back the time that it took. If the deadline fell in it, pause until people are back.

    Only the part since the clock started counts, so two reports of one outage give one extension.
    """
    if state.deadline is None or state.clock_started is None:
        return
    began = max(began, state.clock_started)
    if began >= min(at, state.deadline):
        return
    yield events.OutageEnded(began, at + max(state.deadline - began, RECOVERY))
    if is_due(state, at):
        seconds, whole = math.ceil((state.deadline - began).total_seconds()), full_length(state)
        yield events.Paused(OUTAGE_PAUSE, whole and max(whole, seconds))


def resume(state: State, at: datetime) -> Iterator[events.Event]:
    require(state.paused is not None, "the auction is not paused")
    yield events.Resumed(after(at, state.seconds_left))


def extend(state: State, command: commands.Extend, at: datetime) -> Iterator[events.Event]:
    raise_problems(length_problems("extension", command.seconds))
    require_running(state, command.period)
    if state.deadline is None:
        raise RefusedError("there is no deadline to extend")
    deadline = max(state.deadline, at) + timedelta(seconds=command.seconds)
    within_reach = (deadline - at).total_seconds() <= LONGEST_PERIOD_SECONDS
    require(within_reach, "a deadline cannot be more than a year away")
    yield events.DeadlineSet(deadline, notice(command.reason, "reason"))


def change_timetable(
    state: State, command: commands.ChangeTimetable, at: datetime
) -> Iterator[events.Event]:
    raise_problems(timetable_problems(command.timetable))
    require(not state.bidding_has_ended, "bidding has ended")
    yield events.TimetableChanged(command.timetable)
    if state.status == "waiting" and not state.waits_for_regulator and state.paused is None:
        yield events.DeadlineSet(after(at, command.timetable.break_seconds))
