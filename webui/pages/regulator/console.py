"""Where an auction stands: the console, the turns or lists of Stage II, and the frozen rules."""

from collections import Counter

from schedule_auction.auction.views import RegulatorView
from webui.charts import prices
from webui.charts.capacity import capacity
from webui.guards import overseer, site
from webui.pages.regulator.routing import auction_page, blueprint
from webui.pages.regulator.seats import account_states, proxied_seats
from webui.planning.plans import from_auction


def _rights_held(view: RegulatorView) -> Counter[str]:
    if view.outcome:
        return Counter({airline: len(won.slots) for airline, won in view.outcome.awards.items()})
    held = Counter({airline: len(won) for airline, won in view.equilibrium.assignment.items()})
    for package in view.standing:
        held[package.bidder] += len(package.slots)
    return held


def _self_displacements(view: RegulatorView) -> Counter[str]:
    return Counter(turn.airline for turn in view.turns if turn.displaced_own)


@blueprint.get("/auctions/<int:auction_id>")
def auction(auction_id: int) -> str:
    desk = overseer(auction_id)
    public = desk.view.public
    return auction_page(
        "console",
        desk,
        accounts=account_states(),
        proxied=proxied_seats(desk),
        is_brisk=desk.mock and site().auctions.is_brisk(auction_id),
        is_copy=site().auctions.is_copy(desk),
        held=_rights_held(desk.view),
        creeping=_self_displacements(desk.view),
        price_chart=prices.by_slot(public.slots, public.prices, public.currency),
    )


@blueprint.get("/auctions/<int:auction_id>/turns")
def turns(auction_id: int) -> str:
    desk = overseer(auction_id)
    return auction_page("turns", desk, creeping=_self_displacements(desk.view))


@blueprint.get("/auctions/<int:auction_id>/lists")
def lists(auction_id: int) -> str:
    return auction_page("lists", overseer(auction_id))


@blueprint.get("/auctions/<int:auction_id>/rules")
def rules(auction_id: int) -> str:
    desk = overseer(auction_id)
    airport = from_auction(desk.view, site().auctions.airport(auction_id)).airport_as_edited
    return auction_page(
        "rules",
        desk,
        accounts=account_states(),
        proxied=proxied_seats(desk),
        airport=airport,
        capacity=airport and capacity(airport),
    )
