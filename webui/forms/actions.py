"""The fields of the regulator's actions in a running auction."""

from collections.abc import Callable, Mapping
from typing import Any

from schedule_auction.auction.guards import STAGE_NAMES
from schedule_auction.auction.past import Period
from schedule_auction.auction.views import RegulatorView
from schedule_auction.model.rules import gap_problems
from webui.forms.fields import Increment, Length, Money, Option, Paragraph, Select
from webui.forms.form import Form

_READ_BY_ALL = "Every airline reads it, and it stays in the record."


def period_name(period: Period) -> str:
    name = STAGE_NAMES[period.stage]
    if period.stage < 3:
        name += f", round {period.round}"
    return f"{name}, the turn of {period.airline}" if period.airline else name


def _periods(view: RegulatorView) -> dict[str, str]:
    return {str(period.number): period_name(period) for period in reversed(view.periods)}


def _airlines(view: RegulatorView) -> dict[str, str]:
    return {
        airline: airline for airline in view.tables if view.cannot_bid.get(airline) != "excluded"
    }


class _Choice(Select):
    """Among things of the form's auction. None is chosen at first, so none is by oversight."""

    def __init__(
        self, label: str, among: Callable[[RegulatorView], Mapping[str, str]], **keywords: Any
    ) -> None:
        labels = among(keywords["_form"].view)
        super().__init__(label, lambda: {k: Option(text) for k, text in labels.items()}, **keywords)

    @property
    def choices(self) -> list[tuple[str, str]]:
        return [("", "Choose…"), *super().choices]


class _PeriodChoice(_Choice):
    def value_of(self, text: str) -> int:
        return int(super().value_of(text))


class PauseForm(Form):
    reason = Paragraph("Reason (optional)", description=_READ_BY_ALL)


class ExtensionForm(Form):
    seconds = Length("Extend it by", name="extension", default=300)
    reason = Paragraph(
        "Reason (optional)",
        description="It stays in the record, and every party reads it in the report.",
    )


class IncrementForm(Form):
    increment = Increment("New increment")


class AnnouncementForm(Form):
    text = Paragraph("Announcement")


class RewindForm(Form):
    period = _PeriodChoice("Go back to just before", _periods)
    reason = Paragraph("Reason", description=f"{_READ_BY_ALL} Put no amount in it.")


class ExclusionForm(Form):
    airline = _Choice("Airline", _airlines)
    reason = Paragraph("Reason", description=_READ_BY_ALL)


class AbandonmentForm(Form):
    reason = Paragraph("Reason", description=_READ_BY_ALL)


class LimitForm(Form):
    airline = _Choice("Airline", _airlines)
    amount = Money(
        "New limit",
        description="The whole limit. For a top-up, add it to the present one.",
        blank="No limit",
    )
    reason = Paragraph(
        "Reason", description="Such as the deposit received. That airline reads it, and no rival."
    )


class GapForm(Form):
    gap = Money(
        "Gap",
        description="Money, not a percentage: the most that the result may fall short by.",
        problems=gap_problems,
    )
    reason = Paragraph("Reason", description=_READ_BY_ALL)
