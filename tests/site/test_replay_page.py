import html
import re

import pytest

from tests.site.regulator_desk import Page
from webui.pages.analysis import replaying
from webui.pages.analysis.walkthrough import walk_through


def walk(client, url):
    """Every step that the Next button leads to, by its address."""
    pages = {}
    while url:
        page = pages[url] = Page(client.get(url))
        assert page.status == 200
        assert not re.search(r"\w\.[A-Z]", page.text), "two sentences have run together"
        onward = re.search('rel="next" href="([^"]+)"', page.markup)
        url = onward and html.unescape(onward[1])
    return pages


def test_a_stranger_walks_the_example_to_its_revenue(harness):
    pages = walk(harness.client(), "/replay")
    assert len(pages) == 14
    assert pages["/replay/tables"].markup.count("<mark>") == 10
    prices = pages["/replay/prices"].text
    assert "13:45 Y3 at 110" in prices
    assert "Why 13:45 costs 110, where the dissertation prints 108" in prices
    assert "X2 13:45 110 108 2 X3 14:00 110 108 2 X4 14:45 112 104 8 Total 12" in prices
    assert "1,162 \N{MINUS SIGN} 815 + 1 = 348" in pages["/replay/turn-1"].text
    assert "Z's package Z-1 is displaced" in pages["/replay/turn-2"].text
    assert "13:30 107 117 115 115 Locks" in pages["/replay/locking"].text
    assert "Its values 115 103 90 90" in pages["/replay/proxies"].text
    assert "it has 2 deadlines" in pages["/replay/lists"].text
    turns = [link for link in pages["/replay/turns"].links if "/turn-" in link]
    assert set(turns) == {f"/replay/turn-{number}" for number in range(1, 19)}
    rest = walk(harness.client(), "/replay/turn-9")
    assert "so a myopic Y would pass" in rest["/replay/turn-9"].text
    assert "Stage II ends" in rest["/replay/turn-18"].text
    assert list(rest)[10:12] == ["/replay/turns", "/replay/lists"]
    assert "Z-1 13:00 14:00 15:00 379 Below value 361" in pages["/replay/caps"].text
    assert "Z-3 13:00 14:15 15:00 375 Wins 375" in pages["/replay/sealed"].text
    assert "375 1,148 831 317 317" in pages["/replay/payments"].text
    assert "Total 1,206 1,072 134" in pages["/replay/stages"].text


def test_the_options_hold_from_step_to_step(harness):
    options = "?bidders=myopic&pricing=published"
    pages = walk(harness.client(), f"/replay{options}")
    assert len(pages) == 14
    assert "13:45 Y3 at 108" in pages[f"/replay/prices{options}"].text
    assert "Total 1,205 1,065 140" in pages[f"/replay/stages{options}"].text


def test_a_turn_that_myopic_bidders_never_take_switches_to_their_last(harness):
    assert "/replay/turn-11?bidders=myopic" in Page(harness.client().get("/replay/turn-18")).links


def test_no_address_makes_the_site_solve_again(harness, monkeypatch):
    client = harness.client()
    for bidders in ("forthcoming", "myopic"):
        client.get(f"/replay?bidders={bidders}")
    monkeypatch.setattr(replaying, "walk_through", None)
    assert client.get("/replay/caps?bidders=myopic&pricing=published&x=1").status_code == 200
    for url in ("/turn-19", "/frame", "/turn", "?bidders=bold", "?pricing=lowest-lp"):
        assert client.get(f"/replay{url}").status_code == 404


@pytest.mark.parametrize("style", ["forthcoming", "myopic"])
def test_each_move_agrees_with_the_probes_before_it_and_the_report(style):
    story = walk_through(style, "lowest")
    reported = [turn for turn in story.report.stage2.turns if turn.bidder in "XYZ"]
    for move, turn in zip(story.moves, reported, strict=True):
        assert move.after.surplus == turn.surplus
        assert move.after.total - move.before.total == bool(turn.slots)
        if accepted := move.turn.accepted:
            (choice,) = (c for c in move.choices if c.package.same_landings(accepted))
            assert (choice.price, choice.surplus) == (turn.price, turn.surplus[turn.bidder])
