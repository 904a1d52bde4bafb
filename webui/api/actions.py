"""Each command that the regulator can give a running auction, declared once.

An entry of `ACTIONS` makes the API's call, the page `do/NAME` and the line in the log. The page's
words are in `templates/regulator/actions/NAME.html`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from pydantic import Field

from schedule_auction.auction import commands
from schedule_auction.auction.views import PublicView
from schedule_auction.model.rules import Timetable
from webui.api.bodies import Amount, Body, Count, Name, PeriodBody, Seconds
from webui.forms import actions as forms
from webui.forms.form import Form
from webui.forms.terms import TimetableForm


def _this_step(public: PublicView) -> str:
    """A remedy can change the bids or the result, and leave the period and status as they were."""
    return f"{public.period}-{public.status}-{len(public.remedies)}"


def _this_round(public: PublicView) -> str:
    return f"{public.stage}-{public.round}-{len(public.remedies)}"


@dataclass(frozen=True, kw_only=True)
class Action:
    """`command` takes the fields of the API's `body` or of the page's `form`, amounts in units.

    A page adds the `period` itself. Its confirmation lapses when `moment` changes, since its words
    may then be untrue. With `needs_review`, it shows what was typed before it does anything.
    A remedy that `undoes` bids shows them anew when the moment changes, and keeps what was typed.
    """

    command: Callable[..., commands.Command]
    path: str
    operation: str
    summary: str
    logged_as: str
    done: str
    body: type[Body] | None = None
    form: type[Form] | None = None
    needs_review: bool = False
    undoes: bool = False
    moment: Callable[[PublicView], str] = lambda _: "any"


class PauseBody(Body):
    reason: str = ""


class Extension(PeriodBody):
    seconds: Seconds
    reason: str = ""


class TimetableBody(Body):
    """A length that is null or left out leaves that step to the regulator's hand."""

    round_seconds: Seconds | None = None
    turn_seconds: Seconds | None = None
    sealed_seconds: Seconds | None = None
    break_seconds: Seconds | None = None


class IncrementBody(Body):
    increment: Amount


class AnnouncementBody(Body):
    text: str


class RewindBody(Body):
    period: Count = Field(description="The `number` of one of the regulator's `periods`.")
    reason: str


class ExclusionBody(Body):
    airline: Name
    reason: str


class AbandonmentBody(Body):
    reason: str


class LimitBody(Body):
    airline: Name
    amount: Amount | None = Field(description="The whole limit, and not a top-up. Null lifts it.")
    reason: str


class GapBody(Body):
    gap: Amount
    reason: str


ACTIONS: Mapping[str, Action] = {
    "open": Action(
        command=commands.Open,
        path="/open",
        operation="open_period",
        summary="Open the next round or stage.",
        logged_as="open",
        done="You opened the bidding.",
        body=PeriodBody,
        moment=_this_step,
    ),
    "close": Action(
        command=commands.Close,
        path="/close",
        operation="close_period",
        summary="Close the open round or sealed stage, or end the current turn as a missed one.",
        logged_as="close",
        done="You closed the bidding.",
        body=PeriodBody,
        moment=_this_step,
    ),
    "pause": Action(
        command=commands.Pause,
        path="/pause",
        operation="pause",
        summary="Stop the clock and all bidding.",
        logged_as="pause",
        done="You paused the auction.",
        body=PauseBody,
        form=forms.PauseForm,
    ),
    "resume": Action(
        command=commands.Resume,
        path="/resume",
        operation="resume",
        summary="End a pause.",
        logged_as="resume",
        done="You resumed the auction.",
        moment=_this_step,
    ),
    "extend": Action(
        command=commands.Extend,
        path="/extend",
        operation="extend",
        summary="Put the deadline back.",
        logged_as="extend",
        done="You extended the deadline.",
        body=Extension,
        form=forms.ExtensionForm,
        needs_review=True,
        moment=_this_step,
    ),
    "timetable": Action(
        command=lambda **lengths: commands.ChangeTimetable(Timetable(**lengths)),
        path="/timetable",
        operation="change_timetable",
        summary="Replace the timetable, from the next opening.",
        logged_as="change the timetable",
        done="You changed the timetable.",
        body=TimetableBody,
        form=TimetableForm,
        needs_review=True,
    ),
    "increment": Action(
        command=commands.ChangeIncrement,
        path="/increment",
        operation="change_increment",
        summary="Change the increment, from the next round.",
        logged_as="change the increment",
        done="You changed the increment.",
        body=IncrementBody,
        form=forms.IncrementForm,
        needs_review=True,
        moment=_this_round,
    ),
    "final-round": Action(
        command=commands.AnnounceFinalRound,
        path="/final-round",
        operation="announce_final_round",
        summary="Make the next round to open the last of its stage.",
        logged_as="announce the final round",
        done="You announced the final round.",
        moment=_this_round,
    ),
    "announce": Action(
        command=commands.Announce,
        path="/announcements",
        operation="announce",
        summary="Post an announcement to every party.",
        logged_as="announce",
        done="You posted the announcement.",
        body=AnnouncementBody,
        form=forms.AnnouncementForm,
        needs_review=True,
    ),
    "rewind": Action(
        command=commands.Rewind,
        path="/rewind",
        operation="rewind",
        summary="Go back to just before a period opened. Later bids become void.",
        logged_as="rewind",
        done="You rewound the auction. It waits for you to open the bidding again.",
        body=RewindBody,
        form=forms.RewindForm,
        needs_review=True,
        undoes=True,
        moment=_this_step,
    ),
    "exclude": Action(
        command=commands.Exclude,
        path="/exclude",
        operation="exclude",
        summary="Take an airline and all its bids out of the auction, for good.",
        logged_as="exclude an airline",
        done="You excluded the airline.",
        body=ExclusionBody,
        form=forms.ExclusionForm,
        needs_review=True,
        undoes=True,
        moment=_this_step,
    ),
    "abandon": Action(
        command=commands.Abandon,
        path="/abandon",
        operation="abandon",
        summary="End the auction with no result.",
        logged_as="abandon",
        done="You abandoned the auction.",
        body=AbandonmentBody,
        form=forms.AbandonmentForm,
        needs_review=True,
        undoes=True,
        moment=_this_step,
    ),
    "limit": Action(
        command=commands.SetLimit,
        path="/limit",
        operation="set_limit",
        summary="Set, top up, lower or lift an airline's bidding limit.",
        logged_as="set a bidding limit",
        done="You set the bidding limit.",
        body=LimitBody,
        form=forms.LimitForm,
        needs_review=True,
    ),
    "gap": Action(
        command=commands.OrderGap,
        path="/gap",
        operation="order_gap",
        summary="Clear to within an amount of the best result, in place of exactly.",
        logged_as="order a gap",
        done="You ordered clearing to a gap.",
        body=GapBody,
        form=forms.GapForm,
        needs_review=True,
    ),
    "publish": Action(
        command=commands.Publish,
        path="/publish",
        operation="publish",
        summary="Publish the result and the lottery's seed.",
        logged_as="publish",
        done="The result is published.",
        moment=_this_step,
    ),
}
