"""Ed25519 signatures on the record's hash and on receipts. Keys and signatures are hex."""

from typing import Literal

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from schedule_auction.audit.chain import HASH, Chain
from schedule_auction.audit.verdict import Tally, WrongError, expect


def is_signed(key: str, kind: Literal["record", "receipt"], hashed: str, signature: object) -> bool:
    if not isinstance(signature, str):
        return False
    try:
        signer = Ed25519PublicKey.from_public_bytes(bytes.fromhex(key))
        signer.verify(bytes.fromhex(signature), f"schedule-auction {kind} {hashed}".encode())
    except (InvalidSignature, ValueError):
        return False
    return True


def check_signed(chain: Chain, published_key: str | None, tally: Tally) -> str | None:
    """The key that signed the record's hash, unless the auction has none."""
    key = chain.public_key
    if published_key is not None:
        found = "names no key" if key is None else "names another key than the published one"
        expect(key == published_key, "key", f"the record {found}: it is not that auction's record")
        tally.passed["key"] += 1
    if key is None:
        expect(chain.signature is None, "signatures", "the record is signed, but names no key")
        return None
    if not isinstance(key, str) or not HASH.fullmatch(key):
        raise WrongError("signatures", "the auction's key is not 64 hexadecimal digits")
    cause = "the auction has a key, but the signature of the record's hash is missing"
    expect(chain.signature is not None, "signatures", cause)
    cause = (
        "the record's hash is not signed by the auction's key: "
        "the record or its signature was changed after the site exported it"
    )
    expect(is_signed(key, "record", chain.hashes[-1], chain.signature), "signatures", cause)
    tally.passed["signatures"] += 1
    return key
