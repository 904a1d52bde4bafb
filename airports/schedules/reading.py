"""Read one day's arrivals from a schedule. Its content tells the format, not its name."""

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import IO

from airports.airport import Airport, is_airport_code
from airports.clock import WEEKDAYS
from airports.schedules.arrivals import Day, Search
from airports.schedules.captions import lists_departures
from airports.schedules.flight_list import FlightList, holds_arrivals
from airports.schedules.long_csv import long_csv_rows
from airports.schedules.options import Preview, ReadOptions
from airports.schedules.places import Place, place_of
from airports.schedules.seasons import is_in_same_half
from airports.schedules.slot_messages import MESSAGE_TYPES, is_message, read_messages
from airports.schedules.ssim import is_ssim, read_ssim
from airports.schedules.streams import HEAD_BYTES, MAX_SCHEDULE_BYTES, Stream, lines, unpacked
from schedule_auction.errors import InputError
from schedule_auction.formats import text
from schedule_auction.formats.sheets.cells import MAX_SHEET_BYTES, Row, Sheet, quoted
from schedule_auction.formats.sheets.delimited import choose_encoding, find_delimiter
from schedule_auction.formats.sheets.reader import read_sheet
from schedule_auction.model.money import Currency

__all__ = [
    "MAX_SCHEDULE_BYTES",
    "open_schedule",
    "preview",
    "read_arrivals",
    "read_operating_day",
    "sample_schedule",
]

_SAMPLE = "sample"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_START_BYTES, _BUFFER_BYTES = 20_000, 2**16
# The formats that are not tables. Each has a test of the file's start, and a reader that takes the
# file, that start and the search to add arrivals to. Any other file is a table.
_TEXT_FORMATS: dict[str, tuple[Callable[[str], bool], Callable[[IO[str], str, Search], None]]] = {
    "SSIM": (is_ssim, read_ssim),
    **{kind: (partial(is_message, kind), read_messages) for kind in MESSAGE_TYPES},
}


def sample_schedule() -> bytes:
    """A made-up list of daily arrivals at LaGuardia."""
    return text.read_bytes(Path(__file__).parent.parent / "examples" / "sample.csv")


@contextmanager
def open_schedule(source: str) -> Iterator[IO[bytes]]:
    """Open a file, or the bundled `sample` if no file has that name. Errors name the source."""
    try:
        if source == _SAMPLE and not Path(source).is_file():
            yield io.BytesIO(sample_schedule())
        else:
            with open(source, "rb") as file:
                yield file
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"cannot read it: {cause}").within(source) from None
    except InputError as error:
        raise error.within(source) from None


def _start(stream: Stream) -> str:
    encoding = text.encoding_of(stream.head)
    return stream.head[:_START_BYTES].decode(encoding, errors="replace").lstrip("\ufeff")


def _text_format(stream: Stream) -> str | None:
    return next((name for name, (fits, _) in _TEXT_FORMATS.items() if fits(_start(stream))), None)


def _sheet(data: bytes, options: ReadOptions, departures: bool) -> Sheet:
    """Departures may have a sheet of their own, which its name tells."""
    read = partial(read_sheet, data, encoding=options.encoding)
    if departures and data.startswith(_WORKBOOKS):
        with suppress(InputError):
            if lists_departures((own := read(fits=lambda s: bool(lists_departures(s.name)))).name):
                return own
    return read(sheet=options.sheet, fits=partial(holds_arrivals, options=options))


def _table(stream: Stream, reader: FlightList) -> tuple[Iterable[Row], Sheet | None]:
    """The rows of a table, and their sheet unless the file is too long to hold."""
    data, options = io.BufferedReader(stream, _BUFFER_BYTES), reader.options
    if len(stream.head) < HEAD_BYTES or stream.head.startswith(_WORKBOOKS):
        sheet = _sheet(data.read(MAX_SHEET_BYTES + 1), options, reader.search.departures)
        return sheet.rows, sheet
    encoding, notes = choose_encoding(stream.head, options.encoding)
    reader.search.warnings += notes
    file = io.TextIOWrapper(data, encoding, errors="replace", newline="")
    delimiter, declaration = find_delimiter(_start(stream))
    file.read(declaration)
    return long_csv_rows(lines(file), delimiter, reader), None


def _read(stream: Stream, search: Search, options: ReadOptions) -> str:
    if (name := _text_format(stream)) is None:
        reader = FlightList(search, options)
        return reader.read(*_table(stream, reader))
    if options.columns or options.times or options.date_order:
        search.warnings.append(f"{name} has no columns to name, and states its own times and dates")
    data = io.BufferedReader(stream, _BUFFER_BYTES)
    file = io.TextIOWrapper(data, text.encoding_of(stream.head), errors="replace")
    _TEXT_FORMATS[name][1](file, _start(stream), search)
    return name


def preview(source: bytes | IO[bytes], options: ReadOptions) -> Preview:
    """How a schedule's columns would be read, for any airport and day. Its start is enough."""
    try:
        with unpacked(source) as stream:
            if name := _text_format(stream):
                return Preview(name)
            reader = FlightList(Search(Place(""), date.today()), options)
            return reader.preview(*_table(stream, reader))
    except InputError as error:
        return Preview(problems=error.problems)


def _search(source: bytes | IO[bytes], search: Search, options: ReadOptions | None) -> Day:
    with unpacked(source) as stream:
        found = search.result(_read(stream, search, options or ReadOptions()))
    if found.arrivals:
        return found
    where = f"at {search.airport}" if search.airport else "(the airport has no code to look for)"
    none = f"there are no {'departures' if search.departures else 'arrivals'}"
    return replace(found, warnings=(*found.warnings, f"{none} {where} on {search.day}"))


def read_arrivals(
    source: bytes | IO[bytes],
    airport_code: str,
    day: date,
    opens: int = 0,
    currency: Currency | None = None,
    options: ReadOptions | None = None,
) -> Day:
    """The arrivals at an airport in the 24 hours from minute `opens` of `day`, in local time.

    The source is an SSIM file, a slot message, a BTS on-time file or a list of flights, and may be
    zipped. A list with no column of destinations needs no `airport_code`. Its amounts must be in
    `currency`.
    """
    if (code := airport_code.strip()) and not is_airport_code(code):
        raise InputError(f"{quoted(airport_code)} is not an airport code such as LGA")
    return _search(source, Search(place_of(code.upper()), day, opens, currency), options)


def read_operating_day(
    source: bytes | IO[bytes],
    airport: Airport,
    day: date,
    options: ReadOptions | None = None,
    *,
    departures: bool = False,
    any_year: bool = False,
) -> Day:
    """The arrivals, or `departures`, of the day that opens on `day`. It may pass midnight.

    With `any_year`, the day may be in the same season of another year than the airport's.
    """
    hours = airport.hours
    # Such a day is cut in the middle of the night's closure, like any other at midnight.
    past_midnight = 0 < hours.end <= hours.start
    opens = (hours.start + hours.end) // 2 if past_midnight else 0
    place = place_of(airport.code.upper(), airport.time_zone)
    search = Search(place, day, opens, airport.currency, departures, airport.season, any_year)
    found = _search(source, search, options)
    warnings = list(found.warnings)
    if (sold := airport.season) and not sold.first <= day <= sold.last:
        if not any_year:
            warnings.append(f"{day} is outside the airport's season, {sold.name}")
        elif not is_in_same_half(day, sold):
            warnings.append(f"{day} is in the other half of the year from the season, {sold.name}")
    if WEEKDAYS[day.weekday()] not in airport.days:
        warnings.append(f"{day} is not one of the airport's days, {' '.join(airport.days)}")
    return replace(found, warnings=tuple(warnings))
