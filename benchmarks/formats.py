"""The two formats side by side: the value that proxies reach, the deadlines, and the time.

python -m benchmarks.formats BOOK [SEEDS]     efficiency and deadlines over seeds from 0
python -m benchmarks.formats --time BOOK      a whole auction in lists against one clearing
"""

import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from benchmarks.arguments import above_zero, book_source, parser_of
from benchmarks.clearing import clear, run
from schedule_auction.errors import InputError
from schedule_auction.formats.books import read_book
from schedule_auction.model.rules import Caps, Format
from schedule_auction.simulation.play import simulate

DESIGNS: tuple[tuple[Format, Caps], ...] = (
    ("turns", "absolute"),
    ("lists", "absolute"),
    ("lists", "relative"),
)


def compare(source: str, seeds: int) -> None:
    book = read_book(source)
    print("| Format | Caps | Mean efficiency | Least | Deadlines | Most rounds in Stage II |")
    for format, caps in DESIGNS:
        # The payment rule changes no winner, and this one needs the fewest solves.
        runs = [
            simulate(replace(book, seed=str(seed)), rule="pay-as-bid", format=format, caps=caps)
            for seed in range(seeds)
        ]
        efficiency, deadlines = [r.efficiency for r in runs], [r.deadlines for r in runs]
        rounds = max(p.round for r in runs for p in r.play.state.periods if p.stage == 2)
        print(
            f"| {format} | {caps} | {fmean(efficiency):.2%} | {min(efficiency):.2%} "
            f"| {min(deadlines)} to {max(deadlines)} | {rounds} |",
            flush=True,
        )


def time_lists(source: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        record = str(Path(folder) / "record.json")
        clearing = clear(source)
        flags = ["--format", "lists", "--record", record, "--json"]
        auction = run(["-m", "schedule_auction", "simulate", source, *flags])
        verifying = run(["-m", "schedule_auction", "verify", record, "--json"])
    for name, done in (("clear", clearing), ("simulate", auction), ("verify", verifying)):
        times = done.seconds / clearing.seconds
        print(f"{name}: {done.seconds:.1f} s ({times:.1f} times), {done.megabytes:.0f} MB")


if __name__ == "__main__":
    parser = parser_of(__doc__)
    parser.add_argument("book", metavar="BOOK", type=book_source)
    either = parser.add_mutually_exclusive_group()
    either.add_argument("seeds", nargs="?", metavar="SEEDS", type=above_zero(int), default=12)
    either.add_argument("--time", action="store_true", help="time an auction in lists instead")
    given = parser.parse_args()
    try:
        if given.time:
            time_lists(given.book)
        else:
            compare(given.book, given.seeds)
    except InputError as error:
        parser.error(str(error.within(given.book)))
