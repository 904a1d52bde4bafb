"""What the API gives. Each model is read from a view, and turns its units into decimals."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import date, datetime
from fractions import Fraction
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, create_model

from schedule_auction.auction import views
from schedule_auction.auction.state import Bar
from schedule_auction.auction.state import Status as AuctionStatus
from schedule_auction.model import money
from schedule_auction.model.lot import Traffic
from schedule_auction.model.rules import Terms
from webui.services.jobs import JobStatus
from webui.services.receipts import FateKind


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


class Season(Answer):
    name: str
    first: date
    last: date


class Limit(Answer):
    """At most `most` of what it `counts` in any `minutes`, among the windows within `hours`."""

    counts: Traffic
    most: int
    minutes: int
    hours: list[str]


class Lot(Answer):
    """Times are local. Hours that end when they start last the whole day."""

    airport: str
    code: str
    time_zone: str
    season: Season | None
    days: list[str]
    term: str | None = Field(description="Of the lease. Without one, a right lasts the season.")
    hours: list[str]
    window_minutes: int
    ground_minutes: int | None = Field(description="Each right takes off this long after landing.")
    limits: list[Limit]
    historic_arrivals: dict[str, int] = Field(description="By window, of all airlines together.")
    historic_departures: dict[str, int]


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


class Outage(Answer):
    began: datetime
    ended: datetime


class Remedy(Answer):
    """A rewind has `period`, `stage` and `round`, an exclusion `airline`, and an order `gap`."""

    kind: Literal["rewind", "exclusion", "abandonment", "gap"]
    at: datetime
    by: str
    reason: str
    after_bidding: bool = Field(description="The regulator had seen all bids and the seed.")
    airline: str | None
    period: int | None
    stage: int | None
    round: int | None
    gap: Money | None


class ResultGap(Answer):
    """The proved bounds of a result that was cleared to a gap."""

    gap: Money
    value_shortfall: Money = Field(description="No allocation is better by more, net of reserves.")
    offer_excess: Money | None = Field(
        description="No coalition could outbid the payments by more. Null under the rule `vcg`."
    )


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
    lot: Lot | None = Field(description="What is sold, if the auction was set up from an airport.")
    slots: list[Slot]
    currency: Currency
    timetable: Timetable
    seed_hash: str
    public_key: str | None = Field(description="Checks the signatures of receipts and the record.")
    is_final_round: bool
    next_round_is_final: bool
    is_last_call: bool
    last_call_is_next: bool
    is_extended_for_absence: bool = Field(
        description="This final round has had its one extension, for an airline with a waiver."
    )
    waits_for_regulator: bool = Field(description="No timetable opens the next period.")
    increment: Money
    next_increment: Money
    announcements: list[Announcement]
    outages: list[Outage]
    remedies: list[Remedy]
    ordered_gap: Money | None
    prices: Prices = Field(description="Stage I's latest.")
    current_prices: Prices = Field(description="In any stage. None where packages take a slot.")
    demand: dict[str, int] = Field(description="In lists: the flights that bid each slot's price.")
    demand_by_round: list[dict[str, int]]
    prices_by_round: list[Prices]
    seed: str | None
    result_gap: ResultGap | None = Field(description="Null for an exact result.")
    holders: dict[str, list[str]] | None


class Clearing(Answer):
    status: JobStatus
    progress: str
    error: str


class ProxyRefusal(Answer):
    stage: int
    round: int
    reason: str


class Status(_Progress):
    """`clearing` is the regulator's. The other keys that may be null are an airline's."""

    revision: str = Field(description="Changes when the caller's view does.")
    now: datetime = Field(description="The server's clock, which decides deadlines.")
    task: views.Task | None = None
    cannot_bid: Bar | None = Field(None, description="Why the airline can no longer bid.")
    has_submitted: bool | None = None
    waivers_left: int | None = None
    proxy_refusal: ProxyRefusal | None = Field(None, description="Until the airline's next bid.")
    versions: dict[str, int] | None = None
    clearing: Clearing | None = None
    closing: Clearing | None = Field(None, description="For all, while a list round closes.")


class Listing(Answer):
    id: int
    name: str
    mock: bool
    stage: int
    status: AuctionStatus


class Auctions(Answer):
    auctions: list[Listing]


class Receipt(Answer):
    """An event as the record holds it, with amounts in the currency's smallest unit."""

    number: int
    at: str
    actor: str
    event: dict[str, Any]
    salt: str
    previous: str
    hash: str
    signature: str | None = Field(
        None, description="If the auction has a key.", exclude_if=lambda signature: not signature
    )

    model_config = ConfigDict(json_schema_serialization_defaults_required=False)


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
    fate: FateKind = Field(description="A bid of the open period has counted until it is replaced.")
    reason: str
    stage: int
    round: int
    period: int


class Receipts(Answer):
    receipts: list[ReceiptLine]


class Chain(Answer):
    digests: list[str]
    final_hash: str
    signature: str | None
    public_key: str | None


class Finding(Answer):
    included: bool
    reason: str
    final_hash: str
    fate: FateKind | None
    signed: bool | None = Field(description="By the auction's key. Null if it has none.")


class Notice(Answer):
    number: int
    at: datetime
    posted_by: str
    text: str


class Notices(Answer):
    notices: list[Notice]
