"""An airline's bids and probes. A receipt is returned only once its bid is durable.

A bid names its period and its draft's version, so the same bid again can only be a retry, and
gets the first one's receipt.
"""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from schedule_auction.auction import commands
from schedule_auction.auction.chain import Link
from schedule_auction.auction.lists import limits_with
from schedule_auction.auction.machine import Auction
from schedule_auction.auction.record import LogLine
from schedule_auction.auction.sealed import SealedCheck
from schedule_auction.auction.turns import Quote, require_probing
from schedule_auction.errors import Problem
from schedule_auction.model import checks
from schedule_auction.model.book import Package, Table, without_blanks
from schedule_auction.model.exposure import exposure
from schedule_auction.probing.gains import appraise
from schedule_auction.probing.holdings import Holdings
from schedule_auction.proxies.packages import sealed_bids
from webui.services import drafts
from webui.services.auctions import Auctions, request_key
from webui.services.change import Change
from webui.services.clock import Clock
from webui.services.log import Log
from webui.services.parties import Seat


@dataclass(frozen=True)
class Priced:
    """A package's price and gain now, and in Stage III its range, or else its `problems`."""

    price: int | None = None
    held: bool = False
    standing: int | None = None
    gives_up: tuple[Package, ...] = ()
    margin: int | None = None
    gain: int | None = None
    then: Holdings | None = None
    most_it_could_cost: int | None = None
    least: int | None = None
    cap: int | None = None
    problems: tuple[Problem, ...] = ()


def _priced(auction: Auction, listed: Sequence[Package], with_holdings: bool) -> Iterator[Priced]:
    market, limits = auction.market, limits_with(auction.state, listed)
    # Only a raise on a standing package can lift a relative cap.
    raises = [package for package in listed if market.held(package)]
    for position, package in enumerate(listed):
        place = checks.bid_place("package", position, package.id)
        if problems := tuple(market.problems(package, place)):
            yield Priced(problems=problems)
            continue
        found = appraise(market, package, limits)
        if found.held:
            priced = Priced(market.probe(package).price, held=True, standing=found.price)
        else:
            priced = Priced(found.price, gives_up=found.gives_up)
        priced = replace(priced, margin=found.margin, gain=found.gain)
        if with_holdings:
            then = auction.quote(package).then
            priced = replace(priced, then=then)
            if auction.state.stage == 2 and not auction.state.in_lists:
                most = exposure(auction.state.table_of(package.bidder), then.packages)
                priced = replace(priced, most_it_could_cost=most)
        if auction.state.stage == 3:
            allowed = auction.sealed_range(package, raises)
            priced = replace(priced, least=allowed.least, cap=allowed.cap)
        yield priced


class Bidding:
    def __init__(self, log: Log, clock: Clock, auctions: Auctions) -> None:
        self._log, self._clock, self._auctions = log, clock, auctions
        # Solves that share the interpreter only slow each other down, so they take turns.
        self._solving = threading.Lock()

    def submit_table(self, seat: Seat, period: int, table: Table, version: int) -> Link:
        """The table also becomes the draft that follows `version`."""
        command = commands.SubmitTable(seat.airline, period, table)
        return self._bid(seat, command, ("table", without_blanks(table), version))

    def accept(self, seat: Seat, period: int, package: Package) -> Link:
        return self._bid(
            seat, commands.AcceptPackage(period, replace(package, bidder=seat.airline))
        )

    def pass_turn(self, seat: Seat, period: int) -> Link:
        return self._bid(seat, commands.PassTurn(seat.airline, period))

    def submit_list(
        self, seat: Seat, period: int, packages: tuple[Package, ...], version: int
    ) -> Link:
        command = commands.SubmitList(seat.airline, period, packages)
        return self._bid(seat, command, ("packages", packages, version))

    def submit_sealed(
        self, seat: Seat, period: int, packages: tuple[Package, ...], version: int
    ) -> Link:
        if seat.view.task == "submit_sealed":
            # The auction remembers these solves, so rivals need not wait for them at its lock.
            self._price_each(seat, packages)
        command = commands.SubmitSealed(seat.airline, period, packages)
        return self._bid(seat, command, ("sealed", packages, version))

    def _bid(
        self,
        seat: Seat,
        command: commands.Command,
        draft: tuple[drafts.Kind, object, int] | None = None,
    ) -> Link:
        def save_draft(change: Change) -> None:
            if draft:
                drafts.store(change, seat.airline, *draft, seat.user.name)
            drafts.forget_proxy_refusal(change, seat.airline)

        key = request_key(seat.user.id, command, draft and draft[2])
        return self._auctions.send_once(seat, command, key, save_draft)

    def probe(self, seat: Seat, package: Package) -> Quote:
        """The log gets the flights, the slots and the price: what a verifier needs, and no more."""
        package = replace(package, bidder=seat.airline)
        with self._solving:
            quote = seat.auction.quote(package)
        # A group bears on the price only if a standing package has it, and is then in the record.
        is_in_record = any(package.group == given_up.group for given_up in quote.gives_up)
        group = package.group if is_in_record else None
        self._note(seat, "probe", replace(package, amount=quote.price, group=group, id=None))
        return quote

    def prices(
        self, seat: Seat, packages: Sequence[Package], *, with_holdings: bool = False
    ) -> list[Priced]:
        require_probing(seat.auction.state, seat.airline)
        priced = self._price_each(
            seat, [replace(p, bidder=seat.airline) for p in packages], with_holdings
        )
        if packages:
            self._note(seat, "price a list")
        return priced

    def check_sealed(self, seat: Seat, packages: Sequence[Package]) -> SealedCheck:
        """A refusal can name a cap too, so the log gets its line first."""
        if seat.auction.state.stage == 3 and not seat.auction.state.bidding_has_ended:
            self.prices(seat, packages)
        return seat.auction.check_sealed(seat.airline, packages)

    def sealed_bids(self, seat: Seat, values: Sequence[Package]) -> tuple[Package, ...]:
        """They show the caps, so they are logged as any list that is priced."""
        self.prices(seat, values)
        return sealed_bids(seat.auction, values)

    def _price_each(
        self, seat: Seat, packages: Sequence[Package], with_holdings: bool = False
    ) -> list[Priced]:
        priced, pricing = [], _priced(seat.auction, packages, with_holdings)
        for _ in packages:
            with self._solving:
                priced.append(next(pricing))
        return priced

    def _note(self, seat: Seat, action: str, package: Package | None = None) -> None:
        now, length = self._clock.now(), seat.auction.length
        line = LogLine(now, seat.user.name, action, length, package=package)
        self._log.write_probes(seat.auction_id, [line])
