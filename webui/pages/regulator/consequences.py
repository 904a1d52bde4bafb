"""What an action's page needs to know, beyond the regulator's view, to name its consequences."""

from collections.abc import Callable, Mapping
from datetime import timedelta

from schedule_auction.auction import commands, previews
from webui.guards import site
from webui.pages.regulator.seats import account_states, proxied_seats, with_accounts
from webui.services.parties import Desk


def _opening_facts(desk: Desk) -> Mapping[str, object]:
    accounts = account_states()
    accounted_for = {*with_accounts(accounts), *proxied_seats(desk), *desk.view.cannot_bid}
    return {"absent": [airline for airline in desk.view.tables if airline not in accounted_for]}


def _closing_facts(desk: Desk) -> Mapping[str, object]:
    """What would lock follows from the last closed round, so it shows no bid of the open one."""
    view = desk.view
    unprotected = (a for a in view.awaited if view.public.stage == 1 and a not in view.waivers_due)
    return {"checks": {a: desk.auction.check_table(a, view.tables[a]) for a in unprotected}}


def _timing_facts(_: Desk) -> Mapping[str, object]:
    return {"now": site().clock.now(), "second": timedelta(seconds=1)}


FACTS: Mapping[str, Callable[[Desk], Mapping[str, object]]] = {
    "open": _opening_facts,
    "close": _closing_facts,
    "extend": _timing_facts,
}


def preview(desk: Desk, command: commands.Command | None) -> object:
    """What a remedy would undo."""
    history = site().auctions.history(desk)
    match command:
        case commands.Rewind():
            return previews.preview_rewind(desk.auction, command.period, history)
        case commands.Exclude():
            return previews.preview_exclusion(desk.auction, command.airline)
        case commands.Abandon():
            return previews.preview_abandonment(desk.auction, history)
    return None
