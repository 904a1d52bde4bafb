"""How templates write amounts, times and messages."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

from flask import Blueprint
from markupsafe import Markup

from schedule_auction.model.money import Currency

blueprint = Blueprint("template_filters", __name__)


@blueprint.app_template_filter()
def money(units: int | Fraction, currency: Currency, code: bool = False) -> str:
    text = currency.text(units)
    return f"{text}\N{NO-BREAK SPACE}{currency.code}" if code and currency.code else text


@blueprint.app_template_filter()
def percent(share: float) -> str:
    """To two significant figures, and never with an exponent."""
    return f"{Decimal(f'{100 * share:.2g}'):,f}%"


@blueprint.app_template_filter()
def local_time(moment: datetime, time_zone: str, date: bool = True) -> str:
    local = moment.astimezone(ZoneInfo(time_zone))
    return f"{local.day} {local:%b %Y, %H:%M:%S %Z}" if date else f"{local:%H:%M:%S %Z}"


@blueprint.app_template_filter()
def counted(count: int, singular: str, plural: str = "") -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


@blueprint.app_template_filter()
def sentence(message: object) -> str:
    """The library's messages are clauses: give one a capital and a full stop."""
    text = str(message)
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?", "!")) else ".")


@blueprint.app_template_filter()
def attributes(keywords: Mapping[str, object]) -> Markup:
    """A macro's keywords as HTML: `data_x=1` is `data-x="1"`, and `False` leaves one out."""
    return Markup().join(
        Markup(' {}="{}"').format(name.replace("_", "-"), "" if value is True else value)
        for name, value in keywords.items()
        if value is not None and value is not False
    )
