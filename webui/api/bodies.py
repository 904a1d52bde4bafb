"""What the API takes. Unknown keys are refused, since a misspelt one would drop a bid."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, WithJsonSchema, model_validator

from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.formats.schema import Strict
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Package, Table, without_blanks
from schedule_auction.model.rules import LONGEST_PERIOD_SECONDS, Style
from webui.services.parties import Party, Seat
from webui.services.receipts import unwrapped
from webui.storage.tables import MAX_ID

_AMOUNT = r"^[0-9]{1,20}(\.[0-9]{1,20})?$"


def _amount(value: object) -> Decimal:
    if not isinstance(value, str) or not re.fullmatch(_AMOUNT, value):
        raise ValueError('an amount is a decimal in quotes, such as "1200.50"')
    return Decimal(value)


Amount = Annotated[
    Decimal, PlainValidator(_amount), WithJsonSchema({"type": "string", "pattern": _AMOUNT})
]
Name = Annotated[str, Field(min_length=1, max_length=limits.MAX_NAME_LENGTH)]
Count = Annotated[int, Field(ge=0, lt=MAX_ID)]
Seconds = Annotated[int, Field(ge=1, le=LONGEST_PERIOD_SECONDS)]
Period = Annotated[Count, Field(description="The `period` of the status that this answers.")]
Version = Annotated[Count, Field(description="The `version` of the draft that was edited.")]


class Body(Strict):
    model_config = ConfigDict(json_schema_extra={"additionalProperties": False})


class FlightBids(Body):
    id: Name
    bids: dict[Name, Amount] = Field(description="By slot. Zero or no entry is a blank.")


class PackageBid(Body):
    slots: dict[Name, Name] = Field(description="Each flight's slot.")
    amount: Amount | None = None
    group: Name | None = None
    id: Name | None = None


Flights = Annotated[list[FlightBids], Field(max_length=limits.MAX_FLIGHTS_PER_AIRLINE)]
Packages = Annotated[list[PackageBid], Field(max_length=limits.MAX_PACKAGES_PER_AIRLINE)]


class TableBody(Body):
    table: Flights


class TableSave(TableBody):
    version: Version


class TableBid(TableSave):
    period: Period


class PackagesBody(Body):
    packages: Packages


class PackagesSave(PackagesBody):
    version: Version


class SealedBid(PackagesSave):
    period: Period


class ListBid(SealedBid):
    packages: Packages = Field(description="Each `amount` is a limit. The earlier wins a tie.")


class Values(Body):
    maxima: Flights = Field([], description="What each flight is worth in each slot.")
    packages: Packages = Field([], description="With their maximum values, the preferred first.")


class ValuesSave(Values):
    version: Version
    budget: Amount | None = Field(None, description="Checks warn of bids that could cost more.")


class ProxySave(Values):
    """Without `maxima` and `packages`, the saved values stay."""

    version: Version
    style: Style = "forthcoming"
    stages: list[Annotated[int, Field(ge=1, le=3)]] = Field(
        description="The stages that the proxy is to bid in. None takes the bidding back."
    )


class PeriodBody(Body):
    period: Period


class Acceptance(PeriodBody):
    package: PackageBid = Field(description="Its `amount` is the price that was shown.")


class ReceiptToCheck(BaseModel):
    """A receipt as it was issued, or the whole answer to a bid that has it as `receipt`."""

    number: Any
    at: Any
    actor: Any
    event: Any
    salt: Any
    previous: Any
    hash: Any
    signature: Any = None

    _unwrapped = model_validator(mode="before")(unwrapped)


def units(party: Party, amount: Decimal, place: str) -> int:
    try:
        return party.currency.units(amount)
    except InputError as error:
        raise error.within(place) from None


def table_of(seat: Seat, flights: Iterable[FlightBids]) -> Table:
    flights = list(flights)
    problems = list(checks.repeat_problems("table", "flight", (flight.id for flight in flights)))
    table: dict[str, dict[str, int]] = {flight.id: {} for flight in flights}
    for flight in flights:
        for slot, amount in flight.bids.items():
            try:
                table[flight.id][slot] = seat.currency.units(amount)
            except InputError as error:
                place = f"flight {flight.id!r}, slot {slot!r}"
                problems.append(Problem(place, str(error), flight.id, slot))
    raise_problems(problems)
    return without_blanks(table)


def package_of(seat: Seat, bid: PackageBid, place: str = "package") -> Package:
    amount = units(seat, bid.amount or Decimal(), place)
    return Package(seat.airline, bid.slots, amount, bid.group, bid.id)


def packages_of(seat: Seat, bids: Iterable[PackageBid]) -> tuple[Package, ...]:
    packages, problems = [], list[Problem]()
    for position, bid in enumerate(bids):
        try:
            packages.append(package_of(seat, bid, checks.bid_place("package", position, bid.id)))
        except InputError as error:
            problems += error.problems
    raise_problems(problems)
    return tuple(packages)
