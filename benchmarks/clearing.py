"""Time `clear` beside a baseline, or compare the methods of core constraint generation.

    python benchmarks/clearing.py [--methods | --peer COMMAND] [BOOK ...]

A BOOK is a bid book, a CATS file or a bundled example. Against the baseline, each figure is a whole
process from start to exit: the median of three runs, and one run of the baseline. That is the
textbook method on SciPy, or else COMMAND, which is given the book and prints a line of JSON with
`value` and `revenue`. Amounts must agree.
"""

import argparse
import importlib
import json
import math
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.arguments import book_source, parser_of
from schedule_auction import read_book
from schedule_auction.clearing.generation import BookCore
from schedule_auction.clearing.options import METHODS, Options
from schedule_auction.clearing.payments import RULES
from schedule_auction.model.book import Book
from schedule_auction.model.rules import DEFAULT_RULE

TEXTBOOK = str(Path(__file__).with_name("textbook_clear.py"))
NOT_PROVED = 3
RUNS = 3


class Run(NamedTuple):
    """`answer` is `None` if the time limit ran out, and `said` is then the last line of why."""

    seconds: float
    cpu_seconds: float
    megabytes: float
    answer: dict[str, Any] | None
    said: str


def run(arguments: list[str], *, baseline: bool = False) -> Run:
    """Run Python with these arguments. A `baseline` is a whole command."""
    # An empty cache, so that no run goes on from another's saved solves.
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        with subprocess.Popen(
            arguments if baseline else [sys.executable, *arguments],
            stdout=subprocess.PIPE,
            stderr=errors,
            env={**os.environ, "XDG_CACHE_HOME": cache},
        ) as process:
            assert process.stdout is not None
            lines = process.stdout.read().splitlines()
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        errors.seek(0)
        said = errors.read().strip().rpartition("\n")[2]
    if os.waitstatus_to_exitcode(status) not in (0, NOT_PROVED):
        sys.exit(f"{' '.join(arguments)}: {said}")
    # The baseline's solver may print before its answer does.
    answer = json.loads(lines[-1] if baseline else b"".join(lines) or "null")
    return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, answer, said)


def clear(source: str, *flags: str) -> Run:
    return run(["-m", "schedule_auction", "clear", source, "--json", *flags])


def agree(book: Book, ours: dict[str, Any], theirs: dict[str, Any]) -> bool:
    """The baseline may leave unsold a right that is bid for at just its reserve."""
    unsold = ours["value"] - theirs["value"] if any(slot.reserve for slot in book.slots) else 0
    return all(
        math.isclose(ours[total], theirs[total] + unsold, abs_tol=1e-7 * ours["value"])
        for total in ("value", "vcg_revenue", "revenue")
        if total in theirs
    )


def against(command: list[str], sources: list[str]) -> None:
    print(f"{'book':20}{'baseline s':>11}{'1 worker s':>12}{'times':>7}", end="")
    print(f"{'2 workers s':>13}{'times':>7}{'MB':>6}")
    ratios: dict[int, list[float]] = {1: [], 2: []}
    for source in sources:
        baseline = run([*command, source], baseline=True)
        line = f"{Path(source).stem:20}{baseline.seconds:11.2f}"
        for workers, width in ((1, 12), (2, 13)):
            ours = sorted(clear(source, "--workers", str(workers)) for _ in range(RUNS))[RUNS // 2]
            assert ours.answer is not None and baseline.answer is not None
            if not agree(read_book(source), ours.answer, baseline.answer):
                sys.exit(f"{source}: the result differs from the baseline's")
            ratios[workers].append(baseline.seconds / ours.seconds)
            line += f"{ours.seconds:{width}.2f}{ratios[workers][-1]:7.1f}"
        print(f"{line}{ours.megabytes:6.0f}", flush=True)
    one, two = map(statistics.geometric_mean, ratios.values())
    print(f"{'geometric mean':43}{one:7.1f}{two:20.1f}")


def core_phase(book: Book, method: str) -> float:
    """CPU seconds from the VCG payments to the final ones, which is what the paper times."""
    with BookCore(book, Options(method)) as core:
        core.vcg()
        started = time.process_time()
        RULES[DEFAULT_RULE](core)
        return time.process_time() - started


def methods(sources: list[str]) -> None:
    # No method is charged for being the first to load a module.
    importlib.import_module("schedule_auction.clearing.payments.search")
    print("The core phase: CPU seconds for the standard method, and the others' shares of that")
    print(f"{'book':20}", *(f"{method:>13}" for method in METHODS))
    shares = []
    for source in sources:
        book = read_book(source)
        standard, *others = (min(core_phase(book, m) for _ in range(RUNS)) for m in METHODS)
        shares.append([seconds / standard for seconds in others])
        cells = (f"{share:13.0%}" for share in shares[-1])
        print(f"{Path(source).stem:20}", f"{standard:13.2f}", *cells, flush=True)
    means = map(statistics.geometric_mean, zip(*shares, strict=True))
    print(f"{'geometric mean':34}", *(f"{mean:13.0%}" for mean in means))


def _command(text: str) -> list[str]:
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if not words or not shutil.which(words[0]):
        raise argparse.ArgumentTypeError(f"{text!r} does not start with a program")
    return words


if __name__ == "__main__":
    parser = parser_of(__doc__)
    parser.add_argument(
        "books", nargs="*", metavar="BOOK", type=book_source, default=["lga-evening", "lga-day"]
    )
    parser.add_argument("--methods", action="store_true", help="compare the methods instead")
    parser.add_argument("--peer", metavar="COMMAND", type=_command, help="another baseline")
    given = parser.parse_args()
    if given.methods:
        methods(given.books)
    else:
        against(given.peer or [sys.executable, TEXTBOOK], given.books)
