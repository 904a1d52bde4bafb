"""Every kind of sealed bid, restated as blocks of choices."""

from collections.abc import Hashable, Iterator
from itertools import pairwise
from operator import attrgetter

from schedule_auction.clearing.choices import Block, Choice, Entry, group_keys
from schedule_auction.clearing.matrices import matrix_blocks
from schedule_auction.model import lottery
from schedule_auction.model.book import Bidder, Book, Bundle, Package


def _flat_choices(book: Book, bidder: Bidder) -> Iterator[Choice]:
    name, seed = bidder.id, book.seed
    for flight, column in bidder.table.items():
        keys: tuple[Hashable, ...] = (("flight", flight),)
        for slot, amount in column.items():
            entry = Entry(flight, slot)
            yield Choice(name, amount, (slot,), keys, lottery.ticket(seed, name, [entry]), entry)
    for package in (*bidder.packages, *(p for p in book.standing if p.bidder == name)):
        keys = (*(("flight", flight) for flight in package.slots), *group_keys(package.group))
        rights = tuple(package.slots.values())
        yield Choice(name, package.amount, rights, keys, package.ticket(seed), package)
    for bundle in bidder.bundles:
        dummies = ("",) if bundle.dummies is None else bundle.dummies
        keys = (*(("dummy", dummy) for dummy in dummies), *group_keys(bundle.group))
        ticket = lottery.ticket(seed, name, [("", slot) for slot in bundle.slots])
        yield Choice(name, bundle.amount, bundle.slots, keys, ticket, bundle)


def _order_of_twins(choice: Choice) -> tuple[int, int, list[str], str]:
    """Bids on the same rights share a ticket, and must not fall back on their order in the file."""
    label = repr(choice.source.id) if isinstance(choice.source, Package | Bundle) else ""
    return choice.ticket, choice.amount, sorted(map(repr, choice.excludes)), label


def blocks(book: Book, bidder: Bidder) -> Iterator[Block]:
    """A bidder's bids, in an order that the file's has no part in.

    A bid of zero is no bid, and one below its reserves can never win.
    """
    live = [
        choice
        for choice in _flat_choices(book, bidder)
        if choice.amount >= max(1, book.reserve_of(choice.rights))
    ]
    live.sort(key=attrgetter("ticket"))
    if any(one.ticket == other.ticket for one, other in pairwise(live)):
        live.sort(key=_order_of_twins)
    yield Block(tuple(live))
    yield from matrix_blocks(book, bidder)
