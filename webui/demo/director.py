"""The demo's auctions. It plays every part in them that no visitor has taken."""

import secrets
import threading
import time
from dataclasses import dataclass, replace
from functools import partial

from sqlalchemy import delete

from schedule_auction.auction import commands
from schedule_auction.auction.machine import Auction
from schedule_auction.auction.state import State
from schedule_auction.clearing.package_limit import advised_package_limit
from schedule_auction.formats.books import read_example
from schedule_auction.model.book import Book
from schedule_auction.model.money import Currency
from schedule_auction.model.rules import NEW_AUCTION_TERMS, Rules, Timetable
from schedule_auction.proxies import packages
from schedule_auction.proxies.proxy import Proxy, proxies_of
from schedule_auction.simulation.replay import example_book, example_rules
from webui.background.faults import isolated
from webui.background.pace import next_step
from webui.background.proxies import bid_as_proxy
from webui.errors import NotFoundError
from webui.services import drafts
from webui.services.accounts import user_name
from webui.services.setups import create_auction
from webui.services.users import User
from webui.site import Site
from webui.storage import tables

ACTOR = "the demo"
# Browsers let a hidden tab ask for the status only once a minute.
_SECONDS_UNTIL_ABSENT = 90


@dataclass(frozen=True)
class Example:
    """With `opens_in_full`, the other airlines bid their whole tables in round 1."""

    summary: str
    book: Book
    rules: Rules
    opens_in_full: bool = False


def _examples() -> list[Example]:
    day = read_example("lga-day")
    day_rules = replace(
        Rules.of_book(day),
        name="A LaGuardia day",
        increment=4 * day.increment,
        currency=Currency("USD", day.currency.decimals),
        time_zone="America/New_York",
        package_limit=advised_package_limit(sum(slot.capacity for slot in day.slots)),
        **NEW_AUCTION_TERMS,
    )
    return [
        Example(
            "Five airlines and ten slots, in turns as in Day (2004). Start here.",
            example_book(),
            example_rules(),
            opens_in_full=True,
        ),
        Example(
            "Twelve airlines and 311 flights (US BTS data, 2013), with modelled values, in lists.",
            day,
            day_rules,
        ),
    ]


def _next_bid(example: Example, proxy: Proxy, auction: Auction) -> commands.Command | None:
    state = auction.state
    if example.opens_in_full and (state.stage, state.round) == (1, 1):
        return commands.SubmitTable(proxy.airline, state.period, proxy.maxima)
    return proxy.command(auction)


def _regulators_step(state: State) -> commands.Command | None:
    if state.paused is not None:
        return commands.Resume()
    # After a rewind too, since the visitor who made it has left the regulator's seat.
    if state.status == "waiting":
        return commands.Open(state.period)
    return commands.Publish() if state.status == "review" else next_step(state)


class Director:
    """`examples` is by the id of the auction that plays each."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._lock = threading.RLock()
        # By session: the auction, the airline (or `None`, the regulator) and when it was seen.
        self._visitors: dict[str, tuple[int, str | None, float]] = {}
        self.examples = {self._start(example): example for example in _examples()}

    def _start(self, example: Example) -> int:
        with self._site.database.write() as connection:
            now = self._site.clock.now()
            change = create_auction(connection, example.rules, Timetable(), ACTOR, now)
            for airline, proxy in proxies_of(example.book).items():
                instructions = drafts.Instructions(proxy.maxima, proxy.packages)
                drafts.store(change, airline, "table", proxy.maxima, 0, ACTOR)
                drafts.store(change, airline, "packages", proxy.packages, 0, ACTOR)
                drafts.store(change, airline, "proxy", instructions, 0, ACTOR)
        return change.auction_id

    def restart(self, auction_id: int) -> int:
        """Throw an auction away, and give the id of a new one of the same example."""
        with self._lock:
            if auction_id not in self.examples:
                raise NotFoundError("that auction has been started again already")
            new_id = self._start(self.examples[auction_id])
            self.examples = {
                new_id if old == auction_id else old: kept for old, kept in self.examples.items()
            }
            with self._site.database.write() as connection:
                connection.execute(delete(tables.auctions).filter_by(id=auction_id))
        return new_id

    def user_for(self, airline: str | None) -> User:
        """An account with no password, made when its seat is first taken."""
        accounts, role = self._site.accounts, "regulator" if airline is None else "airline"
        name = f"planner-{airline}" if airline else "regulator"
        with self._lock:
            users = accounts.users()
            for user in users:
                if (user.role, user.airline, user.disabled) == (role, airline, False):
                    return user
            if user_name(name) in (None, *(user.name for user in users)):
                name = f"visitor-{secrets.token_hex(3)}"
            return accounts.invite(name, role, airline, ACTOR)[0]

    def seen(self, session: str, auction_id: int, user: User) -> None:
        if user.role != "observer":
            self._visitors[session] = (auction_id, user.airline, time.monotonic())

    def left(self, session: str) -> None:
        self._visitors.pop(session, None)

    def _taken(self, auction_id: int) -> set[str | None]:
        recently = time.monotonic() - _SECONDS_UNTIL_ABSENT
        visitors = list(self._visitors.values())
        return {seat for there, seat, seen in visitors if there == auction_id and seen > recently}

    def step(self) -> None:
        """An auction that nobody is watching stands still."""
        for auction_id, example in self.examples.items():
            with isolated(auction_id):
                if self._taken(auction_id):
                    self._play(auction_id, example)

    def _play(self, auction_id: int, example: Example) -> None:
        site, proxies = self._site, proxies_of(example.book)
        before = site.auctions.current(auction_id).state
        for airline in before.queue or proxies:
            if (taken := self._taken(auction_id)) and airline not in taken:
                decide = partial(_next_bid, example, proxies[airline])
                bid_as_proxy(site, auction_id, airline, decide)
        auction, taken = site.auctions.current(auction_id), self._taken(auction_id)
        if auction.state.stage == 3:
            self._suggest_sealed_bids(
                auction_id, auction, [proxies[a] for a in taken if a in proxies]
            )
        if taken and None not in taken and (step := _regulators_step(auction.state)):
            site.auctions.send(auction_id, step, ACTOR)

    def _suggest_sealed_bids(self, auction_id: int, auction: Auction, proxies: list[Proxy]) -> None:
        for proxy in proxies:
            with self._site.database.read() as connection:
                if drafts.stored(connection, auction_id, proxy.airline, "sealed"):
                    continue
            values = packages.valued(auction, proxy.packages, proxy.maxima)
            bids = packages.sealed_bids(auction, values)
            with self._site.auctions.changing(auction_id) as change:
                drafts.store(change, proxy.airline, "sealed", bids, 0, ACTOR)
