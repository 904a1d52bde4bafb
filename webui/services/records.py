"""An auction as one file, out of a site and into another."""

from sqlalchemy import Connection, select, update

from schedule_auction.auction import commands, signatures
from schedule_auction.auction.guards import RefusedError, require
from schedule_auction.auction.record import LogLine, Record, read_record, write_record
from schedule_auction.auction.state import State
from schedule_auction.auction.views import regulator_view
from schedule_auction.errors import InputError
from webui.services import jobs, keys, log
from webui.services.auctions import Auctions
from webui.services.change import Change
from webui.services.clock import Clock
from webui.services.parties import Desk
from webui.services.setups import MOCK_FROZEN
from webui.storage import ledger
from webui.storage.database import Database
from webui.storage.tables import auctions, events

_IMPORT_LOCK = 0x510751075108


def _require_key_of(state: State, private_key: str) -> None:
    try:
        fits = signatures.public_key_of(private_key) == state.public_key
    except ValueError:
        fits = False
    if not fits:
        raise InputError("the key is not the one that signs this auction")


def _store(connection: Connection, record: Record, *, brings_key: bool) -> int:
    """Add the events and the lines of the log that this site does not have yet."""
    first = (events.c.number == 1, events.c.digest == record.links[0].digest)
    auction_id: int | None = connection.scalar(select(events.c.auction_id).where(*first))
    if auction_id is None:
        mock = any(line.action == MOCK_FROZEN for line in record.log)
        auction_id = ledger.create(connection, record.auction, record.links, mock)
        log.write(connection, auction_id, record.log, private=True)
        return auction_id
    length, head = ledger.locked_head(connection, auction_id)
    new, here = record.links[length:], f"this site has that auction already, as number {auction_id}"
    if length > len(record.links):
        raise RefusedError(f"{here}, with more events than the record")
    parts = f"{here}, but with other events than the record's first {length}"
    require(record.links[length - 1].hash == head, parts)
    require(new or (brings_key and keys.private_key(connection, auction_id) is None), here)
    if new:
        ledger.append(connection, auction_id, record.auction, new)
    known = log.lines_of(connection, auction_id, length)
    log.write(connection, auction_id, log.beyond(record.log, known), private=True)
    return auction_id


class Records:
    def __init__(self, database: Database, clock: Clock, auctions: Auctions) -> None:
        self._database, self._clock, self._auctions = database, clock, auctions

    def export(self, desk: Desk) -> bytes:
        return self.export_as(desk.user.name, desk.auction_id)

    def export_as(self, actor: str, auction_id: int) -> bytes:
        auction = self._auctions.current(auction_id)
        require(
            regulator_view(auction.state).may_export,
            "the record holds every bid, so it can be exported only once bidding has ended",
        )
        with self._database.read() as connection:
            links = list(ledger.links_of(connection, auction_id, 1, auction.length))
            lines = log.lines_of(connection, auction_id, auction.length)
            signature = keys.record_signature(connection, auction_id, auction)
        with self._database.write() as connection:
            line = LogLine(
                self._clock.now(), actor, "export", auction.length, f"auction {auction_id}"
            )
            log.write(connection, None, [line])
        return write_record(links, lines, signature)

    def export_key(self, actor: str, auction_id: int) -> str:
        """The private key, with which another site can carry the auction on."""
        with self._database.write() as connection:
            if (key := keys.private_key(connection, auction_id)) is None:
                raise RefusedError("this site has no signing key for that auction")
            line = LogLine(self._clock.now(), actor, "export a key", 0, f"auction {auction_id}")
            log.write(connection, None, [line])
        return key

    def import_record(self, data: bytes, actor: str, private_key: str | None = None) -> int:
        """All of the record or none of it. It may go on from an earlier part that is here.

        A signed auction can go on here only with its `private_key`. If it is open, it is paused.
        """
        record = read_record(data)
        state = record.auction.state
        if private_key is not None:
            _require_key_of(state, private_key)
        with self._database.write() as connection:
            if not self._database.file:
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_IMPORT_LOCK})")
            auction_id = _store(connection, record, brings_key=private_key is not None)
            if private_key is not None and keys.private_key(connection, auction_id) is None:
                keys.keep(connection, auction_id, private_key)
            signing = update(auctions).filter_by(id=auction_id)
            connection.execute(signing, {"signature": record.signature})
            change = Change(connection, auction_id, record.auction, self._clock.now())
            log.write(connection, None, [LogLine(change.now, actor, "import", 0, state.rules.name)])
            jobs.discard_all(connection, auction_id)
            if not keys.is_copy(connection, auction_id, state):
                jobs.queue_due(connection, auction_id, state.status, actor, change.now)
                if state.deadline is not None:
                    change.send(commands.Pause("The auction has moved to this site."), actor)
        return auction_id
