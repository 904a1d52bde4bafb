"""Studies and comparisons, as jobs. Their requests and results are stored formats."""

from dataclasses import dataclass, replace
from typing import Any

from pydantic import TypeAdapter

from airports.study import Result, study
from airports.variants import Variant
from schedule_auction.clearing.options import Options
from schedule_auction.formats.books import parse_book
from schedule_auction.model.book import Book
from schedule_auction.model.money import Currency
from schedule_auction.research.compare import Comparison, compare


@dataclass(frozen=True)
class StudyRequest:
    book: str
    variants: list[Variant]
    seeds: int


@dataclass(frozen=True)
class Studied:
    currency: Currency
    results: list[Result]


@dataclass(frozen=True)
class ComparisonRequest:
    """With no `book`, the bids are those of the job's auction."""

    book: str | None
    rules: list[str]


@dataclass(frozen=True)
class Compared:
    currency: Currency
    comparison: Comparison


STUDY_REQUEST, STUDIED = TypeAdapter(StudyRequest), TypeAdapter(Studied)
COMPARISON_REQUEST, COMPARED = TypeAdapter(ComparisonRequest), TypeAdapter(Compared)


def run_study(request: Any, _: None, options: Options) -> Any:
    asked = STUDY_REQUEST.validate_python(request)
    book = parse_book(asked.book.encode())
    # A checkpoint would grow by the solves of every auction, and save none of their rounds.
    results = study(book, asked.variants, asked.seeds, replace(options, checkpoint=None))
    return STUDIED.dump_python(Studied(book.currency, results), mode="json")


def run_comparison(request: Any, sealed: Book | None, options: Options) -> Any:
    asked = COMPARISON_REQUEST.validate_python(request)
    book = sealed if asked.book is None else parse_book(asked.book.encode())
    assert book is not None
    compared = Compared(book.currency, compare(book, asked.rules, options))
    return COMPARED.dump_python(compared, mode="json")
