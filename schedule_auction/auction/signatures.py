"""Ed25519 signatures on receipts and on a record's hash. Keys and signatures are hex."""

from typing import Any, Literal

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from schedule_auction.auction.chain import Link

# Part of what is signed, so that a receipt's signature cannot pass a cut record off as whole.
Subject = Literal["receipt", "record"]


def _message(subject: Subject, link_hash: str) -> bytes:
    return f"schedule-auction {subject} {link_hash}".encode()


def _private(private_key: str) -> Ed25519PrivateKey:
    return Ed25519PrivateKey.from_private_bytes(bytes.fromhex(private_key))


def new_private_key() -> str:
    return Ed25519PrivateKey.generate().private_bytes_raw().hex()


def public_key_of(private_key: str) -> str:
    return _private(private_key).public_key().public_bytes_raw().hex()


def sign(private_key: str, subject: Subject, link_hash: str) -> str:
    """The same every time, so a signature need not be stored while the key is."""
    return _private(private_key).sign(_message(subject, link_hash)).hex()


def is_signed(public_key: str, subject: Subject, link_hash: str, signature: object) -> bool:
    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key))
        key.verify(bytes.fromhex(str(signature)), _message(subject, link_hash))
    except (InvalidSignature, ValueError):
        return False
    return True


def receipt(link: Link, private_key: str | None) -> dict[str, Any]:
    """An auction that was frozen without a key gives unsigned receipts."""
    signed = {"signature": sign(private_key, "receipt", link.hash)} if private_key else {}
    return link.as_json() | signed
