"""Stage I: which tables an airline may submit (Day 2004, §4.2)."""

from collections import Counter
from copy import copy

from schedule_auction.audit.shapes import Airline, Rules, Standings, Table
from schedule_auction.audit.verdict import WrongError, expect


class Activity:
    """One airline's table, and the entries of it that are locked, blank ones too."""

    def __init__(self, rules: Rules, airline: Airline) -> None:
        self._rules, self._airline = rules, airline
        self.table: Table = {}
        self.submitted: Table = {}
        self._locked: dict[str, set[str]] = {}
        # A flight that is not in the table yet counts as a blank column.
        self._locked_if_blank: set[str] = set()
        self._closed = {
            slot.id
            for slot in rules.slots
            if slot.open_to is not None and airline.id not in slot.open_to
        }

    def _fault(self, flight: str, slot: str, amount: int) -> str | None:
        before = self.table.get(flight, {}).get(slot, 0)
        if slot not in self._rules.slot or slot in self._closed:
            return "is for a slot that is not open to it"
        if amount < before:
            return f"fell from {self._rules.money(before)} to {self._rules.money(amount)}"
        if amount > before and slot in self._locked.get(flight, self._locked_if_blank):
            return "rose after it was locked as last and best"
        return None

    def submit(self, table: Table) -> None:
        name, cap = self._airline.id, self._airline.flight_cap
        cause = f"{name!r} has {len(table)} flights, above its cap of {cap}"
        expect(cap is None or len(table) <= cap, "tables", cause)
        for flight in self.table | table:
            before, after = self.table.get(flight, {}), table.get(flight, {})
            for slot in before | after if after != before else ():
                if fault := self._fault(flight, slot, after.get(slot, 0)):
                    cause = f"the entry of {name!r} for {flight!r} at {slot!r} {fault}"
                    raise WrongError("tables", cause)
        self.submitted = table

    def _open_slots(self) -> list[set[str]]:
        """For each column, the entries that may still rise. One is a new flight's, if it fits."""
        cap = self._airline.flight_cap
        locked = [self._locked.get(flight, self._locked_if_blank) for flight in self.table]
        if cap is None or len(self.table) < cap:
            locked.append(self._locked_if_blank)
        return [self._rules.slot.keys() - self._closed - slots for slots in locked]

    def has_unlocked_entries(self) -> bool:
        return any(self._open_slots())

    def would_lock(self, last: Standings | None, increment: int) -> bool:
        """Whether closing on the table as it stands would lock anything, blanks included."""
        after = copy(self)
        after.close_round(last, increment)
        return after._open_slots() != self._open_slots()

    def close_round(self, last: Standings | None, increment: int) -> bool:
        """Lock what did not keep up with the `last` round's prices. Tell whether any entry rose."""
        rose = any(column != self.table.get(f, {}) for f, column in self.submitted.items())
        self.table = self.submitted
        if last is None:
            return rose
        wins = last.assignment.get(self._airline.id, {})
        whole = {s for s, n in Counter(wins.values()).items() if n == self._rules.slot[s].capacity}
        unsafe = last.prices.keys() - whole
        self._locked = {
            flight: self._locked.get(flight, self._locked_if_blank)
            | unsafe.difference(
                (slot for slot, bid in column.items() if bid >= last.prices[slot] + increment),
                [wins[flight]] if flight in wins else [],
            )
            for flight, column in self.table.items()
        }
        self._locked_if_blank = self._locked_if_blank | unsafe
        return rose
