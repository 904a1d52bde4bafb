"""What an action's page needs to know, beyond the regulator's view, to name its consequences."""

from collections.abc import Callable, Mapping
from datetime import timedelta

from webui.guards import site
from webui.pages.regulator.seats import account_states, proxied_seats, with_accounts
from webui.services.parties import Desk


def _opening_facts(desk: Desk) -> Mapping[str, object]:
    seated = {*with_accounts(account_states()), *proxied_seats(desk)}
    return {"absent": [airline for airline in desk.view.tables if airline not in seated]}


def _closing_facts(desk: Desk) -> Mapping[str, object]:
    """What would lock follows from the last closed round, so it shows no bid of the open one."""
    view = desk.view
    silent = [airline for airline in view.tables if airline not in view.submitted]
    if view.public.stage != 1:
        return {"silent": silent}
    checks = {
        airline: desk.auction.check_table(airline, view.tables[airline]) for airline in silent
    }
    return {"silent": silent, "checks": checks}


def _timing_facts(_: Desk) -> Mapping[str, object]:
    return {"now": site().clock.now(), "second": timedelta(seconds=1)}


FACTS: Mapping[str, Callable[[Desk], Mapping[str, object]]] = {
    "open": _opening_facts,
    "close": _closing_facts,
    "extend": _timing_facts,
}
