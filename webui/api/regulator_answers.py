"""What the API gives only to a regulator or an observer."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from schedule_auction.auction.state import Bar
from schedule_auction.model import money
from webui.api.answers import (
    Answer,
    Landings,
    Money,
    Package,
    Prices,
    PublicView,
    Receipt,
    Table,
    Timetable,
)


class AirlinePackage(Package):
    bidder: str


class Airline(Answer):
    id: str
    flight_cap: int | None


class Standings(Answer):
    value: Money
    prices: Prices
    assignment: dict[str, Landings]


class Round(Answer):
    round: int
    increment: Money
    value: Money
    prices: Prices
    submitted: list[str]
    waived: list[str] = Field(description="The airlines that spent a waiver.")


class Period(Answer):
    """A round, an `airline`'s turn or the sealed stage."""

    number: int
    stage: int
    round: int
    airline: str | None


class PackageChanges(Answer):
    """What a close did. Every amount is a price, and none is a limit."""

    took: list[AirlinePackage]
    replaced: list[AirlinePackage] = Field(description="By one of the airline's own.")
    lost: list[AirlinePackage]
    outbid: list[AirlinePackage] = Field(description="Taken and lost within the close.")


class ListRound(Answer):
    round: int
    increment: Money
    submitted: list[str]
    laps: int
    acceptances: int
    changes: PackageChanges


class LimitRecord(Answer):
    airline: str
    amount: Money | None
    at: datetime
    by: str
    reason: str


class MarkedEntry(Answer):
    flight: str
    slot: str
    amount: Money
    usual: Money


class MarkedPackage(Answer):
    package: AirlinePackage
    usual: Money


class MarkedLimit(MarkedPackage):
    round: int = Field(description="The list round in which it first counted.")


class Turn(Answer):
    round: int
    airline: str
    accepted: AirlinePackage | None
    displaced: list[AirlinePackage]
    displaced_own: bool
    missed: bool


class Award(Answer):
    slots: list[str]
    landings: Landings
    packages: list[Package]
    bid: Money
    reserve: Money
    vcg: Money | None
    payment: Money
    invoice: Annotated[Money, BeforeValidator(money.invoice)] = Field(validation_alias="payment")


class Coalition(Answer):
    members: list[str]
    payers: list[str]
    offer: Money


class Bounds(Answer):
    """Upper bounds on the best value, on each winner's VCG payment and on any coalition's offer."""

    gap: Money
    value: Money
    vcg: dict[str, Money]
    offer: Money


class Outcome(Answer):
    rule: str
    value: Money
    revenue: Money
    vcg_revenue: Money | None
    awards: dict[str, Award]
    coalitions: list[Coalition]
    bounds: Bounds | None = Field(description="Null if it is exact, and not cleared to a gap.")
    proved: Annotated[bool, BeforeValidator(lambda bounds: bounds is None)] = Field(
        validation_alias="bounds", description="True only of an exact result."
    )


class RegulatorView(Answer):
    """The amounts of an open round or sealed stage appear only after its close."""

    public: PublicView
    airlines: list[Airline]
    submitted: list[str]
    tables: dict[str, Table]
    standings: Standings = Field(validation_alias="equilibrium")
    rounds: list[Round]
    standing: list[AirlinePackage]
    queue: list[str]
    turns: list[Turn]
    sealed_bids: dict[str, list[Package]] | None
    outcome: Outcome | None
    may_export: bool
    awaited: list[str] = Field(description="Who can bid in the open period, and has not.")
    cannot_bid: dict[str, Bar]
    waivers_left: dict[str, int]
    waivers_due: list[str] = Field(description="Who would spend one if the round closed now.")
    bidding_limits: dict[str, Money | None]
    limit_changes: list[LimitRecord]
    periods: list[Period] = Field(description="Those that a rewind could go back to.")
    list_rounds: list[ListRound]
    lists: dict[str, list[Package]] | None = Field(description="With limits, after bidding.")
    unusual_entries: dict[str, list[MarkedEntry]]
    unusual_listed: list[MarkedLimit]
    unusual_sealed: list[MarkedPackage]


VoidBids = Annotated[dict[str, int], Field(description="By airline, the receipts made void.")]


class RewindPreview(Answer):
    """`increment` and `timetable` are given if an earlier one would come back."""

    periods: list[Period] = Field(description="Those that would be undone.")
    void_bids: VoidBids
    waivers_returned: dict[str, int]
    drops_final_round: bool
    drops_result: bool
    increment: Money | None
    timetable: Timetable | None
    prices_before: Prices
    prices_after: Prices
    after_bidding: bool = Field(description="Airlines would be told that you could see all bids.")


class Held(Answer):
    packages: list[Package]
    entries: Landings


class ExclusionPreview(Answer):
    airline: str
    entries: int = Field(description="In its table, as the last close left it.")
    holdings: Held
    has_submitted: bool
    prices_before: Prices
    prices_after: Prices
    clears_again: bool


class AbandonmentPreview(Answer):
    void_bids: VoidBids
    drops_result: bool


class LogLine(Answer):
    id: int
    at: datetime
    actor: str
    action: str
    detail: str
    package: AirlinePackage | None


class Log(Answer):
    lines: list[LogLine]


class Record(Answer):
    """The whole auction, in the format that `schedule-auction verify` checks."""

    format: Literal["schedule-auction-record"]
    version: int
    length: int
    hash: str
    events: list[Receipt]
    log: list[dict[str, Any]]
