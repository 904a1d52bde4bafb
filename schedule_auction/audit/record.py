"""The shape of a record's events and log, as far as the verifier reads them."""

from fractions import Fraction
from functools import cached_property
from typing import Annotated, Literal, Self, TypeVar

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError

from schedule_auction.audit.verdict import WrongError

Amount = Annotated[int, Field(ge=0, le=10**12)]
Positive = Annotated[int, Field(gt=0, le=10**12)]
Total = Annotated[int, Field(ge=0, le=10**20)]
Seconds = Annotated[int, Field(ge=0, le=10**9)]
# Flight -> slot -> amount, and flight -> slot.
Table = dict[str, dict[str, Positive]]
Landings = dict[str, str]
Ratio = Annotated[str, Field(pattern=r"^[0-9]{1,400}(/[1-9][0-9]{0,400})?$")]
Reason = Annotated[str, Field(pattern=r"\S")]
PackageKey = tuple[str, tuple[tuple[str, str], ...]]


class _Shape(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True)

    def __deepcopy__(self, memo: object = None) -> Self:
        return self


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
    # The first records have none of these.
    format: Literal["turns", "lists"] = "turns"
    caps: Literal["absolute", "relative"] = "absolute"
    waivers: Annotated[int, Field(ge=0)] = 0
    most_list_rounds: Positive = 8
    exact_seconds: Seconds | None = None
    fallback_gap: Positive | None = None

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

    @cached_property
    def key(self) -> PackageKey:
        """What makes two packages the same one."""
        return self.bidder, tuple(sorted(self.slots.items()))

    def at(self, amount: int) -> "Package":
        return self.model_copy(update={"amount": amount})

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
    payment: Ratio
    entries: Landings
    packages: list[Package]
    bundles: Annotated[list[object], Field(max_length=0)]


class Coalition(_Shape):
    members: list[str]
    payers: list[str]
    offer: Total


class Bounds(_Shape):
    gap: Positive
    value: Total
    vcg: dict[str, Total]
    offer: Ratio


class Outcome(_Shape):
    rule: str
    awards: dict[str, Award]
    coalitions: list[Coalition]
    bounds: Bounds | None = None


class Created(_Shape):
    type: Literal["auction_created"]
    rules: Rules
    timetable: Timetable
    seed_hash: str
    public_key: str | None = None


class RoundOpened(_Shape):
    type: Literal["round_opened", "list_round_opened"]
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
    waived: list[str] = []
    last_call_next: bool = False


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


class ListSubmitted(_Shape):
    type: Literal["list_submitted"]
    airline: str
    packages: list[Package]


class ListRoundClosed(_Shape):
    type: Literal["list_round_closed"]
    round: int


class Acceptance(_Shape):
    lap: int
    airline: str
    position: int
    price: Total


class ListTurnsTaken(_Shape):
    type: Literal["list_turns_taken"]
    round: int
    last_lap: int
    acceptances: list[Acceptance]
    standing: list[Package]
    limits: list[Total]
    standings: Standings
    ends_stage: bool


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
    type: Literal["sealed_opened", "deadline_set", "resumed", "final_round_extended"]
    deadline: AwareDatetime | None


class TimetableChanged(_Shape):
    type: Literal["timetable_changed"]
    timetable: Timetable


class IncrementChanged(_Shape):
    type: Literal["increment_changed"]
    increment: Positive


class OutageEnded(_Shape):
    type: Literal["outage_ended"]
    began: AwareDatetime
    deadline: AwareDatetime


class Rewound(_Shape):
    type: Literal["rewound"]
    period: int
    kept: int
    reason: Reason
    standings: Standings | None


class Excluded(_Shape):
    type: Literal["excluded"]
    airline: str
    reason: Reason
    standings: Standings | None


class Abandoned(_Shape):
    type: Literal["abandoned"]
    reason: Reason


class GapOrdered(_Shape):
    type: Literal["gap_ordered"]
    gap: Positive
    reason: Reason


class LimitSet(_Shape):
    type: Literal["limit_set"]
    airline: str
    amount: Amount | None
    reason: Reason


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
        | ListSubmitted
        | ListRoundClosed
        | ListTurnsTaken
        | SealedSubmitted
        | Cleared
        | Published
        | Timed
        | TimetableChanged
        | IncrementChanged
        | OutageEnded
        | Rewound
        | Excluded
        | Abandoned
        | GapOrdered
        | LimitSet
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
