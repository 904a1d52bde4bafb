"""What a remedy would undo, for the regulator to read first. None shows a secret amount."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

from schedule_auction.auction import commands, events, views
from schedule_auction.auction.chain import Link
from schedule_auction.auction.fates import Fate, fates
from schedule_auction.auction.machine import Auction, History
from schedule_auction.auction.past import Period
from schedule_auction.auction.state import State
from schedule_auction.model.rules import Timetable
from schedule_auction.probing.holdings import Holdings, holdings


@dataclass(frozen=True)
class RewindPreview:
    """`periods` would be undone, from the one returned to. `void_bids` counts receipts by airline.

    The `increment` and `timetable` are given only if an earlier one would come back.
    """

    periods: tuple[Period, ...]
    void_bids: Mapping[str, int]
    waivers_returned: Mapping[str, int]
    drops_final_round: bool
    drops_result: bool
    increment: int | None
    timetable: Timetable | None
    prices_before: Mapping[str, int]
    prices_after: Mapping[str, int]
    after_bidding: bool


@dataclass(frozen=True)
class ExclusionPreview:
    """`entries` counts those of closed rounds. `has_submitted` speaks of the latest period."""

    airline: str
    entries: int
    holdings: Holdings
    has_submitted: bool
    prices_before: Mapping[str, int]
    prices_after: Mapping[str, int]
    clears_again: bool


@dataclass(frozen=True)
class AbandonmentPreview:
    void_bids: Mapping[str, int]
    drops_result: bool


def _tried(auction: Auction, command: commands.Command, history: History) -> State:
    return auction.send(command, "", datetime.now(UTC), history)[0].state


def live_bids(state: State, history: History, after: int = 0) -> list[tuple[str, Link]]:
    """The bids and passes since event `after` that nothing has voided, with their airlines."""
    return [
        (airline, link)
        for link in history()
        if after < link.number <= state.length
        and (airline := views.bidder_of(link.event)) is not None
        and airline not in state.excluded
        and not state.is_undone(link.number)
    ]


def counting_bids(state: State, history: History, after: int) -> list[tuple[str, Link]]:
    """The live bids since event `after`, less those that their airlines have replaced."""
    live = live_bids(state, history, after)
    found: dict[int, Fate] = {}
    for airline in state.remaining:
        found |= fates(state, airline, [link.number for bidder, link in live if bidder == airline])
    return [(airline, link) for airline, link in live if found[link.number].kind == "counted"]


def preview_rewind(auction: Auction, period: int, history: History) -> RewindPreview:
    links = list(history())
    now, then = auction.state, _tried(auction, commands.Rewind(period, "preview"), lambda: links)
    periods = tuple(live for live in now.live_periods if live.number >= period)
    returned = {a: then.waivers_left(a) - now.waivers_left(a) for a in now.remaining}
    openings = (links[undone.after].event for undone in periods)
    was_final = any(isinstance(e, events.RoundOpened) and e.final for e in openings)
    return RewindPreview(
        periods=periods,
        void_bids=Counter(a for a, _ in live_bids(now, lambda: links, periods[0].after)),
        waivers_returned={airline: count for airline, count in returned.items() if count},
        drops_final_round=not then.next_round_is_final
        and (was_final or now.is_final_round or now.next_round_is_final),
        drops_result=now.outcome is not None,
        increment=None if then.next_increment == now.next_increment else then.next_increment,
        timetable=None if then.timetable == now.timetable else then.timetable,
        prices_before=now.prices,
        prices_after=then.prices,
        after_bidding=now.bidding_has_ended,
    )


def preview_exclusion(auction: Auction, airline: str) -> ExclusionPreview:
    now, then = auction.state, _tried(auction, commands.Exclude(airline, "preview"), list)
    return ExclusionPreview(
        airline=airline,
        entries=sum(map(len, now.tables[airline].values())),
        holdings=holdings(airline, now.standing, now.equilibrium),
        has_submitted=airline in now.submitted,
        prices_before=now.prices,
        prices_after=then.prices,
        clears_again=now.bidding_has_ended,
    )


def preview_abandonment(auction: Auction, history: History) -> AbandonmentPreview:
    state = auction.state
    _tried(auction, commands.Abandon("preview"), history)
    void_bids = Counter(airline for airline, _ in live_bids(state, history))
    return AbandonmentPreview(void_bids, state.outcome is not None)
