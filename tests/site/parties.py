"""The ten-slot auction's parties, as users of the API."""

import threading

from schedule_auction.auction import commands
from schedule_auction.proxies.proxy import proxies_of
from schedule_auction.simulation.replay import example_book
from webui.background.runner import Runner

BOOK = example_book()
X_1 = {"X1": "13:30", "X2": "13:45", "X3": "14:00"}


def as_flights(table):
    return [
        {"id": flight, "bids": {slot: str(amount) for slot, amount in column.items()}}
        for flight, column in table.items()
    ]


def as_packages(packages):
    return [{"id": p.id, "slots": dict(p.slots), "amount": str(p.amount)} for p in packages]


class Caller:
    """Makes calls inside one auction, with a token."""

    def __init__(self, harness, auction_id, name, role=None, airline=None):
        if role:
            harness.user(name, role, airline)
        self.airline, self.token = airline, harness.token(name)
        self._app, self._base = harness.app, f"/api/v1/auctions/{auction_id}"

    def call(self, method, path, body=None, headers=(), **more):
        headers = {"Authorization": f"Bearer {self.token}", **dict(headers)}
        more = more or {"json": body}
        return self._app.test_client().open(
            self._base + path, method=method, headers=headers, **more
        )

    def get(self, path):
        return self.call("GET", path)

    def post(self, path, **body):
        return self.call("POST", path, body)

    def put(self, path, **body):
        return self.call("PUT", path, body)

    def now(self, path, **body):
        """Post in the current period."""
        return self.post(path, period=self.get("/status").json["period"], **body)

    def submit(self, table=None):
        version = self.get("/status").json["versions"]["table"]
        return self.now(
            "/table", version=version, table=as_flights(table or BOOK.tables[self.airline])
        )


class Hall:
    """A new ten-slot auction with a regulator and a user for airline X."""

    def __init__(self, harness, **terms):
        self.harness, self.site, self.id = harness, harness.site, harness.auction(**terms)
        self.regulator = self.caller("reg", "regulator")
        self.x = self.caller("x", "airline", "X")

    def caller(self, *user):
        return Caller(self.harness, self.id, *user)

    @property
    def state(self):
        return self.harness.state(self.id)

    def step(self, command):
        self.harness.send(self.id, command(self.state.period))
        return self

    def to_stage_2(self):
        self.step(commands.Open)
        for airline, table in BOOK.tables.items():
            self.harness.send(self.id, commands.SubmitTable(airline, 1, table))
        for command in (commands.Close, commands.Open, commands.Close, commands.Open):
            self.step(command)
        return self

    def to_turn_of_x(self):
        self.to_stage_2()
        while self.state.queue[0] != "X":
            self.step(commands.Close)
        return self

    def let_bid(self, airline):
        auction = self.site.auctions.current(self.id)
        self.harness.send(self.id, proxies_of(BOOK)[airline].command(auction))

    def to_stage_3(self):
        self.to_stage_2()
        while self.state.stage == 2:
            self.let_bid(self.state.queue[0])
        return self.step(commands.Open)

    def to_clearing(self):
        self.to_stage_3()
        for airline in BOOK.bidder:
            self.let_bid(airline)
        return self.step(commands.Close)

    def run_clearing(self):
        Runner(self.site, threading.Event(), clearing=True).step()
        return self
