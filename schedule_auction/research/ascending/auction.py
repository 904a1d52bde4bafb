"""Clear a book under the rule `proxy` or `proxy-staged`."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial

from schedule_auction.clearing.core import Payments
from schedule_auction.clearing.generation import BookCore
from schedule_auction.clearing.options import Options
from schedule_auction.errors import InputError, NotProvedError
from schedule_auction.model.book import Book
from schedule_auction.model.limits import MAX_AMOUNT, MAX_DECIMALS
from schedule_auction.model.money import decimals_in
from schedule_auction.model.outcome import Outcome
from schedule_auction.research.ascending.adjustments import Run, core_adjusted, vcg_adjusted
from schedule_auction.research.ascending.market import Market, Profits
from schedule_auction.research.ascending.options import ADJUSTMENTS, PROXY, ProxyOptions
from schedule_auction.research.ascending.rounds import run_rounds, run_scaled
from schedule_auction.research.ascending.stages import run_stages

MAX_STAGED_BIDDERS = 30
_QUICKER = "The rule proxy takes the fewest solves with a safe start and scaling."


def clear_by_proxy(book: Book, rule: str, options: Options, choices: ProxyOptions) -> Outcome:
    """Run the auction on the book's amounts as the values given to the proxies.

    It ends at a point of the core, and such a point supports every efficient allocation. So the
    winners are those of any other rule, and each pays its bid less its proxy's final target.
    """
    if choices.adjust not in (None, *ADJUSTMENTS):
        known = ", ".join(ADJUSTMENTS)
        raise InputError(f"there is no adjustment {choices.adjust!r}; there are {known}")
    run = _by_rounds(book, choices) if rule == PROXY else _by_stages(book, choices)
    steps = "rounds" if rule == PROXY else "stages"
    market: Market | None = None

    def report(solver_status: str) -> None:
        """Once the auction is under way, its round says more than the solve in hand."""
        if options.progress is not None:
            options.progress(solver_status if market is None else market.status or solver_status)

    with BookCore(book, replace(options, progress=report)) as core:
        vcg_profits = {winner: core.bids[winner] - paid for winner, paid in core.vcg().items()}
        market = Market(core, frozenset(book.bidder))
        try:
            opening: Profits = (
                {bidder: Fraction(vcg_profits.get(bidder, 0)) for bidder in book.bidder}
                if choices.safe_start
                else market.opening()
            )
            profits, count = run(market, opening)
            counts = {steps: count}
            if choices.adjust == "vcg":
                profits, counts[f"extra_{steps}"] = vcg_adjusted(market, profits, core.bids, run)
        except NotProvedError as error:
            advice = f"{error.advice} {_QUICKER}"
            raise NotProvedError(market.status, error.best, error.bound, advice) from None
        payments: Payments = {winner: bid - profits[winner] for winner, bid in core.bids.items()}
        if choices.adjust == "core":
            payments = core_adjusted(core, payments)
        outcome = core.outcome(rule, payments)
    return replace(outcome, counts={**counts, **outcome.counts})


def _by_rounds(book: Book, choices: ProxyOptions) -> Run:
    increment = Fraction(book.increment)
    if choices.increment is not None:
        try:
            increment = _in_units(book, choices.increment)
        except InputError as error:
            raise error.within("increment") from None
    return partial(run_scaled if choices.scaling else run_rounds, increment=increment)


def _in_units(book: Book, increment: Decimal) -> Fraction:
    if not increment.is_finite() or increment <= 0:
        raise InputError("it must be above zero")
    if decimals_in(increment) > MAX_DECIMALS:
        raise InputError(f"it can have at most {MAX_DECIMALS} decimals")
    if increment > book.currency.decimal(MAX_AMOUNT):
        raise InputError("it is above the largest amount accepted")
    return Fraction(increment) * book.currency.one


def _by_stages(book: Book, choices: ProxyOptions) -> Run:
    if choices.increment is not None or choices.scaling:
        raise InputError("proxy-staged has no increment to set or scale; the rule proxy has")
    if len(book.bidders) > MAX_STAGED_BIDDERS:
        raise InputError(
            f"proxy-staged takes at most {MAX_STAGED_BIDDERS} bidders, and this book has "
            f"{len(book.bidders):,}; try the rule proxy with a safe start and scaling"
        )
    return run_stages
