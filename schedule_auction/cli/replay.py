"""`schedule-auction replay`"""

import click
from rich.text import Text

from schedule_auction import api
from schedule_auction.auction.record import write_record
from schedule_auction.cli.options import bidders_option, pricing_option, record_option
from schedule_auction.cli.output import heading, json_option, print_json, print_table, say
from schedule_auction.cli.show import show_clearing, show_efficiency, show_positions, show_prices
from schedule_auction.formats.text import write_bytes
from schedule_auction.model.book import Bidder, Book
from schedule_auction.model.rules import Pricing, Style
from schedule_auction.reports import AuctionReport
from schedule_auction.simulation.replay import replay
from schedule_auction.simulation.summary import auction_report


def _show_table(book: Book, bidder: Bidder, report: AuctionReport) -> None:
    wins = report.stage1.assignment.get(bidder.id, {})

    def cell(flight: str, slot: str) -> Text | None:
        if slot not in bidder.table[flight]:
            return None
        amount = book.currency.text(bidder.table[flight][slot])
        return Text(f"*{amount}", style="bold green") if wins.get(flight) == slot else Text(amount)

    say()
    print_table(
        [f"Airline {bidder.id}", *bidder.table],
        (
            [slot, *(cell(flight, slot) for flight in bidder.table)]
            for slot in book.slot
            if any(slot in column for column in bidder.table.values())
        ),
    )


def _explain_departure(book: Book) -> None:
    lowest, printed = api.prices(book).prices, api.prices(book, pricing="published").prices
    for slot in book.slot:
        if lowest[slot] != printed[slot]:
            say(
                f"{slot} costs {lowest[slot]} in equilibrium, where the dissertation prints "
                f"{printed[slot]}: at {printed[slot]}, X gains {lowest[slot] - printed[slot]} by "
                "adding that slot and swapping its own flights, which the printed LP overlooks."
            )


def _show_turns(book: Book, report: AuctionReport) -> None:
    active = [bidder.id for bidder in book.bidders if bidder.packages]
    print_table(
        ["Round", "Airline", "Accepts", "Price", *(f"Surplus {airline}" for airline in active)],
        (
            [str(turn.round), turn.bidder, ", ".join(turn.slots), turn.price]
            + [turn.surplus[airline] for airline in active]
            if turn.slots
            else [str(turn.round), turn.bidder, "(passes)"]
            for turn in report.stage2.turns
            if turn.bidder in active
        ),
        text_columns=3,
    )
    idle = " and ".join(airline for airline in book.bidder if airline not in active)
    say(f"\n{idle} want no packages, and pass every turn.")


@click.command()
@bidders_option
@pricing_option
@record_option
@json_option
def command(bidders: Style, pricing: Pricing, record: str | None, as_json: bool) -> None:
    """Replay the ten-slot example of Day (2004, section 4.5) through all three stages."""
    simulation = replay(bidders, pricing)
    book, report = simulation.book, auction_report(simulation)
    if record:
        write_bytes(record, write_record(simulation.play.links))
    if as_json:
        print_json(report)
        return
    heading("Stage I: bid tables")
    say(
        "Five airlines bid for ten slots. A flight wins one right at most; * marks a winning entry."
    )
    for bidder in book.bidders:
        _show_table(book, bidder, report)
    heading("Stage I: prices")
    show_prices(book, report.stage1)
    _explain_departure(book)
    heading(f"Stage II: {bidders} airlines probe packages in turn")
    _show_turns(book, report)
    heading("Stage III: sealed bids, within the honesty caps")
    show_clearing(report.stage3)
    for numeral, positions in zip(("I", "II", "III"), report.positions.values(), strict=True):
        heading(f"Value, payment and surplus after Stage {numeral}")
        show_positions(positions)
    show_efficiency(report)
