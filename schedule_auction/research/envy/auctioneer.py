"""The many clearings behind a set of quotes, under one rule and one time limit."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction

from schedule_auction.clearing.generation import BookCore
from schedule_auction.clearing.options import Options
from schedule_auction.clearing.payments import RULES
from schedule_auction.errors import InputError, NotProvedError
from schedule_auction.model.book import Book
from schedule_auction.model.outcome import Outcome

_ADVICE = "Allow more time, or ask for less."


class Auctioneer:
    def __init__(
        self,
        rule: str,
        time_limit: float | None = None,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        core_rules = [name for name, known in RULES.items() if known.in_core]
        if rule not in core_rules:
            raise InputError(
                f"envy quotes do not take the rule {rule!r}; they take {', '.join(core_rules)}"
            )
        if time_limit is not None and not time_limit > 0:
            raise InputError("the time limit must be above zero")
        self.rule, self._progress = rule, progress
        self._deadline = None if time_limit is None else time.monotonic() + time_limit
        # What is being worked on, for progress and for the error if time runs out.
        self.task = "the bids as they stand"

    def clear(self, book: Book) -> Outcome:
        with self._core(book) as core:
            return core.outcome(self.rule, RULES[self.rule](core))

    def excess_offer(
        self, book: Book, outcome: Outcome, surpluses: Mapping[str, Fraction]
    ) -> Fraction:
        """How much more than `outcome` a coalition could offer on `book`, keeping `surpluses`."""
        with self._core(book) as core:
            offer = core.best(surpluses).values
        revenue = sum(award.payment - award.reserve for award in outcome.awards.values())
        kept = sum((surpluses.get(member, Fraction()) for member in offer), Fraction())
        return max(Fraction(), sum(offer.values()) - kept - revenue)

    @contextmanager
    def _core(self, book: Book) -> Iterator[BookCore]:
        left = None if self._deadline is None else self._deadline - time.monotonic()
        if left is not None and left <= 0:
            raise NotProvedError(self.task, None, None, _ADVICE)
        self._report()
        try:
            with BookCore(book, Options(time_limit=left, progress=self._report)) as core:
                yield core
        except NotProvedError as error:
            phase = f"{self.task}, {error.phase}"
            raise NotProvedError(phase, error.best, error.bound, _ADVICE) from None

    def _report(self, step: str = "") -> None:
        if self._progress is not None:
            self._progress(f"{self.task}: {step}" if step else self.task)
