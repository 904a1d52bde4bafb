"""Small auctions in which each later rule has its say, to be forged."""

from dataclasses import replace
from datetime import timedelta
from functools import cache

from schedule_auction.auction import commands
from schedule_auction.auction.record import LogLine, write_record
from schedule_auction.clearing.clear import clear
from schedule_auction.clearing.options import Options
from schedule_auction.model.book import Package
from schedule_auction.model.rules import Airline, Timetable
from tests.engine.driver import Driver, in_list_round, in_stage_three

BOTH = {"1": "A", "2": "B"}
P_TABLE = {"1": {"A": 10}, "2": {"B": 10}}
Q_TABLE = {"1": {"A": 12}, "2": {"B": 7}}


def clear_now(driver, gap=0):
    state = driver.state
    outcome = clear(state.sealed_book(), state.rules.payment_rule, Options(gap=gap))
    driver.send(commands.RecordOutcome(outcome, len(state.remedies)))


def published(driver, log=(), gap=0):
    clear_now(driver, gap)
    driver.send(commands.Publish())
    return write_record(driver.links, log)


@cache
def with_waivers():
    """Q spends a waiver in each of rounds 2 and 3. Its third one extends the last call."""
    driver = Driver(timetable=Timetable(60), format="lists", waivers=3, most_list_rounds=1)
    driver.round(P=P_TABLE, Q=Q_TABLE)
    driver.round(P={"1": {"A": 12}, "2": {"B": 10}})
    driver.round(P=driver.state.tables["P"])
    kept_alive = {"1": {"A": 15}, "2": {"B": 12}}
    driver.round(P=driver.state.tables["P"], Q=kept_alive)
    driver.round(**driver.state.tables)
    driver.open()
    driver.submit("P", driver.state.tables["P"])
    for _ in range(2):
        driver.wait(60)
        driver.send(commands.KeepTime())
    driver.open()
    driver.take_turns()
    driver.open()
    driver.close()
    return published(driver)


@cache
def with_lists():
    """P outbids Q for both slots, drops that package from its list, and raises it in Stage III."""
    driver = in_list_round(caps="relative", package_limit=2)
    driver.list("P", Package("P", {"1": "A"}, 14), Package("P", BOTH, 40))
    driver.list("Q", Package("Q", BOTH, 31))
    driver.take_turns()
    driver.open()
    driver.list("P", Package("P", BOTH, 41))
    driver.list("P", Package("P", {"1": "A"}, 30))
    driver.take_turns()
    driver.open()
    (held,) = driver.state.standing
    raised, part = replace(held, amount=held.amount + 5), Package("P", {"1": "A"})
    part = replace(part, amount=driver.auction.sealed_range(part, [raised]).cap)
    driver.seal("P", raised, part)
    driver.close()
    return published(driver)


@cache
def with_a_long_close():
    driver = in_list_round()
    driver.list("P", Package("P", BOTH, 1_000))
    driver.list("Q", Package("Q", BOTH, 909))
    driver.take_turns()
    driver.send(commands.Abandon("Enough"))
    return write_record(driver.links)


@cache
def with_remedies():
    """A slip in round 1 and one in Stage III are rewound, and R is excluded along the way."""
    airlines, log = (Airline("P"), Airline("Q"), Airline("R"), Airline("S")), []
    driver = Driver(timetable=Timetable(60, 60, 60), airlines=airlines, turn_orders=())

    def probe():
        quoted = Package("P", BOTH, driver.auction.quote(Package("P", BOTH)).price)
        log.append(LogLine(driver.now, "P", "probe", len(driver.links), package=quoted))

    driver.send(commands.SetLimit("P", 60, "Its deposit"))
    driver.round(Q={"1": {"A": 1_200}})
    driver.send(commands.Rewind(1, "Two zeros too many"))
    driver.open()
    driver.submit("P", {"1": {"A": 9}})
    driver.wait(50)
    driver.send(commands.ReportOutage(driver.now - timedelta(seconds=40)))
    driver.wait(100)
    driver.send(commands.ReportOutage(driver.now - timedelta(seconds=90)))
    driver.send(commands.Resume())
    for airline, table in {"P": P_TABLE, "Q": Q_TABLE, "R": {"1": {"B": 20}}}.items():
        driver.submit(airline, table)
    driver.close()
    driver.round()
    driver.open()
    probe()
    driver.send(commands.Exclude("R", "It defaulted"))
    probe()
    while driver.state.stage == 2:
        if driver.state.queue[0] == "P" and not driver.state.standing:
            driver.accept("P", BOTH)
        else:
            driver.pass_turn()
    for amount in (50, 30):
        driver.open()
        probe()
        driver.seal("P", Package("P", BOTH, amount))
        driver.close()
        if amount == 50:
            clear_now(driver)
            driver.send(commands.Rewind(driver.state.period, "A wrong file"))
    return published(driver, log)


def _sealed(**terms):
    driver = in_stage_three(**terms)
    driver.close()
    return driver


@cache
def with_a_gap_by_the_rules():
    driver = _sealed(exact_seconds=600, fallback_gap=3)
    driver.wait(600)
    return published(driver, gap=3)


@cache
def with_a_gap_by_order():
    driver = _sealed()
    driver.send(commands.OrderGap(3, "It would not end"))
    return published(driver, gap=3)
