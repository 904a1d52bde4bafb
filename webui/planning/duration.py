"""How long an auction is likely to take. docs/regulators.md has the runs behind the figures."""

from dataclasses import dataclass

from schedule_auction.model.rules import Rules, Timetable

_ROUNDS_OF_STAGE_1 = 25
_LIST_ROUNDS = 3
# Turns go round about once for every so many rights on sale, and twice more for all to pass.
_RIGHTS_FOR_A_ROUND_OF_TURNS = 5.5


@dataclass(frozen=True)
class Estimate:
    """`stage_2` counts list rounds or turns. `seconds` is `None` if any of them has no length."""

    stage_1: int
    stage_2: int
    seconds: int | None

    @property
    def deadlines(self) -> int:
        return self.stage_1 + self.stage_2 + 1


def estimate(rules: Rules, timetable: Timetable) -> Estimate:
    if rules.format == "lists":
        stage_2 = min(_LIST_ROUNDS, rules.most_list_rounds)
        length, breaks = timetable.round_seconds, _ROUNDS_OF_STAGE_1 + stage_2
    else:
        rights = sum(slot.capacity for slot in rules.slots)
        stage_2 = len(rules.airlines) * round(2 + rights / _RIGHTS_FOR_A_ROUND_OF_TURNS)
        length, breaks = timetable.turn_seconds, _ROUNDS_OF_STAGE_1 + 1
    seconds = None
    if timetable.round_seconds and length and timetable.sealed_seconds:
        seconds = _ROUNDS_OF_STAGE_1 * timetable.round_seconds + stage_2 * length
        seconds += timetable.sealed_seconds + breaks * (timetable.break_seconds or 0)
    return Estimate(_ROUNDS_OF_STAGE_1, stage_2, seconds)
