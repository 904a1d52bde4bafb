import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from schedule_auction.auction.record import read_record, write_record
from schedule_auction.audit.payments import RULES
from schedule_auction.audit.verify import verify
from schedule_auction.cli.main import main
from schedule_auction.errors import InputError
from schedule_auction.formats.books import read_example
from schedule_auction.simulation.play import simulate
from schedule_auction.simulation.replay import replay
from tests.audit.auctions import links_of, random_record, rehashed, ten_slot_record


def counts(verdict):
    return {check.name: check.count for check in verdict.checks}


@pytest.mark.parametrize(("style", "pricing"), [("forthcoming", "lowest"), ("myopic", "published")])
def test_the_ten_slot_record_is_valid(style, pricing):
    links = replay(style, pricing).play.links
    verdict = verify(write_record(links))
    assert (verdict.failure, verdict.hash, verdict.events) == (None, links[-1].hash, len(links))
    assert counts(verdict)["payments"] == 5


def test_the_lga_evening_record_is_valid():
    simulation, said = simulate(read_example("lga-evening")), []
    verdict = verify(write_record(simulation.play.links), progress=said.append)
    assert verdict.failure is None
    assert counts(verdict)["vcg"] == len(simulation.outcome.awards)
    assert any("VCG payment" in message for message in said)


@pytest.mark.parametrize("rule", RULES)
def test_auctions_bid_at_random_are_valid(rule):
    for seed, unit in enumerate([1, 1, 10**9]):
        data = random_record(f"{rule} {seed}", rule, unit)
        verdict = verify(data)
        assert verdict.failure is None
        assert counts(verdict).get("probes", 0) == len(json.loads(data)["log"])


def test_a_record_saved_again_in_another_layout_is_still_valid():
    text = json.dumps(json.loads(ten_slot_record()), indent=2, sort_keys=True)
    assert verify(text.encode("utf-16")).valid


def test_receipts_and_the_published_hash_expose_a_rewriting_that_keeps_every_rule():
    record = json.loads(ten_slot_record())
    link = links_of(record, "sealed_submitted")[0]
    receipt, published = json.dumps(link).encode(), record["hash"]
    assert verify(ten_slot_record(), [receipt, link["hash"].encode()], published.upper()).valid

    assert link["event"]["packages"] == []
    record["events"].remove(link)
    forged = rehashed(record)
    assert verify(forged).valid
    failure = verify(forged, [receipt]).failure
    assert (failure.check, failure.event) == ("receipts", link["number"])
    assert verify(forged, expected_hash=published).failure.check == "hash"


def test_an_airline_checks_its_receipt_against_the_digests_alone():
    links = read_record(ten_slot_record()).links
    chain = {"digests": [link.digest for link in links], "final_hash": links[-1].hash}
    receipt = json.dumps(links[2].as_json()).encode()
    verdict = verify(json.dumps(chain).encode(), [receipt], links[-1].hash)
    assert (verdict.valid, verdict.subject) == (True, "receipts")
    assert not verify(json.dumps(chain).encode(), [b"f" * 64]).valid
    with pytest.raises(InputError, match="give a receipt"):
        verify(json.dumps(chain).encode())
    del chain["digests"][5]
    assert verify(json.dumps(chain).encode(), [receipt]).failure.check == "chain"


def test_an_altered_receipt_proves_nothing():
    link = links_of(json.loads(ten_slot_record()), "table_submitted")[0]
    link["event"]["table"]["V1"]["13:00"] += 1
    assert "altered" in verify(ten_slot_record(), [json.dumps(link).encode()]).failure.cause


def run(tmp_path, data, *options):
    (tmp_path / "record.json").write_bytes(data)
    return CliRunner().invoke(main, ["verify", str(tmp_path / "record.json"), *options])


def test_the_command_reports_the_checks_made(tmp_path):
    record = json.loads(ten_slot_record())
    (tmp_path / "receipt.json").write_text(json.dumps(record["events"][2]))
    options = ["--receipt", str(tmp_path / "receipt.json"), "--hash", record["hash"]]
    result = run(tmp_path, ten_slot_record(), *options, "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["valid"]) == (0, True)
    assert {"chain", "receipts", "hash", "winners"} <= {check["name"] for check in report["checks"]}
    assert "The record is valid." in run(tmp_path, ten_slot_record()).stdout


def test_the_command_exits_1_and_names_the_wrong_event(tmp_path):
    forged = ten_slot_record().replace(b'"13:00":124', b'"13:00":125', 1)
    result = run(tmp_path, forged)
    assert result.exit_code == 1
    assert "NOT VALID: event 3:" in result.stdout
    result = run(tmp_path, forged, "--json")
    assert (result.exit_code, json.loads(result.stdout)["failure"]["event"]) == (1, 3)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"Slot,X1\n", "not an auction record"),
        (b'{"slots": []}', "not an auction record"),
        (b'{"format": "schedule-auction-record", "version": 2}', "format version 2"),
    ],
)
def test_what_is_no_record_is_bad_input(tmp_path, data, cause):
    result = run(tmp_path, data)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_verifying_loads_neither_the_engines_code_nor_its_solvers(tmp_path):
    (tmp_path / "record.json").write_bytes(ten_slot_record())
    script = (
        "import sys; from schedule_auction.audit.verify import verify;"
        "assert verify(open(sys.argv[1], 'rb').read()).valid; print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script, tmp_path / "record.json"])
    engine = ("solvers", "tables", "probing", "auction")
    banned = ("highspy", "scipy", "ortools.graph", *(f"schedule_auction.{p}" for p in engine))
    assert not [name for name in loaded.decode().split() if name.startswith(banned)]
