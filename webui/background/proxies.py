"""Bids for the airlines that have handed over, and for mock seats."""

from collections.abc import Callable

from sqlalchemy import Select, or_, select

from schedule_auction.auction import commands, views
from schedule_auction.auction.machine import Auction
from schedule_auction.errors import InputError
from webui.background.faults import isolated
from webui.errors import UnavailableError
from webui.services import drafts
from webui.services.change import Change
from webui.site import Site
from webui.storage import tables


def _has_moved(auction: Auction, airline: str) -> bool:
    state = auction.state
    has_no_move = views.task_of(state, airline) in ("wait", "cannot_bid", "read_result")
    return has_no_move or airline in state.submitted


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
        drafts.forget_proxy_refusal(change, airline)
        if isinstance(command, commands.SubmitTable):
            drafts.lift_table(change, airline, command.table, actor)


def _instructed() -> Select[int, str, int, int]:
    """A proxy acts for its airline's people, so it stops while all their accounts are disabled."""
    auctions, saved, seats, users = (
        table.c for table in (tables.auctions, tables.drafts, tables.seats, tables.users)
    )
    accounts = select(users.id).where(users.airline == saved.airline)
    may_bid = or_(seats.mock, ~accounts.exists(), accounts.where(~users.disabled).exists())
    return (
        select(auctions.id, saved.airline, auctions.length, saved.version)
        .where(saved.auction_id == auctions.id, saved.kind == "proxy", auctions.status == "open")
        .where(seats.auction_id == auctions.id, seats.airline == saved.airline, may_bid)
        .order_by(auctions.id, saved.airline)
    )


_INSTRUCTED = _instructed()


class Proxies:
    def __init__(self, site: Site) -> None:
        self._site = site
        # By auction and airline: the state and the instructions that were last dealt with.
        self._dealt_with: dict[tuple[int, str], tuple[int, int]] = {}

    def step(self) -> None:
        with self._site.database.read() as connection:
            rows = connection.execute(_INSTRUCTED).all()
        for auction_id, airline, length, version in rows:
            if self._dealt_with.get((auction_id, airline)) != (length, version):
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

        try:
            bid_as_proxy(self._site, auction_id, airline, decide, unchanged)
        except UnavailableError:
            raise
        except Exception as error:
            # Nothing was bid, so the airline must hear of it while it can still bid by hand.
            reason = str(error) if isinstance(error, InputError) else "the site met a fault"
            with self._site.auctions.changing(auction_id) as change:
                state = change.auction.state
                refusal = drafts.ProxyRefusal(state.stage, state.round, reason)
                drafts.keep_proxy_refusal(change, airline, refusal)
            raise
