"""How a clearing is run. No option changes a winner or a payment."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from schedule_auction.errors import InputError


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
    """

    method: str = DEFAULT_METHOD
    time_limit: float | None = None
    workers: int | None = 1
    scheduler: str | None = None
    checkpoint: Path | None = None
    progress: Callable[[str], None] | None = None
    cancelled: Callable[[], bool] | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"there is no method {self.method!r}; there are {', '.join(METHODS)}")
        if self.time_limit is not None and not self.time_limit > 0:
            raise InputError("the time limit must be above zero")
        if self.workers is not None and not 1 <= self.workers <= MAX_WORKERS:
            raise InputError(f"the number of workers must be from 1 to {MAX_WORKERS}")


DEFAULTS = Options()
