"""What a relaxation asks of a simplex method. None of its floating-point answers is believed."""

from enum import IntEnum
from typing import Any, Protocol

from numpy.typing import NDArray

from schedule_auction.solvers.integer.program import Fixings, Flags, Floats, Ints, Rows


class Status(IntEnum):
    OPTIMAL = 0
    CUT_OFF = 1
    INFEASIBLE = 2
    UNFINISHED = 3


class Basis(Protocol):
    """A basis that can also be sent to another machine."""

    @property
    def basic(self) -> NDArray[Any]:
        """The basic variables. Each row's slack is numbered after all the columns."""


class Simplex(Protocol):
    """Maximises over some rows and keeps its basis. Costs and prices are in a proof's units."""

    @property
    def basis(self) -> Basis | None: ...

    def start_from(self, basis: Basis) -> None: ...

    def add(self, rows: Rows) -> None: ...

    def drop(self, rows: Flags) -> None:
        """Take out rows that have slack."""

    def fix(self, fixed: Fixings) -> Fixings | None:
        """Take on these fixings and any that they force. `None` if they break a row."""

    def run(self, cutoff: float) -> Status:
        """Pivot for a short while, and no further than to a bound below `cutoff`."""

    def prices(self) -> Floats: ...

    def ray(self) -> Floats:
        """The direction in which the prices of an infeasible program lower its bound for ever."""

    def point(self) -> Floats: ...

    def reduced(self, cost: Ints, prices: Ints) -> tuple[Ints, int]:
        """In integers: the free columns' reduced values, and the best use of all the columns'."""
