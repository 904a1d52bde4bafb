"""A book's winners, their VCG payments, and core constraint generation (Day 2004, §5.1)."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Self

from schedule_auction.clearing.choices import Entry
from schedule_auction.clearing.core import CoreConstraint, Payments
from schedule_auction.clearing.job import VCG, WINNERS, Ask, Job
from schedule_auction.clearing.options import DEFAULTS, METHODS, Options
from schedule_auction.clearing.payments import RULES
from schedule_auction.clearing.separation import Separator
from schedule_auction.clearing.winners import Allocation, Question, independent_parts
from schedule_auction.errors import InputError
from schedule_auction.model.book import Book, Bundle, Package
from schedule_auction.model.outcome import Award, Coalition, Outcome
from schedule_auction.solvers.integer.program import Ints

_SMALL_PART = 300


class BookCore:
    """The `Core` of a book's efficient allocation. Use it in a `with` block."""

    _exact = True

    def __init__(self, book: Book, options: Options = DEFAULTS) -> None:
        self.book, self.seed, self._options = book, book.seed, options
        self._job = Job(book, options)
        try:
            self._parts = list(independent_parts(book))
            self._adopt(self._first_winners())
        except BaseException:
            self._job.close()
            raise

    def _first_winners(self) -> list[Allocation]:
        if not self._options.exact:
            raise InputError("a gap applies only to clearing under a sealed-bid payment rule")
        return self._best_by_part(WINNERS, {}, (), lottery=True)

    def _adopt(self, winning: Sequence[Allocation]) -> None:
        """Make these allocations, one for each part, the winning ones."""
        self.allocation = Allocation.joining(winning)
        self.bids = self.allocation.values
        self._won = self.allocation.by_bidder()
        self.reserves = {
            winner: sum(self.book.reserve_of(choice.rights) for choice in choices)
            for winner, choices in self._won.items()
        }
        winners = frozenset(self.bids)
        self._separators = [
            Separator(part, won, winners, METHODS[self._options.method])
            for part, won in zip(self._parts, winning, strict=True)
        ]
        self._vcg: dict[str, int] | None = None
        self._constraints: dict[CoreConstraint, None] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._job.close()

    def check(self, note: str) -> None:
        """Report progress from a long loop, and raise `NotProvedError` if the job must stop."""
        self._job.check(note)

    def best(
        self,
        discounts: Mapping[str, Fraction | int],
        without: Collection[str] = (),
        lottery: bool = False,
    ) -> Allocation:
        """The best allocation when each bidder that wins anything costs its discount."""
        return Allocation.joining(self._best_by_part("best offer", discounts, without, lottery))

    def _best_by_part(
        self,
        phase: str,
        discounts: Mapping[str, Fraction | int],
        without: Collection[str],
        lottery: bool,
    ) -> list[Allocation]:
        asks = []
        for part in self._parts:
            charged = tuple((b, discounts[b]) for b in part.columns if discounts.get(b))
            absent = tuple(bidder for bidder in part.columns if bidder in without)
            asks.append((part, Question(charged, absent, lottery)))
        answers = self._job.solve(phase, asks)
        return [p.allocation(found[-1]) for p, found in zip(self._parts, answers, strict=True)]

    def _solve(self, phase: str, asks: Sequence[Ask]) -> list[tuple[Ints, ...]]:
        """Solves that the payments rest on."""
        return self._job.solve(phase, asks)

    def _best_without(self, separator: Separator, winner: str, found: Sequence[Ints]) -> int:
        return separator.part.allocation(found[-1]).value

    def vcg(self) -> Mapping[str, int]:
        if self._vcg is None:
            # A winner that bid only its reserves can owe nothing more.
            owing = [(s, w) for s in self._separators for w, bid in s.winning.values.items() if bid]
            owing.sort(key=lambda pair: self.bids[pair[1]])
            asks = [(s.part, Question(without=(winner,))) for s, winner in owing]
            answers = self._solve(VCG, asks)
            self._vcg = dict.fromkeys(self.bids, 0)
            for (separator, winner), found in zip(owing, answers, strict=True):
                loss = separator.winning.value - self._best_without(separator, winner, found)
                self._vcg[winner] = self.bids[winner] - loss
                separator.meet(found)
        return self._vcg

    def blockers(self, payments: Payments) -> Sequence[CoreConstraint]:
        if not (broken := self._broken(payments)):
            self._separate(payments, self._questions(payments))
            broken = self._broken(payments)
        self._constraints.update(dict.fromkeys(broken))
        return broken

    def _broken(self, payments: Payments) -> list[CoreConstraint]:
        return [c for separator in self._separators for c in separator.broken(payments)]

    def _questions(self, payments: Payments) -> dict[Separator, Question]:
        """The search for a blocking coalition, in each part that could have one."""
        questions = {}
        for separator in self._separators:
            bids, vcg = separator.winning.values, self._vcg
            # Where nobody pays under VCG, no coalition blocks that leaves out only one winner.
            two_out = vcg is not None and all(payments[w] >= vcg[w] for w in bids)
            if len(bids) > two_out and any(payments[w] < bid for w, bid in bids.items()):
                two_out = two_out and separator.part in self._job.branched
                questions[separator] = separator.question(payments, two_out=two_out)
        return questions

    def _separate(self, payments: Payments, questions: Mapping[Separator, Question]) -> None:
        asks = [(separator.part, question) for separator, question in questions.items()]
        self._job.counts["separations"] += 1
        phase = f"core check {self._job.counts['separations']}"
        for separator, found in zip(questions, self._solve(phase, asks), strict=True):
            separator.answer(found)

    def settle(self, pick: Callable[[Sequence[CoreConstraint]], Payments]) -> Payments:
        while self.blockers(payments := pick(tuple(self._constraints))):
            self.check("payments")
        return payments

    def outcome(self, rule: str, payments: Payments) -> Outcome:
        """The result of these net payments, with the reserves added back."""
        awards = {b: self._award(b, payments[b]) for b in self.book.bidder if b in self.bids}
        rounding = RULES[rule].rounding if rule in RULES else Fraction()
        coalitions = tuple(
            Coalition(
                members=tuple(sorted(constraint.members)),
                payers=tuple(sorted(constraint.payers)),
                offer=constraint.floor + sum(self.reserves[payer] for payer in constraint.payers),
            )
            for separator in self._separators
            for constraint in self._reasons(separator, payments, rounding)
        )
        return Outcome(rule, awards, coalitions, dict(self._job.counts))

    def _reasons(
        self, separator: Separator, payments: Payments, rounding: Fraction
    ) -> Iterator[CoreConstraint]:
        """For each payment above VCG, an offer that it helps to meet exactly, with few payers.

        Several offers may tie. A small part can afford a solve to pick one by lottery. A large one
        takes those that the method came across.
        """
        part, vcg = separator.part, self._vcg or {}
        met = sorted(
            separator.met_exactly(payments, rounding),
            key=lambda c: (len(c.payers), sorted(c.payers)),
        )
        explained: set[str] = set()
        for winner in separator.winning.values:
            if winner in explained or payments[winner] <= vcg.get(winner, 0) + rounding:
                continue
            offers = [constraint for constraint in met if winner in constraint.payers]
            if part.program.size <= _SMALL_PART and self._exact:
                question = separator.strongest_against(winner, payments)
                (found,) = self._job.solve("explanations", [(part, question)])
                drawn = separator.constraint(part.allocation(found[-1]))
                if drawn.is_met(payments, rounding):
                    offers = [drawn]
            if offers:
                explained |= offers[0].payers
                yield offers[0]

    def _award(self, winner: str, payment: Fraction) -> Award:
        choices, reserve = self._won[winner], self.reserves[winner]
        sources = [choice.source for choice in choices]
        return Award(
            slots=self.book.in_slot_order(slot for choice in choices for slot in choice.rights),
            bid=self.bids[winner] + reserve,
            reserve=reserve,
            vcg=None if self._vcg is None else self._vcg[winner] + reserve,
            payment=Fraction(payment + reserve),
            entries=dict(sorted(source for source in sources if isinstance(source, Entry))),
            packages=tuple(source for source in sources if isinstance(source, Package)),
            bundles=tuple(source for source in sources if isinstance(source, Bundle)),
        )
