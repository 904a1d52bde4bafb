"""Every airline's slot messages, and what each has yet to give for them."""

from functools import partial
from typing import Literal

from flask import flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from airports.replies.answers import Format
from airports.replies.crowding import crowded_stretches
from airports.replies.details import FIELDS, Details
from airports.replies.prefill import matched
from schedule_auction.auction.guards import require
from schedule_auction.errors import InputError, Problem, raise_problems
from webui import config, guards
from webui.forms.flight_details import COMMON_FIELDS, Typed, posted_common, posted_schedule
from webui.guards import site
from webui.message_files import message_file
from webui.pages.details_page import send_posted, table_facts
from webui.pages.regulator.routing import auction_page, blueprint
from webui.services.messages import Reply
from webui.services.parties import Desk
from webui.template_filters import counted


def _overview(desk: Desk, **more: object) -> str:
    messages = site().messages
    if isinstance(sale := messages.sale(desk), str):
        return auction_page("messages", desk, tab="Downloads", lack=sale)
    replies = messages.replies(desk) if desk.view.public.status == "published" else None
    answers = (answer for reply in replies or () for answer in reply.answers)
    return auction_page(
        "messages",
        desk,
        tab="Downloads",
        replies=replies,
        crowded=crowded_stretches(sale.lot, answers, site().auctions.airport(desk.auction_id)),
        proxied=site().auctions.mock_seats(desk.auction_id),
        common_fields={name: FIELDS[name] for name in COMMON_FIELDS},
        **more,
    )


@blueprint.get("/auctions/<int:auction_id>/messages")
def messages(auction_id: int) -> str:
    return _overview(guards.overseer(auction_id))


@blueprint.get("/auctions/<int:auction_id>/messages.<any(scr, ssim, zip):kind>")
def messages_file(auction_id: int, kind: Format | Literal["zip"]) -> ResponseReturnValue:
    desk = guards.overseer(auction_id)
    return message_file(desk, site().messages.replies(desk, request.args.get("airline")), kind)


def _details_page(desk: Desk, reply: Reply, typed: Typed, **more: object) -> str:
    facts = table_facts(site().messages.required_sale(desk), reply, typed)
    may_fill = reply.airline in site().messages.seats_to_fill(desk)
    return auction_page("flight_details", desk, tab="Downloads", may_fill=may_fill, **facts, **more)


@blueprint.route("/auctions/<int:auction_id>/messages/details", methods=["GET", "POST"])
def flight_details(auction_id: int) -> ResponseReturnValue:
    is_post = request.method == "POST"
    desk = guards.regulator(auction_id) if is_post else guards.overseer(auction_id)
    replies = site().messages.replies(desk, airline := request.args.get("airline"))
    if not (airline and replies):
        raise InputError("name an airline that has a part in the result")
    draw = partial(_details_page, desk, reply := replies[0])
    if is_post:
        return send_posted(desk, reply, draw)
    return draw(Typed.of({a.flight: a.details for a in reply.answers}, reply.sent.version))


def _posted_for_proxies(desk: Desk) -> tuple[dict[str, Details], tuple[str, ...], Details]:
    common, faults = posted_common()
    raise_problems(Problem(FIELDS[name].label, cause) for name, cause in faults.items())
    if request.files.get("schedule_file") or common == Details():
        return *posted_schedule(site().messages.airport(desk)), common
    return {}, (), common


@blueprint.post("/auctions/<int:auction_id>/messages/proxies")
@guards.accepts_upload(config.MAX_UPLOAD_BYTES)
def details_for_proxies(auction_id: int) -> ResponseReturnValue:
    desk, messages = guards.regulator(auction_id), site().messages
    seats, count = messages.seats_to_fill(desk), 0
    require(bool(seats), "no proxy plays a seat here, and only an airline can give its details")
    replies = [reply for reply in messages.replies(desk) if reply.airline in seats]
    try:
        scheduled, warnings, common = _posted_for_proxies(desk)
    except InputError as error:
        return _overview(desk, upload_problems=error.problems), 422
    for reply in replies:
        known = {answer.flight: answer.details for answer in reply.answers}
        count += len(found := matched(known, scheduled))
        filled = {f: found.get(f, Details()).over(known[f]).over(common) for f in known}
        messages.send(desk, reply.airline, filled, reply.sent.version)
    flights = counted(sum(len(reply.answers) for reply in replies), "flight")
    in_file = f" The file has {count:,} of the proxies' {flights}." if scheduled or warnings else ""
    flash(f"The details are saved.{in_file}", "success")
    if warnings:
        return _overview(desk, warnings=warnings)
    return redirect(url_for(".messages", auction_id=auction_id), 303)
