"""What the proxies of a mock auction bid: the plan's values, or else made-up ones."""

import math
import random
from dataclasses import replace
from itertools import islice

from schedule_auction.formats.book_json import book_from_json
from schedule_auction.model.book import Package, Table
from schedule_auction.model.limits import MAX_AMOUNT
from schedule_auction.model.money import Currency
from schedule_auction.model.rules import Rules
from schedule_auction.proxies.proxy import Proxy, proxies_of
from webui.planning.plans import Plan

# Enough demand to move prices, and values that the rounds reach in a sitting.
_FLIGHTS_PER_RIGHT = 1.4
_MOST_FLIGHTS = 120
_VALUE_IN_INCREMENTS = (8, 20)
_NEIGHBOURS = 2
_MOST_PACKAGES = 4


def _made_up(rules: Rules, airline: str) -> Proxy:
    """Flights that each like one slot and its neighbours, and a few pairs worth more together."""
    chance = random.Random(airline)
    slots = [slot for slot in rules.slots if slot.admits(airline)]
    share = _FLIGHTS_PER_RIGHT * sum(slot.capacity for slot in slots) / len(rules.airlines)
    table: dict[str, dict[str, int]] = {}
    for number in range(1, min(math.ceil(share), _MOST_FLIGHTS) + 1):
        best, value = chance.randrange(len(slots)), chance.randint(*_VALUE_IN_INCREMENTS)
        near = range(max(0, best - _NEIGHBOURS), min(len(slots), best + _NEIGHBOURS + 1))
        table[f"Flight {number}"] = {
            slots[at].id: slots[at].reserve + (value - abs(at - best)) * rules.increment
            for at in near
        }
    packages = []
    flights = list(table)
    for pair in islice(zip(flights[::2], flights[1::2], strict=False), _MOST_PACKAGES):
        landings = {flight: chance.choice(list(table[flight])) for flight in pair}
        apart = sum(table[flight][slot] for flight, slot in landings.items())
        packages.append(Package(airline, landings, apart + chance.randint(2, 6) * rules.increment))
    return Proxy(airline, table, tuple(packages))


def _fitted(proxy: Proxy, currency: Currency, rules: Rules) -> Proxy:
    """The instructions, less whatever the regulator's edits have ruled out since."""

    def converted(units: int) -> int:
        return min(MAX_AMOUNT, units * rules.currency.one // currency.one)

    allowed = {slot.id for slot in rules.slots if slot.admits(proxy.airline)}
    columns = (
        (flight, {s: converted(a) for s, a in column.items() if s in allowed and converted(a)})
        for flight, column in proxy.maxima.items()
    )
    cap = rules.airline[proxy.airline].flight_cap
    maxima: Table = dict(islice(((flight, column) for flight, column in columns if column), cap))
    packages = tuple(
        replace(package, amount=converted(package.amount))
        for package in proxy.packages
        if all(slot in maxima.get(flight, ()) for flight, slot in package.slots.items())
    )
    return replace(proxy, maxima=maxima, packages=packages)


def mock_proxies(plan: Plan) -> dict[str, Proxy]:
    """A proxy for each seat that the plan gives to one. A real auction has none."""
    if not plan.mock:
        return {}
    rules = plan.final_rules
    book = book_from_json(plan.values) if plan.values else None
    known = proxies_of(book) if book else {}
    return {
        airline: _fitted(known[airline], book.currency, rules)
        if book and airline in known
        else _fitted(_made_up(rules, airline), rules.currency, rules)
        for airline in plan.proxied
    }
