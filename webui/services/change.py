"""An auction under its lock, and what is stored along with a command's events."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache

from sqlalchemy import Connection

from schedule_auction.auction import commands, events
from schedule_auction.auction.chain import Link
from schedule_auction.auction.guards import require
from schedule_auction.auction.machine import Auction, History
from schedule_auction.auction.previews import counting_bids
from schedule_auction.auction.record import LogLine
from webui.services import jobs, keys, log
from webui.storage import ledger

_CHANGING_THE_BIDS = (events.Rewound, events.Excluded, events.Abandoned)
_CHANGING_THE_WORK = (
    events.ListRoundClosed,
    events.ListTurnsTaken,
    events.SealedClosed,
    events.GapOrdered,
)
_ONLY_A_COPY = (
    "this is a copy, imported without the auction's signing key: it can be read, but not changed"
)


@dataclass
class Change:
    """`now` was read once the lock was held. `void_bids` counted until a rewind here."""

    connection: Connection
    auction_id: int
    auction: Auction
    now: datetime
    links: list[Link] = field(default_factory=list)
    void_bids: list[tuple[str, Link]] = field(default_factory=list)

    def history(self) -> History:
        """The links so far, which are read only if they are asked for, and then once."""
        stored = (self.connection, self.auction_id, 1, self.auction.length)
        return cache(lambda: list(ledger.links_of(*stored)))

    def send(self, command: commands.Command, actor: str, key: str | None = None) -> list[Link]:
        before, history = self.auction.state, self.history()
        auction, links = self.auction.send(command, actor, self.now, history)
        if not links:
            return links
        require(not keys.is_copy(self.connection, self.auction_id, before), _ONLY_A_COPY)
        if isinstance(rewound := links[0].event, events.Rewound):
            self.void_bids += counting_bids(before, history, rewound.kept)
        self.auction = auction
        ledger.append(self.connection, self.auction_id, auction, links, key)
        self._keep_jobs_current(links, actor)
        self.links += links
        return links

    def _keep_jobs_current(self, links: Sequence[Link], actor: str) -> None:
        """No job outlives the bids that it was for, and so neither does a checkpoint or result."""
        if any(isinstance(link.event, _CHANGING_THE_BIDS) for link in links):
            jobs.discard_all(self.connection, self.auction_id)
        elif not any(isinstance(link.event, _CHANGING_THE_WORK) for link in links):
            return
        status = self.auction.state.status
        jobs.queue_due(self.connection, self.auction_id, status, actor, self.now)

    def note(self, actor: str, action: str, detail: str = "") -> None:
        line = LogLine(self.now, actor, action, self.auction.length, detail)
        log.write(self.connection, self.auction_id, [line])
