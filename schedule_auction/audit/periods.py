"""The rounds, turns and sealed stages that have opened, and what became of the bids in them."""

from dataclasses import dataclass, field

from schedule_auction.audit.record import Rewound
from schedule_auction.audit.verdict import Fate, WrongError, expect


@dataclass
class _Period:
    """It opened after event number `after`. `bids` has each airline's events in it."""

    after: int
    bids: dict[str, list[int]] = field(default_factory=dict)
    undone_by: int | None = None


class Periods:
    """Each opening and each rewind uses up a number, from 1."""

    def __init__(self) -> None:
        self._count = 0
        self._periods: dict[int, _Period] = {}

    def open(self, event: int) -> None:
        self._count += 1
        self._periods[self._count] = _Period(event - 1)

    def add_bid(self, airline: str, event: int) -> None:
        self._periods[self._count].bids.setdefault(airline, []).append(event)

    def rewind(self, rewound: Rewound, event: int) -> int:
        """Tell how many bids it voids."""
        target = self._periods.get(rewound.period)
        if target is None or target.undone_by is not None:
            cause = f"period {rewound.period} never opened, or was undone already"
            raise WrongError("remedies", cause)
        cause = f"period {rewound.period} opened after event {target.after}, not {rewound.kept}"
        expect(rewound.kept == target.after, "remedies", cause)
        self._count += 1
        later = (period for period in self._periods.values() if period.after >= target.after)
        undone = [period for period in later if period.undone_by is None]
        for period in undone:
            period.undone_by = event
        return sum(len(bids) for period in undone for bids in period.bids.values())

    def fate(self, event: int, void: dict[str, str]) -> tuple[Fate, str] | None:
        """`void` gives the airlines of which no bid counts, each with the reason."""
        for period in self._periods.values():
            for airline, bids in period.bids.items():
                if event not in bids:
                    continue
                if period.undone_by is not None:
                    return "voided", f"event {period.undone_by} rewound the auction to before it"
                if airline in void:
                    return "voided", void[airline]
                if event != bids[-1]:
                    return "replaced", f"a later submission, event {bids[-1]}, took its place"
                return "counted", "it was the airline's last submission of its period"
        return None
