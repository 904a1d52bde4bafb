"""The pages that an airline reads: prices, notices, receipts and the result."""

from collections import Counter

from flask import redirect, request
from flask.typing import ResponseReturnValue

from schedule_auction.auction.views import AirlineView
from schedule_auction.clearing.payments import RULES
from schedule_auction.errors import InputError
from schedule_auction.formats import exact_json, text
from schedule_auction.formats.sheets.writer import Kind
from webui import downloads, guards
from webui.charts import prices as price_charts
from webui.charts import timeline
from webui.pages.airline import frame
from webui.pages.airline.alerts import period_name
from webui.pages.airline.frame import blueprint
from webui.pages.airline.round_report import landings_of
from webui.services.parties import Seat
from webui.services.receipts import Finding

_RECEIPTS_SHOWN = 60


def _held(view: AirlineView) -> Counter[str]:
    if view.bill:
        return Counter(view.bill.landings.values())
    return Counter(landings_of(view.holdings).values())


def _price_charts(view: AirlineView) -> list[str]:
    public = view.public
    prices = {**public.prices, **public.current_prices}
    charts = [price_charts.by_slot(public.slots, prices, public.currency, _held(view))]
    if public.prices_by_round:
        charts.append(price_charts.by_round(public.slots, public.prices_by_round, public.currency))
    return list(charts)


@blueprint.get("/prices")
def prices(auction_id: int) -> str:
    seat = guards.seat(auction_id)
    return frame.render(seat, "prices", charts=_price_charts(seat.view), held=_held(seat.view))


@blueprint.get("/notices")
def notices(auction_id: int) -> str:
    seat = guards.seat(auction_id)
    return frame.render(seat, "notices", rule=RULES[seat.view.public.payment_rule])


def _check_uploaded_receipt(seat: Seat) -> Finding:
    if not (file := request.files.get("file")):
        raise InputError("choose a receipt's file")
    receipt = exact_json.loads(text.decode(file.read()))
    if not isinstance(receipt, dict):
        raise InputError("this file is not a receipt")
    return guards.site().receipts.check(seat, receipt)


@blueprint.route("/receipts", methods=["GET", "POST"])
def receipts(auction_id: int) -> ResponseReturnValue:
    seat = guards.seat(auction_id)
    finding, errors = None, {}
    if request.method == "POST":
        try:
            finding = _check_uploaded_receipt(seat)
        except InputError as error:
            errors["file"] = str(error)
    service, before = guards.site().receipts, request.args.get("before", type=int)
    lines = [line for line in service.of(seat)[::-1] if before is None or line.number < before]
    page = frame.render(
        seat,
        "receipts",
        receipts=[(line, service.one(seat, line.number).event) for line in lines[:_RECEIPTS_SHOWN]],
        has_older=len(lines) > _RECEIPTS_SHOWN,
        period_name=period_name,
        finding=finding,
        errors=errors,
    )
    return page, 422 if errors else 200


@blueprint.get("/result")
def result(auction_id: int) -> ResponseReturnValue:
    seat = guards.seat(auction_id)
    view, public = seat.view, seat.view.public
    if frame.current_page(seat) != "result" and "X-Live-Update" not in request.headers:
        return redirect(frame.page_url(seat, "auction"))
    return frame.render(
        seat,
        "result",
        data=frame.script_data(seat),
        rule=RULES[public.payment_rule],
        charts=_price_charts(view),
        timeline=public.holders and timeline.allocation(public.slots, public.holders, seat.airline),
    )


@blueprint.get("/results/<any(results, prices, awards, bills):part>.<any(xlsx, csv):kind>")
def results_file(auction_id: int, part: str, kind: Kind) -> ResponseReturnValue:
    return downloads.results_file(guards.seat(auction_id).view, part, kind)
