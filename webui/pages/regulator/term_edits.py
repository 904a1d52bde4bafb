"""The forms that edit a plan's airlines and its terms."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from zoneinfo import available_timezones

from schedule_auction.clearing.payments import RULES
from schedule_auction.errors import raise_problems
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Slot
from schedule_auction.model.money import Currency
from schedule_auction.model.rules import Airline
from webui.pages.regulator.fields import Fields
from webui.planning.plans import Plan


@cache
def time_zones() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


def _added_airlines(plan: Plan, fields: Fields, kept: list[Airline]) -> Iterator[Airline]:
    place, airport = "new airlines", plan.airport
    taken = {airline.id.casefold(): airline.id for airline in kept}
    for name in fields.names("new_airlines", place):
        with fields.checking("new_airlines", place):
            raise_problems(checks.name_problems(place, name))
        if name.casefold() in taken:
            fields.refuse("new_airlines", place, f"{taken[name.casefold()]} is listed already")
        elif airport and airport.bidder_of(name) != name:
            fields.refuse("new_airlines", place, f"{name} bids as {airport.bidder_of(name)}")
        taken[name.casefold()] = name
        yield Airline(name, airport.flight_cap(name) if airport else None)


def _slots_without(plan: Plan, fields: Fields, removed: set[str]) -> Iterator[Slot]:
    for slot in plan.rules.slots:
        left = tuple(name for name in slot.open_to or () if name not in removed)
        if slot.open_to and not left and slot.capacity:
            cause = "a set-aside would be left open to nobody; change it under Slots first"
            fields.refuse("remove", f"airline {slot.open_to[0]}", cause)
        yield replace(slot, open_to=left or None)


def edit_airlines(plan: Plan, fields: Fields) -> Plan:
    rules, removed = plan.rules, set(fields.ticked("remove"))
    kept = [
        Airline(name, fields.count(f"cap:{name}", f"flight cap of {name}"))
        for name in rules.airline
        if name not in removed
    ]
    airlines = (*kept, *_added_airlines(plan, fields, kept))
    with fields.checking("new_airlines", "new airlines"):
        raise_problems(checks.count_problems("", "airlines", len(airlines), limits.MAX_AIRLINES))
    slots = tuple(_slots_without(plan, fields, removed))
    fields.finish()
    names = [airline.id for airline in airlines]
    # A fixed order of turns names every airline, so it cannot outlive the list.
    turn_orders = rules.turn_orders if names == list(rules.airline) else ()
    return replace(
        plan.with_rules(airlines=airlines, slots=slots, turn_orders=turn_orders),
        proxied=tuple(name for name in names if plan.mock and name in fields.ticked("proxied")),
    )


def _currency(fields: Fields) -> Currency:
    code = fields.text("currency").upper()
    if not re.fullmatch("([A-Z]{3})?", code):
        fields.refuse("currency", "currency", "give a three-letter code such as USD, or none")
    decimals = fields.count("decimals", "decimals", limits.MAX_DECIMALS) or 0
    return Currency(code, min(decimals, limits.MAX_DECIMALS))


def _slots_in(currency: Currency, plan: Plan, fields: Fields) -> Iterator[Slot]:
    """Reserves keep their face value when the smallest unit changes."""
    with fields.checking("decimals", "a reserve"):
        for slot in plan.rules.slots:
            yield replace(slot, reserve=currency.units(plan.rules.currency.decimal(slot.reserve)))


def edit_terms(plan: Plan, fields: Fields) -> Plan:
    name, currency = fields.text("name"), _currency(fields)
    with fields.checking("name", "name"):
        raise_problems(checks.name_problems("name", name))
    if (time_zone := fields.text("time_zone")) not in time_zones():
        fields.refuse("time_zone", "time zone", "choose one from the list")
    if (payment_rule := fields.text("payment_rule")) not in RULES:
        fields.refuse("payment_rule", "payment rule", "choose one from the list")
    edited = plan.with_rules(
        name=name,
        slots=tuple(_slots_in(currency, plan, fields)),
        increment=fields.increment(currency),
        currency=currency,
        payment_rule=payment_rule,
        package_limit=fields.count("package_limit", "package limit"),
        time_zone=time_zone,
        turn_orders=plan.rules.turn_orders if fields.ticked("turn_orders") else (),
    )
    timetable = fields.timetable()
    fields.finish()
    return replace(edited, timetable=timetable)
