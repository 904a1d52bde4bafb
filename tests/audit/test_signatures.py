"""Signed records, chains of digests and receipts, and who is blamed when they disagree."""

import json
from functools import cache

import pytest

from schedule_auction.auction import signatures
from schedule_auction.audit.chain import read_chain
from schedule_auction.audit.verify import verify
from schedule_auction.errors import InputError
from tests.audit.auctions import links_of, rehashed
from tests.audit.forgeries import change, cut_before, drop
from tests.audit.stories import with_remedies
from tests.audit.test_records import run

SECRET, FORGERS_SECRET = "11" * 32, "22" * 32
KEY = signatures.public_key_of(SECRET)
TABLE = "table_submitted"


def dumped(data):
    return json.dumps(data).encode()


def signed(forge=lambda _: None, secret=SECRET):
    record = json.loads(with_remedies()) | {"log": []}
    record["events"][0]["event"]["public_key"] = signatures.public_key_of(secret)
    forge(record)
    record = json.loads(rehashed(record))
    return record | {"signature": signatures.sign(secret, "record", record["hash"])}


@cache
def _receipt():
    link = links_of(signed(), TABLE)[1]
    return dumped(link | {"signature": signatures.sign(SECRET, "receipt", link["hash"])})


def receipt():
    """P's first table, which it later replaced."""
    return json.loads(_receipt())


def digests(record):
    chain = read_chain(dumped(record))
    signed_by = {"public_key": chain.public_key, "signature": chain.signature}
    return {"digests": chain.digests, "final_hash": chain.hashes[-1], **signed_by}


def whole(record):
    return record


def cause(record, *receipts, key=KEY):
    return verify(dumped(record), map(dumped, receipts), public_key=key).failure.cause


either_file = pytest.mark.parametrize("form", [whole, digests])


@either_file
def test_a_signed_receipt_checks_bare_in_the_apis_answer_or_by_its_hash(form):
    held = [_receipt(), dumped({"receipt": receipt(), "version": 2}), receipt()["hash"].encode()]
    verdict = verify(dumped(form(signed())), held, public_key=KEY.upper())
    assert (verdict.failure, verdict.public_key) == (None, KEY)
    assert [finding.signed for finding in verdict.receipts] == [True, True, False]


@either_file
def test_an_auction_without_a_key_still_checks_unless_one_is_required(form):
    record = json.loads(with_remedies())
    unsigned = links_of(record, TABLE)[0] | {"signature": None}
    assert verify(dumped(form(record)), [dumped(unsigned)]).valid
    assert "names no key" in cause(form(record), unsigned)
    assert "one of them was altered" in cause(form(record), unsigned | {"signature": "1"}, key=None)
    assert "another auction's or rewritten" in cause(form(record), receipt(), key=None)
    assert "signed, but names no" in cause(form(record) | {"signature": "1"}, unsigned, key=None)


@either_file
def test_a_signature_cannot_be_stripped_or_borrowed(form):
    record = signed()
    assert "is missing" in cause(form(record) | {"signature": None}, receipt(), key=None)
    assert "lost its signature" in cause(form(record), receipt() | {"signature": None})
    of_a_receipt = signatures.sign(SECRET, "receipt", record["hash"])
    for wrong in (of_a_receipt, "zz", "", 7, [1]):
        assert "not signed by" in cause(form(record) | {"signature": wrong}, receipt())
        assert "signature is not by" in cause(form(record), receipt() | {"signature": wrong})


@either_file
def test_only_the_published_key_or_a_receipt_exposes_a_forger_with_its_own_key(form):
    forged = signed(secret=FORGERS_SECRET)
    assert verify(dumped(form(forged)), [forged["hash"].encode()]).valid
    assert "another key than the published one" in cause(form(forged), receipt())
    assert "the record was replaced" in cause(form(forged), receipt(), key=None)


def test_a_key_must_be_one():
    broken = signed(change("auction_created", 0, "event/public_key", "abc"))
    assert "not 64 hexadecimal digits" in cause(broken, key=None)
    with pytest.raises(InputError, match="key is 64"):
        verify(dumped(signed()), public_key="abc")


def moved(record):
    events, link = record["events"], links_of(record, TABLE)[1]
    events.insert(20, events.pop(events.index(link)))


@pytest.mark.parametrize(
    ("forge", "in_the_record", "in_the_digests"),
    [
        (
            change(TABLE, 1, "event/table/1/A", 8),
            'was changed ("event/table/1/A" is 9 in the receipt and 8 in the record)',
            "changed or removed",
        ),
        (change(TABLE, 0, "event/table/1/A", 8), "an earlier one was", "an earlier one was"),
        (drop(TABLE, 1), "that event was removed", "changed or removed"),
        (moved, "moved to event 21", "changed or removed"),
    ],
)
def test_a_signed_receipt_shows_what_the_holder_of_the_key_changed(
    forge, in_the_record, in_the_digests
):
    for form, what in ((whole, in_the_record), (digests, in_the_digests)):
        said = cause(form(signed(forge)), receipt())
        assert "whoever holds the key changed the record" in said and what in said


def test_an_early_export_accuses_nobody():
    assert "exported before it" in cause(signed(cut_before("rewound")), receipt())


def test_an_altered_receipt_is_blamed_and_not_the_site():
    altered = receipt()
    altered["event"]["table"]["1"]["A"] = 90
    said = cause(signed(), altered)
    assert "receipt was altered" in said and "90 in the receipt and 9 in the record" in said
    assert "content was altered" in cause(signed(drop(TABLE, 1)), altered)

    made_up = links_of(signed(change(TABLE, 1, "event/table/1/A", 90)), TABLE)[1]
    assert "key did not sign it" in cause(signed(), made_up | {"signature": receipt()["signature"]})


def test_the_command_asks_for_the_published_key(tmp_path):
    (tmp_path / "answer.json").write_bytes(dumped({"receipt": receipt(), "version": 2}))
    options = ["--receipt", str(tmp_path / "answer.json")]
    assert "Give --key" in run(tmp_path, dumped(signed()), *options).stdout
    result = run(tmp_path, dumped(signed()), *options, "--key", KEY)
    assert result.exit_code == 0 and "Give --key" not in result.stdout
    assert run(tmp_path, dumped(signed(secret=FORGERS_SECRET)), "--key", KEY).exit_code == 1
    assert run(tmp_path, dumped(signed()), "--key", "abc").exit_code == 2
