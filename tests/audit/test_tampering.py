"""Forged records of auctions in turns."""

import copy
import json
from datetime import timedelta
from functools import cache

import pytest

from schedule_auction.auction import commands
from schedule_auction.audit.verify import verify
from schedule_auction.model.book import Package, Slot
from schedule_auction.model.rules import Airline, Rules, Timetable
from tests.audit.auctions import Driver, links_of, rehashed, ten_slot_record
from tests.audit.forgeries import (
    again,
    assert_caught,
    change,
    cut_before,
    down,
    drop,
    insert,
    named_cases,
    swap,
    up,
)


@cache
def timed_record():
    """Three rounds, in the second of which B's entry for b locks; then a pause, and packages."""
    slots = (Slot("a"), Slot("b"), Slot("c", reserve=2, open_to=("A",)))
    rules = Rules("Test", slots, (Airline("A", 2), Airline("B")), 2, "seed", package_limit=1)
    driver = Driver(rules, Timetable(60, 60, 60))
    table = {"A1": {"a": 10, "c": 3}, "A2": {"b": 10}}
    for bids in ({"a": 5, "b": 5}, {"a": 7, "b": 6}, {"a": 7, "b": 6}):
        driver.open()
        driver.send(commands.SubmitTable("A", driver.state.period, table))
        driver.send(commands.SubmitTable("B", driver.state.period, {"B1": bids}))
        driver.close()
    driver.open()
    driver.send(commands.Extend(driver.state.period, 30))
    driver.send(commands.Pause())
    driver.at += timedelta(hours=1)
    driver.send(commands.Resume())
    wanted = {"A": Package("A", {"A1": "a", "A2": "b"}), "B": Package("B", {"B1": "a"})}
    for _ in wanted:
        quoted = driver.probe(wanted[driver.state.queue[0]])
        driver.send(commands.AcceptPackage(driver.state.period, quoted))
    for _ in wanted:
        driver.send(commands.PassTurn(driver.state.queue[0], driver.state.period))
    driver.open()
    bid = driver.probe(Package("B", {"B1": "b"}))
    driver.send(commands.SubmitSealed("B", driver.state.period, (bid,)))
    driver.close()
    return driver.finish()


def bid_while_paused(record):
    events = record["events"]
    bid = copy.deepcopy(links_of(record, "package_accepted")[0])
    events.insert(events.index(links_of(record, "resumed")[0]), bid)
    return bid


def lower_a_standing_bid(record):
    for link in links_of(record, "sealed_submitted"):
        if None in (caps := link["event"]["caps"]):
            link["event"]["packages"][caps.index(None)]["amount"] = 1
            return link
    raise AssertionError("no standing package was bid")


def swap_v_and_w(awards):
    v, w = awards["V"], awards["W"]
    v["slots"], w["slots"] = w["slots"], v["slots"]
    v["entries"], w["entries"] = {"V1": v["slots"][0]}, {"W1": w["slots"][0]}
    return awards | {"W": w | {"bid": 110}}


def two_turns_in_a_row(record):
    orders = record["events"][0]["event"]["rules"]["turn_orders"]
    orders[1] = orders[0][::-1]
    return change("turns_drawn", 1, "event/order", orders[1])(record)


def without(key):
    return lambda mapping: {k: value for k, value in mapping.items() if k != key}


TABLE, CLOSED, ACCEPTED = "table_submitted", "round_closed", "package_accepted"
SEALED, AWARDS = "sealed_submitted", "event/outcome/awards"
ORDERS = "event/rules/turn_orders"
LATE = "2031-01-01T00:00:00Z"

OF_TEN_SLOT = {
    "a changed bid": (change(TABLE, 0, "event/table/V1/13:00", 500, CLOSED), "is worth more"),
    "a dropped bid": (drop(TABLE, 0, CLOSED), "has no bid that could win"),
    "a higher price": (change(CLOSED, 0, "event/standings/prices/13:45", up), "is 110, not 111"),
    "a lower price": (change(CLOSED, 0, "event/standings/prices/13:45", 108), "is 110, not 108"),
    "a missing price": (change(CLOSED, 0, "event/standings/prices", without("13:45")), "priced"),
    "a changed value": (change(CLOSED, 0, "event/standings/value", up), "total 1,162"),
    "a changed round winner": (
        change(CLOSED, 0, "event/standings/assignment/X", {"X3": "14:00", "X4": "14:45"}),
        "wins the lottery",
    ),
    "an oversold slot": (
        change(CLOSED, 0, "event/standings/assignment/V/V2", "13:00"),
        "oversells",
    ),
    "an early end": (change(CLOSED, 0, "event/ends_stage", True), "Stage I ends"),
    "a jump bid": (change(ACCEPTED, 0, "event/package/amount", up), "is 348, not 349"),
    "a hidden displacement": (change("room_made", -1, "event/displaced", []), "it displaces"),
    "a Stage II price": (
        change("room_made", 0, "event/standings/prices/13:15", up),
        "lowest price",
    ),
    "no room made": (drop("room_made", 0), "while room is to be made"),
    "a dropped turn": (drop("turn_passed", 0), "cannot come while a turn is open"),
    "a reordered turn": (swap("turn_opened", 1), "cannot come while"),
    "a bid after the close": (swap(TABLE, 4), "has no bid that could win"),
    "a bid above its cap": (change(SEALED, 2, "event/packages/0/amount", 999), "but its cap is"),
    "a raised cap": (change(SEALED, 2, "event/caps/0", 999), "not as recorded"),
    "a lowered standing bid": (lower_a_standing_bid, "fell below"),
    "a dropped sealed bid": (drop(SEALED, 4, "cleared"), "did not make"),
    "a dropped winner": (change("cleared", 0, AWARDS, without("V")), "is worth more"),
    "changed winners": (change("cleared", 0, AWARDS, swap_v_and_w), "is worth more"),
    "a right sold twice": (
        change(
            "cleared",
            0,
            f"{AWARDS}/V",
            lambda v: v | {"slots": ["14:30"], "entries": {"V1": "14:30"}},
        ),
        "too often",
    ),
    "an extra right": (change("cleared", 0, f"{AWARDS}/V/slots", ["15:15", "13:00"]), "slots of"),
    "a changed winning bid": (change("cleared", 0, f"{AWARDS}/V/bid", up), "total 124, not 125"),
    "a changed reserve": (change("cleared", 0, f"{AWARDS}/V/reserve", up), "reserves of"),
    "a higher VCG payment": (change("cleared", 0, f"{AWARDS}/V/vcg", up), "less than 92"),
    "a lower VCG payment": (change("cleared", 0, f"{AWARDS}/V/vcg", down), "is 91, not 90"),
    "a higher payment": (change("cleared", 0, f"{AWARDS}/V/payment", "183/2"), "could pay less"),
    "a lower payment": (change("cleared", 0, f"{AWARDS}/V/payment", "90"), "less than its VCG"),
    "another rule": (change("cleared", 0, "event/outcome/rule", "vcg"), "rule is 'equitable'"),
    "another seed": (change("auction_created", 0, "event/rules/seed", "2"), "match its hash"),
    "another published seed": (change("published", 0, "event/seed", "2"), "another seed"),
    "no creation": (drop("auction_created", 0), "does not start"),
    "a slot listed twice": (
        change("auction_created", 0, "event/rules/slots/1/id", "13:00"),
        "twice",
    ),
    "an unknown rule": (
        change("auction_created", 0, "event/rules/payment_rule", "x"),
        "not a payment rule",
    ),
    "an order with a gap": (
        change("auction_created", 0, ORDERS, lambda o: [o[0][1:]]),
        "each airline once",
    ),
    "two turns in a row": (two_turns_in_a_row, "two turns in a row"),
    "a round of turns cut short": (again("turns_drawn", "turn_opened", 1), "was not finished"),
    "a round after the end": (again("turns_drawn", "turns_ended", 0), "was due to end"),
    "a turn after the end": (
        insert({"type": "turn_skipped", "airline": "V"}, "turns_ended", 0),
        "was due to end",
    ),
    "a cut in Stage II": (cut_before("turns_ended"), "the record stops"),
    "a cut before publication": (cut_before("published"), "awaits publication"),
}
OF_TIMED = {
    "a fallen entry": (change(TABLE, 3, "event/table/B1/a", 4), "fell from 5 to 4"),
    "a raised locked entry": (change(TABLE, 5, "event/table/B1/b", 7), "locked"),
    "a late new flight": (change(TABLE, 5, "event/table/B2", {"a": 1}), "locked"),
    "a flight over the cap": (change(TABLE, 0, "event/table/A3", {"a": 1}), "above its cap of 2"),
    "a rival's set-aside": (change(TABLE, 1, "event/table/B1/c", 1), "not open to it"),
    "an unknown airline": (change(TABLE, 1, "event/airline", "C"), "no airline 'C'"),
    "a late table": (change(TABLE, 1, "at", LATE), "after the deadline"),
    "a late package": (change(ACCEPTED, 0, "at", LATE), "after the deadline"),
    "a late sealed bid": (change(SEALED, 0, "at", LATE), "after the deadline"),
    "a moved deadline": (change("round_opened", 1, "event/deadline", LATE), "timetable"),
    "a shortened turn": (
        change("deadline_set", 0, "event/deadline", "2030-01-01T00:00:20Z"),
        "brought forward",
    ),
    "time lost in a pause": (
        change("resumed", 0, "event/deadline", "2030-01-01T01:00:20Z"),
        "less time",
    ),
    "a bid in a pause": (bid_while_paused, "paused"),
    "an unannounced increment": (change("round_opened", 1, "event/increment", 1), "announced is 2"),
    "an unannounced final round": (change("turns_drawn", 0, "event/final", True), "announced"),
    "a stage that goes on": (change(CLOSED, 2, "event/ends_stage", False), "Stage I ends"),
    "a chosen turn order": (change("turns_drawn", 0, "event/order", lambda o: o[::-1]), "order of"),
    "a turn given away": (
        change("turn_passed", 0, "event/airline", lambda a: "AB"[a == "A"]),
        "turn of",
    ),
    "an early end of turns": (
        change("turns_drawn", 1, "event", {"type": "turns_ended"}),
        "all have",
    ),
    "a package on a blank": (
        change(SEALED, 0, "event/packages/0/slots/B1", "c"),
        "table's entries",
    ),
}


every_forgery = pytest.mark.parametrize(
    ("make", "forge", "cause"),
    named_cases(OF_TEN_SLOT, ten_slot_record) + named_cases(OF_TIMED, timed_record),
)


def test_the_records_to_be_forged_are_valid():
    assert verify(rehashed(json.loads(ten_slot_record()))).valid
    assert "closed bidding before its deadline" in verify(timed_record()).notes[0]
    assert verify(timed_record()).valid


@every_forgery
def test_a_forgery_breaks_the_chain(make, forge, cause):
    record = json.loads(make())
    forge(record)
    pairs = zip(json.loads(make())["events"], [*record["events"], None], strict=False)
    first_changed = next(honest["number"] for honest, forged in pairs if honest != forged)
    verdict = verify(json.dumps(record).encode())
    assert (verdict.valid, verdict.failure.event, verdict.checks) == (False, first_changed, ())


@every_forgery
def test_a_forgery_with_new_hashes_breaks_a_rule(make, forge, cause):
    assert_caught(make(), forge, cause)


def test_a_wrong_quote_in_the_log_is_caught():
    record = json.loads(timed_record())
    record["log"][1]["package"]["amount"] += 1
    failure = verify(json.dumps(record).encode()).failure
    assert (failure.check, failure.event) == ("probes", record["log"][1]["after"])
    assert "log line 2" in failure.cause


@pytest.mark.parametrize("keep", [0.01, 0.5, 0.9999])
def test_a_file_cut_anywhere_fails(keep):
    data = ten_slot_record()
    assert "cut short" in verify(data[: int(len(data) * keep)]).failure.cause


def test_a_repeated_key_cannot_show_two_readers_two_records():
    data = ten_slot_record().replace(b'"13:00":124', b'"13:00":999,"13:00":124', 1)
    assert "repeated" in verify(data).failure.cause
