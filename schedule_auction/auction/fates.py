"""What became of each of an airline's bids."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from schedule_auction.auction.past import Period
from schedule_auction.auction.state import State


@dataclass(frozen=True)
class Fate:
    """A bid in an open period has `counted` until another replaces it."""

    kind: Literal["counted", "replaced", "voided"]
    period: Period
    reason: str


def _why_void(state: State, airline: str, number: int) -> str | None:
    if state.is_undone(number):
        return "the regulator rewound the auction to before it"
    if airline in state.excluded:
        return "the regulator excluded the airline"
    return "the regulator abandoned the auction" if state.status == "abandoned" else None


def fates(state: State, airline: str, numbers: Sequence[int]) -> dict[int, Fate]:
    """`numbers` are those of all the airline's receipts, in order."""
    openings = [period.after for period in state.periods]
    periods = {n: state.periods[bisect_left(openings, n) - 1] for n in numbers}
    last_in = {period: number for number, period in periods.items()}

    def fate(number: int, period: Period) -> Fate:
        if reason := _why_void(state, airline, number):
            return Fate("voided", period, reason)
        if (last := last_in[period]) != number:
            return Fate("replaced", period, f"a later submission, receipt {last}, took its place")
        return Fate("counted", period, "it is the airline's last submission of its period")

    return {number: fate(number, period) for number, period in periods.items()}
