"""Schemathesis against the site's own description, in process, as each role in each stage."""

from collections import defaultdict
from itertools import cycle, islice

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis import GenerationMode
from schemathesis.specs.openapi import checks

from tests.promises.world import ME, MY_TABLE, STAGES, marked_world
from tests.switches import THOROUGH

CASES = len(STAGES) * (15 if THOROUGH else 1)
CHECKS = [
    schemathesis.checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


def generated(operation, mode):
    cases = []

    @seed(2004)
    @settings(
        max_examples=CASES,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode))
    def collect(case):
        cases.append(case)

    # With no parameter, there is nothing to get wrong.
    if mode == GenerationMode.POSITIVE or "{" in operation.path:
        collect()
    return cases


def with_real_names(value, status, kind):
    """Random periods, flights and slots are refused at the door. Amounts and the rest stay."""
    if isinstance(value, list):
        flights = [*MY_TABLE, *(f"new {n}" for n in range(len(value)))]
        items = [with_real_names(item, status, kind) for item in value]
        return [
            {**item, "id": flight} if isinstance(item, dict) and "bids" in item else item
            for item, flight in zip(items, flights, strict=False)
        ]
    if not isinstance(value, dict):
        return value
    real = {"period": status["period"], "version": status["versions"].get(kind, 0)}
    if isinstance(value.get("bids"), dict):
        real["bids"] = dict(zip(("10:00", "12:00", "16:00"), value["bids"].values(), strict=False))
    if isinstance(value.get("slots"), dict):
        landings = [(flight, next(iter(bids))) for flight, bids in MY_TABLE.items()]
        real["slots"] = dict(landings[: len(value["slots"]) + 1])
    return {key: real.get(key, with_real_names(item, status, kind)) for key, item in value.items()}


@pytest.fixture
def world(tmp_path):
    with marked_world(tmp_path) as built:
        yield built


def test_no_call_meets_a_fault_and_every_answer_is_as_described(world):
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", world.app)
    schema.config.generation.update(with_security_parameters=False)
    by_stage = defaultdict(list)
    for operation in (result.ok() for result in schema.get_all_operations()):
        for mode in GenerationMode:
            # A call with few inputs has few cases, and still meets every stage.
            cases = islice(cycle(generated(operation, mode)), CASES)
            for stage, case in zip(cycle(STAGES), cases, strict=False):
                by_stage[stage].append((case, mode))

    callers = {
        who: {"Authorization": f"Bearer {world.callers[who].token}"} for who in (ME, "regulator")
    }
    answered = defaultdict(set)
    for stage, cases in by_stage.items():
        world.go_to(stage)
        status = world.callers[ME].get("/status").json
        for case, mode in cases:
            path = case.path_parameters or {}
            if "auction_id" in path and (case.body or mode == GenerationMode.POSITIVE):
                case.path_parameters = {**path, "auction_id": world.id}
            if mode == GenerationMode.POSITIVE and case.media_type == "application/json":
                case.body = with_real_names(case.body, status, case.path.rpartition("/")[2])
            for who, headers in (*callers.items(), ("stranger", {})):
                answer = case.call(headers=headers)
                case.validate_response(answer, checks=CHECKS)
                answered[case.operation.label].add(answer.status_code)
                assert who != "stranger" or answer.status_code in (401, 404, 405)
                if world.changes_since(stage):
                    world.go_to(stage)
    assert len(answered) == sum(e.startswith("api.") for e in world.app.view_functions)
    assert sum(200 in statuses for statuses in answered.values()) > 0.7 * len(answered)
