"""Bids for the airlines that have handed over, and for mock seats."""

from collections.abc import Callable

from sqlalchemy import select

from schedule_auction.auction import commands, views
from schedule_auction.auction.machine import Auction
from webui.background.faults import isolated
from webui.services import drafts
from webui.services.auctions import Change
from webui.site import Site
from webui.storage import tables


def _has_moved(auction: Auction, airline: str) -> bool:
    state = auction.state
    submitted = {1: state.submitted_tables, 2: (), 3: state.sealed}[state.stage]
    return airline in submitted or views.task_of(state, airline) in ("wait", "read_result")


def bid_as_proxy(
    site: Site,
    auction_id: int,
    airline: str,
    decide: Callable[[Auction], commands.Command | None],
    still_wanted: Callable[[Change], bool] = lambda _: True,
) -> None:
    """Decide outside the lock, since that is slow. Under it, give way to whoever moved first."""
    seen, actor = site.auctions.current(auction_id), f"proxy of {airline}"
    if _has_moved(seen, airline) or (command := decide(seen)) is None:
        return
    with (
        site.auctions.logging_refused_bid(auction_id, actor, type(command)),
        site.auctions.changing(auction_id) as change,
    ):
        state = change.auction.state
        is_late = state.period != seen.state.period or (state.deadline or change.now) < change.now
        if is_late or _has_moved(change.auction, airline) or not still_wanted(change):
            return
        change.send(command, actor)
        if isinstance(command, commands.SubmitTable):
            drafts.lift_table(change, airline, command.table, actor)


class Proxies:
    def __init__(self, site: Site) -> None:
        self._site = site
        # By auction and airline: the state and the instructions that were last dealt with.
        self._dealt_with: dict[tuple[int, str], tuple[int, int]] = {}

    def step(self) -> None:
        auctions, saved = tables.auctions.c, tables.drafts.c
        query = select(auctions.id, saved.airline, auctions.length, saved.version).where(
            saved.auction_id == auctions.id, saved.kind == "proxy", auctions.status == "open"
        )
        with self._site.database.read() as connection:
            rows = connection.execute(query.order_by(auctions.id, saved.airline)).all()
        for auction_id, airline, length, version in rows:
            if self._dealt_with.get((auction_id, airline)) != (length, version):
                # The log has any refusal. The airline keeps its table or misses its turn.
                with isolated(auction_id):
                    self._move(auction_id, airline)
                self._dealt_with[auction_id, airline] = (length, version)

    def _move(self, auction_id: int, airline: str) -> None:
        used: list[drafts.Saved | None] = []

        def decide(auction: Auction) -> commands.Command | None:
            with self._site.database.read() as connection:
                used.append(saved := drafts.stored(connection, auction_id, airline, "proxy"))
            if saved is None or auction.state.stage not in saved.content.stages:
                return None
            instructions: drafts.Instructions = saved.content
            return instructions.proxy(airline).command(auction)

        def unchanged(change: Change) -> bool:
            return used == [drafts.stored(change.connection, auction_id, airline, "proxy")]

        bid_as_proxy(self._site, auction_id, airline, decide, unchanged)
