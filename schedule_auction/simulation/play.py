"""Play a book's true values through a real auction."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from schedule_auction.auction import commands
from schedule_auction.auction.chain import SYSTEM, Link
from schedule_auction.auction.machine import Auction
from schedule_auction.auction.state import State
from schedule_auction.clearing.clear import clear, winners_only
from schedule_auction.clearing.options import Options
from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.model.book import Book, Landings, Package
from schedule_auction.model.outcome import Outcome
from schedule_auction.model.rules import DEFAULT_RULE, Caps, Format, Rules, Style, Timetable
from schedule_auction.proxies.proxy import Proxy, proxies_of

# Rounds grow with amounts over the increment: millions, for $75m in steps of one.
MAX_ROUNDS = 5_000


@dataclass
class Play:
    """An auction that proxies bid in, and that a regulator moves on as soon as they have."""

    auction: Auction
    links: list[Link]
    proxies: Mapping[str, Proxy]
    options: Options
    # The state at the end of each stage, and the time that the stage took.
    ends: list[State] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)

    @staticmethod
    def start(rules: Rules, proxies: Mapping[str, Proxy], options: Options) -> "Play":
        auction, links = Auction.create(rules, Timetable(), "regulator", datetime.now(UTC))
        return Play(auction, links, proxies, options)

    @property
    def state(self) -> State:
        return self.auction.state

    def send(self, command: commands.Command, actor: str = "regulator") -> None:
        self.auction, links = self.auction.send(command, actor, datetime.now(UTC))
        self.links += links

    def _report(self, doing: str, *details: str) -> None:
        if self.state.round > MAX_ROUNDS:
            raise InputError(f"{doing} is past {MAX_ROUNDS:,} rounds: use a larger increment")
        if self.options.cancelled and self.options.cancelled():
            raise InputError("the simulation was cancelled")
        if self.options.progress:
            self.options.progress(", ".join([doing, f"round {self.state.round}", *details]))

    def _let_bid(self, airline: str) -> None:
        if command := self.proxies[airline].command(self.auction):
            self.send(command, f"proxy of {airline}")

    def _sealed_round(self) -> None:
        self.send(commands.Open(self.state.period))
        for airline in self.proxies:
            self._let_bid(airline)
        self.send(commands.Close(self.state.period))

    def _stage1(self) -> None:
        while self.state.stage == 1:
            self._sealed_round()
            self._report("Stage I")

    def _stage2(self) -> None:
        while self.state.stage == 2:
            if self.state.in_lists:
                self._sealed_round()
                self.send(
                    self.auction.list_turns(lambda lap: self._report("Stage II", lap)), SYSTEM
                )
            elif self.state.status == "waiting":
                self.send(commands.Open(self.state.period))
            else:
                self._report("Stage II")
                self._let_bid(self.state.queue[0])

    def _stage3(self) -> None:
        self._sealed_round()
        outcome = clear(self.state.sealed_book(), self.state.rules.payment_rule, self.options)
        self.send(commands.RecordOutcome(outcome))
        self.send(commands.Publish())

    def to_the_end(self) -> None:
        stages: list[Callable[[], None]] = [self._stage1, self._stage2, self._stage3]
        for stage in stages:
            started = time.perf_counter()
            stage()
            self.seconds.append(time.perf_counter() - started)
            self.ends.append(self.state)


@dataclass(frozen=True)
class Simulation:
    """A finished auction of `book`. `best` is the outcome of bidding all true values at once."""

    book: Book
    play: Play
    outcome: Outcome
    best: Outcome

    def true_value(self, airline: str, entries: Landings, packages: tuple[Package, ...]) -> int:
        """What winning these entries and packages is worth to the airline."""
        proxy = self.play.proxies[airline]
        return sum(proxy.maxima[flight][slot] for flight, slot in entries.items()) + sum(
            max(listed.amount for listed in proxy.packages if listed.same_landings(package))
            for package in packages
        )

    @property
    def deadlines(self) -> int:
        """The rounds, turns and sealed stage that people would have had to meet."""
        return len(self.play.state.periods)

    @property
    def value_reached(self) -> int:
        awards = self.outcome.awards.items()
        return sum(self.true_value(a, won.entries, won.packages) for a, won in awards)

    @property
    def efficiency(self) -> float:
        """True value reached over the best possible, both net of the reserves of rights sold."""
        reached = self.value_reached - sum(won.reserve for won in self.outcome.awards.values())
        best = self.best.value - sum(won.reserve for won in self.best.awards.values())
        return reached / best if best else 1.0


def finish(book: Book, play: Play) -> Simulation:
    play.to_the_end()
    assert play.state.outcome is not None
    best = winners_only(book, replace(play.options, checkpoint=None))
    return Simulation(book, play, play.state.outcome, best)


def simulate(
    book: Book,
    style: Style = "forthcoming",
    rule: str = DEFAULT_RULE,
    options: Options = Options(),
    *,
    format: Format = "turns",
    caps: Caps = "absolute",
) -> Simulation:
    raise_problems(
        Problem(f"bidder {bidder.id!r}", f"{kind} are sealed bids only: use `clear` for them")
        for bidder in book.bidders
        for kind, bids in (("bundles", bidder.bundles), ("matrices", bidder.matrices))
        if bids
    )
    rules = replace(Rules.of_book(book), payment_rule=rule, format=format, caps=caps)
    return finish(book, Play.start(rules, proxies_of(book, style), options))
