"""The regulator's remedies, and bidding limits."""

from collections.abc import Callable, Iterator
from datetime import datetime

from schedule_auction.auction import commands, events, turns, undo
from schedule_auction.auction.evolve import evolve
from schedule_auction.auction.guards import (
    RefusedError,
    notice,
    require,
    require_airline,
    require_not_over,
)
from schedule_auction.auction.state import State
from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.model import limits
from schedule_auction.model.equilibrium import Equilibrium
from schedule_auction.model.rules import gap_problems
from schedule_auction.tables.market import TableMarket


def _reason(text: str) -> str:
    if reason := notice(text, "reason"):
        return reason
    raise InputError([Problem("reason", "give one, since it goes into the record")])


def _equilibrium(state: State) -> Equilibrium | None:
    if not state.rounds:
        return None
    rules = state.rules
    market = TableMarket(rules.slots, state.tables, rules.seed, rules.pricing)
    return market.whole.after(state.standing).equilibrium()


def rewind(
    state: State, command: commands.Rewind, state_after: Callable[[int], State]
) -> Iterator[events.Event]:
    require_not_over(state)
    reason = _reason(command.reason)
    target = next((p for p in state.periods if p.number == command.period), None)
    if target is None:
        raise RefusedError(f"no round, turn or sealed stage has the period {command.period}")
    require(target in state.live_periods, f"period {target.number} was undone by a rewind already")
    earlier = undo.before_period(state, state_after(target.after))
    yield events.Rewound(target.number, target.after, reason, _equilibrium(earlier))


def exclude(state: State, command: commands.Exclude, at: datetime) -> Iterator[events.Event]:
    require_not_over(state)
    require_airline(state, airline := command.airline)
    require(airline not in state.excluded, f"{airline!r} is excluded already")
    reason = _reason(command.reason)
    yield (event := events.Excluded(airline, reason, _equilibrium(undo.without(state, [airline]))))
    after = evolve(state, event, at)
    # It had the turn. In a pause, the regulator opens the next one.
    if (state.status, after.status) == ("open", "waiting") and state.paused is None:
        yield from turns.next_turn(after, at)


def abandon(state: State, command: commands.Abandon) -> Iterator[events.Event]:
    require_not_over(state)
    yield events.Abandoned(_reason(command.reason))


def order_gap(state: State, command: commands.OrderGap) -> Iterator[events.Event]:
    """The way out of a clearing that does not end. It cannot be used to replace a result."""
    require_not_over(state)
    raise_problems(gap_problems(command.gap))
    require(state.outcome is None, "there is a result already")
    yield events.GapOrdered(command.gap, _reason(command.reason))


def set_limit(state: State, command: commands.SetLimit) -> Iterator[events.Event]:
    """It never looks at the airline's bids, so that the regulator learns nothing of them."""
    require_not_over(state)
    require_airline(state, command.airline)
    if not 0 <= (command.amount or 0) <= limits.MAX_AMOUNT:
        raise InputError([Problem("amount", "it must be from zero to the largest amount")])
    yield events.LimitSet(command.airline, command.amount, _reason(command.reason))
