"""The regulator's final report, and the public one that every party can read."""

from collections.abc import Sequence

from flask import Blueprint, render_template

from schedule_auction.auction.guards import require
from schedule_auction.auction.views import public_view
from webui.charts import prices, timeline
from webui.guards import overseer, party, site
from webui.pages.regulator.results import result_facts
from webui.pages.regulator.routing import auction_page, blueprint
from webui.services.interventions import Intervention, interventions, public_interventions
from webui.services.parties import Party

public_blueprint = Blueprint("public_report", __name__)


def _in_both(reader: Party, steps: Sequence[Intervention]) -> dict[str, object]:
    public = public_view(reader.auction.state)
    return {
        "mock": reader.mock,
        "now": site().clock.now(),
        "head": reader.auction.head,
        "length": reader.auction.length,
        "first_increment": reader.auction.state.rules.increment,
        "chart": prices.by_round(public.slots, public.prices_by_round, public.currency),
        "steps": steps,
        "notices": reader.notices,
    }


@blueprint.get("/auctions/<int:auction_id>/report")
def report(auction_id: int) -> str:
    desk = overseer(auction_id)
    has_report = desk.view.outcome or desk.auction.state.is_over
    require(has_report, "there is no report until the sealed bids have cleared")
    shown = _in_both(desk, interventions(site().database, desk))
    return auction_page("reports/full", desk, lot=desk.view.lot, **shown, **result_facts(desk.view))


@public_blueprint.get("/auctions/<int:auction_id>/report", endpoint="report")
def public_report(auction_id: int) -> str:
    """Its template gets neither the state nor a private view, so it can show no bid."""
    reader = party(auction_id)
    require(reader.auction.state.is_over, "there is no public report until the auction is over")
    public = public_view(reader.auction.state)
    return render_template(
        "regulator/reports/public.html",
        auction_id=auction_id,
        public=public,
        currency=public.currency,
        lot=public.lot,
        holders=public.holders or {},
        timeline=public.holders and timeline.allocation(public.slots, public.holders),
        **_in_both(reader, public_interventions(site().database, reader)),
    )
