"""Deadlines, pauses and outages. The regulator may close early, but never shorten a deadline."""

from datetime import datetime, timedelta

from schedule_auction.audit.verdict import WrongError, expect


class Clock:
    def __init__(self) -> None:
        self.paused = False
        self.deadline: datetime | None = None
        self._left: timedelta | None = None
        # When the last outage ended, and the time that was left when it began.
        self._outage: tuple[datetime, timedelta] | None = None

    def open(self, at: datetime, seconds: int | None, deadline: datetime | None) -> None:
        given = None if deadline is None else (deadline - at).total_seconds()
        expect(given == seconds, "conduct", "its deadline is not the one that the timetable sets")
        self.deadline = deadline

    def check_bid(self, at: datetime) -> None:
        expect(self.deadline is None or at < self.deadline, "conduct", "it came after the deadline")

    def is_due(self, at: datetime) -> bool:
        return self.deadline is not None and at >= self.deadline

    def close(self, at: datetime) -> bool:
        """Tell whether time was left."""
        early = self.deadline is not None and at < self.deadline
        self.stop()
        return early

    def stop(self) -> None:
        self.deadline = self._left = self._outage = None

    def extend(self, deadline: datetime | None) -> None:
        later = self.deadline is not None and (deadline is None or deadline >= self.deadline)
        expect(later, "conduct", "a deadline can be extended, but not brought forward")
        self.deadline, self._outage = deadline, None

    def give_back(self, began: datetime, at: datetime, deadline: datetime) -> None:
        if self.deadline is None or began >= self.deadline:
            raise WrongError("outages", "no deadline was running when the outage began")
        left = self.deadline - began
        expect(deadline - at >= left, "outages", "it gives back less time than the outage took")
        self.deadline, self._outage = deadline, (at, left)

    def pause(self, at: datetime) -> None:
        self.paused, self._left = True, None if self.deadline is None else self.deadline - at
        if self._outage and self._outage[0] == at:
            self._left = self._outage[1]

    def resume(self, at: datetime, deadline: datetime | None, *, bidding: bool) -> None:
        expect(self.paused, "conduct", "the auction was not paused")
        self.paused = False
        if bidding:
            fair = deadline is None or (self._left is not None and deadline - at >= self._left)
            expect(fair, "conduct", "it gives less time than was left at the pause")
            self.deadline = deadline
