"""Each forgery changes a record in place and returns the event that should be named."""

import json

import pytest

from schedule_auction.audit.verify import verify
from tests.audit.auctions import links_of, rehashed


def change(kind, position, path, new, named=None):
    """Set the value at `path` in one event of a kind. `new` may be a function of the old value."""

    def forge(record):
        link = links_of(record, kind)[position]
        *steps, last = path.split("/")
        place = link
        for step in steps:
            place = place[int(step) if isinstance(place, list) else step]
        key = int(last) if isinstance(place, list) else last
        place[key] = new(place[key]) if callable(new) else new
        return link if named is None else links_of(record, named)[0]

    return forge


def drop(kind, position, named=None):
    def forge(record):
        events = record["events"]
        index = events.index(links_of(record, kind)[position])
        del events[index]
        return events[index] if named is None else links_of(record, named)[0]

    return forge


def swap(kind, position):
    def forge(record):
        events = record["events"]
        index = events.index(links_of(record, kind)[position])
        events[index : index + 2] = events[index + 1], events[index]
        return events[index]

    return forge


def cut_before(kind):
    def forge(record):
        link = links_of(record, kind)[0]
        del record["events"][record["events"].index(link) :]
        return link

    return forge


def insert(event, kind, position, at=None):
    """Put `event` just before one of a kind, and at its time unless told."""

    def forge(record):
        follower = links_of(record, kind)[position]
        link = follower | {"event": event, "at": at or follower["at"]}
        record["events"].insert(record["events"].index(follower), link)
        return link

    return forge


def again(repeated, kind, position):
    """Insert a copy of the first event of the `repeated` kind."""
    return lambda record: insert(links_of(record, repeated)[0]["event"], kind, position)(record)


def together(*forgeries):
    """The last one names the event."""
    return lambda record: [forge(record) for forge in forgeries][-1]


def up(amount):
    return amount + 1


def down(amount):
    return amount - 1


def named_cases(forgeries, make):
    return [pytest.param(make, *case, id=name) for name, case in forgeries.items()]


def assert_caught(data, forge, cause):
    record = json.loads(data) | {"log": []}
    wrong = forge(record)
    failure = verify(rehashed(record)).failure
    assert cause in failure.cause
    assert failure.event == wrong["number"]
