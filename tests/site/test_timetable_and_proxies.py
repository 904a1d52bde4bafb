import pytest

from schedule_auction.auction import commands
from schedule_auction.model.rules import Timetable
from schedule_auction.proxies.proxy import proxies_of
from tests.site.parties import BOOK, Hall, as_flights, as_packages
from webui.background.pace import move_mocks_on
from webui.background.proxies import Proxies, bid_as_proxy
from webui.background.timekeeper import Timekeeper

TIMED = Timetable(round_seconds=60, break_seconds=10)


def let_pass(harness, seconds, *keepers):
    for keeper in keepers:
        keeper.step()
    for _ in range(seconds):
        harness.clock.skip(1)
        for keeper in keepers:
            keeper.step()


@pytest.fixture
def hall(harness):
    hall = Hall(harness, timetable=TIMED).step(commands.Open)
    hall.x.submit()
    return hall


def test_the_timetable_closes_a_round_and_opens_the_next(hall, harness):
    keepers = Timekeeper(hall.site), Timekeeper(hall.site)
    let_pass(harness, 45, *keepers)
    assert (hall.state.round, hall.state.status) == (1, "open")
    let_pass(harness, 15, *keepers)
    assert (hall.state.round, hall.state.status) == (1, "waiting")
    let_pass(harness, 10, *keepers)
    assert (hall.state.round, hall.state.status) == (2, "open")


def test_a_proxy_bids_until_it_is_taken_back_and_keeps_its_maxima_secret(harness):
    hall, proxies = Hall(harness).step(commands.Open), Proxies(harness.site)
    maxima = as_flights({"F": {"13:00": 987_654}})
    hall.x.put("/drafts/proxy", version=0, maxima=maxima, stages=[1])
    proxies.step()
    assert hall.x.get("/drafts/table").json["table"] == as_flights({"F": {"13:00": 1}})
    assert hall.x.get("/receipts").json["receipts"][0]["actor"] == "proxy of X"

    hall.x.put("/drafts/proxy", version=1, maxima=maxima, stages=[])
    hall.step(commands.Close).step(commands.Open)
    proxies.step()
    assert hall.state.submitted_tables == {}
    while not hall.state.bidding_has_ended:
        hall.step(commands.Close if hall.state.status == "open" else commands.Open)
    record = hall.regulator.get("/record")
    assert (record.status_code, ":987654" in record.text) == (200, False)


def test_a_proxy_takes_turns_only_in_the_stage_handed_over(harness):
    hall, proxies = Hall(harness).to_turn_of_x(), Proxies(harness.site)
    packages = as_packages(BOOK.bidder["X"].packages)
    hall.x.put("/drafts/proxy", version=0, packages=packages, stages=[1])
    proxies.step()
    assert hall.state.queue[0] == "X"
    hall.x.put("/drafts/proxy", version=1, packages=packages, stages=[2])
    proxies.step()
    assert hall.state.standing_of("X")


def test_faulty_instructions_can_be_saved_but_not_handed_over(harness):
    x, packages = Hall(harness).x, [{"slots": {"F": "13:00"}, "amount": "5"}]
    assert x.put("/drafts/proxy", version=0, packages=packages, stages=[2]).status_code == 422
    assert x.put("/drafts/proxy", version=0, packages=packages, stages=[]).status_code == 200


def test_a_proxy_gives_way_to_a_planner_who_submits_while_it_thinks(harness):
    hall = Hall(harness).step(commands.Open)

    def decide(auction):
        hall.x.submit({"F": {"13:00": 7}})
        return proxies_of(BOOK)["X"].command(auction)

    bid_as_proxy(hall.site, hall.id, "X", decide)
    assert hall.state.submitted_tables == {"X": {"F": {"13:00": 7}}}


def test_a_brisk_mock_plays_itself_and_its_seats_cannot_be_entered(harness):
    hall, proxies = Hall(harness, proxies=proxies_of(BOOK)), Proxies(harness.site)
    assert hall.x.get("/drafts/proxy").status_code == 404
    hall.regulator.post("/increment", increment="25")
    desk = hall.site.auctions.enter(hall.id, hall.site.accounts.named("reg"))
    hall.site.auctions.set_brisk(desk, True)
    for _ in range(200):
        move_mocks_on(hall.site)
        proxies.step()
    assert (hall.state.status, len(hall.state.sealed)) == ("clearing", 5)
