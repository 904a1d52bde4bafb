"""The result: its review, and every download."""

from typing import Literal

from flask import Response

from schedule_auction.auction.guards import require
from schedule_auction.auction.views import RegulatorView
from schedule_auction.formats.sheets.writer import Kind
from webui import downloads
from webui.charts import timeline
from webui.guards import overseer, site
from webui.pages.regulator.routing import auction_page, blueprint


def result_facts(view: RegulatorView) -> dict[str, object]:
    """What the review and the report both show."""
    if view.outcome is None:
        return {"holders": {}}
    holders: dict[str, list[str]] = {}
    for airline, award in view.outcome.awards.items():
        for slot in award.slots:
            holders.setdefault(slot, []).append(airline)
    return {
        "outcome": view.outcome,
        "bills": downloads.bills(view),
        "holders": holders,
        "timeline": timeline.allocation(view.public.slots, holders),
    }


@blueprint.get("/auctions/<int:auction_id>/result")
def result(auction_id: int) -> str:
    desk = overseer(auction_id)
    return auction_page("result", desk, **result_facts(desk.view))


@blueprint.get("/auctions/<int:auction_id>/downloads")
def all_downloads(auction_id: int) -> str:
    return auction_page("downloads", overseer(auction_id))


@blueprint.get(
    "/auctions/<int:auction_id>/<any(results, prices, awards, bills):part>.<any(xlsx, csv):kind>"
)
def spreadsheet(auction_id: int, part: str, kind: Kind) -> Response:
    return downloads.results_file(overseer(auction_id).view, part, kind)


@blueprint.get("/auctions/<int:auction_id>/record.json")
def record(auction_id: int) -> Response:
    desk = overseer(auction_id)
    name = f"{desk.view.public.name} record.json"
    return downloads.attachment(site().records.export(desk), name, "application/json")


@blueprint.get("/auctions/<int:auction_id>/winners.<any(lp, mps):kind>")
def winner_problem(auction_id: int, kind: Literal["lp", "mps"]) -> Response:
    # Imported here, so that the site starts without loading a solver.
    from schedule_auction.clearing.export import export_model

    desk = overseer(auction_id)
    require(desk.view.may_export, "the winner problem holds every bid, and bidding has not ended")
    model = export_model(desk.auction.state.sealed_book(), kind)
    name = f"{desk.view.public.name} winners.{kind}"
    return downloads.attachment(model.encode(), name, "text/plain; charset=utf-8")
