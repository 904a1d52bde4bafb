"""Slot messages, and the details that an airline gives for them."""

from dataclasses import asdict
from datetime import datetime
from typing import Annotated

from pydantic import Field

from airports.replies.details import FIELDS, read_details
from schedule_auction.errors import Problem, raise_problems
from schedule_auction.model import checks, limits
from webui import guards
from webui.api import bodies
from webui.api.answers import Answer
from webui.api.routing import call
from webui.guards import site
from webui.services.messages import Reply
from webui.services.parties import Desk, Seat

Code = Annotated[str, Field(max_length=20)]


class FlightDetails(bodies.Body):
    """Whatever is null or left out is unknown."""

    id: bodies.Name = Field(description="The flight's name in the bid table.")
    arrival: Code | None = Field(None, examples=["QQ101"])
    origin: Code | None = Field(None, examples=["BOS", "SFO-BOS"])
    arrival_time: Code | None = Field(
        None, description="Wanted, in local time.", examples=["14:05"]
    )
    arrival_block: int | None = Field(None, description="In minutes. Only SSIM needs it.")
    aircraft: Code | None = Field(None, examples=["320"])
    seats: int | None = None
    service: Code | None = Field(None, description="For both, or for each.", examples=["J", "JP"])
    departure: Code | None = Field(None, description="This and the rest are for slot pairs.")
    destination: Code | None = None
    departure_time: Code | None = None
    departure_block: int | None = None


class DetailsSave(bodies.Body):
    version: bodies.Version
    flights: list[FlightDetails] = Field(max_length=limits.MAX_FLIGHTS_PER_AIRLINE)


class SentDetails(Answer):
    version: int = Field(description="0 if none have been sent.")
    saved_by: str
    saved_at: datetime | None
    flights: list[FlightDetails]


class Incomplete(Answer):
    flight: str
    won: bool
    missing: list[str] = Field(description="What keeps the flight out of both files.")
    missing_for_ssim: list[str]


class Files(Answer):
    scr: str = Field(description="The text of an SCR reply. Empty if no flight has its details.")
    ssim: str = Field(description="The text of an SSIM chapter 7 file, likewise.")


class AirlineMessages(Files):
    airline: str
    incomplete: list[Incomplete]


class SlotMessages(Files):
    airlines: list[AirlineMessages]


@call("GET", "/messages", guards.party)
def slot_messages(party: Seat | Desk) -> SlotMessages:
    """The published awards as SCR replies and SSIM files. An airline gets only its own."""
    messages = site().messages

    def files(replies: list[Reply]) -> dict[str, object]:
        return {kind: messages.text(party, replies, kind) for kind in ("scr", "ssim")}

    replies = messages.replies(party)
    each = [files([r]) | {"airline": r.airline, "incomplete": r.incomplete} for r in replies]
    return SlotMessages.of(files(replies) | {"airlines": each})


@call("GET", "/flight-details", guards.seat)
def flight_details(seat: Seat) -> SentDetails:
    """Each flight's details as they were sent, with whatever a later upload of a schedule gave."""
    reply = site().messages.own_reply(seat)
    flights = [
        {"id": flight, **asdict(details)}
        for flight, details in site().messages.prefilled(seat, reply).items()
    ]
    return SentDetails.of(vars(reply.sent) | {"flights": flights})


@call("PUT", "/flight-details", guards.seat)
def send_flight_details(seat: Seat, body: DetailsSave) -> SentDetails:
    """Send these flights' details. The regulator sees them once the result is published."""
    problems = list(checks.repeat_problems("flights", "flight", (f.id for f in body.flights)))
    details = {}
    for flight in body.flights:
        details[flight.id], faults = read_details({name: getattr(flight, name) for name in FIELDS})
        place = f"flight {flight.id!r}"
        problems += (Problem(f"{place}, {name}", why, flight.id) for name, why in faults.items())
    raise_problems(problems)
    site().messages.send(seat, seat.airline, details, body.version)
    sent: SentDetails = flight_details(seat)
    return sent
