"""What all of an airline's pages share: the tabs, the next step, and the data for their scripts."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, render_template, request, url_for
from pydantic import BaseModel

from schedule_auction.auction.views import PublicView
from schedule_auction.model import limits
from webui.api import drafts as api_drafts
from webui.api.airline_answers import AirlineView
from webui.guards import API_PREFIX, site
from webui.pages.airline.next_step import next_step
from webui.services.drafts import Kind
from webui.services.parties import Seat

blueprint = Blueprint("airline", __name__, url_prefix="/auctions/<int:auction_id>/airline")

_TITLES = {
    "table": "Bid table",
    "packages": "Packages",
    "sealed": "Sealed bids",
    "result": "Result",
    "proxy": "Proxy",
    "prices": "Prices",
    "receipts": "Receipts",
    "notices": "Notices",
}
_DRAFTS: dict[Kind, Callable[[Seat], BaseModel]] = {
    "table": api_drafts.table_draft,
    "packages": api_drafts.package_list,
    "sealed": api_drafts.sealed_draft,
    "proxy": api_drafts.proxy_instructions,
}


def bidding_has_ended(public: PublicView) -> bool:
    return public.status not in ("waiting", "open")


def open_pages(public: PublicView) -> list[str]:
    """The pages that have something to offer now."""
    if bidding_has_ended(public):
        closed = {"packages", "sealed", "proxy"}
    else:
        closed = {"result", "proxy" if public.stage == 3 else "sealed"}
    return [page for page in _TITLES if page not in closed]


def current_page(public: PublicView) -> str:
    return "result" if bidding_has_ended(public) else list(_TITLES)[public.stage - 1]


def page_url(seat: Seat, page: str, **values: Any) -> str:
    return url_for(f"airline.{page}", auction_id=seat.auction_id, **values)


def _api_url(seat: Seat) -> str:
    return f"{request.script_root}{API_PREFIX}/auctions/{seat.auction_id}"


def script_data(seat: Seat, *drafts: Kind) -> dict[str, object]:
    """A page that is only catching up with the auction follows its drafts by itself."""
    wanted = () if "X-Live-Update" in request.headers else drafts
    return {
        "view": AirlineView.of(seat.view, seat.currency).model_dump(mode="json"),
        "drafts": {kind: _DRAFTS[kind](seat).model_dump(mode="json") for kind in wanted},
        "urls": {
            "api": _api_url(seat),
            "home": page_url(seat, "auction"),
            "amounts": page_url(seat, "amounts"),
        },
        "limits": {
            "amount": f"{seat.currency.decimal(limits.MAX_AMOUNT):f}",
            "name": limits.MAX_NAME_LENGTH,
            "flights": limits.MAX_FLIGHTS_PER_AIRLINE,
            "packages": limits.MAX_PACKAGES_PER_AIRLINE,
        },
    }


def render(seat: Seat, page: str, **context: object) -> str:
    public = seat.view.public
    by_proxy = public.stage in site().drafts.read(seat, "proxy").content.stages
    working_page = current_page(public)
    return render_template(
        f"airline/{page}.html",
        seat=seat,
        view=seat.view,
        public=public,
        title=_TITLES[page],
        tabs=[(_TITLES[name], page_url(seat, name)) for name in open_pages(public)],
        step=next_step(seat.view, by_proxy),
        step_page=None if page == working_page else (_TITLES[working_page], working_page),
        page_url=lambda name, **values: page_url(seat, name, **values),
        api_url=_api_url(seat),
        **context,
    )
