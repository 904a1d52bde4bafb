"""Price one allocation under every payment rule, in the background."""

from flask import request
from flask.typing import ResponseReturnValue

from schedule_auction.auction.guards import require
from schedule_auction.auction.state import State
from schedule_auction.clearing.payments import RULES
from schedule_auction.formats.sheets.writer import Kind, Value
from schedule_auction.model.money import decimals_in
from schedule_auction.research.ascending.options import PROXY_RULES
from schedule_auction.research.compare import CORES
from webui.background.analyses import COMPARED, COMPARISON_REQUEST, Compared, ComparisonRequest
from webui.charts.core import core_chart, point_letters
from webui.errors import NotFoundError
from webui.forms.form import FormError
from webui.guards import accepts_upload, overseer, site
from webui.pages.analysis import books, items
from webui.pages.analysis.routing import analysis_page, analyst, blueprint, sheet_file
from webui.services.auctions import Listing
from webui.services.jobs import Job

# A page rounds to this many decimals, or to the currency's if it has more. The download does not.
_DECIMALS = 2


def _has_final_bids(state: State) -> bool:
    """Whether Stage III has closed, and no rewind has opened the bidding again."""
    if state.status == "abandoned":
        return state.remedies[-1].after_bidding
    return state.bidding_has_ended


def _is_listed(auction: Listing) -> bool:
    """Only an abandoned auction must be opened to tell."""
    if auction.status == "abandoned":
        return _has_final_bids(site().auctions.current(auction.id).state)
    return auction.status in ("clearing", "review", "published")


def _submit(title: str, book: str | None, auction_id: int | None = None) -> int:
    ascending = (rule for rule in PROXY_RULES if rule in request.form.getlist("rule"))
    asked = COMPARISON_REQUEST.dump_python(ComparisonRequest(book, [*RULES, *ascending]))
    return site().jobs.submit("comparison", title, asked, analyst(), auction_id)


@blueprint.route("/analysis/comparisons", methods=["GET", "POST"])
@accepts_upload(books.MAX_BOOK_FORM_BYTES)
def comparisons() -> ResponseReturnValue:
    user, error = analyst(), None
    if request.method == "POST":
        try:
            chosen = books.chosen_book(playable=False)
        except FormError as refusal:
            error = refusal
        else:
            return items.show("comparison", _submit(chosen.name, chosen.content))
    return analysis_page(
        "comparisons",
        error,
        books=books.book_choices(playable=False),
        comparisons=site().jobs.listed("comparison"),
        auctions=list(filter(_is_listed, site().auctions.visible_to(user))),
    )


def _compared(job: Job) -> Compared | None:
    result = site().jobs.result(job.id)
    return None if result is None else COMPARED.validate_python(result)


def _result(compared: Compared) -> dict[str, object]:
    comparison, currency = compared.comparison, compared.currency
    payments = (amount for rule in comparison.rules.values() for amount in rule.payments.values())
    needed = max(currency.decimals, *map(decimals_in, (comparison.value, *payments)))
    places = min(needed, max(currency.decimals, _DECIMALS))
    return {
        "comparison": comparison,
        "cores": CORES,
        "currency": currency,
        "places": places,
        "is_rounded": places < needed,
        "groups": point_letters(comparison),
        "chart": comparison.core and core_chart(comparison, comparison.core, places),
    }


def _page(job: Job | None, auction_id: int | None) -> ResponseReturnValue:
    shown: dict[str, object] = {"public": None}
    if auction_id is not None:
        desk = overseer(auction_id)
        view, has_final_bids = desk.view, _has_final_bids(desk.auction.state)
        has_gap = view.outcome is not None and view.outcome.bounds is not None
        shown = {"public": view.public, "has_final_bids": has_final_bids, "has_gap": has_gap}
        # A request can cross with the remedy that would have deleted its job.
        job = job if has_final_bids else None
    if job and (compared := _compared(job)):
        shown |= _result(compared)
    return analysis_page("comparison", None, job=job, auction_id=auction_id, **shown)


@blueprint.get("/analysis/comparisons/<int:item_id>")
def comparison(item_id: int) -> ResponseReturnValue:
    job = items.find(item_id, "comparison")
    return _page(job, job.auction_id)


@blueprint.route("/analysis/auctions/<int:auction_id>/compare", methods=["GET", "POST"])
def compare(auction_id: int) -> ResponseReturnValue:
    """An auction has one comparison: a remedy that changes its bids deletes the job."""
    analyst()
    desk = overseer(auction_id)
    job = next(iter(site().jobs.listed("comparison", auction_id)), None)
    if request.method != "POST":
        return _page(job, auction_id)
    require(_has_final_bids(desk.auction.state), "rules can be compared once Stage III has closed")
    item_id = job.id if job else _submit(desk.view.public.name, None, auction_id)
    return items.show("comparison", item_id)


@blueprint.get("/analysis/comparisons/<int:item_id>/payments.<any(xlsx, csv):kind>")
def comparison_download(item_id: int, kind: Kind) -> ResponseReturnValue:
    job = items.find(item_id, "comparison")
    may_show = job.auction_id is None or _has_final_bids(overseer(job.auction_id).auction.state)
    if not may_show or (compared := _compared(job)) is None:
        raise NotFoundError("the comparison has no results yet")
    found = compared.comparison
    rules = found.rules.values()
    rows: list[list[Value]] = [["Winner", "Bid", *found.rules]]
    for name, winner in found.winners.items():
        rows.append([name, winner.bid, *(rule.payments[name] for rule in rules)])
    rows += [
        ["Total", found.value, *(rule.revenue for rule in rules)],
        ["Distance from VCG", None, *(rule.distance for rule in rules)],
        ["Largest surcharge", None, *(rule.largest_surcharge for rule in rules)],
    ]
    for position, core in enumerate(CORES):
        rows.append([core, None, *(rule.verdicts[position] for rule in rules)])
    return sheet_file(rows, f"Comparison {item_id}", kind)
