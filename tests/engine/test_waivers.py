"""Waivers, and airlines that can no longer bid."""

import pytest

from schedule_auction.auction import commands, views
from schedule_auction.model.rules import Timetable
from tests.engine.driver import Driver

TABLES = {"P": {"1": {"A": 10}}, "Q": {"1": {"A": 8}}}


@pytest.mark.parametrize("format", ["turns", "lists"])
def test_a_missed_round_spends_a_waiver_locks_nothing_and_keeps_the_stage_open(format):
    driver = Driver(format=format, waivers=1)
    driver.round(**TABLES)
    unlocked = driver.state.unlocked["Q"]
    driver.round(P=TABLES["P"])
    view = driver.view("Q")
    assert (view.waivers_left, view.waived_rounds) == (0, (2,))
    assert (view.public.stage, view.public.next_round_is_final) == (1, False)
    assert driver.state.unlocked["Q"] == unlocked
    assert views.regulator_view(driver.state).rounds[-1].waived == ("Q",)

    driver.round(P={"1": {"A": 11}})
    assert (driver.view("Q").task, driver.view("Q").cannot_bid) == ("cannot_bid", "all_locked")
    driver.open()
    assert views.awaited(driver.state) == ("P",)


def test_no_waiver_is_spent_when_nothing_would_lock_or_on_an_unchanged_table():
    driver = Driver(waivers=3)
    driver.round(P=TABLES["P"])
    driver.round(P={"1": {"A": 11}}, Q={})
    driver.round()
    assert [summary.waived for summary in driver.state.rounds] == [(), (), ()]
    assert driver.view("Q").cannot_bid == "blank_table"


def test_blank_entries_are_worth_a_waiver():
    driver = Driver(waivers=3)
    driver.round(P=TABLES["P"])
    driver.round(P=TABLES["P"])
    driver.round(P=TABLES["P"], Q={"1": {"A": 50}})
    assert driver.state.equilibrium.wins("Q") == {"1": "A"}


@pytest.mark.parametrize(
    ("waivers", "submits", "extensions"), [(1, "P", 1), (0, "P", 0), (1, "PQ", 0)]
)
def test_a_timed_final_round_is_extended_once_and_never_waived(waivers, submits, extensions):
    driver = Driver(timetable=Timetable(round_seconds=60), waivers=waivers)
    driver.round(**TABLES)
    driver.send(commands.AnnounceFinalRound())
    driver.open()
    driver.send(commands.ChangeTimetable(Timetable(round_seconds=5)))
    for airline in submits:
        driver.submit(airline, TABLES[airline])
    assert not driver.view("P").public.is_extended_for_absence
    for _ in range(extensions):
        driver.wait(60)
        driver.send(commands.KeepTime())
        assert (driver.state.deadline - driver.now).seconds == 60
        assert driver.view("P").public.is_extended_for_absence
    driver.wait(60)
    driver.send(commands.KeepTime())
    assert (driver.state.stage, driver.view("Q").waivers_left) == (2, waivers)
    assert not driver.view("P").public.is_extended_for_absence


def test_nobody_waits_for_the_turn_of_a_blank_table():
    driver = Driver()
    driver.round(Q=TABLES["Q"])
    driver.round()
    driver.open()
    assert views.awaited(driver.state) == ("Q",)
    driver.pass_turn()
    assert driver.state.stage == 3
