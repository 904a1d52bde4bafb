"""The benchmarks' command lines, which refuse a bad argument before anything is timed."""

import argparse
import math
from collections.abc import Callable

from schedule_auction import read_book
from schedule_auction.errors import InputError
from schedule_auction.model.book import Book


def parser_of(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )


def parsed_book(source: str) -> Book:
    try:
        return read_book(source)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def book_source(source: str) -> str:
    """The name or path of a book that can be read."""
    parsed_book(source)
    return source


def above_zero(kind: type[int] | type[float]) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not 0 < (value := kind(text)) < math.inf:
            raise argparse.ArgumentTypeError(f"{text} is not a finite number above zero")
        return value

    # argparse names the function when the text is no number at all.
    number.__name__ = kind.__name__
    return number
