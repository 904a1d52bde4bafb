"""The clearing of an auction's sealed bids, as a job."""

import json
from datetime import datetime, timedelta
from typing import Any

from pydantic import TypeAdapter

from schedule_auction.auction import commands
from schedule_auction.auction.state import State
from schedule_auction.clearing.clear import clear
from schedule_auction.clearing.options import Options
from schedule_auction.model.book import Book
from schedule_auction.model.outcome import Outcome

_OUTCOME = TypeAdapter(Outcome)


def clear_auction(rule: str, book: Book, options: Options) -> Any:
    return _OUTCOME.dump_python(clear(book, rule, options), mode="json")


def command_of(result: Any, cleared: State) -> commands.RecordOutcome:
    return commands.RecordOutcome(_OUTCOME.validate_json(json.dumps(result)), len(cleared.remedies))


def exact_until(state: State, queued_at: datetime) -> datetime | None:
    """When exact clearing gives way to a gap, if ever. No restart or retry moves it."""
    if state.ordered_gap:
        return queued_at
    seconds = state.rules.exact_seconds
    return None if seconds is None else queued_at + timedelta(seconds=seconds)
