"""The form that edits a plan's slots."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from airports.rights import rights_problems
from schedule_auction.errors import raise_problems
from schedule_auction.model import checks, limits
from schedule_auction.model.book import Slot
from schedule_auction.model.rules import Rules
from webui.pages.regulator.fields import Fields
from webui.planning.plans import Plan


def _window(slot: Slot) -> str:
    return slot.window or slot.id


def _rights(fields: Fields, name: str, place: str) -> int | None:
    return fields.count(name, place, limits.MAX_CAPACITY)


def _open_to(fields: Fields, name: str, place: str, rules: Rules) -> tuple[str, ...] | None:
    spelled = {airline.casefold(): airline for airline in rules.airline}
    names = [
        typed if typed in rules.airline else spelled.get(typed.casefold(), typed)
        for typed in fields.names(name, place)
    ]
    for airline in names:
        if airline not in rules.airline:
            fields.refuse(name, place, f"there is no airline {airline[:40]!r} in this auction")
    return tuple(dict.fromkeys(names)) or None


def _row(fields: Fields, slot: Slot, rules: Rules) -> Slot:
    place = f"slot {slot.id}"
    if not fields.text(f"rights:{slot.id}"):
        fields.refuse(f"rights:{slot.id}", place, "give its rights, or 0 to leave it out")
    return replace(
        slot,
        capacity=_rights(fields, f"rights:{slot.id}", place) or 0,
        reserve=fields.amount(f"reserve:{slot.id}", place, rules.currency),
        open_to=_open_to(fields, f"open_to:{slot.id}", place, rules),
    )


def _stretch(fields: Fields, prefix: str, place: str, slots: Sequence[Slot]) -> set[str]:
    windows = list(dict.fromkeys(map(_window, slots)))
    first, last = fields.text(f"{prefix}_from"), fields.text(f"{prefix}_to")
    if first not in windows or last not in windows[windows.index(first) :]:
        fields.refuse(f"{prefix}_to", place, "the last slot cannot come before the first")
        return set()
    return set(windows[windows.index(first) : windows.index(last) + 1])


def _filled(fields: Fields, slots: Sequence[Slot], rules: Rules) -> Sequence[Slot]:
    """Give every slot on general sale in a stretch the same rights, or the same reserve."""
    place, changes = "several slots", {}
    if (rights := _rights(fields, "fill_rights", place)) is not None:
        changes["capacity"] = rights
    if fields.text("fill_reserve"):
        changes["reserve"] = fields.amount("fill_reserve", place, rules.currency)
    chosen = _stretch(fields, "fill", place, slots) if changes else set()
    return [
        Slot(
            s.id, changes.get("capacity", s.capacity), changes.get("reserve", s.reserve), s.open_to
        )
        if s.id in chosen and s.window is None
        else s
        for s in slots
    ]


def _with_set_aside(fields: Fields, slots: Sequence[Slot], rules: Rules) -> Iterator[Slot]:
    """Its rights come out of those on general sale, so it cannot break a limit."""
    place, name = "new set-aside", fields.text("aside_name")
    if not (name or fields.text("aside_open_to") or fields.text("aside_rights")):
        yield from slots
        return
    open_to = _open_to(fields, "aside_open_to", place, rules)
    rights = _rights(fields, "aside_rights", place) or 0
    for field, given, need in (
        ("aside_name", name, "give it a name"),
        ("aside_open_to", open_to, "name the airlines that may bid for it"),
        ("aside_rights", rights, "give it at least one right in each window"),
    ):
        if not given:
            fields.refuse(field, place, need)
    chosen, taken = _stretch(fields, "aside", place, slots), {slot.id for slot in slots}
    for slot in slots:
        if slot.id not in chosen:
            yield slot
            continue
        aside = Slot(f"{slot.id} {name}", rights, slot.reserve, open_to, slot.id)
        if aside.id in taken:
            fields.refuse("aside_name", place, f"there is a slot {aside.id!r} already")
        if rights > slot.capacity:
            fields.refuse("aside_rights", place, f"{slot.id} has only {slot.capacity} to give")
        with fields.checking("aside_name", place):
            raise_problems(checks.name_problems(place, aside.id))
        yield from (replace(slot, capacity=slot.capacity - rights), aside)


def _new_slots(fields: Fields, slots: Sequence[Slot]) -> Iterator[Slot]:
    taken = {slot.id for slot in slots}
    for name in fields.names("new_slots", "new slots"):
        if name in taken:
            fields.refuse("new_slots", "new slots", f"there is a slot {name!r} already")
        with fields.checking("new_slots", "new slots"):
            raise_problems(checks.name_problems("", name))
        yield Slot(name)


def _check_limits(fields: Fields, before: Plan, after: Plan) -> None:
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
        typed = fields.text(f"rights:{cause.id}") == str(cause.capacity)
        fields.refuse(f"rights:{cause.id}" if typed else "fill_rights", "", problem.cause)


def edit_slots(plan: Plan, fields: Fields) -> Plan:
    rules = plan.rules
    slots = _filled(fields, [_row(fields, slot, rules) for slot in rules.slots], rules)
    slots = list(_with_set_aside(fields, slots, rules))
    if plan.airport is None:
        slots += list(_new_slots(fields, slots))
    fields.finish()
    raise_problems(checks.slot_problems(tuple(slots), rules.airline))
    edited = plan.with_rules(slots=tuple(slots))
    _check_limits(fields, plan, edited)
    fields.finish()
    return edited
