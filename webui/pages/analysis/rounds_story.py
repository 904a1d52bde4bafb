"""What the published example leaves out: its values played by proxies, round by round, in lists."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from schedule_auction.auction import events, views
from schedule_auction.auction.machine import Auction
from schedule_auction.auction.past import ListRoundSummary
from schedule_auction.auction.state import State
from schedule_auction.clearing.options import Options
from schedule_auction.model.book import Package
from schedule_auction.proxies.proxy import proxies_of
from schedule_auction.simulation.play import Play
from schedule_auction.simulation.replay import example_book, example_rules

# Larger than the example's own, so that every round fits on a page.
INCREMENT = 10
AIRLINE, FLIGHT = "X", "X1"


@dataclass(frozen=True)
class Entry:
    """One bid of the flight that is followed. `keep_alive` is what this round asked of it."""

    bid: int
    keep_alive: int
    price: int
    was_locked: bool
    locks: bool
    wins: bool


@dataclass(frozen=True)
class Round:
    number: int
    is_last_call: bool
    entries: Mapping[str, Entry]


@dataclass(frozen=True)
class RoundsStory:
    """`lock` is the first round in which one of the flight's bids locks."""

    airline: str
    flight: str
    increment: int
    values: Mapping[str, int]
    rounds: tuple[Round, ...]
    lock: Round
    lists: Mapping[str, tuple[Package, ...]]
    list_rounds: tuple[ListRoundSummary, ...]
    standing: tuple[Package, ...]


def _round(before: State, after: State, slots: Mapping[str, int]) -> Round:
    asked, held = before.activity(AIRLINE), views.airline_view(after, AIRLINE).holdings
    was_open, is_open = (state.unlocked[AIRLINE].slots(FLIGHT) for state in (before, after))
    entries = {
        slot: Entry(
            bid=after.tables[AIRLINE][FLIGHT].get(slot, 0),
            keep_alive=asked.required(FLIGHT, slot),
            price=after.prices[slot],
            was_locked=slot not in was_open,
            locks=slot in was_open - is_open and not before.is_final_round,
            wins=held.entries.get(FLIGHT) == slot,
        )
        for slot in slots
    }
    return Round(before.round, before.is_final_round, entries)


def _rounds(play: Play, slots: Mapping[str, int]) -> Iterator[Round]:
    auction = Auction.reopen(play.links[:1])
    for link in play.links[1:]:
        before, auction = auction.state, auction.follow([link])
        if isinstance(link.event, events.RoundClosed):
            yield _round(before, auction.state, slots)


def rounds_story() -> RoundsStory:
    book = example_book()
    rules = replace(example_rules(), format="lists", increment=INCREMENT, turn_orders=())
    play = Play.start(rules, proxies_of(book), Options())
    play.to_the_end()
    values, ended = book.tables[AIRLINE][FLIGHT], play.ends[1]
    rounds = tuple(_rounds(play, values))
    return RoundsStory(
        airline=AIRLINE,
        flight=FLIGHT,
        increment=INCREMENT,
        values=values,
        rounds=rounds,
        lock=next(r for r in rounds if any(entry.locks for entry in r.entries.values())),
        lists={airline: listed for airline, listed in ended.lists.items() if listed},
        list_rounds=ended.list_rounds,
        standing=ended.standing,
    )
