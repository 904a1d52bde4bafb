"""Stage II's decisions in the format of lists."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime

from schedule_auction.auction import clock, commands, events
from schedule_auction.auction.guards import (
    require,
    require_bidder,
    require_bidding,
    require_format,
    require_stage,
)
from schedule_auction.auction.state import State
from schedule_auction.auction.submissions import PackagesCheck, check_packages
from schedule_auction.model.book import Package
from schedule_auction.probing.gains import Limits, limits_of
from schedule_auction.probing.lists import Close
from schedule_auction.probing.probe import PackageMarket


def limits_with(state: State, listed: Iterable[Package]) -> Limits:
    """The limits of `listed` and of every standing package, which keeps one listed or not."""
    return limits_of([*state.standing, *state.standing_at_limits, *listed])


def check_list(
    state: State, market: PackageMarket, airline: str, packages: Sequence[Package]
) -> PackagesCheck:
    """Raise what submitting would raise, or say what would count. It works in a break."""
    require_bidder(state, airline)
    require_format(state, "lists")
    require_stage(state, 2)
    kept = limits_with(state, ())

    def limit_faults(package: Package) -> Iterator[str]:
        if package.amount < (least := kept.get(package.key, 0)):
            limit = state.rules.currency.text(least)
            yield f"it stands with a limit of {limit}, which cannot fall while it stands"
        elif package.amount < 1:
            yield "the limit must be above zero"

    return check_packages(state, market, airline, packages, "list", limit_faults)


def submit(
    state: State, market: PackageMarket, command: commands.SubmitList, at: datetime
) -> Iterator[events.Event]:
    require_format(state, "lists")
    require_bidding(state, 2, command.airline, command.period, at)
    check = check_list(state, market, command.airline, command.packages)
    yield events.ListSubmitted(command.airline, check.packages)


def open_round(state: State, at: datetime) -> Iterator[events.Event]:
    deadline = clock.after(at, state.timetable.round_seconds)
    final = state.next_round_is_final
    yield events.ListRoundOpened(state.round + 1, state.increment, final, deadline)


def take_turns(
    state: State, market: PackageMarket, progress: Callable[[str], None] | None
) -> commands.RecordTurns:
    require(state.status == "closing", "no list round is waiting for its turns")
    lists = {airline: state.list_of(airline) for airline in state.remaining}
    limits = limits_with(state, (package for listed in lists.values() for package in listed))
    laps_before = sum(summary.laps for summary in state.list_rounds)
    close = Close(state.rules, market, lists, limits, laps_before)
    close.run(progress)
    standing = close.market.standing
    taken = events.ListTurnsTaken(
        round=state.round,
        last_lap=close.lap,
        acceptances=tuple(close.acceptances),
        standing=standing,
        limits=tuple(limits[package.key] for package in standing),
        standings=close.market.remainder.equilibrium(),
        ends_stage=state.is_final_round or not close.acceptances,
    )
    return commands.RecordTurns(taken, len(state.remedies))


def record_turns(
    state: State, command: commands.RecordTurns, at: datetime
) -> Iterator[events.Event]:
    require(state.status == "closing", "no list round is waiting for its turns")
    is_current = (command.turns.round, command.remedies) == (state.round, len(state.remedies))
    require(is_current, "the bids have changed since these turns were taken")
    yield command.turns
    yield from clock.start_break(state, at)
