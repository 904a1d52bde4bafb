"""What an airline must not miss. Each stays on top of every page until its user puts it away."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from schedule_auction.auction.guards import STAGE_NAMES
from schedule_auction.auction.past import BiddingLimit, Outage, Remedy
from schedule_auction.auction.views import AirlineView
from webui.services.drafts import ProxyRefusal
from webui.services.parties import Seat
from webui.template_filters import counted, money, sentence


@dataclass(frozen=True)
class Alert:
    """`key` tells it from every other. `words` are the regulator's own, and `by` its user."""

    key: str
    tone: Literal["warn", "bad", "info"]
    title: str
    text: str = ""
    words: str = ""
    by: str = ""
    at: datetime | None = None


def period_name(stage: int, round: int | None) -> str:
    return STAGE_NAMES[stage] + (f", round {round}" if stage < 3 else "")


def _of_remedy(view: AirlineView, number: int, remedy: Remedy) -> Alert:
    tone: Literal["warn", "bad"] = "bad"
    if remedy.kind == "rewind":
        title = f"The auction was rewound to {period_name(remedy.stage or 1, remedy.round)}"
        text = "Every bid from then until the rewind is void."
        will_reopen = view.public.waits_for_regulator and view.public.status == "waiting"
        if will_reopen and view.cannot_bid != "excluded":
            text += " Submit again when it reopens."
        if remedy.after_bidding:
            text += " The regulator could by then see all bids and the lottery's seed."
    elif remedy.kind == "abandonment":
        title, text = "The auction was abandoned", "Nobody wins anything, and nobody pays."
    elif remedy.kind == "gap":
        gap = money(remedy.gap or 0, view.public.currency, code=True)
        tone, title = "warn", "The result need not be the exact best"
        text = f"The regulator allows one that is proved to be within {gap} of it."
    elif remedy.airline == view.airline:
        title, text = "Your airline was excluded", "All your bids are void, and you owe nothing."
    else:
        tone, title = "warn", f"{remedy.airline} was excluded"
        text = "Its bids are void, and the prices were worked out again."
    return Alert(f"remedy {number}", tone, title, text, remedy.reason, remedy.by, remedy.at)


def _of_outage(outage: Outage) -> Alert:
    began, seconds = outage.began, round((outage.ended - outage.began).total_seconds())
    length = counted(seconds, "second") if seconds < 120 else counted(seconds // 60, "minute")
    title = f"The site could not take bids for {length}"
    text = "That time is given back. If a bid of yours got no receipt, send it again."
    return Alert(f"outage {began.isoformat()}", "warn", title, text, at=began)


def _of_limit(view: AirlineView, number: int, limit: BiddingLimit) -> Alert:
    title = "Your bidding limit was lifted"
    if limit.amount is not None:
        title = f"Your bidding limit is {money(limit.amount, view.public.currency, code=True)}"
    return Alert(f"limit {number}", "info", title, "", limit.reason, limit.by, limit.at)


def _dated(seat: Seat) -> Iterator[Alert]:
    view = seat.view
    yield from (_of_remedy(view, *each) for each in enumerate(view.public.remedies))
    yield from (_of_outage(outage) for outage in view.public.outages)
    yield from (_of_limit(view, *each) for each in enumerate(view.limit_changes))
    for notice in seat.notices:
        key, title = f"notice {notice.number}", "A notice from the regulator"
        yield Alert(key, "warn", title, "", notice.text, notice.posted_by, notice.at)


def _undated(view: AirlineView, refusal: ProxyRefusal | None) -> Iterator[Alert]:
    public = view.public
    if refusal and public.status in ("waiting", "open", "closing"):
        period = period_name(refusal.stage, refusal.round)
        text = f"{sentence(refusal.reason)} Nothing was bid. Bid by hand, or change your values."
        key = f"proxy {public.period} {refusal.reason[:200]}"
        yield Alert(key, "bad", f"Your proxy's bid was refused in {period}", text)
    if view.waived_rounds and public.stage == 1:
        title = f"You missed round {view.waived_rounds[-1]}, and spent a waiver"
        text = f"Nothing of yours locked. You have {counted(view.waivers_left, 'waiver')} left."
        yield Alert(f"waiver {view.waived_rounds} {len(public.remedies)}", "warn", title, text)


def alerts(seat: Seat, refusal: ProxyRefusal | None) -> list[Alert]:
    """The latest first."""
    dated = sorted(_dated(seat), key=lambda alert: alert.at or datetime.min)
    return [*_undated(seat.view, refusal), *reversed(dated)]
