"""How an API call is declared: its guard, its body, its answer and its description."""

import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, get_type_hints

from apiflask import APIBlueprint
from flask import Response, g, request
from pydantic import BaseModel

from schedule_auction.formats import exact_json, schema, text
from webui import guards, rates
from webui.services.parties import Party, Seat

blueprint = APIBlueprint("api", __name__, url_prefix=guards.API_PREFIX)

Guard = Callable[[int], Party]
View = Callable[..., Any]

# Endpoint -> (the body's model, the answer's), for the description.
MODELS: dict[str, tuple[type[BaseModel] | None, type[BaseModel]]] = {}
_AUDIENCES: dict[Guard | None, str] = {
    None: "Everyone",
    guards.party: "Everyone",
    guards.seat: "Airline",
    guards.overseer: "Regulator and observer",
    guards.regulator: "Regulator",
}


def json_body() -> Any:
    """Read as strictly as a file: of a repeated key, one value would be lost."""
    return exact_json.loads(text.decode(request.get_data() or b"{}"))


def _submitting(seat: Party, command: type) -> AbstractContextManager[None]:
    assert isinstance(seat, Seat)
    rates.count_submission(seat)
    return guards.site().auctions.logging_refused_bid(seat.auction_id, seat.user.name, command)


def call(
    method: str,
    path: str,
    guard: Guard | None,
    answer: type[BaseModel] | None = None,
    *,
    submits: type | None = None,
) -> Callable[[View], View]:
    """Declare a call. With a `guard`, `path` is inside an auction.

    The function takes what the guard gives, and a `body` if it has one. It returns a model, or
    else a response with the shape of `answer`. A call that `submits` a kind of bid is counted, and
    logged if it is refused.
    """

    def declare(function: View) -> View:
        hints = get_type_hints(function)
        body = hints.get("body")
        MODELS[function.__name__] = (body, answer or hints["return"])

        def view(**arguments: Any) -> Response:
            parties = [guard(arguments.pop("auction_id"))] if guard else []
            g.currency = parties[0].currency if parties else None
            with _submitting(parties[0], submits) if submits else nullcontext():
                if body:
                    arguments["body"] = schema.validate(body, json_body())
                result = function(*parties, **arguments)
            if isinstance(result, BaseModel):
                return Response(result.model_dump_json(), mimetype="application/json")
            assert isinstance(result, Response)
            return result

        view.__name__, view.__doc__ = function.__name__, inspect.getdoc(function)
        described = blueprint.doc(tags=[_AUDIENCES[guard]], operation_id=function.__name__)(view)
        rule = f"/auctions/<int:auction_id>{path}" if guard else path
        blueprint.route(rule, methods=[method])(described)
        return function

    return declare
