"""The one state machine. The replay, the simulator and the site all drive it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import islice

from schedule_auction.auction import commands, events, lists, rounds, sealed, turns
from schedule_auction.auction.chain import START, SYSTEM, Link
from schedule_auction.auction.decide import decide
from schedule_auction.auction.evolve import evolve, initial_state
from schedule_auction.auction.state import State
from schedule_auction.auction.submissions import PackagesCheck
from schedule_auction.clearing.payments import RULES
from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.model import lottery
from schedule_auction.model.book import Package, Table
from schedule_auction.model.rules import (
    Rules,
    Timetable,
    currency_problems,
    rules_problems,
    timetable_problems,
)
from schedule_auction.probing.gains import Appraisal, appraise
from schedule_auction.probing.probe import PackageMarket
from schedule_auction.tables.market import TableMarket

History = Callable[[], Iterable[Link]]


def check_terms(rules: Rules, timetable: Timetable) -> None:
    problems = [*rules_problems(rules), *timetable_problems(timetable)]
    if rules.payment_rule not in RULES:
        problems.append(Problem("payment rule", f"it must be one of {', '.join(RULES)}"))
    raise_problems(problems)


def _no_history() -> Iterable[Link]:
    raise ValueError("a rewind needs the auction's earlier links")


@dataclass(frozen=True)
class Auction:
    """An auction whose last event has the hash `head`.

    It never changes: a command gives a new auction and the links that lead to it. So a caller can
    store the links first, and threads can share an auction. It keeps no earlier state: for a
    rewind, and only then, it asks `history` for all of its links.
    """

    state: State
    head: str
    # Handed on while the tables stay the same, with the solves that it remembers.
    _tables: TableMarket | None = field(default=None, repr=False, compare=False)

    @property
    def length(self) -> int:
        return self.state.length

    @staticmethod
    def create(
        rules: Rules, timetable: Timetable, actor: str, at: datetime, public_key: str | None = None
    ) -> tuple["Auction", list[Link]]:
        check_terms(rules, timetable)
        raise_problems(currency_problems(rules.currency))
        created = events.AuctionCreated(
            rules, timetable, lottery.commitment(rules.seed), public_key
        )
        links = [Link.new(1, START, created, actor, at)]
        return Auction.reopen(links), links

    @staticmethod
    def reopen(links: Iterable[Link]) -> "Auction":
        links = list(links)
        if not links or not isinstance(created := links[0].event, events.AuctionCreated):
            raise InputError("an auction's first event must be its creation")
        if (links[0].number, links[0].previous) != (1, START):
            raise InputError("event 1 does not start the chain")
        return Auction(initial_state(created), links[0].hash)._after(links[1:])

    def _after(self, links: Sequence[Link]) -> "Auction":
        state, head = self.state, self.head
        returned_to = {link.event.kept for link in links if isinstance(link.event, events.Rewound)}
        earlier: dict[int, State] = {}
        for link in links:
            if (link.number, link.previous) != (state.length + 1, head):
                raise InputError(f"event {state.length + 1} does not follow the one before it")
            if state.length in returned_to:
                earlier[state.length] = state
            state, head = evolve(state, link.event, link.at, link.actor, earlier), link.hash
        same_tables = state.tables is self.state.tables
        return Auction(state, head, self.market.tables if same_tables else None)

    def follow(self, links: Iterable[Link], history: History = _no_history) -> "Auction":
        """The auction after these further events."""
        links = list(links)
        if any(isinstance(link.event, events.Rewound) for link in links):
            return Auction.reopen([*islice(history(), self.length), *links])
        return self._after(links)

    def send(
        self, command: commands.Command, actor: str, at: datetime, history: History = _no_history
    ) -> tuple["Auction", list[Link]]:
        """Carry out a command, or raise `InputError` with the reason.

        The caller vouches that `actor` may give it. Its own event is the first link, and whatever
        the rules make follow is credited to the system.
        """

        def state_after(length: int) -> State:
            return Auction.reopen(islice(history(), length)).state

        links: list[Link] = []
        for event in decide(self.state, self.market, command, at, state_after):
            previous, by = (links[-1].hash, SYSTEM) if links else (self.head, actor)
            links.append(Link.new(self.length + len(links) + 1, previous, event, by, at))
        return self.follow(links, history), links

    @cached_property
    def market(self) -> PackageMarket:
        state, rules = self.state, self.state.rules
        tables = self._tables or TableMarket(rules.slots, state.tables, rules.seed, rules.pricing)
        return PackageMarket(tables, state.standing, state.increment)

    def check_table(self, airline: str, table: Table) -> rounds.TableCheck:
        return rounds.check_table(self.state, airline, table)

    def quote(self, package: Package) -> turns.Quote:
        """Probe a package for its bidder."""
        return turns.quote(self.state, self.market, package)

    def appraise(self, package: Package, listed: Iterable[Package]) -> Appraisal:
        """What a package would gain at its amount, beside the rest of its airline's list."""
        turns.require_probing(self.state, package.bidder)
        raise_problems(self.market.problems(package))
        return appraise(self.market, package, lists.limits_with(self.state, [package, *listed]))

    def check_list(self, airline: str, packages: Sequence[Package]) -> PackagesCheck:
        return lists.check_list(self.state, self.market, airline, packages)

    def list_turns(self, progress: Callable[[str], None] | None = None) -> commands.RecordTurns:
        """Take the turns of a list round that is closing. It is slow, and changes nothing."""
        return lists.take_turns(self.state, self.market, progress)

    def sealed_range(
        self, package: Package, submission: Sequence[Package] = ()
    ) -> sealed.SealedRange:
        return sealed.sealed_range(self.state, self.market, package, submission)

    def check_sealed(self, airline: str, packages: Sequence[Package]) -> sealed.SealedCheck:
        return sealed.check_sealed(self.state, self.market, airline, packages)
