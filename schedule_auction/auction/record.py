"""An auction as one JSON file (docs/record.md)."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import AwareDatetime, TypeAdapter, ValidationError

from schedule_auction.auction import events, signatures, views
from schedule_auction.auction.chain import Link
from schedule_auction.auction.machine import Auction, check_terms
from schedule_auction.errors import InputError
from schedule_auction.formats import exact_json, text
from schedule_auction.formats.schema import validation_problems
from schedule_auction.model.book import Package

FORMAT, VERSION = "schedule-auction-record", 1
MAX_RECORD_BYTES = 512 * 2**20


@dataclass(frozen=True)
class LogLine:
    """Something that changed no state, such as a login, a probe or a refusal.

    `after` is how many events there were at the time. A probe's `package` has the price that
    was quoted as its amount.
    """

    at: AwareDatetime
    actor: str
    action: str
    after: int
    detail: str = ""
    package: Package | None = None


@dataclass(frozen=True)
class Record:
    """`signature` is that of the last hash, by the key that the first event names."""

    auction: Auction
    links: Sequence[Link]
    log: Sequence[LogLine]
    signature: str | None = None


_LOG = TypeAdapter(list[LogLine])


def _lines(items: Iterable[object]) -> str:
    return ",".join("\n" + json.dumps(item, separators=(",", ":")) for item in items)


def write_record(
    links: Sequence[Link], log: Sequence[LogLine] = (), signature: str | None = None
) -> bytes:
    header = {"format": FORMAT, "version": VERSION, "length": len(links), "hash": links[-1].hash}
    header |= {"signature": signature} if signature else {}
    chain = _lines(link.as_json() for link in links)
    lines = _lines(_LOG.dump_python(list(log), mode="json"))
    return f'{json.dumps(header)[:-1]},\n"events": [{chain}\n],\n"log": [{lines}\n]}}\n'.encode()


def _link(number: int, data: object) -> Link:
    try:
        if not isinstance(data, dict):
            raise InputError("expected an object")
        return Link.from_json(data)
    except TypeError:
        raise InputError(f"event {number}: every number in a record is whole") from None
    except InputError as error:
        raise error.within(f"event {number}") from None


def _log(lines: Any) -> list[LogLine]:
    try:
        return _LOG.validate_json(exact_json.dumps(lines), strict=True)
    except ValidationError as error:
        raise InputError(validation_problems(None, error)).within("log") from None


def _reopened(links: Sequence[Link]) -> Auction:
    if links and isinstance(created := links[0].event, events.AuctionCreated):
        check_terms(created.rules, created.timetable)
    try:
        auction = Auction.reopen(links)
        for airline in auction.state.rules.airline:
            views.airline_view(auction.state, airline)
    except (LookupError, ValueError) as error:
        raise InputError(f"its events do not make an auction ({error!r})") from None
    return auction


def read_record(data: bytes) -> Record:
    """Check the format and the chain. Whether the auction kept its rules is for `verify`."""
    if len(data) > MAX_RECORD_BYTES:
        raise InputError(f"a record has at most {MAX_RECORD_BYTES >> 20} MB")
    record = exact_json.loads(text.decode(data))
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise InputError("this is not an auction record")
    if record.get("version") != VERSION:
        found = str(record.get("version"))[:20]
        raise InputError(f"the record has format version {found}, and this program reads {VERSION}")
    if not isinstance(record.get("events"), list):
        raise InputError("the record has no list of events")
    try:
        links = [_link(number, link) for number, link in enumerate(record["events"], start=1)]
        log = _log(record.get("log", []))
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    auction = _reopened(links)
    if (record.get("length"), record.get("hash")) != (auction.length, auction.head):
        raise InputError("the record's events end before or after its stated length and hash")
    key, signature = auction.state.public_key, record.get("signature")
    if key is not None and not signatures.is_signed(key, "record", auction.head, signature):
        raise InputError("the record's hash is not signed by the auction's key")
    return Record(auction, links, log, signature if key else None)
