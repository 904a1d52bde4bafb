import random
from dataclasses import replace
from itertools import product

import pytest

from airports import spread
from airports.airport import Airport, Limit
from airports.airport_toml import read_document
from airports.airport_writing import write_document
from airports.bundled import airport_file, airport_names, pair_names, read_airport
from airports.chart import chart
from airports.clock import DAY, Hours
from airports.rights import derivation_notes, derive_rights, rights_problems, slots_on_sale
from schedule_auction.errors import InputError
from schedule_auction.model.book import Slot
from schedule_auction.solvers import even_counts
from tests.airports.builders import airport, keeps_every_limit
from tests.airports.test_rights import merit

MOVEMENTS = "[[limits]]\nminutes = 60\nmovements = 7\n"


def small_airport(seed):
    """Up to seven windows, mostly selling pairs, under limits of every kind."""
    draw = random.Random(seed)
    size = draw.randint(2, 7)
    length = draw.choice([15, 60, DAY // size // 5 * 5, DAY // (size + 1) // 5 * 5])
    opens = draw.choice([0, 360, 1380, 1410])
    hours = Hours(opens, (opens + size * length) % DAY)
    ground = draw.choice([1, 1, 1, 2, 2, 3, 0]) % size
    size_sold = size - ground
    limits = [
        Limit(length, 2 if size_sold > 5 else 3, counts=draw.choice(["arrivals", "movements"]))
    ]
    for counts in draw.sample(["arrivals", "departures", "movements", "movements"], 2):
        edges = [(opens + length * draw.randint(0, size)) % DAY for _ in range(2)]
        minutes = min(DAY, draw.choice([5, length + 5, 2 * length, 3 * length, 4 * length]))
        within = draw.choice([Hours(), Hours(), Hours(*edges)])
        limits.append(Limit(minutes, draw.randint(2, 9), within, counts))
    bare = Airport("Test", "UTC", hours, tuple(limits), window_minutes=length)
    arrivals, departures = ({w: 1 for w in bare.windows if draw.random() < 0.2} for _ in range(2))
    return replace(
        bare,
        ground_minutes=ground * length or None,
        historic={"H": arrivals},
        historic_departures={"G": departures},
    )


def test_the_pairs_on_sale_are_the_most_and_the_evenest_and_no_winners_break_a_limit():
    derived = refused = 0
    for seed in range(120):
        declared = small_airport(seed)
        fits, unsold = keeps_every_limit(declared), (0,) * declared.ground_windows
        counts = range(declared.limits[0].most + 1)
        every = product(counts, repeat=len(declared.windows) - len(unsold))
        allowed = {rights + unsold for rights in every if fits(rights + unsold)}
        if not allowed:
            refused += 1
            with pytest.raises(InputError, match="historic slots"):
                derive_rights(declared)
            continue
        derived += 1
        rights = tuple(derive_rights(declared).values())
        assert rights == max(allowed, key=lambda rights: (*merit(rights)[:3], rights)), seed
        assert set(product(*(range(count + 1) for count in rights))) <= allowed, seed
    assert derived > 100 and refused > 0


def test_the_check_of_edited_pairs_and_the_room_in_the_chart_agree_with_the_definition():
    verdicts = set()
    for seed in range(200):
        declared, draw = small_airport(seed), random.Random(seed)
        rights = [draw.choice([0, 0, 1, 2]) for _ in declared.windows]
        edit, fits = dict(zip(declared.windows, rights, strict=True)), keeps_every_limit(declared)
        verdicts.add(fits(rights))
        assert fits(rights) == (not rights_problems(declared, edit)), seed
        for at, bar in enumerate(chart(replace(declared, rights=edit)) if fits(rights) else ()):
            for more in (bar.spare, bar.spare + 1):
                raised = [count + more * (i == at) for i, count in enumerate(rights)]
                assert fits(raised) == (more == bar.spare), seed
    assert verdicts == {True, False}


@pytest.mark.parametrize("name", pair_names())
def test_a_bundled_airport_also_sells_pairs_within_its_real_hourly_figure(name):
    declared = read_airport(name)
    real = {"LGA": 71, "DCA": 48, "SYD": 80}[declared.code]
    assert Limit(60, real, counts="movements") in declared.limits
    assert [note.partition(":")[0] for note in declared.notes] == ["Real", "Modelled"]
    rights = list(derive_rights(declared).values())
    assert sum(rights) > 100 and keeps_every_limit(declared)(rights)
    assert not derivation_notes(declared)


@pytest.mark.parametrize(("name", "rights"), [("lga", 324), ("dca", 284), ("syd", 490)])
def test_the_airports_that_sell_landings_alone_keep_their_rights(name, rights):
    assert sum(derive_rights(read_airport(name)).values()) == rights


def test_a_pair_takes_off_within_the_same_day_even_where_the_airport_never_closes():
    declared = airport(hours=("00:00", "24:00"), top="ground_minutes = 30")
    assert slots_on_sale(declared)[-1].id == "23:15"
    assert declared.lot.take_off(Slot("23:15 new", window="23:15")) == "23:45"


def test_historic_departures_use_up_movements_when_landings_are_sold_alone():
    declared = airport(
        MOVEMENTS + '[historic_departures]\nA = { "08:20" = 5 }', hours=("08:00", "09:00")
    )
    assert sum(derive_rights(declared).values()) == 2
    assert declared.airlines == ("A",)
    assert declared.lot.take_off(Slot("08:00")) is None


def test_the_regulator_is_told_when_the_most_pairs_come_in_waves():
    top, hours = "ground_minutes = 60\nwindow_minutes = 60", ("06:00", "22:00")
    declared = airport(MOVEMENTS.replace("7", "20"), hours, (), top)
    assert list(derive_rights(declared).values()) == [20, 0] * 8
    assert "waves: 20 land at 06:00" in derivation_notes(declared)[0]
    assert not derivation_notes(airport(MOVEMENTS.replace("7", "20"), hours, [(60, 10)], top))


def test_a_search_that_runs_out_of_work_says_so_and_keeps_the_limits(monkeypatch):
    limit = MOVEMENTS.replace("7", "20")
    declared = airport(limit, hours=("06:00", "22:00"), top="ground_minutes = 30")
    monkeypatch.setattr(even_counts, "_WORK_FOR_EVENNESS", 0)
    rights, notes = list(derive_rights(declared).values()), derivation_notes(declared)
    spread._fill.cache_clear()
    assert keeps_every_limit(declared)(rights) and sum(rights) > 50
    assert "might be spread more evenly" in notes[0]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"top": "ground_minutes = 50"}, "ground_minutes: 50 .* not a multiple of the 15-minute"),
        ({"top": "ground_minutes = 0"}, "ground_minutes: it must be greater than or equal to 1"),
        ({"top": "ground_minutes = 120"}, "ground_minutes: no landing could take off"),
        ({"rest": "[[limits]]\nminutes = 5"}, r"limits\[1\]: give the most arrivals"),
        ({"limits": [], "rest": "[[limits]]\nminutes = 5\ndepartures = 1"}, "only slot pairs"),
        (
            {"top": "ground_minutes = 60", "hours": ("00:00", "24:00"), "rest": MOVEMENTS * 36},
            "limits: they cover 3,552 windows in all",
        ),
        ({"rest": '[historic_departures]\nA = ["11:00"]'}, "historic_departures.A: 11:00 is out"),
        (
            {"rest": MOVEMENTS + '[historic_departures]\nA = { "08:00" = 8 }'},
            "8 historic slots from 08:00 to 09:00 break the limit of 7 movements in any 60",
        ),
        (
            {"top": "ground_minutes = 30", "rest": '[rights]\n"09:30" = 1'},
            "a landing at 09:30 could not take off 30 minutes later",
        ),
    ],
)
def test_a_fault_is_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        airport(**keys)


@pytest.mark.parametrize("name", [*airport_names(), *pair_names()])
def test_a_written_file_reads_back_the_same(name):
    document = read_document(airport_file(name))
    document |= {"name": 'A "b" \\ é\n[x]', "caps": {"A.B c": 3}}
    assert read_document(write_document(document)) == document


@pytest.mark.parametrize(("day", "noted"), [("Sat", True), ("Tue", False), ("Sun", False)])
def test_a_season_with_none_of_the_days_is_noted(day, noted):
    top = f'season = {{ name = "S", first = 2027-03-28, last = 2027-03-30 }}\ndays = ["{day}"]'
    assert bool(derivation_notes(airport(top=top))) == noted
