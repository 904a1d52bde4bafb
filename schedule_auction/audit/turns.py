"""Whose turn it is in Stage II."""

from collections.abc import Collection

from schedule_auction.audit import lottery
from schedule_auction.audit.record import TurnsDrawn
from schedule_auction.audit.rounds import Rounds
from schedule_auction.audit.shapes import Rules
from schedule_auction.audit.verdict import expect


def turn_order(rules: Rules, airlines: Collection[str], lap: int, last: str | None) -> list[str]:
    """`last` is the airline that has just had a turn."""
    if lap <= len(rules.turn_orders):
        return [airline for airline in rules.turn_orders[lap - 1] if airline in airlines]
    order = sorted(airlines, key=lambda airline: lottery.draw(rules.seed, "turn", lap, airline))
    if order[:1] == [last]:
        order[:2] = reversed(order[:2])
    return order


class Turns:
    """The format of turns. `queue` has the airlines still to go in this round."""

    def __init__(self, rules: Rules, rounds: Rounds) -> None:
        self._rules, self._rounds = rules, rounds
        self._airlines = list(rules.airline)
        self.queue: list[str] = []
        self._went_last: str | None = None
        self._passed: set[str] = set()

    def are_over(self) -> bool:
        return self._passed.issuperset(self._airlines) or (self._rounds.is_final and not self.queue)

    def draw(self, event: TurnsDrawn) -> None:
        expect(not self.are_over(), "conduct", "Stage II was due to end")
        expect(not self.queue, "conduct", "the last round of turns was not finished")
        self._rounds.begin(event)
        order = turn_order(self._rules, self._airlines, self._rounds.number, self._went_last)
        expect(event.order == order, "conduct", f"the order of turns is {order!r}")
        # An order that the rules fix cannot foresee an exclusion.
        if 1 < len(order) == len(self._rules.airline):
            cause = f"{order[0]!r} would have two turns in a row"
            expect(order[0] != self._went_last, "conduct", cause)
        self.queue = order

    def check_next(self, airline: str) -> None:
        expect(not self.are_over(), "conduct", "Stage II was due to end")
        expect(self.queue[:1] == [airline], "conduct", f"it is not the turn of {airline!r}")

    def end(self, airline: str, *, passed: bool) -> None:
        self._went_last = self.queue.pop(0)
        expect(airline == self._went_last, "conduct", f"it is the turn of {self._went_last!r}")
        self._passed = self._passed | {airline} if passed else set()

    def exclude(self, airline: str) -> None:
        """Prices change, so those that have passed are asked again."""
        self._airlines.remove(airline)
        self.queue = [other for other in self.queue if other != airline]
        self._passed = set()
