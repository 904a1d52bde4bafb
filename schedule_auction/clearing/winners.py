"""The questions that clearing puts to the winner problem, which is built once for them all.

A VCG solve is the same program without one bidder. A separation (SEP-SA, §5.1) is the same program
with a discount off each winner's bids. Every amount here is net of reserves.
"""

import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from schedule_auction.clearing.bids import blocks
from schedule_auction.clearing.choices import Block, Choice, Entry
from schedule_auction.clearing.formulation import Formulation
from schedule_auction.model import lottery
from schedule_auction.model.book import Book, Package
from schedule_auction.model.linking import linked_groups
from schedule_auction.solvers.integer.program import (
    FREE,
    Fixings,
    Ints,
    Kind,
    Objective,
    Rows,
)
from schedule_auction.solvers.integer.rounding import rounded


class Allocation(NamedTuple):
    """The winning `choices`, the `values` of each bidder's, and the totals that settle ties."""

    choices: tuple[Choice, ...]
    values: Mapping[str, int]
    sold: int
    weight: int

    @classmethod
    def of(cls, choices: Iterable[Choice], values: Mapping[str, int]) -> "Allocation":
        won = tuple(choices)
        sold = sum(len(choice.rights) for choice in won)
        return cls(won, values, sold, sum(lottery.weight(choice.ticket) for choice in won))

    @classmethod
    def joining(cls, allocations: Sequence["Allocation"]) -> "Allocation":
        values = sorted(item for allocation in allocations for item in allocation.values.items())
        return cls.of((c for allocation in allocations for c in allocation.choices), dict(values))

    @property
    def value(self) -> int:
        return sum(self.values.values())

    def moved(self, movers: Collection[str], to: "Allocation") -> "Allocation":
        """This allocation, but with `movers` winning what they do in `to`."""
        stay = [choice for choice in self.choices if choice.bidder not in movers]
        values = {bidder: value for bidder, value in self.values.items() if bidder not in movers}
        values |= {bidder: value for bidder, value in to.values.items() if bidder in movers}
        moving = [choice for choice in to.choices if choice.bidder in movers]
        return Allocation.of(stay + moving, dict(sorted(values.items())))

    def by_bidder(self) -> dict[str, list[Choice]]:
        won = defaultdict(list)
        for choice in self.choices:
            won[choice.bidder].append(choice)
        return won

    def landings(self) -> dict[str, dict[str, str]]:
        """By bidder, each flight's slot. A bidder that lands no flight is left out."""
        landings: dict[str, dict[str, str]] = defaultdict(dict)
        for choice in self.choices:
            if isinstance(choice.source, Entry):
                landings[choice.bidder][choice.source.flight] = choice.source.slot
            elif isinstance(choice.source, Package):
                landings[choice.bidder].update(choice.source.slots)
        return dict(landings)


class Question(NamedTuple):
    """Which allocation is worth most, less the discount of each bidder that wins anything?

    `lottery` settles ties. With `above`, only an allocation worth more is of interest, and with
    `any_will_do` it need not be the best. At least two of the bidders in `two_out_of` win nothing.
    The answer may fall short of the best by `gap`, plus the share `relative_gap` of its value.
    """

    discounts: tuple[tuple[str, Fraction | int], ...] = ()
    without: tuple[str, ...] = ()
    lottery: bool = False
    above: Fraction | None = None
    any_will_do: bool = False
    two_out_of: tuple[str, ...] = ()
    gap: int = 0
    relative_gap: Fraction = Fraction()


class Part(Formulation):
    """The program of some bidders that compete with each other and with nobody else."""

    @cached_property
    def digest(self) -> str:
        rows = self.program.rows
        cells = np.concatenate([rows.row, rows.column, rows.coefficient, rows.limit])
        bids = [(choice.bidder, choice.ticket, len(choice.rights)) for choice in self.choices]
        return hashlib.sha256(
            repr((bids, list(self.values))).encode() + cells.tobytes()
        ).hexdigest()

    def objective(self, question: Question) -> tuple[Objective, int]:
        """The question in whole numbers, and how many of them make one unit of money."""
        amounts = [question.above or 0, *(discount for _, discount in question.discounts)]
        scale = math.lcm(*(amount.denominator for amount in amounts))
        objective = self.values * scale
        for bidder, discount in question.discounts:
            charge = discount.numerator * (scale // discount.denominator)
            objective[self.switches.get(bidder, self.columns[bidder])] -= charge
        if question.lottery:
            ties, span = self._tie_breaks
            return objective * span + ties, scale * span
        return objective, scale

    @cached_property
    def _tie_breaks(self) -> tuple[Objective, int]:
        """Rights sold, then lottery weights, as one number per column; and more than any total."""
        right = len(self.choices) << lottery.WEIGHT_BITS
        ties = [len(c.rights) * right + lottery.weight(c.ticket) for c in self.choices]
        return np.array(ties + [0] * self.helpers, object), sum(ties) + 1

    def fixings(self, question: Question) -> Fixings:
        fixed = np.full(self.program.size, FREE, np.int8)
        may_be_off = {bidder for bidder, _ in question.discounts}.union(question.two_out_of)
        fixed[[switch for b, switch in self.switches.items() if b not in may_be_off]] = 1
        for bidder in question.without:
            fixed[self.columns[bidder]] = 0
            fixed[self.switches.get(bidder, [])] = 0
        return fixed

    def two_out_of(self, bidders: Sequence[str]) -> Rows:
        counted = np.zeros(self.program.size, bool)
        for bidder in bidders:
            counted[self.switches.get(bidder, self.columns[bidder])] = True
        cells = dict.fromkeys(np.flatnonzero(counted).tolist(), 1)
        return Rows.of([(cells, len(bidders) - 2)], Kind.AUXILIARY)

    def allocation(self, solution: Ints) -> Allocation:
        taken = solution[solution < len(self.choices)]
        choices = tuple(self.choices[column] for column in taken.tolist())
        values: dict[str, int] = {}
        for choice, value in zip(choices, self.values[taken], strict=True):
            values[choice.bidder] = values.get(choice.bidder, 0) + value
        return Allocation.of(choices, values)

    def filled(self, allocation: Allocation) -> Allocation:
        """The allocation with the bids that still fit beside it, those at their reserves too."""
        won, plain = set(map(id, allocation.choices)), self.program.plain
        point = np.array([id(choice) in won for choice in self.choices], float)
        rows, values = plain.only(plain.kind == Kind.MODEL), self.values[: len(point)]
        taken = rounded(rows, values + 1, np.full(len(point), FREE, np.int8), point)
        return self.allocation(np.flatnonzero(taken))

    def fitted(self, solution: Ints | None, question: Question) -> Ints:
        """A solution without the bidders that are absent or not worth their discounts."""
        if solution is None:
            return np.zeros(0, np.int64)
        discounts, values = dict(question.discounts), self.allocation(solution).values
        kept = np.zeros(self.program.size, bool)
        taken = np.zeros(self.program.size, bool)
        taken[solution[solution < len(self.choices)]] = True
        for bidder, value in values.items():
            if bidder not in question.without and value >= discounts.get(bidder, 0):
                kept[self.columns[bidder]] = taken[self.columns[bidder]]
                if bidder in self.switches:
                    kept[self.switches[bidder]] = True
        return np.flatnonzero(kept)


def sealed_bids(book: Book) -> dict[str, list[Block]]:
    """The bids that could win, by bidder in order of id. A bidder with none is left out."""
    found = {
        bidder: [block for block in blocks(book, book.bidder[bidder]) if block.choices]
        for bidder in sorted(book.bidder)
    }
    return {bidder: own for bidder, own in found.items() if own}


def independent_parts(book: Book) -> Iterator[Part]:
    """Bidders belong together when they want the same slot and it has too few rights for all."""
    bids = sealed_bids(book)
    wants = [
        [slot for block in own for choice in block.choices for slot in choice.rights]
        for own in bids.values()
    ]
    demand = Counter(slot for slots in wants for slot in slots)
    scarce = {slot for slot, rights in demand.items() if rights > book.slot[slot].capacity}
    bidders = list(bids)
    for group in linked_groups([scarce.intersection(slots) for slots in wants]):
        yield Part(book, {bidders[position]: bids[bidders[position]] for position in group})
