"""The ten-slot example on a served site, with airline X's user in a browser."""

from schedule_auction.auction import commands
from schedule_auction.model.book import Package
from schedule_auction.model.rules import Timetable
from schedule_auction.simulation.replay import example_book
from tests.browser.airline_seat import AirlineSeat

BOOK = example_book()
TABLES = {bidder.id: bidder.table for bidder in BOOK.bidders}
BANK = {"X1": "13:30", "X2": "13:45", "X3": "14:00"}


class TenSlot:
    """Round 1 is open. The test plays the regulator and the rivals by commands."""

    def __init__(self, site, visit, rules=None, timetable=Timetable()):
        self.site, self._visit = site, visit
        self.id = site.auction(rules, timetable)
        self.user = site.user("dana", "airline", "X")
        self.open()

    @property
    def state(self):
        return self.site.state(self.id)

    def seat(self, page="", name="dana", **size):
        path = f"/auctions/{self.id}/airline/{page}"
        return AirlineSeat(self._visit(name, path, **size), self.id)

    def draft(self, kind="table"):
        return self.site.site.drafts.read(self._party(), kind).content

    def save(self, kind, content):
        drafts, party = self.site.site.drafts, self._party()
        drafts.save(party, kind, content, drafts.read(party, kind).version)

    def _party(self):
        return self.site.site.auctions.enter(self.id, self.user)

    def send(self, command):
        self.site.send(self.id, command)

    def open(self):
        self.send(commands.Open(self.state.period))

    def close(self):
        self.send(commands.Close(self.state.period))

    def play_round(self, tables):
        for airline, table in tables.items():
            self.send(commands.SubmitTable(airline, self.state.period, table))
        self.close()
        self.open()

    def to_stage_two(self):
        self.play_round(TABLES)
        self.play_round({})

    def turn_of(self, airline):
        while self.state.queue[0] != airline:
            self.send(commands.PassTurn(self.state.queue[0], self.state.period))

    def price(self, airline, landings):
        return self.site.site.auctions.current(self.id).quote(Package(airline, landings)).price

    def accept(self, airline, landings):
        self.turn_of(airline)
        package = Package(airline, landings, self.price(airline, landings))
        self.send(commands.AcceptPackage(self.state.period, package))

    def to_stage_three(self):
        while self.state.stage == 2:
            self.close()
        self.open()
