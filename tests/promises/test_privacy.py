"""Every route, as every role, in every stage, in an auction whose secrets are marked."""

import re
from collections import defaultdict

import pytest

from tests.promises import walk
from tests.promises.world import (
    ME,
    OUTSIDER,
    OVERSEERS,
    PROXIED,
    RIVAL,
    STAGES,
    marked_world,
    rival_table,
)
from tests.site.parties import as_flights
from tests.switches import THOROUGH

# The short walk visits pages outside any auction only in these stages, and tries no more arguments
# on a route that is forbidden to the role.
_STAGES_FOR_EVERY_PAGE = STAGES if THOROUGH else ("round 1", "review")


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    with marked_world(tmp_path_factory.mktemp("world"), analyses=True) as built:
        yield built


def _plans(world, stage):
    calls = walk.calls(world)
    if stage not in _STAGES_FOR_EVERY_PAGE:
        calls = [call for call in calls if "/auctions" in call.path]
    reading = [call for call in calls if call.method == "GET"]
    one_a_route = list({(call.endpoint, call.method): call for call in calls}.values())
    guessed = calls if THOROUGH else [call for call in one_a_route if "/auctions" in call.path]
    return {
        **dict.fromkeys(("stranger", OUTSIDER), calls if THOROUGH else one_a_route),
        ME: calls + walk.guesses(world, guessed),
        "observer": calls + walk.guesses(world, guessed if THOROUGH else []),
        "regulator": calls + walk.guesses(world, [c for c in guessed if c.method == "GET"]),
        # The owners, to show that the walk sees what is there.
        RIVAL: reading if stage in ("round 1", "published") else [],
        PROXIED: reading if stage == "round 1" else [],
    }


@pytest.fixture(scope="module")
def visits(world):
    made = []
    for stage in STAGES:
        world.go_to(stage)
        for who, calls in _plans(world, stage).items():
            forbidden = set()
            for call in calls:
                if THOROUGH or (call.endpoint, call.method) not in forbidden:
                    made.append(walk.visit(world, stage, who, call))
                    if made[-1].status == 403:
                        forbidden.add((call.endpoint, call.method))
    return made


@pytest.fixture(scope="module")
def sightings(world, visits):
    """Each canary with each visit that showed it. To be told what one sent is to learn nothing."""
    return [
        (canary, visit)
        for visit in visits
        for canary in world.canaries
        if walk.holds(visit.text, canary) and not walk.holds(repr(visit.call).lower(), canary)
    ]


def may_see(who, stage, canary):
    if who == canary.owner:
        return True
    first = canary.overseers if who in OVERSEERS else canary.airlines
    has_a_seat = who not in ("stranger", OUTSIDER)
    return has_a_seat and first is not None and STAGES.index(stage) >= STAGES.index(first)


@pytest.mark.parametrize("who", ["stranger", OUTSIDER, ME, *OVERSEERS])
def test_nobody_is_shown_a_secret_before_its_time(sightings, who):
    leaks = [
        f"{canary.name}, to {visit}"
        for canary, visit in sightings
        if visit.who == who and not may_see(who, visit.stage, canary)
    ]
    assert leaks == []


def test_the_walk_finds_each_canary_wherever_it_is_allowed(world, sightings):
    seen = {(canary, visit.who, visit.stage) for canary, visit in sightings}
    missed = []
    for canary in world.canaries:
        allowed = [*((who, canary.overseers) for who in OVERSEERS), (ME, canary.airlines)]
        missed += [(canary.name, *at) for at in allowed if at[1] and (canary, *at) not in seen]
        if canary.owner and not walk.holds(world.answers[canary.owner].lower(), canary):
            found = any((canary, canary.owner, stage) in seen for stage in STAGES)
            missed += [] if found else [(canary.name, canary.owner)]
    assert missed == []


def test_the_walk_reads_pages_errors_headers_and_workbooks(sightings):
    where = {(canary.name, visit.call.path.rpartition("/")[2]) for canary, visit in sightings}
    assert where >= {
        ("a proxy's maximum", "maxima.xlsx"),
        ("a proxy's maximum", "maxima.csv"),
        ("a proxy's maximum", "proxy"),
        ("the revenue", "report"),
        ("a sealed bid", "winners.lp"),
        # In the file's name alone.
        ("a rival's name", "table.csv"),
    }


def test_every_party_gets_a_public_report_that_holds_only_what_is_published(visits, sightings):
    public = [visit for visit in visits if visit.call.endpoint == "public_report.report"]
    readers = {(visit.who, visit.stage) for visit in public if visit.status == 200}
    assert readers == {(who, "published") for who in (ME, RIVAL, *OVERSEERS)}
    shown = {canary for canary, visit in sightings if visit in public and visit.who != RIVAL}
    assert {canary.name for canary in shown} == {
        "a rival's name",
        "a proxied rival's name",
        "the seed",
    }


def test_the_walk_gets_past_the_guard_of_every_route_and_meets_no_fault(world, visits):
    assert [str(visit) for visit in visits if visit.status >= 500] == []
    statuses = defaultdict(set)
    for visit in visits:
        statuses[visit.call.endpoint].add(visit.status)
    # These two name only what is somebody else's, or nobody's.
    guessed = {"accounts.invitation", "accounts.revoke_token"}
    endpoints = world.app.view_functions.keys() - guessed
    assert [e for e in endpoints if statuses[e] <= {401, 403, 404, 405}] == []
    never_done = {e for e in endpoints if e.startswith("api.") and 200 not in statuses[e]}
    # No stage of the walk is a pause, a stopped clearing or a list round.
    in_lists = {"api.suggest_list", "api.check_list", "api.submit_list"}
    assert never_done == {"api.resume", "api.retry_clearing", *in_lists}


def _changed_beyond_own_account(world, visit):
    user = visit.who != "stranger" and world.site.accounts.named(world.users[visit.who])
    is_own = {
        # The health check proves that it can write.
        "settings": lambda row: row["name"] == "checked_at",
        "log_lines": lambda row: user and row["actor"] == user.name,
        "credentials": lambda row: user and row["user_id"] == user.id,
    }
    return {
        table: others
        for table, rows in visit.changes.items()
        if (others := [row for row in rows if not (table in is_own and is_own[table](row))])
    }


def test_observers_outsiders_and_strangers_change_nothing(world, visits):
    changing = [v for v in visits if v.changes and _changed_beyond_own_account(world, v)]
    assert [str(visit) for visit in changing if visit.who not in ("regulator", ME)] == []
    assert {visit.who for visit in changing} == {"regulator", ME}
    assert [str(visit) for visit in changing if visit.call.method in ("GET", "HEAD")] == []


def test_an_airline_changes_only_its_own_drafts_and_bids(world, visits):
    for visit in (visit for visit in visits if visit.who == ME and visit.changes):
        changes = _changed_beyond_own_account(world, visit)
        assert changes.keys() <= {"drafts", "events", "auctions"}, str(visit)
        rows = [*changes.get("drafts", ()), *changes.get("events", ())]
        assert {row["airline"] for row in rows} <= {ME, None}, str(visit)


def test_the_process_log_holds_no_amount_and_no_secret(world, visits):
    text = "\n".join(world.log.lines).lower()
    assert '"route": "/invitation/<secret>"' in text
    names = {RIVAL, PROXIED, world.users[RIVAL]}
    assert {canary.text for canary in world.canaries if walk.holds(text, canary)} <= names


def _all_that_is_shown(world, who, *also_varying):
    """Less what differs between any two readings, such as times and CSRF tokens."""
    world.save("now")
    world.go_to("now")
    varying = r'\d\d:\d\d:\d\d[.\d]*|csrf[-_]token"[^>]*|content-length.*|set-cookie.*'
    varying = "|".join([varying, *also_varying])
    reading = [c for c in walk.calls(world) if c.method == "GET" and "/auctions" in c.path]
    own = [c for c in reading if not c.endpoint.startswith("regulator" if who == ME else "airline")]
    return {str(c): re.sub(varying, "", walk.visit(world, "now", who, c).text) for c in own}


def _bid_again(world, stage, more):
    world.go_to(stage)
    if stage == "sealed":
        (bid,) = world.callers[RIVAL].get("/airline").json["sealed_bids"]
        raised = {**bid, "amount": str(int(bid["amount"]) + more)}
        world.submit(RIVAL, "sealed", packages=[raised] if more else [])
    else:
        table = rival_table(world.auction.state.tables[RIVAL]["canary-flight-1"]["10:00"] + more)
        world.submit(RIVAL, "table", table=as_flights(table))


@pytest.mark.parametrize("stage", ["round 2", "sealed"])
def test_nothing_that_an_airline_is_shown_depends_on_whether_a_rival_has_bid(world, stage):
    """Finds a leak of any form, where a canary finds only itself."""
    world.go_to(stage)
    before = _all_that_is_shown(world, ME)
    _bid_again(world, stage, 777)
    world.save_draft(RIVAL, "packages", packages=[])
    world.save_draft(PROXIED, "proxy", stages=[])
    after = _all_that_is_shown(world, ME)
    assert [call for call in before if before[call] != after[call]] == []


@pytest.mark.parametrize("stage", ["round 2", "sealed"])
def test_nothing_that_the_regulator_is_shown_depends_on_what_was_bid_until_the_close(world, stage):
    shown = []
    for more in (0, 777):
        _bid_again(world, stage, more)
        shown.append(_all_that_is_shown(world, "regulator", "[0-9a-f]{12,}", r"\d\d:\d\d"))
    assert [call for call in shown[0] if shown[0][call] != shown[1][call]] == []
