import io
import json
import random
from collections import Counter
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from click.testing import CliRunner
from openpyxl import Workbook

from airports.bundled import read_airport
from airports.flown import read_flown
from airports.historic import Keeping, Movement, historic_slots, read_percent
from airports.rights import derive_rights
from airports.schedules.options import ReadOptions
from schedule_auction.cli.main import main
from schedule_auction.errors import InputError
from tests.airports.builders import airport, airport_toml, keeps_every_limit, leg, ssim
from tests.airports.test_slot_pairs import small_airport

DAY = ("06:00", "22:00")
PAIRS = airport(hours=DAY, top="ground_minutes = 60")


def every(airline, minutes, count, first=360, is_arrival=True):
    return [Movement(airline, str(n), "AAA", first + n * minutes, is_arrival) for n in range(count)]


def test_an_airline_keeps_its_baseline_and_a_share_of_the_rest_rounded_up():
    flown = every("BIG", 9, 100) + every("MID", 30, 26) + every("FEW", 60, 12)
    found = historic_slots(airport(hours=DAY, limits=[(15, 9)]), flown, Keeping(20, Decimal(85)))
    assert {t.airline: t.kept[0] for t in found.tallies()} == {"BIG": 88, "MID": 26, "FEW": 12}
    assert sum(derive_rights(found.airport).values()) == 64 * 9 - 126


def test_airlines_under_one_owner_share_one_baseline():
    declared = airport('[owners]\nA = ["B"]', hours=DAY)
    found = historic_slots(declared, every("A", 60, 10) + every("B", 60, 10), Keeping(10, 0))
    assert [(t.airline, t.flown, t.kept) for t in found.tallies()] == [("A", (20, 0), (10, 0))]


def test_withdrawals_are_even_over_the_day_and_each_slot_has_the_same_chance():
    flown, lost = every("A", 45, 20), Counter()
    for seed in map(str, range(200)):
        keeping = Keeping(0, Decimal(75), seed)
        withdrawn = historic_slots(PAIRS, flown, keeping).withdrawn
        assert historic_slots(PAIRS, reversed(flown), keeping).withdrawn == withdrawn
        assert [int(m.flight) // 4 for m in withdrawn] == [0, 1, 2, 3, 4]
        lost.update(withdrawn)
    assert len(lost) == 20 and all(30 < times < 70 for times in lost.values())


def test_a_withdrawn_landing_takes_its_take_off_along_only_where_pairs_are_sold():
    flown = every("A", 90, 8) + every("A", 90, 8, first=425, is_arrival=False)
    half = Keeping(0, Decimal(50))
    withdrawn = historic_slots(PAIRS, flown, half).withdrawn
    assert [m.minute + 65 for m in withdrawn[::2]] == [m.minute for m in withdrawn[1::2]]
    assert len(withdrawn) == 8
    assert historic_slots(airport(hours=DAY), flown, half).withdrawn == withdrawn[::2]


def test_flights_that_break_a_limit_are_named_and_those_outside_the_hours_hold_nothing():
    flown = [*every("A", 3, 4, first=480), *every("B", 1, 1, first=500), *every("C", 1, 1)]
    found = historic_slots(airport(), flown, Keeping())
    [breach] = found.breaches()
    assert breach.cause == "4 arrivals from 08:00 to 08:15 break the limit of 3 in any 15 minutes"
    assert list(map(str, breach.flights)) == [f"A {n} from AAA at 08:0{3 * n}" for n in range(4)]
    assert [m.airline for m in found.outside] == ["C"]


def test_withdrawing_to_the_limits_spares_a_baseline_while_it_can():
    flown = every("A", 1, 5, first=480) + every("B", 1, 2, first=490)
    found = historic_slots(airport(), flown, Keeping(2, within_limits=True))
    assert sorted(t.kept[0] for t in found.tallies()) == [1, 2]
    roomier = historic_slots(airport(limits=[(15, 4)]), flown, Keeping(2, within_limits=True))
    assert [m.airline for m in roomier.over_limits] == ["A"] * 3


def test_a_breach_is_found_if_there_is_one_and_withdrawing_to_the_limits_leaves_none():
    verdicts = set()
    for seed in range(150):
        declared, draw = small_airport(seed), random.Random(seed)
        flown = [
            Movement(draw.choice("AB"), str(n), "", draw.choice(declared.starts), n % 2 == 0)
            for n in range(draw.randint(1, 14))
        ]
        keeping, nothing = Keeping(draw.randint(0, 2), Decimal(80)), [0] * len(declared.windows)
        found = historic_slots(declared, flown, keeping)
        verdicts.add(fits := keeps_every_limit(found.airport)(nothing))
        assert fits == (not found.breaches()), seed
        within = historic_slots(declared, flown, replace(keeping, within_limits=True))
        assert keeps_every_limit(within.airport)(nothing), seed
        assert fits == (not within.over_limits), seed
        assert Counter(within.kept + within.withdrawn) == Counter(flown), seed
    assert verdicts == {True, False}


@pytest.mark.parametrize("written", ["0.85", "101%", "-5", "85,5", "nan"])
def test_a_share_that_is_wrong_or_could_be_misread_is_refused(written):
    with pytest.raises(InputError):
        read_percent(written)


def two_sheets():
    book, saved = Workbook(), io.BytesIO()
    book.active.title = "Arrivals"
    for row in (["Flight", "From", "Time"], ["QQ1", "AAA", "09:30"]):
        book.active.append(row)
    leaving = book.create_sheet("Departures")
    for row in (["Flight", "To", "Time"], ["QQ2", "BBB", "10:40"]):
        leaving.append(row)
    book.save(saved)
    return saved.getvalue()


# AAA is in Polynesia, so its flight lands a day later.
BTS = (
    b"FL_DATE,OP_UNIQUE_CARRIER,OP_CARRIER_FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME\n"
    b"2027-06-01,QQ,1,AAA,HUB,0800,0930\n2027-06-02,QQ,2,HUB,BBB,1040,1200\n"
    b"2027-06-03,QQ,3,HUB,BBB,1140,1300\n"
)
OUT = {"origin": "HUB", "destination": "BBB"}
SCHEDULES = {
    "SSIM": ssim(leg(), leg(2, "1040", "1200", **OUT), leg(3, days="1      ", **OUT)),
    "SSIM in UTC, on the day before": ssim(
        leg(),
        leg(2, "2240", "2350", days=" 2     ", offsets=("+1200", "+0000"), **OUT),
        mode="U",
    ),
    "BTS": BTS,
    "long BTS": BTS + b"2027-06-02,QQ,4,CCC,DDD,1040,1200\n" * 40_000 + BTS.splitlines()[2],
    "routes": b"flight,route,STD,STA\nQQ1,AAA-HUB,08:00,09:30\nQQ2,HUB-BBB,10:40,12:00",
    "directions": b"flight,A/D,origin,time\nQQ1,A,AAA,09:30\nQQ2,D,BBB,10:40",
    "turnarounds": b"Flight,From,STA,Flight,To,STD\nQQ1,AAA,09:30,QQ2,BBB,10:40",
    "two headers": b"Flight,From,STA\nQQ1,AAA,09:30\n\nFlight,To,STD\nQQ2,BBB,10:40",
    "a title": b"Flight,From,Time\nQQ1,AAA,09:30\nDepartures\nQQ2,BBB,10:40",
    "two sheets": two_sheets(),
}


def flown_in(schedule, declared=PAIRS):
    return read_flown(io.BytesIO(schedule), declared, date(2027, 6, 2), ReadOptions())


@pytest.mark.parametrize("form", SCHEDULES)
def test_departures_are_read_beside_arrivals(form):
    read = list(map(str, flown_in(SCHEDULES[form]).movements))
    assert read == ["QQ 1 from AAA at 09:30", "QQ 2 to BBB at 10:40"]


@pytest.mark.parametrize(
    "schedule",
    [
        b"flight,origin,STD,STA\nQQ1,AAA,08:00,09:30",
        b"flight,origin,destination,time\nQQ1,AAA,HUB,09:30\nQQ2,HUB,BBB,12:00",
    ],
)
def test_a_time_at_another_airport_is_no_departure_and_their_absence_is_pointed_out(schedule):
    flown = flown_in(schedule)
    assert [m.is_arrival for m in flown.movements] == [True]
    assert "there are no departures at HUB on 2027-06-02" in flown.warnings


def test_the_command_refuses_a_breach_by_its_flights_and_else_writes_the_airport(tmp_path):
    (tmp_path / "a.toml").write_bytes(airport_toml('[historic]\nOLD = ["08:00"]'))
    rows = "".join(f"QQ{n},AAA,08:0{n}\n" for n in range(1, 6))
    (tmp_path / "s.csv").write_text(f"flight,origin,time\n{rows}")
    files = [str(tmp_path / name) for name in ("a.toml", "s.csv", "out.toml")]
    line = ["airport", "historic", *files[:2], "--date", "2026-06-02", "--output", files[2]]
    refused = CliRunner().invoke(main, line)
    assert refused.exit_code == 2 and "QQ 5 from AAA at 08:05" in refused.stderr
    assert not (tmp_path / "out.toml").exists()
    line += ["--baseline", "1", "--keep", "50%"]
    assert "Rights on sale: 21." in CliRunner().invoke(main, line).stdout
    answer = json.loads(CliRunner().invoke(main, [*line, "--json"]).stdout)
    assert (len(answer["historic"]["QQ"]), len(answer["withdrawn"])) == (3, 2)
    written = read_airport(files[2])
    assert written.historic == {"QQ": {"08:00": 3}, "OLD": {}}
    assert written.notes == (
        "Historic slots: from s.csv on 2026-06-02; "
        "each airline keeps 1 arrival and 50% of the rest (seed 0).",
    )
