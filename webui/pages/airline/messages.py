"""An airline's slot messages, and the details of its flights that they need."""

from functools import partial

from flask import flash, redirect, request
from flask.typing import ResponseReturnValue

from airports.replies.answers import Format
from airports.replies.prefill import matched
from schedule_auction.errors import InputError
from webui import config, guards
from webui.forms.flight_details import Typed, posted_schedule
from webui.guards import site
from webui.message_files import message_file
from webui.pages.airline import frame
from webui.pages.airline.frame import blueprint
from webui.pages.details_page import send_posted, table_facts
from webui.services.messages import Reply
from webui.services.parties import Seat
from webui.template_filters import counted


@blueprint.app_template_global()
def own_reply(seat: Seat) -> Reply | None:
    messages = site().messages
    return None if isinstance(messages.sale(seat), str) else messages.own_reply(seat)


def _page(seat: Seat, typed: Typed | None = None, **more: object) -> str:
    messages = site().messages
    if isinstance(sale := messages.sale(seat), str):
        return frame.render(seat, "messages", lack=sale)
    reply = messages.own_reply(seat)
    typed = typed or Typed.of(messages.prefilled(seat, reply), reply.sent.version)
    return frame.render(seat, "messages", None, **table_facts(sale, reply, typed), **more)


@blueprint.route("/messages", methods=["GET", "POST"])
def messages(auction_id: int) -> ResponseReturnValue:
    seat = guards.seat(auction_id)
    if request.method != "POST":
        return _page(seat)
    return send_posted(seat, site().messages.own_reply(seat), partial(_page, seat))


@blueprint.post("/messages/schedule")
@guards.accepts_upload(config.MAX_UPLOAD_BYTES)
def details_from_schedule(auction_id: int) -> ResponseReturnValue:
    """It fills in the page, and sends nothing."""
    seat, messages = guards.seat(auction_id), site().messages
    known = messages.prefilled(seat, messages.own_reply(seat))
    try:
        scheduled, warnings = posted_schedule(messages.airport(seat))
        if not (found := matched(known, scheduled)):
            none = "none of your flights is among that day's arrivals, by name or by number"
            raise InputError("; ".join((none, *warnings[-3:])))
    except InputError as error:
        return _page(seat, upload_problems=error.problems), 422
    messages.keep_scheduled(seat, found)
    flash(f"The file has {len(found):,} of your {counted(len(known), 'flight')}.", "success")
    return (
        _page(seat, warnings=warnings)
        if warnings
        else redirect(frame.page_url(seat, "messages"), 303)
    )


@blueprint.get("/messages.<any(scr, ssim):kind>")
def messages_file(auction_id: int, kind: Format) -> ResponseReturnValue:
    seat = guards.seat(auction_id)
    return message_file(seat, site().messages.replies(seat), kind)
