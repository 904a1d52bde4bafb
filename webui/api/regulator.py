"""Running an auction. An observer may make the GET calls."""

from decimal import Decimal

from flask import Response, request

from schedule_auction.auction import previews
from schedule_auction.auction.guards import RefusedError
from schedule_auction.errors import InputError, Problem
from webui import guards
from webui.api import answers, bodies
from webui.api.actions import (
    ACTIONS,
    AbandonmentBody,
    Action,
    AnnouncementBody,
    ExclusionBody,
    RewindBody,
)
from webui.api.everyone import status
from webui.api.regulator_answers import (
    AbandonmentPreview,
    ExclusionPreview,
    Log,
    Record,
    RegulatorView,
    RewindPreview,
)
from webui.api.routing import call
from webui.downloads import attachment
from webui.guards import site
from webui.services.parties import Desk
from webui.storage.tables import MAX_ID


def _status_now(desk: Desk) -> answers.Status:
    now: answers.Status = status(site().auctions.enter(desk.auction_id, desk.user))
    return now


def _clearing_id(desk: Desk) -> int:
    if desk.clearing is None:
        raise RefusedError("the auction is not waiting for a result")
    return desk.clearing.id


@call("GET", "/regulator", guards.overseer)
def regulator_view(desk: Desk) -> RegulatorView:
    """All that the regulator may see now."""
    return RegulatorView.of(desk.view, desk.currency)


@call("GET", "/log", guards.overseer)
def log(desk: Desk) -> Log:
    """The latest 200 lines of the log. An airline's have no detail until bidding has ended."""
    before = request.args.get("before", str(MAX_ID))
    if not (
        before.isascii() and before.isdigit() and len(before) < 11 and 0 < int(before) <= MAX_ID
    ):
        raise InputError([Problem("before", "it must be the id of a line")])
    lines = site().log.of_auction(desk.auction_id, desk.view, int(before))
    return Log.of({"lines": lines}, desk.currency)


@call("GET", "/record", guards.overseer, Record)
def record(desk: Desk) -> Response:
    """The whole auction as one file, once bidding has ended."""
    name = f"{desk.view.public.name}.record.json"
    return attachment(site().records.export(desk), name, "application/json")


class RewindCheck(RewindBody):
    reason: str = ""


class ExclusionCheck(ExclusionBody):
    reason: str = ""


class AbandonmentCheck(AbandonmentBody):
    reason: str = ""


@call("POST", "/rewind/check", guards.regulator)
def check_rewind(desk: Desk, body: RewindCheck) -> RewindPreview:
    """What a rewind would undo. What has been seen cannot be unseen."""
    preview = previews.preview_rewind(desk.auction, body.period, site().auctions.history(desk))
    return RewindPreview.of(preview, desk.currency)


@call("POST", "/exclude/check", guards.regulator)
def check_exclusion(desk: Desk, body: ExclusionCheck) -> ExclusionPreview:
    """What excluding an airline would undo."""
    preview = previews.preview_exclusion(desk.auction, body.airline)
    return ExclusionPreview.of(preview, desk.currency)


@call("POST", "/abandon/check", guards.regulator)
def check_abandonment(desk: Desk, body: AbandonmentCheck) -> AbandonmentPreview:
    """What abandoning the auction would undo."""
    preview = previews.preview_abandonment(desk.auction, site().auctions.history(desk))
    return AbandonmentPreview.of(preview, desk.currency)


def _declare(action: Action) -> None:
    def give(desk: Desk, body: bodies.Body = bodies.Body()) -> answers.Status:
        values = {
            name: bodies.units(desk, value, name) if isinstance(value, Decimal) else value
            for name, value in body
        }
        key = request.headers.get("Idempotency-Key")
        site().auctions.command(desk, action.command(**values), action.logged_as, key)
        return _status_now(desk)

    # `call` reads an operation's name, summary and body from its function.
    give.__name__, give.__doc__ = action.operation, action.summary
    give.__annotations__ = {"return": answers.Status} | (
        {"body": action.body} if action.body else {}
    )
    call("POST", action.path, guards.regulator)(give)


for _action in ACTIONS.values():
    _declare(_action)


@call("POST", "/notices", guards.regulator)
def post_notice(desk: Desk, body: AnnouncementBody) -> answers.Status:
    """Tell every party something after publication or abandonment. It is outside the record."""
    site().auctions.post_notice(desk, body.text)
    return _status_now(desk)


@call("POST", "/clearing/cancel", guards.regulator)
def cancel_clearing(desk: Desk) -> answers.Status:
    """Stop Stage III's clearing."""
    site().jobs.cancel(_clearing_id(desk), desk.user)
    return _status_now(desk)


@call("POST", "/clearing/retry", guards.regulator)
def retry_clearing(desk: Desk) -> answers.Status:
    """Take up a cancelled or failed clearing again, from what it had proved."""
    site().jobs.retry(_clearing_id(desk), desk.user)
    return _status_now(desk)
