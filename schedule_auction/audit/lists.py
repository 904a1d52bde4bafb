"""Stage II in the format of lists: what may be listed, and what stands after a close."""

from schedule_auction.audit.close import Close
from schedule_auction.audit.packages import Packages, same_packages
from schedule_auction.audit.record import ListSubmitted, ListTurnsTaken
from schedule_auction.audit.shapes import Package, PackageKey, Rules
from schedule_auction.audit.verdict import Tally, expect


class Lists:
    """A listed package's amount is its limit."""

    def __init__(self, rules: Rules) -> None:
        self._rules, self._laps = rules, 0
        self.listed: dict[str, list[Package]] = {airline: [] for airline in rules.airline}
        self._standing_limits: dict[PackageKey, int] = {}

    def submit(self, packages: Packages, event: ListSubmitted) -> None:
        packages.check_submission(event.airline, event.packages, "lists")
        for package in event.packages:
            expect(package.amount > 0, "lists", f"{package} has no limit above zero")
            least = self._standing_limits.get(package.key, 0)
            cause = (
                f"{package} stands with a limit of {self._rules.money(least)}, which cannot fall"
            )
            expect(package.amount >= least, "lists", cause)
        self.listed[event.airline] = event.packages

    def take_turns(
        self, packages: Packages, event: ListTurnsTaken, increment: int, tally: Tally
    ) -> Packages:
        listed = {p.key: p.amount for packages in self.listed.values() for p in packages}
        limits = self._standing_limits | listed
        close = Close(packages, self.listed, limits, event.acceptances, tally)
        self._laps = close.check(self._laps, increment)
        expect(event.last_lap == self._laps, "turns", f"the close ends in lap {self._laps:,}")
        standing = close.packages.standing
        cause = "the packages that stand after the turns are not those recorded"
        expect(same_packages(standing.values(), event.standing), "turns", cause)
        cause = "the standing packages' limits are not those that they were listed with"
        expect(event.limits == [limits[p.key] for p in event.standing], "turns", cause)
        self._standing_limits = {key: limits[key] for key in standing}
        return close.packages
