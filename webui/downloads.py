"""Results as spreadsheets. They are built from views, so an airline's holds only its own."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from io import BytesIO

from flask import Response, send_file
from werkzeug.utils import secure_filename

from schedule_auction.auction.views import AirlineView, Bill, PublicView, RegulatorView, ResultGap
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.writer import (
    MEDIA_TYPES,
    Kind,
    Value,
    write_rows,
    write_workbook,
)
from schedule_auction.model.money import invoice

View = AirlineView | RegulatorView
Rows = Iterator[Sequence[Value]]


def file_name(name: str) -> str:
    """`name` may hold users' text: it is cut down to what every system takes in a file's name."""
    return secure_filename(name).replace("_", "-").lower().lstrip("-") or "download"


def attachment(data: bytes, name: str, media_type: str) -> Response:
    response = send_file(BytesIO(data), as_attachment=True, download_name=file_name(name))
    response.content_type = media_type
    return response


def bills(view: View) -> Mapping[str, Bill] | None:
    """The bills that the reader may see, or `None` before there is a result for it."""
    if isinstance(view, AirlineView):
        return None if view.bill is None else {view.airline: view.bill}
    if view.outcome is None:
        return None
    bounds = view.outcome.bounds.vcg if view.outcome.bounds else {}
    return {
        airline: Bill(
            w.landings,
            w.packages,
            w.bid,
            w.reserve,
            w.vcg,
            w.payment,
            invoice(w.payment),
            bounds.get(airline),
        )
        for airline, w in sorted(view.outcome.awards.items())
    }


def _required_bills(view: View) -> Mapping[str, Bill]:
    if (found := bills(view)) is None:
        raise InputError("there is no result yet")
    return found


def _heading(name: str, public: PublicView) -> str:
    return f"{name} ({public.currency.code})" if public.currency.code else name


def _gap(view: View) -> ResultGap | None:
    if isinstance(view, RegulatorView) and view.outcome:
        return ResultGap.of(view.outcome)
    return view.public.result_gap


def _gap_columns(view: View) -> dict[str, Value]:
    """On every row of a result that is not exact, so that no row can be copied without them."""
    if (gap := _gap(view)) is None:
        return {}
    bounds: dict[str, int | Fraction | None] = {
        "Not exact: cleared to a gap of": gap.gap,
        "Another allocation is better by at most": gap.value_shortfall,
        "A coalition outbids the payments by at most": gap.offer_excess,
    }
    public = view.public
    return {
        _heading(name, public): public.currency.decimal(units)
        for name, units in bounds.items()
        if units is not None
    }


def _price_rows(view: View) -> Rows:
    public, amount = view.public, view.public.currency.decimal
    rounds = (f"Round {number + 1}" for number in range(len(public.prices_by_round)))
    yield ["Slot", "Rights", _heading("Reserve", public), *rounds]
    for slot in public.slots:
        prices = (amount(prices[slot.id]) for prices in public.prices_by_round)
        yield [slot.id, slot.capacity, amount(slot.reserve), *prices]


def _award_rows(view: View) -> Rows:
    slots, lot = view.public.slots, view.public.lot
    order = {slot.id: position for position, slot in enumerate(slots)}
    take_offs = {slot.id: [lot.take_off(slot)] for slot in slots if lot and lot.ground_minutes}
    label = _gap_columns(view)
    yield ["Airline", "Flight", "Slot", "Won by", *(["Take-off"] if take_offs else []), *label]
    for airline, bill in _required_bills(view).items():
        won_by = {
            flight: f"Package {package.id or number}"
            for number, package in enumerate(bill.packages, start=1)
            for flight in package.slots
        }
        for flight, slot in sorted(bill.landings.items(), key=lambda pair: order[pair[1]]):
            how = won_by.get(flight, "Table entry")
            yield [airline, flight, slot, how, *take_offs.get(slot, ()), *label.values()]


def _bill_rows(view: View) -> Rows:
    public, amount = view.public, view.public.currency.decimal
    amounts = ["Winning bid", "Reserves", "VCG payment", "Payment", "Invoice"]
    if label := _gap_columns(view):
        amounts.append("VCG payment at most")
    yield ["Airline", "Rights", *(_heading(name, public) for name in amounts), *label]
    for airline, bill in _required_bills(view).items():
        units = (bill.bid, bill.reserve, bill.vcg, bill.payment, bill.invoice, bill.vcg_bound)
        cells = (None if u is None else amount(u) for u in units[: len(amounts)])
        yield [airline, len(bill.landings), *cells, *label.values()]


_SHEETS: Mapping[str, tuple[str, Callable[[View], Rows]]] = {
    "bills": ("Bills", _bill_rows),
    "awards": ("Awards", _award_rows),
    "prices": ("Prices by round", _price_rows),
}


def results_file(view: View, part: str, kind: Kind) -> Response:
    """`part` is "prices", "awards" or "bills", or "results" for a workbook of all three."""
    if (part, kind) == ("results", "xlsx"):
        data = write_workbook({title: rows(view) for title, rows in _SHEETS.values()})
    elif part in _SHEETS and kind in MEDIA_TYPES:
        title, rows = _SHEETS[part]
        data = write_rows(rows(view), kind, title)
    else:
        raise InputError("there is no such download")
    # A file outlives the page that said the result was still under review.
    draft = "-unpublished" if part != "prices" and view.public.status != "published" else ""
    inexact = "-to-a-gap" if part != "prices" and _gap(view) else ""
    return attachment(data, f"{view.public.name} {part}{inexact}{draft}.{kind}", MEDIA_TYPES[kind])
