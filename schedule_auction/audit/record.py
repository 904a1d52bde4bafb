"""The shape of a record's events and log, as far as the verifier reads them."""

from fractions import Fraction
from functools import cached_property
from typing import Annotated, Literal, TypeVar

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError

from schedule_auction.audit.verdict import WrongError

Amount = Annotated[int, Field(ge=0, le=10**12)]
Positive = Annotated[int, Field(gt=0, le=10**12)]
Total = Annotated[int, Field(ge=0, le=10**20)]
Seconds = Annotated[int, Field(ge=0, le=10**9)]
# Flight -> slot -> amount, and flight -> slot.
Table = dict[str, dict[str, Positive]]
Landings = dict[str, str]


class _Shape(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True)


class Slot(_Shape):
    id: str
    capacity: Annotated[int, Field(ge=0, le=10_000)]
    reserve: Amount
    open_to: list[str] | None


class Airline(_Shape):
    id: str
    flight_cap: int | None


class Currency(_Shape):
    decimals: Annotated[int, Field(ge=0, le=9)]


class Rules(_Shape):
    slots: list[Slot]
    airlines: list[Airline]
    increment: Positive
    seed: str
    currency: Currency
    payment_rule: str
    pricing: Literal["lowest", "lowest-lp", "published"]
    package_limit: int | None
    turn_orders: list[list[str]]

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


class Timetable(_Shape):
    round_seconds: Seconds | None
    turn_seconds: Seconds | None
    sealed_seconds: Seconds | None


class Package(_Shape):
    bidder: str
    slots: Landings
    amount: Total
    group: str | None

    @property
    def key(self) -> tuple[str, tuple[tuple[str, str], ...]]:
        """What makes two packages the same one."""
        return self.bidder, tuple(sorted(self.slots.items()))

    def __str__(self) -> str:
        landings = ", ".join(f"{flight!r} at {slot!r}" for flight, slot in self.slots.items())
        return f"the package of {self.bidder!r} ({landings})"


class Standings(_Shape):
    value: Total
    prices: dict[str, Total]
    assignment: dict[str, Landings]


class Award(_Shape):
    slots: list[str]
    bid: Total
    reserve: Total
    vcg: Total | None
    payment: Annotated[str, Field(pattern=r"^[0-9]{1,400}(/[1-9][0-9]{0,400})?$")]
    entries: Landings
    packages: list[Package]
    bundles: Annotated[list[object], Field(max_length=0)]


class Coalition(_Shape):
    members: list[str]
    payers: list[str]
    offer: Total


class Outcome(_Shape):
    rule: str
    awards: dict[str, Award]
    coalitions: list[Coalition]


class Created(_Shape):
    type: Literal["auction_created"]
    rules: Rules
    timetable: Timetable
    seed_hash: str


class RoundOpened(_Shape):
    type: Literal["round_opened"]
    round: int
    increment: Positive
    final: bool
    deadline: AwareDatetime | None


class TableSubmitted(_Shape):
    type: Literal["table_submitted"]
    airline: str
    table: Table


class RoundClosed(_Shape):
    type: Literal["round_closed"]
    round: int
    standings: Standings
    ends_stage: bool


class TurnsDrawn(_Shape):
    type: Literal["turns_drawn"]
    round: int
    order: list[str]
    increment: Positive
    final: bool


class TurnOpened(_Shape):
    type: Literal["turn_opened"]
    airline: str
    deadline: AwareDatetime | None


class PackageAccepted(_Shape):
    type: Literal["package_accepted"]
    package: Package


class RoomMade(_Shape):
    type: Literal["room_made"]
    displaced: list[Package]
    standings: Standings


class TurnPassed(_Shape):
    type: Literal["turn_passed"]
    airline: str
    missed: bool


class TurnSkipped(_Shape):
    type: Literal["turn_skipped"]
    airline: str


class SealedSubmitted(_Shape):
    type: Literal["sealed_submitted"]
    airline: str
    packages: list[Package]
    caps: list[Total | None]


class Cleared(_Shape):
    type: Literal["cleared"]
    outcome: Outcome


class Published(_Shape):
    type: Literal["published"]
    seed: str


class Timed(_Shape):
    type: Literal["sealed_opened", "deadline_set", "resumed"]
    deadline: AwareDatetime | None


class TimetableChanged(_Shape):
    type: Literal["timetable_changed"]
    timetable: Timetable


class IncrementChanged(_Shape):
    type: Literal["increment_changed"]
    increment: Positive


class Plain(_Shape):
    type: Literal["turns_ended", "sealed_closed", "final_round_announced", "announced", "paused"]


class Link(_Shape):
    number: int
    at: AwareDatetime
    actor: str
    salt: str
    event: Annotated[
        Created
        | RoundOpened
        | TableSubmitted
        | RoundClosed
        | TurnsDrawn
        | TurnOpened
        | PackageAccepted
        | RoomMade
        | TurnPassed
        | TurnSkipped
        | SealedSubmitted
        | Cleared
        | Published
        | Timed
        | TimetableChanged
        | IncrementChanged
        | Plain,
        Field(discriminator="type"),
    ]


class LogLine(_Shape):
    after: Annotated[int, Field(ge=0)]
    package: Package | None = None


Shape = TypeVar("Shape", bound=_Shape)


def parse(shape: type[Shape], text: str, check: str, what: str) -> Shape:
    try:
        return shape.model_validate_json(text)
    except ValidationError as error:
        first = error.errors()[0]
        path = ".".join(map(str, first["loc"]))
        cause = ascii(f"{path}: {first['msg']}"[:200])[1:-1]
        raise WrongError(check, f"{what} is malformed ({cause})") from None
