"""Stage III's decisions."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from schedule_auction.auction import commands, events
from schedule_auction.auction.guards import require, require_bidder, require_bidding, require_stage
from schedule_auction.auction.state import State
from schedule_auction.auction.submissions import PackagesCheck, check_packages
from schedule_auction.clearing.honesty import honesty_cap
from schedule_auction.errors import raise_problems
from schedule_auction.model.book import Package
from schedule_auction.model.outcome import Award
from schedule_auction.probing.probe import PackageMarket


@dataclass(frozen=True)
class SealedRange:
    """What may be bid on a package: from its standing amount up, or else up to its cap."""

    least: int
    cap: int | None


@dataclass(frozen=True)
class SealedCheck(PackagesCheck):
    """`caps` has each package's honesty cap, or `None` for a standing package."""

    caps: tuple[int | None, ...]


def sealed_range(
    state: State, market: PackageMarket, package: Package, submission: Sequence[Package]
) -> SealedRange:
    """A relative cap depends on the rest of the `submission`."""
    require_bidder(state, package.bidder)
    require(state.stage == 3, "honesty caps are set when Stage II ends")
    raise_problems(market.problems(package))
    held, cap = market.held(package), honesty_cap(market, package, state.rules.caps, submission)
    return SealedRange(held.amount if held else 1, cap)


def check_sealed(
    state: State, market: PackageMarket, airline: str, packages: Sequence[Package]
) -> SealedCheck:
    """Raise what submitting would raise, or say what would count. It works in a break."""
    require_bidder(state, airline)
    require_stage(state, 3)
    text, caps = state.rules.currency.text, []

    def amount_faults(package: Package) -> Iterator[str]:
        allowed = sealed_range(state, market, package, packages)
        caps.append(allowed.cap)
        if allowed.cap is None and package.amount < allowed.least:
            yield f"it stands at {text(allowed.least)}, and cannot fall"
        elif package.amount < allowed.least:
            yield "the amount must be above zero"
        elif allowed.cap is not None and package.amount > allowed.cap:
            yield f"{text(package.amount)} is above its cap of {text(allowed.cap)}"

    check = check_packages(state, market, airline, packages, "bids", amount_faults)
    return SealedCheck(check.packages, check.exposure, check.unusual, tuple(caps))


def submit(
    state: State, market: PackageMarket, command: commands.SubmitSealed, at: datetime
) -> Iterator[events.Event]:
    require_bidding(state, 3, command.airline, command.period, at)
    check = check_sealed(state, market, command.airline, command.packages)
    yield events.SealedSubmitted(command.airline, check.packages, check.caps)


def _follows_from_bids(state: State, airline: str, award: Award) -> bool:
    if airline not in state.tables or award.bundles:
        return False
    table, bids = state.tables[airline], state.sealed_bids(airline)
    entries = [table.get(flight, {}).get(slot, 0) for flight, slot in award.entries.items()]
    return (
        all(entries)
        and all(package in bids for package in award.packages)
        and Counter(award.landings.values()) == Counter(award.slots)
        and award.bid == sum(entries) + sum(package.amount for package in award.packages)
        and 0 <= award.payment <= award.bid
    )


def record_outcome(state: State, command: commands.RecordOutcome) -> Iterator[events.Event]:
    """Catches a result of other bids or rules. Proving it optimal is the clearing's job."""
    require(state.status == "clearing", "the auction is not waiting for a result")
    require(command.remedies == len(state.remedies), "the bids have changed since this clearing")
    outcome = command.outcome
    require(outcome.rule == state.rules.payment_rule, "the result used another payment rule")
    is_allowed = outcome.bounds is None or outcome.bounds.gap == state.allowed_gap
    require(is_allowed, "the result was cleared to a gap that neither the rules nor an order allow")
    require(
        all(_follows_from_bids(state, *won) for won in outcome.awards.items()),
        "the result does not follow from this auction's bids",
    )
    sold = Counter(slot for award in outcome.awards.values() for slot in award.slots)
    require(all(sold[s.id] <= s.capacity for s in state.rules.slots), "the result oversells a slot")
    yield events.Cleared(outcome)


def publish(state: State) -> Iterator[events.Event]:
    require(state.status == "review", "there is no result waiting to be published")
    yield events.Published(state.rules.seed)
