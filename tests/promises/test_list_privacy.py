"""The privacy walk again, in lists: limits, bidding limits, values, budgets and refused amounts."""

import threading
from dataclasses import replace

import pytest

from schedule_auction.auction import commands
from tests.promises import walk
from tests.promises.test_privacy import _all_that_is_shown
from tests.promises.world import ME, MY_PACKAGE, RIVAL, RULES, World, marked_world
from tests.switches import THOROUGH
from webui.background.runner import Runner

# The first list round has the name of the turns, which the marks of Stage I go by.
STAGES = ("round 1", "break", "round 2", "turns", "closing", "list 2", "sealed", "clearing")
STAGES += ("review", "published")
WALKED = STAGES[3:] if THOROUGH else ("turns", "closing", "sealed", "published")
TAKEN = {"canary-flight-1": "10:00", "canary-flight-2": "11:00"}
PASSED_OVER = {"canary-flight-3": "12:00", "canary-flight-4": "13:00"}
MY_LIST = [{"slots": MY_PACKAGE, "amount": "18000000"}]


class ListWorld(World):
    rules = replace(RULES, format="lists", turn_orders=())

    def _hand_over_to_a_proxy(self):
        """In lists a proxy bids its maxima in the end, so they are no secret from the record."""

    def _marked(self, name, amount, slots=TAKEN, **seen_from):
        return {"slots": slots, "amount": str(self._plant(name, amount, **seen_from))}

    def send_list(self, who, packages, expect=200):
        status = self._status(who)
        moment = {"period": status["period"], "version": status["versions"]["packages"]}
        self.do(who, "POST", "/list", expect, packages=packages, **moment)

    def _work_on_a_draft(self, path):
        """All that the airline's page does with a draft, before anything is submitted."""
        draft = self._marked(f"a draft for {path}", 311_000_000 + len(path) * 1_237)
        draft |= {key: self._plant(f"its {key}", f"canary-{key}{path}") for key in ("id", "group")}
        self.save_draft(RIVAL, "packages", packages=[draft])
        self.do(RIVAL, "POST", "/prices", packages=[draft], with_holdings=True)
        self.do(RIVAL, "POST", "/probe", **draft)
        self.callers[RIVAL].post(f"{path}/check", packages=[draft])
        self.do(RIVAL, "POST", f"{path}/suggest")

    def _stage_two(self):
        self._step("/open")
        limit = self._plant("a bidding limit", 687_254_913, overseers="turns")
        self.harness.send(self.id, commands.SetLimit(RIVAL, limit, "A deposit."))
        values = {"packages": [self._marked("a package's value", 241_573_869)]}
        budget = str(self._plant("a budget", 379_145_627))
        version = self._status(RIVAL)["versions"]["proxy"]
        self.do(RIVAL, "PUT", "/drafts/values", version=version, budget=budget, **values)
        self._work_on_a_draft("/list")
        self.send_list(RIVAL, [self._marked("a refused limit", 253_819_467)] * 2, 422)
        self.send_list(RIVAL, [self._marked("a limit past the bidding limit", 964_371_258)], 409)

        later = {"overseers": "clearing"}
        self.send_list(RIVAL, [self._marked("a limit that was replaced", 212_946_375, **later)])
        too_low = self._marked(
            "the limit of a package passed over", 7_318_529, PASSED_OVER, **later
        )
        too_low["id"] = self._plant("its name", "canary-passed-over", **later)
        taken = self._marked("the limit of a standing package", 223_157_941, **later)
        self.send_list(RIVAL, [taken, too_low])
        self.send_list(ME, MY_LIST)
        self.save("turns")
        self._step("/close")
        self.save("closing")
        self.harness.finish_closes()
        assert [package.slots for package in self.auction.state.standing] == [TAKEN]
        self._step("/open")
        self.save("list 2")
        self._step("/close")
        self.harness.finish_closes()

    def _stage_three(self, _):
        self._step("/open")
        self._work_on_a_draft("/sealed")
        above_its_cap = self._marked("a refused sealed bid", 268_493_157, PASSED_OVER)
        self.submit(RIVAL, "sealed", 422, packages=[above_its_cap])
        self.save("sealed")
        self._step("/close")
        self.save("clearing")
        Runner(self.site, threading.Event(), clearing=True).step()
        self.save("review")
        self.do("regulator", "POST", "/publish")
        self.save("published")


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    with marked_world(tmp_path_factory.mktemp("lists"), kind=ListWorld) as built:
        yield built


@pytest.fixture(scope="module")
def visits(world):
    made = []
    for stage in WALKED:
        world.go_to(stage)
        calls = [call for call in walk.calls(world) if "/auctions/" in call.path]
        mine = [call for call in calls if call.endpoint.startswith(("airline.", "api."))]
        # Of the receipts, only the last numbers are new in lists.
        mine = {(c.endpoint, c.method): c for c in mine if c.method != "HEAD"}.values()
        theirs = [c for c in calls if c.method == "GET" and c.endpoint != "api.receipt"]
        plans = {ME: mine, "regulator": [c for c in theirs if not c.endpoint.startswith("airline")]}
        made += [walk.visit(world, stage, who, c) for who, plan in plans.items() for c in plan]
    return made


def is_due(canary, who, stage):
    first = canary.overseers if who == "regulator" else canary.airlines
    return first is not None and STAGES.index(stage) >= STAGES.index(first)


def test_each_secret_is_shown_once_it_may_be_and_never_before(world, visits):
    seen = [(c, visit) for visit in visits for c in world.canaries if walk.holds(visit.text, c)]
    assert [f"{c.name}, to {v}" for c, v in seen if not is_due(c, v.who, v.stage)] == []
    shown = {c.name for c, v in seen if (v.who, v.stage) == ("regulator", "published")}
    assert shown >= {c.name for c in world.canaries if "limit" in c.name and c.overseers}


def test_the_walk_uses_the_routes_of_lists_and_meets_no_fault(visits):
    assert [str(visit) for visit in visits if visit.status >= 500] == []
    done = {visit.call.endpoint for visit in visits if visit.status == 200}
    assert done >= {"api.suggest_list", "api.check_list", "api.submit_list", "api.suggest_sealed"}


def test_no_draft_value_or_refused_amount_is_in_the_log_or_the_record(world):
    world.go_to("published")
    record = world.callers["regulator"].get("/record")
    assert {line["action"] for line in record.json["log"]} >= {"probe", "price a list"}
    stored = "\n".join([record.text, *world.log.lines]).lower()
    secrets = [canary for canary in world.canaries if canary.overseers is None]
    assert len([canary for canary in secrets if canary.owner == RIVAL]) > 15
    assert [canary.name for canary in secrets if walk.holds(stored, canary)] == []


def test_an_airline_cannot_tell_that_a_rival_has_a_new_list_or_bidding_limit(world):
    world.go_to("list 2")
    before = _all_that_is_shown(world, ME)
    world.harness.send(world.id, commands.SetLimit(RIVAL, 900_000_000, "A top-up."))
    world.send_list(RIVAL, [{"slots": TAKEN, "amount": "400000000"}])
    after = _all_that_is_shown(world, ME)
    assert [call for call in before if before[call] != after[call]] == []
