import json
from dataclasses import replace

import pytest

from airports.bundled import airport_file, airport_names
from airports.rights import derive_rights, slots_on_sale
from airports.schedules.reading import sample_schedule
from schedule_auction.auction import commands
from schedule_auction.clearing.package_limit import advised_package_limit
from schedule_auction.clearing.payments import RULES
from schedule_auction.formats.books import read_example
from schedule_auction.model.book import Slot
from schedule_auction.model.money import Currency
from schedule_auction.model.rules import Airline, Timetable
from schedule_auction.proxies.proxy import Proxy
from schedule_auction.simulation.replay import example_rules
from tests.site.regulator_desk import Regulator, home, play
from webui.forms.terms import AirlineRow
from webui.planning import plans
from webui.planning.mock_values import mock_proxies


@pytest.mark.parametrize("name", airport_names())
def test_a_bundled_airport_survives_each_form_saved_untouched(desk, name):
    setup = desk.create(airport=name)
    before = desk.plan(setup)
    for section in ("slots", "airlines", "terms"):
        assert desk.edit(setup, section).status == 200
    assert desk.plan(setup) == before
    assert before.final_rules.slots == slots_on_sale(before.airport)


def test_what_was_typed_is_what_freezes(desk, harness):
    setup = desk.create(book="ten-slot")
    desk.edit(
        setup,
        "terms",
        name="=Summer <b>",
        currency="eur",
        decimals="2",
        increment="2.50",
        package_limit="3",
        time_zone="Europe/Paris",
        payment_rule="vcg-nearest",
        round_length="10",
        turn_length="90",
        turn_length_unit="seconds",
    )
    desk.edit(setup, "airlines", {"cap:X": "4"}, remove="V", new_airlines='"Air, One"\nQ')
    slots = {"rights:13:00": "3", "reserve:13:00": "1,200.05", "rights:15:15": "0"}
    desk.edit(setup, "slots", {**slots, "open_to:13:15": 'q, "Air, One"'}, new_slots="15:30")
    assert desk.edit(setup, "slots").status == 200
    state = harness.state(desk.freeze(setup))
    rules = state.rules
    assert (rules.name, rules.currency, rules.increment) == ("=Summer <b>", Currency("EUR", 2), 250)
    assert (rules.package_limit, rules.time_zone) == (3, "Europe/Paris")
    assert (rules.payment_rule, rules.turn_orders) == ("vcg-nearest", ())
    assert state.timetable == Timetable(round_seconds=600, turn_seconds=90)
    assert list(rules.airline) == ["W", "X", "Y", "Z", "Air, One", "Q"]
    assert rules.airline["X"] == Airline("X", 4)
    assert rules.slots[:2] == (Slot("13:00", 3, 120_005), Slot("13:15", open_to=("Q", "Air, One")))
    assert list(rules.slot)[-2:] == ["15:00", "15:30"]
    assert len(rules.seed) == 64


def test_a_refused_form_keeps_the_typing_and_marks_each_faulty_cell(desk):
    setup = desk.create(airport="lga")
    before = desk.plan(setup)
    typed = {"rights:06:00": "two", "reserve:06:15": "1.200", "open_to:06:30": "ZZ"}
    page = desk.edit(setup, "slots", {**typed, "reserve:07:00": "5,000"})
    assert (page.status, page.marked) == (422, list(typed))
    assert {name: page.fields[name] for name in typed} == typed
    assert page.fields["reserve:07:00"] == "5,000"
    assert desk.plan(setup) == before


@pytest.mark.parametrize(
    ("section", "name", "typed"),
    [
        ("terms", "name", " "),
        ("terms", "name", "a\x00b"),
        ("terms", "increment", "0"),
        ("terms", "increment", "0.5"),
        ("terms", "increment", "1e400"),
        ("terms", "decimals", "10"),
        ("terms", "currency", "dollars"),
        ("terms", "time_zone", "../etc"),
        ("terms", "round_length", "0"),
        ("terms", "break_length", "999999999"),
        ("terms", "package_limit", "-1"),
        ("terms", "most_list_rounds", "0"),
        ("terms", "waivers", "101"),
        ("airlines", "cap:X", "²"),
        ("airlines", "new_airlines", "x"),
        ("airlines", "new_airlines", ",".join(f"A{n}" for n in range(200))),
        ("slots", "rights:13:00", ""),
        ("slots", "rights:13:00", "10001"),
        ("slots", "reserve:13:00", "-5"),
        ("slots", "new_slots", "13:00"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_field_is_marked(desk, section, name, typed):
    page = desk.edit(desk.create(book="ten-slot"), section, {name: typed})
    assert (page.status, page.marked) == (422, [name])


def test_rights_may_move_but_not_past_a_rolling_limit(desk):
    setup = desk.create(airport="lga")
    rights = derive_rights(desk.plan(setup).airport)
    page = desk.edit(setup, "slots", {"rights:12:00": str(rights["12:00"] + 1)})
    assert page.marked == ["rights:12:00"]
    assert "break the limit of 35 in any 60 minutes" in page.text
    assert desk.edit(setup, "slots", fill_rights="6").marked == ["fill_rights"]
    desk.edit(setup, "slots", fill_rights="1", fill_from="11:00", fill_to="13:00")
    assert desk.edit(setup, "slots", {"rights:12:00": "6"}).status == 200
    assert [desk.plan(setup).rights[at] for at in ("11:45", "12:00", "13:00")] == [1, 6, 1]


def test_a_set_aside_takes_its_rights_from_general_sale(desk):
    setup = desk.create(airport="lga")
    before = desk.plan(setup).rights
    aside = {"aside_name": "small", "aside_from": "08:00", "aside_to": "08:15"}
    too_many = desk.edit(setup, "slots", aside, aside_rights="9", aside_open_to="B6")
    assert too_many.marked == ["aside_rights"]
    desk.edit(setup, "slots", aside, aside_rights="2", aside_open_to="b6")
    plan = desk.plan(setup)
    assert plan.rules.slot["08:15 small"] == Slot("08:15 small", 2, 1000, ("B6",), "08:15")
    assert plan.rights == before
    assert "open to nobody" in desk.edit(setup, "airlines", remove="B6").text


def test_reserves_keep_their_face_value_when_the_decimals_change(desk):
    setup = desk.create(airport="lga")
    desk.edit(setup, "terms", decimals="2")
    assert desk.plan(setup).rules.slot["06:00"].reserve == 100_000
    desk.edit(setup, "slots", {"reserve:06:00": "0.01"})
    assert desk.edit(setup, "terms", decimals="0", increment="250").marked == ["decimals"]


def test_every_payment_rule_is_offered_with_its_description(desk):
    page = desk.get(f"{desk.create(book='ten-slot').url}/terms")
    assert all(rule.description in page.text for rule in RULES.values())


def test_two_regulators_cannot_overwrite_or_freeze_what_they_have_not_seen(desk, harness):
    setup = desk.create(book="ten-slot")
    terms = desk.get(f"{setup.url}/terms")
    Regulator(harness, "deputy").edit(setup, "terms", increment="7")
    page = desk.submit(terms, name="Mine")
    assert (page.status, page.fields["name"]) == (409, "Mine")
    assert "was changed by deputy" in page.text
    assert desk.submit(setup, checked=["slots", "airlines", "terms"]).status == 409
    assert desk.plan(setup).rules.increment == 7


def test_the_checklist_stands_between_a_set_up_and_the_freeze(desk):
    setup = desk.create(airport="ten-slot")
    assert "There are no airlines" in setup.text
    assert desk.submit(setup, version="1", checked=["slots", "airlines", "terms"]).status == 409
    desk.edit(setup, "airlines", new_airlines="X, Y")
    checklist = desk.get(setup.url)
    assert "Invite them before round 1 opens: X, Y" in checklist.text
    assert desk.submit(checklist, checked="slots").status == 422
    desk.freeze(setup)
    assert desk.get(setup.url).status == 404


@pytest.mark.parametrize(
    ("fields", "marked"),
    [
        ({"airport": ""}, "airport"),
        ({"airport": "../lga"}, "airport"),
        ({"airport": "lga", "airport_file": airport_file("dca")}, "airport"),
        ({"airport_file": b"name = "}, "airport_file"),
        ({"airport_file": b"#" * 2**21}, "airport_file"),
        ({"airport": "lga", "schedule_file": b"\x00\x01"}, "schedule_file"),
        ({"airport": "dca", "schedule_file": sample_schedule()}, "schedule_file"),
        ({"airport": "lga", "schedule_file": sample_schedule(), "day": "soon"}, "day"),
        ({"book": "nothing"}, "book"),
        ({"book_file": b""}, "book_file"),
        ({"book_file": b'{"slots": 3}'}, "book_file"),
    ],
)
def test_a_bad_source_is_marked_and_creates_nothing(desk, harness, fields, marked):
    before = harness.site.setups.listed()
    page = desk.create(**fields)
    assert (page.status, page.marked) == (422, [marked])
    assert harness.site.setups.listed() == before


def test_a_schedule_gives_the_airlines_and_a_mock_its_values(desk, harness):
    files = {"airport_file": airport_file("lga"), "schedule_file": sample_schedule()}
    setup = desk.create(**files, airport_mock="on")
    desk.edit(setup, "airlines", proxied=["AA", "NK"])
    proxies = mock_proxies(desk.plan(setup))
    assert all(flight.startswith("NK") for flight in proxies["NK"].maxima)
    auction_id = desk.freeze(setup)
    assert " ".join(harness.state(auction_id).rules.airline) == "AA B6 DL F9 NK UA WN"
    assert harness.site.auctions.mock_seats(auction_id) == ("AA", "NK")


def test_a_schedule_is_read_as_the_regulator_says(desk):
    schedule = "airline,flight,origin,time\nŁOT,1,WAW,13:05\n".encode("cp1250")
    setup = desk.create(airport="ten-slot", schedule_file=schedule, encoding="cp1250")
    assert list(desk.plan(setup).rules.airline) == ["ŁOT"]
    refused = desk.create(airport="ten-slot", schedule_file=schedule, times="lunar")
    assert refused.marked == ["schedule_file"]


def test_a_real_auction_gets_no_proxy_from_its_book(desk, harness):
    setup = desk.create(book="ten-slot")
    desk.edit(setup, "airlines", proxied="X")
    assert harness.site.auctions.mock_seats(desk.freeze(setup)) == ()


def test_proxies_keep_to_the_slots_caps_and_currency_as_edited(desk):
    setup = desk.create(book="ten-slot", book_mock="on")
    desk.edit(setup, "slots", {"rights:13:30": "0", "open_to:13:45": "Y"})
    desk.edit(setup, "airlines", {"cap:X": "2"})
    desk.edit(setup, "terms", decimals="1")
    plan = desk.plan(setup)
    proxies = mock_proxies(plan)
    assert proxies["X"].maxima["X1"] == {"14:00": 900, "14:15": 900}
    assert not [fault for p in proxies.values() for fault in p.problems(plan.final_rules, {})]


def test_a_mock_copy_has_no_bid_or_seed_of_its_original_and_plays_to_the_end(desk, harness):
    real = desk.freeze(desk.create(book="ten-slot"))
    play(harness, real, lambda state: state.stage == 2)
    setup = desk.post(f"/regulator/auctions/{real}/mock")
    plan, original = desk.plan(setup), harness.state(real).rules
    stored = json.dumps(plan.as_content())
    assert original.seed not in stored
    assert "X1" not in stored
    mock = desk.freeze(setup)
    play(harness, mock, lambda state: state.outcome, mock_proxies(plan))
    state = harness.state(mock)
    assert (state.rules.slots, state.rules.airlines) == (original.slots, original.airlines)
    assert state.rules.seed != original.seed
    assert state.outcome.revenue > 0


def test_the_airport_and_the_edits_to_its_rights_outlive_the_freeze(desk):
    setup = desk.create(airport="lga")
    desk.edit(setup, "slots", {"rights:06:00": "0"})
    plan, frozen = desk.plan(setup), home(desk.freeze(setup))
    assert "Set aside Limit 06:00 3 0 0 10" in desk.get(f"{frozen}/rules").text
    copy = desk.plan(desk.post(f"{frozen}/mock"))
    assert (copy.rules.slots, copy.airport) == (plan.rules.slots, plan.airport)


def test_a_book_of_sealed_bids_alone_still_makes_a_mock():
    plan = plans.from_book(read_example("ausubel"), "a test").as_mock()
    assert all(proxy.maxima for proxy in mock_proxies(plan).values())


def test_an_observer_reads_a_set_up_and_changes_nothing(desk, harness):
    setup, observer = desk.create(airport="lga"), Regulator(harness, "observer", "observer")
    for section in ("", "/slots", "/airlines", "/terms"):
        page = observer.get(setup.url + section)
        assert (page.status, page.posts_to) == (200, [])
    for section in ("", "/slots", "/mock", "/delete"):
        assert observer.post(setup.url + section, {"version": "1"}).status == 403
    assert observer.create(book="ten-slot").status == 403
    desk.post(f"{setup.url}/delete")
    assert desk.get(setup.url).status == 404


def test_every_term_is_on_the_form_and_wherever_the_rules_are_shown(desk, harness):
    setup = desk.create(book="ten-slot")
    assert "counts only new packages" in desk.get(f"{setup.url}/terms").text
    desk.edit(setup, "terms", package_limit="30", time_zone="America/New_York")
    desk.edit(setup, "airlines", {"cap:X": "9"})
    checklist, rules = desk.get(setup.url), desk.plan(setup).rules
    auction_id = desk.freeze(setup)
    play(harness, auction_id, lambda state: state.outcome)
    frozen = [desk.get(f"/regulator/auctions/{auction_id}/{tab}") for tab in ("rules", "report")]
    for page in (checklist, *frozen):
        assert "Package limit 30 new packages for each airline" in page.text
        assert "Time zone America/New York" in page.text
    assert all("X At most 9 flights" in page.text for page in frozen)
    assert {"id", *AirlineRow.of(rules.airline["X"], rules.currency).data} == set(vars(Airline("")))


@pytest.mark.parametrize("source", [{"airport": "lga"}, {"book": "lga-day"}])
def test_a_new_auction_starts_in_lists_with_waivers_and_the_advised_package_limit(desk, source):
    setup = desk.create(**source)
    plan = desk.plan(setup)
    assert (plan.rules.format, plan.rules.waivers) == ("lists", 3)
    assert plan.rules.package_limit == advised_package_limit(plan.rights.total())
    assert "Most list rounds 8" in setup.text
    warnings = ("There is no package limit", "Turns are too slow", "There are no waivers")
    assert not [warning for warning in warnings if warning in setup.text]
    desk.edit(setup, "terms", format="turns", package_limit="", waivers="0")
    checklist = desk.get(setup.url).text
    assert all(warning in checklist for warning in warnings)
    assert "Most list rounds" not in checklist


def test_the_published_example_stays_in_turns_and_is_not_warned_of_them(desk):
    setup = desk.create(book="ten-slot")
    assert (desk.plan(setup).rules.format, desk.plan(setup).rules.waivers) == ("turns", 0)
    assert "too slow" not in setup.text


def test_the_package_limit_leaves_room_for_a_books_own_packages_and_keeps_a_books_own_limit():
    book = read_example("ten-slot")
    bidder = replace(book.bidder["X"], packages=book.bidder["X"].packages[:1] * 250)
    assert plans.from_book(replace(book, bidders=(bidder,)), "").rules.package_limit == 250
    assert plans.from_book(replace(book, package_limit=7), "").rules.package_limit == 7


def test_the_checklist_estimates_the_time_from_the_timetable(desk):
    setup = desk.create(book="lga-day")
    assert "About 29 deadlines Expect" in setup.text
    lengths = {"round_length": "30", "sealed_length": "120", "break_length": "15"}
    desk.edit(setup, "terms", lengths)
    # 28 rounds, each with its break, and the sealed stage.
    assert "About 29 deadlines, in 23 hours, or 3 working days" in desk.get(setup.url).text
    assert "Runs on a timetable" in desk.get(setup.url).text
    desk.edit(setup, "terms", format="turns", turn_length="5")
    assert "588 turns" in desk.get(setup.url).text
    assert "in 70 hours, or 9 working days" in desk.get(setup.url).text


def test_a_time_for_exact_clearing_needs_its_gap(desk, harness):
    setup = desk.create(book="ten-slot")
    assert desk.edit(setup, "terms", exact_length="5").marked == ["fallback_gap"]
    assert desk.edit(setup, "terms", fallback_gap="5").marked == ["exact_length"]
    desk.edit(setup, "terms", exact_length="5", fallback_gap="2.5", decimals="1")
    assert "Exact clearing has 5 minutes" in desk.get(setup.url).text
    rules = harness.state(desk.freeze(setup)).rules
    assert (rules.exact_seconds, rules.fallback_gap) == (300, 25)


def test_a_copy_is_a_real_set_up_with_the_terms_of_its_source(desk, harness):
    terms = {"waivers": 1, "caps": "relative", "package_limit": None}
    source = harness.auction(replace(example_rules(), **terms), proxies={"V": Proxy("V")})
    harness.send(source, commands.Exclude("Y", "It defaulted."))
    harness.send(source, commands.Abandon("An airline was left out."))
    setup = desk.post(*desk.get(home(source)).posts_to)
    assert "Y was excluded from that auction" in setup.text
    desk.edit(setup, "airlines", new_airlines="Late")
    copy, original = desk.freeze(setup), harness.state(source).rules
    rules = harness.state(copy).rules
    assert (rules.terms, rules.slots) == (original.terms, original.slots)
    assert list(rules.airline) == [*original.airline, "Late"]
    assert harness.site.auctions.mock_seats(copy) == ()


def test_a_currency_with_a_control_character_cannot_be_frozen(desk, harness):
    plan = plans.from_example("ten-slot").with_rules(currency=Currency("EU\x1bR"))
    setup_id = harness.site.setups.create(
        plan.as_content(), harness.site.accounts.named("regulator")
    )
    setup = desk.get(f"/regulator/setups/{setup_id}")
    assert "The terms are not valid Currency:" in setup.text
    assert desk.submit(setup, version="1", checked=["slots", "airlines", "terms"]).status == 409
    assert desk.edit(setup, "terms").marked == ["currency"]
    desk.edit(setup, "terms", currency="EUR")
    desk.freeze(setup)
