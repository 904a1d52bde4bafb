"""The awards as slot messages, and the details of flights that those need.

What an airline's uploads gave is a private draft. What it has sent is shown to the regulator once
the result is published, and then only for the flights that it bid for.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from airports.airport import Airport
from airports.airport_toml import parse_airport
from airports.replies.answers import Answer, Format, Sale, answers_for
from airports.replies.details import Details, named_details
from airports.replies.prefill import matched
from airports.replies.scr import write_scr
from airports.replies.ssim import write_ssim
from schedule_auction.auction.guards import RefusedError, require, require_airline
from schedule_auction.auction.views.public import published_outcome
from schedule_auction.errors import Problem, raise_problems
from schedule_auction.model.book import Table
from schedule_auction.model.limits import MAX_FLIGHTS_PER_AIRLINE
from schedule_auction.model.lot import lot_problems
from schedule_auction.model.money import Currency
from webui.errors import ConflictError
from webui.services import drafts
from webui.services.auctions import Auctions
from webui.services.clock import Clock
from webui.services.drafts import Saved
from webui.services.parties import Desk, Party, Seat
from webui.storage.database import Database

_WRITERS = {"scr": write_scr, "ssim": write_ssim}


@dataclass(frozen=True)
class Reply:
    """The answers for one airline's flights, with the details that it has `sent`."""

    airline: str
    answers: tuple[Answer, ...]
    sent: Saved

    def ready(self, kind: Format) -> list[Answer]:
        return [a for a in self.answers if a.is_wanted_in(kind) and a.is_ready_for(kind)]

    def lacking(self, kind: Format) -> list[Answer]:
        return [a for a in self.answers if a.is_wanted_in(kind) and not a.is_ready_for(kind)]

    @property
    def incomplete(self) -> list[Answer]:
        return [answer for answer in self.answers if answer.missing or answer.missing_for_ssim]


def _table(party: Party, airline: str) -> Table:
    """The flights of a round that is still open are the airline's own to see."""
    state = party.auction.state
    submitted = state.submitted_tables.get(airline, {}) if isinstance(party, Seat) else {}
    return {**state.tables[airline], **submitted}


def _amount(units: int, currency: Currency) -> str:
    """A book's currency may have any label, which a message's alphabet need not hold."""
    code = f" {currency.code}" if re.fullmatch("[A-Z]{3}", currency.code) else ""
    return f"{currency.decimal(units):f}{code}"


class Messages:
    def __init__(self, database: Database, clock: Clock, auctions: Auctions) -> None:
        self._database, self._clock, self._auctions = database, clock, auctions

    def airport(self, party: Party) -> Airport | None:
        text = self._auctions.airport(party.auction_id)
        return parse_airport(text.encode()) if text else None

    def sale(self, party: Party) -> Sale | str:
        """Or else why the auction can have no messages. Early auctions' rules state no lot."""
        rules, outcome = party.auction.state.rules, published_outcome(party.auction.state)
        airport, lot, gap = None if rules.lot else self.airport(party), rules.lot, ""
        if airport and not any(lot_problems(airport.lot, rules.slots)):
            lot = airport.lot
        if outcome and outcome.bounds:
            gap = _amount(outcome.bounds.gap, rules.currency)
        return Sale.of(lot, party.mock, gap)

    def required_sale(self, party: Party) -> Sale:
        if isinstance(sale := self.sale(party), str):
            raise RefusedError(f"there are no slot messages: {sale}")
        return sale

    def _stored(self, party: Party, airline: str, kind: drafts.DetailsKind) -> Saved:
        with self._database.read() as connection:
            return drafts.stored(connection, party.auction_id, airline, kind) or Saved(0, {})

    def _reply(self, party: Party, sale: Sale, airline: str) -> Reply:
        state, table = party.auction.state, _table(party, airline)
        outcome, sent = published_outcome(state), self._stored(party, airline, "details")
        landings = outcome.awards[airline].landings if outcome and airline in outcome.awards else {}
        details = {
            f: sent.content.get(f) or named_details(f, airline) for f in {**table, **landings}
        }
        answers = answers_for(sale, state.rules.slots, table, landings, details)
        return Reply(airline, answers, sent)

    def replies(self, party: Seat | Desk, airline: str | None = None) -> list[Reply]:
        """Of the published result. An airline gets its own, whichever it asks for."""
        sale, state = self.required_sale(party), party.auction.state
        require(state.status == "published", "slot messages follow the published result")
        if airline := party.airline if isinstance(party, Seat) else airline:
            require_airline(state, airline)
        names = [airline] if airline else list(state.rules.airline)
        return [self._reply(party, sale, name) for name in names if name not in state.excluded]

    def own_reply(self, seat: Seat) -> Reply:
        """Until the result is published, none of its flights has won."""
        return self._reply(seat, self.required_sale(seat), seat.airline)

    def text(self, party: Party, replies: Sequence[Reply], kind: Format) -> str:
        """It is empty if no flight has all its details."""
        answers = [answer for reply in replies for answer in reply.answers]
        return _WRITERS[kind](self.required_sale(party), answers, self._clock.now().date())

    def prefilled(self, seat: Seat, reply: Reply) -> dict[str, Details]:
        """The details that were sent, under whatever an upload has given since."""
        uploaded, sent = self._stored(seat, seat.airline, "scheduled"), reply.sent
        known = {answer.flight: answer.details for answer in reply.answers}
        is_newer = not (sent.saved_at and uploaded.saved_at and uploaded.saved_at <= sent.saved_at)
        return known | {
            flight: details.over(known[flight])
            for flight, details in matched(known, uploaded.content).items()
            if is_newer or flight not in sent.content
        }

    def keep_scheduled(self, seat: Seat, scheduled: Mapping[str, Details]) -> None:
        """Past the limit, the flights of the oldest uploads go."""
        with self._auctions.changing(seat.auction_id) as change:
            before = drafts.stored(change.connection, seat.auction_id, seat.airline, "scheduled")
            before = before or Saved(0, {})
            both = dict(scheduled) | {f: d for f, d in before.content.items() if f not in scheduled}
            kept = dict(islice(both.items(), 2 * MAX_FLIGHTS_PER_AIRLINE))
            drafts.store(change, seat.airline, "scheduled", kept, before.version, seat.user.name)

    def seats_to_fill(self, desk: Desk) -> tuple[str, ...]:
        """No airline can enter a seat that a mock's proxy plays, so the regulator speaks for it."""
        return self._auctions.mock_seats(desk.auction_id) if desk.may_act else ()

    def send(
        self, party: Seat | Desk, airline: str, details: Mapping[str, Details], version: int
    ) -> None:
        """Other flights keep theirs. `version` is the one edited. A retry is no conflict."""
        if isinstance(party, Seat):
            assert airline == party.airline
            reply = self.own_reply(party)
        else:
            require(airline in self.seats_to_fill(party), "only its airline can give these details")
            reply = self._reply(party, self.required_sale(party), airline)
        flights = {answer.flight for answer in reply.answers}
        raise_problems(
            Problem(f"flight {flight!r}", "it is not in the airline's bid table", flight)
            for flight in details
            if flight not in flights
        )
        with self._auctions.changing(party.auction_id) as change:
            last = drafts.stored(change.connection, party.auction_id, airline, "details")
            last = last or Saved(0, {})
            kept = {f: d for f, d in last.content.items() if f in flights} | dict(details)
            try:
                drafts.store(change, airline, "details", kept, version, party.user.name)
            except ConflictError:
                if replace(last, saved_at=None) != Saved(version + 1, kept, party.user.name):
                    raise
