"""What makes a bid well formed. Files and a running auction both go through these checks."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from schedule_auction.errors import Problem
from schedule_auction.model import limits
from schedule_auction.model.book import Bidder, Book, Matrix, Package, Premium, Slot, Table

# Control characters, lone surrogates and line breaks: a name must print as it reads.
_UNPRINTABLE = {"Cc", "Cs", "Zl", "Zp"}


def name_problems(place: str, name: str, flight: str | None = None) -> Iterator[Problem]:
    if not name.strip():
        yield Problem(place, "a name cannot be empty", flight)
    elif len(name) > limits.MAX_NAME_LENGTH:
        yield Problem(place, f"a name has at most {limits.MAX_NAME_LENGTH} characters", flight)
    elif not name.isprintable() and any(unicodedata.category(c) in _UNPRINTABLE for c in name):
        yield Problem(place, "a name cannot hold control characters", flight)


def repeat_problems(place: str, kind: str, ids: Iterable[str | None]) -> Iterator[Problem]:
    for name, count in Counter(ids).items():
        if count > 1 and name is not None:
            yield Problem(place, f"the {kind} id {name!r} is repeated")


def count_problems(place: str, things: str, count: int, limit: int | None) -> Iterator[Problem]:
    if limit is not None and count > limit:
        yield Problem(place, f"{count:,} {things} are more than the limit of {limit:,}")


def _amount_fault(amount: int) -> str | None:
    if amount < 0:
        return "an amount cannot be negative"
    return "the amount is above the largest accepted" if amount > limits.MAX_AMOUNT else None


def _slot_fault(slots: Mapping[str, Slot], bidder: str, slot: str) -> str | None:
    if slot not in slots:
        return f"there is no slot {slot!r}"
    return None if slots[slot].admits(bidder) else f"slot {slot!r} is set aside for other airlines"


def slot_problems(slots: tuple[Slot, ...], bidders: Iterable[str]) -> Iterator[Problem]:
    known = set(bidders)
    yield from count_problems("slots", "slots", len(slots), limits.MAX_SLOTS)
    yield from repeat_problems("slots", "slot", (slot.id for slot in slots))
    for slot in slots:
        place = f"slot {slot.id!r}"
        yield from name_problems(place, slot.id)
        if not 0 <= slot.capacity <= limits.MAX_CAPACITY:
            yield Problem(place, f"the capacity must be from 0 to {limits.MAX_CAPACITY:,}")
        if fault := _amount_fault(slot.reserve):
            yield Problem(f"{place}, reserve", fault)
        for name in slot.open_to or ():
            if name not in known:
                yield Problem(f"{place}, open_to", f"there is no bidder {name!r}")


def table_problems(
    slots: Mapping[str, Slot], bidder: str, table: Table, flight_cap: int | None
) -> Iterator[Problem]:
    if flight_cap is not None and len(table) > flight_cap:
        yield Problem(
            f"bidder {bidder!r}", f"{len(table)} flights are more than its cap of {flight_cap}"
        )
    for flight, column in table.items():
        place = f"bidder {bidder!r}, flight {flight!r}"
        yield from name_problems(place, flight, flight)
        for slot, amount in column.items():
            if fault := _slot_fault(slots, bidder, slot) or _amount_fault(amount):
                yield Problem(f"{place}, slot {slot!r}", fault, flight, slot)


def package_problems(
    place: str, slots: Mapping[str, Slot], table: Table, package: Package
) -> Iterator[Problem]:
    if not package.slots:
        yield Problem(place, "a package needs at least one flight and slot")
    if fault := _amount_fault(package.amount):
        yield Problem(place, fault)
    yield from _label_problems(place, package.id, package.group)
    for flight, slot in package.slots.items():
        if flight not in table:
            yield Problem(place, f"the bidder has no flight {flight!r}", flight, slot)
        elif fault := _slot_fault(slots, package.bidder, slot):
            yield Problem(place, fault, flight, slot)
        elif not table[flight].get(slot):
            cause = f"flight {flight!r} at {slot!r} is a blank entry of the bid table"
            yield Problem(place, cause, flight, slot)


def _label_problems(place: str, *labels: str | None) -> Iterator[Problem]:
    for label in labels:
        if label is not None:
            yield from name_problems(place, label)


def bid_place(kind: str, position: int, bid_id: str | None) -> str:
    """A bid is known by its id, or else by its position counted from 1."""
    return f"{kind} {position + 1}" if bid_id is None else f"{kind} {bid_id!r}"


def _rights_problems(
    place: str, book: Book, bidder: str, rights: tuple[str, ...]
) -> Iterator[Problem]:
    if not rights:
        yield Problem(place, "a bid needs at least one slot")
    for slot in rights:
        if fault := _slot_fault(book.slot, bidder, slot):
            yield Problem(place, fault)


def _matrix_problems(place: str, matrix: Matrix) -> Iterator[Problem]:
    yield from repeat_problems(place, "slot", matrix.order)
    if matrix.clause is not None and matrix.group is None:
        yield Problem(place, "a clause needs a group, whose other bids it then excludes")
    if len(matrix.rows) != len(matrix.order):
        yield Problem(place, f"it has {len(matrix.rows)} rows for {len(matrix.order)} slots")
    for number, row in enumerate(matrix.rows, start=1):
        if len(row) != number:
            yield Problem(place, f"row {number} needs {number} entries, not {len(row)}")
        if fault := _amount_fault(max((abs(entry or 0) for entry in row), default=0)):
            yield Problem(f"{place}, row {number}", fault)


def premium_problems(
    place: str, matrices: Mapping[str | None, Matrix], premium: Premium
) -> Iterator[Problem]:
    """One that could never be earned is refused, since it would be dropped without a word."""
    yield from _label_problems(place, premium.id)
    if fault := _amount_fault(premium.amount):
        yield Problem(place, fault)
    if not premium.needs:
        yield Problem(place, "it needs at least one matrix")
    first_in_group: dict[str | None, Matrix] = {}
    for name, count in premium.needs.items():
        if (matrix := matrices.get(name)) is None:
            yield Problem(place, f"the bidder has no matrix with the id {name!r}")
            continue
        if count < 1:
            yield Problem(place, f"it must need at least 1 slot of matrix {name!r}, not {count}")
        elif count > matrix.most_slots:
            cause = f"it needs {count} of matrix {name!r}, which can win {matrix.most_slots}"
            yield Problem(place, f"{cause} of its slots at most")
        first = first_in_group.setdefault(matrix.group, matrix)
        if first is not matrix and first.excludes(matrix):
            cause = f"matrices {first.id!r} and {name!r} never win together"
            yield Problem(place, f"{cause}: they share the group {matrix.group!r} and no clause")


def _bidder_problems(book: Book, bidder: Bidder) -> Iterator[Problem]:
    owner = f"bidder {bidder.id!r}"
    yield from name_problems(owner, bidder.id)
    yield from table_problems(book.slot, bidder.id, bidder.table, bidder.flight_cap)
    yield from count_problems(owner, "packages", len(bidder.packages), book.package_limit)
    yield from repeat_problems(owner, "package", (bid.id for bid in bidder.packages))
    yield from repeat_problems(owner, "bundle", (bid.id for bid in bidder.bundles))
    yield from repeat_problems(owner, "matrix", (bid.id for bid in bidder.matrices))
    for position, package in enumerate(bidder.packages):
        place = f"{owner}, {bid_place('package', position, package.id)}"
        yield from package_problems(place, book.slot, bidder.table, package)
    for position, bundle in enumerate(bidder.bundles):
        place = f"{owner}, {bid_place('bundle', position, bundle.id)}"
        yield from _label_problems(place, bundle.id, bundle.group)
        if bundle.slots or not bundle.dummies:  # CATS files hold bids on dummy goods alone.
            yield from _rights_problems(place, book, bidder.id, bundle.slots)
        if fault := _amount_fault(bundle.amount):
            yield Problem(place, fault)
    for position, matrix in enumerate(bidder.matrices):
        place = f"{owner}, {bid_place('matrix', position, matrix.id)}"
        yield from _label_problems(place, matrix.id, matrix.group, matrix.clause)
        yield from _rights_problems(place, book, bidder.id, matrix.order)
        yield from _matrix_problems(place, matrix)
    yield from repeat_problems(owner, "premium", (bid.id for bid in bidder.premiums))
    matrices = {matrix.id: matrix for matrix in bidder.matrices}
    for position, premium in enumerate(bidder.premiums):
        place = f"{owner}, {bid_place('premium', position, premium.id)}"
        yield from premium_problems(place, matrices, premium)


def _standing_problems(book: Book) -> Iterator[Problem]:
    taken: Counter[str] = Counter()
    for position, package in enumerate(book.standing):
        place = bid_place("standing package", position, package.id)
        if package.bidder not in book.bidder:
            yield Problem(place, f"there is no bidder {package.bidder!r}")
            continue
        yield from package_problems(place, book.slot, book.bidder[package.bidder].table, package)
        if any(package.excludes(earlier) for earlier in book.standing[:position]):
            yield Problem(place, "it shares a flight or a group with another standing package")
        known = all(slot in book.slot for slot in package.rights)
        if known and package.amount < book.reserve_of(package.slots.values()):
            yield Problem(place, "its amount is below the reserves of its rights")
        taken += package.rights
    for slot in book.slots:
        if taken[slot.id] > slot.capacity >= 0:
            cause = f"they take {taken[slot.id]} rights in {slot.id!r}, which has {slot.capacity}"
            yield Problem("standing packages", cause)


def _size_problems(book: Book) -> Iterator[Problem]:
    columns = [column for bidder in book.bidders for column in bidder.table.values()]
    matrices = [(len(m.order), sum(map(len, m.rows))) for b in book.bidders for m in b.matrices]
    cells = sum(entries for _, entries in matrices)
    work = sum(slots * entries for slots, entries in matrices)
    whole_bids = sum(len(b.packages) + len(b.bundles) + len(b.matrices) for b in book.bidders)
    needs = sum(len(premium.needs) or 1 for b in book.bidders for premium in b.premiums)
    for things, count, limit in (
        ("bidders", len(book.bidders), limits.MAX_BIDDERS),
        ("flights", len(columns), limits.MAX_FLIGHTS),
        ("table and matrix entries", sum(map(len, columns)) + cells, limits.MAX_ENTRIES),
        ("matrix entries times their slots", work, limits.MAX_MATRIX_WORK),
        ("packages, bundles and matrices", whole_bids, limits.MAX_PACKAGES),
        ("needs of premiums", needs, limits.MAX_PACKAGES),
        ("standing packages", len(book.standing), limits.MAX_PACKAGES_PER_AIRLINE),
    ):
        yield from count_problems("the book", things, count, limit)


def increment_problems(increment: int) -> Iterator[Problem]:
    if not 0 < increment <= limits.MAX_AMOUNT:
        yield Problem("increment", "it must be above zero, and no more than the largest amount")


def book_problems(book: Book) -> Iterator[Problem]:
    if too_large := list(_size_problems(book)):
        yield from too_large
        return
    yield from increment_problems(book.increment)
    yield from slot_problems(book.slots, book.bidder)
    yield from repeat_problems("bidders", "bidder", (bidder.id for bidder in book.bidders))
    for bidder in book.bidders:
        yield from _bidder_problems(book, bidder)
    yield from _standing_problems(book)
