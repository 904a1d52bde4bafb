"""Awards as SCR replies and SSIM files, read back by this project and by another's parser."""

import random
import re
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import ssim

from airports.airport import Airport, Limit
from airports.clock import WEEKDAYS, Hours, clock
from airports.replies.answers import Sale, answers_for
from airports.replies.crowding import crowded_stretches
from airports.replies.details import Details, named_details, read_details, scheduled_details
from airports.replies.scr import write_scr
from airports.replies.ssim import write_ssim
from airports.schedules.reading import read_operating_day
from schedule_auction.model.book import Slot
from schedule_auction.model.lot import Season
from tests.airports.builders import airport_toml

TODAY = date(2026, 11, 5)
SUMMER = Season("Summer", date(2027, 3, 28), date(2027, 10, 30))
WINTER = Season("Winter", date(2027, 10, 31), date(2028, 3, 25))
KNOWN = Details("QQ1", "BOS", None, 75, "320", 150, "J", "QQ2", "ORD", None, 150)


def airport(code="LGA", zone="America/New_York", hours=(6, 23), season=SUMMER, **more):
    return Airport(code, zone, Hours(hours[0] * 60, hours[1] * 60), (), code, season=season, **more)


def answered(at, landings, details, table=None):
    sale = Sale.of(at.lot)
    return sale, answers_for(sale, [Slot(w) for w in at.windows], table or {}, landings, details)


def data_lines(text):
    return [line for line in text.splitlines() if line[:3] in ("KQQ", "UQQ")]


def test_a_reply_confirms_what_won_and_refuses_what_did_not():
    at = airport(days=WEEKDAYS[:5], ground_minutes=60)
    details = {
        "on time": replace(KNOWN, arrival_time="08:07", departure_time="09:10"),
        "moved": replace(
            KNOWN,
            arrival="QQ3A",
            origin="SFO-DEN",
            arrival_time="12:00",
            departure="QQ4",
            service="JP",
        ),
        "lost": replace(KNOWN, arrival="QQ5", departure=None),
        "unknown": Details(),
    }
    table = {"lost": {"09:00": 5, "09:15": 7}, "unknown": {"09:00": 1}, "blank": {}}
    text = write_scr(*answered(at, {"moved": "11:00", "on time": "08:00"}, details, table), TODAY)
    assert text.splitlines() == [
        *("SCR", "/", "S27", "05NOV", "LGA", "REYT/"),
        "KQQ001 QQ002 29MAR29OCT 1234500 150320 BOSBOS1207 1310ORDORD JJ",
        "KQQ003A QQ004 29MAR29OCT 1234500 150320 SFODEN1510 1610ORDORD JP",
        "UQQ005 29MAR29OCT 1234500 150320 BOSBOS1315 J",
        "SI ALL TIMES UTC. INCOMPLETE. FLIGHTS LEFT OUT FOR WANT OF DETAILS",
        "ARE 0 CONFIRMED AND 1 REFUSED.",
    ]


def test_a_clock_change_splits_a_series_and_utc_moves_its_weekdays():
    at = airport(season=WINTER, days=WEEKDAYS[:5], ground_minutes=60)
    assert data_lines(write_scr(*answered(at, {"F": "18:30"}, {"F": KNOWN}), TODAY)) == [
        "KQQ001 QQ002 01NOV05NOV 1234500 150320 BOSBOS2230 2330ORDORD JJ",
        "KQQ001 QQ002 08NOV10MAR 1234500 150320 BOSBOS2330 00301ORDORD JJ",
        "KQQ001 QQ002 13MAR24MAR 1234500 150320 BOSBOS2230 2330ORDORD JJ",
    ]


def test_a_date_that_utc_puts_in_another_season_gets_its_own_message():
    text = write_scr(*answered(airport(), {"F": "21:00"}, {"F": KNOWN}), TODAY)
    assert [message.split()[2] for message in text.split("\n\n")] == ["S27", "W27"]
    assert data_lines(text) == [
        "KQQ001 29MAR30OCT 1234567 150320 BOSBOS0100 J",
        "KQQ001 31OCT31OCT 0000007 150320 BOSBOS0100 J",
    ]


CASES = {
    "west, winter": airport(season=WINTER, days=WEEKDAYS[:5], ground_minutes=60),
    "west, past midnight": airport(hours=(6, 2), days=("Tue", "Sat")),
    "east": airport("SYD", "Australia/Sydney", ground_minutes=45),
    "east, all night": airport("AMS", "Europe/Amsterdam", (0, 0), ground_minutes=60),
    "half an hour": airport("ADL", "Australia/Adelaide", (5, 1), WINTER, days=("Sun",)),
}


def seeded_awards(at):
    chance, windows = random.Random(at.code), at.landing_windows
    edges = [windows[0], windows[5], windows[9], windows[-1]]
    landings = {f"F{n}": window for n, window in enumerate(edges + chance.sample(windows, 4))}
    details = {
        flight: Details(
            *(f"{chance.choice(['QQ', '9W', 'ZZZ'])}{2 * n + 1}", chance.choice(["LHR", "NRT"])),
            *(chance.choice([None, clock(chance.randrange(1440))]), chance.randrange(30, 1100)),
            *("73H", chance.randrange(1, 400), "J", f"QQ{2 * n + 2}", "LAX", None, 700),
        )
        for n, flight in enumerate([*landings, "lost"])
    }
    return landings, details


def expected_windows(at, landings, details):
    """By operating day: (is an arrival, flight, the other airport, its window's local start)."""
    zone, expected = ZoneInfo(at.time_zone), {}
    for ordinal in range(at.season.first.toordinal(), at.season.last.toordinal() + 1):
        midnight = datetime.fromordinal(ordinal)
        today = expected[midnight.date()] = set()
        for flight, window in landings.items() if WEEKDAYS[midnight.weekday()] in at.days else ():
            lands = midnight + timedelta(minutes=at.hours.start + 15 * at.windows.index(window))
            own = [(True, details[flight].arrival, details[flight].origin, lands)]
            if at.ground_minutes:
                leaves = lands + timedelta(minutes=at.ground_minutes)
                own.append((False, details[flight].departure, details[flight].destination, leaves))
            if all(local(zone, m[3].replace(tzinfo=zone).astimezone(UTC)) == m[3] for m in own):
                today.update(own)
    return expected


def local(zone, moment):
    """The start of the quarter-hour on the local clock."""
    there = moment.astimezone(zone).replace(tzinfo=None)
    return there.replace(minute=there.minute // 15 * 15)


def written(at, write):
    landings, details = seeded_awards(at)
    text = write(*answered(at, landings, details, {"lost": {at.windows[8]: 1}}), TODAY)
    return text, expected_windows(at, landings, details)


@pytest.mark.parametrize("write", [write_scr, write_ssim])
@pytest.mark.parametrize("case", CASES)
def test_what_is_written_reads_back_to_the_same_awards(case, write):
    at = CASES[case]
    text, expected = written(at, write)
    assert max(map(len, text.splitlines())) <= (69 if write is write_scr else 200)
    # All clocks change in these months, and the seasons' ends are there too.
    for day in (day for day in expected if day.month in (3, 4, 10, 11) or day.day == 1):
        read = {
            (arriving, a.airline + a.flight, a.origin, at.window_of(a.minute))
            for arriving in (True, False)
            for a in read_operating_day(text.encode(), at, day, departures=not arriving).arrivals
        }
        assert read == {(*flight, f"{start:%H:%M}") for *flight, start in expected[day]}, day


@pytest.mark.parametrize("write", [write_scr, write_ssim])
@pytest.mark.parametrize("case", CASES)
def test_an_outside_parser_reads_the_same_awards(case, write, tmp_path):
    at = CASES[case]
    text, expected = written(at, write)
    zone, read, path = ZoneInfo(at.time_zone), [], tmp_path / "awards.txt"
    for part in text.split("\n\n"):
        path.write_text(part + "\n")
        slots = ssim.read(str(path), at.code if write is write_ssim else None)
        for flight in ssim.expand_slots([s for s in slots if s.get("action_code") != "U"]):
            moment = datetime.fromisoformat(f"{flight['date']}T{flight['scheduled_time'][:4]}Z")
            # That parser reads a turnaround's overnight digit, but leaves it out of its dates.
            if flight["ad"] == "D" and re.search(" [0-9]{4}1[A-Z]{6} ", flight["raw"]):
                moment += timedelta(days=1)
            name = flight["airline_designator"] + flight["flight_number"].lstrip("0")
            read.append((flight["ad"] == "A", name, flight["station"], local(zone, moment)))
    assert sorted(read) == sorted(movement for day in expected.values() for movement in day)


def test_ssim_states_each_airports_clock_on_each_date():
    text = write_ssim(
        *answered(airport(), {"F": "12:00"}, {"F": replace(KNOWN, origin="LHR")}), TODAY
    )
    assert [line[14:70] for line in text.splitlines() if line[0] == "3"] == [
        "28MAR2730OCT271234567 LHR14451445+0100  LGA16001600-0400"
    ]
    text = write_ssim(
        *answered(airport(), {"F": "12:00"}, {"F": replace(KNOWN, origin="SYD")}), TODAY
    )
    records = text.splitlines()
    assert [r[14:28] + r[47:52] for r in records if r[0] == "3"] == [
        *("28MAR2703APR27+1100", "04APR2702OCT27+1000", "03OCT2730OCT27+1100")
    ]
    assert "".join(r[0] for r in records) == "10000200003330050000"
    assert records[15][187:] == "000005E000006"


def test_nothing_is_written_of_a_flight_whose_details_are_missing():
    details = {
        "twin": KNOWN,
        "other twin": replace(KNOWN, departure="QQ4"),
        "bare": Details("QQ5", "BOS", aircraft="320"),
        "far": replace(KNOWN, arrival="QQ7", departure="QQ8", origin="QQQ", departure_block=None),
    }
    sale, answers = answered(airport(ground_minutes=60), dict.fromkeys(details, "08:00"), details)
    assert [answer.missing for answer in answers] == [
        *[("a number of its own, as QQ1 is used twice",)] * 2,
        ("seats", "service", "departing flight", "destination"),
        (),
    ]
    assert answers[-1].missing_for_ssim == (
        *("block minutes out", "an airport with a known time zone in place of QQQ"),
    )
    assert [line[:6] for line in data_lines(write_scr(sale, answers, TODAY))] == ["KQQ007"]
    assert write_ssim(sale, answers, TODAY) == write_scr(sale, answers[:3], TODAY) == ""


def test_a_lot_without_a_season_or_a_code_has_no_messages():
    endless = Season("Always", date(2027, 1, 1), date(9999, 1, 1))
    for lot, lack in (
        (None, "not set up from an airport"),
        (airport(season=None).lot, "no season"),
        (airport(code="").lot, "no IATA code"),
        (airport(season=endless).lot, "not within 10 years"),
    ):
        assert lack in Sale.of(lot)
    assert Sale.of(airport(code="KLGA").lot).code == "LGA"


@pytest.mark.parametrize("write", [write_scr, write_ssim])
def test_a_file_gives_back_the_details_that_it_holds(write):
    at, day = airport(ground_minutes=60), date(2027, 6, 1)
    known = replace(KNOWN, arrival_time="08:05", departure_time="09:05", service="JP")
    data = write(*answered(at, {"F": "08:00"}, {"F": known}), TODAY).encode()
    (arrival,) = read_operating_day(data, at, day).arrivals
    departures = read_operating_day(data, at, day, departures=True).arrivals
    if write is write_scr:
        known = replace(known, arrival_block=None, departure_block=None)
    assert scheduled_details(arrival, departures) == known


def test_details_are_read_as_typed_and_never_guessed():
    typed = {"arrival": " qq 0101 ", "origin": "sfo den", "arrival_time": "0905", "seats": 0}
    assert read_details(typed) == (Details("QQ101", "SFO-DEN", "09:05", seats=0), {})
    wrong = {"arrival": "101", "origin": "BOS\nKQQ1", "aircraft": "A320", "seats": "1000"}
    assert read_details(wrong)[1].keys() == wrong.keys()
    assert named_details("AA301-ORD-0905", "Big") == Details("AA301", "ORD")
    assert named_details("QQ101", "QQ") == Details("QQ101")
    assert {named_details(n, "QQ") for n in ("F101", "Flight 1", "QQ1-late", "")} == {Details()}


@pytest.mark.parametrize(
    ("wanted", "counts", "crowded"),
    [("08:10", "arrivals", "08:10"), ("08:10", "departures", "09:10"), ("08:05", "arrivals", "")],
)
def test_times_that_pass_a_limit_between_windows_are_named(wanted, counts, crowded):
    at = replace(airport(ground_minutes=60), limits=(Limit(10, 1, counts=counts),))
    details = {
        "late": replace(KNOWN, arrival_time=wanted),
        "early": replace(KNOWN, arrival="QQ3", departure="QQ4"),
        "lost": replace(KNOWN, arrival="QQ5"),
    }
    _, answers = answered(at, {"late": "08:00", "early": "08:15"}, details, {"lost": {"08:15": 1}})
    found = [text.partition(" to ")[0] for text in crowded_stretches(at.lot, answers)]
    assert found == [f"2 {counts} from {crowded}"] * bool(crowded)


@pytest.mark.parametrize(
    ("held", "count"), [('"08:15"', 1), ('"08:25"', 0), ('"12:10", "12:15"', 0)]
)
def test_historic_slots_crowd_by_their_own_minutes_and_only_beside_an_award(held, count):
    at = replace(airport(), limits=(Limit(15, 1),))
    _, answers = answered(at, {"F": "08:00"}, {"F": replace(KNOWN, arrival_time="08:10")})
    toml = airport_toml(f"[historic]\nZZ = [{held}]", hours=("06:00", "23:00")).decode()
    assert len(crowded_stretches(at.lot, answers, toml)) == count
