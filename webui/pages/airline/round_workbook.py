"""A bid table's workbook, with all that it takes to decide the round in a spreadsheet."""

from collections.abc import Iterator, Mapping

from schedule_auction.auction.state import State
from schedule_auction.formats.sheets.bid_table import VALUES_SHEET, table_rows, write_table
from schedule_auction.formats.sheets.writer import Value
from schedule_auction.model.book import Table
from webui.pages.airline.round_report import round_report
from webui.services.parties import Seat

Rows = Iterator[list[Value]]


def _amount(seat: Seat, units: int | None) -> Value:
    return None if units is None else seat.currency.decimal(units)


def _best_slot(seat: Seat, flight: str, bids: Mapping[str, int], values: Table) -> str | None:
    """Where a losing flight has most headroom, among the slots still open to it if any are."""
    state, prices = seat.auction.state, seat.view.public.current_prices
    known = {*bids, *seat.view.table.entries.get(flight, ()), *values.get(flight, ())}
    priced = [slot for slot in state.rules.slot if slot in known and slot in prices]
    unlocked = state.activity(seat.airline).unlocked.slots(flight) if state.stage == 1 else ()
    worth = values.get(flight) or bids
    return max(
        [slot for slot in priced if slot in unlocked] or priced,
        key=lambda slot: worth.get(slot, 0) - prices[slot],
        default=None,
    )


def _flights(seat: Seat, table: Table, values: Table) -> Rows:
    report, holdings = round_report(seat.view), seat.view.holdings
    prices = seat.view.public.current_prices
    changes = {change.flight: change for change in report.changes}
    yield [
        "Flight",
        "Wanted",
        "Holds",
        "Price",
        "My value",
        "Headroom",
        "Last round",
        "Held before",
        "Figures are for",
    ]
    for flight, bids in table.items():
        worth, held = values.get(flight) or bids, report.landings.get(flight)
        slot = held or _best_slot(seat, flight, bids, values)
        is_packaged = held and flight not in holdings.entries
        price = prices.get(slot) if slot and not is_packaged else None
        value = worth.get(slot, 0) if slot and values.get(flight) else None
        headroom = None if price is None or value is None else value - price
        change = changes.get(flight)
        yield [
            flight,
            max(worth, key=worth.__getitem__, default=None),
            held,
            *(_amount(seat, units) for units in (price, value, headroom)),
            change.kind if change else None,
            change.before if change else held,
            slot,
        ]


def _prices(seat: Seat) -> Rows:
    public, keep_alive = seat.view.public, seat.view.table.keep_alive
    demand = ["Flights bidding the price"] if public.demand else []
    yield ["Slot", "Rights", "Price", "Keep alive", *demand]
    for slot in public.slots:
        amounts = (public.current_prices.get(slot.id), keep_alive.get(slot.id))
        bidding = [public.demand.get(slot.id)] if demand else []
        yield [slot.id, slot.capacity, *(_amount(seat, units) for units in amounts), *bidding]


def _marks(state: State, seat: Seat, table: Table, values: Table) -> Rows:
    """In the shape of the bids, so that one formula can read both."""
    activity, held = state.activity(seat.airline), round_report(seat.view).landings
    at_risk = activity.at_risk(table) if state.stage == 1 else {}

    def marks(flight: str, slot: str) -> Iterator[str]:
        bid, worth = table[flight].get(slot, 0), values.get(flight, {})
        if held.get(flight) == slot:
            yield "winning"
        if state.stage == 1 and (bid or slot in worth):
            if slot not in activity.unlocked.slots(flight):
                yield "locked"
            elif slot in at_risk[flight]:
                yield "at risk"
        if worth and bid > worth.get(slot, 0):
            yield "above my value"

    yield ["Slot", *table]
    for slot in state.rules.slot:
        yield [slot, *(", ".join(marks(flight, slot)) for flight in table)]


def round_workbook(seat: Seat, draft: Table, values: Table) -> bytes:
    """Every sheet has a flight in the same column, also one that has only values so far."""
    state = seat.auction.state
    table = {flight: draft.get(flight, {}) for flight in (*draft, *values)}
    worth = {flight: values.get(flight, {}) for flight in table}
    beside = {
        "Flights": list(_flights(seat, table, values)),
        "Prices": list(_prices(seat)),
        "Marks": list(_marks(state, seat, table, values)),
        VALUES_SHEET: table_rows(worth, state.rules.slots, seat.currency),
    }
    return write_table(table, state.rules.slots, seat.currency, "xlsx", beside=beside)
