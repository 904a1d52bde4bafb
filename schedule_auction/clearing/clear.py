"""Clear a book's sealed bids: winners, payments, and the coalitions that explain them."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from schedule_auction.clearing.gap import GapCore
from schedule_auction.clearing.generation import BookCore
from schedule_auction.clearing.options import DEFAULTS, Options
from schedule_auction.clearing.payments import RULES, pay_as_bid, zero_start
from schedule_auction.model.book import Book
from schedule_auction.model.outcome import Outcome
from schedule_auction.model.rules import DEFAULT_RULE

_Result = TypeVar("_Result")


def clear(book: Book, rule: str = DEFAULT_RULE, options: Options = DEFAULTS) -> Outcome:
    """The outcome, exact or within the options' gap, or else `NotProvedError`.

    Standing packages count as sealed bids.
    """
    return clear_rules(book, [rule], options)[rule]


def clear_rules(
    book: Book, rules: Iterable[str], options: Options = DEFAULTS
) -> dict[str, Outcome]:
    """Price one allocation under several of `RULES`, which share every solve."""
    chosen = [RULES[name] for name in rules]

    def price(core: BookCore) -> dict[str, Outcome]:
        # VCG is shown beside any payments, except those whose point is to do without it.
        if chosen != [zero_start]:
            core.vcg()
        return {rule.name: core.outcome(rule.name, rule(core)) for rule in chosen}

    return _priced(book, options, price)


def winners_only(book: Book, options: Options = DEFAULTS) -> Outcome:
    """The best allocation at its bids, for callers that need no VCG payment."""
    return _priced(book, options, lambda core: core.outcome(pay_as_bid.name, pay_as_bid(core)))


def _priced(book: Book, options: Options, price: Callable[[BookCore], _Result]) -> _Result:
    if options.exact:
        with BookCore(book, options) as core:
            return price(core)
    with GapCore(book, options) as within_gap:
        return within_gap.until_settled(lambda: price(within_gap))
