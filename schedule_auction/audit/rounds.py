"""The count of a stage's rounds, with what the regulator has announced for the next."""

from schedule_auction.audit.record import RoundOpened, TurnsDrawn
from schedule_auction.audit.shapes import Rules
from schedule_auction.audit.verdict import expect


class Rounds:
    def __init__(self, rules: Rules) -> None:
        self._rules, self.number = rules, 0
        self.increment = self.next_increment = rules.increment
        self.is_final = self.final_is_announced = self.last_call_is_due = False

    def begin(self, event: RoundOpened | TurnsDrawn) -> None:
        self.number += 1
        is_last = event.type == "list_round_opened" and self.number == self._rules.most_list_rounds
        self.increment = self.next_increment
        self.is_final = self.final_is_announced or self.last_call_is_due or is_last
        self.final_is_announced = self.last_call_is_due = False
        expect(event.round == self.number, "conduct", f"the next round is round {self.number}")
        cause = f"the increment announced is {self._rules.money(self.increment)}"
        expect(event.increment == self.increment, "conduct", cause)
        cause = "a round is final just if it was announced so, is the last call or the last allowed"
        expect(event.final == self.is_final, "conduct", cause)

    def check_open(self, number: int) -> None:
        expect(number == self.number, "conduct", f"the open round is round {self.number}")

    def end_stage(self) -> None:
        self.number, self.next_increment = 0, self.increment
        self.is_final = self.final_is_announced = False
