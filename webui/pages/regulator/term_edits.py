"""The forms that edit a plan's airlines and its terms."""

from collections.abc import Iterator
from dataclasses import replace

from schedule_auction.errors import raise_problems
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Slot
from schedule_auction.model.rules import Airline, Timetable
from webui.forms.fields import Names, Ticks
from webui.forms.form import Form, checking
from webui.forms.terms import AirlineRow, TermsForm
from webui.planning.plans import Plan


class _AirlinesForm(Form):
    new_airlines = Names("New airlines")
    remove = Ticks("Remove")
    proxied = Ticks("Proxy")


def _added_airlines(plan: Plan, added: Names, kept: list[Airline]) -> Iterator[Airline]:
    airport = plan.airport
    taken = {airline.id.casefold(): airline.id for airline in kept}
    for name in added.data or ():
        with checking(added):
            raise_problems(checks.name_problems("", name))
        if name.casefold() in taken:
            added.errors.append(f"{taken[name.casefold()]} is listed already")
        elif airport and airport.bidder_of(name) != name:
            added.errors.append(f"{name} bids as {airport.bidder_of(name)}")
        taken[name.casefold()] = name
        yield Airline(name, airport.flight_cap(name) if airport else None)


def _slots_without(plan: Plan, removed: Ticks) -> Iterator[Slot]:
    for slot in plan.rules.slots:
        left = tuple(name for name in slot.open_to or () if name not in removed.data)
        if slot.open_to and not left and slot.capacity:
            removed.errors.append(
                f"without {slot.open_to[0]}, a set-aside would be left open to nobody; "
                "change it under Slots first"
            )
        yield replace(slot, open_to=left or None)


def edit_airlines(plan: Plan) -> Plan:
    rules = plan.rules
    form = _AirlinesForm.posted(rules.currency)
    kept = [
        replace(airline, **form.posted_row(AirlineRow, airline.id).data)
        for airline in rules.airlines
        if airline.id not in form.remove.data
    ]
    airlines = (*kept, *_added_airlines(plan, form.new_airlines, kept))
    with checking(form.new_airlines):
        raise_problems(checks.count_problems("", "airlines", len(airlines), limits.MAX_AIRLINES))
    slots = tuple(_slots_without(plan, form.remove))
    form.finish()
    names = [airline.id for airline in airlines]
    # A fixed order of turns names every airline, so it cannot outlive the list.
    turn_orders = rules.turn_orders if names == list(rules.airline) else ()
    return replace(
        plan.with_rules(airlines=airlines, slots=slots, turn_orders=turn_orders),
        proxied=tuple(name for name in names if plan.mock and name in form.proxied.data),
    )


def _slots_in_new_currency(plan: Plan, form: TermsForm) -> Iterator[Slot]:
    """Reserves keep their face value when the smallest unit changes."""
    with checking(form.decimals):
        for slot in plan.rules.slots:
            face_value = plan.rules.currency.decimal(slot.reserve)
            yield replace(slot, reserve=form.amounts_in.units(face_value))


def edit_terms(plan: Plan) -> Plan:
    form = TermsForm.posted()
    slots = tuple(_slots_in_new_currency(plan, form))
    form.finish()
    edited = plan.with_rules(
        name=form.name.data,
        slots=slots,
        increment=form.increment.data,
        currency=form.amounts_in,
        turn_orders=plan.rules.turn_orders if form.turn_orders.data else (),
        **{name: field.data for name, field in form.terms.items()},
    )
    lengths = {name: field.data for name, field in form.lengths.items()}
    return replace(edited, timetable=Timetable(**lengths))
