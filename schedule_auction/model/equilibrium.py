"""Who is winning through the bid tables, and at what prices."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from schedule_auction.model.book import Landings


@dataclass(frozen=True)
class Equilibrium:
    """`value` is the sum of the winning entries. `assignment` leaves out airlines with none."""

    value: int = 0
    prices: Mapping[str, int] = field(default_factory=dict)
    assignment: Mapping[str, Landings] = field(default_factory=dict)

    def wins(self, airline: str) -> Landings:
        return self.assignment.get(airline, {})

    def slots_held_whole(self, airline: str, capacity: Mapping[str, int]) -> set[str]:
        """The slots in which `airline` holds every right."""
        held = Counter(self.wins(airline).values())
        return {slot for slot, count in held.items() if count == capacity[slot]}
