"""Reading slot messages. Every message here is made up."""

import gzip
import io
import json
import random
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from click.testing import CliRunner

from airports.bundled import read_airport
from airports.drafts import Terms, draft_bids
from airports.flown import read_flown
from airports.schedules.options import ReadOptions
from airports.schedules.reading import read_arrivals, read_operating_day
from airports.schedules.seasons import season_of
from schedule_auction.cli import book, draft, schedule
from schedule_auction.errors import InputError
from schedule_auction.model.book import Slot
from schedule_auction.model.money import Currency

TURN = "QQ101 QQ102 29MAR22OCT 1234500 150320 BOS1800 1900ORD JJ"
TUESDAY = date(2027, 6, 1)


def message(*lines, kind="SCR", season="S27", airport="LGA"):
    return "\n".join([kind, "/", season, "05NOV", airport, *lines, "GI THANKS", ""]).encode()


def listed(day):
    return [f"{a.airline}{a.flight} {a.origin} {a.time}" for a in day.arrivals]


def arrivals(data, day=TUESDAY, airport="LGA"):
    return listed(read_arrivals(data, airport, day))


def departures(data, day=TUESDAY):
    return listed(read_operating_day(data, read_airport("lga"), day, departures=True))


def test_seasons_change_on_the_last_sundays_of_march_and_october():
    days = [date(2027, 3, 27), date(2027, 3, 28), date(2027, 10, 30), date(2027, 10, 31)]
    assert [season_of(day).name for day in days] == ["W26", "S27", "S27", "W27"]


@pytest.mark.parametrize(("kind", "code"), [("SCR", "N"), ("SIR", "H"), ("SHL", "H"), ("SAL", "K")])
def test_a_turnaround_is_an_arrival_and_a_departure_in_local_time(kind, code):
    data = message(code + TURN, kind=kind)
    assert read_arrivals(data, "LGA", TUESDAY).format == kind
    assert (arrivals(data), departures(data)) == (["QQ101 BOS 14:00"], ["QQ102 ORD 15:00"])
    assert arrivals(data, date(2027, 6, 5)) == []


def test_a_space_after_the_code_marks_a_departure():
    data = message("N3O005 01JUN 000737 SFODEN1500 F", "N ABC1234A 01JUN 18973H 1600DENSFO C")
    assert (arrivals(data), departures(data)) == (["3O5 DEN 11:00"], ["ABC1234A DEN 12:00"])
    (freighter,) = read_arrivals(data, "KLGA", TUESDAY).arrivals
    assert (freighter.seats, freighter.aircraft, freighter.beyond) == (0, "737", "SFO")


def test_an_overnight_stop_leaves_that_many_days_after_the_lines_dates():
    data = message("NQQ1 QQ2 31MAY31MAY 1000000 150320 BOS2300 11002ORD JJ")
    assert [departures(data, date(2027, 6, day)) for day in (1, 2)] == [[], ["QQ2 ORD 07:00"]]


@pytest.mark.parametrize(
    ("airport", "line", "day", "time"),
    [
        ("LGA", "02JUN BOS0130", date(2027, 6, 1), "21:30"),
        ("SYD", "31MAY BOS2100", date(2027, 6, 1), "07:00"),
        ("SYD", "28MAR BOS2100", date(2027, 3, 29), "08:00"),
        ("AMS", "31MAY BOS2400", date(2027, 6, 1), "02:00"),
        ("LGA", "28MAR BOS0100", date(2027, 3, 27), "21:00"),
        ("SAL", "01JUN BOS1800", date(2027, 6, 1), "12:00"),
    ],
)
def test_utc_may_move_the_date(airport, line, day, time):
    data = message(f"NQQ1 {line.replace(' ', ' 150320 ')} J", airport=airport)
    assert arrivals(data, day, airport) == [f"QQ1 BOS {time}"]


def test_a_winter_runs_into_the_next_year_and_a_rate_skips_weeks():
    data = message("NQQ1 28DEC25JAN 0200000 150320 BOS1800 J2", season="W27")
    days = [date(2027, 12, 28), *(date(2028, 1, day) for day in (4, 11, 18, 25))]
    assert [len(arrivals(data, day)) for day in days] == [1, 0, 1, 0, 1]


def at(code, time, flight="QQ1"):
    return f"{code}{flight} 01JUN 150320 BOS{time} J"


@pytest.mark.parametrize(
    ("lines", "times"),
    [
        ([at("C", 1800), at("R", 1900)], ["15:00"]),
        ([at("H", 1800), at("U", 1900), "/ CA.R060 /", at("O", 1930)], ["14:00"]),
        ([at("U", 1900), at("O", 1830), at("O", 1930)], ["14:30"]),
        ([at("K", 1800), at("X", 1800)], ["14:00"]),
        ([at("D", 1800), at("Z", 1900), at("W", 2000)], []),
        ([at("P", 1800)], ["14:00"]),
        ([at("P", 1800), at("K", 1900, "QQ2")], ["15:00"]),
        (["UQQ1 01JUN 150320 BOSBOS J", "/ RA.1800 /"], []),
        (["HDABCD 01JUN 008CNJ BOS1800 D"], []),
    ],
)
def test_only_lines_that_stand_for_a_flight_count(lines, times):
    assert [a.time for a in read_arrivals(message(*lines), "LGA", TUESDAY).arrivals] == times


def test_a_later_message_changes_an_earlier_one_and_others_are_passed_over():
    first = message(at("K", 1800), at("K", 1900, "QQ2"), at("K", 2000, "QQ3"))
    elsewhere = message(at("K", 1700, "QQ4"), airport="JFK") + message(season="W27")
    found = read_arrivals(
        first + elsewhere + message(at("K", 1830), at("X", 1900, "QQ2")), "LGA", TUESDAY
    )
    assert listed(found) == ["QQ1 BOS 14:30", "QQ3 BOS 16:00"]
    assert "messages for other airports or seasons left out: 2" in found.warnings


def test_a_message_is_read_as_people_save_it():
    text = "From: a planner\n\n" + message("REYT/1", "N" + TURN + "  ", "SI A\nB").decode().lower()
    for data in (text.replace("\n", "\r\n").encode("utf-16"), gzip.compress(text.encode())):
        assert arrivals(data) == ["QQ101 BOS 14:00"]


@pytest.mark.parametrize(
    ("old", "new", "refusal"),
    [
        ("NQQ", "JQQ", "line 6: 'J' is not an action code"),
        ("QQ101", "QQ1O1", "line 6: 'QQ1O1' is not a flight"),
        ("29MAR22OCT", "31APR29OCT", "line 6: '31APR' is not a date"),
        ("29MAR22OCT", "29MAR-29OCT", "line 6: '29MAR-29OCT' is not a period"),
        ("29MAR22OCT", "29OCT29MAR", "line 6: the period 29OCT29MAR ends before it begins"),
        ("29MAR22OCT", "29MAR05NOV", r"line 6: 05NOV is outside the message's season, S27 \(2027-"),
        ("29MAR22OCT", "05JUN06JUN", "line 6: the period 05JUN06JUN has none of the days"),
        ("1234500", "1111100", "line 6: '1111100' is not the seven days"),
        ("150320", "15A320", "line 6: '15A320' is not seats and an aircraft"),
        ("BOS1800", "BOS2500", "line 6: '2500' is not a time"),
        ("BOS1800", "1800", "line 6: '1800' is not an origin and a time"),
        ("1900ORD", "0700ORD", "line 6: it leaves before it lands"),
        (" JJ", " J", "line 6: 'J' is not a service type for each flight"),
        (" JJ", "", "line 6: the line ends before a service type"),
        (" JJ", " JJ X", "line 6: 'X' stands after the end"),
        (" JJ", " JJ\n/ FA.1830 /", "line 7: 'FA.1830' is not an earliest and a latest"),
        (" JJ", " JJ\n/ FA.18301900 /", "line 7: 'FA.18301900' does not include the time"),
        (" JJ", " JJ / MT.SOON /", "line 6: 'MT.SOON' is not minutes"),
        ("LGA\n", "LGA\nSI HELLO\n", "line 7: a flight's line stands after SI"),
        ("GI THANKS", "SI ALL TIMES LOCAL", "line 7: it says that its times are local"),
        ("S27", "SUMMER", "line 3: 'SUMMER' is not a season"),
        ("S27", "S26", r"line 3: the message is for season S26 .*, and 2027-06-01 is not in it"),
        ("05NOV\n", "", "line 4: 'LGA' is not the message's date"),
        ("LGA", "JFK", "line 5: the message is for JFK, not LGA"),
        ("SCR", "SAQ", "line 1: SAQ asks what is free"),
    ],
)
def test_a_fault_is_refused_with_its_line_and_cause(old, new, refusal):
    with pytest.raises(InputError, match=refusal) as refused:
        arrivals(message("N" + TURN).decode().replace(old, new).encode())
    assert len(refused.value.problems) == 1


def test_damage_anywhere_is_refused_or_read():
    whole, chance, refused = message("N" + TURN, "/ FA.17301830 MT.045 /"), random.Random(6), 0
    for size in range(4, len(whole)):
        spoilt = bytearray(whole)
        spoilt[size] = chance.choice(b" \n/09AZ\xff")
        for data in (whole[:size], bytes(spoilt)):
            try:
                assert len(arrivals(data)) <= 1
            except InputError:
                refused += 1
    assert refused > len(whole)


def test_last_seasons_message_gives_historic_slots_but_no_draft():
    data, day, lga = (
        message("H" + TURN, kind="SIR", season="S26"),
        date(2026, 6, 2),
        read_airport("lga"),
    )
    flown = read_flown(io.BytesIO(data), replace(lga, ground_minutes=60), day, ReadOptions())
    assert [(m.flight, m.minute) for m in flown.movements] == [("101", 840), ("102", 900)]
    with pytest.raises(InputError, match=r"line 3: .* S26 .*, but the airport's is Summer 2027"):
        read_operating_day(data, lga, day)


@pytest.mark.parametrize(("season", "year"), [("W26", 2026), ("W27", 2027)])
def test_a_winter_message_is_refused_for_the_summer_beside_it(season, year):
    data = message("HQQ1 01NOV20MAR 1234567 150320 BOS1800 J", kind="SIR", season=season)
    day, lga = date(year, 12, 8), read_airport("lga")
    refusal = f"line 3: .* {season} .*, but the airport's is Summer 2027"
    with pytest.raises(InputError, match=refusal):
        read_operating_day(data, lga, day)
    with pytest.raises(InputError, match=refusal):
        read_flown(io.BytesIO(data), lga, day, ReadOptions())


@pytest.mark.parametrize(("day", "warned"), [("2008-04-08", 0), ("2026-12-08", 1)])
def test_historic_slots_from_the_other_half_of_the_year_get_a_warning(day, warned):
    data = io.BytesIO(b"flight,origin,destination,STA\nQQ1,BOS,LGA,09:00\n")
    flown = read_flown(data, read_airport("lga"), date.fromisoformat(day), ReadOptions())
    assert sum("season" in warning for warning in flown.warnings) == warned


@pytest.mark.parametrize(
    ("additions", "ground", "rows"),
    [
        ("", None, "13:00 15:00"),
        ("FA.17401820", None, "13:30 14:15"),
        ("FA.17451814", None, "13:45 14:00"),
        ("FA.12002300", None, "13:00 15:00"),
        ("FD.18301915 MT.045", None, "13:00 14:30"),
        ("FA.17001830 FD.18452000", 60, "13:45 14:30"),
        ("FD.18451915", 30, "14:15 14:45"),
        ("MT.045", 30, None),
    ],
)
def test_a_requests_flexibility_bounds_its_draft(additions, ground, rows):
    found = read_arrivals(message("N" + TURN, f"/ {additions} /"), "LGA", TUESDAY)
    slots = [Slot(f"{hour}:{minute:02}") for hour in range(10, 20) for minute in range(0, 60, 15)]
    terms = Terms(Decimal(9000), Decimal(10))
    made = draft_bids(found.arrivals, "QQ", slots, Currency(), terms, ground_minutes=ground)
    if rows is None:
        assert "flexibility and ground time" in made.left_out["QQ101-BOS"]
    else:
        first, last = rows.split()
        assert list(made.table["QQ101-BOS"]) == [s.id for s in slots if first <= s.id <= last]


def test_the_commands_read_a_request(tmp_path):
    (path := tmp_path / "request.txt").write_bytes(message("N" + TURN, "/ FA.18001815 /"))

    def run(module, *more):
        words = [str(path), "--airport", "lga", "--date", str(TUESDAY), "--json", *more]
        return json.loads(CliRunner().invoke(module.command, words, catch_exceptions=False).stdout)

    assert run(schedule)["arrivals"][0]["time"] == "14:00"
    (drafted,) = run(draft, "--airline", "QQ", "--value", "9000", "--shift-cost", "9")["flights"]
    (modelled,) = run(book)["bidders"][0]["flights"]
    assert set(drafted["bids"]) == set(modelled["bids"]) == {"14:00", "14:15"}
