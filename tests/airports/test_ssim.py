import random
import tracemalloc
from datetime import date, datetime, timedelta

import pytest

from airports.schedules.reading import read_arrivals, read_operating_day
from schedule_auction.errors import InputError
from tests.airports.builders import HEADER, airport, carrier, landed, leg, ssim, trailer

JUNE_2 = date(2027, 6, 2)
ONLY_JUNE_1 = ("01JUN27", "01JUN27")


def days_landed(data):
    return [day for day in range(1, 31) if landed(data, f"2027-06-{day:02}")]


def written_leg(departure, minutes, offsets, mode, with_variation):
    """A single flight that leaves at a moment in UTC, as a scheduling system would write it."""
    moments = (departure, departure + timedelta(minutes=minutes))
    leaves, lands = (
        moment + timedelta(minutes=offset * (mode == "L"))
        for moment, offset in zip(moments, offsets, strict=True)
    )
    later = (lands.date() - leaves.date()).days
    return leg(
        1,
        f"{leaves:%H%M}",
        f"{lands:%H%M}",
        period=(f"{leaves:%d%b%y}".upper(),) * 2,
        days=str(leaves.isoweekday()).rjust(leaves.isoweekday()).ljust(7),
        offsets=[f"{'-' if o < 0 else '+'}{abs(o) // 60:02}{abs(o) % 60:02}" for o in offsets],
        variation=f"0{'A' if later < 0 else later}" if with_variation else "  ",
    )


@pytest.mark.parametrize("mode", "LU")
@pytest.mark.parametrize("with_variation", [True, False])
def test_a_flight_between_any_time_zones_lands_once_at_its_local_time(mode, with_variation):
    draw = random.Random(1)
    for _ in range(150):
        departure = datetime(2027, 12, 30) + timedelta(minutes=5 * draw.randrange(900))
        minutes = 5 * draw.randint(4, 230)
        offsets = [draw.choice([-660, -480, -210, 0, 60, 345, 600, 840]) for _ in range(2)]
        data = ssim(written_leg(departure, minutes, offsets, mode, with_variation), mode=mode)
        local = departure + timedelta(minutes=minutes + offsets[1])
        seen = [landed(data, str(local.date() + timedelta(days))) for days in (-1, 0, 1)]
        assert seen == [[], [f"QQ1 AAA {local:%H:%M}"], []]


def test_an_overnight_flight_marked_00_still_lands_the_next_day():
    assert days_landed(ssim(leg(1, "2300", "0100", period=ONLY_JUNE_1, variation="00"))) == [2]


@pytest.mark.parametrize("variation", ["  ", "00", "01"])
def test_an_arrival_at_2400_is_the_next_days_midnight(variation):
    data = ssim(leg(1, "2200", "2400", period=ONLY_JUNE_1, variation=variation))
    assert (days_landed(data), landed(data)) == ([2], ["QQ1 AAA 00:00"])


@pytest.mark.parametrize("variation", ["  ", "01"])
def test_a_departure_at_2400_leaves_at_the_end_of_its_date(variation):
    assert days_landed(ssim(leg(1, "2400", "0130", period=ONLY_JUNE_1, variation=variation))) == [2]


def test_an_open_end_stops_at_the_carriers_period_of_validity():
    data = ssim(leg(1, period=("15JUN27", "00XXX00")), leg(2, period=("00XXX00", "15JUN27")))
    assert landed(data, "2027-12-31") == ["QQ1 AAA 09:30"]
    assert landed(data, "2027-01-01") == ["QQ2 AAA 09:30"]
    assert landed(data, "2028-01-01") == landed(data, "2026-12-31") == []
    unbounded = data.replace(b"01JAN2731DEC27", b"00XXX0000XXX00")
    assert landed(unbounded, "2031-01-01") == ["QQ1 AAA 09:30"]


def test_a_fortnightly_flight_skips_every_other_week():
    assert days_landed(ssim(leg(days=" 2  5  ", rate="2"))) == [1, 4, 15, 18, 29]


def test_codes_with_digits_suffixes_and_leading_zeros_name_distinct_flights():
    data = ssim(leg(7, airline="9W"), leg("0007", airline="B6"), leg(7, airline="B6", suffix="A"))
    assert landed(data) == ["9W7 AAA 09:30", "B67 AAA 09:30", "B67A AAA 09:30"]


@pytest.mark.parametrize("variations", [("01", "11"), ("  ", "  ")])
@pytest.mark.parametrize(
    "second_leg",
    [
        {"period": ("02JUN27", "02JUN27"), "days": "  3    "},
        {"period": ONLY_JUNE_1, "days": " 2     "},
    ],
    ids=["with its own dates", "with the first leg's dates"],
)
def test_a_second_leg_after_midnight_lands_on_the_second_day(second_leg, variations):
    first_leg = {"period": ONLY_JUNE_1, "days": " 2     ", "destination": "MID"}
    data = ssim(
        leg(1, "2200", "0030", variation=variations[0], **first_leg),
        leg(1, "0130", "0300", variation=variations[1], sequence=2, origin="MID", **second_leg),
    )
    assert (days_landed(data), landed(data)) == ([2], ["QQ1 MID 03:00"])
    assert landed(data, code="MID") == ["QQ1 AAA 00:30"]


def test_a_repeated_record_is_one_arrival_and_a_warning():
    found = read_arrivals(ssim(leg(), leg(), leg(2), leg()), "HUB", JUNE_2)
    assert [arrival.flight for arrival in found.arrivals] == ["1", "2"]
    assert found.warnings == ("repeated flights left out: 2",)


def test_each_carrier_has_its_own_time_mode():
    offsets = ("+0200", "+0200")
    other = [trailer(), carrier("RR", "U"), leg(airline="RR", offsets=offsets)]
    assert landed(ssim(leg(offsets=offsets), *other)) == ["QQ1 AAA 09:30", "RR1 AAA 11:30"]


def test_code_shares_and_buses_do_not_land():
    def segment(element):
        return f"{'4 QQ':<28}AB{element}AAAHUBRR  900".ljust(200)

    data = ssim(leg(1), segment("010"), leg(2), segment("050"), leg(3, equipment="BUS"))
    assert landed(data) == ["QQ1 AAA 09:30"]


@pytest.mark.parametrize(("mark", "lands"), [("L", False), ("Z", False), ("S", True), ("X", True)])
def test_byte_149_tells_a_code_share_from_a_flight_flown_for_the_airline(mark, lands):
    assert bool(landed(ssim(leg()[:148] + mark + leg()[149:]))) == lands


@pytest.mark.parametrize(
    ("cabins", "seats"),
    [
        *[("300", 300), ("180VV320", 180), ("J12V24Y100", 136), ("Y100V20VV738", 120)],
        *[("J20Y200PP6LL10", 220), ("PP30", None), ("JY", None), ("VV320", None), ("0300", 300)],
    ],
)
def test_seats_are_the_cabins_without_the_cargo(cabins, seats):
    assert read_arrivals(ssim(leg(cabins=cabins)), "HUB", JUNE_2).arrivals[0].seats == seats


def test_seats_and_flying_time_are_read():
    data = ssim(leg(cabins="J12Y150VV162", offsets=("+0100", "+0000")))
    (arrival,) = read_arrivals(data, "hub", JUNE_2).arrivals
    assert (arrival.seats, arrival.block_minutes) == (162, 150)


@pytest.mark.parametrize(
    "saved",
    [
        ssim(leg(), newline="\r\n"),
        ssim(leg(), newline="\r"),
        ssim(leg(), newline=""),
        ssim(leg()[:75], "", "   ") + b"\x1a",
        ssim(leg()).decode().encode("utf-16"),
        b"\xef\xbb\xbf" + ssim(leg(), newline=""),
    ],
    ids=["CRLF", "CR", "no line breaks", "trimmed", "UTF-16", "marked"],
)
def test_the_way_a_file_was_saved_changes_nothing(saved):
    assert landed(saved) == ["QQ1 AAA 09:30"]


def test_an_operating_day_takes_in_the_hours_after_midnight():
    once = {"period": ("02JUN27", "02JUN27")}
    data = ssim(
        leg(1, "0000", "0100", **once),
        leg(2, "2000", "2330", **once),
        leg(3, "2200", "0030", **once),
    )
    found = read_operating_day(data, airport(hours=("06:00", "02:00")), JUNE_2)
    assert [(a.flight, a.time) for a in found.arrivals] == [("2", "23:30"), ("3", "00:30")]


def test_a_date_outside_the_season_or_its_days_gets_a_warning():
    winter = 'season = { name = "W27", first = 2027-10-31, last = 2028-03-25 }\ndays = ["Sun"]'
    season, days = read_operating_day(ssim(leg()), airport(top=winter), JUNE_2).warnings
    assert "outside the airport's season" in season
    assert "not one of the airport's days" in days


def test_a_file_that_stops_early_gets_a_warning():
    data = "\n".join([HEADER, carrier(), leg()]).encode()
    assert "may be cut short" in read_arrivals(data, "HUB", JUNE_2).warnings[0]


def test_every_bad_record_is_named_at_once():
    records = [
        leg(lands="2561"),
        leg(period=("31JUN27", "30JUL27")),
        leg()[:50],
        leg(offsets=("+0000", "EST  ")),
        leg(rate="2", period=("00XXX00", "30JUN27")),
        "3" + leg(),
        "what is this",
    ]
    with pytest.raises(InputError) as refusal:
        landed(ssim(*records))
    assert [p.place for p in refusal.value.problems] == [f"record {n}" for n in range(5, 12)]


def test_times_of_no_stated_mode_are_refused():
    with pytest.raises(InputError, match="local or UTC"):
        landed(f"{HEADER}\n{leg()}\n".encode())


def test_memory_does_not_grow_with_the_file(tmp_path):
    def peak(records):
        path = tmp_path / "season.ssim"
        others = (leg(n % 9999, destination="FAR") for n in range(records))
        path.write_bytes(ssim(*others, leg()))
        tracemalloc.start()
        with path.open("rb") as file:
            assert landed(file) == ["QQ1 AAA 09:30"]
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(20_000) < peak(4_000) + 100_000
