"""Every term of an auction, declared once.

A field here that is named as one of the library's `Terms` or `Airline` is drawn on the set-up's
form, saved from it, and shown on the checklist, the rules page and the report.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import fields
from functools import cache, partial
from typing import Any, ClassVar
from zoneinfo import available_timezones

from schedule_auction.auction.views import PublicView
from schedule_auction.clearing.payments import RULES
from schedule_auction.errors import Problem
from schedule_auction.model import checks, limits
from schedule_auction.model.money import Currency
from schedule_auction.model.rules import (
    MAX_LIST_ROUNDS,
    MAX_WAIVERS,
    Airline,
    Rules,
    Terms,
    Timetable,
    gap_problems,
)
from webui.forms.fields import Count, Increment, Length, Money, Option, Radios, Select, Text, Tick
from webui.forms.form import Form, Row
from webui.template_filters import counted


@cache
def _time_zones() -> Mapping[str, Option]:
    zones = sorted(available_timezones() - {"localtime", "Factory"})
    return {zone: Option(zone.replace("_", " ")) for zone in zones}


def _payment_rules() -> Mapping[str, Option]:
    return {
        name: Option(name, rule.description, "" if rule.in_core else "May be outside the core")
        for name, rule in RULES.items()
    }


def _currency_problems(code: str) -> Iterator[Problem]:
    if not re.fullmatch("([A-Z]{3})?", code.upper()):
        yield Problem("currency", "give a three-letter code such as USD, or none")


class TimetableForm(Form):
    round_seconds = Length("A round", name="round_length", blank="By hand")
    turn_seconds = Length("A turn of Stage II", name="turn_length", blank="By hand")
    sealed_seconds = Length("The sealed stage", name="sealed_length", blank="By hand")
    break_seconds = Length("A break before each opening", name="break_length", blank="By hand")


class TermsForm(TimetableForm):
    # By the name in the page, the fields that only one format uses.
    formats: ClassVar = {"most_list_rounds": "lists", "turn_length": "turns"}

    name = Text("Name", problems=partial(checks.name_problems, "name"))
    currency = Text(
        "Currency",
        description="A code such as USD. Nothing is converted.",
        problems=_currency_problems,
    )
    decimals = Count(
        "Decimals", description="2 lets airlines bid in cents.", most=limits.MAX_DECIMALS, blank="0"
    )
    increment = Increment("Increment", description="The least step over a price.")
    turn_orders = Tick(
        "Keep the published order of turns",
        description="As in Day (2004). Untick it to leave the order to the lottery, for good.",
    )

    format = Radios(
        "Format",
        lambda: {
            "lists": Option(
                "Lists",
                "Stage I ends with a last call. In Stage II all airlines send lists of packages "
                "at once, for a few rounds. A day at a large airport takes about 30 deadlines.",
            ),
            "turns": Option(
                "Turns",
                "As in Day (2004): one airline at a time accepts a package or passes.",
                "Hundreds of deadlines at a large airport",
            ),
        },
    )
    most_list_rounds = Count(
        "Most list rounds",
        description="So that no airline can keep Stage II open. It usually needs two or three.",
        most=MAX_LIST_ROUNDS,
        problems=lambda count: [] if count else [Problem("", "there must be at least one")],
    )
    waivers = Count(
        "Waivers",
        description="The rounds of Stage I that each airline may miss without its entries locking.",
        most=MAX_WAIVERS,
    )
    caps = Radios(
        "Honesty caps",
        lambda: {
            "absolute": Option(
                "Absolute",
                "A sealed bid on a new package is capped at its last price. This is the stronger "
                "reason to bid in Stage II. But an honest airline can be capped below its value, "
                "so a little value is lost, and a high table entry that binds from Stage I can "
                "still lift a cap.",
            ),
            "relative": Option(
                "Relative",
                "A cap also rises by the airline's raises on its own packages that the new one "
                "would displace. An airline that has bid its true values can then always seal "
                "them, and if all do, the result is the best possible. But an airline that holds "
                "a package of two flights can get round its caps.",
            ),
        },
        description="They hold sealed bids to the prices of Stage II, so it pays to bid there.",
    )
    payment_rule = Radios(
        "Payment rule",
        _payment_rules,
        description="It sets what the winners pay, and never who wins. "
        "In the core, no group of airlines offered more than the winners pay.",
    )
    package_limit = Count(
        "Package limit",
        description="For each airline's list and sealed bids. It counts only new packages, "
        "and not those that stand already.",
        blank="No limit",
        show=lambda limit: f"{counted(limit, 'new package')} for each airline",
    )
    exact_seconds = Length(
        "Time for exact clearing",
        name="exact_length",
        description="After running this long, clearing starts afresh to the gap.",
        blank="No limit",
    )
    fallback_gap = Money(
        "Gap to fall back on",
        description="Money, not a percentage. The result may fall short of the best by this "
        "much, and is labelled so.",
        blank="None",
        problems=gap_problems,
    )
    time_zone = Select("Time zone", _time_zones, description="Every deadline is shown in it.")

    def validate_currency(self, _: Text) -> None:
        self.amounts_in = Currency(self.currency.data.upper())

    def validate_decimals(self, _: Count) -> None:
        """The amounts below are read in the currency that was typed with them."""
        self.amounts_in = Currency(self.amounts_in.code, self.decimals.data)

    def validate(self, *args: Any, **keywords: Any) -> bool:
        super().validate(*args, **keywords)
        pair = (self.exact_seconds, self.fallback_gap)
        if len(blank := [field for field in pair if not field.typed]) == 1:
            blank[0].errors.append("give both a time for exact clearing and a gap, or neither")
        return not self.errors

    @classmethod
    def of(cls, rules: Rules | PublicView, timetable: Timetable = Timetable()) -> "TermsForm":
        currency = rules.currency
        own = {"currency": currency.code, "decimals": currency.decimals, "turn_orders": True}
        return cls(data={**vars(rules), **vars(timetable), **own}, amounts_in=currency)

    @property
    def terms(self) -> dict[str, Any]:
        return {term.name: self[term.name] for term in fields(Terms)}

    @property
    def terms_in_force(self) -> list[Any]:
        """Less those that the format does not use, and a gap that nothing falls back on."""
        chosen = self.format.data
        used = (t for t in self.terms.values() if self.formats.get(t.name, chosen) == chosen)
        return [term for term in used if term is not self.fallback_gap or term.data]

    @property
    def lengths(self) -> dict[str, Length]:
        return {length.name: self[length.name] for length in fields(Timetable)}


class AirlineRow(Row):
    flight_cap = Count(
        "Flight cap",
        name="cap",
        blank="None",
        show=lambda cap: f"At most {counted(cap, 'flight')}",
    )

    @classmethod
    def of(cls, airline: Airline, currency: Currency) -> "AirlineRow":
        return cls(obj=airline, key=airline.id, amounts_in=currency)
