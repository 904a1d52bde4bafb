"""What every command shares: `--json`, tables for people, and progress."""

import io
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import TYPE_CHECKING

import click

from schedule_auction.formats import exact_json

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
seed_option = click.option(
    "--seed", metavar="N", help="The lottery's seed, in place of the book's."
)

_SECONDS_BETWEEN_LOG_LINES = 5


def print_json(value: object) -> None:
    click.echo(exact_json.dumps(value))


def _console() -> "Console":
    # Rich loads here, so that `--json` does not wait for it. Markup is off: names are only text.
    from rich.console import Console

    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name may have letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    width = None if sys.stdout.isatty() else 200
    return Console(markup=False, emoji=False, highlight=False, width=width)


def heading(text: str) -> None:
    _console().print(f"\n{text}", style="bold")


def say(text: str = "") -> None:
    _console().print(text, soft_wrap=not sys.stdout.isatty())


def print_table(
    columns: Sequence[str],
    rows: Iterable[Sequence["str | int | Decimal | Text | None"]],
    *,
    total: Sequence[str | int | Decimal | None] | None = None,
    text_columns: int = 1,
) -> None:
    """Print a table whose first `text_columns` read as text, and the rest as numbers."""
    from rich import box
    from rich.table import Table

    def shown(cell: "str | int | Decimal | Text | None") -> "str | Text":
        if isinstance(cell, int | Decimal):
            return f"{Decimal(cell):,f}"
        return "" if cell is None else cell

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, name in enumerate(columns):
        is_text = position < text_columns
        table.add_column(name, justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(shown, row))
    if total is not None:
        table.add_row(*map(shown, total), style="bold")
    _console().print(table)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Report on standard error: one live line on a terminal, else a line every few seconds."""
    live = sys.stderr.isatty()
    last_shown = time.monotonic()

    def report(message: str) -> None:
        nonlocal last_shown
        if time.monotonic() - last_shown >= (0.2 if live else _SECONDS_BETWEEN_LOG_LINES):
            last_shown = time.monotonic()
            click.echo(f"\r\x1b[K{message[:79]}" if live else message, err=True, nl=not live)

    try:
        yield report
    finally:
        if live:
            click.echo("\r\x1b[K", err=True, nl=False)
