import json
import re

import pytest
from click.testing import CliRunner

from schedule_auction.auction import commands
from schedule_auction.auction.chain import START, Link, link_hash
from schedule_auction.auction.record import read_record
from schedule_auction.auction.signatures import is_signed
from schedule_auction.audit.verify import verify
from schedule_auction.clearing.clear import clear
from schedule_auction.cli.main import main
from schedule_auction.errors import InputError
from tests.site.harness import PASSWORD
from tests.site.parties import X_1, Hall


def run(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


def finish(hall):
    while not hall.state.bidding_has_ended:
        hall.step(commands.Close if hall.state.status == "open" else commands.Open)
    outcome = clear(hall.state.sealed_book())
    hall.harness.send(hall.id, commands.RecordOutcome(outcome, len(hall.state.remedies)))
    assert hall.regulator.post("/publish").json["status"] == "published"


def test_a_receipt_is_found_in_the_final_record_and_a_forged_one_is_not(harness):
    hall = Hall(harness).step(commands.Open)
    receipt = hall.x.submit().json["receipt"]
    assert hall.x.post("/receipts/check", **receipt).status_code == 409
    finish(hall)

    assert hall.x.post("/receipts/check", **receipt).json["included"]
    changed = json.loads(json.dumps(receipt).replace(": 115", ": 116"))
    assert not hall.x.post("/receipts/check", **changed).json["included"]
    link = Link.from_json(receipt)
    rehashed = Link.new(link.number, link.previous, link.event, link.actor, link.at).as_json()
    assert not hall.x.post("/receipts/check", **rehashed).json["included"]

    head = START
    for digest in hall.x.get("/chain").json["digests"]:
        head = link_hash(head, digest)
    assert head == hall.regulator.get("/record").json["hash"]


def test_a_check_gives_each_receipts_fate_and_knows_whose_signature_it_bears(harness):
    hall = Hall(harness).step(commands.Open)
    voided = hall.x.submit().json
    harness.send(hall.id, commands.Rewind(1, "Opened by mistake."))
    replaced, counted = hall.step(commands.Open).x.submit().json, hall.x.submit().json
    finish(hall)

    def check(receipt):
        found = hall.x.post("/receipts/check", **receipt).json
        return found["included"], found["fate"], found["signed"]

    assert check(voided) == (True, "voided", True)
    assert check(replaced) == (True, "replaced", True)
    receipt = counted["receipt"]
    assert check(counted) == check(receipt) == (True, "counted", True)
    assert check(receipt | {"signature": voided["receipt"]["signature"]}) == (False, None, False)
    assert check(receipt | {"signature": None}) == (True, "counted", False)

    link = Link.from_json(receipt)
    dropped = Link.new(link.number, link.previous, link.event, link.actor, link.at)
    seat = hall.site.auctions.enter(hall.id, hall.site.accounts.named("x"))
    found = hall.site.receipts.check(seat, hall.site.receipts.as_json(seat, dropped))
    assert (found.included, found.signed) == (False, True)
    assert "the record was changed" in found.reason
    chain = hall.x.get("/chain").json
    assert is_signed(hall.state.public_key, "record", chain["final_hash"], chain["signature"])


def test_a_missed_turn_is_not_called_a_submission(open_site, database):
    hall = Hall(open_site(database)).to_turn_of_x().step(commands.Close)
    table, missed = hall.x.get("/receipts").json["receipts"]
    assert "submission" in table["reason"] and "no move" in missed["reason"]


def test_an_abandoned_auction_has_a_chain_void_receipts_and_notices_outside_it(open_site, database):
    hall = Hall(open_site(database)).step(commands.Open)
    answer, auctions = hall.x.submit().json, hall.site.auctions
    desk = auctions.enter(hall.id, hall.site.accounts.named("reg"))
    with pytest.raises(InputError, match="still running"):
        auctions.post_notice(desk, "Too early.")
    hall.harness.send(hall.id, commands.Abandon("A court's order."))
    chain, revision = hall.x.get("/chain").json, hall.x.get("/status").json["revision"]
    assert hall.x.post("/receipts/check", **answer).json["fate"] == "voided"

    for text in ("Deposits are returned.", "Deposits are returned.", "We appeal."):
        auctions.post_notice(desk, text)
    with pytest.raises(InputError, match="control characters"):
        auctions.post_notice(desk, "\x1b[2J")
    texts = [notice["text"] for notice in hall.x.get("/notices").json["notices"]]
    assert texts == ["Deposits are returned.", "We appeal."]
    assert hall.x.get("/chain").json == chain
    assert hall.x.get("/status").json["revision"] != revision


def test_a_refused_bid_leaves_no_amount_and_one_past_the_limit_no_trace(harness, caplog):
    hall = Hall(harness).step(commands.Open)
    assert hall.x.submit({"Secret": {"nowhere": 987_654}}).status_code == 422
    harness.send(hall.id, commands.SetLimit("X", 100, "Its deposit."))
    log = hall.regulator.get("/log").json
    caplog.set_level("INFO", "webui")
    assert "bidding limit" in hall.x.submit({"F": {"13:00": 101}}).json["message"]
    assert caplog.records == []
    assert hall.regulator.get("/log").json == log
    hall.step(commands.Close).x.submit()
    harness.send(hall.id, commands.Abandon("To export it."))
    lines = hall.regulator.get("/record").json["log"]
    refusals = [line["detail"] for line in lines if line["action"] == "refused: submit a table"]
    assert refusals == ["it was not a valid bid", "Stage I has ended"]


def test_a_published_record_goes_over_its_own_earlier_part(harness, open_site, database):
    hall, copy = Hall(harness).to_clearing(), open_site(database.replace("site.db", "copy.db"))
    earlier, records = hall.regulator.get("/record").data, copy.site.records
    number = records.import_record(earlier, "an auditor")
    assert copy.site.jobs.clearing(number) is None
    with pytest.raises(InputError, match="without the auction's signing key"):
        copy.send(number, commands.Abandon("Not mine to end."))
    harness.send(hall.id, commands.Exclude("Y", "It defaulted."))
    finish(hall)

    published = hall.regulator.get("/record").data
    assert records.import_record(published, "an auditor") == number
    assert copy.state(number) == hall.state
    assert records.export_as("an auditor", number) == published
    with pytest.raises(InputError, match="more events than the record"):
        records.import_record(earlier, "an auditor")


def test_an_auction_goes_on_at_another_site_with_its_key(harness, open_site, tmp_path):
    hall, source = Hall(harness).to_clearing(), harness.site.config.database
    record, key, target = (tmp_path / name for name in ("record.json", "key", "target.db"))
    assert run("site", "export", 1, record, "--key", key, "--database", source).exit_code == 0
    assert key.stat().st_mode & 0o077 == 0
    importing = ("site", "import", record, "--database", target, "--key")
    assert "not the one that signs" in run(*importing, record).stderr
    assert run(*importing, key).exit_code == 0
    moved = open_site(str(target))
    assert moved.site.jobs.clearing(1).status == "queued"
    moved.send(1, commands.Abandon("A court's order."))
    assert read_record(moved.site.records.export_as("a test", 1)).signature

    finish(hall)
    with pytest.raises(InputError, match="other events than the record's"):
        moved.site.records.import_record(hall.regulator.get("/record").data, "a test")


def test_a_record_verifies_and_moves_to_an_empty_site_whole(harness, database, tmp_path):
    hall, source = Hall(harness).to_stage_2(), harness.site.config.database
    target = database.replace("site.db", "target.db")
    first, second = tmp_path / "first.json", tmp_path / "second.json"
    harness.client("x")
    hall.x.post("/probe", slots=X_1)
    assert "once bidding has ended" in run("site", "export", 1, first, "--database", source).stderr
    assert hall.regulator.get("/record").status_code == 409
    finish(hall)

    assert run("site", "export", 1, first, "--database", source).exit_code == 0
    assert verify(first.read_bytes()).valid
    assert {"sign in", "probe", "publish"} <= {
        line["action"] for line in json.loads(first.read_text())["log"]
    }
    assert run("site", "import", first, "--database", target).exit_code == 0
    assert "already" in run("site", "import", first, "--database", target).stderr
    run("site", "export", 1, second, "--database", target)
    assert second.read_bytes() == first.read_bytes()
    assert "Ten-slot example" in run("site", "list", "--database", target).stdout


def test_a_cut_record_imports_nothing(harness, tmp_path):
    hall = Hall(harness).to_clearing()
    (tmp_path / "cut.json").write_bytes(hall.regulator.get("/record").data[:-2000])
    with (tmp_path / "cut.json").open("rb") as file:
        page = harness.client("reg").post("/import", data={"record": file})
    assert (page.status_code, "Nothing was imported" in page.text) == (422, True)
    assert len(harness.site.auctions.listed()) == 1


def test_a_backup_of_a_running_site_opens_as_that_site(open_site, tmp_path):
    hall, copy = Hall(open_site()).to_stage_2(), tmp_path / "copy.db"
    backing_up = ("backup", copy, "--database", hall.site.config.database)
    assert run(*backing_up).exit_code == 0
    assert open_site(str(copy)).state(hall.id) == hall.state
    assert "exists already" in run(*backing_up).stderr


def test_init_makes_one_regulator_with_no_password_until_the_link_is_used(open_site, tmp_path):
    initialising = ("site", "init", "--database", tmp_path / "site.db")
    run(*initialising)
    assert "has users already" in run(*initialising).stderr
    said = run("site", "reset", "regulator", *initialising[2:]).stdout
    harness = open_site()
    assert not harness.site.accounts.named("regulator").has_password
    link = re.search(r"/invitation/\S+", said)[0]
    harness.client().post(link, data={"password": PASSWORD, "password_again": PASSWORD})
    assert harness.client("regulator").get("/users").status_code == 200


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("serve --demo --host 0.0.0.0", "loopback only"),
        ("serve --demo --database real.db", "throwaway"),
        ("serve --host 0.0.0.0", "--public-url"),
        ("serve --public-url example.org/slots", "the public URL must be"),
        ("serve --database mysql:///slots", "SQLite file or a postgresql"),
        ("serve --database no/such/folder.db", "no such file"),
        ("backup copy.db", "site init"),
        ("site export 1 out.json", "site init"),
    ],
)
def test_a_command_that_cannot_work_says_why_and_leaves_no_file(
    arguments, said, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    result = run(*arguments.split())
    assert (result.exit_code, said in result.stderr) == (2, True)
    assert list(tmp_path.iterdir()) == []
