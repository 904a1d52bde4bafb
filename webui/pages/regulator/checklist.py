"""What the regulator should know before the rules freeze."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from airports.replies.answers import Sale
from airports.rights import rights_problems
from schedule_auction.auction.machine import check_terms
from schedule_auction.clearing.package_limit import advised_package_limit
from schedule_auction.clearing.payments import RULES
from schedule_auction.errors import InputError, raise_problems
from schedule_auction.model.lot import Lot, days_text
from schedule_auction.model.rules import currency_problems
from webui.forms.fields import length_text
from webui.planning.duration import estimate
from webui.planning.plans import Plan
from webui.template_filters import counted, money

# Prices climb an increment a round, so a smaller one promises hundreds of rounds.
_LEAST_INCREMENTS_IN_A_RESERVE = 200
_MOST_TURNS_FOR_PEOPLE = 100
_HOURS_IN_A_WORKING_DAY = 8


@dataclass(frozen=True)
class Check:
    """A "bad" check stops the freeze. `section` names the form that can put it right."""

    tone: Literal["good", "warn", "bad"]
    title: str
    text: str
    section: Literal["slots", "airlines", "terms"]


def _slot_checks(plan: Plan) -> Iterator[Check]:
    slots, rights = plan.final_rules.slots, plan.rights.total()
    if not rights:
        yield Check("bad", "Nothing is on sale", "Give at least one slot a right.", "slots")
        return
    title = f"{counted(rights, 'right')} in {counted(len(slots), 'slot')}"
    if plan.airport is None:
        yield Check(
            "good", title, "A book states no rolling limits to check them against.", "slots"
        )
    elif broken := rights_problems(plan.airport, plan.rights):
        yield Check("bad", "The rights break a limit", str(broken[0]), "slots")
    else:
        limits = "; ".join(map(str, plan.airport.limits))
        yield Check("good", title, f"With the historic slots, they keep to {limits}.", "slots")
    if plan.airport and isinstance(lack := Sale.of(plan.final_rules.lot), str):
        text = f"The awards will download only as spreadsheets, since {lack}."
        yield Check("warn", "There will be no slot messages", text, "slots")
    if free := sum(not slot.reserve for slot in slots):
        text = "A right that only one airline wants there goes for nothing."
        yield Check("warn", f"No reserve in {counted(free, 'slot')}", text, "slots")


def _airline_checks(plan: Plan, with_accounts: Collection[str]) -> Iterator[Check]:
    airlines = plan.rules.airline
    if not airlines:
        yield Check("bad", "There are no airlines", "Add the airlines that may bid.", "airlines")
    elif len(airlines) == 1:
        text = "With no rival, it pays the reserves."
        yield Check("warn", "There is only one airline", text, "airlines")
    else:
        text = f"None can join after the freeze: {', '.join(airlines)}."
        yield Check("good", counted(len(airlines), "airline"), text, "airlines")
    if barred := [name for name, airline in airlines.items() if airline.flight_cap == 0]:
        text = f"With a cap of 0 flights, these cannot bid: {', '.join(barred)}."
        yield Check("warn", "A cap shuts an airline out", text, "airlines")
    if absent := [name for name in airlines if name not in (*with_accounts, *plan.proxied)]:
        text = f"Invite them before round 1 opens: {', '.join(absent)}."
        yield Check("warn", f"{counted(len(absent), 'airline')} cannot sign in", text, "airlines")
    if plan.mock:
        values = "the values that came with it" if plan.values else "made-up values"
        text = f"Proxies bid {values} in {counted(len(plan.proxied), 'seat')}."
        yield Check("good", "This is a mock auction", text, "airlines")


def _rough_length(seconds: int) -> str:
    if seconds < 2 * 3600:
        return counted(max(1, round(seconds / 60)), "minute")
    hours = round(seconds / 3600)
    days = counted(round(hours / _HOURS_IN_A_WORKING_DAY), "working day")
    return counted(hours, "hour") + (f", or {days}" if hours > 2 * _HOURS_IN_A_WORKING_DAY else "")


def _pace_checks(plan: Plan) -> Iterator[Check]:
    rules, timetable = plan.final_rules, plan.timetable
    likely, in_lists = estimate(rules, timetable), rules.format == "lists"
    stage_2 = counted(likely.stage_2, "list round" if in_lists else "turn")
    title = f"About {counted(likely.deadlines, 'deadline')}"
    text = (
        f"Expect about {likely.stage_1} rounds of Stage I, {stage_2} and the sealed stage. "
        "A smaller increment can double the rounds."
    )
    if likely.seconds is None:
        text += " Give them lengths in the timetable to see how long that takes."
    else:
        title += f", in {_rough_length(likely.seconds)}"
        text += "" if timetable.break_seconds else " Your breaks come on top."
    yield Check("good", title, text, "terms")
    if not in_lists and likely.stage_2 > _MOST_TURNS_FOR_PEOPLE:
        text = f"Stage II would be about {stage_2}, one after another. Lists take a few rounds."
        yield Check("warn", "Turns are too slow for an airport of this size", text, "terms")
    if not rules.waivers:
        text = "An airline that misses one round of Stage I can have most of its table locked."
        yield Check("warn", "There are no waivers", text, "terms")
    unused = "turn_seconds" if in_lists else None
    lengths = [length for name, length in vars(timetable).items() if name != unused]
    pace = "on a timetable" if all(lengths) else "partly by hand" if any(lengths) else "by hand"
    text = "Round 1 always waits for you. Lengths can change later."
    yield Check("good", f"Runs {pace}", text, "terms")


def _clearing_checks(plan: Plan) -> Iterator[Check]:
    rules, advised = plan.rules, advised_package_limit(plan.rights.total())
    limit, title = rules.package_limit, f"Package limit: {rules.package_limit or 0:,}"
    if limit is None or limit > advised:
        text = f"One airline could make clearing very slow. {advised} is advised at this size."
        yield Check("warn", "There is no package limit" if limit is None else title, text, "terms")
    else:
        yield Check("good", title, f"At most {advised} is advised at this size.", "terms")
    if rules.exact_seconds and rules.fallback_gap:
        title = f"Exact clearing has {length_text(rules.exact_seconds)}"
        gap = money(rules.fallback_gap, rules.currency, code=True)
        yield Check("good", title, f"After that it clears to a gap of {gap}.", "terms")
    else:
        text = "If it does not end, you can order a gap then, and give your reason."
        yield Check("good", "Clearing is exact, however long it takes", text, "terms")


def _term_checks(plan: Plan) -> Iterator[Check]:
    rules = plan.final_rules
    try:
        check_terms(rules, plan.timetable)
        raise_problems(currency_problems(rules.currency))
    except InputError as error:
        yield Check("bad", "The terms are not valid", str(error), "terms")
        return
    rule = RULES[rules.payment_rule]
    tone: Literal["good", "warn"] = "good" if rule.in_core else "warn"
    yield Check(tone, f"Payment rule: {rule.name}", rule.description, "terms")
    title = f"Increment: {money(rules.increment, rules.currency, code=True)}"
    dearest = max((slot.reserve for slot in rules.slots), default=0)
    if dearest > rules.increment * _LEAST_INCREMENTS_IN_A_RESERVE:
        text = "That is tiny beside the reserves, so expect very many rounds."
        yield Check("warn", title, text, "terms")
    else:
        yield Check("good", title, "You can change it between rounds.", "terms")
    yield from _pace_checks(plan)
    yield from _clearing_checks(plan)
    if rules.turn_orders:
        text = "Stage II follows the example in Day (2004), and not the lottery."
        yield Check("warn", "The order of turns is fixed", text, "terms")


def _sold_twice_checks(plan: Plan, others: Iterable[tuple[str, Lot]]) -> Iterator[Check]:
    """Only a warning: the other's winners may have been made this one's historic slots."""
    if plan.mock or (lot := plan.final_rules.lot) is None:
        return
    for name, other in others:
        if days := lot.days_shared_with(other):
            text = (
                f"{name} sells this airport too, {days_text(days)}. Unless its rights are "
                "among this one's historic slots, the two together can break the limits."
            )
            yield Check("warn", "Another auction sells the same days", text, "slots")


def checklist(
    plan: Plan, with_accounts: Collection[str], others: Iterable[tuple[str, Lot]] = ()
) -> list[Check]:
    """The most serious first. `with_accounts` names the airlines that someone can sign in for.

    `others` are the site's real auctions, each with its name and its lot.
    """
    checks = [*_slot_checks(plan), *_airline_checks(plan, with_accounts), *_term_checks(plan)]
    checks += _sold_twice_checks(plan, others)
    return sorted(checks, key=lambda check: ("bad", "warn", "good").index(check.tone))
