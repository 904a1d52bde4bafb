"""`schedule-auction airport`"""

import logging

import click

from airports.airport import Airport
from airports.bundled import airport_file, airport_names, pair_names, read_airport
from airports.chart import Bar, chart
from airports.rights import derivation_notes, derive_rights, slots_on_sale
from schedule_auction.cli.airport_historic import historic
from schedule_auction.cli.output import heading, json_option, print_json, print_table, say
from schedule_auction.model.lot import Traffic

_WIDEST_BAR = 30
_HISTORIC, _OPEN, _SET_ASIDE, _UNUSED = "#", "=", "+", "."


@click.group(invoke_without_command=True)
@json_option
@click.pass_context
def command(context: click.Context, as_json: bool) -> None:
    """List, check and show airports. AIRPORT is a TOML file or a bundled airport's name."""
    if context.invoked_subcommand is None:
        context.invoke(list_airports, as_json=as_json)
    elif as_json:
        context.default_map = {context.invoked_subcommand: {"as_json": True}}


command.add_command(historic)


def _summary(airport: Airport) -> dict[str, str | int]:
    for note in derivation_notes(airport):
        logging.getLogger("airports").warning("%s", note)
    return {
        "name": airport.name,
        "code": airport.code,
        "hours": str(airport.hours),
        "windows": len(airport.windows),
        "historic": sum(airport.historic_use),
        "rights": sum(derive_rights(airport).values()),
    }


@command.command("list")
@json_option
def list_airports(as_json: bool) -> None:
    """List the bundled airports."""
    rows, pairs = (
        [{"id": name} | _summary(read_airport(name)) for name in names]
        for names in (airport_names(), pair_names())
    )
    if as_json:
        print_json({"airports": rows, "slot_pairs": pairs})
    else:
        columns = ["Airport", "Name", "Code", "Hours", "Windows", "Historic", "On sale"]
        print_table(columns, [list(row.values()) for row in rows + pairs], text_columns=4)
        say("\nThose named -pairs sell a landing with its take-off, and count both directions.")


@command.command()
@click.argument("source", metavar="AIRPORT")
@json_option
def check(source: str, as_json: bool) -> None:
    """Check an airport file, and that its slots keep every limit."""
    airport = read_airport(source)
    summary = _summary(airport)
    if as_json:
        print_json({"valid": True} | summary)
    else:
        held = sum(airport.historic_use) + sum(airport.historic_departure_use)
        say(
            f"{airport.name} is valid: {held:,} historic slots and {summary['rights']:,} rights "
            f"on sale in {len(airport.windows)} windows keep every limit."
        )


@command.command()
@click.argument("name")
def template(name: str) -> None:
    """Print a bundled airport's file, to start your own from."""
    click.echo(airport_file(name), nl=False)


def _drawn(bar: Bar, per_mark: int) -> str:
    """Each part ends at its running total, so that rounding cannot push a bar past its limit."""
    drawn, so_far = "", 0
    for mark, count in (
        (_HISTORIC, bar.historic),
        (_OPEN, bar.rights - bar.set_aside),
        (_SET_ASIDE, bar.set_aside),
        (_UNUSED, bar.ceiling - bar.historic - bar.rights),
    ):
        so_far += count
        drawn = drawn.ljust(-(-so_far // per_mark), mark)
    return drawn + "|"


def _fullest(bar: Bar, counts: Traffic, minutes: int) -> str:
    use = bar.fullest(counts, minutes)
    return f"{use.historic + use.rights}/{use.limit}" if use else ""


def _print_chart(airport: Airport, bars: tuple[Bar, ...]) -> None:
    per_mark = max(1, -(-max(bar.ceiling for bar in bars) // _WIDEST_BAR))
    kinds = sorted({(limit.counts, limit.minutes) for limit in airport.limits})
    fullness = [
        f"Next {minutes} min" if airport.limits_arrivals_only else f"{counts[:3].title()} {minutes}"
        for counts, minutes in kinds
    ]
    heading("Landings in each window")
    say(
        f"{_HISTORIC} historic   {_OPEN} on sale   {_SET_ASIDE} set aside   {_UNUSED} unused   "
        "| tightest limit" + (f"   (a mark is {per_mark} landings)" if per_mark > 1 else "")
    )
    if not airport.limits_arrivals_only:
        say("Arr, Dep and Mov: the arrivals, departures and movements in the next so many minutes")
    print_table(
        ["Window", "", "Historic", "On sale", "Reserve", *fullness],
        [
            [
                *(bar.window, _drawn(bar, per_mark), bar.historic, bar.rights),
                airport.currency.text(bar.reserve),
                *(_fullest(bar, *kind) for kind in kinds),
            ]
            for bar in bars
        ],
        total=["Total", "", sum(airport.historic_use), sum(bar.rights for bar in bars)],
        text_columns=2,
    )


def _print_airport(airport: Airport, bars: tuple[Bar, ...]) -> None:
    heading(f"{airport.name} ({airport.code})" if airport.code else airport.name)
    say(f"Hours: {airport.hours} ({airport.time_zone}), {' '.join(airport.days)}")
    if season := airport.season:
        say(f"Season: {season.name}, {season.first} to {season.last}")
    if airport.term:
        say(f"Term of the lease: {airport.term}")
    if airport.ground_minutes:
        say(f"Each right is a landing, and a take-off {airport.ground_minutes} minutes later")
    say(f"Limits: {'; '.join(map(str, airport.limits))}")
    if departures := sum(airport.historic_departure_use):
        say(f"Historic departures: {departures:,}")
    say(f"Increment: {airport.currency.text(airport.increment)} {airport.currency.code}".strip())
    if airport.cap is not None:
        say(f"Cap: {airport.cap} flights an airline, historic slots included")
    for aside in airport.set_asides:
        say(
            f"Set-aside {aside.name!r}: up to {aside.rights} a window from {aside.hours}, "
            f"for {', '.join(aside.open_to)}"
        )
    for airline, owner in airport.owners.items():
        say(f"{airline} bids as {owner}")
    _print_chart(airport, bars)
    if airport.airlines:
        heading("Airlines")
        caps = {name: airport.flight_cap(name) for name in airport.airlines}
        print_table(
            ["Airline", "Historic", "May bid for"],
            [
                [name, airport.held_by(name).total(), "any" if cap is None else cap]
                for name, cap in caps.items()
            ],
        )
    for note in airport.notes:
        say(f"\n{note}")


@command.command()
@click.argument("source", metavar="AIRPORT")
@json_option
def show(source: str, as_json: bool) -> None:
    """Chart an airport's limits, historic use and rights on sale."""
    airport = read_airport(source)
    bars = chart(airport)
    summary = _summary(airport)
    if not as_json:
        _print_airport(airport, bars)
        return
    money = airport.currency.decimal
    slots = slots_on_sale(airport) if any(bar.rights for bar in bars) else ()
    details = {
        "time_zone": airport.time_zone,
        "currency": airport.currency.code,
        "increment": money(airport.increment),
        "ground_minutes": airport.ground_minutes,
        "historic_departures": sum(airport.historic_departure_use),
        "flight_caps": {name: airport.flight_cap(name) for name in airport.airlines},
        "chart": [vars(bar) | {"reserve": money(bar.reserve)} for bar in bars],
        "slots": [vars(slot) | {"reserve": money(slot.reserve)} for slot in slots],
        "notes": airport.notes,
    }
    print_json(summary | details)
