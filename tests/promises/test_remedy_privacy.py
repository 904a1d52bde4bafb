"""The privacy walk again, after each remedy: none shows a secret that was not yet due."""

import pytest

from tests.promises import walk
from tests.promises.test_list_privacy import TAKEN, ListWorld, is_due
from tests.promises.world import ME, PROXIED, RIVAL, marked_world
from tests.switches import THOROUGH

# With the stage whose secrets may be seen afterwards.
REMEDIES = [
    ("round 2", "/rewind", {"period": 1}, "round 2"),
    ("sealed", "/abandon", {}, "clearing"),
    ("closing", "/rewind", {"period": 3}, "turns"),
    ("list 2", "/exclude", {"airline": PROXIED}, "list 2"),
    ("sealed", "/rewind", {"period": 4}, "list 2"),
]


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    with marked_world(tmp_path_factory.mktemp("remedies"), kind=ListWorld) as built:
        yield built


def shown(world):
    """Each canary that the airline or the regulator finds by reading, or by trying a remedy."""
    world.save("now")
    world.go_to("now")
    calls = [call for call in walk.calls(world) if "/auctions/" in call.path]
    reading = [c for c in calls if c.method == "GET" and c.endpoint != "api.receipt"]
    previews = [c for c in calls if c.path.endswith(("/rewind", "/exclude", "/abandon")) and c.form]
    previews += (c for c in calls if c.endpoint.startswith("api.check_"))
    plans = {
        ME: [c for c in reading if not c.endpoint.startswith("regulator")],
        "regulator": [c for c in reading + previews if not c.endpoint.startswith("airline")],
    }
    visits = [walk.visit(world, "now", who, call) for who, plan in plans.items() for call in plan]
    assert [str(visit) for visit in visits if visit.status >= 500] == []
    return [(c, visit) for visit in visits for c in world.canaries if walk.holds(visit.text, c)]


def too_early(sightings, stage):
    return [f"{c.name}, to {visit}" for c, visit in sightings if not is_due(c, visit.who, stage)]


@pytest.mark.parametrize(("stage", "path", "body", "due"), REMEDIES if THOROUGH else REMEDIES[:2])
def test_a_remedy_shows_no_void_bid_and_no_draft_that_it_gave_back(world, stage, path, body, due):
    world.go_to(stage)
    world.do("regulator", "POST", path, reason="A mistake.", **body)
    sightings = shown(world)
    assert too_early(sightings, due) == []
    assert "a bidding limit" in {canary.name for canary, _ in sightings}


def test_bids_are_sealed_again_after_a_rewind_from_the_result(world):
    world.go_to("review")
    world.do("regulator", "POST", "/rewind", period=4, reason="A limit was mistyped.")
    world.do("regulator", "POST", "/open", period=world.auction.state.period)
    limit = world._plant("a limit after the rewind", 331_846_259, overseers="clearing")
    world.send_list(RIVAL, [{"slots": TAKEN, "amount": str(limit)}])
    assert too_early(shown(world), "list 2") == []
