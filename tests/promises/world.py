"""One auction played through the API with marked secrets, and a way back to each of its stages."""

import io
import logging
import sqlite3
import threading
from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass
from datetime import date

from airports.bundled import airport_file
from airports.replies.details import Details
from schedule_auction.auction import commands
from schedule_auction.model.book import Slot
from schedule_auction.model.lot import WEEKDAYS, Lot, Season
from schedule_auction.model.rules import Airline, Rules, Timetable
from tests.site.harness import PASSWORD, Harness
from tests.site.parties import Caller, as_flights
from webui import rates
from webui.background.proxies import Proxies
from webui.background.runner import Runner
from webui.logs import JsonLines
from webui.storage import tables

STAGES = ("round 1", "break", "round 2", "turns", "sealed", "clearing", "review", "published")
ME, RIVAL, PROXIED, OUTSIDER = "Heron", "Zebrair", "Quokkair", "Lynx"
OVERSEERS = ("regulator", "observer")
SEED = "canary-seed"
# Everybody sends this idempotency key with every call.
KEY = {"Idempotency-Key": "one key for all"}

_WEEK = Season("A week", date(2027, 6, 1), date(2027, 6, 7))
RULES = Rules(
    "Canary Field",
    tuple(Slot(f"{hour}:00") for hour in range(10, 17)),
    (Airline(ME), Airline(RIVAL), Airline(PROXIED)),
    increment=1_000,
    seed=SEED,
    turn_orders=((RIVAL, PROXIED, ME),) * 2,
    lot=Lot("Canary Field", "LGA", "UTC", _WEEK, WEEKDAYS, None, ("10:00", "17:00"), 60, None, ()),
)
# Low enough to lose to every marked amount, which therefore sets no public price.
MY_TABLE = {
    "H1": {"10:00": 20_000_300, "12:00": 9_000_100},
    "H2": {"11:00": 21_000_700, "13:00": 8_000_200},
    "H3": {"14:00": 7_000_400},
    "H4": {"16:00": 30_000_900},
    "H5": {"10:00": 5_000_630},
    "H6": {"11:00": 6_000_870},
}
MY_PACKAGE = {"H1": "12:00", "H2": "13:00"}
# Its rivals hold these slots, so accepting it displaces them.
MY_LAST_PACKAGE = {"H1": "10:00", "H2": "11:00"}


def rival_table(first, second=41_377_219):
    return {
        "canary-flight-1": {"10:00": first},
        "canary-flight-2": {"11:00": second},
        "canary-flight-3": {"12:00": 43_591_843},
        "canary-flight-4": {"13:00": 44_718_367},
    }


@dataclass(frozen=True)
class Canary:
    """`overseers` and `airlines` name the stage from which they may see it, if ever."""

    name: str
    text: str
    owner: str | None
    overseers: str | None = None
    airlines: str | None = None


class _Lines(logging.Handler):
    def __init__(self):
        super().__init__()
        self.lines = []
        self.setFormatter(JsonLines())

    def emit(self, record):
        self.lines.append(self.format(record))


class World:
    """`answers` holds, by airline, what it was told while it planted its canaries."""

    rules = RULES

    def __init__(self, folder, analyses):
        self.harness = harness = Harness(folder)
        self.site, self.app = harness.site, harness.app
        self.canaries, self.answers, self._saved = [], defaultdict(str), {}
        self._file = sqlite3.connect(self.site.database.file, isolation_level=None)
        self.log, self._level = _Lines(), logging.getLogger("webui").level
        logging.getLogger("webui").addHandler(self.log)
        logging.getLogger("webui").setLevel(logging.INFO)

        self.id = harness.auction(self.rules, Timetable(*[36_000] * 3))
        harness.auction(Rules("Elsewhere", (Slot("9:00"),), (Airline(OUTSIDER),), 1, "other"))
        roles = {role: (role, None) for role in OVERSEERS}
        roles |= {airline: ("airline", airline) for airline in (ME, RIVAL, PROXIED, OUTSIDER)}
        self.users = {who: f"{who.lower()}-user" for who in roles}
        self.callers = {w: Caller(harness, self.id, self.users[w], *roles[w]) for w in roles}
        self.browsers = {who: harness.client(name) for who, name in self.users.items()}
        self.browsers["stranger"] = harness.client()
        self._plant_around_the_auction()
        self._stage_one()
        self._stage_two()
        self._stage_three(analyses)

    def close(self):
        logging.getLogger("webui").removeHandler(self.log)
        logging.getLogger("webui").setLevel(self._level)
        for connection in (self._file, *self._saved.values()):
            connection.close()
        self.harness.close()

    @property
    def auction(self):
        return self.site.auctions.current(self.id)

    def go_to(self, stage):
        """Put the whole database back as it was then."""
        self._saved[stage].backup(self._file)
        self.app.extensions["rates"] = rates.new_limiter()
        self._version = self._data_version()

    def item_ids(self):
        rows = self._file.execute("SELECT id FROM jobs UNION SELECT id FROM datasets")
        return [item_id for (item_id,) in rows]

    def _data_version(self):
        return self._file.execute("PRAGMA data_version").fetchone()

    def changes_since(self, stage):
        """By table, the rows that have come or gone since `go_to(stage)`."""
        if self._data_version() == self._version:
            return {}
        now, then = _rows(self._file), _rows(self._saved[stage])
        differing = {table: now[table] ^ then[table] for table in now}
        return {table: [dict(row) for row in rows] for table, rows in differing.items() if rows}

    def save(self, stage):
        self._saved[stage] = sqlite3.connect(":memory:")
        self._file.backup(self._saved[stage])

    def _plant(self, name, text, owner=RIVAL, **seen_from):
        self.canaries.append(Canary(name, str(text), owner, **seen_from))
        return text

    def do(self, who, method, path, expect=200, **body):
        answer = self.callers[who].call(method, path, body, KEY)
        assert answer.status_code == expect, answer.text
        self.answers[who] += answer.text
        return answer.json

    def _status(self, who):
        return self.callers[who].get("/status").json

    def save_draft(self, who, kind, **content):
        version = self._status(who)["versions"][kind]
        self.do(who, "PUT", f"/drafts/{kind}", version=version, **content)

    def submit(self, who, kind, expect=200, **content):
        status = self._status(who)
        moment = {"period": status["period"], "version": status["versions"][kind]}
        return self.do(who, "POST", f"/{kind}", expect, **moment, **content)

    def _accept(self, who, slots, **labels):
        price = self.do(who, "POST", "/probe", slots=slots)["price"]
        package = {"slots": slots, "amount": price, **labels}
        self.do(who, "POST", "/turn/accept", period=self.auction.state.period, package=package)
        return price

    def _step(self, *paths):
        for path in paths:
            self.do("regulator", "POST", path, period=self.auction.state.period)

    def _plant_around_the_auction(self):
        everywhere = {"overseers": STAGES[0]}
        self._plant("a rival's name", RIVAL, **everywhere, airlines="published")
        self._plant("a proxied rival's name", PROXIED, PROXIED, **everywhere, airlines="published")
        self._plant("a rival's user", self.users[RIVAL], **everywhere)
        self._plant("the seed", SEED, None, overseers="clearing", airlines="published")
        self._plant("a password", PASSWORD, None)
        for who, caller in self.callers.items():
            self._plant(f"the token of {who}", caller.token, None)
        _, link = self.site.accounts.invite("newcomer", "airline", RIVAL, "a test")
        self._plant("an invitation", link, None)
        assert self.app.test_client().get(f"/invitation/{link}").status_code == 200
        for (secret,) in self._file.execute(
            "SELECT password_hash FROM users WHERE password_hash IS NOT NULL LIMIT 1"
        ):
            self._plant("a password's hash", secret.rpartition("$")[2], None)
        self._plant("the key of the cookies", self.app.secret_key, None)

        book = b'{"name": "canary-set-up", "slots": [{"id": "9:00"}], "bidders": [{"id": "S"}]}'
        form = {"source": "book", "book_file": (io.BytesIO(book), "book.json")}
        assert self.browsers["regulator"].post("/regulator/new", data=form).status_code == 303
        self._plant("a set-up", "canary-set-up", None, **everywhere)

    def _analyse(self, path, **form):
        answer = self.browsers["regulator"].post(f"/analysis/{path}", data=form)
        assert answer.status_code == 303, answer.text
        return answer.location.rpartition("/")[2]

    def _plant_analyses(self):
        """One item of each kind. The comparison holds the auction's own bids and payments."""
        toml = (io.BytesIO(airport_file("ten-slot")), "canary-airport.toml")
        airport = self._analyse("airports", airport_file=toml)
        self._plant("an airport's file", "canary-airport", None, overseers="review")
        flights = (io.BytesIO(b"airline,flight,origin,time\nCNRY,1,BOS,13:05\n"), "day.csv")
        schedule = self._analyse("schedules", airport=airport, schedule_file=flights)
        self._plant("a schedule", "CNRY", None, overseers="review")
        book = self._analyse(f"schedules/{schedule}", seat_value="10", seed="1")
        self._analyse("studies", book=book, seeds="1")
        self._analyse(f"auctions/{self.id}/compare")
        for _ in range(2):
            Runner(self.site, threading.Event(), clearing=False).step()

    def _plant_drafts(self):
        table = {self._plant("a flight in a draft", "canary-unbid"): {"15:00": 51_283_649}}
        self._plant("an amount in a draft", 51_283_649)
        self.save_draft(RIVAL, "table", table=as_flights(table))
        for kind, amount in (("packages", 52_946_173), ("sealed", 53_614_927)):
            package = {
                "slots": {"canary-flight-1": "10:00"},
                "amount": str(self._plant(f"an amount in the {kind} draft", amount)),
                "id": self._plant(f"a name in the {kind} draft", f"canary-{kind}-draft"),
            }
            self.save_draft(RIVAL, kind, packages=[package])
        sheet = f"slot,canary-upload\n15:00,{self._plant('an uploaded amount', 54_829_361)}\n"
        upload = {"file": (io.BytesIO(sheet.encode()), "canary-upload.csv")}
        self.answers[RIVAL] += self.callers[RIVAL].call("POST", "/uploads/table", data=upload).text
        self._plant("an uploaded flight", "canary-upload")

    def _plant_flight_details(self):
        number = self._plant("a flight's details that were sent", "ZB7391", overseers="published")
        known = {
            "origin": "BOS",
            "arrival_block": 70,
            "aircraft": "320",
            "seats": 9,
            "service": "J",
        }
        flights = [{"id": "canary-flight-1", "arrival": number, **known}]
        self.do(RIVAL, "PUT", "/flight-details", version=0, flights=flights)
        seat = self.site.auctions.enter(self.id, self.site.accounts.named(self.users[RIVAL]))
        unsent = Details(self._plant("a flight's details that were only uploaded", "ZB8462"))
        self.site.messages.keep_scheduled(seat, {"canary-flight-2": unsent})

    def _hand_over_to_a_proxy(self):
        maxima = {
            "Q1": {"14:00": self._plant("a proxy's maximum", 61_738_291, PROXIED)},
            "Q2": {"15:00": self._plant("a proxy's other maximum", 62_193_857, PROXIED)},
        }
        most = self._plant("a proxy's maximum for a package", 163_482_719, PROXIED)
        packages = [{"slots": {"Q1": "14:00", "Q2": "15:00"}, "amount": str(most)}]
        self.save_draft(
            PROXIED, "proxy", maxima=as_flights(maxima), packages=packages, stages=[1, 2]
        )

    def _stage_one(self):
        self._step("/open")
        seen = {"overseers": STAGES[0]}
        limit = str(self._plant("a bidding limit", 918_273_645, **seen))
        reason = self._plant("the reason for a limit", "canary-deposit", **seen)
        self.do("regulator", "POST", "/limit", airline=RIVAL, amount=limit, reason=reason)
        self._hand_over_to_a_proxy()
        packages = [{"slots": MY_PACKAGE, "amount": "18000000"}]
        self.save_draft(ME, "proxy", maxima=as_flights(MY_TABLE), packages=packages, stages=[])
        Proxies(self.site).step()
        self.submit(ME, "table", table=as_flights(MY_TABLE))
        replaced = self._plant("a bid that was replaced", 39_164_783, overseers="clearing")
        self.submit(RIVAL, "table", table=as_flights(rival_table(replaced)))
        first = self._plant("a bid in round 1", 40_852_931, overseers="break")
        self._plant("a rival's flight", "canary-flight-1", overseers="break")
        receipt = self.submit(RIVAL, "table", table=as_flights(rival_table(first)))["receipt"]
        self._plant("a receipt's salt", receipt["salt"], overseers="clearing")
        refused = {self._plant("a refused bid", "canary-refused"): {"?": 1}}
        self.submit(RIVAL, "table", 422, table=as_flights(refused))
        self._plant_drafts()
        self._plant_flight_details()
        self.save("round 1")

        self._step("/close")
        self.save("break")
        self.do("regulator", "POST", "/final-round")
        self._step("/open")
        Proxies(self.site).step()
        second = self._plant("a bid in round 2", 42_625_489, overseers="turns")
        # Past the drafts, so that they keep their canaries.
        self.harness.send(self.id, commands.SubmitTable(RIVAL, 2, rival_table(first, second)))
        self.save("round 2")
        self._step("/close")

    def _stage_two(self):
        seen = {"overseers": "turns"}
        self._step("/open")
        group = self._plant("a group in a list that was priced", "canary-group")
        listed = self.callers[RIVAL].get("/drafts/packages").json["packages"]
        self.do(RIVAL, "POST", "/prices", packages=[{**listed[0], "group": group}])
        self.answers[RIVAL] += group
        name = self._plant("a displaced package", "canary-displaced", **seen)
        price = self._accept(
            RIVAL, {"canary-flight-3": "12:00", "canary-flight-4": "13:00"}, id=name
        )
        self._plant("a displaced package's amount", price, **seen)
        Proxies(self.site).step()
        self.do("regulator", "POST", "/announcements", text="Two more turns each.")
        self.harness.send(self.id, commands.AnnounceFinalRound())
        self._accept(ME, MY_PACKAGE)
        assert self.auction.state.turns[-1].displaced
        self._standing = {"canary-flight-1": "10:00", "canary-flight-2": "11:00"}
        name = self._plant("a standing package", "canary-standing", **seen)
        self._plant("its amount", self._accept(RIVAL, self._standing, id=name), **seen)
        Proxies(self.site).step()
        assert self.auction.state.queue == (ME,)
        self.save("turns")
        self.do(ME, "POST", "/turn/pass", period=self.auction.state.period)

    def _stage_three(self, analyses):
        self._step("/open")
        amount = self._plant("a sealed bid", 197_351_683, overseers="clearing")
        name = self._plant("a sealed package", "canary-sealed-bid", overseers="clearing")
        packages = [{"slots": self._standing, "amount": str(amount), "id": name}]
        self.submit(RIVAL, "sealed", packages=packages)
        self.save("sealed")
        self._step("/close")
        self.save("clearing")
        Runner(self.site, threading.Event(), clearing=True).step()
        awards = self.auction.state.outcome.awards
        if analyses:
            self._plant_analyses()
        self.save("review")
        revenue = sum(award.payment for award in awards.values())
        self._plant("the revenue", revenue, None, overseers="review")
        self._plant("a rival's payment", awards[RIVAL].payment, overseers="review")
        self._plant(
            "my payment", awards[ME].payment, None, overseers="review", airlines="published"
        )
        self.do("regulator", "POST", "/publish")
        self.save("published")


def marked_world(folder, *, analyses=False, kind=World):
    return closing(kind(folder, analyses))


def _rows(connection):
    found = {}
    for name in tables.metadata.tables:
        rows = connection.execute(f"SELECT * FROM {name}")
        columns = [column[0] for column in rows.description]
        found[name] = {tuple(zip(columns, row, strict=True)) for row in rows}
    return found
