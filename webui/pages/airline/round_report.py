"""What the last close did to an airline's flights and to their cost."""

from dataclasses import dataclass
from typing import Literal

from schedule_auction.auction.views import AirlineView
from schedule_auction.model.book import Landings
from schedule_auction.probing.holdings import Holdings

ChangeKind = Literal["gained", "lost", "moved"]


@dataclass(frozen=True)
class FlightChange:
    flight: str
    kind: ChangeKind
    before: str | None
    after: str | None


@dataclass(frozen=True)
class RoundReport:
    landings: Landings
    changes: tuple[FlightChange, ...]
    cost_change: int

    def of_kind(self, kind: ChangeKind) -> list[FlightChange]:
        return [change for change in self.changes if change.kind == kind]


def landings_of(held: Holdings) -> Landings:
    packaged = {f: slot for package in held.packages for f, slot in package.slots.items()}
    return {**held.entries, **packaged}


def round_report(view: AirlineView) -> RoundReport:
    before, after = landings_of(view.held_before), landings_of(view.holdings)
    changes = []
    for flight in view.table.entries:
        if (was := before.get(flight)) != (now := after.get(flight)):
            kind: ChangeKind = "gained" if was is None else "lost" if now is None else "moved"
            changes.append(FlightChange(flight, kind, was, now))
    return RoundReport(after, tuple(changes), view.holdings.cost - view.held_before.cost)
