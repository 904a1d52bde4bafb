"""`schedule-auction clear`."""

import atexit
import gc
import hashlib
import logging
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import click

from schedule_auction import reports
from schedule_auction.clearing.options import DEFAULT_METHOD, METHODS, Options
from schedule_auction.clearing.payments import RULES
from schedule_auction.cli import output
from schedule_auction.cli.amounts import AMOUNT
from schedule_auction.cli.options import time_limit_option, workers_option
from schedule_auction.errors import InputError, NotProvedError
from schedule_auction.formats import text
from schedule_auction.formats.books import read_book
from schedule_auction.model.book import Book
from schedule_auction.model.rules import DEFAULT_RULE
from schedule_auction.research.ascending.options import ADJUSTMENTS, PROXY_RULES, ProxyOptions


@click.command("clear")
@click.argument("source", metavar="BOOK")
@click.option(
    "--rule",
    metavar="RULE",
    default=DEFAULT_RULE,
    show_default=True,
    help=f"The payment rule: {', '.join([*RULES, *PROXY_RULES])}.",
)
@click.option(
    "--method",
    metavar="METHOD",
    default=DEFAULT_METHOD,
    show_default=True,
    help=f"How core constraints are found, which changes no payment: {', '.join(METHODS)}.",
)
@click.option(
    "--gap",
    metavar="GAP",
    help="Stop short of exact by at most an amount, or a share of the value such as 0.5%.",
)
@time_limit_option
@workers_option
@click.option("--scheduler", metavar="ADDRESS", help="Solve on a Dask cluster. It sees the bids.")
@click.option(
    "--checkpoint",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Keep the solves here. By default they stay in your cache until the job is done.",
)
@click.option(
    "--export-model",
    metavar="FILE",
    help="Write the winner problem to a .lp or .mps file, and solve nothing.",
)
@click.option(
    "--increment", type=AMOUNT, help="proxy: the raise per round, in place of the book's."
)
@click.option("--safe-start", is_flag=True, help="proxy: open at the VCG payments.")
@click.option("--scaling", is_flag=True, help="proxy: start with a large increment and shrink it.")
@click.option(
    "--adjust",
    type=click.Choice(ADJUSTMENTS),
    help="proxy: lower the final bids to a bidder-optimal core point, or to VCG.",
)
@output.seed_option
@output.json_option
def command(
    source: str,
    rule: str,
    method: str,
    gap: str | None,
    time_limit: float | None,
    workers: int | None,
    scheduler: str | None,
    checkpoint: Path | None,
    export_model: str | None,
    increment: Decimal | None,
    safe_start: bool,
    scaling: bool,
    adjust: str | None,
    seed: str | None,
    as_json: bool,
) -> None:
    """Find the winners of BOOK's sealed bids, what they pay, and why.

    BOOK is a bid book, a CATS file or the name of a bundled example. An exact run that was stopped
    goes on from its saved solves when it is run again.
    """
    # Hunting for cycles among freshly loaded modules, now or at exit, would slow a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # NumPy's idle threads would spin on the cores that the workers need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    proxy = ProxyOptions(increment, safe_start, scaling, adjust)
    options = Options(method, time_limit, workers, scheduler)
    # The error that a lost cluster ends in says more than the traceback that Dask would log.
    logging.getLogger("distributed.client").disabled = True
    book = read_book(source)
    if seed is not None:
        book = replace(book, seed=seed)
    options = options.with_gap(gap, book.currency)
    if checkpoint is not None and not options.exact:
        raise InputError("clearing to a gap always starts afresh, so it takes no --checkpoint")
    if export_model is not None:
        _export(book, export_model, as_json)
        return
    from schedule_auction.research.any_rule import clear_by_any_rule

    started = time.perf_counter()
    saving = _checkpoint(checkpoint, source) if options.exact else nullcontext()
    with output.progress() as progress, saving as path:
        options = replace(options, checkpoint=path, progress=progress)
        try:
            outcome = clear_by_any_rule(book, rule, options, proxy)
        except NotProvedError as stop:
            if time_limit and options.exact and rule in RULES:
                stop.advice += " For a result within proved bounds, give a gap such as --gap 0.5%."
            raise
    report = reports.clearing_report(outcome, book.currency, time.perf_counter() - started)
    if as_json:
        output.print_json(report)
        return
    from schedule_auction.cli.show import show_clearing

    show_clearing(report)
    if not report.proved:
        _show_bounds(report, book)
    work = ", ".join(
        f"{name.replace('_', ' ')}: {count:,}" for name, count in report.counts.items()
    )
    done = "Proved" if report.proved else f"Not exact: cleared to a gap of {report.gap:,f}"
    output.say(f"\n{done} in {report.seconds:.2f} s" + (f" ({work})." if work else "."))


def _show_bounds(report: reports.ClearingReport, book: Book) -> None:
    output.heading(f"Not exact: what is proved, at a gap of {report.gap:,f}")
    vcg = [(b, won) for b, won in report.winners.items() if won.vcg is not None]
    output.print_table(
        ["Figure", "At least", "At most"],
        [
            ["The best value", report.value, report.value_bound],
            ["The most that a coalition could offer", report.revenue, report.offer_bound],
            *([f"VCG payment of {bidder}", won.vcg, won.vcg_bound] for bidder, won in vcg),
        ],
    )
    if any(slot.reserve for slot in book.slots):
        output.say("Allocations are compared net of reserves. Each figure adds back this one's.")


def _export(book: Book, path: str, as_json: bool) -> None:
    from schedule_auction.clearing.export import FORMATS, export_model

    file_format = Path(path).suffix.lower().removeprefix(".")
    if file_format not in FORMATS:
        raise InputError("the name must end in .lp or .mps").within(path)
    text.write_bytes(path, export_model(book, file_format).encode())
    if as_json:
        output.print_json({"model": path})
    else:
        output.say(f"Wrote the winner problem to {path}.")


@contextmanager
def _checkpoint(given: Path | None, source: str) -> Iterator[Path | None]:
    """The user's file, or else one in the cache that is removed once the result is proved."""
    path = given or _cached(source)
    yield path
    if given is None and path is not None:
        with suppress(OSError):
            path.unlink()


def _cached(source: str) -> Path | None:
    try:
        cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        folder = Path(cache or Path.home() / ".cache") / "schedule-auction"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    name = hashlib.sha256(
        os.fsencode(os.path.realpath(source) if os.path.exists(source) else source)
    )
    return folder / f"{name.hexdigest()[:32]}.checkpoint" if os.access(folder, os.W_OK) else None
