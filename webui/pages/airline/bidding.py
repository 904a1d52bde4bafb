"""The pages on which an airline values its flights and bids."""

from contextlib import suppress

from flask import redirect, request
from flask.typing import ResponseReturnValue

from schedule_auction.auction.guards import RefusedError
from schedule_auction.formats.sheets.cells import MAX_SHEET_BYTES
from webui import config, guards
from webui.api.airline import suggest_table
from webui.pages.airline import frame
from webui.pages.airline.frame import blueprint
from webui.pages.airline.round_report import round_report
from webui.services import drafts
from webui.services.parties import Seat


def _page(
    seat: Seat,
    page: str,
    draft: drafts.Kind | None = None,
    template: str | None = None,
    **data: object,
) -> ResponseReturnValue:
    # A page that is already open must still learn that its stage has ended.
    if page not in frame.open_pages(seat) and "X-Live-Update" not in request.headers:
        return redirect(frame.page_url(seat, "auction"))
    site = guards.site()
    return frame.render(
        seat,
        page,
        template,
        data=frame.script_data(seat, *([draft] if draft else [])) | data,
        report=round_report(seat.view),
        is_returned=draft and site.drafts.read(seat, draft).saved_by == drafts.REWIND,
        has_airport=site.auctions.airport(seat.auction_id) is not None,
        sheet_megabytes=MAX_SHEET_BYTES >> 20,
        schedule_megabytes=config.MAX_UPLOAD_BYTES >> 20,
    )


@blueprint.get("/")
def auction(auction_id: int) -> ResponseReturnValue:
    seat = guards.seat(auction_id)
    return redirect(frame.page_url(seat, frame.current_page(seat)))


@blueprint.get("/table")
def table(auction_id: int) -> ResponseReturnValue:
    seat, suggestion = guards.seat(auction_id), None
    with suppress(RefusedError):
        suggestion = suggest_table(seat).model_dump(mode="json")["table"]
    changes = [vars(change) for change in round_report(seat.view).changes]
    return _page(seat, "table", "table", suggestion=suggestion, changes=changes)


@blueprint.get("/packages")
def packages(auction_id: int) -> ResponseReturnValue:
    seat = guards.seat(auction_id)
    if seat.view.public.stage == 1:
        return package_values(auction_id)
    if seat.auction.state.in_lists:
        return _page(seat, "packages", "packages", "list")
    return _page(seat, "packages", template="turns")


@blueprint.get("/sealed")
def sealed(auction_id: int) -> ResponseReturnValue:
    return _page(guards.seat(auction_id), "sealed", "sealed")


@blueprint.get("/values")
def values(auction_id: int) -> ResponseReturnValue:
    return _page(guards.seat(auction_id), "values")


@blueprint.get("/values/packages")
def package_values(auction_id: int) -> ResponseReturnValue:
    return _page(guards.seat(auction_id), "values", "table", "package_values")


@blueprint.get("/proxy")
def proxy(auction_id: int) -> ResponseReturnValue:
    return _page(guards.seat(auction_id), "proxy")
