"""An airline's bids, probes and receipts."""

import json
from collections import defaultdict
from collections.abc import Sequence

from flask import Response
from pydantic import Field

from schedule_auction.auction import commands
from schedule_auction.auction.chain import Link
from schedule_auction.auction.guards import require_stage
from schedule_auction.auction.turns import require_probing
from schedule_auction.errors import InputError, Problem
from schedule_auction.model import checks
from schedule_auction.model.book import Package
from webui import guards, rates
from webui.api import airline_answers, answers, bodies
from webui.api.routing import call
from webui.downloads import attachment
from webui.guards import site
from webui.services import advice
from webui.services.drafts import Instructions
from webui.services.parties import Seat


class PricesBody(bodies.PackagesBody):
    with_holdings: bool = Field(False, description="Also what the airline would hold with each.")


def _values(seat: Seat) -> Instructions:
    values: Instructions = site().drafts.values(seat).content
    return values


def _count_probes(seat: Seat, packages: Sequence[Package]) -> None:
    """A batch that is refused whole costs nothing, and any other by what can be priced."""
    require_probing(seat.auction.state, seat.airline)
    market = seat.auction.market
    rates.count_probes(seat, sum(not any(market.problems(package)) for package in packages))


def _submitted(seat: Seat, link: Link, edited_version: int) -> answers.Submitted:
    signed = site().receipts.as_json(seat, link)
    return answers.Submitted.of({"receipt": signed, "version": edited_version + 1})


@call("GET", "/airline", guards.seat)
def airline_view(seat: Seat) -> airline_answers.AirlineView:
    """All that the caller's airline may see: its table, holdings, task and bill."""
    return airline_answers.AirlineView.of(seat.view, seat.currency)


@call("POST", "/table/check", guards.seat)
def check_table(seat: Seat, body: bodies.TableBody) -> airline_answers.TableCheck:
    """Stage I: what a table would raise, lock and cost at most. Nothing is submitted."""
    check = seat.auction.check_table(seat.airline, bodies.table_of(seat, body.table))
    return airline_answers.TableCheck.of(advice.on_table(check, _values(seat)), seat.currency)


@call("POST", "/table/suggest", guards.seat)
def suggest_table(seat: Seat) -> airline_answers.Suggestion:
    """Stage I: the table that a proxy would bid next, from the saved values. Nothing is saved."""
    table = advice.next_table(seat, _values(seat))
    return airline_answers.Suggestion.of({"table": table}, seat.currency)


@call("POST", "/table", guards.seat, submits=commands.SubmitTable)
def submit_table(seat: Seat, body: bodies.TableBid) -> answers.Submitted:
    """Stage I: submit the whole table, in place of any sent earlier in the round.

    It becomes the draft too. The same body again gives the same receipt.
    """
    table = bodies.table_of(seat, body.table)
    link = site().bidding.submit_table(seat, body.period, table, body.version)
    return _submitted(seat, link, body.version)


@call("POST", "/probe", guards.seat)
def probe(seat: Seat, body: bodies.PackageBid) -> airline_answers.Quote:
    """A package's price now, and what the airline would then hold. It is logged as a probe.

    A gain or a relative cap is worked out beside the list or the sealed bids last submitted.
    """
    package, state = bodies.package_of(seat, body), seat.auction.state
    _count_probes(seat, [package])
    answer = vars(site().bidding.probe(seat, package)) | {"gain": None, "cap": None}
    if state.stage == 3:
        answer["cap"] = seat.auction.sealed_range(package, state.sealed_bids(seat.airline)).cap
    elif body.amount is not None:
        answer["gain"] = seat.auction.appraise(package, state.list_of(seat.airline)).gain
    return airline_answers.Quote.of(answer, seat.currency)


def _tried(seat: Seat, packages: Sequence[Package]) -> tuple[int | None, dict[str, list[Problem]]]:
    """The exposure of these as a list or as sealed bids, or by place why they would be refused."""
    auction, refusals = seat.auction, defaultdict[str, list[Problem]](list)
    if auction.state.stage == 2 and not auction.state.in_lists:
        return None, refusals
    check = auction.check_sealed if auction.state.stage == 3 else auction.check_list
    try:
        return check(seat.airline, packages).exposure, refusals
    except InputError as error:
        for problem in error.problems:
            refusals[problem.place].append(problem)
    return None, refusals


@call("POST", "/prices", guards.seat)
def price_packages(seat: Seat, body: PricesBody) -> airline_answers.PackagePrices:
    """Each package's price and gain, and in Stage III the least and most that may be bid.

    A package that cannot be priced has `problems`, and does not fail the others. `refusals` say
    what submitting the list with its amounts would be refused for. The log gets none of the list.
    """
    packages = bodies.packages_of(seat, body.packages)
    _count_probes(seat, packages)
    priced = site().bidding.prices(seat, packages, with_holdings=body.with_holdings)
    exposure, refusals = _tried(seat, packages)
    places = [checks.bid_place("package", position, p.id) for position, p in enumerate(packages)]
    prices = [
        vars(price) | {"refusals": refusals.pop(place, [])}
        for price, place in zip(priced, places, strict=True)
    ]
    others = [problem for problems in refusals.values() for problem in problems]
    answer = {"prices": prices, "refusals": others, "exposure": exposure}
    return airline_answers.PackagePrices.of(answer, seat.currency)


@call("POST", "/list/suggest", guards.seat)
def suggest_list(seat: Seat) -> airline_answers.PackagesSuggestion:
    """Stage II in lists: the list that a proxy would submit from the saved values."""
    packages = advice.next_list(seat, _values(seat))
    return airline_answers.PackagesSuggestion.of({"packages": packages}, seat.currency)


@call("POST", "/list/check", guards.seat)
def check_list(seat: Seat, body: bodies.PackagesBody) -> airline_answers.ListCheck:
    """Stage II in lists: the list as it would count. Nothing is submitted."""
    check = seat.auction.check_list(seat.airline, bodies.packages_of(seat, body.packages))
    return airline_answers.ListCheck.of(advice.on_packages(check, _values(seat)), seat.currency)


@call("POST", "/list", guards.seat, submits=commands.SubmitList)
def submit_list(seat: Seat, body: bodies.ListBid) -> answers.Submitted:
    """Stage II in lists: submit the whole list, in place of any earlier one.

    It becomes the `packages` draft too. The same body again gives the same receipt.
    """
    packages = bodies.packages_of(seat, body.packages)
    link = site().bidding.submit_list(seat, body.period, packages, body.version)
    return _submitted(seat, link, body.version)


@call("POST", "/turn/accept", guards.seat, submits=commands.AcceptPackage)
def accept_package(seat: Seat, body: bodies.Acceptance) -> answers.Received:
    """Stage II: accept a package at its price. At any other amount it is `price_moved`."""
    link = site().bidding.accept(seat, body.period, bodies.package_of(seat, body.package))
    return answers.Received.of({"receipt": site().receipts.as_json(seat, link)})


@call("POST", "/turn/pass", guards.seat, submits=commands.PassTurn)
def pass_turn(seat: Seat, body: bodies.PeriodBody) -> answers.Received:
    """Stage II: pass."""
    link = site().bidding.pass_turn(seat, body.period)
    return answers.Received.of({"receipt": site().receipts.as_json(seat, link)})


@call("POST", "/sealed/suggest", guards.seat)
def suggest_sealed(seat: Seat) -> airline_answers.PackagesSuggestion:
    """Stage III: each package at its saved value or else its listed limit, or its cap if lower."""
    values = advice.sealed_values(seat, _values(seat))
    rates.count_probes(seat, len(values))
    packages = site().bidding.sealed_bids(seat, values)
    return airline_answers.PackagesSuggestion.of({"packages": packages}, seat.currency)


@call("POST", "/sealed/check", guards.seat)
def check_sealed(seat: Seat, body: bodies.PackagesBody) -> airline_answers.SealedCheck:
    """Stage III: the sealed bids as they would count, with their caps. Nothing is submitted."""
    packages = bodies.packages_of(seat, body.packages)
    require_stage(seat.auction.state, 3)
    _count_probes(seat, packages)
    check = site().bidding.check_sealed(seat, packages)
    return airline_answers.SealedCheck.of(advice.on_packages(check, _values(seat)), seat.currency)


@call("POST", "/sealed", guards.seat, submits=commands.SubmitSealed)
def submit_sealed(seat: Seat, body: bodies.SealedBid) -> answers.Submitted:
    """Stage III: submit all sealed bids, in place of any sent earlier.

    They become the sealed draft too. The same body again gives the same receipt.
    """
    packages = bodies.packages_of(seat, body.packages)
    link = site().bidding.submit_sealed(seat, body.period, packages, body.version)
    return _submitted(seat, link, body.version)


@call("GET", "/receipts", guards.seat)
def list_receipts(seat: Seat) -> answers.Receipts:
    """The airline's receipts, oldest first."""
    return answers.Receipts.of({"receipts": site().receipts.of(seat)})


@call("GET", "/receipts/<int:number>", guards.seat, answers.Receipt)
def receipt(seat: Seat, number: int) -> Response:
    """One receipt, as a file to keep."""
    link = site().receipts.one(seat, number)
    data = json.dumps(site().receipts.as_json(seat, link), indent=1).encode()
    name = f"auction-{seat.auction_id}-receipt-{number}.json"
    return attachment(data, name, "application/json")
