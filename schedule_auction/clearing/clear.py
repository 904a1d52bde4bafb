"""Clear a book's sealed bids: winners, payments, and the coalitions that explain them."""

from collections.abc import Iterable

from schedule_auction.clearing.generation import BookCore
from schedule_auction.clearing.options import DEFAULTS, Options
from schedule_auction.clearing.payments import RULES, pay_as_bid, zero_start
from schedule_auction.model.book import Book
from schedule_auction.model.outcome import Outcome
from schedule_auction.model.rules import DEFAULT_RULE


def clear(book: Book, rule: str = DEFAULT_RULE, options: Options = DEFAULTS) -> Outcome:
    """The proved outcome, or `NotProvedError`. Standing packages count as sealed bids."""
    return clear_rules(book, [rule], options)[rule]


def clear_rules(
    book: Book, rules: Iterable[str], options: Options = DEFAULTS
) -> dict[str, Outcome]:
    """Price one allocation under several of `RULES`, which share every solve."""
    chosen = [RULES[name] for name in rules]
    with BookCore(book, options) as core:
        # VCG is shown beside any payments, except those whose point is to do without it.
        if chosen != [zero_start]:
            core.vcg()
        return {rule.name: core.outcome(rule.name, rule(core)) for rule in chosen}


def winners_only(book: Book, options: Options = DEFAULTS) -> Outcome:
    """The best allocation at its bids, for callers that need no VCG payment."""
    with BookCore(book, options) as core:
        return core.outcome(pay_as_bid.name, pay_as_bid(core))
