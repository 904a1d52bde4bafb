"""What all of an airline's pages share: the tabs, the next step, and the data for their scripts."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, render_template, request, url_for
from pydantic import BaseModel

from schedule_auction.model import limits
from webui.api import drafts as api_drafts
from webui.api.airline_answers import AirlineView
from webui.guards import API_PREFIX, site
from webui.pages.airline.alerts import alerts
from webui.pages.airline.next_step import next_step
from webui.services.drafts import Instructions, Kind
from webui.services.parties import Seat

blueprint = Blueprint("airline", __name__, url_prefix="/auctions/<int:auction_id>/airline")

_TITLES = {
    "table": "Bid table",
    "packages": "Packages",
    "sealed": "Sealed bids",
    "result": "Result",
    "messages": "Slot messages",
    "values": "My values",
    "proxy": "Proxy",
    "prices": "Prices",
    "receipts": "Receipts",
    "notices": "Notices",
}
_STAGE_PAGES = {1: "table", 2: "packages", 3: "sealed"}
_DRAFTS: dict[Kind, Callable[[Seat], BaseModel]] = {
    "table": api_drafts.table_draft,
    "packages": api_drafts.package_list,
    "sealed": api_drafts.sealed_draft,
}


def current_page(seat: Seat) -> str:
    is_out = seat.auction.state.bidding_has_ended or seat.view.cannot_bid == "excluded"
    return "result" if is_out else _STAGE_PAGES[seat.view.public.stage]


def open_pages(seat: Seat) -> list[str]:
    """The pages that have something to offer now."""
    current = current_page(seat)
    closed = {"packages", "sealed", "result", "proxy" if current == "result" else "messages"}
    if current == "result" and isinstance(site().messages.sale(seat), str):
        closed.add("messages")
    return [page for page in _TITLES if page == current or page not in closed]


def page_url(seat: Seat, page: str, **values: Any) -> str:
    return url_for(f"airline.{page}", auction_id=seat.auction_id, **values)


def _api_url(seat: Seat) -> str:
    return f"{request.script_root}{API_PREFIX}/auctions/{seat.auction_id}"


def script_data(seat: Seat, *drafts: Kind) -> dict[str, object]:
    """A page that is only catching up with the auction follows its drafts by itself."""
    wanted = () if "X-Live-Update" in request.headers else drafts
    instructions: Instructions = site().drafts.read(seat, "proxy").content
    return {
        "view": AirlineView.of(seat.view, seat.currency).model_dump(mode="json"),
        "drafts": {kind: _DRAFTS[kind](seat).model_dump(mode="json") for kind in wanted},
        "values": api_drafts.my_values(seat).model_dump(mode="json"),
        "proxy": {"stages": instructions.stages, "style": instructions.style},
        "current": current_page(seat),
        "urls": {
            "api": _api_url(seat),
            "home": page_url(seat, "auction"),
            "values": page_url(seat, "values"),
            "amounts": page_url(seat, "amounts"),
        },
        "limits": {
            "amount": f"{seat.currency.decimal(limits.MAX_AMOUNT):f}",
            "name": limits.MAX_NAME_LENGTH,
            "flights": limits.MAX_FLIGHTS_PER_AIRLINE,
            "packages": limits.MAX_PACKAGES_PER_AIRLINE,
        },
    }


def render(seat: Seat, page: str, template: str | None = None, **context: object) -> str:
    public, working_page = seat.view.public, current_page(seat)
    values: Instructions = site().drafts.values(seat).content
    refusal = site().drafts.proxy_refusal(seat)
    return render_template(
        f"airline/{template or page}.html",
        seat=seat,
        view=seat.view,
        public=public,
        values=values,
        title=_TITLES[page],
        tabs=[(_TITLES[name], page_url(seat, name)) for name in open_pages(seat)],
        step=next_step(seat.view, by_proxy=public.stage in values.stages and not refusal),
        step_page=None if page == working_page else (_TITLES[working_page], working_page),
        alerts=alerts(seat, refusal),
        page_url=lambda name, **values: page_url(seat, name, **values),
        api_url=_api_url(seat),
        **context,
    )
