"""What an airline's spreadsheets need: reading amounts, downloads, and a draft from a schedule."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import IO, Annotated, Literal, TypeVar

from flask import request
from flask.typing import ResponseReturnValue
from pydantic import BaseModel, Field, ValidationError

from airports.drafts import Draft, Terms, draft_bids
from airports.replies.prefill import details_by_name
from airports.schedules.reading import read_arrivals, read_operating_day
from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.formats.sheets.amounts import Mark, decimal_mark, read_amount, read_units
from schedule_auction.formats.sheets.bid_table import write_table
from schedule_auction.formats.sheets.package_list import write_packages
from schedule_auction.formats.sheets.writer import MEDIA_TYPES, Kind
from schedule_auction.model.money import Currency
from webui import config, downloads, guards
from webui.api import airline_answers, answers
from webui.forms.reading import posted_options
from webui.pages.airline.frame import blueprint
from webui.pages.airline.round_workbook import round_workbook
from webui.services.parties import Seat

# Different texts in one paste. A larger block belongs in an uploaded file.
MAX_TEXTS = 50_000

Read = TypeVar("Read")


class _Texts(BaseModel):
    texts: Annotated[list[str], Field(max_length=MAX_TEXTS)]
    mark: Literal[".", ","] | None


class _SchedulePreview(airline_answers.TablePreview):
    packages: list[answers.Package]


def _is_readable(text: str, currency: Currency, mark: Mark) -> bool:
    try:
        read_units(text, currency, mark)
    except InputError:
        return False
    return True


def _reading(text: str, currency: Currency, mark: Mark | None) -> dict[str, object]:
    try:
        return {"amount": f"{currency.decimal(read_units(text, currency, mark)):f}"}
    except InputError as error:
        ambiguous = _is_readable(text, currency, ".") or _is_readable(text, currency, ",")
        return {"fault": str(error), "ambiguous": ambiguous}


@blueprint.post("/amounts")
def amounts(auction_id: int) -> ResponseReturnValue:
    """Read typed or pasted cells. Without a `mark`, the texts may show their own."""
    currency = guards.seat(auction_id).currency
    try:
        given = _Texts.model_validate_json(request.get_data())
    except ValidationError:
        raise InputError(f"send a mark and at most {MAX_TEXTS:,} texts") from None
    # The grid shows 9,000, and money with fewer than three decimals cannot mean 9 by it.
    mark = given.mark or decimal_mark(given.texts) or ("." if currency.decimals < 3 else None)
    return {"readings": [_reading(text, currency, mark) for text in given.texts]}


@blueprint.get("/drafts/<any(table, maxima, values, packages, sealed):part>.<any(xlsx, csv):kind>")
def draft_file(
    auction_id: int, part: Literal["table", "maxima", "values", "packages", "sealed"], kind: Kind
) -> ResponseReturnValue:
    """`maxima` are the values of flights, and `values` those of packages."""
    seat = guards.seat(auction_id)
    public, drafts = seat.view.public, guards.site().drafts
    values = drafts.values(seat).content
    if part == "maxima":
        data = write_table(values.maxima, public.slots, seat.currency, kind, "Maxima")
    elif part == "table":
        table = seat.view.table.entries if public.stage > 1 else drafts.read(seat, part).content
        if kind == "xlsx":
            data = round_workbook(seat, table, values.maxima)
        else:
            data = write_table(table, public.slots, seat.currency, kind)
    else:
        packages = values.packages if part == "values" else drafts.read(seat, part).content
        data = write_packages(packages, seat.currency, kind)
    name = f"{public.name} {seat.airline} {part}.{kind}"
    return downloads.attachment(data, name, MEDIA_TYPES[kind])


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError("it must be a date such as 2027-06-15") from None


def _minutes(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 5):
        raise InputError("it must be a whole number of minutes")
    return int(text)


def _percent(text: str) -> Decimal:
    return read_amount(text.removesuffix("%")) or Decimal()


def _schedule_terms(currency: Currency) -> tuple[date, Terms]:
    problems: list[Problem] = []

    def field(name: str, place: str, read: Callable[[str], Read]) -> Read | None:
        try:
            return read(request.form.get(name, "").strip())
        except InputError as error:
            problems.extend(error.within(place).problems)
            return None

    def amount(text: str) -> Decimal | None:
        return read_amount(text, currency, ".")

    day = field("date", "the day", _date)
    terms = Terms(
        value=field("value", "the value of a flight", amount),
        shift_cost=field("shift_cost", "the cost of a minute", amount),
        max_shift=field("max_shift", "the longest shift", _minutes) or 0,
        synergy=field("synergy", "the package bonus", _percent) or Decimal(),
    )
    raise_problems(problems)
    assert day is not None
    return day, terms


def _drafted(seat: Seat, file: IO[bytes], day: date, terms: Terms) -> tuple[Draft, tuple[str, ...]]:
    """An auction made from an airport knows its code, owners and historic slots."""
    airport = guards.site().messages.airport(seat)
    codes = request.form.get("airlines", "").replace(",", " ").split()
    if airport:
        found = read_operating_day(file, airport, day, posted_options())
        owned = [name for name, owner in airport.owners.items() if owner == seat.airline]
        codes = codes or [seat.airline, *owned]
    else:
        found = read_arrivals(
            file,
            request.form.get("airport", ""),
            day,
            currency=seat.currency,
            options=posted_options(),
        )
    draft = draft_bids(
        found.arrivals,
        seat.airline,
        seat.view.public.slots,
        seat.currency,
        terms,
        airlines=codes,
        held=airport.held_by(seat.airline) if airport else None,
        flight_cap=seat.view.table.flight_cap,
        window_minutes=airport.window_minutes if airport else None,
        ground_minutes=airport.ground_minutes if airport else None,
    )
    if airport:
        scheduled = details_by_name(found.arrivals, file, airport, day, posted_options())
        guards.site().messages.keep_scheduled(seat, {name: scheduled[name] for name in draft.table})
    return draft, found.warnings


@blueprint.post("/schedule")
@guards.accepts_upload(config.MAX_UPLOAD_BYTES)
def schedule(auction_id: int) -> ResponseReturnValue:
    """A table and packages from the airline's schedule, to preview.

    Only the flights' details are kept, privately, to fill in the page of slot messages.
    """
    seat = guards.seat(auction_id)
    day, terms = _schedule_terms(seat.currency)
    if not (file := request.files.get("file")):
        raise InputError("choose a schedule's file")
    draft, warnings = _drafted(seat, file.stream, day, terms)
    left_out = (f"{flight} is left out: {reason}" for flight, reason in draft.left_out.items())
    preview = {**vars(draft), "notes": [*warnings, *left_out]}
    return _SchedulePreview.of(preview, seat.currency).model_dump(mode="json")
