"""Whether a receipt is in the record and, if it is not, who changed what."""

import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

from schedule_auction.audit.chain import (
    HASH,
    START,
    Chain,
    canonical,
    read_hash,
    sha256,
    without_repeats,
)
from schedule_auction.audit.signatures import is_signed
from schedule_auction.audit.verdict import Finding, WrongError
from schedule_auction.errors import InputError
from schedule_auction.formats.text import decode

Receipt = dict[str, Any]

_CONTENT = ("number", "at", "actor", "event", "salt")
_DIFFERENCES_SHOWN, _CHARACTERS_SHOWN = 3, 60


def read_receipt(data: bytes) -> Receipt:
    """A receipt is an item of the record's events, the API's answer that holds one, or its hash."""
    text = decode(data)
    if bare := read_hash(text):
        return {"hash": bare}
    try:
        receipt = json.loads(text, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError):
        receipt = None
    if isinstance(receipt, dict) and "hash" not in receipt:
        receipt = receipt.get("receipt")
    if not isinstance(receipt, dict) or not HASH.fullmatch(str(receipt.get("hash"))):
        raise InputError("this is neither a receipt nor a receipt's hash")
    return receipt | {"hash": str(receipt["hash"])}


def _content(receipt: Receipt) -> dict[str, Any]:
    return {key: receipt.get(key) for key in _CONTENT}


def _has_hash(receipt: Receipt, previous: object) -> bool:
    digest = sha256(canonical(_content(receipt)))
    return bool(HASH.fullmatch(str(previous))) and sha256(f"{previous}{digest}") == receipt["hash"]


def _differences(held: object, recorded: object, path: str = "") -> Iterator[str]:
    if isinstance(held, list) and isinstance(recorded, list):
        held, recorded = dict(enumerate(held)), dict(enumerate(recorded))
    if isinstance(held, dict) and isinstance(recorded, dict):
        for key in held | recorded:
            yield from _differences(held.get(key), recorded.get(key), f"{path}/{key}")
    elif held != recorded:
        place, one, other = (
            "absent" if part is None else canonical(part)[:_CHARACTERS_SHOWN]
            for part in (path[1:], held, recorded)
        )
        yield f"{place} is {one} in the receipt and {other} in the record"


def _what_differs(chain: Chain, receipt: Receipt, position: int) -> str:
    """A remark to end a cause with. A chain of digests cannot tell."""
    recorded = json.loads(chain.contents[position]) if chain.contents else _content(receipt)
    shown = "; ".join(islice(_differences(_content(receipt), recorded), _DIFFERENCES_SHOWN))
    return f" ({shown})" if shown else ""


def _how_the_record_differs(chain: Chain, receipt: Receipt, number: int) -> str:
    if sha256(canonical(_content(receipt))) in chain.digests:
        return "that event is the same, but an earlier one was changed"
    salt = canonical({"salt": receipt.get("salt")})[1:-1]
    found = next((n for n, content in enumerate(chain.contents, 1) if salt in content), None)
    if found is not None:
        what = "changed" if found == number else f"moved to event {found}"
        return f"that event was {what}{_what_differs(chain, receipt, found - 1)}"
    return "that event was removed" if chain.contents else "that event was changed or removed"


def _why_missing(chain: Chain, receipt: Receipt, key: str | None, number: int | None) -> str:
    signature = receipt.get("signature")
    if signature is None:
        return "that event or an earlier one differs or is missing"
    if key is None:
        return "it is signed, and this record names no key, so it is another auction's or rewritten"
    if not is_signed(key, "receipt", receipt["hash"], signature):
        return (
            "this record's key did not sign it. If that is the published key, then the receipt was "
            "altered or is another auction's; if not, then the record was replaced"
        )
    issued = "the auction's key signed it, so the site issued it"
    if number is None or not _has_hash(receipt, receipt.get("previous")):
        return f"{issued}, but the receipt's content was altered since, or is left out"
    if number > len(chain.hashes):
        return f"{issued}, and this record was exported before it or has lost events"
    changed = _how_the_record_differs(chain, receipt, number)
    return f"{issued}, and whoever holds the key changed the record afterwards: {changed}"


def check_receipt(chain: Chain, receipt: Receipt, key: str | None) -> Finding:
    """`key` is the one that signed the record. A bare hash is only looked up."""
    hashed, signature = receipt["hash"], receipt.get("signature")
    name = f"receipt {hashed[:12]}"
    if hashed not in chain.hashes:
        claimed = receipt["number"] if isinstance(receipt.get("number"), int) else None
        cause = f"{name} is not in the record: {_why_missing(chain, receipt, key, claimed)}"
        raise WrongError("receipts", cause, claimed)
    position = chain.hashes.index(hashed)
    is_whole, number = "event" in receipt, position + 1
    if is_whole and not _has_hash(receipt, chain.hashes[position - 1] if position else START):
        cause = f"{name} has this event's hash but not its content: the receipt was altered"
        raise WrongError("receipts", cause + _what_differs(chain, receipt, position), number)
    if signature is None:
        if is_whole and key is not None:
            cause = f"{name} has lost its signature: every receipt of this auction has one"
            raise WrongError("signatures", cause, number)
    elif key is None:
        cause = f"{name} is signed, but the record names no key: one of them was altered"
        raise WrongError("signatures", cause, number)
    elif not is_signed(key, "receipt", hashed, signature):
        cause = f"{name} is in the record, but its signature is not by the record's key"
        raise WrongError("signatures", cause, number)
    return Finding(hashed, number, signed=signature is not None)
