"""One handle for any bid that has a single amount: a bundle, a package or a table entry."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from schedule_auction.model.book import Book, Bundle, Package
from schedule_auction.model.outcome import Outcome

Kind = Literal["entry", "package", "standing package", "bundle"]
_Whole = TypeVar("_Whole", bound=Package | Bundle)


@dataclass(frozen=True)
class Bid:
    """`name` is the bid's id, or else its kind and number; an entry's is FLIGHT=SLOT.

    `position` places it among the bids of its kind, and `flight` places an entry.
    """

    bidder: str
    kind: Kind
    name: str
    slots: tuple[str, ...]
    amount: int
    position: int = 0
    flight: str = ""

    def fits(self, book: Book) -> bool:
        """Whether the slots have the rights that it asks for."""
        return all(n <= book.slot[slot].capacity for slot, n in Counter(self.slots).items())

    def wins(self, book: Book, outcome: Outcome) -> bool:
        award, bidder = outcome.awards.get(self.bidder), book.bidder[self.bidder]
        if award is None:
            return False
        if self.kind == "entry":
            return award.entries.get(self.flight) == self.slots[0]
        if self.kind == "bundle":
            return bidder.bundles[self.position] in award.bundles
        packages = bidder.packages if self.kind == "package" else book.standing
        return packages[self.position] in award.packages

    def at(self, book: Book, amount: int) -> Book:
        """The book with `amount` in place of this bid's."""

        def changed(bids: tuple[_Whole, ...]) -> tuple[_Whole, ...]:
            new = replace(bids[self.position], amount=amount)
            return (*bids[: self.position], new, *bids[self.position + 1 :])

        bidder = book.bidder[self.bidder]
        if self.kind == "standing package":
            return replace(book, standing=changed(book.standing))
        if self.kind == "entry":
            column = {**bidder.table[self.flight], self.slots[0]: amount}
            bidder = replace(bidder, table={**bidder.table, self.flight: column})
        elif self.kind == "package":
            bidder = replace(bidder, packages=changed(bidder.packages))
        else:
            bidder = replace(bidder, bundles=changed(bidder.bundles))
        return replace(book, bidders=tuple({**book.bidder, bidder.id: bidder}.values()))


def bids_in(book: Book) -> Iterator[Bid]:
    """Every bid but the matrices with their premiums, which have no one amount to raise."""

    def whole(bidder: str, kind: Kind, position: int, bid: Package | Bundle) -> Bid:
        slots = book.in_slot_order(bid.slots if isinstance(bid, Bundle) else bid.slots.values())
        return Bid(bidder, kind, bid.id or f"{kind} {position + 1}", slots, bid.amount, position)

    for bidder in book.bidders:
        for position, bundle in enumerate(bidder.bundles):
            yield whole(bidder.id, "bundle", position, bundle)
        for position, package in enumerate(bidder.packages):
            yield whole(bidder.id, "package", position, package)
        for flight, column in bidder.table.items():
            for slot, amount in column.items():
                yield Bid(bidder.id, "entry", f"{flight}={slot}", (slot,), amount, flight=flight)
    for position, package in enumerate(book.standing):
        yield whole(package.bidder, "standing package", position, package)
