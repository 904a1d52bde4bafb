"""A timed last call that an airline misses."""

from dataclasses import replace

from schedule_auction.auction import commands
from schedule_auction.model.rules import Timetable
from schedule_auction.simulation.replay import example_rules
from tests.site.parties import Hall
from tests.site.regulator_desk import home


def test_every_party_is_told_why_the_deadline_of_a_last_call_moved(harness):
    rules = replace(example_rules(), format="lists", waivers=1)
    hall = Hall(harness, rules=rules, timetable=Timetable(round_seconds=60))
    harness.send(hall.id, commands.AnnounceFinalRound())
    hall.step(commands.Open).x.submit()
    airline, regulator = harness.client("x"), harness.client("reg")

    def told():
        pages = airline.get(f"/auctions/{hall.id}/airline/table"), regulator.get(home(hall.id))
        in_the_api = hall.x.get("").json["is_extended_for_absence"]
        return [in_the_api, *("Extended once" in page.text for page in pages)]

    assert not any(told())
    harness.clock.skip(61)
    harness.send(hall.id, commands.KeepTime())
    assert all(told())
    hall.step(commands.Close)
    assert not any(told())
