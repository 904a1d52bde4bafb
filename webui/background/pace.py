"""Moves a brisk mock on as soon as nobody is awaited."""

from schedule_auction.auction import commands, views
from schedule_auction.auction.state import State
from webui.background.faults import isolated
from webui.site import Site

ACTOR = "the mock"


def next_step(state: State) -> commands.Command | None:
    """What a regulator who never waits for a deadline would do."""
    if state.paused is not None:
        return None
    if state.status == "waiting":
        # A brisk mock starts by itself, but after a rewind the regulator says when to go on.
        is_held = state.waits_for_regulator and state.undone
        return None if is_held else commands.Open(state.period)
    all_are_in = state.status == "open" and not views.awaited(state)
    return commands.Close(state.period) if all_are_in else None


def move_mocks_on(site: Site) -> None:
    for listing in site.auctions.listed():
        if listing.brisk and listing.status in ("waiting", "open"):
            with isolated(listing.id):
                if step := next_step(site.auctions.current(listing.id).state):
                    site.auctions.send(listing.id, step, ACTOR)
