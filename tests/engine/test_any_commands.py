"""Random commands, legal or not, never break what the auction promises."""

from collections import Counter
from dataclasses import replace

from schedule_auction.auction import events, views
from schedule_auction.auction.machine import Auction
from schedule_auction.auction.record import read_record, write_record
from schedule_auction.auction.snapshot import dump_snapshot, load_snapshot
from tests.engine.random_auctions import random_auction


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
                probe = auction.market.probe(package)
                raises = sum(
                    bid.amount - own.amount
                    for own in probe.displaced
                    for bid in state.sealed_bids(airline)
                    if state.rules.caps == "relative" and bid.same_landings(own)
                )
                assert package.amount <= probe.price + raises


def check_reopening(driver):
    assert Auction.reopen(driver.links) == driver.auction
    assert read_record(write_record(driver.links)).auction == driver.auction
    assert load_snapshot(dump_snapshot(driver.auction)) == driver.auction


def test_no_sequence_oversells_lands_a_flight_twice_lowers_a_bid_or_passes_a_cap():
    seen = Counter()

    def check(driver, before, links):
        seen.update(["refused"] if links is None else (link.event.type for link in links))
        if links:
            check_promises(before, driver.auction)

    for seed in range(60):
        check_reopening(random_auction(seed, on_step=check))
    wanted = ("refused", "table_submitted", "package_accepted", "sealed_submitted", "published")
    assert all(seen[kind] >= 20 for kind in (*wanted, "list_submitted")), seen


# What a rewind keeps, and what it sets so that nothing is open or announced.
SURVIVES = ("remedies", "bidding_limits", "announcements", "outages", "periods", "undone", "length")
AT_REST = {
    "status": "waiting",
    "deadline": None,
    "clock_started": None,
    "waits_for_regulator": True,
    "is_final_round": False,
    "final_round_is_announced": False,
}


def check_rewind(driver, before, event):
    state, opening = driver.state, driver.links[event.kept].event
    earlier = Auction.reopen(driver.links[: event.kept]).state
    assert opening.type.endswith("_opened") and earlier.period + 1 == event.period
    assert state.period > before.period
    assert (state.announcements, state.bidding_limits) == (
        before.announcements,
        before.bidding_limits,
    )
    if state.excluded == earlier.excluded:
        kept = {name: getattr(state, name) for name in (*SURVIVES, "period")}
        assert state == replace(earlier, **kept, **AT_REST)
    assert all(state.tables[airline] == earlier.tables[airline] for airline in state.remaining)


def test_remedies_among_bids_undo_exactly_exclude_wholly_and_keep_every_limit():
    seen = Counter()

    def check(driver, before, links):
        state = driver.state
        for event in (link.event for link in links or ()):
            seen[event.type] += 1
            if isinstance(event, events.Rewound):
                check_rewind(driver, before, event)
            airline = views.bidder_of(event)
            if airline and (limit := state.bidding_limit(airline)) is not None:
                seen["limited"] += 1
                assert state.exposure(airline) <= max(limit, before.exposure(airline))
        winners = {*state.equilibrium.assignment, *(p.bidder for p in state.standing)}
        assert winners.union(state.outcome.awards if state.outcome else ()) <= {*state.remaining}
        for airline, award in state.outcome.awards.items() if state.outcome else ():
            assert award.bid <= state.exposure(airline)

    for seed in range(80):
        driver = random_auction(seed, remedies=0.05, on_step=check)
        check_reopening(driver)
        views.regulator_view(driver.state)
    wanted = ("rewound", "excluded", "limited", "outage_ended", "published", "list_turns_taken")
    assert all(seen[kind] >= 20 for kind in wanted) and seen["abandoned"], seen
