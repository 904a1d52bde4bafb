"""Rate limits. Each process counts for itself."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from flask import current_app, request
from limits import parse
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter
from werkzeug.exceptions import TooManyRequests

from schedule_auction.errors import InputError
from webui import config
from webui.services.parties import Seat

_spending = threading.Lock()


def new_limiter() -> FixedWindowRateLimiter:
    return FixedWindowRateLimiter(MemoryStorage())


def _limiter() -> FixedWindowRateLimiter:
    limiter: FixedWindowRateLimiter = current_app.extensions["rates"]
    return limiter


def _refusal(rate: str, things: str, *key: str) -> TooManyRequests:
    ends = _limiter().get_window_stats(parse(rate), things, *key).reset_time
    wait = max(1, math.ceil(ends - time.time()))
    reason = f"the limit on {things} is {rate}: try again in {wait} s"
    return TooManyRequests(reason, retry_after=wait)


def _spend(rate: str, things: str, seat: Seat, cost: int) -> None:
    key = (str(seat.auction_id), seat.airline)
    # A hit counts even when it is past the limit, and what is refused must cost nothing.
    with _spending:
        if not _limiter().test(parse(rate), things, *key, cost=cost):
            raise _refusal(rate, things, *key)
        _limiter().hit(parse(rate), things, *key, cost=cost)


def count_probes(seat: Seat, packages: int) -> None:
    _spend(config.PROBES, "packages priced", seat, max(1, packages))


def count_submission(seat: Seat) -> None:
    _spend(config.SUBMISSIONS, "submissions", seat, 1)


@contextmanager
def guessing(account: str) -> Iterator[None]:
    """Count a wrong password, code or link.

    An account's count is by address too, so that a rival cannot lock an airline out of a round.
    """
    address, things = request.remote_addr or "", "failed sign-ins"
    counts = (
        (config.FAILED_SIGN_INS_PER_ACCOUNT, (address, account)),
        (config.FAILED_SIGN_INS_PER_ADDRESS, (address,)),
    )
    for rate, key in counts:
        if not _limiter().test(parse(rate), things, *key):
            raise _refusal(rate, things, *key)
    try:
        yield
    except InputError:
        for rate, key in counts:
            _limiter().hit(parse(rate), things, *key)
        raise
