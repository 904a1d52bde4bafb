import threading

import pytest

from webui.background.proxies import Proxies
from webui.background.runner import Runner

API = "/api/v1/auctions/1"


@pytest.fixture
def demo(open_site):
    return open_site(demo=True)


def sit(demo, airline=None):
    visitor = demo.client()
    assert visitor.post("/demo/auctions/1/seat", data={"airline": airline or ""}).status_code == 302
    return visitor


def let_play(demo, steps=1):
    for _ in range(steps):
        demo.app.extensions["demo"].step()
        Proxies(demo.site).step()
        Runner(demo.site, threading.Event(), clearing=True).step()


def submit_draft(visitor, period, kind, key):
    draft = visitor.get(f"{API}/drafts/{kind}").json
    body = {"period": period, "version": draft["version"], key: draft[key]}
    assert visitor.post(f"{API}/{kind}", json=body).status_code == 200


def test_a_lone_airline_plays_its_filled_in_drafts_to_the_published_revenue(demo):
    visitor = sit(demo, "X")
    proxy = visitor.get(f"{API}/drafts/proxy").json
    instructions = {key: proxy[key] for key in ("version", "maxima", "packages")}
    visitor.put(f"{API}/drafts/proxy", json={**instructions, "stages": [2]})
    for _ in range(100):
        let_play(demo)
        status = visitor.get(f"{API}/status").json
        if status["task"] == "submit_table" and not status["has_submitted"]:
            submit_draft(visitor, status["period"], "table", "table")
        elif status["task"] == "submit_sealed" and not status["has_submitted"]:
            submit_draft(visitor, status["period"], "sealed", "packages")
    assert (status["task"], demo.state(1).outcome.revenue) == ("read_result", 1072)


def test_the_demo_waits_for_whoever_is_there(demo):
    let_play(demo, 3)
    assert demo.state(1).period == 0
    regulator, _ = sit(demo), sit(demo, "X")
    let_play(demo, 3)
    assert demo.state(1).period == 0
    regulator.post("/sign-out")
    let_play(demo, 3)
    assert (demo.state(1).round, sorted(demo.state(1).submitted_tables)) == (1, list("VWYZ"))
    assert demo.state(2).period == 0


def test_an_auction_can_be_started_again(demo):
    visitor = sit(demo, "X")
    let_play(demo, 2)
    page = visitor.post("/demo/auctions/1/restart", follow_redirects=True)
    assert "/demo/auctions/3/seat" in page.text
    assert visitor.get(f"{API}/status").status_code == 404
    assert demo.state(3).period == 0


def test_a_real_site_has_no_seats_to_take(harness):
    harness.auction()
    assert harness.client().post("/demo/auctions/1/seat").status_code == 404


def test_the_laguardia_day_is_in_lists_and_the_example_in_turns(demo):
    assert [demo.state(number).rules.format for number in (1, 2)] == ["turns", "lists"]


def test_the_demo_goes_on_after_a_rewind_once_the_regulator_has_left(demo):
    regulator = sit(demo)
    regulator.post(f"{API}/open", json={"period": 0})
    regulator.post(f"{API}/rewind", json={"period": 1, "reason": "To try it."})
    let_play(demo)
    assert demo.state(1).status == "waiting"
    regulator.post("/demo/auctions/1/seat", data={"airline": "X"})
    let_play(demo)
    assert (demo.state(1).status, demo.state(1).period) == ("open", 3)
