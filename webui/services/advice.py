"""What an airline's own values and budget tell it: warnings in a check, and suggested bids."""

from dataclasses import dataclass, replace

from schedule_auction.auction.guards import require, require_bidder, require_format, require_stage
from schedule_auction.auction.rounds import TableCheck
from schedule_auction.auction.submissions import PackagesCheck
from schedule_auction.model.book import Package, Table, highest_entries
from schedule_auction.model.unusual import unusual_entries, unusual_packages
from schedule_auction.proxies.packages import package_list
from webui.services.drafts import Instructions, proxy_exposure, with_others
from webui.services.parties import Seat

Advice = dict[str, object]


@dataclass(frozen=True)
class EntryAboveValue:
    flight: str
    slot: str
    amount: int
    value: int


@dataclass(frozen=True)
class PackageAboveValue:
    position: int
    package: Package
    value: int


def _on_cost(most: int, values: Instructions) -> Advice:
    is_past = values.budget is not None and most > values.budget
    return {"most_it_could_cost": most, "budget": values.budget, "past_budget": is_past}


def on_table(check: TableCheck, values: Instructions) -> Advice:
    """A flight with values is worth nothing in a slot that they leave blank."""
    above = [
        EntryAboveValue(change.flight, change.slot, change.after, value)
        for change in check.raises
        if (column := values.maxima.get(change.flight))
        and change.after > (value := column.get(change.slot, 0))
    ]
    return vars(check) | _on_cost(check.most_it_could_cost, values) | {"above_values": above}


def on_packages(check: PackagesCheck, values: Instructions) -> Advice:
    worth = {p.key: p.amount for p in sorted(values.packages, key=lambda p: p.amount) if p.amount}
    above = [
        PackageAboveValue(position, package, worth[package.key])
        for position, package in enumerate(check.packages)
        if package.amount > worth.get(package.key, package.amount)
    ]
    return vars(check) | _on_cost(check.exposure, values) | {"above_values": above}


def on_hand_over(seat: Seat, values: Instructions) -> Advice:
    state = seat.auction.state
    exposure = proxy_exposure(state, seat.airline, values)
    most = state.most_exposure(seat.airline)
    table = highest_entries(state.tables[seat.airline], values.maxima)
    return _on_cost(exposure, values) | {
        "exposure": exposure,
        "past_limit": most is not None and exposure > most,
        "unusual": unusual_entries(values.maxima, {}, state.prices),
        "unusual_packages": unusual_packages(values.packages, table, state.prices),
    }


def next_table(seat: Seat, values: Instructions) -> Table:
    state = seat.auction.state
    require_bidder(state, seat.airline)
    require_stage(state, 1)
    reason = "there are no values to suggest from: save your flights' values under My values first"
    require(any(values.maxima.values()), reason)
    return values.proxy(seat.airline).next_table(state)


def _package_values(seat: Seat, values: Instructions, stage: int) -> list[Package]:
    require_bidder(seat.auction.state, seat.airline)
    require_stage(seat.auction.state, stage)
    reason = "there are no values to suggest from: save your packages' values under My values first"
    require(any(package.amount for package in values.packages), reason)
    return values.proxy(seat.airline).package_values(seat.auction)


def next_list(seat: Seat, values: Instructions) -> tuple[Package, ...]:
    require_format(seat.auction.state, "lists")
    return package_list(seat.auction, _package_values(seat, values, 2))


def sealed_values(seat: Seat, values: Instructions) -> list[Package]:
    """A limit stands in for a value that was never saved."""
    valued, listed = [p for p in values.packages if p.amount], seat.view.package_list
    packages = with_others(valued, (*listed.kept, *listed.standing))
    return _package_values(seat, replace(values, packages=packages), 3)
