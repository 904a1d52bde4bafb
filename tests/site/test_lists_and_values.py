"""An airline's values, lists and limits, through the API."""

import json
from dataclasses import replace

import pytest
from sqlalchemy import insert

from schedule_auction.auction import commands
from schedule_auction.proxies.proxy import Proxy, proxies_of
from schedule_auction.simulation.replay import example_rules
from tests.site.parties import BOOK, X_1, Hall, as_flights, as_packages
from webui.background.proxies import Proxies
from webui.storage import tables

TABLE, PACKAGES = BOOK.tables["X"], as_packages(BOOK.bidder["X"].packages)


def in_lists(harness, **terms):
    """At the first list round, with every table at its values."""
    hall = Hall(harness, rules=replace(example_rules(), format="lists", **terms))
    hall.step(commands.Open)
    for airline, table in BOOK.tables.items():
        harness.send(hall.id, commands.SubmitTable(airline, 1, table))
    while hall.state.stage == 1:
        hall.step(commands.Close).step(commands.Open)
    return hall


def close_lists(hall):
    hall.step(commands.Close)
    hall.harness.send(hall.id, hall.site.auctions.current(hall.id).list_turns())
    return hall.step(commands.Open)


def save(caller, path, kind, **content):
    return caller.put(path, version=caller.get("/status").json["versions"][kind], **content)


def save_values(caller, **content):
    content = {"maxima": as_flights(TABLE), "packages": PACKAGES} | content
    return save(caller, "/drafts/values", "proxy", **content)


def submit(caller, path, packages):
    kind = "packages" if path == "/list" else "sealed"
    version = caller.get("/status").json["versions"][kind]
    return caller.now(path, version=version, packages=packages)


def set_limit(hall, amount):
    hall.harness.send(hall.id, commands.SetLimit("X", amount, "Its deposit."))


def test_a_list_gets_one_receipt_and_becomes_the_draft(harness):
    hall = in_lists(harness)
    assert hall.x.get("/status").json["task"] == "submit_list"
    body = {"period": hall.state.period, "version": 0, "packages": PACKAGES}
    first = hall.x.post("/list", **body).json
    assert hall.x.post("/list", **body).json == first
    assert first["receipt"]["event"]["type"] == "list_submitted"
    listed = hall.x.get("/airline").json["package_list"]["submitted"]
    assert listed == hall.x.get("/drafts/packages").json["packages"]
    assert [package["amount"] for package in listed] == [p["amount"] for p in PACKAGES]


@pytest.mark.parametrize(
    ("packages", "status", "said"),
    [
        (PACKAGES[:3], 422, "list: 3 new packages are more than the limit of 2"),
        ([{"slots": X_1, "amount": "5"}] * 2, 422, "package 2: an earlier package has the same"),
        ([{"slots": X_1, "amount": "much"}], 422, "packages[0].amount: an amount is a decimal"),
        ([{"slots": X_1}], 422, "package 1: the limit must be above zero"),
        ([{"slots": X_1, "amount": "9999"}], 409, "past your bidding limit of 900"),
    ],
)
def test_a_bad_list_is_refused_and_the_earlier_one_stands(harness, packages, status, said):
    hall = in_lists(harness, package_limit=2)
    set_limit(hall, 900)
    assert submit(hall.x, "/list", PACKAGES[:1]).status_code == 200
    before = hall.state.submitted_lists, hall.x.get("/drafts/packages").json
    checked = hall.x.post("/list/check", packages=packages)
    for refused in (checked, submit(hall.x, "/list", packages)):
        assert (refused.status_code, said in refused.json["message"]) == (status, True)
    assert (hall.state.submitted_lists, hall.x.get("/drafts/packages").json) == before


def test_a_list_is_refused_in_turns_and_after_the_close(harness):
    in_turns = Hall(harness).to_stage_2()
    assert "takes turns, and no lists" in submit(in_turns.x, "/list", PACKAGES).json["message"]
    in_turns.id = harness.auction(replace(example_rules(), format="lists"))
    late = in_turns.to_stage_2().step(commands.Close).step(commands.Open).step(commands.Close)
    assert late.state.status == "closing"
    assert submit(late.caller("x"), "/list", PACKAGES).json["message"] == "bidding is not open now"


def test_a_gain_counts_the_margin_that_the_airline_would_give_up(harness):
    hall = in_lists(harness)
    submit(hall.x, "/list", [{"slots": X_1, "amount": "500"}])
    close_lists(hall)
    (stands,) = hall.state.standing
    other = {"slots": {"X1": "13:45", "X2": "14:00"}, "amount": "400"}
    held, priced = hall.x.post("/prices", packages=[{"slots": X_1}, other]).json["prices"]
    margin = 500 - stands.amount
    assert (held["standing"], held["margin"], held["gain"]) == (
        str(stands.amount),
        str(margin),
        None,
    )
    assert int(priced["gain"]) == 400 - int(priced["price"]) - margin
    assert hall.x.post("/probe", **other).json["gain"] == priced["gain"]


@pytest.mark.parametrize(("caps", "lift"), [("absolute", 0), ("relative", 40)])
def test_a_relative_cap_follows_the_raise_beside_it(harness, caps, lift):
    hall = in_lists(harness, caps=caps)
    submit(hall.x, "/list", [{"slots": X_1, "amount": "500"}])
    close_lists(close_lists(hall))
    raised = {"slots": X_1, "amount": str(hall.state.standing[0].amount + 40)}
    other = {"slots": {"X1": "13:45", "X2": "14:00"}}
    priced = hall.x.post("/prices", packages=[other, raised]).json["prices"][0]
    assert int(priced["cap"]) == int(priced["price"]) + lift
    at_its_cap = other | {"amount": priced["cap"]}
    assert submit(hall.x, "/sealed", [at_its_cap, raised]).status_code == 200
    assert hall.x.post("/probe", **other).json["cap"] == priced["cap"]


def test_a_suggestion_is_the_proxys_table_and_needs_values(harness):
    hall = Hall(harness).step(commands.Open)
    refused = hall.x.post("/table/suggest")
    assert (refused.status_code, "no values" in refused.json["message"]) == (409, True)
    save_values(hall.x)
    proposed = Proxy("X", TABLE).command(hall.site.auctions.current(hall.id)).table
    assert hall.x.post("/table/suggest").json == {"table": as_flights(proposed)}
    assert hall.x.get("/drafts/table").json["version"] == 0


def test_a_check_marks_what_is_unusual_past_a_value_or_past_the_budget(harness):
    hall = Hall(harness).step(commands.Open)
    save_values(hall.x, budget="1000")
    plain = hall.x.post("/table/check", table=as_flights(TABLE)).json
    assert (plain["unusual"], plain["above_values"], plain["past_budget"]) == ([], [], False)

    slipped = {**TABLE, "X1": {**TABLE["X1"], "13:00": 11_500}}
    check = hall.x.post("/table/check", table=as_flights(slipped)).json
    for marks in (check["unusual"], check["above_values"]):
        assert [(mark["flight"], mark["slot"]) for mark in marks] == [("X1", "13:00")]
    assert check["past_budget"] and int(check["exposure"]) > 11_500
    handed = hall.x.post("/proxy/check", maxima=as_flights(slipped)).json
    assert [mark["amount"] for mark in handed["unusual"]] == ["11500"]


def test_a_list_and_sealed_bids_are_marked_in_the_same_way(harness):
    hall = in_lists(harness)
    save_values(hall.x, budget="1000")
    slipped = [PACKAGES[1], PACKAGES[0] | {"amount": "35000"}]
    checks = [hall.x.post("/list/check", packages=slipped).json]
    submit(hall.x, "/list", PACKAGES[:1])
    close_lists(close_lists(hall))
    slipped[0] = slipped[0] | {"amount": "1"}
    checks.append(hall.x.post("/sealed/check", packages=slipped).json)
    for check in checks:
        assert [mark["position"] for mark in (*check["unusual"], *check["above_values"])] == [1, 1]
        assert check["past_budget"] and int(check["most_it_could_cost"]) >= 35_000


def test_in_turns_a_price_says_the_most_that_accepting_could_cost(harness):
    hall = Hall(harness).to_turn_of_x()
    (quote,) = hall.x.post("/prices", packages=[{"slots": X_1}], with_holdings=True).json["prices"]
    hall.x.now("/turn/accept", package={"slots": X_1, "amount": quote["price"]})
    assert hall.state.standing_of("X")
    assert int(quote["most_it_could_cost"]) == hall.state.exposure("X") > int(quote["then"]["cost"])


def test_values_and_the_released_proxy_route_are_one_draft(harness):
    hall = Hall(harness)
    released = {"maxima": TABLE, "packages": [], "style": "myopic", "stages": [1]}
    row = {"auction_id": hall.id, "airline": "X", "kind": "proxy", "version": 4, "saved_by": "x"}
    with hall.site.database.write() as connection:
        saved = {"saved_at": harness.clock.now(), "content": json.dumps(released)}
        connection.execute(insert(tables.drafts), row | saved)
    assert hall.x.get("/drafts/values").json["maxima"] == as_flights(TABLE)

    save_values(hall.x, budget="700")
    assert hall.x.get("/drafts/proxy").json["stages"] == [1]
    taken_back = save(hall.x, "/drafts/proxy", "proxy", stages=[]).json
    assert (taken_back["maxima"], taken_back["budget"]) == (as_flights(TABLE), "700")
    replaced = save(hall.x, "/drafts/proxy", "proxy", stages=[2], packages=[]).json
    assert (replaced["maxima"], replaced["budget"]) == ([], "700")


def test_in_turns_values_show_what_the_proxy_bids_and_keep_the_rest_of_the_list(harness):
    def amounts(path):
        return [(package["id"], package["amount"]) for package in hall.x.get(path).json["packages"]]

    hall = Hall(harness).to_stage_2()
    first, second = (package | {"amount": "500"} for package in PACKAGES[:2])
    both = [(first["id"], "500"), (second["id"], "500")]
    save(hall.x, "/drafts/packages", "packages", packages=[first, second])
    save(hall.x, "/drafts/proxy", "proxy", stages=[2], packages=[first])
    assert amounts("/drafts/values") == both

    save(hall.x, "/drafts/packages", "packages", packages=[first | {"amount": "1"}, second])
    assert amounts("/drafts/values") == both
    assert amounts("/drafts/proxy") == both[:1]

    save_values(hall.x, packages=[second])
    for kind in ("values", "packages", "proxy"):
        assert amounts(f"/drafts/{kind}") == both[1:]


def test_a_hand_over_past_the_limit_is_refused_but_a_bidding_proxy_may_be_given_less(harness):
    hall = Hall(harness)
    save_values(hall.x)
    exposure = int(hall.x.post("/proxy/check").json["exposure"])
    set_limit(hall, exposure - 1)
    checks = (hall.x.post("/proxy/check", stages=stages).json for stages in ([1], [1, 2]))
    assert [check["past_limit"] for check in checks] == [False, True]
    refused = save(hall.x, "/drafts/proxy", "proxy", stages=[1, 2])
    assert (refused.status_code, "bidding limit" in refused.json["message"]) == (409, True)
    set_limit(hall, exposure)
    assert save(hall.x, "/drafts/proxy", "proxy", stages=[1, 2]).status_code == 200
    set_limit(hall, 10)
    assert save_values(hall.x, packages=[]).status_code == 200
    assert save_values(hall.x).status_code == 409


def test_a_proxy_plays_lists_and_the_sealed_stage_only_if_asked(harness):
    hall, proxies = in_lists(harness), Proxies(harness.site)
    save_values(hall.x)
    save(hall.x, "/drafts/proxy", "proxy", stages=[2])
    while hall.state.stage == 2:
        proxies.step()
        assert hall.state.submitted == ("X",)
        close_lists(hall)
    proxies.step()
    assert hall.state.sealed == {}
    expected = proxies_of(BOOK)["X"].command(hall.site.auctions.current(hall.id)).packages
    save(hall.x, "/drafts/proxy", "proxy", stages=[2, 3])
    proxies.step()
    assert [p.amount for p in hall.state.sealed["X"]] == [p.amount for p in expected] != []


def test_a_refused_proxy_tells_its_airline_until_the_airline_bids(harness, monkeypatch):
    hall = Hall(harness).step(commands.Open)
    save_values(hall.x)
    save(hall.x, "/drafts/proxy", "proxy", stages=[1])
    monkeypatch.setattr(Proxy, "next_table", lambda *_: {"X1": {"09:00": 5}})
    Proxies(harness.site).step()
    refusal = hall.x.get("/status").json["proxy_refusal"]
    assert (refusal["round"], "there is no slot '09:00'" in refusal["reason"]) == (1, True)
    assert hall.caller("y", "airline", "Y").get("/status").json["proxy_refusal"] is None
    hall.x.submit()
    assert hall.x.get("/status").json["proxy_refusal"] is None


def test_a_proxy_stops_while_every_account_of_its_airline_is_disabled(harness):
    hall, proxies = Hall(harness).step(commands.Open), Proxies(harness.site)
    save_values(hall.x)
    save(hall.x, "/drafts/proxy", "proxy", stages=[1])
    with hall.site.database.write() as connection:
        connection.execute(tables.users.update().filter_by(name="x"), {"disabled": True})
    proxies.step()
    assert hall.state.submitted == ()
    harness.user("colleague", "airline", "X")
    proxies.step()
    assert hall.state.submitted == ("X",)


@pytest.mark.parametrize("path", ["/prices", "/sealed/check"])
def test_pricing_a_draft_leaves_one_line_that_holds_nothing_of_it(harness, path):
    hall = Hall(harness).to_stage_3()
    before = len(hall.regulator.get("/log").json["lines"])
    hall.x.post(path, packages=[package | {"group": "secret"} for package in PACKAGES])
    hall.step(commands.Close)
    line, *earlier = hall.regulator.get("/log").json["lines"]
    assert (line["action"], line["detail"], line["package"]) == ("price a list", "", None)
    assert len(earlier) == before


@pytest.mark.parametrize("kind", ["packages", "sealed", "values"])
@pytest.mark.parametrize("fault", [{"id": "a\x1b[2J"}, {"group": "\x00"}, {"slots": {"\n1": "9"}}])
def test_a_draft_package_takes_no_control_characters(harness, kind, fault):
    refused = Hall(harness).x.put(f"/drafts/{kind}", version=0, packages=[{"slots": X_1} | fault])
    assert refused.json["message"] == "package 1: a name cannot hold control characters"
