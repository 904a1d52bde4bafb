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
from webui.services.jobs import Job

_OUTCOME = TypeAdapter(Outcome)


def clear_auction(rule: str, book: Book, options: Options) -> Any:
    return _OUTCOME.dump_python(clear(book, rule, options), mode="json")


def command_of(result: Any, cleared: State) -> commands.RecordOutcome:
    return commands.RecordOutcome(_OUTCOME.validate_json(json.dumps(result)), len(cleared.remedies))


def exact_until(
    state: State, job: Job, seconds_left: float | None, now: datetime
) -> datetime | None:
    """When exact clearing gives way to a gap, if ever.

    Only the time in which it runs counts, so that an outage costs nobody the exact result.
    `seconds_left` is what earlier attempts left of that time, if there were any. A job that is
    taken with a `due_at` failed, and has waited that time out without a retry.
    """
    if state.ordered_gap or job.due_at:
        return now
    if (seconds := state.rules.exact_seconds) is None:
        return None
    return now + timedelta(seconds=seconds if seconds_left is None else seconds_left)
