"""Books of modelled values, and the choice of a book to study or to price."""

from collections import Counter
from dataclasses import dataclass
from functools import cache

from flask.typing import ResponseReturnValue

from airports.modelled import Modelled
from schedule_auction.errors import InputError
from schedule_auction.formats import text
from schedule_auction.formats.book_json import book_from_json, book_to_json
from schedule_auction.formats.books import example_names, parse_book, read_example
from schedule_auction.model.book import Book
from schedule_auction.model.limits import MAX_FILE_BYTES
from webui.downloads import attachment
from webui.forms.form import checking
from webui.forms.uploads import BookForm
from webui.guards import site
from webui.pages.analysis import items
from webui.pages.analysis.routing import analysis_page, analyst, blueprint
from webui.pages.regulator import start_from_book

# A book, and the other fields of its form.
MAX_BOOK_FORM_BYTES = MAX_FILE_BYTES + 2**20


@dataclass(frozen=True)
class ChosenBook:
    """A job gets the `content`, so that deleting the book does not spoil it."""

    name: str
    content: str
    book: Book


def keep_book(modelled: Modelled, title: str) -> int:
    notes = {"left_out": Counter(modelled.left_out.values())}
    return site().datasets.keep("book", title, book_to_json(modelled.book), analyst(), notes)


def is_playable(book: Book) -> bool:
    """Proxies bid only tables and packages."""
    return not any(bidder.bundles or bidder.matrices for bidder in book.bidders)


@cache
def _playable_examples() -> list[str]:
    return [name for name in example_names() if is_playable(read_example(name))]


def book_choices(*, playable: bool) -> list[tuple[str, str]]:
    modelled = [(str(kept.id), kept.title) for kept in site().datasets.listed("book")]
    bundled = _playable_examples() if playable else example_names()
    return [*modelled, *((name, name) for name in bundled)]


def chosen_book(*, playable: bool) -> ChosenBook:
    """The uploaded file, or else the book chosen from the list."""
    form = BookForm.posted()
    file, name = form.book_file, form.book.data
    with checking(file if file.data else form.book, in_file=True):
        if file.data:
            name, content = file.file_name, text.decode(file.read(MAX_FILE_BYTES))
        elif (item_id := items.chosen_id(name)) is not None:
            kept = items.dataset(item_id, "book")
            name, content = kept.title, kept.content
        else:
            content = book_to_json(read_example(name))
        book = parse_book(content.encode())
        if playable and not is_playable(book):
            raise InputError("it has bundles or matrices, and proxies bid only tables and packages")
    form.finish()
    return ChosenBook(name, content, book)


@blueprint.get("/analysis/books/<int:item_id>")
def book(item_id: int) -> ResponseReturnValue:
    kept = items.dataset(item_id, "book")
    shown = book_from_json(kept.content)
    return analysis_page(
        "book",
        dataset=kept,
        book=shown,
        left_out=kept.notes["left_out"],
        worth={
            bidder.id: sum(max(column.values()) for column in bidder.table.values())
            for bidder in shown.bidders
        },
    )


@blueprint.get("/analysis/books/<int:item_id>/file")
def book_download(item_id: int) -> ResponseReturnValue:
    content = items.dataset(item_id, "book").content
    return attachment(content.encode(), f"modelled-book-{item_id}.json", "application/json")


@blueprint.post("/analysis/books/<int:item_id>/auction")
def auction_of_book(item_id: int) -> ResponseReturnValue:
    kept = items.dataset(item_id, "book")
    return start_from_book(book_from_json(kept.content), f"The modelled book of {kept.title}")
