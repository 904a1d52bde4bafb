"""`schedule-auction airport historic`"""

import logging
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import click

from airports.airport import Airport
from airports.airport_toml import Document, declared_airport, parse_airport, read_document
from airports.airport_writing import write_document
from airports.bundled import read_source
from airports.flown import read_flown
from airports.historic import Historic, Keeping, Movement, historic_slots, note_on, read_percent
from airports.rights import derive_rights
from airports.schedules.options import ReadOptions
from airports.schedules.reading import open_schedule
from schedule_auction.cli.output import json_option, print_json, print_table, say
from schedule_auction.cli.reading_options import reading_options
from schedule_auction.cli.schedule import date_option
from schedule_auction.errors import InputError, Problem
from schedule_auction.formats.text import write_bytes

_BREACHES_SHOWN = 10


def _percent(_: click.Context, __: click.Parameter, written: str) -> Decimal:
    try:
        return read_percent(written)
    except InputError as error:
        raise click.BadParameter(str(error)) from None


def _declared(toml: bytes) -> tuple[Document, Airport]:
    """Its own historic slots are to be replaced, so they need not keep its limits."""
    document = read_document(toml)
    return document, declared_airport(document)


def _refuse_breaches(found: Historic) -> None:
    if not (breaches := found.breaches()):
        return
    problems = [
        Problem("", f"{breach.cause}: {', '.join(map(str, breach.flights))}")
        for breach in breaches[:_BREACHES_SHOWN]
    ]
    more = len(breaches) - len(problems)
    advice = "raise the limit, keep less, or add --within-limits to withdraw what breaks it"
    raise InputError([*problems, Problem(f"and {more:,} more stretches" if more else "", advice)])


def _listed(movements: tuple[Movement, ...]) -> list[dict[str, str]]:
    return [
        {"airline": m.airline, "flight": m.flight, "time": m.time}
        | {"origin" if m.is_arrival else "destination": m.other}
        for m in movements
    ]


def _print(found: Historic, keeping: Keeping, rights: int) -> None:
    tallies = found.tallies()
    kinds = ["Arrivals", "Departures"][: 1 + any(tally.flown[1] for tally in tallies)]
    rows = [[n for k in range(len(kinds)) for n in (t.flown[k], t.kept[k])] for t in tallies]
    print_table(
        ["Airline", *(heading for kind in kinds for heading in (kind, "Kept"))],
        [[tally.airline, *row] for tally, row in zip(tallies, rows, strict=True)],
        total=["Total", *map(sum, zip(*rows, strict=True))],
    )
    say(f"\nHistoric slots: {keeping}.")
    say(f"Withdrawn: {len(found.withdrawn):,}, of which {len(found.over_limits):,} broke a limit.")
    if found.outside:
        say(f"Outside the airport's hours, and so left out: {len(found.outside):,}.")
    say(f"Rights on sale: {rights:,}.")


@click.command()
@click.argument("source", metavar="AIRPORT")
@click.argument("schedule", metavar="SCHEDULE")
@date_option
@click.option(
    "--baseline",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="The arrivals that each airline keeps in any case.",
)
@click.option(
    "--keep",
    default="100%",
    callback=_percent,
    metavar="PERCENT",
    help="The share that it keeps of the rest, such as 85%. Without this it keeps all.",
)
@click.option("--seed", default="0", help="Decides which slots are withdrawn.")
@click.option("--within-limits", is_flag=True, help="Also withdraw what would break a limit.")
@click.option(
    "--output",
    metavar="FILE",
    help="Write the airport's file, with these historic slots in place of its own.",
)
@reading_options
@json_option
def historic(
    source: str,
    schedule: str,
    day: datetime,
    baseline: int,
    keep: Decimal,
    seed: str,
    within_limits: bool,
    output: str | None,
    options: ReadOptions,
    as_json: bool,
) -> None:
    """Take an airport's historic slots from one day of last season's SCHEDULE."""
    document, airport = read_source(source, _declared)
    keeping = Keeping(baseline, keep, seed, within_limits)
    with open_schedule(schedule) as file:
        flown = read_flown(file, airport, day.date(), options)
        found = historic_slots(airport, flown.movements, keeping)
    for warning in flown.warnings:
        logging.getLogger("airports").warning("%s", warning)
    _refuse_breaches(found)
    note = note_on(f"{Path(schedule).name} on {day.date()}", keeping)
    toml = write_document(found.in_document(document, note))
    rights = sum(derive_rights(parse_airport(toml)).values())
    if output:
        write_bytes(output, toml)
    if not as_json:
        _print(found, keeping, rights)
        say(f"Wrote {output}." if output else "Give --output FILE to keep the airport.")
        return
    print_json(
        {
            "historic": found.times(arrivals=True),
            "historic_departures": found.times(arrivals=False),
            "withdrawn": _listed(found.withdrawn),
            "over_limits": _listed(found.over_limits),
            "outside_hours": _listed(found.outside),
            "rights": rights,
        }
    )
