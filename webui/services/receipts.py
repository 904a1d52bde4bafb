"""An airline's links in the chain, and the proof that the final record holds them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import accumulate
from typing import Any, Literal

from sqlalchemy import Row, case, select

from schedule_auction.auction import signatures, views
from schedule_auction.auction.chain import START, Link, link_hash
from schedule_auction.auction.events import TurnPassed
from schedule_auction.auction.fates import Fate, fates
from schedule_auction.auction.guards import require
from schedule_auction.errors import InputError
from webui.errors import NotFoundError
from webui.services import keys
from webui.services.parties import Party, Seat
from webui.storage.database import Database
from webui.storage.tables import events

FateKind = Literal["counted", "replaced", "voided"]


@dataclass(frozen=True)
class ReceiptLine:
    """`reason` explains the `fate`. The bid was made in that `round` of that `stage`."""

    number: int
    at: datetime
    actor: str
    type: str
    hash: str
    fate: FateKind
    reason: str
    stage: int
    round: int
    period: int


@dataclass(frozen=True)
class Chain:
    """Every event's salted digest, in order. They lead to `final_hash`, and reveal no bid."""

    digests: tuple[str, ...]
    final_hash: str
    signature: str | None
    public_key: str | None


@dataclass(frozen=True)
class Finding:
    """`signed` says whether the auction's key signed the receipt. It is `None` with no key."""

    included: bool
    reason: str
    final_hash: str
    fate: FateKind | None = None
    signed: bool | None = None


def unwrapped(given: Any) -> Any:
    """The receipt in the API's answer to a bid, or else what was given."""
    return (
        inner
        if isinstance(given, dict) and isinstance(inner := given.get("receipt"), dict)
        else given
    )


def _hashes(chain: Chain) -> list[str]:
    return list(accumulate(chain.digests, link_hash, initial=START))


def _fates(party: Party, airline: str, rows: Sequence[Any]) -> dict[int, Fate]:
    found = fates(party.auction.state, airline, [row.number for row in rows])
    for row in rows:
        is_missed = row.pass_text and json.loads(row.pass_text)["event"]["missed"]
        if is_missed and (fate := found[row.number]).kind == "counted":
            found[row.number] = replace(fate, reason="the turn ended with no move, which is a pass")
    return found


def _line(row: Row[Any], fate: Fate) -> ReceiptLine:
    issued = (row.number, row.at, row.actor, row.type, link_hash(row.previous, row.digest))
    period = fate.period
    return ReceiptLine(*issued, fate.kind, fate.reason, period.stage, period.round, period.number)


class Receipts:
    def __init__(self, database: Database) -> None:
        self._database = database

    def as_json(self, party: Party, link: Link) -> dict[str, Any]:
        """The receipt to hand over, signed if this site has the auction's key."""
        with self._database.read() as connection:
            return signatures.receipt(link, keys.private_key(connection, party.auction_id))

    def _rows(self, party: Party, airline: str) -> Sequence[Any]:
        c = events.c
        pass_text = case((c.type == TurnPassed.type, c.text)).label("pass_text")
        query = select(c.number, c.at, c.actor, c.type, c.previous, c.digest, pass_text).where(
            c.auction_id == party.auction_id, c.airline == airline, c.number <= party.auction.length
        )
        with self._database.read() as connection:
            return connection.execute(query.order_by(c.number)).all()

    def of(self, seat: Seat) -> list[ReceiptLine]:
        """Oldest first. A proxy's bids and missed turns have receipts too."""
        rows = self._rows(seat, seat.airline)
        found = _fates(seat, seat.airline, rows)
        return [_line(row, found[row.number]) for row in rows]

    def one(self, seat: Seat, number: int) -> Link:
        c = events.c
        query = select(c.text, c.previous).where(
            c.auction_id == seat.auction_id, c.airline == seat.airline, c.number == number
        )
        with self._database.read() as connection:
            row = connection.execute(query).first()
        if row is None:
            raise NotFoundError("you have no receipt with that number")
        return Link.parse(*row)

    def chain(self, party: Party) -> Chain:
        auction, c = party.auction, events.c
        require(auction.state.is_over, "the record is final once the result is published")
        query = select(c.digest).where(c.auction_id == party.auction_id, c.number <= auction.length)
        with self._database.read() as connection:
            digests = tuple(connection.scalars(query.order_by(c.number)))
            signature = keys.record_signature(connection, party.auction_id, auction)
        return Chain(digests, auction.head, signature, auction.state.public_key)

    def _fate(self, party: Party, link: Link) -> Fate | None:
        if (airline := views.bidder_of(link.event)) is None:
            return None
        return _fates(party, airline, self._rows(party, airline))[link.number]

    def check(self, party: Party, receipt: dict[str, Any]) -> Finding:
        """Work the chain through from its start, as the airline could for itself.

        `receipt` may also be the API's whole answer to the bid.
        """
        chain, receipt = self.chain(party), unwrapped(receipt)
        try:
            link = Link.from_json(receipt)
        except (InputError, TypeError, RecursionError):
            changed = "this is not a receipt as it was issued: it has been changed"
            return Finding(False, changed, chain.final_hash)
        key, signature = chain.public_key, receipt.get("signature")
        signed = signatures.is_signed(key, "receipt", link.hash, signature) if key else None

        def refusal(reason: str) -> Finding:
            return Finding(False, reason, chain.final_hash, signed=signed)

        if signature is not None and not signed:
            return refusal("its signature is not this auction's, so it was not issued like this")
        hashes = _hashes(chain)
        if hashes[-1] != chain.final_hash:
            return refusal("the stored events do not lead to the final hash")
        if not 0 < link.number < len(hashes) or hashes[link.number] != link.hash:
            missing = f"the final record does not have this as event {link.number}"
            blame = ", yet the auction's key signed it: the record was changed afterwards"
            return refusal(missing + blame if signed else missing)
        reason = f"it is event {link.number} of {len(chain.digests)} in the record"
        if fate := self._fate(party, link):
            became = "counted" if fate.kind == "counted" else f"was {fate.kind}"
            reason += f", and it {became}: {fate.reason}"
        if signed is False:
            reason += ". This copy has lost its signature, which `verify` asks for"
        return Finding(True, reason, chain.final_hash, fate.kind if fate else None, signed)
