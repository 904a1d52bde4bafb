"""A proxy for Stage I.

Merely lifting entries to price + increment hides which slot a flight prefers, and loses over a
tenth of the value. So a flight that would rather be elsewhere bids its maxima less one discount
for the whole column, which states its preferences truly while keeping its maxima back.
In a last call it bids the maxima themselves.
"""

from collections.abc import Mapping

from schedule_auction.auction.views import AirlineView
from schedule_auction.model.book import Table


def _raised_column(view: AirlineView, flight: str, maxima: Mapping[str, int]) -> dict[str, int]:
    table, prices, increment = view.table, view.public.prices, view.public.increment
    is_last_call = view.public.is_last_call or (
        view.public.last_call_is_next and view.public.status == "waiting"
    )
    column = dict(table.entries.get(flight, {}))
    unlocked = table.unlocked.get(flight, table.unlocked_for_new_flights)
    if is_last_call:
        return column | {s: maxima[s] for s in unlocked if maxima.get(s, 0) > column.get(s, 0)}
    gain = {slot: maxima[slot] - prices[slot] for slot in unlocked if slot in maxima}
    if not gain:
        return column
    won = view.holdings.entries.get(flight)
    first_round = not view.public.prices_by_round
    keep_alive = {s: prices[s] + increment for s in gain} if first_round else table.keep_alive
    unsafe = [s for s in gain if s in keep_alive and s not in table.exempt.get(flight, ())]
    wanted = {slot: min(maxima[slot], keep_alive[slot]) for slot in unsafe}

    best_gain = max(gain.values())
    if best_gain > (0 if won is None else maxima.get(won, 0) - prices[won]):
        limits = [gain[slot] - increment for slot in unsafe if gain[slot] >= increment]
        if won is not None:
            # The entry that is winning cannot fall, so no other may be held back more than it.
            limits.append(maxima.get(won, 0) - column[won])
        discount = max(0, min([best_gain - increment, *limits]))
        wanted = {slot: maxima[slot] - discount for slot in gain} | {
            slot: max(amount, maxima[slot] - discount) for slot, amount in wanted.items()
        }
    return column | {s: amount for s, amount in wanted.items() if amount > column.get(s, 0)}


def raised_table(view: AirlineView, maxima: Table) -> Table:
    """The airline's next table. Flights without maxima stay as they are."""
    table = dict(view.table.entries)
    for flight, column in maxima.items():
        has_room = view.table.flight_cap is None or len(table) < view.table.flight_cap
        if flight in table or has_room:
            table[flight] = _raised_column(view, flight, column)
    return table
