"""What the API gives only to an airline."""

from collections.abc import Mapping
from datetime import datetime
from typing import Self

from pydantic import Field

from schedule_auction.auction import views
from schedule_auction.auction.state import Bar
from schedule_auction.model import money
from schedule_auction.model.rules import Style
from webui.api.answers import Answer, Landings, Money, Package, Prices, Problem, PublicView, Table
from webui.services.drafts import Instructions, Saved


class Reasons(Answer):
    """Words for an entry's state. `{amount}` is what it stands at, or if at risk must reach."""

    falls: str
    locked: str
    locked_blank: str
    at_risk: str
    blank_at_risk: str


class TableView(Answer):
    """An entry that is `unlocked` and not `exempt` locks unless it reaches `keep_alive`."""

    entries: Table
    submitted: Table | None
    keep_alive: Prices
    unlocked: dict[str, list[str]]
    unlocked_for_new_flights: list[str]
    flight_cap: int | None
    exempt: dict[str, list[str]] = Field(description="By flight, slots that need no raise.")
    closed_slots: dict[str, str] = Field(description="By slot, why the airline may not bid in it.")
    reasons: Reasons


class Holdings(Answer):
    packages: list[Package]
    entries: Landings
    prices: Prices
    cost: Money


class ListClose(Answer):
    """What one round's close did. Amounts are prices."""

    took: list[Package]
    replaced: list[Package] = Field(description="They gave way to one of the airline's own.")
    lost: list[Package]
    outbid: list[Package] = Field(description="Taken during the close, and displaced again.")


class ListView(Answer):
    """The list that the last close `kept`, and any `submitted` since. Amounts are limits."""

    kept: list[Package]
    submitted: list[Package] | None
    standing: list[Package]
    closes: list[ListClose]


class LimitChange(Answer):
    amount: Money | None
    at: datetime
    by: str
    reason: str


class OwnTurn(Answer):
    round: int
    accepted: Package | None
    missed: bool


class Bill(Answer):
    landings: Landings
    packages: list[Package]
    bid: Money
    reserve: Money
    vcg: Money | None
    vcg_bound: Money | None = Field(description="With a gap: the most that the exact `vcg` can be.")
    payment: Money
    invoice: Money


class AirlineView(Answer):
    public: PublicView
    airline: str
    task: views.Task
    cannot_bid: Bar | None
    has_submitted: bool
    waivers_left: int
    waived_rounds: list[int]
    bidding_limit: Money | None
    limit_changes: list[LimitChange]
    exposure: Money = Field(description="How much of a bidding limit the airline's bids use.")
    table: TableView
    holdings: Holdings
    held_before: Holdings = Field(description="Before the last close, or this round of turns.")
    lost: list[Package] = Field(description="Displaced in the last close, or since its last turn.")
    package_list: ListView
    turns_ahead: int | None
    turns: list[OwnTurn]
    sealed_bids: list[Package]
    new_package_limit: int | None = Field(description="Packages beyond the standing ones.")
    bill: Bill | None


class Draft(Answer):
    version: int = Field(description="0 if it has never been saved.")
    saved_by: str
    saved_at: datetime | None

    @classmethod
    def of_saved(cls, saved: Saved, currency: money.Currency) -> Self:
        content = saved.content
        if isinstance(content, Instructions):
            return cls.of(vars(saved) | vars(content), currency)
        key = "table" if isinstance(content, Mapping) else "packages"
        return cls.of({**vars(saved), key: content}, currency)


class TableDraft(Draft):
    table: Table


class PackagesDraft(Draft):
    packages: list[Package]


class ValuesDraft(Draft):
    maxima: Table
    packages: list[Package]
    budget: Money | None


class ProxyDraft(ValuesDraft):
    style: Style
    stages: list[int]


class Suggestion(Answer):
    table: Table


class PackagesSuggestion(Answer):
    packages: list[Package]


class _Preview(Answer):
    notes: list[str]
    rounded: list[str] = Field([], description="With `round_down`: each amount that was rounded.")


class TablePreview(_Preview):
    table: Table


class PackagesPreview(_Preview):
    packages: list[Package]


class EntryChange(Answer):
    flight: str
    slot: str
    before: Money
    after: Money


class UnusualEntry(Answer):
    flight: str
    slot: str
    amount: Money
    usual: Money


class UnusualPackage(Answer):
    position: int = Field(description="Its place in the list that was checked, from 0.")
    package: Package
    usual: Money


class EntryAboveValue(Answer):
    flight: str
    slot: str
    amount: Money
    value: Money


class PackageAboveValue(Answer):
    position: int = Field(description="Its place in the list that was checked, from 0.")
    package: Package
    value: Money


class _Check(Answer):
    exposure: Money = Field(description="What a bidding limit bounds, after this submission.")
    most_it_could_cost: Money = Field(description="No bill for these bids can be higher.")
    budget: Money | None
    past_budget: bool


class TableCheck(_Check):
    raises: list[EntryChange]
    locking: list[EntryChange]
    blanks_locking: int
    unusual: list[UnusualEntry]
    above_values: list[EntryAboveValue] = Field(description="Raises past the saved values.")


class ListCheck(_Check):
    packages: list[Package]
    unusual: list[UnusualPackage]
    above_values: list[PackageAboveValue]


class SealedCheck(ListCheck):
    caps: list[Money | None]


class ProxyCheck(_Check):
    past_limit: bool = Field(description="If so, a hand-over would be refused.")
    unusual: list[UnusualEntry]
    unusual_packages: list[UnusualPackage]


class Quote(Answer):
    price: Money
    held: bool
    then: Holdings
    gives_up: list[Package]
    gain: Money | None = Field(description="In Stage II, with `amount` as the package's limit.")
    cap: Money | None = Field(description="In Stage III, the most that may be bid, if any.")


class PackagePrice(Answer):
    """A package that is `held` stands at `standing`. A gain takes each amount as a limit."""

    price: Money | None
    held: bool
    standing: Money | None
    gives_up: list[Package] = Field(description="The airline's own packages that it displaces.")
    margin: Money | None = Field(description="Limit less amount: its own if held, else theirs.")
    gain: Money | None = Field(description="Its limit, less its price and that margin.")
    then: Holdings | None
    most_it_could_cost: Money | None = Field(description="In turns, with `then`: once accepted.")
    least: Money | None
    cap: Money | None
    problems: list[Problem]
    refusals: list[Problem] = Field(description="Why this listed or sealed bid would be refused.")


class PackagePrices(Answer):
    prices: list[PackagePrice]
    refusals: list[Problem] = Field(description="Faults of the list as a whole.")
    exposure: Money | None = Field(description="If the list could be submitted as it is.")
