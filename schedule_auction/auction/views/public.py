"""What every party may see."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction

from schedule_auction.auction.past import (
    Announcement,
    Outage,
    Remedy,
)
from schedule_auction.auction.state import State, Status
from schedule_auction.clearing.payments import RULES
from schedule_auction.model import lottery
from schedule_auction.model.book import Slot
from schedule_auction.model.lot import Lot
from schedule_auction.model.money import Currency
from schedule_auction.model.outcome import Outcome
from schedule_auction.model.rules import Terms, Timetable


@dataclass(frozen=True)
class ResultGap:
    """A result that is not exact, with its proved bounds and no total that could reveal a bid.

    No allocation is better by more than `value_shortfall`, and no coalition could outbid the
    payments by more than `offer_excess`. That is `None` under a rule outside the core, where it is
    no effect of the gap, and can be exactly a loser's bid.
    """

    gap: int
    value_shortfall: int
    offer_excess: Fraction | None

    @staticmethod
    def of(outcome: Outcome | None) -> "ResultGap | None":
        if outcome is None or (bounds := outcome.bounds) is None:
            return None
        excess = bounds.offer - outcome.revenue if RULES[outcome.rule].in_core else None
        return ResultGap(bounds.gap, bounds.value - outcome.value, excess)


@dataclass(frozen=True)
class PublicView(Terms):
    """What every party to the auction may see.

    `prices` are Stage I's latest, or the reserves before any. `current_prices` follow Stage II
    too, and leave out a slot that packages take whole. `demand` counts the flights that bid each
    current price or more, in the format of lists only. `seed`, `result_gap` and `holders` (slot
    -> an airline per right sold) appear with the published result.
    """

    name: str
    lot: Lot | None
    slots: tuple[Slot, ...]
    currency: Currency
    timetable: Timetable
    seed_hash: str
    public_key: str | None
    stage: int
    status: Status
    round: int
    period: int
    is_final_round: bool
    next_round_is_final: bool
    is_last_call: bool
    last_call_is_next: bool
    is_extended_for_absence: bool
    waits_for_regulator: bool
    increment: int
    next_increment: int
    deadline: datetime | None
    paused: str | None
    seconds_left: int | None
    announcements: tuple[Announcement, ...]
    outages: tuple[Outage, ...]
    remedies: tuple[Remedy, ...]
    ordered_gap: int | None
    prices: Mapping[str, int]
    current_prices: Mapping[str, int]
    demand: Mapping[str, int]
    demand_by_round: tuple[Mapping[str, int], ...]
    prices_by_round: tuple[Mapping[str, int], ...]
    seed: str | None
    result_gap: ResultGap | None
    holders: Mapping[str, tuple[str, ...]] | None


def published_outcome(state: State) -> Outcome | None:
    return state.outcome if state.status == "published" else None


def _holders(state: State, outcome: Outcome) -> dict[str, tuple[str, ...]]:
    holders: dict[str, tuple[str, ...]] = dict.fromkeys(state.rules.slot, ())
    for airline, award in outcome.awards.items():
        for slot in award.slots:
            holders[slot] += (airline,)
    return holders


def public_view(state: State) -> PublicView:
    rules, outcome = state.rules, published_outcome(state)
    history = tuple(summary.prices for summary in state.rounds)
    has_last_call = state.in_lists and state.stage == 1
    return PublicView(
        name=rules.name,
        lot=rules.lot and rules.lot.without_holders(),
        slots=rules.slots,
        currency=rules.currency,
        **rules.terms,
        timetable=state.timetable,
        seed_hash=lottery.commitment(rules.seed),
        public_key=state.public_key,
        stage=state.stage,
        status=state.status,
        round=state.round,
        period=state.period,
        is_final_round=state.is_final_round,
        next_round_is_final=state.next_round_is_final,
        is_last_call=has_last_call and state.is_final_round,
        last_call_is_next=has_last_call and state.next_round_is_final,
        is_extended_for_absence=state.is_extended_for_absence,
        waits_for_regulator=state.waits_for_regulator,
        increment=state.increment,
        next_increment=state.next_increment,
        deadline=state.deadline,
        paused=state.paused,
        seconds_left=state.seconds_left,
        announcements=state.announcements,
        outages=state.outages,
        remedies=state.remedies,
        ordered_gap=state.ordered_gap,
        prices=state.prices if state.stage == 1 else history[-1],
        current_prices=state.prices,
        demand=state.demand,
        demand_by_round=tuple(summary.demand for summary in state.rounds),
        prices_by_round=history,
        result_gap=ResultGap.of(outcome),
        seed=rules.seed if outcome else None,
        holders=_holders(state, outcome) if outcome else None,
    )
