"""Each auction's Ed25519 key. It leaves the database only when the operator moves the auction."""

from sqlalchemy import Connection, bindparam, insert, select

from schedule_auction.auction import signatures
from schedule_auction.auction.machine import Auction
from schedule_auction.auction.state import State
from webui.storage.tables import auctions, signing_keys

_KEY = select(signing_keys.c.private_key).where(signing_keys.c.auction_id == bindparam("id"))


def keep(connection: Connection, auction_id: int, private_key: str) -> None:
    connection.execute(insert(signing_keys), {"auction_id": auction_id, "private_key": private_key})


def private_key(connection: Connection, auction_id: int) -> str | None:
    key: str | None = connection.scalar(_KEY, {"id": auction_id})
    return key


def is_copy(connection: Connection, auction_id: int, state: State) -> bool:
    """A signed auction that came without its key. Nothing added here could be signed."""
    return state.public_key is not None and private_key(connection, auction_id) is None


def record_signature(connection: Connection, auction_id: int, auction: Auction) -> str | None:
    if key := private_key(connection, auction_id):
        return signatures.sign(key, "record", auction.head)
    imported: str | None = connection.scalar(
        select(auctions.c.signature).filter_by(id=auction_id, head=auction.head)
    )
    return imported
