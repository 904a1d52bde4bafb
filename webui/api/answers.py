"""What the API gives. Each model is read from a view, and turns its units into decimals."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import datetime
from fractions import Fraction
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, create_model

from schedule_auction.auction import views
from schedule_auction.auction.state import Status as AuctionStatus
from schedule_auction.model import money
from schedule_auction.model.rules import Style, Terms
from webui.services.drafts import Instructions, Saved
from webui.services.jobs import JobStatus


def _decimal(units: int | Fraction, info: ValidationInfo) -> str:
    assert isinstance(info.context, money.Currency)
    return f"{info.context.decimal(units):f}"


def _flights(table: Mapping[str, object]) -> list[object]:
    # A list, since JSON objects do not keep their order everywhere.
    return [{"id": flight, "bids": bids} for flight, bids in table.items()]


Money = Annotated[str, BeforeValidator(_decimal), Field(examples=["1200.5"])]
Landings = Annotated[dict[str, str], Field(description="Each flight's slot.")]
Prices = Annotated[dict[str, Money], Field(description="By slot.")]


class Answer(BaseModel):
    model_config = ConfigDict(
        from_attributes=True, json_schema_serialization_defaults_required=True
    )

    @classmethod
    def of(cls, source: object, currency: money.Currency | None = None) -> Self:
        return cls.model_validate(source, context=currency)


class Problem(Answer):
    place: str
    cause: str
    flight: str | None
    slot: str | None


class Error(BaseModel):
    error: str = Field(examples=["invalid", "refused", "conflict", "price_moved"])
    message: str
    problems: list[Problem]
    version: int | None = Field(None, description="Of a conflict: the other's version.")
    saved_by: str | None = Field(None, description="Of a conflict: who saved it.")
    price: str | None = Field(None, description="Of a price that moved: the price now.")


class Flight(Answer):
    id: str
    bids: Prices


Table = Annotated[list[Flight], BeforeValidator(_flights)]


class Package(Answer):
    slots: Landings
    amount: Money
    group: str | None
    id: str | None


class Slot(Answer):
    id: str
    capacity: int
    reserve: Money
    open_to: list[str] | None
    window: str | None


class Currency(Answer):
    code: str
    decimals: int


class Timetable(Answer):
    round_seconds: int | None
    turn_seconds: int | None
    sealed_seconds: int | None
    break_seconds: int | None


class Announcement(Answer):
    at: datetime
    text: str


class _Progress(Answer):
    stage: int
    status: AuctionStatus
    round: int
    period: int = Field(description="Counts every round, turn and sealed stage. Bids name it.")
    deadline: datetime | None
    paused: str | None = Field(description="While paused, the reason, which may be empty.")
    seconds_left: int | None = Field(description="While paused, the time that will remain.")


_TERMS: dict[str, Any] = {
    term.name: (Money | None if term.metadata.get("is_money") else term.type, ...)
    for term in fields(Terms)
}
_Terms: Any = create_model("_Terms", __base__=Answer, **_TERMS)


class PublicView(_Progress, _Terms):
    """What every party may see. `seed` and `holders` come with the published result."""

    name: str
    slots: list[Slot]
    currency: Currency
    timetable: Timetable
    seed_hash: str
    is_final_round: bool
    next_round_is_final: bool
    increment: Money
    next_increment: Money
    announcements: list[Announcement]
    prices: Prices
    prices_by_round: list[Prices]
    seed: str | None
    holders: dict[str, list[str]] | None


class Clearing(Answer):
    status: JobStatus
    progress: str
    error: str


class Status(_Progress):
    """`task`, `has_submitted` and `versions` are an airline's; `clearing` is the regulator's."""

    revision: str = Field(description="Changes when the caller's view does.")
    now: datetime = Field(description="The server's clock, which decides deadlines.")
    task: views.Task | None = None
    has_submitted: bool | None = None
    versions: dict[str, int] | None = None
    clearing: Clearing | None = None


class Listing(Answer):
    id: int
    name: str
    mock: bool
    stage: int
    status: AuctionStatus


class Auctions(Answer):
    auctions: list[Listing]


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
    payment: Money
    invoice: Money


class AirlineView(Answer):
    public: PublicView
    airline: str
    task: views.Task
    has_submitted: bool
    table: TableView
    holdings: Holdings
    turns_ahead: int | None
    turns: list[OwnTurn]
    sealed_bids: list[Package]
    new_package_limit: int | None = Field(description="Sealed packages beyond the standing ones.")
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


class ProxyDraft(Draft):
    maxima: Table
    packages: list[Package]
    style: Style
    stages: list[int]


class TablePreview(Answer):
    table: Table
    notes: list[str]


class PackagesPreview(Answer):
    packages: list[Package]
    notes: list[str]


class EntryChange(Answer):
    flight: str
    slot: str
    before: Money
    after: Money


class TableCheck(Answer):
    raises: list[EntryChange]
    locking: list[EntryChange]
    blanks_locking: int
    most_it_could_cost: Money


class Quote(Answer):
    price: Money
    held: bool
    then: Holdings
    gives_up: list[Package]
    cap: Money | None = Field(description="In Stage III, the most that may be bid, if any.")


class PackagePrice(Answer):
    price: Money | None
    held: bool
    least: Money | None
    cap: Money | None
    problems: list[Problem]
    refusals: list[Problem] = Field(description="In Stage III, why this bid would be refused.")


class PackagePrices(Answer):
    prices: list[PackagePrice]
    refusals: list[Problem] = Field(description="In Stage III, faults of the list as a whole.")


class SealedCheck(Answer):
    packages: list[Package]
    caps: list[Money | None]


class Receipt(Answer):
    """An event as the record holds it, with amounts in the currency's smallest unit."""

    number: int
    at: str
    actor: str
    event: dict[str, Any]
    salt: str
    previous: str
    hash: str


class Received(Answer):
    receipt: Receipt


class Submitted(Received):
    version: int = Field(description="The draft's version now.")


class ReceiptLine(Answer):
    number: int
    at: datetime
    actor: str
    type: str
    hash: str


class Receipts(Answer):
    receipts: list[ReceiptLine]


class Chain(Answer):
    digests: list[str]
    final_hash: str


class Finding(Answer):
    included: bool
    reason: str
    final_hash: str


def airline_json(view: views.AirlineView) -> dict[str, Any]:
    return AirlineView.of(view, view.public.currency).model_dump(mode="json")
