"""Forged waivers, last calls, lists, turns and relative caps."""

import json

import pytest

from schedule_auction.audit import close
from schedule_auction.audit.verify import verify
from schedule_auction.probing import lists as engine_lists
from tests.audit.auctions import links_of, rehashed
from tests.audit.forgeries import (
    assert_caught,
    change,
    down,
    drop,
    insert,
    named_cases,
    together,
    up,
)
from tests.audit.stories import with_a_long_close, with_lists, with_waivers

CREATED, CLOSED, EXTENDED = "auction_created", "round_closed", "final_round_extended"
LISTED, TAKEN, SEALED = "list_submitted", "list_turns_taken", "sealed_submitted"
ACCEPTANCES = "event/acceptances"
EXTENSION = {"type": EXTENDED, "deadline": "2030-01-01T00:03:00Z"}
Q_SUBMITS = {"type": "table_submitted", "airline": "Q", "table": {"1": {"A": 12}, "2": {"B": 7}}}


def blamed(forge, kind, position):
    return together(forge, lambda record: links_of(record, kind)[position])


OF_WAIVERS = {
    "a waiver withheld": (change(CLOSED, 1, "event/waived", []), "is spent by 'Q'"),
    "a waiver for one that submitted": (
        blamed(insert(Q_SUBMITS, CLOSED, 1), CLOSED, 1),
        "is spent by nobody",
    ),
    "a waiver with nothing to lock": (
        together(drop("table_submitted", 7), change(CLOSED, 4, "event/waived", ["Q"])),
        "is spent by nobody",
    ),
    "a waiver too many": (
        blamed(change(CREATED, 0, "event/rules/waivers", 1), CLOSED, 2),
        "is spent by nobody",
    ),
    "a waived last call": (change(CLOSED, 5, "event/waived", ["Q"]), "is spent by nobody"),
    "a last call after a waiver": (change(CLOSED, 2, "event/last_call_next", True), "a last call"),
    "a last call left out": (change(CLOSED, 4, "event/last_call_next", False), "a last call"),
    "an end with no last call": (change(CLOSED, 4, "event/ends_stage", True), "the last call"),
    "a last call that is not final": (change("round_opened", 5, "event/final", False), "is final"),
    "a stage that outlasts it": (change(CLOSED, 5, "event/ends_stage", False), "Stage I ends"),
    "an extension withheld": (drop(EXTENDED, 0), "had to be extended for 'Q'"),
    "a second extension": (insert(EXTENSION, CLOSED, 5), "is extended, once"),
    "an early extension": (change(EXTENDED, 0, "at", "2030-01-01T00:00:30Z"), "at its deadline"),
    "an extension with no waiver": (
        change(CREATED, 0, "event/rules/waivers", 2, EXTENDED),
        "with a waiver",
    ),
    "an ordinary round extended": (
        insert(EXTENSION, CLOSED, 1, "2030-01-01T00:02:00Z"),
        "only a timed final round",
    ),
    "a short extension": (
        change(EXTENDED, 0, "event/deadline", "2030-01-01T00:01:30Z"),
        "its own length",
    ),
    "a round past the most allowed": (
        change("list_round_opened", 0, "event/final", False),
        "the last allowed",
    ),
    "a list round's deadline": (
        change("list_round_opened", 0, "event/deadline", None),
        "timetable",
    ),
}
OF_LISTS = {
    "turns in place of lists": (
        change(
            "list_round_opened", 0, "event", lambda e: e | {"type": "turns_drawn", "order": ["P"]}
        ),
        "cannot come while a list round is about to open",
    ),
    "a round out of order": (change("list_round_opened", 1, "event/round", 3), "is round 2"),
    "another round closed": (change("list_round_closed", 0, "event/round", 2), "is round 1"),
    "another round's turns": (change(TAKEN, 0, "event/round", 2), "is round 1"),
    "a list after the close": (
        insert({"type": LISTED, "airline": "Q", "packages": []}, TAKEN, 0),
        "turns are being taken",
    ),
    "a list past the package limit": (
        change(CREATED, 0, "event/rules/package_limit", 1, LISTED),
        "more than the limit of 1",
    ),
    "a package listed twice": (change(LISTED, 1, "event/packages", lambda p: p * 2), "twice"),
    "a rival's package": (change(LISTED, 1, "event/packages/0/bidder", "P"), "a rival's"),
    "a package on a blank": (change(LISTED, 1, "event/packages/0/slots/2", "C"), "table's entries"),
    "a limit of nothing": (change(LISTED, 1, "event/packages/0/amount", 0), "above zero"),
    "a standing limit lowered": (change(LISTED, 2, "event/packages/0/amount", 39), "cannot fall"),
    "a standing package regrouped": (change(LISTED, 2, "event/packages/0/group", "g"), "the group"),
    "a jump bid": (change(TAKEN, 0, f"{ACCEPTANCES}/0/price", up), "at 24, but in the record it"),
    "a lesser gain taken": (
        change(LISTED, 0, "event/packages/0/amount", 39, TAKEN),
        "lap 1, 'P' takes package 1",
    ),
    "a tie to the later package": (
        change(LISTED, 0, "event/packages/0/amount", 30, TAKEN),
        "lap 1, 'P' takes package 1",
    ),
    "a price past the limit": (
        change(LISTED, 1, "event/packages/0/amount", 29, TAKEN),
        "lap 2, 'Q' passes, but",
    ),
    "a pass at a gain of zero": (
        change(LISTED, 1, "event/packages/0/amount", 34, TAKEN),
        "lap 3, 'Q' takes package 1 of its list at 34, but in the record it passes",
    ),
    "a pass that the margin does not excuse": (
        blamed(change(LISTED, 3, "event/packages/0/amount", 32), TAKEN, 1),
        "lap 5, 'P' takes package 1 of its list at 24",
    ),
    "a turn out of order": (
        change(TAKEN, 0, ACCEPTANCES, lambda taken: [taken[1], taken[0], *taken[2:]]),
        "in the record it passes",
    ),
    "a turn after all had passed": (
        change(TAKEN, 0, ACCEPTANCES, lambda taken: [*taken, taken[1] | {"lap": 9}]),
        "after all had passed",
    ),
    "a miscounted lap": (change(TAKEN, 0, "event/last_lap", up), "ends in lap 4"),
    "another standing amount": (change(TAKEN, 0, "event/standing/0/amount", down), "that stand"),
    "a limit that lapses when unlisted": (change(TAKEN, 1, "event/limits/0", 32), "limits"),
    "a price after the close": (change(TAKEN, 0, "event/standings/prices/C", up), "lowest price"),
    "an end after acceptances": (change(TAKEN, 0, "event/ends_stage", True), "Stage II ends"),
    "a stage that goes on": (change(TAKEN, 1, "event/ends_stage", False), "Stage II ends"),
    "a relative cap under absolute rules": (
        change(CREATED, 0, "event/rules/caps", "absolute", SEALED),
        "is 24, not as recorded",
    ),
    "a cap that outruns the raise": (
        change(SEALED, 0, "event/packages/0/amount", down),
        "is 28, not as recorded",
    ),
    "a bid past its relative cap": (change(SEALED, 0, "event/packages/1/amount", up), "cap is 29"),
    "a cap on a standing package": (change(SEALED, 0, "event/caps/0", 99), "has no cap"),
    "a cap left out": (change(SEALED, 0, "event/caps", [None]), "one cap for each"),
}


@pytest.mark.parametrize("story", [with_waivers, with_lists, with_a_long_close])
def test_the_records_to_be_forged_are_valid(story):
    assert verify(rehashed(json.loads(story()))).failure is None


@pytest.mark.parametrize(
    ("make", "forge", "cause"),
    named_cases(OF_WAIVERS, with_waivers) + named_cases(OF_LISTS, with_lists),
)
def test_a_forgery_breaks_a_rule(make, forge, cause):
    assert_caught(make(), forge, cause)


def test_a_final_round_closed_early_on_an_absent_airline_is_noted():
    record = json.loads(with_waivers())
    drop(EXTENDED, 0)(record)
    change(CLOSED, 5, "at", "2030-01-01T00:00:59Z")(record)
    verdict = verify(rehashed(record))
    assert verdict.valid and any("not extended" in note for note in verdict.notes)


@pytest.mark.parametrize("laps", [99, 101])
def test_the_increment_doubles_after_just_a_hundred_laps(monkeypatch, laps):
    monkeypatch.setattr(engine_lists, "LAPS_TO_DOUBLE", laps)
    assert f"in lap {min(laps, 100) + 1}," in verify(with_a_long_close.__wrapped__()).failure.cause


def test_a_close_cannot_end_at_a_doubled_increment():
    record = json.loads(with_a_long_close())
    event = links_of(record, TAKEN)[0]["event"]
    *_, before, last = event["acceptances"]
    assert last["lap"] > 100 and last["price"] - before["price"] == 2
    event["acceptances"].remove(last)
    assert "in the record it passes" in verify(rehashed(record)).failure.cause


def test_a_close_verifies_whatever_is_forgotten_of_earlier_laps(monkeypatch):
    monkeypatch.setattr(close, "_RANKINGS_KEPT", 1)
    assert verify(with_a_long_close()).valid
