"""Refusals, each with its reason, that more than one command shares."""

import unicodedata
from datetime import datetime

from schedule_auction.auction.state import State
from schedule_auction.errors import InputError, Problem

STAGE_NAMES = {1: "Stage I", 2: "Stage II", 3: "Stage III"}
MAX_NOTICE_LENGTH = 4_000


class RefusedError(InputError):
    """The command is well formed, but the auction's state does not allow it."""


class PriceMovedError(RefusedError):
    """The package's price is no longer the one that the airline saw. It is now `price`."""

    def __init__(self, message: str, price: int) -> None:
        super().__init__(message)
        self.price = price


class PastLimitError(RefusedError):
    """A bid would pass the airline's bidding limit. The regulator must not learn even that."""


def notice(text: str, place: str = "") -> str:
    """Text for people to read, tidied."""
    text = text.replace("\r\n", "\n").strip()
    if len(text) > MAX_NOTICE_LENGTH:
        raise InputError([Problem(place, f"a notice has at most {MAX_NOTICE_LENGTH:,} characters")])
    if not all(c.isprintable() or c in "\n\t" or unicodedata.category(c) == "Zs" for c in text):
        raise InputError([Problem(place, "a notice cannot hold control characters")])
    return text


def require(condition: object, reason: str) -> None:
    if not condition:
        raise RefusedError(reason)


def require_airline(state: State, airline: str) -> None:
    require(airline in state.rules.airline, f"there is no airline {airline!r} in this auction")


def require_bidder(state: State, airline: str) -> None:
    require_airline(state, airline)
    require(state.status != "abandoned", "the auction was abandoned")
    require(airline not in state.excluded, "you have been excluded from this auction")


def require_not_over(state: State) -> None:
    """Publication or abandonment is the last event, so that the record has one final hash."""
    require(state.status != "published", "the result is published, and the record closed")
    require(state.status != "abandoned", "the auction was abandoned, and the record closed")


def require_format(state: State, format: str) -> None:
    taken = "lists, and no turns" if state.in_lists else "turns, and no lists"
    require(state.rules.format == format, f"Stage II of this auction takes {taken}")


def require_within_limit(state: State, airline: str, exposure: int) -> None:
    """`exposure` is what the airline's would be after a submission."""
    most, text = state.most_exposure(airline), state.rules.currency.text
    if most is not None and exposure > most:
        limit = text(state.bidding_limit(airline) or 0)
        raise PastLimitError(
            f"this would lift your exposure to {text(exposure)}, past your bidding limit of {limit}"
        )


def require_stage(state: State, stage: int) -> None:
    require(state.stage >= stage, f"{STAGE_NAMES[stage]} has not begun")
    require(state.stage == stage and not state.bidding_has_ended, f"{STAGE_NAMES[stage]} has ended")


def require_running(state: State, period: int) -> None:
    require(state.status != "abandoned", "the auction was abandoned")
    require(not state.bidding_has_ended, "bidding has ended")
    require(state.paused is None, "the auction is paused")
    require(period == state.period, "the auction has moved on since this was prepared")


def require_bidding(state: State, stage: int, airline: str, period: int, at: datetime) -> None:
    require_bidder(state, airline)
    require_stage(state, stage)
    require(state.status == "open", "bidding is not open now")
    require_running(state, period)
    require(state.deadline is None or at < state.deadline, "the deadline has passed")
