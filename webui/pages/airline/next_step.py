"""What an airline must do next, in a sentence."""

from dataclasses import dataclass
from typing import Literal

from schedule_auction.auction.views import AirlineView
from webui.template_filters import counted, sentence


@dataclass(frozen=True)
class Step:
    """The tone is "warn" exactly when the auction is waiting for the airline."""

    tone: Literal["good", "warn", "bad", "info"]
    label: str
    text: str


_LAST_CALL = "Stage I ends with it, so bring every unlocked bid to its full value."
_BARS = {
    "abandoned": Step("bad", "Abandoned", "The auction has ended with no result."),
    "excluded": Step("bad", "Excluded", "Your airline is out of this auction, and cannot bid."),
    "all_locked": Step(
        "info",
        "All locked",
        "You can raise nothing more in Stage I, and nobody waits for you. Your bids can still win.",
    ),
    "blank_table": Step(
        "bad",
        "No bids",
        "Your table is blank and locked, so you can no longer bid in this auction.",
    ),
}


def _in_stage_one(view: AirlineView) -> Step:
    public = view.public
    if public.status == "waiting":
        if public.last_call_is_next:
            return Step("info", "Prepare", f"The next round is the last call. {_LAST_CALL}")
        closed = f"Round {public.round} has closed. " if public.round else ""
        return Step("info", "Prepare", f"{closed}Get your bids ready for round {public.round + 1}.")
    if view.has_submitted:
        period = "the last call" if public.is_last_call else f"round {public.round}"
        text = f"Your table is in for {period}. You may submit again until it closes."
        return Step("good", "Submitted", text)
    if public.is_last_call:
        return Step("warn", "Last call", f"This is your last table. {_LAST_CALL}")
    if public.is_final_round:
        text = "This is the final round of Stage I: submit your last table."
    elif public.round == 1:
        text = "Bid for each flight in each slot that it could use, and submit your table."
    else:
        text = "Raise the bids that you want to keep, and submit. Those left at risk will lock."
    return Step("warn", "Your move", text)


def _in_list_rounds(view: AirlineView) -> Step:
    public = view.public
    if public.status == "closing":
        text = f"Round {public.round} has closed, and the auction is working through all the lists."
        return Step("info", "Closing", text)
    if public.status == "waiting":
        done = f"Round {public.round} has closed." if public.round else "The tables are final."
        return Step("info", "Prepare", f"{done} Get your list ready for round {public.round + 1}.")
    if view.has_submitted:
        text = f"Your list is in for round {public.round}. You may submit again until it closes."
        return Step("good", "Submitted", text)
    text = "List your packages with the most that you would pay for each, and submit."
    if view.package_list.kept:
        text = "Change your list or confirm it. If you submit nothing, your last list counts again."
    return Step("warn", "Your move", text + " This is the final round." * public.is_final_round)


def _in_turns(view: AirlineView) -> Step:
    if view.public.status == "waiting":
        return Step("info", "Prepare", "The tables are final. Price packages before turns begin.")
    if view.task == "take_turn":
        last = " It is your last." if view.public.is_final_round else ""
        return Step("warn", "Your turn", f"Accept one package at its price, or pass.{last}")
    if view.turns_ahead is None:
        return Step("info", "Waiting", "You have had your turn in this round.")
    ahead = counted(view.turns_ahead, "airline goes", "airlines go")
    return Step("info", "Waiting", f"{ahead} before you. You can price packages meanwhile.")


def _in_stage_three(view: AirlineView) -> Step:
    if view.public.status == "waiting":
        return Step("info", "Prepare", "Stage II has ended. Get your sealed bids ready.")
    if view.has_submitted:
        text = "Your sealed bids are in. You may submit again until the stage closes."
        return Step("good", "Submitted", text)
    text = "Submit your sealed bids. If you do not, your table and standing packages still count."
    return Step("warn", "Your move", text)


def next_step(view: AirlineView, by_proxy: bool) -> Step:
    public = view.public
    if view.cannot_bid in ("abandoned", "excluded"):
        return _BARS[view.cannot_bid]
    if public.status == "published":
        return Step("good", "Published", "The auction is over, and the result is final.")
    if public.status in ("clearing", "review"):
        return Step("info", "Waiting", "Bidding has ended. The regulator will publish the result.")
    if public.paused is not None:
        reason = f" {sentence(public.paused)}" if public.paused else ""
        text = f"The auction is paused.{reason} You can still work on your drafts."
        return Step("bad", "Paused", text)
    if view.cannot_bid:
        return _BARS[view.cannot_bid]
    if public.waits_for_regulator and any(remedy.kind == "rewind" for remedy in public.remedies):
        return Step("bad", "Rewound", "Check your draft. The regulator will open bidding again.")
    if by_proxy and public.status != "closing":
        text = "Your proxy is bidding for you. You can take over at any time."
        return Step("good", "Proxy", text)
    in_stage_two = _in_list_rounds if public.format == "lists" else _in_turns
    return (_in_stage_one, in_stage_two, _in_stage_three)[public.stage - 1](view)
