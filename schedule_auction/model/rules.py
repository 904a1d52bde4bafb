"""The terms of a running auction."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass, field, fields
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal
from zoneinfo import ZoneInfo

from schedule_auction.errors import Problem
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Book, Slot
from schedule_auction.model.lot import Lot, lot_problems
from schedule_auction.model.money import Currency

# "lowest" and "lowest-lp" give the same prices by different means.
Pricing = Literal["lowest", "lowest-lp", "published"]
# How a proxy takes its turns in Stage II (Day 2004, §4.5).
Style = Literal["forthcoming", "myopic"]
# Stage II in the dissertation's turns, or in rounds of lists after a last call.
Format = Literal["turns", "lists"]
# A relative cap also rises with the airline's raises on what the package would displace.
Caps = Literal["absolute", "relative"]

EQUITABLE = "equitable"
DEFAULT_RULE = EQUITABLE
LONGEST_PERIOD_SECONDS = 366 * 24 * 3600
MAX_WAIVERS = MAX_LIST_ROUNDS = 100


@dataclass(frozen=True)
class Airline:
    id: str
    flight_cap: int | None = None


@dataclass(frozen=True, kw_only=True)
class Terms:
    """The regulator's choices that every party sees. A field here reaches the views and the API.

    They are stored, so a new one needs the default under which earlier auctions ran.
    """

    payment_rule: str = EQUITABLE
    # Counts an airline's new packages, not those that stand. In a book it counts them all.
    package_limit: int | None = None
    time_zone: str = "UTC"
    format: Format = "turns"
    caps: Caps = "absolute"
    # For each airline: the Stage I rounds that it may miss without any entry locking.
    waivers: int = 0
    most_list_rounds: int = 8
    # Exact clearing may take this long. After that it starts afresh, to this gap.
    exact_seconds: int | None = None
    fallback_gap: int | None = field(default=None, metadata={"is_money": True})

    @property
    def terms(self) -> dict[str, Any]:
        return {term.name: getattr(self, term.name) for term in fields(Terms)}


# Where the advice for an auction of people differs from what earlier auctions ran under.
NEW_AUCTION_TERMS: Mapping[str, Any] = {"format": "lists", "waivers": 3}


@dataclass(frozen=True)
class Rules(Terms):
    """Frozen when the auction is created. Only `increment` may be changed afterwards.

    `turn_orders` fixes the first rounds of Stage II in place of the lottery, to replay a
    published auction. Only an auction that was set up from an airport has a `lot`.
    """

    name: str
    slots: tuple[Slot, ...]
    airlines: tuple[Airline, ...]
    increment: int
    seed: str
    currency: Currency = Currency()
    pricing: Pricing = "lowest"
    turn_orders: tuple[tuple[str, ...], ...] = ()
    lot: Lot | None = None

    @cached_property
    def slot(self) -> Mapping[str, Slot]:
        return {slot.id: slot for slot in self.slots}

    @cached_property
    def airline(self) -> Mapping[str, Airline]:
        return {airline.id: airline for airline in self.airlines}

    @staticmethod
    def of_book(book: Book) -> "Rules":
        """The book's slots, airlines and terms, without its bids."""
        return Rules(
            name=book.name or "Auction",
            slots=book.slots,
            airlines=tuple(Airline(bidder.id, bidder.flight_cap) for bidder in book.bidders),
            increment=book.increment,
            seed=book.seed,
            currency=book.currency,
            package_limit=book.package_limit,
        )


@dataclass(frozen=True)
class Timetable:
    """Lengths in seconds. `None` leaves that step to the regulator's hand.

    `round_seconds` serves the rounds of Stage I and list rounds alike. `break_seconds` runs from
    the close of a round or stage to the opening of the next.
    """

    round_seconds: int | None = None
    turn_seconds: int | None = None
    sealed_seconds: int | None = None
    break_seconds: int | None = None


def length_problems(place: str, seconds: int | None) -> Iterator[Problem]:
    if seconds is not None and not 1 <= seconds <= LONGEST_PERIOD_SECONDS:
        yield Problem(place, "a length of time must be from one second to a year")


def timetable_problems(timetable: Timetable) -> Iterator[Problem]:
    for place, seconds in zip(
        ("round", "turn", "sealed stage", "break"), astuple(timetable), strict=True
    ):
        yield from length_problems(f"length of a {place}", seconds)


def currency_problems(currency: Currency) -> Iterator[Problem]:
    """Only for a new auction: a stored one opens with whatever label it was given."""
    if currency.code:
        yield from checks.name_problems("currency", currency.code)


def gap_problems(gap: int) -> Iterator[Problem]:
    if not 0 < gap <= limits.MAX_AMOUNT:
        yield Problem("gap", "it must be above zero, and no more than the largest amount")


def fallback_problems(terms: Terms) -> Iterator[Problem]:
    yield from length_problems("time for exact clearing", terms.exact_seconds)
    if (terms.exact_seconds is None) != (terms.fallback_gap is None):
        yield Problem("gap", "give both a time for exact clearing and a gap, or neither")
    elif terms.fallback_gap is not None:
        yield from gap_problems(terms.fallback_gap)


def time_zone_problems(name: str) -> Iterator[Problem]:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        yield Problem("time zone", f"{name!r} is not a time zone such as America/New_York")


def rules_problems(rules: Rules) -> Iterator[Problem]:
    ids = [airline.id for airline in rules.airlines]
    yield from checks.name_problems("name", rules.name)
    yield from checks.increment_problems(rules.increment)
    yield from time_zone_problems(rules.time_zone)
    yield from checks.slot_problems(rules.slots, ids)
    if rules.lot:
        yield from lot_problems(rules.lot, rules.slots)
    yield from checks.count_problems("airlines", "airlines", len(ids), limits.MAX_AIRLINES)
    yield from checks.repeat_problems("airlines", "airline", ids)
    for airline in rules.airlines:
        yield from checks.name_problems(f"airline {airline.id!r}", airline.id)
        if (airline.flight_cap or 0) < 0:
            yield Problem(f"airline {airline.id!r}", "a flight cap cannot be negative")
    if (rules.package_limit or 0) < 0:
        yield Problem("package limit", "it cannot be negative")
    yield from fallback_problems(rules)
    if not 0 <= rules.waivers <= MAX_WAIVERS:
        yield Problem("waivers", f"an airline may have from 0 to {MAX_WAIVERS}")
    if not 1 <= rules.most_list_rounds <= MAX_LIST_ROUNDS:
        yield Problem("most list rounds", f"it must be from 1 to {MAX_LIST_ROUNDS}")
    if not 0 <= rules.currency.decimals <= limits.MAX_DECIMALS:
        yield Problem("currency", f"it must have 0 to {limits.MAX_DECIMALS} decimals")
    if any(sorted(order) != sorted(ids) for order in rules.turn_orders):
        yield Problem("turn orders", "each must name every airline once")
    elif len(ids) > 1 and any(a[-1] == b[0] for a, b in pairwise(rules.turn_orders)):
        yield Problem("turn orders", "no airline may have two turns in a row")
