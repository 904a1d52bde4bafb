"""Every departure from an auction's ordinary course, as its reports list them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from schedule_auction.auction import events
from schedule_auction.auction.chain import SYSTEM, Link
from schedule_auction.auction.past import Period
from schedule_auction.auction.state import State
from webui.services.history import is_undone, links_where
from webui.services.parties import Party
from webui.storage import tables
from webui.storage.database import Database

_CLOSES = (events.RoundClosed, events.ListRoundClosed, events.SealedClosed)
_HALTS = (events.Rewound, events.Abandoned)
# Each is an intervention, of the kind that its type names. None holds a bid.
_LISTED = (
    *_HALTS,
    events.Excluded,
    events.FinalRoundAnnounced,
    events.FinalRoundExtended,
    events.GapOrdered,
    events.IncrementChanged,
    events.LimitSet,
    events.OutageEnded,
    events.Paused,
    events.TimetableChanged,
)


@dataclass(frozen=True)
class Intervention:
    """`kind` is the type of its `event`, or else "extended", "closed_early" or "waived".

    `during` is the period that was open, and `deadline` the one that was running. A pause has
    the time that it `ended`, a rewind the period that it went `back_to`, a waiver its `airlines`.
    """

    kind: str
    number: int
    at: datetime
    by: str
    during: Period | None
    deadline: datetime | None
    is_undone: bool
    event: events.Event | None = None
    ended: datetime | None = None
    back_to: Period | None = None
    airlines: tuple[str | None, ...] = ()


def _end_of_pause(later: Sequence[Link]) -> datetime | None:
    ends = (link.at for link in later if isinstance(link.event, (events.Resumed, *_HALTS)))
    return next(ends, None)


def _is_a_close(event: events.Event) -> bool:
    return isinstance(event, _CLOSES) or (isinstance(event, events.TurnPassed) and event.missed)


def _found(state: State, links: Sequence[Link]) -> Iterator[Intervention]:
    opened_by = {period.after + 1: period for period in state.periods}
    during = deadline = None
    for position, link in enumerate(links):
        event, by = link.event, link.credit(links[position - 1] if position else None)
        step = Intervention(
            event.type, link.number, link.at, by, during, deadline, is_undone(state, link)
        )
        if isinstance(event, events.Paused):
            yield replace(step, event=event, ended=_end_of_pause(links[position:]))
        elif isinstance(event, events.Rewound):
            yield replace(step, event=event, back_to=opened_by[event.kept + 1])
        elif isinstance(event, _LISTED):
            yield replace(step, event=event)
        elif isinstance(event, events.DeadlineSet) and by != SYSTEM:
            yield replace(step, event=event, kind="extended")
        elif _is_a_close(event) and deadline and link.at < deadline:
            yield replace(step, kind="closed_early")
        if isinstance(event, events.RoundClosed) and event.waived:
            yield replace(step, kind="waived", by=SYSTEM, airlines=event.waived)

        if isinstance(event, (*_CLOSES, *_HALTS, events.TurnsEnded)):
            during = deadline = None
        else:
            during = opened_by.get(link.number, during)
            deadline = getattr(event, "deadline", deadline)


def interventions(database: Database, party: Party) -> list[Intervention]:
    """All of them, in order. Only the regulator and observers may see these."""
    # Bids and their effects are nearly all of a record's bytes.
    stored = tables.events.c
    holds_no_bid = stored.airline.is_(None) | (stored.type == events.TurnPassed.type)
    links = links_where(database, party, holds_no_bid, stored.type != "room_made")
    return list(_found(party.auction.state, links))


def public_interventions(database: Database, party: Party) -> list[Intervention]:
    """With no bidding limit, and naming no airline but an excluded one, as all were told."""

    def unnamed(period: Period | None) -> Period | None:
        return period and replace(period, airline=None)

    return [
        replace(
            step,
            airlines=(None,) * len(step.airlines),
            during=unnamed(step.during),
            back_to=unnamed(step.back_to),
        )
        for step in interventions(database, party)
        if step.kind != "limit_set"
    ]
