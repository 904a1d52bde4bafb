"""A notice after publication or abandonment. It stands outside the record, which has closed."""

from flask import flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from schedule_auction.errors import InputError
from webui.failures import status_of
from webui.guards import regulator, site
from webui.pages.regulator.routing import auction_page, blueprint


@blueprint.route("/auctions/<int:auction_id>/notice", methods=["GET", "POST"])
def post_notice(auction_id: int) -> ResponseReturnValue:
    desk = regulator(auction_id)
    if request.method != "POST":
        return auction_page("notice", desk)
    try:
        site().auctions.post_notice(desk, request.form.get("text", ""))
    except InputError as error:
        errors = {"text": [problem.cause for problem in error.problems]}
        return auction_page("notice", desk, errors=errors), status_of(error)
    flash("You posted the notice.", "success")
    return redirect(url_for(".auction", auction_id=auction_id), 303)
