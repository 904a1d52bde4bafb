"""The iterated core-selecting auction with envy-reducing bidders (Othman and Sandholm 2010).

Each round clears the bids and quotes the losing ones. A bidder envies a quote if that bundle at
that price would leave it more than it has now (Definition 11). It raises the one bid that it
envies most to an increment over the quote. The auction ends after a round with no new bid.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from schedule_auction.errors import Problem, raise_problems
from schedule_auction.model import lottery
from schedule_auction.model.book import Bidder, Book
from schedule_auction.model.checks import count_problems
from schedule_auction.model.outcome import Outcome
from schedule_auction.research.envy.auctioneer import Auctioneer
from schedule_auction.research.envy.bids import Bid, bids_in
from schedule_auction.research.envy.quotes import MAX_OPTIMAL_QUOTES, Quoter

MAX_INCREMENTS = 10_000


@dataclass(frozen=True)
class Raise:
    """A bidder saw `quote` on `bid`, and now bids `amount`."""

    bid: Bid
    quote: int
    amount: int


@dataclass(frozen=True)
class Round:
    outcome: Outcome
    raises: tuple[Raise, ...]


@dataclass(frozen=True)
class Iterated:
    """`excess_offer` is how much more a coalition could offer at true values: 0 in their core."""

    rounds: tuple[Round, ...]
    excess_offer: Fraction


def iterate(auctioneer: Auctioneer, values: Book, opening: Book | None, quoter: Quoter) -> Iterated:
    """Play the auction on true `values`, from the bids in `opening` or else from the reserves."""
    raise_problems(_kind_problems(values))
    book = _opening_bids(values, opening)
    raise_problems(_distance_problems(values, book))
    rounds: list[Round] = []
    while True:
        auctioneer.task = f"round {len(rounds) + 1:,}"
        outcome = auctioneer.clear(book)
        surpluses = _true_surpluses(values, book, outcome)
        raises = tuple(_raises(auctioneer, values, book, outcome, surpluses, quoter))
        rounds.append(Round(outcome, raises))
        if not raises:
            return Iterated(tuple(rounds), auctioneer.excess_offer(values, outcome, surpluses))
        for step in raises:
            book = step.bid.at(book, step.amount)


def _value(values: Book, bid: Bid) -> int:
    return values.bidder[bid.bidder].bundles[bid.position].amount


def _true_surpluses(values: Book, book: Book, outcome: Outcome) -> dict[str, Fraction]:
    surpluses: dict[str, Fraction] = {}
    for bid in bids_in(book):
        if bid.wins(book, outcome):
            surplus = _value(values, bid) - outcome.awards[bid.bidder].payment
            surpluses[bid.bidder] = max(surplus, surpluses.get(bid.bidder, surplus))
    return surpluses


def _raises(
    auctioneer: Auctioneer,
    values: Book,
    book: Book,
    outcome: Outcome,
    surpluses: dict[str, Fraction],
    quoter: Quoter,
) -> Iterator[Raise]:
    """Each bidder's answer to the quotes. The lottery settles equal envy."""
    choices: dict[str, list[tuple[int, int, Raise]]] = defaultdict(list)
    for bid in bids_in(book):
        # Winning at more than this would leave the bidder worse off than it is now.
        most = math.floor(_value(values, bid) - surpluses.get(bid.bidder, 0))
        if most <= bid.amount or bid.wins(book, outcome):
            continue
        quote = quoter(auctioneer, book, outcome, bid)
        if quote is not None and quote < most:
            draw = lottery.draw(book.seed, "envy", bid.bidder, sorted(bid.slots))
            step = Raise(bid, quote, min(most, quote + values.increment))
            choices[bid.bidder].append((most - quote, draw, step))
    for options in choices.values():
        yield max(options, key=lambda option: option[:2])[2]


def _opening_bids(values: Book, opening: Book | None) -> Book:
    """The book of values, with each amount lowered to its opening bid."""
    amounts = {} if opening is None else _opening_amounts(values, opening)
    book = values
    for bid in bids_in(values):
        amount = amounts.get((bid.bidder, *sorted(bid.slots)), values.reserve_of(bid.slots))
        book = bid.at(book, min(amount, bid.amount))
    return book


def _opening_amounts(values: Book, opening: Book) -> dict[tuple[str, ...], int]:
    """(Bidder, *slots) -> opening bid, in the units of `values`."""
    worth: dict[tuple[str, ...], int] = {}
    for bid in bids_in(values):
        key = (bid.bidder, *sorted(bid.slots))
        worth[key] = max(worth.get(key, 0), bid.amount)
    amounts: dict[tuple[str, ...], int] = defaultdict(int)
    raise_problems(replace(p, place=f"opening bids, {p.place}") for p in _kind_problems(opening))
    problems = []
    for bid in bids_in(opening):
        key = (bid.bidder, *sorted(bid.slots))
        place = f"opening bids, bidder {bid.bidder!r}, {bid.name!r}"
        amount = Fraction(bid.amount * values.currency.one, opening.currency.one)
        if amount and key not in worth:
            problems.append(Problem(place, "the book of values has no such bundle"))
        elif amount > worth.get(key, 0):
            cause = f"it is above the bidder's value for it, {values.currency.text(worth[key])}"
            problems.append(Problem(place, cause))
        elif amount.denominator > 1:
            cause = f"it is finer than the values' smallest unit, {values.currency.text(1)}"
            problems.append(Problem(place, cause))
        amounts[key] = max(amounts[key], int(amount))
    raise_problems(problems)
    return amounts


def _kind_problems(book: Book) -> Iterator[Problem]:
    """Envy compares one bundle with another, so each bidder must win one bid at most."""
    for bidder in book.bidders:
        kinds: Sequence[tuple[str, object]] = (
            ("bid tables", bidder.table),
            ("packages", bidder.packages),
            ("matrix bids", bidder.matrices),
            ("bundles that can win together", _bundles_combine(bidder)),
        )
        if held := [kind for kind, bids in kinds if bids]:
            cause = f"the iterated auction takes only exclusive bundles, not {' or '.join(held)}"
            yield Problem(f"bidder {bidder.id!r}", cause)
    bundles = sum(len(bidder.bundles) for bidder in book.bidders)
    yield from count_problems("the book", "bundles", bundles, MAX_OPTIMAL_QUOTES)


def _bundles_combine(bidder: Bidder) -> bool:
    dummies = [set(bundle.dummies) for bundle in bidder.bundles if bundle.dummies is not None]
    return any(one.isdisjoint(other) for n, one in enumerate(dummies) for other in dummies[:n])


def _distance_problems(values: Book, book: Book) -> Iterator[Problem]:
    longest = max((_value(values, bid) - bid.amount for bid in bids_in(book)), default=0)
    if longest > MAX_INCREMENTS * values.increment:
        least = values.currency.text(math.ceil(Fraction(longest, MAX_INCREMENTS)))
        cause = f"a bid may open at most {MAX_INCREMENTS:,} increments below its value"
        yield Problem("increment", f"{cause}, so this book needs {least} or more")
