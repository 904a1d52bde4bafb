"""Command in, events out. A refusal is an exception, and leaves no event."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from typing import assert_never

from schedule_auction.auction import clock, commands, events, lists, remedies, rounds, sealed, turns
from schedule_auction.auction.guards import notice, require, require_not_over, require_running
from schedule_auction.auction.state import State
from schedule_auction.errors import InputError, raise_problems
from schedule_auction.model.checks import increment_problems
from schedule_auction.probing.probe import PackageMarket


def _open(state: State, at: datetime) -> Iterable[events.Event]:
    require(state.status != "closing", "the last round's turns are still being taken")
    require(state.status == "waiting", "bidding is open already")
    if state.stage == 1:
        return rounds.open_round(state, at)
    if state.stage == 2:
        return lists.open_round(state, at) if state.in_lists else turns.next_turn(state, at)
    return [events.SealedOpened(clock.after(at, state.timetable.sealed_seconds))]


def _close(state: State, at: datetime) -> Iterable[events.Event]:
    require(state.status == "open", "there is nothing open to close")
    if state.stage == 1:
        return rounds.close_round(state, at)
    if state.stage == 2:
        return (
            [events.ListRoundClosed(state.round)] if state.in_lists else turns.miss_turn(state, at)
        )
    return [events.SealedClosed()]


def _require_another_round(state: State) -> None:
    require_not_over(state)
    require(state.stage < 3, "Stage III has no rounds")
    require(not state.is_final_round, "this is the final round of its stage")


def decide(
    state: State,
    market: PackageMarket,
    command: commands.Command,
    at: datetime,
    state_after: Callable[[int], State],
) -> Iterator[events.Event]:
    """`state_after` gives the state after any number of events, for a rewind."""
    match command:
        case commands.SubmitTable():
            yield from rounds.submit(state, command, at)
        case commands.AcceptPackage():
            yield from turns.accept(state, market, command, at)
        case commands.PassTurn():
            yield from turns.pass_turn(state, command, at)
        case commands.SubmitList():
            yield from lists.submit(state, market, command, at)
        case commands.SubmitSealed():
            yield from sealed.submit(state, market, command, at)
        case commands.Open(period):
            require_running(state, period)
            yield from _open(state, at)
        case commands.Close(period):
            require_running(state, period)
            yield from _close(state, at)
        case commands.KeepTime():
            if clock.is_due(state, at):
                yield from _open(state, at) if state.status == "waiting" else _close(state, at)
        case commands.Pause(reason):
            yield from clock.pause(state, notice(reason), at)
        case commands.Resume():
            yield from clock.resume(state, at)
        case commands.Extend():
            yield from clock.extend(state, command, at)
        case commands.ChangeTimetable():
            yield from clock.change_timetable(state, command, at)
        case commands.ChangeIncrement(increment):
            raise_problems(increment_problems(increment))
            _require_another_round(state)
            yield events.IncrementChanged(increment)
        case commands.AnnounceFinalRound():
            _require_another_round(state)
            require(not state.next_round_is_final, "the final round is announced already")
            yield events.FinalRoundAnnounced()
        case commands.Announce(text):
            require_not_over(state)
            if not notice(text):
                raise InputError("an announcement cannot be empty")
            yield events.Announced(notice(text))
        case commands.ReportOutage(began):
            yield from clock.report_outage(state, began, at)
        case commands.RecordTurns():
            yield from lists.record_turns(state, command, at)
        case commands.Rewind():
            yield from remedies.rewind(state, command, state_after)
        case commands.Exclude():
            yield from remedies.exclude(state, command, at)
        case commands.Abandon():
            yield from remedies.abandon(state, command)
        case commands.OrderGap():
            yield from remedies.order_gap(state, command)
        case commands.SetLimit():
            yield from remedies.set_limit(state, command)
        case commands.RecordOutcome():
            yield from sealed.record_outcome(state, command)
        case commands.Publish():
            yield from sealed.publish(state)
        case _:
            assert_never(command)
