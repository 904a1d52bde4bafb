"""The ten-slot example of Day 2004, §4.5."""

from dataclasses import replace

from schedule_auction.auction import commands
from schedule_auction.clearing.options import Options
from schedule_auction.formats.books import read_example
from schedule_auction.model.book import Book
from schedule_auction.model.rules import Pricing, Rules, Style
from schedule_auction.proxies.proxy import proxies_of
from schedule_auction.simulation.play import Play, Simulation, finish

# Stage I has several best assignments. This seed's lottery picks the one in Figure 4.3.
_SEED = "1"
# Figures 4.4 and 4.6. They leave out V and W, which bid no packages and always pass.
_TURN_ORDERS = ("ZXY", "ZXY", "XZY", "XZY", "ZXY", "XYZ")


def example_book() -> Book:
    return replace(read_example("ten-slot"), seed=_SEED, name="Ten-slot example")


def example_rules(pricing: Pricing = "lowest") -> Rules:
    orders = tuple(tuple(order + "VW") for order in _TURN_ORDERS)
    return replace(Rules.of_book(example_book()), pricing=pricing, turn_orders=orders)


def replay(style: Style = "forthcoming", pricing: Pricing = "lowest") -> Simulation:
    """The example prints only the final tables, so the airlines submit those in round 1."""
    book = example_book()
    play = Play.start(example_rules(pricing), proxies_of(book, style), Options())
    play.send(commands.Open(play.state.period))
    for airline, table in book.tables.items():
        play.send(commands.SubmitTable(airline, play.state.period, table), airline)
    play.send(commands.Close(play.state.period))
    return finish(book, play)
