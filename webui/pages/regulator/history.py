"""What has happened: the closed rounds with their tables, the chain of events, and the log."""

from flask import request

from webui.charts import prices
from webui.errors import NotFoundError
from webui.guards import overseer, site
from webui.pages.regulator.routing import auction_page, blueprint
from webui.services.history import closed_round, event_lines

_PAGE = 100


@blueprint.get("/auctions/<int:auction_id>/rounds")
def rounds(auction_id: int) -> str:
    desk = overseer(auction_id)
    public = desk.view.public
    chart = prices.by_round(public.slots, public.prices_by_round, public.currency)
    return auction_page("rounds", desk, chart=chart)


@blueprint.get("/auctions/<int:auction_id>/rounds/<int:number>")
def one_round(auction_id: int, number: int) -> str:
    """The round's prices, or with `?airline=` that airline's table."""
    desk, airline = overseer(auction_id), request.args.get("airline")
    public = desk.view.public
    if airline is not None and airline not in desk.view.tables:
        raise NotFoundError("there is no such airline in this auction")
    closed = closed_round(site().database, desk, number, airline)
    holders: dict[str, list[str]] = {}
    for holder, landings in sorted(closed.equilibrium.assignment.items()):
        for slot in landings.values():
            holders.setdefault(slot, []).append(holder)
    marked = (e for past in desk.view.rounds[:number] for e in past.unusual.get(airline or "", ()))
    return auction_page(
        "round",
        desk,
        number=number,
        airline=airline,
        closed=closed,
        holders=holders,
        unusual={(entry.flight, entry.slot) for entry in marked},
        chart=prices.by_slot(public.slots, closed.equilibrium.prices, public.currency),
    )


@blueprint.get("/auctions/<int:auction_id>/events")
def events(auction_id: int) -> str:
    desk = overseer(auction_id)
    lines = event_lines(site().database, desk, request.args.get("before", type=int), _PAGE)
    older = lines[-1].number if lines and lines[-1].number > 1 else None
    return auction_page("events", desk, lines=lines, older=older)


@blueprint.get("/auctions/<int:auction_id>/log")
def log(auction_id: int) -> str:
    desk = overseer(auction_id)
    before = request.args.get("before", type=int)
    lines = site().log.of_auction(auction_id, desk.view, before, _PAGE + 1)
    older = lines[_PAGE - 1].id if len(lines) > _PAGE else None
    return auction_page("log", desk, lines=lines[:_PAGE], older=older)
