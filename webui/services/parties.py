"""Who is acting: a user, in an airline's seat or at the regulator's desk."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

from schedule_auction.auction import views
from schedule_auction.auction.machine import Auction
from schedule_auction.model.money import Currency
from webui.services.jobs import Job
from webui.services.notices import Notice
from webui.services.users import User


def _fingerprint(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Party:
    """A user who may enter an auction, with the auction as it stood when they did.

    `closing` is there while a list round's turns are taken. `notices` came after the chain closed.
    """

    auction_id: int
    auction: Auction
    mock: bool
    user: User
    closing: Job | None = field(default=None, kw_only=True)
    notices: tuple[Notice, ...] = field(default=(), kw_only=True)

    @property
    def currency(self) -> Currency:
        return self.auction.state.rules.currency


@dataclass(frozen=True)
class Seat(Party):
    airline: str

    @cached_property
    def view(self) -> views.AirlineView:
        return views.airline_view(self.auction.state, self.airline)

    @property
    def revision(self) -> str:
        """Changes when the view does, and so not when a rival submits."""
        state = self.auction.state
        return _fingerprint(
            (state.stage, state.status, state.period, len(state.announcements)),
            (state.deadline, state.paused, state.seconds_left, state.timetable),
            (state.next_increment, state.next_round_is_final),
            (len(state.remedies), len(state.outages), len(self.notices)),
            (state.submitted_tables.get(self.airline), state.sealed.get(self.airline)),
            (state.submitted_lists.get(self.airline), state.bidding_limit(self.airline)),
        )


@dataclass(frozen=True)
class Desk(Party):
    """A regulator's or an observer's. `clearing` is there while the auction waits for it."""

    clearing: Job | None = None

    @property
    def revision(self) -> str:
        return _fingerprint(self.auction.head, self.clearing, self.closing, len(self.notices))

    @cached_property
    def view(self) -> views.RegulatorView:
        return views.regulator_view(self.auction.state)

    @property
    def may_act(self) -> bool:
        return self.user.role == "regulator"
