import json
from datetime import UTC, datetime

import pytest

from schedule_auction import InputError
from schedule_auction.auction import commands
from schedule_auction.auction.record import LogLine, read_record, write_record
from schedule_auction.auction.snapshot import dump_snapshot, load_snapshot
from schedule_auction.clearing.clear import clear
from schedule_auction.clearing.options import Options
from schedule_auction.model.book import Package
from schedule_auction.simulation.replay import replay
from tests.engine.driver import Driver, in_stage_two


@pytest.fixture(scope="module")
def links():
    return replay().play.links


def test_a_record_reads_back_whole_with_its_log(links):
    probe = Package("X", {"X1": "13:30"}, 120)
    log = [LogLine(datetime(2030, 1, 1, tzinfo=UTC), "planner", "probe", 20, package=probe)]
    record = read_record(write_record(links, log))
    assert (record.links, record.log) == (links, log)
    assert record.auction.state.outcome.revenue == 1072


def test_a_record_survives_a_tool_that_sorts_keys_and_indents(links):
    tidied = json.dumps(json.loads(write_record(links)), sort_keys=True, indent=2)
    assert read_record(tidied.encode("utf-16")).auction.head == links[-1].hash


@pytest.mark.parametrize(("winning", "losing"), [("payment", "1"), ("1", "offer")])
def test_a_flight_may_have_the_name_of_an_amount_in_the_result(winning, losing):
    driver = Driver()
    driver.send(commands.OrderGap(1, "It would not end"))
    driver.round(P={winning: {"A": 20}}, Q={losing: {"A": 10}})
    while driver.state.status != "clearing":
        (driver.open if driver.state.status == "waiting" else driver.close)()
    outcome = clear(driver.state.sealed_book(), options=Options(gap=1))
    assert outcome.awards["P"].entries == {winning: "A"}
    assert outcome.bounds.witnesses[0]["Q"] == {losing: "A"}
    driver.send(commands.RecordOutcome(outcome, 1))
    assert read_record(write_record(driver.links)).auction.state.outcome == outcome


def test_the_same_bid_never_has_the_same_hash():
    first, second = in_stage_two().links, in_stage_two().links
    assert [link.event for link in first] == [link.event for link in second]
    assert not {link.digest for link in first} & {link.digest for link in second}


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (
            lambda r: r["events"][2]["event"]["table"]["V1"].update({"13:00": 1}),
            "event 3: its hash",
        ),
        (lambda r: r["events"].pop(4), "event 5 does not follow"),
        (lambda r: r["events"].pop(), "stated length"),
        (lambda r: r.update(version=2), "format version 2"),
        (lambda r: r.update(events=[]), "first event"),
        (
            lambda r: r["events"][-2]["event"]["outcome"]["awards"]["V"].update(
                payment="1e99999999"
            ),
            "a payment must be",
        ),
        (
            lambda r: r["events"][-2]["event"]["outcome"].update(bounds={"offer": "1e99999999"}),
            "a payment must be",
        ),
        (lambda r: r["events"][-2]["event"]["outcome"].update(awards=[1], bounds=2), "awards"),
    ],
)
def test_a_damaged_record_is_refused(links, damage, reason):
    record = json.loads(write_record(links))
    damage(record)
    with pytest.raises(InputError, match=reason):
        read_record(json.dumps(record).encode())


def test_a_snapshot_of_another_version_is_ignored():
    saved = dump_snapshot(in_stage_two().auction)
    assert load_snapshot(saved) is not None
    assert load_snapshot(saved.replace('"version":', '"version":9')) is None
    assert load_snapshot("{}") is None
