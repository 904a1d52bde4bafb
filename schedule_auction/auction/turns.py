"""Probes, and Stage II's decisions in the format of turns."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from schedule_auction.auction import clock, commands, events
from schedule_auction.auction.evolve import evolve
from schedule_auction.auction.guards import (
    PriceMovedError,
    require,
    require_bidder,
    require_bidding,
    require_format,
    require_within_limit,
)
from schedule_auction.auction.state import State
from schedule_auction.errors import raise_problems
from schedule_auction.model.book import Package
from schedule_auction.probing.holdings import Holdings, holdings
from schedule_auction.probing.probe import PackageMarket
from schedule_auction.probing.turns import turn_order


@dataclass(frozen=True)
class Quote:
    """The answer to a probe. It says nothing of any rival.

    `then` is what the airline would hold on accepting, and `gives_up` its own packages that
    would lapse. A package that is `held` already cannot be accepted again.
    """

    price: int
    held: bool
    then: Holdings
    gives_up: tuple[Package, ...]


def require_probing(state: State, airline: str) -> None:
    require_bidder(state, airline)
    require(state.stage > 1, "packages can be probed once Stage I has ended")
    require(not state.bidding_has_ended, "bidding has ended")


def quote(state: State, market: PackageMarket, package: Package) -> Quote:
    require_probing(state, package.bidder)
    raise_problems(market.problems(package))
    probe = market.probe(package)
    own = state.standing_of(package.bidder)
    kept = [standing for standing in own if standing not in probe.displaced]
    then = holdings(
        package.bidder, [*kept, replace(package, amount=probe.price)], probe.equilibrium
    )
    gives_up = tuple(standing for standing in own if standing not in kept)
    return Quote(probe.price, market.held(package) is not None, then, gives_up)


def next_turn(state: State, at: datetime) -> Iterator[events.Event]:
    """Open the next turn, in a new round if this one is done, or end the stage."""
    while not state.passed.issuperset(state.remaining) and (
        state.queue or not state.is_final_round
    ):
        event: events.Event
        if not state.queue:
            number, went_last = state.round + 1, state.turns[-1].airline if state.turns else None
            order = turn_order(state.rules, state.remaining, number, went_last)
            event = events.TurnsDrawn(
                number, order, state.next_increment, state.next_round_is_final
            )
        elif state.bar(state.queue[0]):
            event = events.TurnSkipped(state.queue[0])
        else:
            yield events.TurnOpened(state.queue[0], clock.after(at, state.timetable.turn_seconds))
            return
        yield event
        state = evolve(state, event, at)
    yield events.TurnsEnded()
    yield from clock.start_break(state, at)


def _end_turn(state: State, event: events.Event, at: datetime) -> Iterator[events.Event]:
    yield event
    yield from next_turn(evolve(state, event, at), at)


def _require_turn(state: State, airline: str, period: int, at: datetime) -> None:
    require_format(state, "turns")
    require_bidding(state, 2, airline, period, at)
    require(state.queue[0] == airline, "it is not your turn")


def accept(
    state: State, market: PackageMarket, command: commands.AcceptPackage, at: datetime
) -> Iterator[events.Event]:
    package = command.package
    _require_turn(state, package.bidder, command.period, at)
    raise_problems(market.problems(package))
    require(market.held(package) is None, "you hold this package already")
    probe = market.probe(package)
    # Never above the price either: a jump bid would lift the airline's own honesty caps.
    if (price := probe.price) != package.amount:
        text = state.rules.currency.text
        raise PriceMovedError(f"the price is {text(price)}, not {text(package.amount)}", price)
    accepted = events.PackageAccepted(package)
    room, holding = events.RoomMade(probe.displaced, probe.equilibrium), evolve(state, accepted, at)
    require_within_limit(state, package.bidder, evolve(holding, room, at).exposure(package.bidder))
    yield accepted
    yield from _end_turn(holding, room, at)


def pass_turn(state: State, command: commands.PassTurn, at: datetime) -> Iterator[events.Event]:
    _require_turn(state, command.airline, command.period, at)
    yield from _end_turn(state, events.TurnPassed(command.airline, missed=False), at)


def miss_turn(state: State, at: datetime) -> Iterator[events.Event]:
    yield from _end_turn(state, events.TurnPassed(state.queue[0], missed=True), at)
