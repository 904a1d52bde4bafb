"""`schedule-auction schedule`. `draft` and `book` read their schedules the same way."""

import logging
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from datetime import datetime

import click

from airports.airport import Airport
from airports.schedules.arrivals import Day
from airports.schedules.options import ReadOptions
from airports.schedules.reading import open_schedule, read_arrivals, read_operating_day
from schedule_auction.cli.output import json_option, print_json, print_table, say
from schedule_auction.cli.reading_options import reading_options

date_option = click.option(
    "--date",
    "day",
    required=True,
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="The local date of arrival.",
)
airport_option = click.option(
    "--airport",
    "airport_source",
    required=True,
    metavar="AIRPORT",
    help="An airport file, or a bundled airport's name.",
)


def read_day(source: str, airport: Airport | str, day: datetime, options: ReadOptions) -> Day:
    """Read an airport's operating day, or a code's calendar day, and show the warnings."""
    with open_schedule(source) as file:
        if isinstance(airport, str):
            found = read_arrivals(file, airport, day.date(), options=options)
        else:
            found = read_operating_day(file, airport, day.date(), options)
    for warning in found.warnings:
        logging.getLogger("airports").warning("%s", warning)
    return found


def say_left_out(left_out: Mapping[str, str]) -> None:
    for reason, count in Counter(left_out.values()).items():
        say(f"Left out {count:,} {'flight' if count == 1 else 'flights'}: {reason}.")


@click.command()
@click.argument("source", metavar="FILE")
@click.option("--airport", "code", required=True, metavar="CODE", help="Such as LGA.")
@date_option
@reading_options
@click.option("--show-columns", is_flag=True, help="Also say how each column was read.")
@json_option
def command(
    source: str, code: str, day: datetime, options: ReadOptions, show_columns: bool, as_json: bool
) -> None:
    """List a day's arrivals at one airport, by local time.

    FILE is an IATA SSIM chapter 7 file, a slot message (SCR, SIR or SHL), a US BTS on-time CSV, or
    a list of flights as CSV or XLSX. It may be zipped. `sample` is a made-up evening at LGA.
    """
    found = read_day(source, code, day, options)
    if as_json:
        arrivals = [
            {"airline": a.airline, "flight": a.flight, "origin": a.origin, "time": a.time}
            for a in found.arrivals
        ]
        columns = [asdict(column) for column in found.columns]
        print_json({"arrivals": arrivals, "format": found.format, "columns": columns})
        return
    if show_columns and found.columns:
        read = [[c.letter, c.heading, c.field or "not read", c.form] for c in found.columns]
        print_table(["Column", "Heading", "Read as", "Form"], read, text_columns=4)
        say()
    rows = [[a.time, a.airline, a.flight, a.origin, a.seats] for a in found.arrivals]
    print_table(["Time", "Airline", "Flight", "Origin", "Seats"], rows, text_columns=4)
    say(f"\nArrivals at {code.upper()} on {day:%A} {day.date()}: {len(rows):,} ({found.format})")
