"""Tells when bidders could not have bid, so that the chain can give the time back.

Only a write shows that the site is up. So while a deadline runs, every change of the auction
stamps the time on its row, and each process's timekeeper makes an empty change twice a second.
Whoever holds the lock next and finds a long silence reports it, before anything else happens.
"""

from datetime import datetime, timedelta

from sqlalchemy import bindparam, select, update

from schedule_auction.auction import commands
from schedule_auction.auction.clock import RECOVERY
from webui.services.change import Change
from webui.storage.database import Database
from webui.storage.tables import auctions

ACTOR = "the timetable"
HEARTBEAT = timedelta(seconds=0.4)
# A busy site may be this late with a heartbeat, and bids only wait.
LONGEST_SILENCE = timedelta(seconds=5)
# Here a bid that waits is lost.
LONGEST_SILENCE_AT_A_DEADLINE = timedelta(seconds=2)
# A process that was there all along would have been heard from.
LONGEST_SILENCE_BEFORE_A_START = timedelta(seconds=1)

_ALIVE_AT = select(auctions.c.alive_at).where(auctions.c.id == bindparam("auction"))
_STAMP = update(auctions).where(auctions.c.id == bindparam("auction"))


class Outages:
    """It reports only once `is_watching`, which a process's timekeeper sets."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self.is_watching = False
        # By auction: this process's count of failures when it last knew that all was well.
        self._failures_then: dict[int, int] = {}

    def all_is_well(self, auction_id: int) -> None:
        self._failures_then[auction_id] = self._database.failures

    def turned_away(self, auction_id: int) -> None:
        """A user could not write, whoever else could."""
        self._failures_then[auction_id] = -1

    def report(self, change: Change) -> None:
        """The first thing under an auction's lock."""
        deadline, now = change.auction.state.deadline, change.now
        if deadline is None or not self.is_watching:
            return
        alive_at = change.connection.scalar(_ALIVE_AT, {"auction": change.auction_id})
        if alive_at is None:
            # An earlier version left no stamp, so only a deadline that is past or near is in doubt.
            if deadline < now + RECOVERY:
                change.send(commands.ReportOutage(min(now, deadline) - RECOVERY), ACTOR)
        elif now - alive_at > self._longest_silence(change, deadline):
            change.send(commands.ReportOutage(alive_at), ACTOR)

    def _longest_silence(self, change: Change, deadline: datetime) -> timedelta:
        failures_then = self._failures_then.get(change.auction_id)
        if failures_then is None:
            return LONGEST_SILENCE_BEFORE_A_START
        # Each process saw the failures of the outage that the first one back has just reported.
        outages = change.auction.state.outages
        is_reported = outages and change.now - outages[-1].ended < LONGEST_SILENCE
        if failures_then != self._database.failures and not is_reported:
            return timedelta()
        is_near = deadline - change.now < LONGEST_SILENCE
        return LONGEST_SILENCE_AT_A_DEADLINE if is_near else LONGEST_SILENCE


def stamp(change: Change) -> None:
    """The last thing under the lock. A machine whose clock is behind never turns the stamp back."""
    if change.auction.state.deadline is not None:
        is_later = auctions.c.alive_at.is_(None) | (auctions.c.alive_at < change.now)
        stamping = _STAMP.where(is_later).values(alive_at=change.now)
        change.connection.execute(stamping, {"auction": change.auction_id})
