"""The two formats side by side: the value that proxies reach, the deadlines, and the time.

python -m benchmarks.formats BOOK [SEEDS]     efficiency and deadlines over seeds from 0
python -m benchmarks.formats --time BOOK      a whole auction in lists against one clearing
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from benchmarks.clearing import clear, run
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
    if sys.argv[1] == "--time":
        time_lists(sys.argv[2])
    else:
        compare(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 12)
