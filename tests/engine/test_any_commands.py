"""Random commands, legal or not, never break what the auction promises."""

import random
from collections import Counter
from dataclasses import replace

from schedule_auction import InputError
from schedule_auction.auction import commands
from schedule_auction.auction.machine import Auction
from schedule_auction.auction.record import read_record, write_record
from schedule_auction.auction.snapshot import dump_snapshot, load_snapshot
from schedule_auction.clearing.clear import clear
from schedule_auction.model.rules import Rules, Timetable
from tests.engine.driver import Driver
from tests.engine.small import random_package, small_book


def random_table(rng, state, airline):
    table = {flight: dict(column) for flight, column in state.tables[airline].items()}
    for _ in range(rng.randint(1, 3)):
        column, slot = table.setdefault(rng.choice("123"), {}), rng.choice("ABC")
        column[slot] = column.get(slot, 0) + rng.randint(-1, 8)
    return table


def random_bid(rng, auction, airline):
    package = random_package(rng, airline, auction.state.tables[airline])
    try:
        return replace(package, amount=auction.quote(package).price + rng.choice([-2, 0, 0, 0, 1]))
    except InputError:
        return package


def random_command(rng, auction):
    state = auction.state
    airline = rng.choice(list(state.tables))
    period = state.period - (rng.random() < 0.05)
    if rng.random() < 0.6:
        stage = state.stage if rng.random() < 0.9 else rng.randint(1, 3)
        bids = tuple(random_bid(rng, auction, airline) for _ in range(rng.randint(1, 2)))
        return (
            commands.SubmitTable(airline, period, random_table(rng, state, airline)),
            commands.AcceptPackage(period, bids[0]),
            commands.SubmitSealed(airline, period, bids),
        )[stage - 1]
    if state.status == "clearing":
        return commands.RecordOutcome(clear(state.sealed_book()))
    return rng.choice(
        [commands.Open(period), commands.Resume()] * 3
        + [commands.Close(period), commands.KeepTime(), commands.PassTurn(airline, period)]
        + [commands.Pause(), commands.Extend(period, 5), commands.ChangeIncrement(rng.randrange(4))]
        + [commands.Publish(), commands.AnnounceFinalRound()]
    )


def check_allocation(state, landings):
    assert max(Counter((a, flight) for a, flight, _ in landings).values(), default=1) == 1
    sold = Counter(slot for _, _, slot in landings)
    assert all(sold[slot.id] <= slot.capacity for slot in state.rules.slots)
    assert all(state.rules.slot[slot].admits(airline) for airline, _, slot in landings)


def check_promises(before, auction):
    state = auction.state
    wins = [*state.equilibrium.assignment.items(), *((p.bidder, p.slots) for p in state.standing)]
    check_allocation(state, [(a, *landing) for a, won in wins for landing in won.items()])
    if state.outcome:
        wins = [
            (airline, landings)
            for airline, award in state.outcome.awards.items()
            for landings in (award.entries, *(package.slots for package in award.packages))
        ]
        check_allocation(state, [(a, *landing) for a, won in wins for landing in won.items()])
    for airline, table in before.tables.items():
        for flight, column in table.items():
            assert all(state.tables[airline][flight][s] >= bid for s, bid in column.items())
        for package in state.sealed_bids(airline):
            if held := auction.market.held(package):
                assert package.amount >= held.amount
            else:
                assert package.amount <= auction.market.probe(package).price


def test_no_sequence_oversells_lands_a_flight_twice_lowers_a_bid_or_passes_a_cap():
    seen = Counter()
    for seed in range(40):
        rng = random.Random(seed)
        driver = Driver(Rules.of_book(small_book(seed)), Timetable(60, 30, 90, 10))
        for _ in range(400):
            before = driver.state
            driver.wait(rng.randint(0, 3))
            try:
                links = driver.send(random_command(rng, driver.auction))
            except InputError:
                seen["refused"] += 1
                continue
            seen.update(link.event.type for link in links)
            check_promises(before, driver.auction)
            if driver.state.status == "published":
                break
        assert Auction.reopen(driver.links) == driver.auction
        assert read_record(write_record(driver.links)).auction == driver.auction
        assert load_snapshot(dump_snapshot(driver.auction)) == driver.auction
    wanted = ("refused", "table_submitted", "package_accepted", "sealed_submitted", "published")
    assert all(seen[kind] >= 20 for kind in wanted), seen
