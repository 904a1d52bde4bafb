"""Time a Stage I round and a probe beside the textbook round, and see how they grow.

    python benchmarks/rounds.py [BOOK ...]

Each figure is the median of fresh processes, from the parsed book to the answer.
"""

import argparse
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.arguments import parsed_book, parser_of
from schedule_auction import read_book
from schedule_auction.formats.book_json import book_to_json
from schedule_auction.model.book import Book

ENGINE = ["-m", "schedule_auction"]
TEXTBOOK = [str(Path(__file__).with_name("textbook_prices.py"))]


def measure(arguments: list[str], runs: int) -> tuple[float, float, dict[str, Any]]:
    """The median seconds, the peak megabytes and the answer."""
    answers, peak = [], 0
    for _ in range(runs):
        with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE) as process:
            assert process.stdout is not None
            if not (said := process.stdout.read()):
                sys.exit(f"{' '.join(arguments)}: no answer")
            answers.append(json.loads(said))
            peak = max(peak, os.wait4(process.pid, 0)[2].ru_maxrss)
    return statistics.median(answer["seconds"] for answer in answers), peak / 1024, answers[0]


def round_and_probe(source: str) -> tuple[str, float, dict[str, Any]]:
    package = next(p for bidder in read_book(source).bidders for p in bidder.packages)
    pairs = [f"{flight}={slot}" for flight, slot in package.slots.items()]
    seconds, memory, answer = measure([*ENGINE, "prices", source, "--json"], 7)
    asking = [*ENGINE, "probe", source, "--json", "--bidder", package.bidder, *pairs]
    probe_seconds, probe_memory, _ = measure(asking, 7)
    line = (
        f"round {seconds * 1e3:.1f} ms, {memory:.0f} MB; "
        f"probe {probe_seconds * 1e3:.1f} ms, {probe_memory:.0f} MB"
    )
    return line, seconds, answer


def grown(book: Book, times: int) -> Book:
    """`times` the flights and rights. Copies of a flight differ in value by up to a fifth."""
    rng = random.Random(0)
    bidders = []
    for bidder in book.bidders:
        table = dict(bidder.table)
        for copy in range(1, times):
            for flight, column in bidder.table.items():
                scale = rng.uniform(0.8, 1.2)
                table[f"{flight}/{copy}"] = {s: round(bid * scale) for s, bid in column.items()}
        bidders.append(replace(bidder, table=table))
    slots = tuple(replace(slot, capacity=slot.capacity * times) for slot in book.slots)
    return replace(book, slots=slots, bidders=tuple(bidders))


def _with_a_package(source: str) -> str:
    if not any(bidder.packages for bidder in parsed_book(source).bidders):
        raise argparse.ArgumentTypeError(f"{source} has no package to probe")
    return source


def main(sources: list[str]) -> None:
    for source in sources:
        line, seconds, answer = round_and_probe(source)
        baseline, _, expected = measure([*TEXTBOOK, source], 3)
        if any(answer["prices"][slot] != price for slot, price in expected["prices"].items()):
            sys.exit(f"{source}: the prices differ from the textbook's")
        print(f"{source}: {line}; textbook round {baseline:.2f} s ({baseline / seconds:.0f} times)")
    with tempfile.TemporaryDirectory() as folder:
        for times in (2, 5, 10):
            path = Path(folder, "book.json")
            path.write_text(book_to_json(grown(read_book("lga-day"), times)))
            print(f"lga-day x{times}: {round_and_probe(str(path))[0]}")


if __name__ == "__main__":
    parser = parser_of(__doc__)
    parser.add_argument("books", nargs="*", metavar="BOOK", type=_with_a_package)
    main(parser.parse_args().books or ["lga-day", "nyc-day"])
