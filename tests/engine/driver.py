"""Drives an auction by hand, on a clock that moves only when told to."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from schedule_auction.auction import commands, views
from schedule_auction.auction.machine import Auction
from schedule_auction.model.book import Package, Slot
from schedule_auction.model.rules import Airline, Rules, Timetable

RULES = Rules(
    name="Test",
    slots=(Slot("A"), Slot("B"), Slot("C", reserve=3, open_to=("P",))),
    airlines=(Airline("P", flight_cap=3), Airline("Q")),
    increment=2,
    seed="a secret seed",
    turn_orders=(("P", "Q"),) * 5,
)


class Driver:
    def __init__(self, rules=RULES, timetable=Timetable(), **changes):
        self.now = datetime(2030, 1, 1, tzinfo=UTC)
        rules = replace(rules, **changes)
        self.auction, self.links = Auction.create(rules, timetable, "regulator", self.now)

    @property
    def state(self):
        return self.auction.state

    def view(self, airline):
        return views.airline_view(self.state, airline)

    def send(self, command):
        self.auction, links = self.auction.send(command, "test", self.now, lambda: self.links)
        self.links += links
        return links

    def wait(self, seconds):
        self.now += timedelta(seconds=seconds)

    def open(self):
        self.send(commands.Open(self.state.period))

    def close(self):
        self.send(commands.Close(self.state.period))

    def submit(self, airline, table):
        self.send(commands.SubmitTable(airline, self.state.period, table))

    def round(self, **tables):
        self.open()
        for airline, table in tables.items():
            self.submit(airline, table)
        self.close()

    def accept(self, airline, slots, group=None):
        package = Package(airline, slots, group=group)
        package = replace(package, amount=self.auction.quote(package).price)
        self.send(commands.AcceptPackage(self.state.period, package))
        return package

    def pass_turn(self):
        self.send(commands.PassTurn(self.state.queue[0], self.state.period))

    def list(self, airline, *packages):
        self.send(commands.SubmitList(airline, self.state.period, packages))

    def take_turns(self):
        self.close()
        return self.send(self.auction.list_turns())[0].event

    def seal(self, airline, *packages):
        self.send(commands.SubmitSealed(airline, self.state.period, packages))


def in_stage_two(**changes):
    driver = Driver(**changes)
    driver.round(P={"1": {"A": 10}, "2": {"B": 10}}, Q={"1": {"A": 12}, "2": {"B": 7}})
    driver.round()
    driver.open()
    return driver


def in_list_round(**changes):
    """The tables of `in_stage_two`. Both slots together cost P 24, and Q too."""
    driver = Driver(format="lists", **changes)
    driver.round(P={"1": {"A": 10}, "2": {"B": 10}}, Q={"1": {"A": 12}, "2": {"B": 7}})
    driver.round(P=driver.state.tables["P"], Q=driver.state.tables["Q"])
    driver.round()
    driver.open()
    return driver


def in_stage_three(**changes):
    """P holds both slots in one package, at 24."""
    driver = in_stage_two(**changes)
    driver.accept("P", {"1": "A", "2": "B"}, group="bank")
    driver.pass_turn()
    driver.pass_turn()
    driver.open()
    return driver
