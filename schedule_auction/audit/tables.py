"""Stage I's rounds: waivers, the last call, and the end of the stage."""

from datetime import datetime, timedelta

from schedule_auction.audit.activity import Activity
from schedule_auction.audit.record import RoundClosed, RoundOpened
from schedule_auction.audit.rounds import Rounds
from schedule_auction.audit.shapes import Rules, Standings, Table
from schedule_auction.audit.verdict import WrongError, expect


class Tables:
    """`standings` are those that the activity rule goes by. There are none before a close."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self.activity = {airline.id: Activity(rules, airline) for airline in rules.airlines}
        self.standings: Standings | None = None
        self._waivers = dict.fromkeys(rules.airline, rules.waivers)
        self._submitted: set[str] = set()
        self._extension: timedelta | None = None

    @property
    def tables(self) -> dict[str, Table]:
        return {airline: activity.table for airline, activity in self.activity.items()}

    def open(self, event: RoundOpened, at: datetime) -> None:
        self._submitted = set()
        self._extension = event.deadline - at if event.final and event.deadline else None

    def submit(self, airline: str, table: Table) -> None:
        self.activity[airline].submit(table)
        self._submitted.add(airline)

    def _absent_with_a_waiver(self) -> list[str]:
        return [a for a in self.activity if a not in self._submitted and self._waivers[a]]

    def owed_an_extension(self) -> list[str]:
        absent = self._absent_with_a_waiver() if self._extension else []
        return [airline for airline in absent if self.activity[airline].has_unlocked_entries()]

    def extend(self, at: datetime, deadline: datetime | None, *, is_due: bool) -> None:
        cause = (
            "only a timed final round is extended, once, at its deadline, "
            "and for an airline with a waiver and unlocked entries that has not submitted"
        )
        expect(is_due and self.owed_an_extension(), "waivers", cause)
        cause = "a final round is extended by its own length"
        expect(deadline and deadline - at == self._extension, "waivers", cause)
        self._extension = None

    def _spend_waivers(self, event: RoundClosed, rounds: Rounds, *, is_due: bool) -> list[str]:
        if is_due and (owed := self.owed_an_extension()):
            raise WrongError("waivers", f"the final round had to be extended for {owed[0]!r}")
        due = [
            airline
            for airline in ([] if rounds.is_final else self._absent_with_a_waiver())
            if self.activity[airline].would_lock(self.standings, rounds.increment)
        ]
        cause = f"a waiver is spent by {', '.join(map(repr, due)) or 'nobody'}, not as recorded"
        expect(sorted(event.waived) == sorted(due), "waivers", cause)
        for airline in due:
            self._waivers[airline] -= 1
        return due

    def close(self, event: RoundClosed, rounds: Rounds, *, is_due: bool) -> bool:
        """Tell whether the round counts as one in which no entry rose."""
        waived = self._spend_waivers(event, rounds, is_due=is_due)
        rose = [
            activity.close_round(self.standings, rounds.increment)
            for airline, activity in self.activity.items()
            if airline not in waived
        ]
        self.standings = event.standings
        return not waived and not any(rose)

    def check_end(self, event: RoundClosed, rounds: Rounds, *, is_quiet: bool) -> None:
        in_lists = self._rules.format == "lists"
        ends = rounds.is_final or (is_quiet and not in_lists)
        when = "with the last call" if in_lists else "when no entry rose"
        cause = f"Stage I ends just {when}, or with a final round"
        expect(event.ends_stage == ends, "conduct", cause)
        rounds.last_call_is_due = is_quiet and not ends
        cause = "a last call follows just the first round of an auction in lists with no rise"
        expect(event.last_call_next == rounds.last_call_is_due, "conduct", cause)
