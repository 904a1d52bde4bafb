"""Clear a book under one of Stage III's payment rules, or by an ascending proxy auction."""

from schedule_auction.clearing.clear import clear
from schedule_auction.clearing.options import DEFAULTS, Options
from schedule_auction.clearing.payments import RULES
from schedule_auction.errors import InputError
from schedule_auction.model.book import Book
from schedule_auction.model.outcome import Outcome
from schedule_auction.research.ascending.options import PROXY_RULES, ProxyOptions


def clear_by_any_rule(
    book: Book, rule: str, options: Options = DEFAULTS, proxy: ProxyOptions = ProxyOptions()
) -> Outcome:
    if rule in PROXY_RULES:
        from schedule_auction.research.ascending.auction import clear_by_proxy

        return clear_by_proxy(book, rule, options, proxy)
    if rule not in RULES:
        known = ", ".join([*RULES, *PROXY_RULES])
        raise InputError(f"there is no rule {rule!r}; there are {known}")
    if proxy != ProxyOptions():
        raise InputError(f"the proxy auction's options do not apply to the rule {rule!r}")
    return clear(book, rule, options)
