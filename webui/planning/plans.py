"""An auction that is still being set up, and where one can start from."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pydantic import TypeAdapter

from airports.airport import Airport
from airports.airport_toml import parse_airport
from airports.airport_writing import document_of, write_document
from airports.modelled import modelled_book
from airports.rights import slots_on_sale
from airports.schedules.arrivals import Day
from schedule_auction.auction.views import RegulatorView
from schedule_auction.clearing.package_limit import advised_package_limit
from schedule_auction.errors import raise_problems
from schedule_auction.formats import text
from schedule_auction.formats.book_json import book_to_json
from schedule_auction.formats.books import read_example
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Bidder, Book, Slot
from schedule_auction.model.rules import NEW_AUCTION_TERMS, Airline, Rules, Timetable
from schedule_auction.proxies.proxy import proxies_of
from schedule_auction.simulation import replay

_REASONS_SHOWN = 5


@dataclass(frozen=True)
class Plan:
    """This is a stored format: a field may be added, with a default, but never renamed.

    The rules have no seed until they freeze. `declaration` is the airport's TOML, and `values`
    a book for the proxies of a mock, which take the seats in `proxied`.
    """

    rules: Rules
    source: str
    timetable: Timetable = Timetable()
    declaration: str | None = None
    values: str | None = None
    mock: bool = False
    proxied: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @cached_property
    def airport(self) -> Airport | None:
        return None if self.declaration is None else parse_airport(self.declaration.encode())

    @property
    def rights(self) -> Counter[str]:
        """By window, set-asides included."""
        rights: Counter[str] = Counter()
        for slot in self.rules.slots:
            rights[slot.window or slot.id] += slot.capacity
        return rights

    @property
    def airport_as_edited(self) -> Airport | None:
        return self.airport and replace(self.airport, rights=self.rights)

    @property
    def final_rules(self) -> Rules:
        """What would freeze: the airport's lot is stated, and a slot with no rights left out."""
        slots = tuple(slot for slot in self.rules.slots if slot.capacity)
        return replace(self.rules, slots=slots, lot=self.airport.lot if self.airport else None)

    def with_rules(self, **changes: Any) -> "Plan":
        return replace(self, rules=replace(self.rules, **changes))

    def as_mock(self) -> "Plan":
        """A rehearsal, with a proxy in every seat until the regulator frees some."""
        return replace(self, mock=True, proxied=tuple(self.rules.airline))

    def mock_copy(self) -> "Plan":
        name = f"Mock of {self.rules.name}"[: limits.MAX_NAME_LENGTH]
        return self.with_rules(name=name).as_mock()

    def real_copy(self) -> "Plan":
        return self.with_rules(name=f"Copy of {self.rules.name}"[: limits.MAX_NAME_LENGTH])

    def as_content(self) -> dict[str, Any]:
        return {"name": self.rules.name, **_PLAN.dump_python(self, mode="json")}

    @staticmethod
    def of_content(content: Mapping[str, Any]) -> "Plan":
        return _PLAN.validate_python(content)


_PLAN = TypeAdapter(Plan)


def _values_in(book: Book) -> str | None:
    """Tables and packages are all that a proxy can bid."""
    bidders = tuple(Bidder(b.id, b.table, b.packages) for b in book.bidders if b.table)
    slots = tuple(replace(slot, open_to=None) for slot in book.slots)
    values = Book(slots, bidders, book.standing, book.increment, book.currency)
    return book_to_json(values) if bidders else None


def _with_package_limit(plan: Plan, values: Book | None = None) -> Plan:
    """The advised limit, or more if the proxies of a mock need that to bid all their packages."""
    needed = (len(p.packages) for p in proxies_of(values).values()) if values else ()
    advised = advised_package_limit(plan.rights.total())
    return plan.with_rules(package_limit=max([advised, *needed]))


def from_book(book: Book, source: str, terms: Mapping[str, Any] = NEW_AUCTION_TERMS) -> Plan:
    """The book's slots, airlines and terms. Its amounts serve only the proxies of a mock."""
    raise_problems(checks.count_problems("", "bidders", len(book.bidders), limits.MAX_AIRLINES))
    plan = Plan(replace(Rules.of_book(book), seed="", **terms), source, values=_values_in(book))
    return _with_package_limit(plan, book) if book.package_limit is None else plan


def from_example(name: str) -> Plan:
    source = f"The bundled book {name}"
    if name == "ten-slot":
        as_published = {"turn_orders": replay.example_rules().turn_orders}
        return from_book(replay.example_book(), source, as_published)
    book = read_example(name)
    return from_book(replace(book, name=book.name or name), source)


def _every_window(airport: Airport, on_sale: Sequence[Slot]) -> tuple[Slot, ...]:
    """A window with no rights gets a row too, so that the regulator can move some into it."""
    general = {slot.id: slot for slot in on_sale}
    return tuple(
        slot
        for start, window in zip(airport.starts, airport.windows, strict=True)
        for slot in (
            general.get(window) or Slot(window, 0, airport.reserve_at(start)),
            *(aside for aside in on_sale if aside.window == window),
        )
    )


def _name_at(airport: Airport) -> str:
    return f"{airport.name}, {airport.season.name}" if airport.season else airport.name


def from_airport(toml: bytes, source: str) -> Plan:
    airport = parse_airport(toml)
    rules = Rules(
        name=_name_at(airport)[: limits.MAX_NAME_LENGTH],
        slots=_every_window(airport, slots_on_sale(airport)),
        airlines=tuple(Airline(name, airport.flight_cap(name)) for name in airport.airlines),
        increment=airport.increment,
        seed="",
        currency=airport.currency,
        time_zone=airport.time_zone,
        **NEW_AUCTION_TERMS,
    )
    return _with_package_limit(Plan(rules, source, declaration=text.decode(toml)))


def _airlines_at(airport: Airport, plan: Plan) -> Iterator[Airline]:
    """The plan's airlines and any that the airport newly names. A cap that was edited stands."""
    before = plan.airport or airport
    listed = {name.upper(): airline for name, airline in plan.rules.airline.items()}
    for name, airline in listed.items():
        if airport.bidder_of(name).upper() == name:
            is_edited = airline.flight_cap != before.flight_cap(name)
            yield airline if is_edited else Airline(airline.id, airport.flight_cap(name))
    known = {*listed, *map(str.upper, before.airlines)}
    yield from (
        Airline(a, airport.flight_cap(a)) for a in airport.airlines if a.upper() not in known
    )


def with_airport(plan: Plan, toml: bytes) -> Plan:
    """The plan's terms, timetable and airlines, with the slots of a changed airport."""
    airport, rules = parse_airport(toml), plan.rules
    before, airlines = plan.airport or airport, tuple(_airlines_at(airport, plan))
    names = [airline.id for airline in airlines]
    changes: dict[str, Any] = {
        name: getattr(airport, name)
        for name in ("increment", "time_zone")
        if getattr(airport, name) != getattr(before, name)
    }
    if airport.currency != rules.currency:
        # Reserves come in the airport's units, so amounts in any others cannot stay.
        changes |= {"currency": airport.currency, "increment": airport.increment}
        changes |= {"fallback_gap": None, "exact_seconds": None}
    slots = _every_window(airport, slots_on_sale(airport, names))
    added = (name for name in names if plan.mock and name not in rules.airline)
    return replace(
        plan.with_rules(slots=slots, airlines=airlines, turn_orders=(), **changes),
        declaration=text.decode(toml),
        values=plan.values if airport.windows == before.windows else None,
        proxied=(*(name for name in plan.proxied if name in names), *added),
    )


def for_other_days(plan: Plan, toml: bytes) -> Plan:
    """The next auction of a week. Modelled values were another day's, and stay behind."""
    airport = parse_airport(toml)
    name = f"{'Mock of ' if plan.mock else ''}{_name_at(airport)}, {airport.lot.days_text}"
    return replace(
        with_airport(plan, toml).with_rules(name=name[: limits.MAX_NAME_LENGTH]),
        source=f"The terms of {plan.rules.name}, for other days",
        values=None,
        notes=(),
    )


def _left_out_notes(left_out: Mapping[str, str]) -> list[str]:
    reasons = Counter(left_out.values()).most_common(_REASONS_SHOWN)
    return [f"flights with no modelled value, since {why}: {count:,}" for why, count in reasons]


def with_schedule(plan: Plan, airport: Airport, day: Day, source: str) -> Plan:
    """The schedule's airlines in place of the declaration's, with modelled values for a mock."""
    names = sorted({airport.bidder_of(arrival.airline) for arrival in day.arrivals})
    raise_problems(checks.count_problems("", "airlines", len(names), limits.MAX_AIRLINES))
    modelled = modelled_book(airport, day.arrivals)
    scheduled = replace(
        plan.with_rules(
            slots=_every_window(airport, slots_on_sale(airport, names)),
            airlines=tuple(Airline(name, airport.flight_cap(name)) for name in names),
        ),
        source=f"{plan.source}, with {len(day.arrivals):,} arrivals from {source}",
        values=_values_in(modelled.book),
        notes=(*day.warnings, *_left_out_notes(modelled.left_out)),
    )
    return _with_package_limit(scheduled, modelled.book)


def from_auction(view: RegulatorView, declaration: str | None) -> Plan:
    """The terms alone, and only public ones at that: no bid and no seed can come along."""
    public = view.public
    if declaration is None and view.lot:
        # An imported record has no airport file, but edits must still keep its limits.
        declaration = write_document(document_of(view.lot, public.currency)).decode()
    rules = Rules(
        name=public.name,
        slots=public.slots,
        airlines=view.airlines,
        increment=view.rounds[0].increment if view.rounds else public.increment,
        seed="",
        currency=public.currency,
        turn_orders=view.turn_orders,
        **public.terms,
    )
    excluded = (remedy.airline for remedy in public.remedies if remedy.kind == "exclusion")
    notes = [
        f"{name} was excluded from that auction, and is listed here again" for name in excluded
    ]
    if view.limit_changes:
        notes.append("bidding limits are not copied: set them again once the rules are frozen")
    source = f"The rules of {public.name}, without its bids"
    plan = Plan(rules, source, public.timetable, declaration, notes=tuple(notes))
    return plan.with_rules(slots=_every_window(plan.airport, rules.slots)) if plan.airport else plan
