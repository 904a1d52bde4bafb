"""Records for the verifier: seeded auctions bid at random through the engine, and forgeries."""

import contextlib
import hashlib
import json
import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

from schedule_auction.auction import commands
from schedule_auction.auction.machine import Auction
from schedule_auction.auction.record import LogLine, write_record
from schedule_auction.clearing.clear import clear
from schedule_auction.errors import InputError
from schedule_auction.model.book import Package, Slot
from schedule_auction.model.rules import Airline, Rules, Timetable
from schedule_auction.simulation.replay import replay

AIRLINES = "ABCD"


class Driver:
    """Sends commands a second apart, and keeps what the engine accepts."""

    def __init__(self, rules, timetable):
        self.at = datetime(2030, 1, 1, tzinfo=UTC)
        self.auction, self.links = Auction.create(rules, timetable, "regulator", self.at)
        self.log = []

    @property
    def state(self):
        return self.auction.state

    def send(self, command):
        self.at += timedelta(seconds=1)
        self.auction, links = self.auction.send(command, "someone", self.at)
        self.links += links

    def open(self):
        self.send(commands.Open(self.state.period))

    def close(self):
        self.send(commands.Close(self.state.period))

    def probe(self, package):
        quoted = replace(package, amount=self.auction.quote(package).price)
        self.log.append(LogLine(self.at, package.bidder, "probe", len(self.links), package=quoted))
        return quoted

    def finish(self):
        self.send(
            commands.RecordOutcome(clear(self.state.sealed_book(), self.state.rules.payment_rule))
        )
        self.send(commands.Publish())
        return write_record(self.links, self.log)


def _random_rules(rng, rule, unit):
    slots = tuple(
        Slot(
            f"s{n}",
            capacity=rng.choice([0, 1, 1, 1, 2, 2, 3]),
            reserve=rng.choice([0, 0, 2]) * unit,
            open_to=rng.choice([None, None, None, ("A", "B")]),
        )
        for n in range(4)
    )
    airlines = tuple(Airline(name, rng.choice([None, 3])) for name in AIRLINES)
    pricing = rng.choice(["lowest", "lowest", "lowest", "lowest-lp", "published"])
    return Rules(
        "Test", slots, airlines, unit, str(rng.random()), payment_rule=rule, pricing=pricing
    )


def _bid_table(rng, driver, airline, unit):
    state = driver.state
    table = {flight: dict(column) for flight, column in state.tables[airline].items()}
    for flight in (f"{airline}{n}" for n in range(3) if rng.random() < 0.8):
        for slot in sorted(state.unlocked[airline].slots(flight)):
            if rng.random() < 0.6 / state.round:
                column = table.setdefault(flight, {})
                column[slot] = column.get(slot, 0) + rng.randint(1, 5) * unit + rng.randint(0, 1)
    driver.send(commands.SubmitTable(airline, state.period, table))


def _random_package(rng, state, airline):
    columns = [(flight, list(column)) for flight, column in state.tables[airline].items() if column]
    landings = {flight: rng.choice(slots) for flight, slots in columns if rng.random() < 0.7}
    return Package(airline, landings, group=rng.choice([None, None, "g"]))


def _bid(rng, driver, unit):
    state, airline = driver.state, rng.choice(AIRLINES)
    if state.stage == 1:
        _bid_table(rng, driver, airline, unit)
    elif state.stage == 2 and rng.random() < 0.25 * state.round - 0.25:
        driver.send(commands.PassTurn(state.queue[0], state.period))
    elif state.stage == 2:
        quoted = driver.probe(_random_package(rng, state, state.queue[0]))
        driver.send(commands.AcceptPackage(state.period, quoted))
    else:
        held = state.standing_of(airline)
        packages = [replace(p, amount=p.amount + rng.randint(0, 9) * unit) for p in held[:1]]
        packages += [driver.probe(_random_package(rng, state, airline)) for _ in range(2)]
        driver.send(commands.SubmitSealed(airline, state.period, tuple(packages)))


def _regulate(rng, driver, unit):
    choices = [
        commands.Pause("a break"),
        commands.Extend(driver.state.period, 5),
        commands.ChangeIncrement(rng.randint(1, 3) * unit),
        commands.ChangeTimetable(Timetable(14, rng.choice([None, 4]), 20, rng.choice([None, 2]))),
        commands.Announce("hello"),
        commands.Close(driver.state.period),
    ]
    driver.send(rng.choice(choices + [commands.AnnounceFinalRound()] * (driver.state.round > 1)))


@cache
def random_record(seed, rule="equitable", unit=1):
    """Small amounts make many ties. Whatever the engine refuses is simply not in the record."""
    rng = random.Random(seed)
    driver = Driver(_random_rules(rng, rule, unit), Timetable(12, 5, 20, 2))
    while not driver.state.bidding_has_ended:
        with contextlib.suppress(InputError):
            driver.send(commands.KeepTime())
            if rng.random() < 0.12:
                _regulate(rng, driver, unit)
            elif driver.state.paused is not None:
                driver.send(commands.Resume())
            elif driver.state.status == "waiting":
                driver.open()
            else:
                _bid(rng, driver, unit)
    return driver.finish()


@cache
def ten_slot_record():
    return write_record(replay().play.links)


def rehashed(record):
    """What a forger who knows the format would write."""
    previous = "0" * 64
    for number, link in enumerate(record["events"], start=1):
        link["number"] = number
        content = {key: value for key, value in link.items() if key not in ("previous", "hash")}
        text = json.dumps(content, sort_keys=True, separators=(",", ":"))
        digest = hashlib.sha256(text.encode()).hexdigest()
        link["previous"] = previous
        link["hash"] = previous = hashlib.sha256((previous + digest).encode()).hexdigest()
    return json.dumps(record | {"length": len(record["events"]), "hash": previous}).encode()


def links_of(record, kind):
    return [link for link in record["events"] if link["event"]["type"] == kind]
