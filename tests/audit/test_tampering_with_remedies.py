"""Forged rewinds, exclusions, bidding limits and outages, and what `verify` says of true ones."""

import json

import pytest

from schedule_auction.audit.verify import verify
from tests.audit.auctions import links_of, rehashed
from tests.audit.forgeries import (
    again,
    assert_caught,
    change,
    cut_before,
    drop,
    insert,
    together,
    up,
)
from tests.audit.stories import with_a_long_close, with_remedies
from tests.audit.test_records import run

REWOUND, EXCLUDED, LIMIT, OUTAGE = "rewound", "excluded", "limit_set", "outage_ended"
TABLE, SEALED = "table_submitted", "sealed_submitted"
NO_PRICES = {"value": 0, "prices": {}, "assignment": {}}


def copied(kind, source, target, key):
    """Give one event of a kind what an earlier one has."""

    def forge(record):
        links = links_of(record, kind)
        links[target]["event"][key] = links[source]["event"][key]
        return links[target]

    return forge


def prices_of_the_last_round(record):
    link = links_of(record, EXCLUDED)[0]
    link["event"]["standings"] = links_of(record, "round_closed")[-1]["event"]["standings"]
    return link


def after_publication(record):
    record["events"].append(record["events"][-1] | {"event": {"type": "abandoned", "reason": "x"}})
    return record["events"][-1]


def limit_of(amount):
    return {"type": LIMIT, "airline": "P", "amount": amount, "reason": "Less"}


FORGERIES = {
    "a result from a voided bid": (copied("cleared", 0, 1, "outcome"), "did not make"),
    "prices from a voided table": (copied("round_closed", 0, 1, "standings"), "another assignment"),
    "a rewind to another event": (change(REWOUND, 0, "event/kept", 3), "after event 2, not 3"),
    "a rewind to no period": (change(REWOUND, 0, "event/period", 2), "never opened"),
    "a period undone twice": (again(REWOUND, "turns_drawn", 0), "undone already"),
    "a rewind with no reason": (change(REWOUND, 0, "event/reason", " "), "malformed"),
    "prices before any round": (change(REWOUND, 0, "event/standings", NO_PRICES), "just if"),
    "no prices after a rewind": (change(REWOUND, 1, "event/standings", None), "just if"),
    "a price after a rewind": (change(REWOUND, 1, "event/standings/prices/C", up), "lowest price"),
    "a bid with nothing open": (
        together(
            lambda record: record["events"].remove(links_of(record, "round_opened")[1]),
            lambda record: links_of(record, TABLE)[1],
        ),
        "no round is open",
    ),
    "an excluded airline still winning": (prices_of_the_last_round, "no bid that could win"),
    "an excluded airline's bid": (
        insert({"type": SEALED, "airline": "R", "packages": [], "caps": []}, SEALED, 1),
        "'R' was excluded by event 21",
    ),
    "an excluded airline's turn": (
        change("turns_drawn", 1, "event/order", lambda order: [*order, "R"]),
        "order of turns",
    ),
    "an airline excluded twice": (again(EXCLUDED, "turns_ended", 0), "was excluded"),
    "a stranger excluded": (change(EXCLUDED, 0, "event/airline", "X"), "no airline 'X'"),
    "a result published over an exclusion": (
        together(
            insert(
                {
                    "type": EXCLUDED,
                    "airline": "Q",
                    "reason": "Late",
                    "standings": NO_PRICES | {"prices": {"C": 3}},
                },
                "published",
                0,
            ),
            lambda record: record["events"][-1],
        ),
        "being computed",
    ),
    "a remedy after publication": (after_publication, "stands published"),
    "a bid after abandonment": (
        together(
            insert({"type": "abandoned", "reason": "Off"}, SEALED, 0),
            lambda record: links_of(record, SEALED)[0],
        ),
        "stands abandoned",
    ),
    "a skipped turn of a bidder": (
        change("turn_opened", 1, "event", {"type": "turn_skipped", "airline": "Q"}),
        "cannot be skipped",
    ),
    "another's turn skipped": (change("turn_skipped", 0, "event/airline", "P"), "not the turn"),
    "a stranger's limit": (change(LIMIT, 0, "event/airline", "X"), "no airline 'X'"),
    "a table past a limit that outlasts a rewind": (
        together(change(LIMIT, 0, "event/amount", 19), lambda record: links_of(record, TABLE)[2]),
        "to 20, past its bidding limit of 19",
    ),
    "a package past the limit": (
        change(LIMIT, 0, "event/amount", 23, "package_accepted"),
        "to 24, past",
    ),
    "a sealed bid past the limit": (change(LIMIT, 0, "event/amount", 49, SEALED), "to 50, past"),
    "a rise under a lowered limit": (
        together(insert(limit_of(1), SEALED, 1), lambda record: links_of(record, SEALED)[1]),
        "to 30, past its bidding limit of 1",
    ),
    "time kept back": (change(OUTAGE, 0, "event/deadline", "2030-01-01T00:01:39Z"), "less time"),
    "time lost in the pause after an outage": (
        change("resumed", 0, "event/deadline", "2030-01-01T00:03:09Z"),
        "less time",
    ),
    "an outage after the deadline": (
        change(OUTAGE, 1, "event/began", "2030-01-01T00:02:00Z"),
        "no deadline was running",
    ),
    "an outage in the future": (
        change(OUTAGE, 0, "event/began", "2030-01-01T00:00:55Z"),
        "ends before it begins",
    ),
    "a resumption with no pause": (drop("paused", 0), "was not paused"),
}


@pytest.mark.parametrize(("forge", "cause"), FORGERIES.values(), ids=FORGERIES)
def test_a_forgery_breaks_a_rule(forge, cause):
    assert_caught(with_remedies(), forge, cause)


def test_a_list_counts_toward_the_limit():
    forge = insert(limit_of(999), "list_submitted", 0)
    listed = together(forge, lambda record: links_of(record, "list_submitted")[0])
    assert_caught(with_a_long_close(), listed, "to 1,000, past its bidding limit of 999")


def test_the_notes_mention_each_remedy():
    verdict = verify(with_remedies())
    assert verdict.failure is None
    notes = "\n".join(verdict.notes)
    assert "after event 2, which voided 1 bid: 'Two zeros too many' (event 6)" in notes
    assert "excluded 'R': 'It defaulted' (event 21)" in notes
    assert "when it could see all bids and the seed: 'A wrong file' (event 35)" in notes
    assert "bidding limit (event 2)" in notes and "out of service (events 9, 10)" in notes
    assert "abandoned the auction: 'Enough'" in "\n".join(verify(with_a_long_close()).notes)


def test_a_probe_is_held_to_the_prices_of_its_own_moment():
    record = json.loads(with_remedies())
    before, after = record["log"][:2]
    assert before["package"]["amount"] != after["package"]["amount"]
    after["package"] = before["package"]
    assert verify(json.dumps(record).encode()).failure.check == "probes"
    record["log"] = [before | {"after": links_of(record, REWOUND)[0]["number"]}]
    assert "no price can be quoted" in verify(json.dumps(record).encode()).failure.cause


def test_a_receipt_says_what_became_of_its_bid(tmp_path):
    record = json.loads(with_remedies())
    slip, first, second, _, defaulter = links_of(record, TABLE)
    held = [link["hash"] for link in (slip, first, second, defaulter, record["events"][0])]
    findings = verify(with_remedies(), map(str.encode, held)).receipts
    assert [found.fate for found in findings] == ["voided", "replaced", "counted", "voided", None]
    said = run(tmp_path, with_remedies(), *(f"--receipt={hashed}" for hashed in held)).stdout
    for words in ("was voided: event 6 rewound", "was replaced: a later", "bid counted"):
        assert words in " ".join(said.split())


def test_an_abandoned_auctions_record_is_valid(tmp_path):
    result = run(tmp_path, with_a_long_close())
    assert result.exit_code == 0 and "was abandoned" in result.stdout


def test_a_record_in_review_points_to_the_option_that_accepts_it(tmp_path):
    record = json.loads(with_remedies())
    cut_before("published")(record)
    result = run(tmp_path, rehashed(record))
    assert result.exit_code == 1
    assert "--unpublished" in result.stdout and "NOT VALID" not in result.stdout
    result = run(tmp_path, rehashed(record), "--unpublished", "--json")
    assert (result.exit_code, json.loads(result.stdout)["ending"]) == (0, "review")
    assert run(tmp_path, with_remedies(), "--unpublished").exit_code == 0

    change("cleared", 1, "event/outcome/awards/P/payment", "20")(record)
    for options in ((), ("--unpublished",)):
        assert "NOT VALID: event 39" in run(tmp_path, rehashed(record), *options).stdout
    del record["events"][-1]
    assert "NOT VALID" in run(tmp_path, rehashed(record), "--unpublished").stdout
