"""The form that edits a plan's slots."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from airports.rights import rights_problems
from schedule_auction.errors import raise_problems
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Slot
from schedule_auction.model.rules import Rules
from webui.forms.fields import Count, Money, Names, Text
from webui.forms.form import Form, Row, checking
from webui.planning.plans import Plan


class SlotRow(Row):
    preposition = "in"

    capacity = Count("Rights", name="rights", most=limits.MAX_CAPACITY)
    reserve = Money("Reserve")
    open_to = Names("“Open to”", blank="All")


class _SlotsForm(Form):
    fill_from = Text("Several slots")
    fill_to = Text("Several slots")
    fill_rights = Count("Several slots", most=limits.MAX_CAPACITY, blank="As is")
    fill_reserve = Money("Several slots", blank="As is")
    aside_from = Text("New set-aside")
    aside_to = Text("New set-aside")
    aside_rights = Count("New set-aside", most=limits.MAX_CAPACITY, blank="None")
    aside_name = Text("New set-aside")
    aside_open_to = Names("New set-aside")
    new_slots = Names("New slots")


def _window(slot: Slot) -> str:
    return slot.window or slot.id


def _open_to(field: Names, rules: Rules) -> tuple[str, ...] | None:
    spelled = {airline.casefold(): airline for airline in rules.airline}
    names = [
        typed if typed in rules.airline else spelled.get(typed.casefold(), typed)
        for typed in field.data or ()
    ]
    for airline in names:
        if airline not in rules.airline:
            field.errors.append(f"there is no airline {airline[:40]!r} in this auction")
    return tuple(dict.fromkeys(names)) or None


def _as_typed(row: SlotRow, slot: Slot, rules: Rules) -> Slot:
    if not row.capacity.typed:
        row.capacity.errors = ["give its rights, or 0 to leave it out"]
    return replace(
        slot,
        capacity=row.capacity.data or 0,
        reserve=row.reserve.data or 0,
        open_to=_open_to(row.open_to, rules),
    )


def _stretch(first: Text, last: Text, slots: Sequence[Slot]) -> set[str]:
    windows = list(dict.fromkeys(map(_window, slots)))
    if first.data not in windows or last.data not in windows[windows.index(first.data) :]:
        last.errors.append("the last slot cannot come before the first")
        return set()
    return set(windows[windows.index(first.data) : windows.index(last.data) + 1])


def _filled(form: _SlotsForm, slots: Sequence[Slot]) -> Sequence[Slot]:
    """Give every slot on general sale in a stretch the same rights, or the same reserve."""
    typed = {"capacity": form.fill_rights.data, "reserve": form.fill_reserve.data}
    changes = {name: value for name, value in typed.items() if value is not None}
    chosen = _stretch(form.fill_from, form.fill_to, slots) if changes else set()
    return [replace(s, **changes) if s.id in chosen and s.window is None else s for s in slots]


def _with_set_aside(form: _SlotsForm, slots: Sequence[Slot], rules: Rules) -> Iterator[Slot]:
    """Its rights come out of those on general sale, so it cannot break a limit."""
    if not (form.aside_name.typed or form.aside_open_to.typed or form.aside_rights.typed):
        yield from slots
        return
    name, rights = form.aside_name.data, form.aside_rights.data or 0
    open_to = _open_to(form.aside_open_to, rules)
    for field, need in (
        (form.aside_name, "give it a name"),
        (form.aside_open_to, "name the airlines that may bid for it"),
        (form.aside_rights, "give it at least one right in each window"),
    ):
        if not (field.data or field.errors):
            field.errors.append(need)
    chosen, taken = _stretch(form.aside_from, form.aside_to, slots), {slot.id for slot in slots}
    for slot in slots:
        if slot.id not in chosen:
            yield slot
            continue
        aside = Slot(f"{slot.id} {name}", rights, slot.reserve, open_to, slot.id)
        if aside.id in taken:
            form.aside_name.errors.append(f"there is a slot {aside.id!r} already")
        if rights > slot.capacity:
            form.aside_rights.errors.append(f"{slot.id} has only {slot.capacity} to give")
        with checking(form.aside_name):
            raise_problems(checks.name_problems("", aside.id))
        yield from (replace(slot, capacity=slot.capacity - rights), aside)


def _new_slots(field: Names, slots: Sequence[Slot]) -> Iterator[Slot]:
    taken = {slot.id for slot in slots}
    for name in field.data or ():
        if name in taken:
            field.errors.append(f"there is a slot {name!r} already")
        with checking(field):
            raise_problems(checks.name_problems("", name))
        yield Slot(name)


def _check_limits(form: _SlotsForm, rows: Mapping[str, SlotRow], before: Plan, after: Plan) -> None:
    """Mark the cells that rose, since a rolling limit can break in a window left untouched."""
    if before.airport is None:
        return
    had = {slot.id: slot.capacity for slot in before.rules.slots}
    raised = [slot for slot in after.rules.slots if slot.capacity > had.get(slot.id, slot.capacity)]
    windows = before.airport.windows
    for problem in rights_problems(before.airport, after.rights):
        start = windows.index(problem.slot or windows[0])
        # The nearest raise from the start of the broken stretch on is inside it.
        cause = min(raised, key=lambda s: (windows.index(_window(s)) - start) % len(windows))
        cell = rows[cause.id].capacity
        (cell if cell.data == cause.capacity else form.fill_rights).errors.append(problem.cause)


def edit_slots(plan: Plan) -> Plan:
    rules = plan.rules
    form = _SlotsForm.posted(rules.currency)
    rows = {slot.id: form.posted_row(SlotRow, slot.id) for slot in rules.slots}
    slots = _filled(form, [_as_typed(rows[slot.id], slot, rules) for slot in rules.slots])
    slots = list(_with_set_aside(form, slots, rules))
    if plan.airport is None:
        slots += list(_new_slots(form.new_slots, slots))
    form.finish()
    raise_problems(checks.slot_problems(tuple(slots), rules.airline))
    edited = plan.with_rules(slots=tuple(slots))
    _check_limits(form, rows, plan, edited)
    form.finish()
    return edited
