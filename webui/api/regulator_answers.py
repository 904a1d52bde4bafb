"""What the API gives only to a regulator or an observer."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from schedule_auction.model import money
from webui.api.answers import Answer, Landings, Money, Package, Prices, PublicView, Receipt, Table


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


class Outcome(Answer):
    rule: str
    value: Money
    revenue: Money
    vcg_revenue: Money | None
    awards: dict[str, Award]
    coalitions: list[Coalition]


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
