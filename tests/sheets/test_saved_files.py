"""Small files as people really save them, each with its right reading or the cause to refuse it."""

import json
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from schedule_auction.cli.main import main

FOLDER = Path(__file__).parent / "saved"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))


def reading(command, answer):
    if command == "schedule":
        return ["|".join(arrival.values()) for arrival in answer["arrivals"]]
    if command == "clear":
        return {key: answer[key] for key in ("value", "vcg_revenue")}
    if command == "book":
        flights = (flight for bidder in answer["bidders"] for flight in bidder["flights"])
        return {flight["id"]: max(flight["bids"].values()) for flight in flights}
    return {flight["id"]: flight["bids"] for flight in answer["flights"]}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["run"].split()[1])
def test_a_saved_file_is_read_rightly(case, monkeypatch):
    monkeypatch.chdir(FOLDER)
    command, name, *_ = words = case["run"].split()
    result = CliRunner().invoke(main, [*words, "--json"], catch_exceptions=False)
    if "refusal" in case:
        assert result.exit_code == 2, case["why"]
        assert re.search(case["refusal"], result.stderr.replace(name, ""))
    else:
        assert result.exit_code == 0, result.stderr
        assert reading(command, json.loads(result.stdout)) == case["expect"], case["why"]
