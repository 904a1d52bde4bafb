"""The shapes of the rules, bids and results in a record, as far as the verifier reads them."""

from fractions import Fraction
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field

Amount = Annotated[int, Field(ge=0, le=10**12)]
Positive = Annotated[int, Field(gt=0, le=10**12)]
Total = Annotated[int, Field(ge=0, le=10**20)]
Seconds = Annotated[int, Field(ge=0, le=10**9)]
# Flight -> slot -> amount, and flight -> slot.
Table = dict[str, dict[str, Positive]]
Landings = dict[str, str]
Ratio = Annotated[str, Field(pattern=r"^[0-9]{1,400}(/[1-9][0-9]{0,400})?$")]
Count = Annotated[int, Field(ge=0)]
Time = Annotated[str, Field(pattern=r"^([01][0-9]|2[0-3]):[0-5][0-9]$")]
Reason = Annotated[str, Field(pattern=r"\S")]
PackageKey = tuple[str, tuple[tuple[str, str], ...]]


class Shape(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True)

    def __deepcopy__(self, memo: object = None) -> Self:
        return self


class Slot(Shape):
    id: str
    capacity: Annotated[int, Field(ge=0, le=10_000)]
    reserve: Amount
    open_to: list[str] | None
    window: str | None = None


class Airline(Shape):
    id: str
    flight_cap: int | None


class Currency(Shape):
    decimals: Annotated[int, Field(ge=0, le=9)]


class Limit(Shape):
    counts: Literal["arrivals", "departures", "movements"]
    most: Count
    minutes: Positive
    hours: tuple[Time, Time]


class Holding(Shape):
    arrivals: dict[str, Count]
    departures: dict[str, Count]


class Lot(Shape):
    hours: tuple[Time, Time]
    window_minutes: Positive
    ground_minutes: Positive | None
    limits: list[Limit]
    historic: list[Holding]


class Rules(Shape):
    slots: list[Slot]
    airlines: list[Airline]
    increment: Positive
    seed: str
    currency: Currency
    payment_rule: str
    pricing: Literal["lowest", "lowest-lp", "published"]
    package_limit: int | None
    turn_orders: list[list[str]]
    # The first records have none of these.
    format: Literal["turns", "lists"] = "turns"
    caps: Literal["absolute", "relative"] = "absolute"
    waivers: Count = 0
    most_list_rounds: Positive = 8
    exact_seconds: Seconds | None = None
    fallback_gap: Positive | None = None
    lot: Lot | None = None

    @cached_property
    def slot(self) -> dict[str, Slot]:
        return {slot.id: slot for slot in self.slots}

    @cached_property
    def airline(self) -> dict[str, Airline]:
        return {airline.id: airline for airline in self.airlines}

    def reserves(self, landings: Landings) -> int:
        return sum(self.slot[slot].reserve for slot in landings.values())

    def money(self, units: int | Fraction) -> str:
        places = self.currency.decimals
        whole, rest = divmod(abs(Fraction(units)), 1)
        digits = f"{whole // 10**places:,}" + (f".{whole % 10**places:0{places}}" if places else "")
        return "-" * (units < 0) + digits + (f" and {float(rest):.9g} of a unit" if rest else "")


class Timetable(Shape):
    round_seconds: Seconds | None
    turn_seconds: Seconds | None
    sealed_seconds: Seconds | None


class Package(Shape):
    bidder: str
    slots: Landings
    amount: Total
    group: str | None

    @cached_property
    def key(self) -> PackageKey:
        """What makes two packages the same one."""
        return self.bidder, tuple(sorted(self.slots.items()))

    def at(self, amount: int) -> "Package":
        return self.model_copy(update={"amount": amount})

    def __str__(self) -> str:
        landings = ", ".join(f"{flight!r} at {slot!r}" for flight, slot in self.slots.items())
        return f"the package of {self.bidder!r} ({landings})"


class Standings(Shape):
    value: Total
    prices: dict[str, Total]
    assignment: dict[str, Landings]


class Award(Shape):
    slots: list[str]
    bid: Total
    reserve: Total
    vcg: Total | None
    payment: Ratio
    entries: Landings
    packages: list[Package]
    bundles: Annotated[list[object], Field(max_length=0)]


class Coalition(Shape):
    members: list[str]
    payers: list[str]
    offer: Total


class Bounds(Shape):
    gap: Positive
    value: Total
    vcg: dict[str, Total]
    offer: Ratio
    witnesses: list[dict[str, Landings]] = []


class Outcome(Shape):
    rule: str
    awards: dict[str, Award]
    coalitions: list[Coalition]
    bounds: Bounds | None = None
