"""The blueprint that the analysis pages share, and who may use them."""

from decimal import Decimal

from flask import Blueprint, Response, render_template, request

from schedule_auction.formats.sheets.writer import MEDIA_TYPES, Kind, Rows, write_rows
from webui.downloads import attachment
from webui.forms.form import FormError
from webui.guards import signed_in
from webui.services.users import User

blueprint = Blueprint("analysis", __name__)


def analyst() -> User:
    """A regulator, or an observer who is only reading. Never an airline."""
    is_reading = request.method in ("GET", "HEAD")
    return signed_in("regulator", "observer") if is_reading else signed_in("regulator")


def analysis_page(
    template: str, error: FormError | None = None, **shown: object
) -> tuple[str, int]:
    page = render_template(
        f"analysis/{template}.html",
        may_act=analyst().role == "regulator",
        errors=error.errors if error else {},
        **shown,
    )
    return page, 422 if error else 200


def sheet_file(rows: Rows, name: str, kind: Kind) -> Response:
    return attachment(write_rows(rows, kind, name), f"{name}.{kind}", MEDIA_TYPES[kind])


@blueprint.app_template_filter()
def grouped(number: int | Decimal, places: int | None = None) -> str:
    return f"{number:,}" if places is None else f"{number:,.{places}f}"
