"""The record as a file: its JSON and its hash chain."""

import hashlib
import json
import re
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from schedule_auction.audit.verdict import WrongError, expect
from schedule_auction.errors import InputError
from schedule_auction.formats.text import decode

MAX_RECORD_BYTES = 512 * 2**20
_FORMAT, _VERSION = "schedule-auction-record", 1
START = "0" * 64
HASH = re.compile("[0-9a-f]{64}")


@dataclass(frozen=True)
class Chain:
    """Each event's content as it was hashed. A chain of digests has no contents.

    The key and the signature are as the file gives them.
    """

    contents: list[str]
    digests: list[str]
    hashes: list[str]
    log: object
    public_key: object
    signature: object


def sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def canonical(data: object) -> str:
    return json.dumps(data, sort_keys=True, separators=(",", ":"))


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Two programs could read a repeated key differently, and so see two records in one file."""
    result = dict(pairs)
    if len(result) < len(pairs):
        raise ValueError("a key is repeated")
    return result


def _load(data: bytes) -> dict[str, Any]:
    if len(data) > MAX_RECORD_BYTES:
        raise InputError(f"a record has at most {MAX_RECORD_BYTES >> 20} MB")
    text = decode(data)
    try:
        record = json.loads(text, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        if _FORMAT not in text and '"salt"' not in text:
            raise InputError("this is not an auction record") from None
        if not isinstance(error, json.JSONDecodeError):
            raise WrongError("chain", f"the file is damaged ({str(error)[:60]})") from None
        begun = re.findall(r'"number":\s*([0-9]{1,9})\s*,', text[: error.pos])
        cause = f"the file is cut short or damaged at line {error.lineno}"
        raise WrongError("whole", cause, int(begun[-1]) if begun else None) from None
    if not isinstance(record, dict):
        raise InputError("this is not an auction record")
    return record


def _content(link: dict[str, Any]) -> str:
    return canonical({key: link[key] for key in link if key not in ("previous", "hash")})


def _of_digests(file: dict[str, Any]) -> Chain:
    """What the site gives an airline, which may not see the record itself."""
    digests, final_hash = file["digests"], file["final_hash"]
    if not isinstance(digests, list) or not all(HASH.fullmatch(str(d)) for d in digests):
        raise WrongError("chain", "the digests are not a list of hashes")
    digests = list(map(str, digests))
    hashes = list(accumulate(digests, lambda a, b: sha256(a + b), initial=START))[1:]
    expect(hashes[-1:] == [final_hash], "chain", "the digests do not lead to the final hash")
    return Chain([], digests, hashes, [], file.get("public_key"), file.get("signature"))


def _key_named_by(link: object) -> object:
    event = link.get("event") if isinstance(link, dict) else None
    return event.get("public_key") if isinstance(event, dict) else None


def read_chain(data: bytes) -> Chain:
    record = _load(data)
    if record.keys() >= {"digests", "final_hash"} and record.keys().isdisjoint(
        ("format", "events")
    ):
        return _of_digests(record)
    if record.get("format") != _FORMAT:
        raise InputError("this is not an auction record")
    if record.get("version") != _VERSION:
        found = ascii(record.get("version"))[:20]
        raise InputError(f"the record has format version {found}; this program reads {_VERSION}")
    links = record.get("events", [])
    expect(isinstance(links, list) and links, "whole", "the record has no events")
    key, signature = _key_named_by(links[0]), record.get("signature")
    chain, previous = Chain([], [], [], record.get("log", []), key, signature), START
    for number, link in enumerate(links, start=1):
        if not isinstance(link, dict) or link.get("number") != number:
            raise WrongError("chain", "it is missing or out of place", number)
        if link.get("previous") != previous:
            raise WrongError("chain", "it does not follow from the event before it", number)
        chain.contents.append(_content(link))
        chain.digests.append(sha256(chain.contents[-1]))
        previous = sha256(previous + chain.digests[-1])
        if link.get("hash") != previous:
            raise WrongError("chain", "its content does not match its hash", number)
        chain.hashes.append(previous)
    stated = record.get("length")
    if isinstance(stated, int) and stated > len(links):
        raise WrongError("whole", "the record ends here, short of its length", len(links) + 1)
    same = (stated, record.get("hash")) == (len(links), previous)
    expect(same, "whole", "the record's stated length and hash are not those of its events")
    return chain


def read_hash(text: str) -> str | None:
    """A hash or a key as people copy it, perhaps in capitals or in groups."""
    plain = "".join(text.split()).lower()
    return plain if HASH.fullmatch(plain) else None
