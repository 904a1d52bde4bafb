"""How a clearing is run. No option but a gap changes a winner or a payment."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Real
from pathlib import Path

from schedule_auction.errors import InputError
from schedule_auction.model.limits import MAX_DECIMALS
from schedule_auction.model.money import Currency, decimals_in


@dataclass(frozen=True)
class Method:
    """A way to generate core constraints, from those that Bünz, Seuken and Lubin (2015) compare.

    `max_traitor` prefers the blocking coalition that holds the most winners. `separability` splits
    a coalition into independent ones. `incumbents` keeps every allocation that a search meets.
    """

    max_traitor: bool = False
    separability: bool = False
    incumbents: bool = False


METHODS = {
    "standard": Method(),
    "max-traitor": Method(max_traitor=True),
    "separability": Method(separability=True),
    "incumbents": Method(incumbents=True),
    "separability-incumbents": Method(separability=True, incumbents=True),
}
DEFAULT_METHOD = "separability-incumbents"
MAX_WORKERS = 64


@dataclass(frozen=True)
class Options:
    """`time_limit` is in seconds, for the whole job. `workers` is one per core if `None`.

    `scheduler` is a Dask cluster's address. Proved solves are kept in the file `checkpoint`, and
    a later run on the same bids goes on from them. `cancelled` is asked many times a second, and
    the job ends with `NotProvedError` once it answers true.

    Each integer program may stop within `gap` of its best value, in the currency's smallest unit.
    `relative_gap` gives the gap as a share of the book's value instead. A run with either leaves
    the checkpoint alone, so that its result cannot depend on when an earlier run was stopped.
    """

    method: str = DEFAULT_METHOD
    time_limit: float | None = None
    workers: int | None = 1
    scheduler: str | None = None
    checkpoint: Path | None = None
    progress: Callable[[str], None] | None = None
    cancelled: Callable[[], bool] | None = None
    gap: int = 0
    relative_gap: Fraction = Fraction()

    @property
    def exact(self) -> bool:
        return not (self.gap or self.relative_gap)

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"there is no method {self.method!r}; there are {', '.join(METHODS)}")
        if self.time_limit is not None:
            if not isinstance(self.time_limit, Real):
                raise InputError("the time limit must be seconds, as an int or a float")
            if not self.time_limit > 0:
                raise InputError("the time limit must be above zero")
        if self.workers is not None and not isinstance(self.workers, Real):
            raise InputError("the number of workers must be a number")
        if self.workers is not None and not 1 <= self.workers <= MAX_WORKERS:
            raise InputError(f"the number of workers must be from 1 to {MAX_WORKERS}")
        if self.gap < 0 or not 0 <= self.relative_gap <= 1:
            raise InputError("a gap cannot be negative, nor above 100%")
        if self.gap and self.relative_gap:
            raise InputError("a gap is an amount or a percentage, not both")

    def with_gap(self, gap: Decimal | int | str | None, currency: Currency) -> "Options":
        """These options with a gap as people state it: an amount, or text such as "0.5%"."""
        if gap is None:
            return self
        text = str(gap).strip()
        try:
            number = Decimal(text.removesuffix("%"))
        except InvalidOperation:
            raise InputError(
                f"gap: {text[:40]!r} is neither an amount such as 5000 nor a share such as 0.5%"
            ) from None
        try:
            if not text.endswith("%"):
                return replace(self, gap=currency.units(number))
            if not (number.is_finite() and 0 <= number <= 100):
                raise InputError("a percentage must be from 0 to 100")
            if decimals_in(number) > MAX_DECIMALS:
                raise InputError(f"a percentage has at most {MAX_DECIMALS} decimals")
            return replace(self, relative_gap=Fraction(number.normalize()) / 100)
        except InputError as error:
            raise error.within("gap") from None


DEFAULTS = Options()
