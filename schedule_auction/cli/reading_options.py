"""The options of the commands that read a schedule."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from airports.schedules.dates import Order
from airports.schedules.fields import FIELDS, IGNORE
from airports.schedules.options import ReadOptions, Times
from schedule_auction.cli.sheet_options import encoding_option, sheet_option

_ORDERS: dict[str | None, Order] = {"day-first": "day first", "month-first": "month first"}


def _columns(_: click.Context, __: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    fields = {field.lower(): field for field in (*FIELDS, IGNORE)}
    columns = {}
    for pair in pairs:
        column, _equals, written = pair.rpartition("=")
        field = fields.get(" ".join(written.lower().replace("-", " ").replace("_", " ").split()))
        if not column or not field or column in columns:
            raise click.BadParameter(
                f"give each column once, by its heading or letter, as in Ankunft=time or F=ignore, "
                f"not {pair!r}. The fields are: {', '.join(FIELDS)}"
            )
        columns[column] = field
    return columns


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options that say how to read a schedule, and pass them on as `options`."""

    @sheet_option
    @encoding_option
    @click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="COLUMN=FIELD",
        callback=_columns,
        help="Say what a column holds, as in Ankunft=time or F=ignore. May be repeated.",
    )
    @click.option(
        "--times",
        type=click.Choice(["local", "UTC"], case_sensitive=False),
        help="The clock of a list's times, over what its titles and headings say.",
    )
    @click.option("--dates", type=click.Choice(["day-first", "month-first"]), help="For 2/6/2027.")
    @wraps(command)
    def with_options(
        sheet: str | None,
        encoding: str | None,
        columns: dict[str, str],
        times: Times | None,
        dates: str | None,
        **others: Any,
    ) -> None:
        command(options=ReadOptions(sheet, encoding, columns, times, _ORDERS.get(dates)), **others)

    return with_options
