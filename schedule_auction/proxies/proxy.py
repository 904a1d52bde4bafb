"""An automatic bidder. It sends ordinary commands, so its maxima never enter the record."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from schedule_auction.auction import commands, views
from schedule_auction.auction.machine import Auction
from schedule_auction.auction.state import State
from schedule_auction.errors import Problem
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Book, Package, Table, highest_entries
from schedule_auction.model.exposure import exposure
from schedule_auction.model.rules import Rules, Style
from schedule_auction.proxies import packages, tables
from schedule_auction.proxies.within_limit import affordable_maxima, affordable_packages


@dataclass(frozen=True)
class Proxy:
    """`maxima` and the amounts of `packages` are the most that the airline would pay.

    `packages` is in order of preference. `maxima` may be empty when only Stage II is handed over.
    """

    airline: str
    maxima: Table = field(default_factory=dict)
    packages: tuple[Package, ...] = ()
    style: Style = "forthcoming"

    def problems(self, rules: Rules, table: Table) -> Iterator[Problem]:
        """Faults in the instructions, given the airline's `table` so far."""
        for things, count, limit in (
            ("flights", len(self.maxima), limits.MAX_FLIGHTS_PER_AIRLINE),
            ("packages", len(self.packages), limits.MAX_PACKAGES_PER_AIRLINE),
        ):
            yield from checks.count_problems("proxy", things, count, limit)
        both = {f: {**table.get(f, {}), **self.maxima.get(f, {})} for f in {**table, **self.maxima}}
        cap = rules.airline[self.airline].flight_cap
        yield from checks.table_problems(rules.slot, self.airline, both, cap)
        yield from checks.repeat_problems("proxy", "package", (p.id for p in self.packages))
        for position, package in enumerate(self.packages):
            place = checks.bid_place("package", position, package.id)
            yield from checks.package_problems(place, rules.slot, both, package)

    def exposure(self, state: State) -> int:
        """The airline's exposure if all of this were bid. It must have no `problems`."""
        table = state.table_of(self.airline)
        if state.stage == 1:
            table = highest_entries(table, self.maxima)
        usable = (
            p for p in self.packages if all(table.get(f, {}).get(s) for f, s in p.slots.items())
        )
        return exposure(table, (*state.standing_of(self.airline), *usable))

    def next_table(self, state: State) -> Table:
        """The table for the open round or, in a break, for the next."""
        maxima = affordable_maxima(state, self.airline, self.maxima)
        return tables.raised_table(views.airline_view(state, self.airline), maxima)

    def package_values(self, auction: Auction) -> list[Package]:
        values = packages.valued(auction, self.packages, self.maxima)
        return affordable_packages(auction.state, self.airline, values)

    def command(self, auction: Auction) -> commands.Command | None:
        """What to send now, or `None` if it is not this airline's move or it has moved."""
        state, airline, period = auction.state, self.airline, auction.state.period
        match "wait" if airline in state.submitted else views.task_of(state, airline):
            case "submit_table":
                return commands.SubmitTable(airline, period, self.next_table(state))
            case "take_turn":
                chosen = packages.choose(auction, airline, self.package_values(auction), self.style)
                if chosen:
                    return commands.AcceptPackage(period, chosen)
                return commands.PassTurn(airline, period)
            case "submit_list":
                listed = packages.package_list(auction, self.package_values(auction))
                return commands.SubmitList(airline, period, listed)
            case "submit_sealed":
                bids = packages.sealed_bids(auction, self.package_values(auction))
                return commands.SubmitSealed(airline, period, bids)
        return None


def proxies_of(book: Book, style: Style = "forthcoming") -> dict[str, Proxy]:
    """A proxy for each bidder, which reads the book's amounts as true values."""
    return {
        bidder.id: Proxy(
            bidder.id,
            bidder.table,
            (*bidder.packages, *(p for p in book.standing if p.bidder == bidder.id)),
            style,
        )
        for bidder in book.bidders
    }
