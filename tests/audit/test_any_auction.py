"""Whatever the engine accepts, the verifier accepts: in both formats, and with every remedy."""

import contextlib
import json
import random
from collections import Counter
from dataclasses import replace

import pytest

from schedule_auction import InputError
from schedule_auction.auction import commands, views
from schedule_auction.auction.fates import fates
from schedule_auction.auction.record import LogLine, write_record
from schedule_auction.audit.verify import verify
from schedule_auction.formats.books import read_example
from schedule_auction.model.book import Package
from schedule_auction.model.rules import Airline
from schedule_auction.simulation.play import simulate
from tests.audit.auctions import rehashed
from tests.audit.forgeries import change
from tests.audit.stories import P_TABLE, Q_TABLE
from tests.engine.driver import Driver, in_list_round, in_stage_two
from tests.engine.random_auctions import random_auction
from tests.engine.small import random_package
from tests.engine.test_lists import BOTH, contested_book, with_true_tables
from tests.switches import THOROUGH

TIMES = 20 if THOROUGH else 1


def ended(driver, log=()):
    if not driver.state.is_over:
        driver.send(commands.Abandon("Out of time"))
    return write_record(driver.links, log)


def played_with_probes(seed):
    rng, log = random.Random(seed), []

    def probe(driver, _, links):
        airline = rng.choice(list(driver.state.tables))
        package = random_package(rng, airline, driver.state.tables[airline])
        with contextlib.suppress(InputError):
            quoted = replace(package, amount=driver.auction.quote(package).price)
            log.append(LogLine(driver.now, airline, "probe", len(driver.links), package=quoted))

    driver = random_auction(seed, remedies=(0.03, 0.1, 0.05)[seed % 3], on_step=probe)
    return driver, log


def fates_by_the_engine(driver):
    found = {}
    for airline in driver.state.rules.airline:
        numbers = [link.number for link in driver.links if views.bidder_of(link.event) == airline]
        found |= {n: fate.kind for n, fate in fates(driver.state, airline, numbers).items()}
    missed = [link.number for link in driver.links if getattr(link.event, "missed", False)]
    return {number: fate for number, fate in found.items() if number not in missed}


def test_every_record_of_bids_mixed_with_remedies_verifies_and_tells_each_bids_fate():
    seen = Counter()
    for seed in range(60 * TIMES):
        driver, log = played_with_probes(seed)
        verdict = verify(ended(driver, log), [link.hash.encode() for link in driver.links])
        assert verdict.failure is None, seed
        assert verdict.ending == driver.state.status
        told = {finding.event: finding.fate for finding in verdict.receipts if finding.fate}
        assert told == fates_by_the_engine(driver), seed
        seen.update({check.name: check.count for check in verdict.checks})
        seen.update([*told.values(), *(link.event.type for link in driver.links)])
    kinds = ("rewound", "excluded", "abandoned", "published", "counted", "replaced", "voided")
    checks = ("probes", "limits", "outages", "waivers", "turns", "packages", "caps")
    assert all(seen[name] >= 3 for name in (*kinds, *checks)), seen


def test_contested_lists_verify_over_several_rounds():
    """Limits rise, packages drop off lists while they stand, and some closes pass 100 laps."""
    most_laps = acceptances = 0
    for seed in range(40 * TIMES):
        book, rng = contested_book(seed), random.Random(seed)
        driver, step = with_true_tables(book), rng.choice([5, 5, 5, 400])
        for number in range(3):
            for bidder in rng.sample(book.bidders, len(book.bidders) - (number == 2)):
                kept = (p for p in bidder.packages if rng.random() < 0.8)
                raised = [
                    replace(p, amount=p.amount + number * step + rng.randint(0, 4)) for p in kept
                ]
                with contextlib.suppress(InputError):
                    driver.list(bidder.id, *raised)
            taken = driver.take_turns()
            most_laps = max(most_laps, driver.state.list_rounds[-1].laps)
            acceptances += len(taken.acceptances)
            if taken.ends_stage:
                break
            driver.open()
        assert verify(ended(driver)).failure is None, seed
    assert most_laps > 100 and acceptances > 300


def test_a_close_with_two_huge_limits_and_an_increment_of_one_verifies():
    driver = in_list_round(increment=1)
    driver.list("P", Package("P", BOTH, 10**12))
    driver.list("Q", Package("Q", BOTH, 10**12 - 10**6))
    assert driver.take_turns().standing[0].amount >= 10**12 - 10**6 - 1
    assert verify(ended(driver)).failure is None


@pytest.mark.parametrize("caps", ["absolute", "relative"])
def test_an_airports_evening_in_lists_verifies(caps):
    simulation = simulate(read_example("lga-evening"), format="lists", caps=caps)
    verdict = verify(write_record(simulation.play.links))
    assert (verdict.failure, verdict.ending, verdict.exact) == (None, "published", True)


def test_a_rewind_returns_a_waiver_and_drops_an_announced_final_round():
    driver = Driver(waivers=1)
    driver.round(P=P_TABLE, Q=Q_TABLE)
    driver.round(P=P_TABLE)
    driver.send(commands.AnnounceFinalRound())
    driver.round()
    for period in (3, 2):
        driver.send(commands.Rewind(period, "Too soon"))
        driver.round(P=P_TABLE)
    waived = [link.event.waived for link in driver.links if link.event.type == "round_closed"]
    assert waived == [(), ("Q",), (), (), ("Q",)]
    assert verify(ended(driver)).failure is None


@pytest.mark.parametrize("is_open", [True, False])
def test_an_exclusion_changes_the_requirements_only_of_a_round_that_has_not_opened(is_open):
    """Q's entry of 9 keeps up with the price of A only once R's entry no longer sets it."""
    driver = Driver(airlines=tuple(map(Airline, "PQR")), turn_orders=())
    driver.round(P={"1": {"A": 30}}, Q={"1": {"A": 5}}, R={"1": {"A": 20}})
    steps = [driver.open, lambda: driver.send(commands.Exclude("R", "It withdrew"))]
    for step in steps if is_open else reversed(steps):
        step()
    driver.submit("Q", {"1": {"A": 9}})
    driver.close()
    driver.round(Q={"1": {"A": 9}})
    record = json.loads(ended(driver))
    raised = change("table_submitted", -1, "event/table/1/A", 10)(record)
    del record["events"][raised["number"] :]
    assert verify(rehashed(record)).failure.check == ("tables" if is_open else "whole")


def test_an_increment_changed_after_a_rewind_waits_for_the_next_round_of_turns():
    driver = in_stage_two()
    driver.pass_turn()
    driver.send(commands.Rewind(driver.state.period, "Q was not told"))
    driver.send(commands.ChangeIncrement(50))
    driver.open()
    assert driver.accept("Q", BOTH).amount == 24
    assert verify(ended(driver)).failure is None
