"""An airline's bids, probes and receipts."""

import json
from collections import defaultdict
from collections.abc import Sequence

from flask import Response

from schedule_auction.auction import commands
from schedule_auction.errors import InputError, Problem
from schedule_auction.model import checks
from schedule_auction.model.book import Package
from webui import guards, rates
from webui.api import answers, bodies
from webui.api.routing import call
from webui.downloads import attachment
from webui.guards import site
from webui.services.parties import Seat


@call("GET", "/airline", guards.seat)
def airline_view(seat: Seat) -> answers.AirlineView:
    """All that the caller's airline may see: its table, holdings, task and bill."""
    return answers.AirlineView.of(seat.view, seat.currency)


@call("POST", "/table/check", guards.seat)
def check_table(seat: Seat, body: bodies.TableBody) -> answers.TableCheck:
    """Stage I: what a table would raise, lock and cost at most. Nothing is submitted."""
    check = seat.auction.check_table(seat.airline, bodies.table_of(seat, body.table))
    return answers.TableCheck.of(check, seat.currency)


@call("POST", "/table", guards.seat, submits=commands.SubmitTable)
def submit_table(seat: Seat, body: bodies.TableBid) -> answers.Submitted:
    """Stage I: submit the whole table, in place of any sent earlier in the round.

    It becomes the draft too. The same body again gives the same receipt.
    """
    table = bodies.table_of(seat, body.table)
    link = site().bidding.submit_table(seat, body.period, table, body.version)
    return answers.Submitted.of({"receipt": link.as_json(), "version": body.version + 1})


@call("POST", "/probe", guards.seat)
def probe(seat: Seat, body: bodies.PackageBid) -> answers.Quote:
    """A package's price now, and what the airline would then hold. Its `amount` is ignored."""
    rates.count_probes(seat, 1)
    package = bodies.package_of(seat, body)
    quote = site().bidding.probe(seat, package)
    cap = seat.auction.sealed_range(package).cap if seat.auction.state.stage == 3 else None
    return answers.Quote.of(vars(quote) | {"cap": cap}, seat.currency)


def _sealed_refusals(seat: Seat, packages: Sequence[Package]) -> dict[str, list[Problem]]:
    """By place, what submitting these as sealed bids would be refused for."""
    refusals = defaultdict(list)
    if seat.auction.state.stage == 3:
        try:
            seat.auction.check_sealed(seat.airline, packages)
        except InputError as error:
            for problem in error.problems:
                refusals[problem.place].append(problem)
    return refusals


@call("POST", "/prices", guards.seat)
def price_packages(seat: Seat, body: bodies.PackagesBody) -> answers.PackagePrices:
    """The price of each package in a list, and in Stage III the least and most that may be bid.

    A package that cannot be priced has `problems`, and does not fail the others. In Stage III,
    `refusals` say what submitting the list with its amounts would be refused for.
    """
    rates.count_probes(seat, len(body.packages))
    packages = bodies.packages_of(seat, body.packages)
    priced = site().bidding.prices(seat, packages)
    refusals = _sealed_refusals(seat, packages)
    places = [checks.bid_place("package", position, p.id) for position, p in enumerate(packages)]
    prices = [
        vars(price) | {"refusals": refusals.pop(place, [])}
        for price, place in zip(priced, places, strict=True)
    ]
    others = [problem for problems in refusals.values() for problem in problems]
    return answers.PackagePrices.of({"prices": prices, "refusals": others}, seat.currency)


@call("POST", "/turn/accept", guards.seat, submits=commands.AcceptPackage)
def accept_package(seat: Seat, body: bodies.Acceptance) -> answers.Received:
    """Stage II: accept a package at its price. At any other amount it is `price_moved`."""
    link = site().bidding.accept(seat, body.period, bodies.package_of(seat, body.package))
    return answers.Received.of({"receipt": link.as_json()})


@call("POST", "/turn/pass", guards.seat, submits=commands.PassTurn)
def pass_turn(seat: Seat, body: bodies.PeriodBody) -> answers.Received:
    """Stage II: pass."""
    link = site().bidding.pass_turn(seat, body.period)
    return answers.Received.of({"receipt": link.as_json()})


@call("POST", "/sealed/check", guards.seat)
def check_sealed(seat: Seat, body: bodies.PackagesBody) -> answers.SealedCheck:
    """Stage III: the sealed bids as they would count, with their caps. Nothing is submitted."""
    rates.count_probes(seat, len(body.packages))
    check = seat.auction.check_sealed(seat.airline, bodies.packages_of(seat, body.packages))
    return answers.SealedCheck.of(check, seat.currency)


@call("POST", "/sealed", guards.seat, submits=commands.SubmitSealed)
def submit_sealed(seat: Seat, body: bodies.SealedBid) -> answers.Submitted:
    """Stage III: submit all sealed bids, in place of any sent earlier.

    They become the sealed draft too. The same body again gives the same receipt.
    """
    packages = bodies.packages_of(seat, body.packages)
    link = site().bidding.submit_sealed(seat, body.period, packages, body.version)
    return answers.Submitted.of({"receipt": link.as_json(), "version": body.version + 1})


@call("GET", "/receipts", guards.seat)
def list_receipts(seat: Seat) -> answers.Receipts:
    """The airline's receipts, oldest first."""
    return answers.Receipts.of({"receipts": site().receipts.of(seat)})


@call("GET", "/receipts/<int:number>", guards.seat, answers.Receipt)
def receipt(seat: Seat, number: int) -> Response:
    """One receipt, as a file to keep."""
    data = json.dumps(site().receipts.one(seat, number).as_json(), indent=1).encode()
    name = f"auction-{seat.auction_id}-receipt-{number}.json"
    return attachment(data, name, "application/json")
