"""Random commands, legal or not, for auctions of every format, with remedies among them."""

import random
from dataclasses import replace
from datetime import timedelta

from schedule_auction import InputError
from schedule_auction.auction import commands
from schedule_auction.clearing.clear import clear
from schedule_auction.model.rules import Rules, Timetable
from schedule_auction.proxies.proxy import proxies_of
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
        above = rng.choice([-2, 0, 0, 0, 1, 9 * auction.state.in_lists])
        return replace(package, amount=auction.quote(package).price + above)
    except InputError:
        return package


def random_remedy(rng, state, airline, now):
    limit = rng.choice([None, rng.randint(0, 40), state.exposure(airline) + rng.randint(0, 6)])
    return rng.choice(
        [commands.Rewind(rng.randint(max(0, state.period - 4), state.period), "A mistake")] * 10
        + [commands.SetLimit(airline, limit, "A deposit")] * 10
        + [commands.ReportOutage(now - timedelta(seconds=rng.randint(0, 20)))] * 6
        + [commands.Announce("A notice")] * 2
        + [commands.Exclude(airline, "It withdrew")] * 3
        + [commands.Abandon("Called off")] * (rng.random() < 0.5)
    )


def random_command(rng, driver, remedies):
    auction, state = driver.auction, driver.state
    airline = rng.choice(list(state.tables))
    period = state.period - (rng.random() < 0.05)
    if rng.random() < remedies:
        return random_remedy(rng, state, airline, driver.now)
    if rng.random() < 0.6:
        stage = state.stage if rng.random() < 0.9 else rng.randint(1, 3)
        bids = tuple(random_bid(rng, auction, airline) for _ in range(rng.randint(1, 2)))
        listed = state.in_lists == (rng.random() < 0.95)
        return (
            commands.SubmitTable(airline, period, random_table(rng, state, airline)),
            commands.SubmitList(airline, period, bids)
            if listed
            else commands.AcceptPackage(period, bids[0]),
            commands.SubmitSealed(airline, period, bids),
        )[stage - 1]
    if state.status == "closing" and rng.random() < 0.7:
        return auction.list_turns()
    if state.status == "clearing":
        return commands.RecordOutcome(clear(state.sealed_book()), len(state.remedies))
    return rng.choice(
        [commands.Open(period), commands.Resume()] * 3
        + [commands.Close(period), commands.KeepTime(), commands.PassTurn(airline, period)]
        + [commands.Pause(), commands.Extend(period, 5), commands.ChangeIncrement(rng.randrange(4))]
        + [commands.Publish(), commands.AnnounceFinalRound()]
    )


def random_auction(seed, remedies=0.0, on_step=lambda *_: None):
    """`on_step` gets the driver, the state before, and the links, or `None` for a refusal.

    `remedies` is the share of commands that are remedies, limits or outages. Now and then a proxy
    bids, and the auction must never refuse that.
    """
    rng, book = random.Random(seed), small_book(seed, top=14, packages=2)
    driver = Driver(
        Rules.of_book(book),
        rng.choice([Timetable(60, 30, 90, 10), Timetable(15, 15, 30, 5)]),
        format=("turns", "lists")[seed % 2],
        caps=rng.choice(["absolute", "relative"]),
        waivers=rng.choice([0, 1, 3]),
        most_list_rounds=rng.choice([2, 8]),
    )
    proxies = list(proxies_of(book).values())
    for _ in range(500):
        driver.wait(rng.randint(0, 3))
        before = driver.state
        is_in_time = before.deadline is None or driver.now < before.deadline
        if (
            is_in_time
            and rng.random() < 0.05
            and (bid := rng.choice(proxies).command(driver.auction))
        ):
            links = driver.send(bid)
        else:
            try:
                links = driver.send(random_command(rng, driver, remedies))
            except InputError:
                links = None
        on_step(driver, before, links)
        if driver.state.is_over:
            break
    return driver
