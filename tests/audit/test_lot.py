"""The rights on sale against the airport's limits."""

import random

import pytest

from schedule_auction.auction import commands
from schedule_auction.auction.record import write_record
from schedule_auction.audit.verify import verify
from schedule_auction.model.book import Slot
from schedule_auction.model.lot import Holding, Lot, StatedLimit
from tests.audit.forgeries import assert_caught, change
from tests.engine.driver import Driver

LOT = "event/rules/lot"


def record_of(slots, hours, ground, limits, historic, window=60):
    lot = Lot("Test", "TST", "UTC", None, (), None, hours, window, ground, limits, historic)
    driver = Driver(slots=slots, lot=lot)
    driver.send(commands.Abandon("Only the rules matter"))
    return write_record(driver.links)


def late_evening():
    """Every limit is met exactly. The movements are 3 at 22:00, 4 at 23:00 and 2 at midnight."""
    aside = Slot("new", open_to=("P",), window="23:00")
    slots = (Slot("22:00", capacity=2), Slot("23:00"), aside, Slot("00:00", capacity=0))
    limits = (
        StatedLimit("arrivals", 5, 120),
        StatedLimit("departures", 2, 60),
        StatedLimit("movements", 6, 180, ("23:00", "01:00")),
    )
    return record_of(slots, ("22:00", "01:00"), 60, limits, (Holding("P", {"22:00": 1}),))


def of_the_lot(path, new):
    return change("auction_created", 0, f"{LOT}/{path}", new)


def of_a_slot(path, new):
    return change("auction_created", 0, f"event/rules/slots/{path}", new)


def test_limits_that_are_just_kept_pass():
    verdict = verify(late_evening())
    assert verdict.valid and {check.name: check.count for check in verdict.checks}["lot"] == 3


@pytest.mark.parametrize(
    ("forge", "cause"),
    [
        (of_a_slot("2/capacity", 2), "6 arrivals from 22:00 to 00:00, past the limit of 5"),
        (of_the_lot("historic/0/arrivals/22:00", 2), "6 arrivals"),
        (of_the_lot("historic/0/departures/00:00", 1), "3 departures from 00:00"),
        (of_the_lot("historic/0/arrivals/00:00", 1), "7 movements from 23:00 to 01:00"),
        (of_a_slot("3/capacity", 1), "after the airport's hours"),
        (of_a_slot("2/window", "23:30"), "the slot 'new' is in none"),
        (of_the_lot("historic/0/arrivals/03:00", 1), "historic slot at '03:00' is in none"),
        (of_the_lot("ground_minutes", 45), "no whole number of windows"),
        (of_the_lot("hours/0", "25:00"), "malformed"),
    ],
)
def test_a_lot_that_breaks_a_limit_is_caught(forge, cause):
    assert_caught(late_evening(), forge, cause)


def test_the_busiest_stretch_is_that_found_by_walking_round_the_clock():
    for seed in range(60):
        rng = random.Random(seed)
        rights = [rng.randint(0, 3) for _ in range(8)]
        first, length, reach = rng.randrange(8), rng.randint(1, 8), rng.randint(1, 4)
        covered = [(first + step) % 8 for step in range(length)]
        walk = covered * 2 if length == 8 else covered
        busiest = max(sum(rights[w] for w in walk[n : n + reach]) for n in range(length))
        times = [f"{3 * window:02}:00" for window in range(8)]
        limit = StatedLimit(
            "arrivals", busiest, reach * 180, (times[first], times[(first + length) % 8])
        )
        data = record_of(tuple(map(Slot, times, rights)), ("06:00",) * 2, None, (limit,), (), 180)
        assert verify(data).valid, seed
        if busiest:
            assert_caught(data, of_the_lot("limits/0/most", busiest - 1), f"make {busiest} arr")
