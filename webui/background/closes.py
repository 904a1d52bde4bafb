"""The turns of a list round's close, as a job."""

import json
from itertools import count
from typing import Any

from pydantic import TypeAdapter

from schedule_auction.auction import commands
from schedule_auction.auction.snapshot import load_snapshot
from schedule_auction.clearing.options import Options

_TURNS = TypeAdapter(commands.RecordTurns)


def take_turns(snapshot: str, _: None, options: Options) -> Any:
    auction, laps = load_snapshot(snapshot), count(1)
    assert auction is not None

    def count_a_lap(_note: str) -> None:
        # Every airline reads this, so it says no more than the time that has passed does.
        if options.progress:
            options.progress(f"lap {next(laps):,} of turns")

    return _TURNS.dump_python(auction.list_turns(count_a_lap), mode="json")


def command_of(result: Any) -> commands.RecordTurns:
    return _TURNS.validate_json(json.dumps(result))
