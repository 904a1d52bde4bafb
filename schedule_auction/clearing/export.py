"""The winner problem as an LP or MPS file, for an auditor's own solver."""

import json
from collections import defaultdict
from collections.abc import Iterator

from schedule_auction.clearing.choices import Choice, Entry
from schedule_auction.clearing.formulation import Formulation
from schedule_auction.clearing.winners import sealed_bids
from schedule_auction.errors import InputError
from schedule_auction.model import lottery
from schedule_auction.model.book import Book
from schedule_auction.solvers.integer.program import Kind, Row

FORMATS = ("lp", "mps")

# Some readers refuse a line of more than 255 characters, even a comment.
_COMMENT_WIDTH = 200
_TERMS_PER_LINE = 8


def export_model(book: Book, file_format: str) -> str:
    """Names in the file are only numbers. Comments say, in ASCII, which bid each column is."""
    if file_format not in FORMATS:
        raise InputError(f"a model's format is {' or '.join(FORMATS)}, not {file_format!r}")
    if not (bids := sealed_bids(book)):
        raise InputError("no bid can win, so there is no winner problem to write")
    model = Formulation(book, bids)
    values, plain = list(model.values[: len(model.choices)]), model.program.plain
    rows = list(plain.only(plain.kind == Kind.MODEL))
    mark, body = ("\\", _lp(values, rows)) if file_format == "lp" else ("*", _mps(values, rows))
    comments = [
        f"{mark} {note[start : start + _COMMENT_WIDTH]}"
        for note in _notes(book, model)
        for start in range(0, len(note), _COMMENT_WIDTH)
    ]
    return "\n".join([*comments, *body, ""])


def _notes(book: Book, model: Formulation) -> Iterator[str]:
    yield "The winner problem. Solve it with a relative gap of zero."
    yield f"Values are bids less their reserves, in units of {book.currency.text(1)}."
    yield "Ties go to the most rights sold, then to the greatest total weight."
    for row, slot in enumerate(model.capacity):
        yield f"r{row}: the capacity of slot {json.dumps(slot)}"
    yield "Other slots cannot be oversold. Any further row is between one bidder's own bids."
    for column, choice in enumerate(model.choices):
        yield f"x{column}: {json.dumps(_described(choice))}"


def _described(choice: Choice) -> dict[str, object]:
    source = choice.source
    name = source and (source.flight if isinstance(source, Entry) else source.id)
    return {
        "bidder": choice.bidder,
        "matrix entry" if source is None else type(source).__name__.lower(): name,
        "rights": sorted(choice.rights),
        "weight": lottery.weight(choice.ticket),
    }


def _wrapped(words: list[str]) -> Iterator[str]:
    for start in range(0, len(words), _TERMS_PER_LINE):
        yield "  " + " ".join(words[start : start + _TERMS_PER_LINE])


def _lp(values: list[int], rows: list[Row]) -> Iterator[str]:
    yield from ("Maximize", " value:")
    yield from _wrapped([f"{value:+} x{column}" for column, value in enumerate(values)])
    yield "Subject To"
    # The format needs a row even where no two bids clash.
    for number, (cells, limit) in enumerate(rows or [({0: 1}, 1)]):
        yield f" r{number}:"
        yield from _wrapped([*(f"{a:+} x{column}" for column, a in cells.items()), f"<= {limit}"])
    yield "Binary"
    yield from _wrapped([f"x{column}" for column in range(len(values))])
    yield "End"


def _mps(values: list[int], rows: list[Row]) -> Iterator[str]:
    yield from ("NAME winners", "OBJSENSE", "    MAX", "ROWS", " N  value")
    by_column = defaultdict(list)
    for number, (cells, _) in enumerate(rows):
        yield f" L  r{number}"
        for column, coefficient in cells.items():
            by_column[column].append(f"r{number} {coefficient}")
    yield from ("COLUMNS", "    MARKER 'MARKER' 'INTORG'")
    for column, value in enumerate(values):
        yield from (f"    x{column} {cell}" for cell in (f"value {value}", *by_column[column]))
    yield from ("    MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f"    limit r{number} {limit}" for number, (_, limit) in enumerate(rows))
    yield "BOUNDS"
    yield from (f" UP bound x{column} 1" for column in range(len(values)))
    yield "ENDATA"
