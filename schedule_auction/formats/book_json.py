"""The bid book's JSON format (docs/books.md)."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any

from pydantic import Field

from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.formats import exact_json
from schedule_auction.formats.schema import Number, Strict, validate
from schedule_auction.model import checks
from schedule_auction.model.book import (
    Bidder,
    Book,
    Bundle,
    Matrix,
    Package,
    Premium,
    Slot,
    without_blanks,
)
from schedule_auction.model.limits import MAX_DECIMALS
from schedule_auction.model.money import Currency, decimals_in

_Count = Annotated[int, Field(ge=0)]


class _Slot(Strict):
    id: str
    capacity: int = 1
    reserve: Number = Decimal(0)
    open_to: list[str] | None = None
    window: str | None = None


class _Flight(Strict):
    id: str
    bids: dict[str, Number] = {}


class _Bid(Strict):
    id: str | None = None
    group: str | None = None


class _Package(_Bid):
    amount: Number
    slots: dict[str, str]


class _Standing(_Package):
    bidder: str


class _Bundle(_Bid):
    amount: Number
    slots: list[str]


class _Matrix(_Bid):
    order: list[str]
    rows: list[list[Number | None]]
    clause: str | None = None


class _Premium(Strict):
    id: str | None = None
    amount: Number
    needs: dict[str, int]


class _Bidder(Strict):
    id: str
    flight_cap: _Count | None = None
    flights: list[_Flight] = []
    packages: list[_Package] = []
    bundles: list[_Bundle] = []
    matrices: list[_Matrix] = []
    premiums: list[_Premium] = []


class _Book(Strict):
    name: str = ""
    currency: str = ""
    decimals: Annotated[int, Field(ge=0, le=MAX_DECIMALS)] | None = None
    increment: Number = Decimal(1)
    seed: str | int = "0"
    flight_cap: _Count | None = None
    package_limit: _Count | None = None
    slots: list[_Slot]
    bidders: list[_Bidder]
    standing: list[_Standing] = []


def _fractions(data: object) -> Iterator[Decimal]:
    if isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from _fractions(item)
    elif isinstance(data, Decimal) and data.is_finite():
        yield data


class _Converter:
    """Turns a well-shaped file into the model, noting every amount that cannot be used."""

    def __init__(self, currency: Currency) -> None:
        self.currency = currency
        self.problems: list[Problem] = []

    def units(self, place: str, amount: Decimal, *, signed: bool = False) -> int:
        try:
            return self.currency.units(amount, signed=signed)
        except InputError as error:
            self.problems += error.within(place).problems
            return 1  # Positive, so that a package on this entry is not reported as well.

    def slot(self, raw: _Slot) -> Slot:
        reserve = self.units(f"slot {raw.id!r}, reserve", raw.reserve)
        open_to = None if raw.open_to is None else tuple(raw.open_to)
        return Slot(raw.id, raw.capacity, reserve, open_to, raw.window)

    def package(self, place: str, bidder: str, raw: _Package) -> Package:
        return Package(bidder, raw.slots, self.units(place, raw.amount), raw.group, raw.id)

    def bundle(self, place: str, raw: _Bundle) -> Bundle:
        return Bundle(self.units(place, raw.amount), tuple(raw.slots), raw.group, raw.id)

    def matrix(self, place: str, raw: _Matrix) -> Matrix:
        rows = tuple(
            tuple(None if cell is None else self.units(place, cell, signed=True) for cell in row)
            for row in raw.rows
        )
        return Matrix(tuple(raw.order), rows, raw.group, raw.id, raw.clause)

    def premium(self, place: str, raw: _Premium) -> Premium:
        return Premium(self.units(place, raw.amount), raw.needs, raw.id)

    def bidder(self, raw: _Bidder, flight_cap: int | None, slots: set[str]) -> Bidder:
        owner = f"bidder {raw.id!r}"

        def place(kind: str, position: int, bid: _Bid | _Premium) -> str:
            return f"{owner}, {checks.bid_place(kind, position, bid.id)}"

        self.problems += checks.repeat_problems(owner, "flight", (f.id for f in raw.flights))
        table: dict[str, dict[str, int]] = {flight.id: {} for flight in raw.flights}
        for flight in raw.flights:
            for slot, amount in flight.bids.items():
                entry = f"{owner}, flight {flight.id!r}, slot {slot!r}"
                table[flight.id][slot] = self.units(entry, amount)
                if amount.is_zero() and slot not in slots:
                    self.problems.append(Problem(entry, f"there is no slot {slot!r}"))
        return Bidder(
            raw.id,
            without_blanks(table),
            tuple(
                self.package(place("package", n, bid), raw.id, bid)
                for n, bid in enumerate(raw.packages)
            ),
            tuple(self.bundle(place("bundle", n, b), b) for n, b in enumerate(raw.bundles)),
            tuple(self.matrix(place("matrix", n, m), m) for n, m in enumerate(raw.matrices)),
            flight_cap if raw.flight_cap is None else raw.flight_cap,
            tuple(self.premium(place("premium", n, p), p) for n, p in enumerate(raw.premiums)),
        )


def book_from_json(text: str) -> Book:
    data = exact_json.loads(text)
    raw = validate(_Book, data)
    decimals = raw.decimals
    if decimals is None:
        needed = map(decimals_in, _fractions(data))
        decimals = max((count for count in needed if count <= MAX_DECIMALS), default=0)
    convert = _Converter(Currency(raw.currency, decimals))
    slot_ids = {slot.id for slot in raw.slots}
    book = Book(
        slots=tuple(map(convert.slot, raw.slots)),
        bidders=tuple(convert.bidder(bidder, raw.flight_cap, slot_ids) for bidder in raw.bidders),
        standing=tuple(
            convert.package(checks.bid_place("standing package", n, bid.id), bid.bidder, bid)
            for n, bid in enumerate(raw.standing)
        ),
        increment=convert.units("increment", raw.increment),
        currency=convert.currency,
        seed=str(raw.seed),
        package_limit=raw.package_limit,
        name=raw.name,
    )
    raise_problems([*convert.problems, *checks.book_problems(book)])
    return book


def _given(**keys: object) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value not in (None, "", [])}


def book_to_json(book: Book) -> str:
    """The inverse of `book_from_json`. CATS bids, with their dummy goods, have no JSON form."""
    money = book.currency.decimal
    if any(bundle.dummies is not None for b in book.bidders for bundle in b.bundles):
        raise InputError("bids with dummy goods cannot be written as a book")

    def flat(bid: Package | Bundle) -> dict[str, Any]:
        return _given(id=bid.id, group=bid.group, amount=money(bid.amount), slots=bid.slots)

    def matrix(bid: Matrix) -> dict[str, Any]:
        rows = [[None if cell is None else money(cell) for cell in row] for row in bid.rows]
        return _given(id=bid.id, group=bid.group, clause=bid.clause, order=bid.order, rows=rows)

    def slot(s: Slot) -> dict[str, Any]:
        reserve = money(s.reserve) or None
        return _given(
            id=s.id, capacity=s.capacity, reserve=reserve, open_to=s.open_to, window=s.window
        )

    def bidder(b: Bidder) -> dict[str, Any]:
        return _given(
            id=b.id,
            flight_cap=b.flight_cap,
            flights=[
                {"id": flight, "bids": {slot: money(amount) for slot, amount in column.items()}}
                for flight, column in b.table.items()
            ],
            packages=list(map(flat, b.packages)),
            bundles=list(map(flat, b.bundles)),
            matrices=list(map(matrix, b.matrices)),
            premiums=[_given(id=p.id, amount=money(p.amount), needs=p.needs) for p in b.premiums],
        )

    data = _given(
        name=book.name,
        currency=book.currency.code,
        decimals=book.currency.decimals,
        increment=money(book.increment),
        seed=book.seed,
        package_limit=book.package_limit,
    )
    data |= {"slots": list(map(slot, book.slots)), "bidders": list(map(bidder, book.bidders))}
    data |= _given(standing=[{"bidder": bid.bidder, **flat(bid)} for bid in book.standing])
    return exact_json.dumps(data, spread=4) + "\n"
