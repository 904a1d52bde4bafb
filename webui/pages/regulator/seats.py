"""Who sits in each airline's seat: its users, a proxy, or nobody."""

from collections.abc import Mapping
from typing import Literal, get_args

from flask import current_app

from webui.guards import site
from webui.services.parties import Desk

AccountState = Literal["disabled", "invited", "active"]


def account_states() -> dict[str, AccountState]:
    """By airline, that of its most usable account. One with no account is left out."""
    states: dict[str, AccountState] = {}
    for user in site().accounts.users():
        if user.airline:
            own: AccountState = "active" if user.has_password else "invited"
            both = ("disabled" if user.disabled else own, states.get(user.airline, "disabled"))
            states[user.airline] = max(both, key=get_args(AccountState).index)
    return states


def with_accounts(states: Mapping[str, AccountState]) -> set[str]:
    return {airline for airline, state in states.items() if state == "active"}


def proxied_seats(desk: Desk) -> tuple[str, ...]:
    """The demo plays every seat of its own auctions that no visitor has taken."""
    demo = current_app.extensions.get("demo")
    if demo and desk.auction_id in demo.examples:
        return tuple(desk.view.tables)
    return site().auctions.mock_seats(desk.auction_id)
