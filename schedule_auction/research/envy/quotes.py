"""Envy quotes for losing bids (Othman and Sandholm 2010, Definitions 9 and 10)."""

import math
from collections.abc import Callable
from dataclasses import replace

from schedule_auction.errors import InputError
from schedule_auction.model.book import Book
from schedule_auction.model.limits import MAX_AMOUNT
from schedule_auction.model.outcome import Award, Outcome
from schedule_auction.research.envy.auctioneer import Auctioneer
from schedule_auction.research.envy.bids import Bid, bids_in

MAX_OPTIMAL_QUOTES = 500

# Quotes a losing bid of a book that has this outcome. `None` means that no amount could win.
Quoter = Callable[[Auctioneer, Book, Outcome, Bid], int | None]


def trivial_quote(auctioneer: Auctioneer, book: Book, outcome: Outcome, bid: Bid) -> int | None:
    """The bid itself, which tells its bidder only that it is losing."""
    return bid.amount if bid.fits(book) else None


def optimal_quote(auctioneer: Auctioneer, book: Book, outcome: Outcome, bid: Bid) -> int | None:
    """The highest amount that leaves the allocation and every payment as they are.

    Past `blocking_bound` something must change. A lower amount can already move a VCG payment,
    and with it the point that the rule picks, so the quote is found by bisection under the bound.
    """
    if not bid.fits(book):
        return None

    def changes(amount: int) -> bool:
        return _terms(auctioneer.clear(bid.at(book, amount))) != _terms(outcome)

    low, high = bid.amount, blocking_bound(auctioneer, book, outcome, bid)
    if high == low or not changes(high):
        return high
    # Many quotes lie at one end or the other, so the ends are tried first.
    ends = [low + 1, high - 1]
    while high - low > 1:
        middle = ends.pop() if ends else (low + high) // 2
        if changes(middle):
            high = middle
        else:
            low = middle
    return low


QUOTERS: dict[str, Quoter] = {"optimal": optimal_quote, "trivial": trivial_quote}


def quoter(name: str) -> Quoter:
    if name not in QUOTERS:
        raise InputError(f"there are no {name!r} quotes; there are {', '.join(QUOTERS)}")
    return QUOTERS[name]


def blocking_bound(auctioneer: Auctioneer, book: Book, outcome: Outcome, bid: Bid) -> int:
    """The highest amount at which `bid` is in no coalition that blocks `outcome`.

    At an amount above the whole outcome's value, the best coalition holds the bid. What that
    coalition offers in excess is what the bid can give up.
    """
    ample = min(MAX_AMOUNT, outcome.value + book.reserve_of(bid.slots) + 1)
    surpluses = {winner: award.bid - award.payment for winner, award in outcome.awards.items()}
    return math.floor(ample - auctioneer.excess_offer(bid.at(book, ample), outcome, surpluses))


def named_bids(book: Book, bidder: str | None, name: str | None) -> list[Bid]:
    """The book's bids, or only one bidder's, or only those of one name."""
    if bidder is not None and bidder not in book.bidder:
        raise InputError(f"there is no bidder {bidder!r}")
    for each in book.bidders:
        matrices = [m.id or f"matrix {n}" for n, m in enumerate(each.matrices, start=1)]
        premiums = [p.id or f"premium {n}" for n, p in enumerate(each.premiums, start=1)]
        for names, cause in (
            (matrices, "a matrix bid has no one amount to quote"),
            (premiums, "a premium is part of its matrix bids, and gets no quote"),
        ):
            if bidder in (None, each.id) and names and name in (None, *names):
                raise InputError(f"bidder {each.id!r}: {cause}; name another bidder or bid")
    bids = [b for b in bids_in(book) if bidder in (None, b.bidder) and name in (None, b.name)]
    if name is not None and not bids:
        owner = "the book" if bidder is None else f"bidder {bidder!r}"
        raise InputError(
            f"{owner} has no bid {name!r}; give an id, FLIGHT=SLOT, or a place such as 'bundle 2'"
        )
    return bids


def _terms(outcome: Outcome) -> dict[str, Award]:
    """Who wins what and pays what. A VCG payment is only a reference, and may move unseen."""
    return {winner: replace(award, vcg=None) for winner, award in outcome.awards.items()}
