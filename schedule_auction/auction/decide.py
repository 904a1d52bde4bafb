"""Command in, events out. A refusal is an exception, and leaves no event."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import assert_never

from schedule_auction.auction import clock, commands, events, rounds, sealed, turns
from schedule_auction.auction.guards import require, require_running
from schedule_auction.auction.state import State
from schedule_auction.errors import InputError, raise_problems
from schedule_auction.model.checks import increment_problems
from schedule_auction.probing.probe import PackageMarket

MAX_NOTICE_LENGTH = 4_000


def _notice(text: str) -> str:
    text = text.replace("\r\n", "\n").strip()
    if len(text) > MAX_NOTICE_LENGTH:
        raise InputError(f"a notice has at most {MAX_NOTICE_LENGTH:,} characters")
    if not all(c.isprintable() or c.isspace() for c in text):
        raise InputError("a notice cannot hold control characters")
    return text


def _open(state: State, at: datetime) -> Iterable[events.Event]:
    require(state.status == "waiting", "bidding is open already")
    if state.stage == 1:
        return rounds.open_round(state, at)
    if state.stage == 2:
        return turns.next_turn(state, at)
    return [events.SealedOpened(clock.after(at, state.timetable.sealed_seconds))]


def _close(state: State, at: datetime) -> Iterable[events.Event]:
    require(state.status == "open", "there is nothing open to close")
    if state.stage == 1:
        return rounds.close_round(state, at)
    if state.stage == 2:
        return turns.miss_turn(state, at)
    return [events.SealedClosed()]


def _require_another_round(state: State) -> None:
    require(state.stage < 3, "Stage III has no rounds")
    require(not state.is_final_round, "this is the final round of its stage")


def decide(
    state: State, market: PackageMarket, command: commands.Command, at: datetime
) -> Iterator[events.Event]:
    match command:
        case commands.SubmitTable():
            yield from rounds.submit(state, command, at)
        case commands.AcceptPackage():
            yield from turns.accept(state, market, command, at)
        case commands.PassTurn():
            yield from turns.pass_turn(state, command, at)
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
            yield from clock.pause(state, _notice(reason), at)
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
            # Publication is the last event, so that the record has one final hash.
            require(state.status != "published", "the result is published, and the record closed")
            if not _notice(text):
                raise InputError("an announcement cannot be empty")
            yield events.Announced(_notice(text))
        case commands.RecordOutcome():
            yield from sealed.record_outcome(state, command)
        case commands.Publish():
            yield from sealed.publish(state)
        case _:
            assert_never(command)
