"""Calls every route that the application has, and reads each answer as its reader could."""

import html
import io
import itertools
import json
import re
import zipfile
from dataclasses import dataclass, field
from urllib.parse import unquote

from werkzeug.routing import AnyConverter, IntegerConverter

from schedule_auction.auction.views import public_view
from schedule_auction.model.book import Package
from tests.promises.world import KEY, ME, MY_LAST_PACKAGE, MY_TABLE, RIVAL, rival_table
from tests.site.parties import as_flights
from webui.api.actions import ACTIONS
from webui.api.routing import MODELS

_TABLE_SHEET = b"slot,H1\n10:00,5\n"
_PACKAGE_SHEET = b"Package,Amount,Flight 1,Slot 1\nP,5,H1,10:00\n"
_FILE_FIELDS = ("file", "record")


@dataclass(frozen=True)
class Call:
    endpoint: str
    method: str
    path: str
    query: dict = field(default_factory=dict)
    body: dict | None = None
    form: dict | None = None

    def __str__(self):
        return f"{self.method} {self.path}{' with guesses' * ('bidder' in self.query)}"


@dataclass(frozen=True)
class Visit:
    """`text` is all of the answer, and `changes` the rows that the call changed."""

    stage: str
    who: str
    call: Call
    status: int
    text: str
    changes: dict

    def __str__(self):
        return f"{self.who} in {self.stage}: {self.call}"


def _names(world):
    """Every value of an argument that names something. A new kind of name needs a line here."""
    rival = world.site.accounts.named(world.users[RIVAL])
    return {
        "auction_id": [world.id],
        "setup_id": [1],
        "user_id": [rival.id],
        "token_id": [token.id for token in world.site.access.tokens(rival)],
        "item_id": world.item_ids() or [1],
        "step": ["tables"],
        "secret": ["a-guess"],
        "filename": ["css/base.css", "../app.py"],
    }


def _arguments(world, rule, names):
    known = dict(names)
    if rule.endpoint == "api.receipt":
        known["number"] = range(1, world.auction.length + 2)
    if rule.endpoint == "regulator.act":
        known["name"] = list(ACTIONS)
    choices = {}
    for name, converter in rule._converters.items():
        if isinstance(converter, AnyConverter):
            choices[name] = sorted(converter.items)
        elif isinstance(converter, IntegerConverter):
            choices[name] = known.get(name, [1, 2])
        else:
            choices[name] = known[name]
    return [dict(zip(choices, row, strict=True)) for row in itertools.product(*choices.values())]


def _json_bodies(world):
    """By call of the API that has a body, one that the auction would take from `ME` now."""
    auction, me = world.auction, world.callers[ME]
    state, versions = auction.state, me.get("/status").json["versions"]
    price = auction.market.probe(Package(ME, MY_LAST_PACKAGE)).price if state.stage > 1 else 1
    package = {"slots": MY_LAST_PACKAGE, "amount": str(price if state.stage == 2 else 1)}
    drafts = {"package": "packages", "list": "packages", "values": "proxy"}
    drafts |= {kind: kind for kind in ("sealed", "proxy")}
    receipt = me.get(f"/receipts/{me.get('/receipts').json['receipts'][0]['number']}").json
    values = {
        "signature": None,
        **receipt,
        **package,
        **dict.fromkeys(("table", "maxima"), as_flights(MY_TABLE)),
        **dict.fromkeys(("seconds", "round_seconds", "turn_seconds"), 600),
        **dict.fromkeys(("sealed_seconds", "break_seconds", "group", "id", "budget")),
        **dict.fromkeys(("reason", "text"), "Words."),
        "period": state.period,
        "package": package,
        "packages": [package],
        **dict.fromkeys(("increment", "gap"), "2000"),
        "airline": ME,
        "style": "myopic",
        "with_holdings": True,
        "stages": [1, 2],
        "flights": [{"id": "H1", "arrival": "HE1"}],
    }

    def body(endpoint, model):
        kind = next((drafts[word] for word in drafts if word in endpoint), "table")
        version = 0 if endpoint == "send_flight_details" else versions[kind]
        return {key: version if key == "version" else values[key] for key in model.model_fields}

    return {endpoint: body(endpoint, model) for endpoint, (model, _) in MODELS.items() if model}


def _form():
    return {
        "name": "intruder",
        "role": "regulator",
        "label": "mine",
        "required": "yes",
        "text": "Words.",
        "increment": "2000",
        "extension": "5",
        "reason": "Words.",
        "period": "1",
        "airline": ME,
        "gap": "2000",
        "source": "book",
        "book": "ten-slot",
        "airport": "ten-slot",
        "version": "1",
        "checked": ["slots", "airlines", "terms"],
        "key": KEY["Idempotency-Key"],
    }


def calls(world):
    """Each route with each method, as it is meant to be called."""
    urls, public = world.app.url_map.bind("localhost"), public_view(world.auction.state)
    plain, names, bodies = [], _names(world), _json_bodies(world)
    for rule in world.app.url_map.iter_rules():
        # A view that serves GET and POST could mistake a HEAD for either.
        methods = rule.methods - {"OPTIONS"} - (set() if "POST" in rule.methods else {"HEAD"})
        for arguments, method in itertools.product(_arguments(world, rule, names), sorted(methods)):
            path, query, content = urls.build(rule.endpoint, arguments, method), {}, {}
            (blueprint, _, name), step = rule.endpoint.rpartition("."), "confirm"
            if rule.endpoint == "regulator.act":
                query = {"at": ACTIONS[arguments["name"]].moment(public)}
                # A remedy's page then shows all that it would undo.
                step = "check" if ACTIONS[arguments["name"]].undoes else "confirm"
            if blueprint == "api" and name in bodies:
                content = {"body": bodies[name]}
            elif method not in ("GET", "HEAD"):
                content = {"form": _form() | {"step": step}}
            plain.append(Call(rule.endpoint, method, path, query, **content))
    return plain


def guesses(world, calls):
    """The same calls, naming a rival and its things in the query and in the body."""
    return [guess for call in calls for guess in _guesses(world, call)]


def _guesses(world, call):
    names = dict.fromkeys(("airline", "bidder", "seat"), RIVAL) | {"user": world.users[RIVAL]}
    bodies = [call.body and {**call.body, **names}]
    if call.body:
        theirs = {"slots": {"canary-flight-1": "10:00", "canary-flight-2": "11:00"}}
        # The very table that the rival sent, under the same idempotency key.
        copied = {"table": as_flights(rival_table(40_852_931)), "packages": [theirs]}
        copied |= {"package": theirs, **theirs}
        if copied.keys() & call.body.keys():
            bodies.append({key: copied.get(key, value) for key, value in call.body.items()})
    form = call.form and {**call.form, **names}
    return [
        Call(call.endpoint, call.method, call.path, call.query | names, b, form) for b in bodies
    ]


def _readable(world, response):
    """Headers, the session in a cookie and the body, unpacked and with amounts ungrouped."""
    parts = [unquote(f"{name}: {value}") for name, value in response.headers]
    signer = world.app.session_interface.get_signing_serializer(world.app)
    for cookie in response.headers.getlist("Set-Cookie"):
        if value := cookie.partition("=")[2].partition(";")[0]:
            parts.append(json.dumps(signer.loads(value)))
    if response.data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(response.data)) as archive:
            parts += [archive.read(name).decode() for name in archive.namelist()]
    else:
        parts.append(html.unescape(response.data.decode()))
    text = "\n".join(parts).lower()
    # Both ways, since a comma also parts the cells of a CSV file.
    grouped = re.findall(r"\d{1,3}(?:[,\u202f\u00a0]\d{3})+", text)
    return "\n".join([text, *(re.sub(r"\D", "", amount) for amount in grouped)])


def visit(world, stage, who, call):
    """The world must be at `stage`, and is left there. The API is called with a token."""
    browser, headers = world.browsers[who], dict(KEY)
    cookie = browser.get_cookie(world.app.config["SESSION_COOKIE_NAME"])
    headers |= {"Cookie": f"{cookie.key}={cookie.value}"}
    headers["X-CSRFToken"] = browser.environ_base["HTTP_X_CSRFTOKEN"]
    if call.path.startswith("/api/") and who in world.callers:
        headers["Authorization"] = f"Bearer {world.callers[who].token}"
    content = {"json": call.body} if call.body else {}
    if call.form:
        sheet = _PACKAGE_SHEET if "packages" in call.path else _TABLE_SHEET
        files = {name: (io.BytesIO(sheet), "sheet.csv") for name in _FILE_FIELDS}
        content = {"data": call.form | files}
    with world.app.test_client(use_cookies=False).open(
        call.path, method=call.method, query_string=call.query, headers=headers, **content
    ) as response:
        text = _readable(world, response)
    if changes := world.changes_since(stage):
        world.go_to(stage)
    return Visit(stage, who, call, response.status_code, text, changes)


def holds(text, canary):
    """`text` is in lower case. An amount does not count as digits within a hash."""
    if canary.text.lower() not in text:
        return False
    is_amount = canary.text.isdigit()
    return not is_amount or bool(re.search(rf"(?<![0-9a-z]){canary.text}(?![0-9a-z])", text))
