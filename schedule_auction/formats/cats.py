"""Files from the Combinatorial Auction Test Suite (docs/clearing.md)."""

import logging
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Bidder, Book, Bundle, Slot
from schedule_auction.model.linking import linked_groups
from schedule_auction.model.money import Currency, decimals_in

_log = logging.getLogger(__name__)

_COUNT = re.compile(r"[0-9]{1,9}")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]{1,3})?", re.IGNORECASE)
_NOT_A_NUMBER = re.compile(r"[+-]?nan(\(\w*\))?", re.IGNORECASE)
_HEADINGS = ("goods", "bids", "dummy")
_LINES_NAMED = 5


class _Bid(NamedTuple):
    line: int
    id: str
    price: Decimal
    goods: tuple[int, ...]


def _count(word: str) -> int:
    if not _COUNT.fullmatch(word):
        raise InputError(f"{word[:20]!r} is not a whole number of at most nine digits")
    return int(word)


def _good(word: str) -> int:
    """SATS numbers its dummy goods from -1 downwards."""
    return -_count(word[1:]) if re.fullmatch("-0*[1-9][0-9]*", word) else _count(word)


def _bid(line: int, words: list[str]) -> _Bid:
    """A price that is not a number comes back as zero: both mean no bid."""
    if len(words) < 3 or words[-1] != "#":
        raise InputError("a bid is an id, a price, its goods and a closing #")
    name, price, *goods, _ = words
    if _NOT_A_NUMBER.fullmatch(price):
        price = "0"
    if not _NUMBER.fullmatch(price):
        raise InputError(f"{price[:20]!r} is not a price")
    bid = _Bid(line, name, Decimal(price), tuple(map(_good, goods)))
    if len(set(bid.goods)) < len(bid.goods):
        raise InputError("a good is named twice")
    return bid


def _parse(text: str) -> tuple[dict[str, int], list[_Bid]]:
    counts: dict[str, int] = {}
    bids: list[_Bid] = []
    problems: list[Problem] = []
    for number, line in enumerate(text.splitlines(), start=1):
        words = line.partition("%")[0].replace("#", " #").split()
        try:
            if words and (heading := words[0].lower()) in _HEADINGS:
                if len(words) != 2 or heading in counts:
                    raise InputError(f"{heading!r} must be given once, with one number")
                counts[heading] = _count(words[1])
            elif words:
                bids.append(_bid(number, words))
        except InputError as error:
            problems += error.within(f"line {number}").problems
        if len(bids) + len(problems) > limits.MAX_PACKAGES:
            raise InputError(problems or f"there are more than {limits.MAX_PACKAGES:,} bids")
    if "goods" not in counts and not problems:
        raise InputError("the line that counts the goods is missing")
    raise_problems(problems)
    raise_problems(checks.count_problems("goods", "goods", counts["goods"], limits.MAX_SLOTS))
    return counts, bids


def _skip(bids: list[_Bid], reason: str) -> None:
    if bids:
        lines = ", ".join(str(bid.line) for bid in bids[:_LINES_NAMED])
        more = f" and {len(bids) - _LINES_NAMED} more" if len(bids) > _LINES_NAMED else ""
        _log.warning("skipped bids with %s: line %s%s", reason, lines, more)


def _by_bidder(bids: list[_Bid], goods: int) -> Iterator[list[_Bid]]:
    """Bids that dummy goods link, directly or through other bids, are one bidder's."""
    dummies = [[good for good in bid.goods if not 0 <= good < goods] for bid in bids]
    for group in linked_groups(dummies):
        yield [bids[position] for position in group]


def _unique(name: str, line: int, used: set[str]) -> str:
    if name in used:
        _log.warning("line %d: the bid id %r is repeated", line, name[:20])
        name = f"{name} (line {line})"
    used.add(name)
    return name


def book_from_cats(text: str) -> Book:
    """Goods become slots of one right, and bids become bundles that carry their dummy goods."""
    counts, listed = _parse(text)
    goods = counts["goods"]
    if counts.get("bids", len(listed)) != len(listed):
        _log.warning("the file announces %d bids and holds %d", counts["bids"], len(listed))
    _skip([bid for bid in listed if not bid.price], "no price")
    used: set[str] = set()
    bids = [bid._replace(id=_unique(bid.id, bid.line, used)) for bid in listed if bid.price]
    places = max((decimals_in(bid.price) for bid in bids), default=0)
    currency = Currency(decimals=min(places, limits.MAX_DECIMALS))
    problems: list[Problem] = []

    def bundle(bid: _Bid) -> Bundle:
        amount = 0
        try:
            amount = currency.units(bid.price)
        except InputError as error:
            problems.extend(error.within(f"line {bid.line}").problems)
        slots = tuple(str(good) for good in bid.goods if 0 <= good < goods)
        dummies = tuple(str(good) for good in bid.goods if not 0 <= good < goods)
        return Bundle(amount, slots, id=bid.id, dummies=dummies)

    bidders = tuple(
        Bidder(own[0].id, bundles=tuple(map(bundle, own))) for own in _by_bidder(bids, goods)
    )
    book = Book(tuple(Slot(str(good)) for good in range(goods)), bidders, currency=currency)
    raise_problems([*problems, *checks.book_problems(book)])
    return book
