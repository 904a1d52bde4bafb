"""Each command that the regulator can give a running auction, declared once.

An entry of `ACTIONS` makes the API's call, the page `do/NAME` and the line in the log. The page's
words are in `templates/regulator/actions/NAME.html`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from schedule_auction.auction import commands
from schedule_auction.auction.views import PublicView
from schedule_auction.model.rules import Timetable
from webui.api.bodies import Amount, Body, PeriodBody, Seconds
from webui.forms.fields import Increment, Length, Paragraph
from webui.forms.form import Form
from webui.forms.terms import TimetableForm


def _this_step(public: PublicView) -> str:
    return f"{public.period}-{public.status}"


def _this_round(public: PublicView) -> str:
    return f"{public.stage}-{public.round}"


@dataclass(frozen=True, kw_only=True)
class Action:
    """`command` takes the fields of the API's `body` or of the page's `form`, amounts in units.

    A page adds the `period` itself. Its confirmation lapses when `moment` changes, since its words
    may then be untrue. With `needs_review`, it shows what was typed before it does anything.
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
    moment: Callable[[PublicView], str] = lambda _: "any"


class PauseBody(Body):
    reason: str = ""


class _PauseForm(Form):
    reason = Paragraph(
        "Reason (optional)", description="Every airline reads it, and it stays in the record."
    )


class Extension(PeriodBody):
    seconds: Seconds


class _ExtensionForm(Form):
    seconds = Length("Extend it by", name="extension", default=300)


class TimetableBody(Body):
    """A length that is null or left out leaves that step to the regulator's hand."""

    round_seconds: Seconds | None = None
    turn_seconds: Seconds | None = None
    sealed_seconds: Seconds | None = None
    break_seconds: Seconds | None = None


class IncrementBody(Body):
    increment: Amount


class _IncrementForm(Form):
    increment = Increment("New increment")


class AnnouncementBody(Body):
    text: str


class _AnnouncementForm(Form):
    text = Paragraph("Announcement")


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
        form=_PauseForm,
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
        form=_ExtensionForm,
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
        form=_IncrementForm,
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
        form=_AnnouncementForm,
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
