"""Seeded books, and their outcomes worked out from the definitions by listing every case."""

import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations

from schedule_auction.model import lottery
from schedule_auction.model.book import Bidder, Book, Bundle, Package, Slot


def small_book(seed, unit=1, noise=0):
    """Every kind of flat bid, with many ties. An amount is a few `unit`s and up to `noise` more."""
    rng = random.Random(seed)
    names = "VWXYZ"[: rng.randint(3, 5)]
    slots = tuple(
        Slot(
            name,
            capacity=rng.choice([0, 1, 1, 1, 1, 1, 2, 2]),
            reserve=rng.choice([0, 0, 0, unit, 2 * unit]),
            open_to=tuple(rng.sample(names, 2)) if rng.random() < 0.1 else None,
        )
        for name in "ABCDE"[: rng.randint(3, 5)]
    )

    def amount(rights):
        return rng.randint(1, 4 * rights) * unit + rng.randint(0, noise)

    def group():
        return rng.choice([None, None, "g"])

    def bidder(name):
        allowed = [slot.id for slot in slots if slot.admits(name)]
        if not allowed:
            return Bidder(name)
        table = {
            f"{name}{n}": {slot: amount(1) for slot in rng.choices(allowed, k=2)}
            for n in range(rng.choice([0, 0, 1, 2, 3]))
        }
        packages = []
        for _ in range(rng.randint(0, 3) if table else 0):
            flights = rng.sample(sorted(table), rng.randint(1, len(table)))
            landings = {flight: rng.choice(sorted(table[flight])) for flight in flights}
            packages.append(Package(name, landings, amount(len(landings) + 1), group()))
        bundles = []
        for _ in range(rng.randint(0, 1) if table else rng.randint(1, 3)):
            rights = rng.sample(allowed, min(len(allowed), rng.randint(1, 3)))
            rights += rights[:1] * (rng.random() < 0.1)
            bundles.append(Bundle(amount(len(rights) + 1), tuple(rights), group()))
        return Bidder(name, table, tuple(packages), tuple(bundles))

    return Book(slots, tuple(map(bidder, names)), seed=str(seed))


def bundle_book(seed, goods=10, bidders=9, bids=2, unit=1, noise=0, sizes=(1, 1, 2, 3, 4)):
    """Small bidders against large ones, so that VCG is seldom in the core."""
    rng = random.Random(seed)
    names = [f"g{n}" for n in range(goods)]

    def bundle(size):
        amount = rng.randint(4, 12 if size == 1 else 8) * size * unit + rng.randint(0, noise)
        return Bundle(amount, tuple(rng.sample(names, size)))

    drawn = [rng.choice(sizes) for _ in range(bidders)]
    own = [tuple(bundle(size) for _ in range(rng.randint(1, bids))) for size in drawn]
    everyone = tuple(Bidder(f"b{n}", bundles=bundles) for n, bundles in enumerate(own))
    return Book(tuple(map(Slot, names)), everyone, seed=str(seed))


def twin_book(seed):
    """Jobs that may run in any stretch of slots, and are worth less if they end late."""
    rng = random.Random(seed)
    names = [f"t{n}" for n in range(10)]

    def bidder(name):
        length, due, rate = rng.randint(1, 4), rng.randint(8, 10), rng.randint(3, 9)
        stretches = [(end, tuple(names[end - length : end])) for end in range(length, 11)]
        bundles = (Bundle(length * rate - 2 * (end > due), slots) for end, slots in stretches)
        return Bidder(name, bundles=tuple(bundles))

    return Book(tuple(map(Slot, names)), tuple(map(bidder, "UVWXYZ")), seed=str(seed))


def airline_book(seed, unit=1, noise=0):
    """Airlines whose packages compete for their own flights, so that each is hard by itself."""
    rng = random.Random(seed)
    slots = tuple(Slot(name, rng.randint(4, 7), reserve=rng.choice([0, 0, unit])) for name in "ABC")

    def amount(low, high):
        return rng.randint(low, high) * unit + rng.randint(0, noise)

    def airline(name):
        flights = [f"{name}{n}" for n in range(5)]
        table = {flight: {rng.choice("ABC"): amount(1, 3)} for flight in flights}
        pairs = rng.sample(list(combinations(flights, 2)), 8)
        landings = ({flight: rng.choice("ABC") for flight in pair} for pair in pairs)
        return Bidder(name, table, tuple(Package(name, own, amount(7, 12)) for own in landings))

    return Book(slots, tuple(map(airline, "VWXYZ"[: rng.randint(4, 5)])), seed=str(seed))


def two_markets(east, west):
    """Two books of bundles as one, in which they share no slot and no bidder."""
    one, other = renamed(east, "east-"), renamed(west, "west-")
    return Book(one.slots + other.slots, one.bidders + other.bidders)


def renamed(book, mark):
    def bidder(b):
        bundles = (replace(x, slots=tuple(mark + s for s in x.slots)) for x in b.bundles)
        return Bidder(mark + b.id, bundles=tuple(bundles))

    slots = tuple(Slot(mark + slot.id) for slot in book.slots)
    return Book(slots, tuple(map(bidder, book.bidders)))


def shuffled(book, seed):
    rng = random.Random(seed)

    def mixed(items):
        return tuple(rng.sample(list(items), len(items)))

    def bidder(b):
        return replace(
            b,
            table={
                flight: dict(mixed(column.items())) for flight, column in mixed(b.table.items())
            },
            packages=mixed([replace(p, slots=dict(mixed(p.slots.items()))) for p in b.packages]),
            bundles=mixed(b.bundles),
        )

    return replace(book, bidders=mixed([bidder(b) for b in book.bidders]))


def _bids(book, bidder):
    """(amount, (flight, slot) pairs, labels that it shares with no other winning bid)."""
    for flight, column in bidder.table.items():
        for slot, amount in column.items():
            yield amount, [(flight, slot)], {flight}
    for bid in (*bidder.packages, *(p for p in book.standing if p.bidder == bidder.id)):
        yield bid.amount, list(bid.slots.items()), {*bid.slots, bid.group} - {None}
    for bid in bidder.bundles:
        labels = ("bundle",) if bid.dummies is None else bid.dummies
        yield bid.amount, [("", slot) for slot in bid.slots], {*labels, bid.group} - {None}


class BruteForce:
    """Ranks are (value net of reserves, rights sold, lottery weight)."""

    def __init__(self, book):
        self.book = book
        self.everyone = tuple(book.bidder)
        self._awards = {bidder.id: self._awards_of(bidder) for bidder in book.bidders}
        self._best = cache(self._best_within)

    def _awards_of(self, bidder):
        awards = [(Counter(), set(), (0, 0, 0))]
        for amount, pairs, labels in _bids(self.book, bidder):
            rights = Counter(slot for _, slot in pairs)
            weight = lottery.weight(lottery.ticket(self.book.seed, bidder.id, pairs))
            rank = (amount - self.book.reserve_of(rights.elements()), len(pairs), weight)
            if amount > 0 and rank[0] >= 0:
                awards += [
                    (held + rights, used | labels, _add(total, rank))
                    for held, used, total in awards
                    if not used & labels
                ]
        return [(tuple(held[s.id] for s in self.book.slots), rank) for held, _, rank in awards]

    def _best_within(self, bidders, room):
        if not bidders:
            return (0, 0, 0)
        ranks = []
        for held, rank in self._awards[bidders[0]]:
            left = tuple(a - b for a, b in zip(room, held, strict=True))
            if min(left) >= 0:
                ranks.append(_add(rank, self._best(bidders[1:], left)))
        return max(ranks)

    def rank(self, bidders):
        ordered = tuple(bidder for bidder in self.everyone if bidder in bidders)
        return self._best(ordered, tuple(slot.capacity for slot in self.book.slots))

    def value(self, bidders):
        return self.rank(bidders)[0]

    def floors(self, bids):
        """For each set of winners left out, the least that they must pay together."""
        return {
            out: self.value(set(self.everyone) - set(out))
            - sum(bid for winner, bid in bids.items() if winner not in out)
            for size in range(1, len(bids) + 1)
            for out in combinations(sorted(bids), size)
        }


def _add(one, other):
    return tuple(a + b for a, b in zip(one, other, strict=True))


def rank_of(book, outcome):
    """The rank of the bids that an outcome names, which must be able to win together."""
    total, sold = (0, 0, 0), Counter()
    for name, award in outcome.awards.items():
        table = {f: {s: book.bidder[name].table[f][s]} for f, s in award.entries.items()}
        won = list(
            _bids(replace(book, standing=()), Bidder(name, table, award.packages, award.bundles))
        )
        labels = [label for _, _, own in won for label in own]
        assert len(labels) == len(set(labels))
        assert award.slots == book.in_slot_order(s for _, pairs, _ in won for _, s in pairs)
        assert award.bid == sum(amount for amount, _, _ in won)
        weight = sum(lottery.weight(lottery.ticket(book.seed, name, pairs)) for _, pairs, _ in won)
        total = _add(total, (award.bid - book.reserve_of(award.slots), len(award.slots), weight))
        sold.update(award.slots)
    assert all(rights <= book.slot[slot].capacity for slot, rights in sold.items())
    return total
