"""The ten-slot replay, moment by moment, with the reasons behind each move."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, product

from schedule_auction.auction import events
from schedule_auction.auction.chain import Link
from schedule_auction.auction.machine import Auction
from schedule_auction.auction.past import Turn
from schedule_auction.auction.state import State
from schedule_auction.model.book import Book, Landings, Package, Table
from schedule_auction.model.equilibrium import Equilibrium
from schedule_auction.model.outcome import Outcome
from schedule_auction.model.rules import Pricing, Style
from schedule_auction.probing.holdings import Holdings, holdings
from schedule_auction.reports import AuctionReport
from schedule_auction.simulation.play import Simulation
from schedule_auction.simulation.replay import replay
from schedule_auction.simulation.summary import auction_report
from schedule_auction.tables.market import TableMarket


@dataclass(frozen=True)
class Holder:
    """Who has a slot. `package` is `None` if a table entry holds it."""

    airline: str
    flight: str
    package: Package | None = None


@dataclass(frozen=True)
class Board:
    """What stands at one moment. `total` is the sum of the winning bids."""

    holders: Mapping[str, Holder]
    prices: Mapping[str, int]
    total: int
    surplus: Mapping[str, int]


@dataclass(frozen=True)
class Choice:
    """A package at its true value, with its price and the surplus that accepting would leave."""

    package: Package
    price: int
    held: bool
    surplus: int


@dataclass(frozen=True)
class Move:
    """A turn of Stage II. `choices` are what the airline's probes showed it beforehand."""

    turn: Turn
    choices: tuple[Choice, ...]
    before: Board
    after: Board


@dataclass(frozen=True)
class SealedBid:
    """A package at its true value. It has either a `standing` amount or a `cap`."""

    package: Package
    standing: int | None
    cap: int | None
    bid: int
    won: bool


@dataclass(frozen=True)
class Departure:
    """Why the printed prices are no equilibrium: at them, `airline` prefers `wanted` to `held`."""

    slot: str
    airline: str
    held: Landings
    wanted: Landings
    gain: int


@dataclass(frozen=True)
class Walkthrough:
    """`moves` leaves out the airlines with no packages, which pass every turn."""

    book: Book
    report: AuctionReport
    lowest: Mapping[str, int]
    printed: Mapping[str, int]
    departure: Departure
    opening: Board
    moves: tuple[Move, ...]
    sealed: Mapping[str, tuple[SealedBid, ...]]
    outcome: Outcome
    winners: Mapping[str, Holder]


def _holders(entries: Mapping[str, Landings], packages: tuple[Package, ...]) -> dict[str, Holder]:
    """Each slot of the example has one right."""
    by_table = {s: Holder(a, f) for a, landings in entries.items() for f, s in landings.items()}
    return by_table | {s: Holder(p.bidder, f, p) for p in packages for f, s in p.slots.items()}


def _surplus(simulation: Simulation, airline: str, held: Holdings) -> int:
    return simulation.true_value(airline, held.entries, held.packages) - held.cost


def _board(simulation: Simulation, state: State) -> Board:
    standing, equilibrium = state.standing, state.equilibrium
    return Board(
        holders=_holders(equilibrium.assignment, standing),
        prices=equilibrium.prices,
        total=equilibrium.value + sum(package.amount for package in standing),
        surplus={
            airline: _surplus(simulation, airline, holdings(airline, standing, equilibrium))
            for airline in simulation.book.bidder
        },
    )


def _choices(simulation: Simulation, auction: Auction, airline: str) -> Iterator[Choice]:
    for package in simulation.book.bidder[airline].packages:
        quote = auction.quote(package)
        held = auction.market.held(package)
        price = held.amount if held else quote.price
        yield Choice(package, price, quote.held, _surplus(simulation, airline, quote.then))


def _pauses(links: list[Link]) -> Iterator[Auction]:
    """The auction as each turn opens, and then as the sealed stage does."""
    auction = Auction.reopen(links[:1])
    for link in links[1:]:
        auction = auction.follow([link])
        if isinstance(link.event, events.TurnOpened | events.SealedOpened):
            yield auction


def _moves(simulation: Simulation, pauses: list[Auction]) -> Iterator[Move]:
    for turn, (before, after) in zip(pauses[-1].state.turns, pairwise(pauses), strict=True):
        if choices := tuple(_choices(simulation, before, turn.airline)):
            boards = _board(simulation, before.state), _board(simulation, after.state)
            yield Move(turn, choices, *boards)


def _sealed(simulation: Simulation, auction: Auction, airline: str) -> Iterator[SealedBid]:
    bids = simulation.play.state.sealed_bids(airline)
    award = simulation.outcome.awards.get(airline)
    for package in simulation.book.bidder[airline].packages:
        bid, held = next(filter(package.same_landings, bids)), auction.market.held(package)
        standing, cap = held.amount if held else None, auction.sealed_range(package).cap
        yield SealedBid(package, standing, cap, bid.amount, bool(award and bid in award.packages))


def _gain(table: Table, landings: Landings, prices: Mapping[str, int]) -> int:
    return sum(table[flight][slot] - prices[slot] for flight, slot in landings.items())


def _favourite(table: Table, held: Landings, prices: Mapping[str, int]) -> Landings:
    """The landings that gain the most at these prices, and among those the least changed."""
    columns = ([None, *(s for s, bid in c.items() if bid >= prices[s])] for c in table.values())
    plans = (
        {flight: slot for flight, slot in zip(table, slots, strict=True) if slot}
        for slots in product(*columns)
    )
    return max(
        (plan for plan in plans if len(set(plan.values())) == len(plan)),
        key=lambda plan: (_gain(table, plan, prices), -len(plan.items() ^ held.items())),
    )


def _departures(book: Book, printed: Equilibrium) -> Iterator[Departure]:
    for airline, table in book.tables.items():
        held, prices = printed.wins(airline), printed.prices
        wanted = _favourite(table, held, prices)
        if gain := _gain(table, wanted, prices) - _gain(table, held, prices):
            slot = next(slot for slot in wanted.values() if slot not in held.values())
            yield Departure(slot, airline, held, wanted, gain)


def walk_through(style: Style, pricing: Pricing) -> Walkthrough:
    simulation = replay(style, pricing)
    book, outcome = simulation.book, simulation.outcome
    pauses = list(_pauses(simulation.play.links))
    lowest = TableMarket(book.slots, book.tables, book.seed, "lowest").whole.equilibrium()
    printed = TableMarket(book.slots, book.tables, book.seed, "published").whole.equilibrium()
    return Walkthrough(
        book=book,
        report=auction_report(simulation),
        lowest=lowest.prices,
        printed=printed.prices,
        departure=next(_departures(book, printed)),
        opening=_board(simulation, simulation.play.ends[0]),
        moves=tuple(_moves(simulation, pauses)),
        sealed={
            bidder.id: tuple(_sealed(simulation, pauses[-1], bidder.id))
            for bidder in book.bidders
            if bidder.packages
        },
        outcome=outcome,
        winners=_holders(
            {airline: award.entries for airline, award in outcome.awards.items()},
            tuple(package for award in outcome.awards.values() for package in award.packages),
        ),
    )
