import csv
import io
from dataclasses import replace
from datetime import timedelta

import pytest
from openpyxl import load_workbook

from schedule_auction.auction import commands, views
from schedule_auction.audit.verify import verify
from schedule_auction.errors import InputError
from schedule_auction.model.book import Package, Slot
from schedule_auction.model.rules import NEW_AUCTION_TERMS, Airline, Rules, Timetable
from schedule_auction.proxies.proxy import Proxy
from schedule_auction.simulation.replay import example_rules
from tests.site.regulator_desk import Regulator, has_status, home, in_round, play
from webui.api.actions import ACTIONS
from webui.downloads import results_file

TABS = ("", "/rounds", "/turns", "/lists", "/result", "/rules", "/events", "/log", "/downloads")
SECRET = 987_654


def test_closing_names_who_is_silent_and_what_will_lock(desk, harness):
    auction_id = harness.auction()
    play(harness, auction_id, in_round(2))
    before = harness.state(auction_id)
    harness.send(auction_id, commands.SubmitTable("V", before.period, before.tables["V"]))
    page = desk.ask(auction_id, "close")
    assert "4 airlines have not submitted W, X, Y, Z" in page.text
    assert harness.state(auction_id).status == "open"
    desk.confirm(page)
    unlocked, table = harness.state(auction_id).unlocked["X"], before.tables["X"]
    locked = [s in table[f] for f in table for s in before.rules.slot if s not in unlocked.slots(f)]
    assert f" X {locked.count(True)} {locked.count(False)} " in page.text


def test_closing_round_2_warns_of_an_airline_that_would_be_shut_out(desk, harness):
    auction_id = harness.auction()
    desk.confirm(desk.ask(auction_id, "open"))
    assert "Stage I ends with no bids at all" in desk.ask(auction_id, "close").text
    harness.send(auction_id, commands.SubmitTable("V", 1, {"V1": {"13:00": 5}}))
    desk.confirm(desk.ask(auction_id, "close"))
    desk.confirm(desk.ask(auction_id, "open"))
    assert "could never bid in this auction: W, X, Y, Z" in desk.ask(auction_id, "close").text
    harness.send(auction_id, commands.Close(2))
    assert not harness.state(auction_id).unlocked["W"].for_new_flights


@pytest.mark.parametrize("action", ["close", "final-round", "increment", "extend"])
def test_a_confirmation_lapses_when_the_auction_moves_on(desk, harness, action):
    auction_id = harness.auction(timetable=Timetable(round_seconds=600))
    play(harness, auction_id, in_round(1))
    page = desk.ask(auction_id, action)
    play(harness, auction_id, in_round(2))
    before = harness.state(auction_id)
    answer = desk.confirm(page)
    assert (answer.status, answer.posts_to) == (409, [])
    assert harness.state(auction_id) == before
    assert "Refused:" in desk.get(f"{home(auction_id)}/log").text


def test_an_extension_is_shown_first_and_counts_once(desk, harness):
    auction_id = harness.auction(timetable=Timetable(round_seconds=600))
    play(harness, auction_id, in_round(1))
    deadline = harness.state(auction_id).deadline
    review = desk.submit(desk.ask(auction_id, "extend"), extension="7", step="check")
    later = deadline + timedelta(minutes=7)
    assert f"{later:%H:%M:%S}" in review.text
    assert harness.state(auction_id).deadline == deadline
    desk.confirm(review)
    desk.confirm(review)
    assert harness.state(auction_id).deadline == later


def test_the_regulator_sets_the_pace(desk, harness):
    auction_id = harness.auction()
    play(harness, auction_id, in_round(1))

    def do(action, **typed):
        review = desk.submit(desk.ask(auction_id, action), typed, step="check")
        desk.confirm(review)
        return review.text

    assert "at least five times larger" in do("increment", increment="10")
    do("timetable", round_length="2", round_length_unit="hours")
    do("final-round")
    do("announce", text="<i>Two</i>\r\nlines")
    do("pause", reason="A fire drill")
    state = harness.state(auction_id)
    assert (state.increment, state.next_increment, state.next_round_is_final) == (1, 10, True)
    assert (state.timetable, state.paused) == (Timetable(7200), "A fire drill")
    assert "<i>Two</i> lines" in desk.get(home(auction_id)).text
    assert "The auction is paused" in desk.ask(auction_id, "close").text
    do("resume")
    assert harness.state(auction_id).paused is None


@pytest.mark.parametrize("step", ["check", "confirm"])
@pytest.mark.parametrize(
    ("action", "name", "typed"),
    [
        ("increment", "increment", "1.000"),
        ("extend", "extension", ""),
        ("timetable", "turn_length", "soon"),
        ("announce", "text", "x" * 4001),
    ],
    ids=lambda value: value[:12],
)
def test_a_refused_action_keeps_the_typing(desk, harness, action, name, typed, step):
    auction_id = harness.auction(timetable=Timetable(round_seconds=600))
    play(harness, auction_id, in_round(1))
    page = desk.submit(desk.ask(auction_id, action), {name: typed}, step=step)
    assert (page.status, page.marked, page.fields[name]) == (422, [name], typed)


def test_amounts_appear_only_after_the_close(desk, harness):
    auction_id = harness.auction()
    play(harness, auction_id, in_round(1))
    harness.send(auction_id, commands.SubmitTable("V", 1, {"V1": {"13:00": SECRET}}))
    table = f"{home(auction_id)}/rounds/1?airline=V"
    pages = [home(auction_id) + tab for tab in (*TABS, "/do/close")]
    assert not [url for url in pages if f"{SECRET:,}" in desk.get(url).text]
    assert desk.get(table).status == 404
    for early in ("record.json", "winners.lp", "report", "bills.csv"):
        assert desk.get(f"{home(auction_id)}/{early}").status in (409, 422)
    harness.send(auction_id, commands.Close(1))
    harness.send(auction_id, commands.Open(1))
    harness.send(auction_id, commands.SubmitTable("V", 2, {"V1": {"13:00": SECRET + 1}}))
    assert f"✓ {SECRET:,}" in desk.get(table).text
    harness.send(auction_id, commands.Close(2))
    assert f"✓ {SECRET:,}" in desk.get(table).text
    assert f"↑ {SECRET + 1:,}" in desk.get(table.replace("rounds/1", "rounds/2")).text


def test_self_displacing_turns_are_flagged(desk, harness):
    auction_id = harness.auction()
    play(harness, auction_id, lambda state: state.queue)
    for slot, flags in (("13:30", 0), ("13:45", 1)):
        while (state := harness.state(auction_id)).queue[0] != "X":
            harness.send(auction_id, commands.PassTurn(state.queue[0], state.period))
        landings = {"X1": slot}
        price = harness.site.auctions.current(auction_id).quote(Package("X", landings)).price
        harness.send(
            auction_id, commands.AcceptPackage(state.period, Package("X", landings, price))
        )
        for tab in ("", "/turns"):
            assert desk.get(home(auction_id) + tab).text.count("Displaced itself") == flags


def test_clearing_can_be_cancelled_and_retried(desk, harness):
    auction_id = harness.auction()
    play(harness, auction_id, has_status("clearing"))
    (cancel,) = desk.get(home(auction_id)).posts_to
    stopped = desk.post(cancel)
    assert harness.site.jobs.clearing(auction_id).status == "cancelled"
    assert "nothing to cancel" in desk.post(cancel).text
    assert "Waiting for a worker" in desk.post(*stopped.posts_to).text


def assert_every_link_works(desk, auction_id):
    """And an observer has no control."""
    for user in (desk, Regulator(desk.harness, "observer", "observer")):
        pages = [user.get(home(auction_id) + tab) for tab in TABS]
        assert {page.status for page in pages} == {200}
        for link in {link for page in pages for link in page.links}:
            answer = user.client.get(link, follow_redirects=True)
            assert answer.status_code == 200, link
            assert b"This cannot be done now" not in answer.data, link
    assert not [url for page in pages for url in page.posts_to]


def test_every_link_works_in_every_state_of_turns(desk, harness):
    auction_id = harness.auction()
    states = (
        lambda _: True,
        in_round(2),
        lambda state: len(state.turns) > 2,
        lambda state: state.sealed,
        *map(has_status, ("clearing", "review", "published")),
    )
    for reached in states:
        play(harness, auction_id, reached)
        assert_every_link_works(desk, auction_id)


def test_every_link_works_in_lists_and_after_each_remedy(desk, harness):
    auction_id = harness.auction(replace(example_rules(), **NEW_AUCTION_TERMS))
    for reached, command in (
        (has_status("closing"), commands.Exclude("Y", "It withdrew.")),
        (has_status("review"), commands.Rewind(2, "A slip.")),
        (in_round(2, stage=2), commands.Abandon("Wrong rules.")),
    ):
        play(harness, auction_id, reached)
        harness.send(auction_id, command)
        assert_every_link_works(desk, auction_id)


def test_only_a_regulator_acts_and_an_airline_sees_nothing(harness):
    auction_id, observer = harness.auction(), Regulator(harness, "observer", "observer")
    harness.user("planner", "airline", "X")
    planner = harness.client("planner")
    changes = [f"/do/{name}" for name in ACTIONS]
    changes += ["/mock", "/copy", "/notice", "/brisk", "/clearing/cancel"]
    for client in (observer.client, planner):
        answers = [client.post(home(auction_id) + url, data={"step": "confirm"}) for url in changes]
        assert {answer.status_code for answer in answers} == {403}
    play(harness, auction_id, has_status("published"))
    for url in (*TABS, "/report", "/rounds/1", "/record.json", "/winners.mps", "/bills.csv"):
        assert planner.get(home(auction_id) + url).status_code == 403


def test_the_report_states_the_hash_of_a_record_that_verifies(desk, harness):
    auction_id = harness.auction()
    play(harness, auction_id, has_status("review"))
    assert "Revealed on publication" in desk.get(f"{home(auction_id)}/report").text
    desk.confirm(desk.ask(auction_id, "publish"))
    verdict = verify(desk.client.get(f"{home(auction_id)}/record.json").data)
    report = desk.get(f"{home(auction_id)}/report").text
    assert verdict.valid
    assert f"Record's hash {verdict.hash}" in report
    assert "Revenue 1,072" in report
    assert f"Lottery seed {harness.state(auction_id).rules.seed}" in report


def test_the_review_shows_the_coalition_that_lifts_the_payments(desk, harness):
    tables = {"A": {"a": {"1": 10}}, "B": {"b": {"2": 10}}, "C": {"c": {"1": 1}, "d": {"2": 1}}}
    rules = Rules("Two slots", (Slot("1"), Slot("2")), tuple(map(Airline, tables)), 1, "seed")
    auction_id = harness.auction(rules)
    harness.send(auction_id, commands.Open(0))
    for airline, table in tables.items():
        harness.send(auction_id, commands.SubmitTable(airline, 1, table))
    harness.send(auction_id, commands.Close(1))
    idle = {airline: Proxy(airline) for airline in tables}
    play(harness, auction_id, lambda state: (state.stage, state.status) == (3, "open"), idle)
    both = Package("C", {"c": "1", "d": "2"}, 15)
    harness.send(auction_id, commands.SubmitSealed("C", harness.state(auction_id).period, (both,)))
    play(harness, auction_id, has_status("review"), idle)
    for page in ("result", "report"):
        text = desk.get(f"{home(auction_id)}/{page}").text
        assert "A 1 8 7.5 5 10 B 1 8 7.5 5 10 Total 2 16 15 10 20" in text
        assert "They pay C A, B 15 15" in text


def test_only_a_mock_can_be_left_to_run(desk, harness):
    real, mock = harness.auction(), harness.auction(proxies={"V": Proxy("V")})
    assert desk.post(f"{home(real)}/brisk", {"brisk": "on"}).status == 409
    for expected in (True, False):
        console = desk.get(home(mock))
        desk.post(*console.posts_to, console.fields)
        assert harness.site.auctions.is_brisk(mock) is expected


def rows_of(answer):
    answer.direct_passthrough = False
    return list(csv.reader(io.StringIO(answer.data.decode("utf-8-sig"))))


def test_the_spreadsheets_hold_the_result(desk, harness):
    auction_id = harness.auction()
    play(harness, auction_id, has_status("review"))
    answer = desk.client.get(f"{home(auction_id)}/results.xlsx")
    assert "unpublished" in answer.headers["Content-Disposition"]
    bills, awards, prices = (list(s.values)[1:] for s in load_workbook(io.BytesIO(answer.data)))
    assert sum(row[5] for row in bills) == pytest.approx(1072)
    assert sorted(row[2] for row in awards) == [row[0] for row in prices]
    assert [row[-1] for row in prices] == [108, 108, 115, 110, 108, 107, 104, 104, 104, 104]


def test_an_airline_downloads_only_its_own_result_and_only_once_published(harness):
    auction_id = harness.auction()

    def download(part):
        with harness.app.test_request_context():
            return results_file(views.airline_view(harness.state(auction_id), "Y"), part, "csv")

    play(harness, auction_id, has_status("review"))
    with pytest.raises(InputError, match="no result yet"):
        download("bills")
    harness.send(auction_id, commands.Publish())
    for part in ("awards", "bills"):
        assert {row[0] for row in rows_of(download(part))[1:]} == {"Y"}
