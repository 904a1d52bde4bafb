import random
from dataclasses import replace
from itertools import accumulate, product

import pytest

from airports.airport import Airport, Limit
from airports.bundled import airport_names, read_airport
from airports.chart import chart
from airports.clock import DAY, Hours
from airports.rights import derive_rights, rights_problems, slots_on_sale
from schedule_auction.errors import InputError, raise_problems
from schedule_auction.formats.books import read_example
from schedule_auction.model.book import Slot
from tests.airports.builders import airport, keeps_every_limit


def small_airport(seed):
    """Up to six windows: part of a day, past midnight, nearly all day or all day."""
    draw = random.Random(seed)
    size = draw.randint(1, 6)
    length = draw.choice([15, 60, DAY // size // 5 * 5, DAY // (size + 1) // 5 * 5])
    opens = draw.choice([0, 360, 1380, 1410])
    hours = Hours(opens, (opens + size * length) % DAY)
    limits = [Limit(length, draw.randint(2, 3))]
    for _ in range(draw.randint(1, 3)):
        edges = [(opens + length * draw.randint(0, size)) % DAY for _ in range(2)]
        minutes = min(DAY, draw.choice([5, length + 5, 2 * length, 3 * length, 4 * length]))
        limits.append(Limit(minutes, draw.randint(1, 7), draw.choice([Hours(), Hours(*edges)])))
    bare = Airport("Test", "UTC", hours, tuple(limits), window_minutes=length)
    historic = {"H": {window: 1 for window in bare.windows if draw.random() < 0.25}}
    return Airport("Test", "UTC", hours, tuple(limits), window_minutes=length, historic=historic)


def merit(rights):
    totals, size = list(accumulate(rights)), len(rights)
    drift = sum((size * total - totals[-1] * (i + 1)) ** 2 for i, total in enumerate(totals))
    return sum(rights), -sum(count**2 for count in rights), -drift, sum(totals)


def test_the_derived_rights_are_the_most_and_the_evenest_that_keep_every_limit():
    derived = refused = 0
    for seed in range(200):
        declared = small_airport(seed)
        fits = keeps_every_limit(declared)
        every = product(range(4), repeat=len(declared.windows))
        allowed = [rights for rights in every if fits(rights)]
        if not allowed:
            refused += 1
            with pytest.raises(InputError, match="historic slots"):
                derive_rights(declared)
            continue
        derived += 1
        rights = tuple(derive_rights(declared).values())
        assert rights == max(allowed, key=merit), seed
        for allocation in product(*(range(count + 1) for count in rights)):
            assert fits(allocation), seed
    assert derived > 150 and refused > 0


def test_the_check_of_edited_rights_agrees_with_the_definition():
    verdicts = set()
    for seed in range(200):
        declared, draw = small_airport(seed), random.Random(seed)
        rights = [draw.randint(0, 2) for _ in declared.windows]
        fits = keeps_every_limit(declared)(rights)
        problems = rights_problems(declared, dict(zip(declared.windows, rights, strict=True)))
        assert fits == (not problems), seed
        verdicts.add(fits)
    assert verdicts == {True, False}


@pytest.mark.parametrize("name", airport_names())
def test_a_bundled_airport_keeps_its_limits_and_has_no_room_for_another_right(name):
    declared = read_airport(name)
    fits = keeps_every_limit(declared)
    on_sale = dict.fromkeys(declared.windows, 0)
    for slot in slots_on_sale(declared):
        on_sale[slot.window or slot.id] += slot.capacity
    assert fits(list(on_sale.values()))
    for window, count in on_sale.items():
        assert not fits(list((on_sale | {window: count + 1}).values()))


def test_the_ten_slot_airport_sells_the_slots_of_the_published_example():
    assert slots_on_sale(read_airport("ten-slot")) == read_example("ten-slot").slots


def test_26_an_hour_alternate_rather_than_bunch():
    rights = derive_rights(airport(limits=[(15, 8), (60, 26)]))
    assert list(rights.values()) == [7, 6, 7, 6, 7, 6, 7, 6]


def test_a_limit_holds_across_midnight_at_an_airport_that_never_closes():
    declared = airport(
        '[historic]\nA = { "23:45" = 4 }', hours=("00:00", "24:00"), limits=[(30, 4)]
    )
    rights = derive_rights(declared)
    assert (rights["23:30"], rights["23:45"], rights["00:00"]) == (0, 0, 0)
    assert sum(rights.values()) == 4 * 48 - 4


def test_windows_past_midnight_follow_the_evening():
    slots = slots_on_sale(airport(hours=("23:30", "00:30")))
    assert [slot.id for slot in slots] == ["23:30", "23:45", "00:00", "00:15"]


def test_historic_slots_that_break_a_limit_are_refused_by_window_and_limit():
    with pytest.raises(InputError) as refusal:
        airport('[historic]\nA = ["08:20", "08:25"]\nB = ["08:40", "09:10"]', limits=[(60, 3)])
    assert str(refusal.value) == (
        "window 08:15: 4 historic slots from 08:15 to 09:15 break the limit of 3 in any 60 minutes"
    )


def test_the_other_windows_are_derived_again_round_an_edit():
    edited = replace(airport(limits=[(15, 4), (60, 8)]), rights={"08:00": 4, "08:15": 0})
    rights = list(derive_rights(edited).values())
    assert rights[:2] == [4, 0]
    assert sum(rights) == 16


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ({"08:15": 4}, "window 08:15: 4 rights from 08:15 to 08:30 break the limit of 3"),
        ({"08:15": -1}, "must be from 0"),
        ({"11:00": 1}, "no window starts then"),
    ],
)
def test_an_edit_outside_the_limits_is_refused(edit, cause):
    with pytest.raises(InputError, match=cause):
        raise_problems(rights_problems(airport(), edit))


SET_ASIDE = """
[[reserves]]
amount = 10
[[reserves]]
amount = 25
hours = ["08:15", "08:30"]
[[set_asides]]
name = "new"
open_to = ["N", "M"]
rights = 2
hours = ["08:15", "08:45"]
[historic]
A = { "08:30" = 2 }
"""


def test_a_set_aside_is_a_second_slot_cut_from_its_window():
    assert slots_on_sale(airport(SET_ASIDE, hours=("08:00", "08:45"))) == (
        Slot("08:00", 3, 10),
        Slot("08:15", 1, 25),
        Slot("08:15 new", 2, 25, ("N", "M"), "08:15"),
        Slot("08:30 new", 1, 10, ("N", "M"), "08:30"),
    )


def test_a_set_aside_names_only_the_bidders_and_lapses_without_them():
    declared = airport(SET_ASIDE, hours=("08:00", "08:45"))
    assert {slot.open_to for slot in slots_on_sale(declared, ["A", "M"])} == {None, ("M",)}
    assert [slot.capacity for slot in slots_on_sale(declared, ["A"])] == [3, 3, 1]


def test_historic_slots_of_every_airline_under_an_owner_count_toward_its_cap():
    declared = airport(
        '[historic]\nA = ["08:00"]\nA2 = ["08:15", "09:00"]\nB = ["08:00", "08:30", "09:30"]\n'
        '[owners]\nA = ["A2"]\n[caps]\nA = 5',
        top="cap = 2",
    )
    assert [declared.flight_cap(name) for name in ("A", "a2", "B", "C")] == [2, 2, 0, 2]
    assert declared.airlines == ("A", "B")


def test_the_chart_shows_each_window_and_how_full_each_limit_is():
    declared = airport(
        SET_ASIDE + '[rights]\n"08:00" = 0', hours=("08:00", "08:45"), limits=[(15, 3), (30, 5)]
    )
    bars = chart(declared)
    assert [(b.historic, b.rights, b.set_aside, b.spare) for b in bars] == [
        (0, 0, 0, 3),
        (0, 2, 2, 0),
        (2, 1, 1, 0),
    ]
    assert [(u.limit, u.historic, u.rights) for u in bars[1].limits] == [(3, 0, 2), (5, 2, 3)]
    assert bars[2].holders == {"A": 2}


def test_a_full_airport_has_a_chart_but_nothing_to_sell():
    full = airport('[historic]\nA = { "08:00" = 3 }', hours=("08:00", "08:15"))
    assert chart(full)[0].rights == 0
    with pytest.raises(InputError, match="no rights to sell"):
        slots_on_sale(full)
