"""One book under other rules: another format, increment, reserve, cap or set-aside."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product
from typing import Any

from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.model import checks
from schedule_auction.model.book import Bidder, Book, Package, Slot
from schedule_auction.model.money import Currency
from schedule_auction.model.rules import Caps, Format

MAX_VARIANTS = 200


@dataclass(frozen=True)
class Variant:
    """Rules that replace a book's own; `None` keeps the book's.

    `reserve` is for every right. `cap` is the flights that each airline may bid for. `set_aside`
    is the rights in each window for the `favoured` airlines, and 0 opens every right to all.
    `caps` is the kind of honesty caps. A book's own are absolute, and its format is turns.
    """

    increment: Decimal | None = None
    reserve: Decimal | None = None
    cap: int | None = None
    set_aside: int | None = None
    favoured: tuple[str, ...] = ()
    format: Format | None = None
    caps: Caps | None = None

    def __str__(self) -> str:
        amounts = {"increment": self.increment, "reserve": self.reserve, "cap": self.cap}
        parts: list[str] = [
            part for part in (self.format, self.caps and f"{self.caps} caps") if part
        ]
        parts += [f"{name} {amount:,}" for name, amount in amounts.items() if amount is not None]
        if self.set_aside:
            parts.append(f"{self.set_aside} set aside for {' '.join(self.favoured)}")
        elif self.set_aside == 0:
            parts.append("no set-asides")
        return ", ".join(parts) or "the book's rules"


def variants(
    increments: Sequence[Decimal] = (),
    reserves: Sequence[Decimal] = (),
    caps: Sequence[int] = (),
    set_asides: Sequence[int] = (),
    favoured: Sequence[str] = (),
    formats: Sequence[Format | None] = (),
    honesty_caps: Sequence[Caps | None] = (),
) -> list[Variant]:
    """The book's own rules, and then every combination of these, in each format and caps."""
    if favoured and not any(set_asides):
        raise InputError("say how many rights in each window to set aside for those airlines")
    choices: list[Sequence[Any]] = [c or [None] for c in (increments, reserves, caps, set_asides)]
    designs = list(product(formats or [None], honesty_caps or [None]))
    count = math.prod(map(len, [designs, *choices]))
    raise_problems(checks.count_problems("the study", "sets of rules", count, MAX_VARIANTS))
    others = (
        Variant(increment, reserve, cap, rights, tuple(dict.fromkeys(favoured)) if rights else ())
        for increment, reserve, cap, rights in product(*choices)
    )
    tried = product(designs, [Variant(), *others])
    return list(dict.fromkeys(replace(v, format=format, caps=kind) for (format, kind), v in tried))


def _moved(bidder: Bidder, to: Mapping[str, str]) -> Bidder:
    """The bids on slots that are merged. Where two bids become one, the higher stands."""
    table: dict[str, dict[str, int]] = {flight: {} for flight in bidder.table}
    for flight, column in bidder.table.items():
        for slot, amount in column.items():
            table[flight][to[slot]] = max(amount, table[flight].get(to[slot], 0))
    packages = (
        replace(package, slots={flight: to[slot] for flight, slot in package.slots.items()})
        for package in bidder.packages
    )
    return replace(bidder, table=table, packages=tuple(packages))


def _without_set_asides(book: Book) -> Book:
    to = {s.id: s.window if s.open_to is not None and s.window else s.id for s in book.slots}
    capacity: Counter[str] = Counter()
    for slot in book.slots:
        capacity[to[slot.id]] += slot.capacity
    merged = {to[slot.id]: book.slot.get(to[slot.id], slot) for slot in book.slots}
    return replace(
        book,
        slots=tuple(
            replace(s, id=i, capacity=capacity[i], open_to=None) for i, s in merged.items()
        ),
        bidders=tuple(_moved(bidder, to) for bidder in book.bidders),
    )


def _favoured(bidder: Bidder, asides: Mapping[str, Slot]) -> Bidder:
    """The same bids on each set-aside, and a copy of each package that uses them."""
    table = {
        flight: {**column, **{asides[s].id: column[s] for s in column if s in asides}}
        for flight, column in bidder.table.items()
    }

    def on_set_asides(package: Package) -> Package:
        taken: Counter[str] = Counter()
        landings = {}
        for flight, slot in package.slots.items():
            taken[slot] += 1
            fits = slot in asides and taken[slot] <= asides[slot].capacity
            landings[flight] = asides[slot].id if fits else slot
        return replace(package, slots=landings, id=None)

    packages = (*bidder.packages, *map(on_set_asides, bidder.packages))
    return replace(bidder, table=table, packages=packages)


def _fitting(book: Book, bidder: Bidder) -> Bidder:
    """Without the packages that need more rights than a slot has left."""
    packages = (
        package
        for package in bidder.packages
        if all(count <= book.slot[slot].capacity for slot, count in package.rights.items())
    )
    return replace(bidder, packages=tuple(packages))


def _with_set_asides(book: Book, rights: int, favoured: tuple[str, ...]) -> Book:
    asides = {
        s.id: Slot(
            f"{s.id} set aside", min(rights, s.capacity), s.reserve, favoured, s.window or s.id
        )
        for s in book.slots
    }
    slots = (
        slot
        for s in book.slots
        for slot in (replace(s, capacity=s.capacity - asides[s.id].capacity), asides[s.id])
    )
    bidders = (_favoured(b, asides) if b.id in favoured else b for b in book.bidders)
    divided = replace(book, slots=tuple(slots), package_limit=None)
    return replace(divided, bidders=tuple(_fitting(divided, bidder) for bidder in bidders))


def _capped(bidder: Bidder, cap: int) -> Bidder:
    """An airline under a cap bids for its most valuable flights."""
    worth = {flight: max(column.values(), default=0) for flight, column in bidder.table.items()}
    kept = set(sorted(worth, key=lambda flight: -worth[flight])[:cap])
    return replace(
        bidder,
        table={flight: column for flight, column in bidder.table.items() if flight in kept},
        packages=tuple(package for package in bidder.packages if kept >= package.slots.keys()),
        flight_cap=cap,
    )


def _problems(book: Book, variant: Variant) -> list[Problem]:
    problems = [
        Problem(name, "it cannot be negative")
        for name, count in (("cap", variant.cap), ("set-aside", variant.set_aside))
        if count is not None and count < 0
    ]
    if variant.set_aside and not variant.favoured:
        problems.append(Problem("set-aside", "name the airlines that it is for"))
    unknown = (name for name in variant.favoured if name not in book.bidder)
    return problems + [Problem("set-aside", f"the book has no bidder {name!r}") for name in unknown]


def _units(place: str, currency: Currency, amount: Decimal) -> int:
    try:
        return currency.units(amount)
    except InputError as error:
        raise error.within(place) from None


def under(book: Book, variant: Variant) -> Book:
    """The same true values under the variant's rules."""
    raise_problems(_problems(book, variant))
    # To a simulation, a standing package is one more true value.
    bidders = (
        replace(
            b,
            packages=(
                *b.packages,
                *(replace(p, id=None) for p in book.standing if p.bidder == b.id),
            ),
        )
        for b in book.bidders
    )
    book = replace(book, bidders=tuple(bidders), standing=())
    if variant.increment is not None:
        book = replace(book, increment=_units("increment", book.currency, variant.increment))
    if variant.set_aside is not None:
        book = _without_set_asides(book)
    if variant.set_aside:
        book = _with_set_asides(book, variant.set_aside, variant.favoured)
    if variant.reserve is not None:
        reserve = _units("reserve", book.currency, variant.reserve)
        book = replace(book, slots=tuple(replace(slot, reserve=reserve) for slot in book.slots))
    if variant.cap is not None:
        book = replace(book, bidders=tuple(_capped(b, variant.cap) for b in book.bidders))
    raise_problems(checks.book_problems(book))
    return book
