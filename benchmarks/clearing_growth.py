"""How the time and memory of `clear` grow with an airport's size, and with packages per flight.

    python benchmarks/clearing_growth.py [--time-limit SECONDS] [--sizes N ...] [--densities N ...]

Every book is grown from lga-day, and each figure is one whole process. A size of 10 has ten times
its flights, rights and packages. A density of 2 has twice its packages on the same flights.
"""

import random
import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.arguments import above_zero, parser_of
from benchmarks.clearing import clear
from benchmarks.rounds import grown
from schedule_auction import read_book
from schedule_auction.formats.book_json import book_to_json
from schedule_auction.model.book import Bidder, Book, Package

TRIES = 50


def variant(package: Package, bidder: Bidder, rng: random.Random) -> Package:
    """The same slots and synergy, flown by other flights that also bid for them."""
    landings: dict[str, str] = {}
    for slot in package.slots.values():
        able = [f for f, column in bidder.table.items() if slot in column and f not in landings]
        if able:
            landings[rng.choice(able)] = slot
    entries = sum(bidder.table[flight][slot] for flight, slot in package.slots.items())
    worth = sum(bidder.table[flight][slot] for flight, slot in landings.items())
    return Package(bidder.id, landings, package.amount * worth // entries)


def with_packages(book: Book, times: float) -> Book:
    """Each airline has `times` its packages: its first ones, or all of them and some variants."""
    rng = random.Random(0)
    bidders = []
    for bidder in book.bidders:
        wanted = round(len(bidder.packages) * times)
        packages = {frozenset(p.slots.items()): p for p in bidder.packages[:wanted]}
        for _ in range(TRIES * wanted):
            if len(packages) < wanted:
                package = variant(rng.choice(bidder.packages), bidder, rng)
                packages.setdefault(frozenset(package.slots.items()), package)
        bidders.append(replace(bidder, packages=tuple(packages.values())))
    return replace(book, bidders=tuple(bidders))


def report(label: str, book: Book, time_limit: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "book.json")
        path.write_text(book_to_json(book))
        run = clear(str(path), "--time-limit", str(time_limit))
    flights = sum(len(bidder.table) for bidder in book.bidders)
    packages = [len(bidder.packages) for bidder in book.bidders]
    print(
        f"{label:12}{flights:8}{sum(packages):10}{max(packages):14}"
        f"{run.seconds:9.1f}{run.cpu_seconds:8.1f}{run.megabytes:6.0f}",
        "" if run.answer else run.said.partition(". ")[0].removeprefix("error: "),
        flush=True,
    )


if __name__ == "__main__":
    parser = parser_of(__doc__)
    parser.add_argument("--time-limit", type=above_zero(float), default=300, metavar="SECONDS")
    parser.add_argument("--sizes", nargs="*", type=above_zero(int), default=[1, 2, 3, 5, 10])
    parser.add_argument(
        "--densities", nargs="*", type=above_zero(float), default=[0.5, 2, 3, 5, 10]
    )
    given = parser.parse_args()
    day = read_book("lga-day")
    print(
        f"{'':12}{'flights':>8}{'packages':>10}{'most by one':>14}{'seconds':>9}{'CPU':>8}{'MB':>6}"
    )
    for size in given.sizes:
        report(f"size {size}", with_packages(grown(day, size), size), given.time_limit)
    for density in given.densities:
        report(f"density {density:g}", with_packages(day, density), given.time_limit)
