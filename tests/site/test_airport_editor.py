import io
import re
from dataclasses import replace

import pytest

from airports.airport_toml import parse_airport
from airports.bundled import airport_file, airport_names, pair_names
from tests.airports.builders import airport_toml
from tests.site.regulator_desk import Regulator, number_in
from webui.planning import plans

EDITOR = "/regulator/airport-editor"
SMALL = {"name": "Field", "code": "lis", "opens": "8", "closes": "1000", "limits-0-arrivals": "8"}
EVERY_KEY = airport_toml(
    'hours = ["23:00", "01:00"]\n[[limits]]\nminutes = 60\nmovements = 30\ndepartures = 20\n'
    '[[reserves]]\namount = 12.5\nhours = ["23:00", "24:00"]\n'
    '[[set_asides]]\nname = "a, b"\nopen_to = ["N, Inc", "M"]\nreserve = 0\n'
    '[historic]\n9E = ["22:07", "00:20"]\n"<b>" = { "22:30" = 3 }\nNEW = []\n'
    '[historic_departures]\nD = ["23:10"]\n[owners]\n9E = ["D"]\n[caps]\n9E = 0\n'
    '[rights]\n"22:00" = 0',
    hours=("22:00", "01:00"),
    top='ground_minutes = 30\nterm = "3 years"\ndays = [6, 7]\ncurrency = "EUR"\ndecimals = 2\n'
    'increment = 0.05\ncap = 9\nnotes = ["One", "Two \\"quoted\\""]\n'
    'season = { name = "S27", first = 2027-03-28, last = 2027-10-30 }',
)


def typed(page, changes=None, **more):
    """What the page would post. The blank rows that its script copies are not part of it."""
    data = {name: values for name, values in page.fields.lists() if name and "-NEW-" not in name}
    return data | (changes or {}) | more


def send(desk, page, changes=None, **more):
    return desk.post(page.posts_to[0], typed(page, changes, **more))


def downloaded(desk, page, changes=None):
    answer = desk.client.post(page.posts_to[0], data=typed(page, changes, action="download"))
    assert answer.mimetype == "application/toml"
    return parse_airport(answer.data)


@pytest.mark.parametrize("name", [*airport_names(), *pair_names()])
def test_a_bundled_airport_downloads_from_the_editor_as_it_was(desk, name):
    page = desk.get(f"{EDITOR}?airport={name}")
    assert downloaded(desk, page) == parse_airport(airport_file(name))


def test_a_file_with_every_key_downloads_as_it_was_and_keeps_its_minutes(desk):
    page = desk.post(f"{EDITOR}/file", {"airport_file": (io.BytesIO(EVERY_KEY), "a.toml")})
    assert "<b>" not in page.markup
    assert downloaded(desk, page) == parse_airport(EVERY_KEY)
    finer = downloaded(desk, page, {"window_minutes": "5"})
    assert finer.historic["9E"] == {"22:05": 1, "00:20": 1}


def test_a_file_whose_historic_slots_break_a_limit_opens_and_is_charted(desk):
    toml = airport_toml('[historic]\nA = { "08:20" = 5 }')
    page = desk.post(f"{EDITOR}/file", {"airport_file": (io.BytesIO(toml), "a.toml")})
    answer = desk.client.post(f"{EDITOR}/chart", data=typed(page)).json
    assert answer["errors"] == {"limits-0-arrivals": ["5 are held from 08:15 to 08:30"]}
    assert "08:15: historic slots, 5" in answer["html"]
    broken = desk.post(f"{EDITOR}/file", {"airport_file": (io.BytesIO(b"name ="), "a.toml")})
    assert broken.marked == ["airport_file"]


def rows(kind, *values):
    return {f"{kind}-{n}-{k}": v for n, row in enumerate(values, 5) for k, v in row.items()}


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        ({"name": ""}, "name", "cannot be empty"),
        ({"code": "ZZ9"}, "time_zone", "or the code of a known airport"),
        ({"code": "L", "time_zone": "UTC"}, "code", "not an airport code"),
        ({"time_zone": "Mars"}, "time_zone", "not a time zone"),
        ({"closes": "25:00"}, "closes", "not a time of day"),
        ({"closes": "9:50"}, "closes", "whole number of 15-minute windows"),
        ({"window_minutes": "1"}, "window_minutes", "greater than or equal to 5"),
        ({"ground_minutes": "50"}, "ground_minutes", "not a multiple of the 15-minute window"),
        ({"season": "S", "first": "2027-05-01"}, "last", "needs a name, a first day and a last"),
        ({"season": "S", "first": "2027-05-01", "last": "2027-04-01"}, "last", "before its first"),
        ({"increment": "0.5"}, "increment", "decimals|finer"),
        ({"limits-0-arrivals": ""}, "limits-0-arrivals", "Give the most arrivals"),
        ({"limits-0-start": "8"}, "limits-0-end", "Give both times"),
        ({"limits-0-start": "8", "limits-0-end": "9"}, "limits-0-start", "None covers the window"),
        (
            rows("reserves", {"amount": "1", "start": "8:05", "end": "9"}),
            "reserves-5-start",
            "insi",
        ),
        (rows("set_asides", {"name": "new"}), "set_asides-5-open_to", "Name the airlines"),
        (
            rows("airlines", {"airline": "9E", "arrivals": "11:00"}),
            "airlines-5-arrivals",
            "outside",
        ),
        (
            rows("airlines", {"airline": "A.b", "departures": "7"}),
            "airlines-5-departures",
            "outside",
        ),
        (rows("airlines", {"airline": "A", "arrivals": "8x"}), "airlines-5-arrivals", "a count"),
        (rows("airlines", {"airline": "A", "arrivals": "8x9"}), "limits-0-arrivals", "9 are held"),
        (
            rows("airlines", {"airline": "a", "owner": "B", "cap": "1"}),
            "airlines-5-cap",
            "cap to B",
        ),
        (rows("airlines", {"airline": "A"}, {"airline": "a"}), "airlines-6-airline", "twice"),
        ({"rights": "08:00x9"}, "rights", "break the limit of 8"),
    ],
)
def test_a_fault_marks_its_field_and_loses_nothing(desk, changes, field, cause):
    page = send(desk, desk.get(EDITOR), SMALL | changes)
    assert page.status == 422 and page.marked[-1] == field
    assert re.search(cause, page.text)
    assert all(page.fields[name] == value for name, value in (SMALL | changes).items())


def test_saving_replaces_the_airport_unless_a_colleague_has_changed_it(desk):
    kept = number_in(send(desk, desk.get(EDITOR), SMALL).url)
    mine, theirs = (desk.get(f"{EDITOR}?airport={kept}") for _ in range(2))
    assert mine.fields["time_zone"] == "Europe/Lisbon"
    assert number_in(send(desk, theirs, name="Theirs").url) == kept
    copy = send(desk, send(desk, mine, name=""), name="Mine")
    assert number_in(copy.url) != kept and "so yours is a copy" in copy.text
    assert "Theirs" in desk.get(f"/analysis/airports/{kept}").text
    desk.post(f"/analysis/jobs/{kept}/delete")
    assert "your edits make a new airport" in send(desk, mine, name="Late").text


def weekday_setup(desk):
    airlines = rows("airlines", {"airline": "A", "arrivals": "08:00x3"}, {"airline": "B"})
    days = {"days": ["Mon", "Tue", "Wed", "Thu", "Fri"], "cap": "5", "term": "10 years"}
    setup = send(desk, desk.get(EDITOR), SMALL | airlines | days, action="auction")
    desk.edit(setup, "airlines", {"cap:B": "1"}, new_airlines="C")
    desk.edit(setup, "terms", waivers="7")
    return setup


def test_a_set_up_takes_a_changed_airport_and_keeps_its_terms_and_edited_caps(desk):
    setup = weekday_setup(desk)
    page, stale = (desk.get(f"{EDITOR}?setup={number_in(setup.url)}") for _ in range(2))
    send(desk, page, {"airlines-0-arrivals": "08:00", "ground_minutes": "60"})
    rules = desk.plan(setup).final_rules
    assert {a.id: a.flight_cap for a in rules.airlines} == {"A": 4, "B": 1, "C": 5}
    assert (rules.waivers, rules.lot.ground_minutes, rules.slots[-1].id) == (7, 60, "08:45")
    warned = send(desk, stale)
    assert "was changed after you opened it" in warned.text
    assert desk.plan(setup).final_rules == rules
    send(desk, warned)
    assert desk.plan(setup).final_rules.lot.ground_minutes is None


@pytest.mark.parametrize("is_frozen", [False, True])
def test_a_set_up_or_an_auction_is_copied_for_the_other_days(desk, is_frozen):
    setup = weekday_setup(desk)
    weekdays = desk.plan(setup).final_rules
    query = f"auction={desk.freeze(setup)}" if is_frozen else f"setup={number_in(setup.url)}&copy=1"
    page = desk.get(f"{EDITOR}?{query}")
    weekend = desk.plan(send(desk, page, {"airlines-0-arrivals": "09:00"})).final_rules
    assert (weekend.name, weekend.lot.days) == ("Field, Sat, Sun", ("Sat", "Sun"))
    assert (weekend.terms, list(weekend.airline)) == (weekdays.terms, ["A", "B", "C"])
    assert weekend.lot.historic_arrivals == {"09:00": 1}
    assert is_frozen or desk.plan(setup).final_rules == weekdays


def test_the_checklist_warns_of_days_that_another_auction_sells(desk):
    def set_up(days, year=2027, action="auction"):
        season = {"season": "S", "first": f"{year}-03-28", "last": f"{year}-10-30", "code": "OPO"}
        airlines = rows("airlines", {"airline": "A"}, {"airline": "B"})
        return send(desk, desk.get(EDITOR), SMALL | airlines | season, days=days, action=action)

    desk.freeze(set_up(["Mon", "Tue", "Sat"]))
    assert "Field, S sells this airport too, Mon, Tue." in set_up(["Mon", "Tue", "Sun"]).text
    for apart in (set_up(["Sun"]), set_up(["Mon"], 2028), set_up(["Mon"], action="mock")):
        assert "Freeze the rules" in apart.text and "sells this airport" not in apart.text


def test_a_copy_of_an_auction_with_no_airport_file_still_keeps_to_its_lot(desk, harness):
    rules = replace(plans.from_airport(EVERY_KEY, "").final_rules, seed="seed")
    setup = desk.post(f"/regulator/auctions/{harness.auction(rules)}/copy")
    assert desk.plan(setup).final_rules.lot == rules.lot
    assert desk.edit(setup, "slots", {"rights:22:15": "99"}).marked == ["rights:22:15"]


def test_airlines_see_the_lot_and_its_historic_slots_but_not_who_holds_them(desk, harness):
    held = rows("airlines", {"airline": "Holder", "arrivals": "8:05x2"}, {"airline": "B"})
    auction_id = desk.freeze(
        send(desk, desk.get(EDITOR), SMALL | held, ground_minutes="30", action="auction")
    )
    harness.user("b", "airline", "B")
    answer = harness.client("b").get(f"/api/v1/auctions/{auction_id}")
    lot = answer.json["lot"]
    assert (lot["code"], lot["ground_minutes"]) == ("LIS", 30)
    assert lot["historic_arrivals"] == {"08:00": 2} and "Holder" not in answer.text
    assert harness.state(auction_id).rules.lot.historic[1].airline == "Holder"


def test_a_second_reading_of_a_schedule_replaces_the_first(desk):
    flights = b"flight,origin,time\n" + b"".join(b"QQ%d,OPO,08:1%d\n" % (n, n) for n in range(4))
    held = rows("airlines", {"airline": "QQ", "arrivals": "nonsense", "cap": "7"})
    data = typed(desk.get(EDITOR), SMALL | held, day="2026-06-02", percent="50")

    def read(schedule):
        file = {"schedule_file": (io.BytesIO(schedule), "s.csv")}
        return desk.client.post(f"{EDITOR}/historic", data=data | file).json

    answer = read(flights)
    assert len(re.findall("08:1", answer["rows"])) == 2 and 'value="7"' in answer["rows"]
    assert "keeps 50% (seed 0)" in answer["notes"]
    assert "cell C6" in read(flights + b"QQ9,OPO,8 o'clock")["errors"]["schedule_file"][0]


def test_only_a_regulator_may_use_the_editor(harness):
    harness.user("a", "airline", "A")
    for client in (Regulator(harness, "watcher", "observer").client, harness.client("a")):
        assert client.get(EDITOR).status_code == 403
        for path in ("", "/file", "/chart", "/historic"):
            assert client.post(EDITOR + path).status_code == 403
