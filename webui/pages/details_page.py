"""The page of one airline's flights' details. In a mock, the regulator has it for a proxy."""

from collections.abc import Callable

from flask import flash, redirect, request
from flask.typing import ResponseReturnValue

from airports.replies.answers import Sale
from airports.replies.details import FIELDS
from schedule_auction.errors import InputError
from webui.errors import ConflictError
from webui.failures import status_of
from webui.forms.flight_details import COMMON_FIELDS, Typed, posted_details
from webui.guards import site
from webui.services.messages import Reply
from webui.services.parties import Desk, Seat

Draw = Callable[..., str]


def table_facts(sale: Sale, reply: Reply, typed: Typed) -> dict[str, object]:
    """`unsent` has the flights whose details on the page are not the ones that were sent."""
    fields = {n: f for n, f in FIELDS.items() if sale.lot.ground_minutes or not f.of_departure}
    unsent = {
        answer.flight
        for answer in reply.answers
        if (shown := typed.details.get(answer.flight))
        and any(getattr(shown, name) != getattr(answer.details, name) for name in fields)
    }
    facts = {"sale": sale, "reply": reply, "typed": typed, "unsent": unsent}
    return facts | {"fields": fields, "common_fields": COMMON_FIELDS}


def send_posted(party: Seat | Desk, reply: Reply, draw: Draw) -> ResponseReturnValue:
    """A refused table is drawn again as it was typed, so that nothing is lost."""
    typed = posted_details()
    if typed.fault_lines:
        return draw(typed, problems=typed.fault_lines), 422
    try:
        site().messages.send(party, reply.airline, typed.details, typed.version)
    except ConflictError as error:
        again = Typed(error.version, typed.texts, typed.details)
        return draw(again, problems=[f"{error}. Send yours again to replace theirs"]), 409
    except InputError as error:
        return draw(typed, problems=error.problems), status_of(error)
    flash(
        "The details are sent." if isinstance(party, Seat) else "The details are saved.", "success"
    )
    return redirect(request.url, 303)
