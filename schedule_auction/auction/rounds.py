"""Stage I's decisions."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from schedule_auction.auction import clock, commands, events
from schedule_auction.auction.guards import (
    require_bidder,
    require_bidding,
    require_stage,
    require_within_limit,
)
from schedule_auction.auction.state import State
from schedule_auction.errors import raise_problems
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Table, without_blanks
from schedule_auction.model.exposure import exposure
from schedule_auction.model.unusual import UnusualEntry, unusual_entries
from schedule_auction.tables.market import TableMarket, most_a_table_could_cost


@dataclass(frozen=True)
class EntryChange:
    flight: str
    slot: str
    before: int
    after: int


@dataclass(frozen=True)
class TableCheck:
    """What a table would do, for its airline to read before confirming.

    `locking` lists the entries with an amount that would lock; `blanks_locking` counts the rest.
    """

    raises: tuple[EntryChange, ...]
    locking: tuple[EntryChange, ...]
    blanks_locking: int
    most_it_could_cost: int
    exposure: int
    unusual: tuple[UnusualEntry, ...]


def _legal_table(state: State, airline: str, table: Table) -> Table:
    rules = state.rules
    raise_problems(
        checks.count_problems("table", "flights", len(table), limits.MAX_FLIGHTS_PER_AIRLINE)
    )
    table = without_blanks(table)
    cap = rules.airline[airline].flight_cap
    malformed = list(checks.table_problems(rules.slot, airline, table, cap))
    reported = {(problem.flight, problem.slot) for problem in malformed}
    inactive = state.activity(airline).problems(table, rules.currency)
    raise_problems([*malformed, *(p for p in inactive if (p.flight, p.slot) not in reported)])
    require_within_limit(state, airline, exposure(table))
    return table


def check_table(state: State, airline: str, table: Table) -> TableCheck:
    """Raise what submitting `table` would raise, or say what it would do. It works in a break."""
    require_bidder(state, airline)
    require_stage(state, 1)
    table = _legal_table(state, airline, table)
    activity = state.activity(airline)

    def change(flight: str, slot: str) -> EntryChange:
        before = activity.table.get(flight, {}).get(slot, 0)
        return EntryChange(flight, slot, before, table[flight][slot])

    at_risk = activity.at_risk(table)
    locking = tuple(change(f, slot) for f in table for slot in table[f] if slot in at_risk[f])
    return TableCheck(
        raises=tuple(change(*entry) for entry in activity.raises(table)),
        locking=locking,
        blanks_locking=sum(map(len, at_risk.values())) - len(locking),
        most_it_could_cost=most_a_table_could_cost(state.rules.slots, table),
        exposure=exposure(table),
        unusual=unusual_entries(table, activity.table, state.prices),
    )


def submit(state: State, command: commands.SubmitTable, at: datetime) -> Iterator[events.Event]:
    require_bidding(state, 1, command.airline, command.period, at)
    yield events.TableSubmitted(
        command.airline, _legal_table(state, command.airline, command.table)
    )


def open_round(state: State, at: datetime) -> Iterator[events.Event]:
    deadline = clock.after(at, state.timetable.round_seconds)
    yield events.RoundOpened(state.round + 1, state.increment, state.next_round_is_final, deadline)


def _absent_with_a_waiver(state: State) -> list[str]:
    absent = (airline for airline in state.remaining if airline not in state.submitted_tables)
    return [airline for airline in absent if state.waivers_left(airline) > 0]


def would_lock(state: State, airline: str) -> bool:
    """Whether submitting nothing would lock any entry, blank or not, or a new flight's."""
    activity = state.activity(airline)
    return any(activity.at_risk(activity.table).values()) or (
        state.has_room_for_a_flight(airline)
        and not activity.unlocked.for_new_flights.isdisjoint(activity.keep_alive)
    )


def waivers_due(state: State) -> tuple[str, ...]:
    """The airlines that would spend a waiver if the open round closed now."""
    absent = () if state.is_final_round else _absent_with_a_waiver(state)
    return tuple(airline for airline in absent if would_lock(state, airline))


def close_round(state: State, at: datetime) -> Iterator[events.Event]:
    """A final round cannot be waived, so its deadline moves once for an airline that could have."""
    if (
        clock.is_due(state, at)
        and (deadline := clock.after(at, state.extension_seconds))
        and any(map(state.has_unlocked_entries, _absent_with_a_waiver(state)))
    ):
        yield events.FinalRoundExtended(deadline)
        return
    rules, submitted, waived = state.rules, state.submitted_tables, waivers_due(state)
    market = TableMarket(rules.slots, {**state.tables, **submitted}, rules.seed, rules.pricing)
    rose = any(any(state.activity(a).raises(table)) for a, table in submitted.items())
    is_quiet = not rose and not waived
    ends_stage = state.is_final_round or (is_quiet and not state.in_lists)
    last_call_next = is_quiet and not ends_stage
    equilibrium = market.whole.equilibrium()
    yield events.RoundClosed(state.round, equilibrium, ends_stage, waived, last_call_next)
    yield from clock.start_break(state, at)
