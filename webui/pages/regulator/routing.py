"""The blueprint that the regulator's pages share."""

from flask import Blueprint, render_template

from schedule_auction.auction.views import ResultGap
from schedule_auction.clearing.payments import RULES
from webui.forms.actions import period_name
from webui.forms.fields import length_text
from webui.forms.terms import AirlineRow, TermsForm
from webui.pages.regulator.unusual import unusual_amounts
from webui.services.parties import Desk

blueprint = Blueprint("regulator", __name__, url_prefix="/regulator")
# Globals, since imported macros do not see a page's context.
blueprint.add_app_template_global(length_text)
blueprint.add_app_template_global(period_name)
blueprint.add_app_template_global(unusual_amounts)
blueprint.add_app_template_global(ResultGap.of, "result_gap")
blueprint.add_app_template_global(TermsForm.of, "terms_form")
blueprint.add_app_template_global(AirlineRow.headings, "airline_headings")
blueprint.add_app_template_global(AirlineRow.of, "airline_row")
blueprint.add_app_template_global(lambda: RULES, "payment_rules")


def auction_page(template: str, desk: Desk, **shown: object) -> str:
    return render_template(
        f"regulator/{template}.html",
        desk=desk,
        view=desk.view,
        public=desk.view.public,
        currency=desk.currency,
        job=desk.clearing,
        **shown,
    )
