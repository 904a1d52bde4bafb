"""Simulate a book over several seeds and rules, in the background."""

import re
from decimal import Decimal
from typing import get_args

from flask import request
from flask.typing import ResponseReturnValue

from airports.study import COLUMNS, MAX_RUNS, MEASURES, count_auctions
from airports.variants import MAX_VARIANTS, Variant, under, variants
from schedule_auction.formats.sheets.writer import Kind, Value
from schedule_auction.model.book import Book
from schedule_auction.model.rules import Caps, Format
from webui.background.analyses import STUDIED, STUDY_REQUEST, Studied, StudyRequest
from webui.errors import NotFoundError
from webui.forms.fields import Count, Increment, Lines, Money, Names, Ticks
from webui.forms.form import Form, FormError, checking
from webui.guards import accepts_upload, site
from webui.pages.analysis import books, items
from webui.pages.analysis.routing import analysis_page, analyst, blueprint, sheet_file


class _StudyForm(Form):
    increment = Lines("Increments", Increment, MAX_VARIANTS)
    reserve = Lines("Reserves", Money, MAX_VARIANTS)
    cap = Lines("Flight caps", Count, MAX_VARIANTS)
    set_aside = Lines("Set-asides", Count, MAX_VARIANTS)
    open_to = Names("Open to")
    format = Ticks()
    caps = Ticks()
    seeds = Count("Seeds", most=MAX_RUNS)


def _variants(form: _StudyForm, book: Book) -> list[Variant]:
    set_asides, favoured = form.set_aside.data or [], form.open_to.data or ()
    if any(set_asides):
        with checking(form.open_to):
            under(book, Variant(set_aside=max(set_asides), favoured=favoured))
    form.finish()
    with checking(form.set_aside if favoured and not any(set_asides) else form.seeds):
        increments = [*map(book.currency.decimal, form.increment.data)]
        reserves = [*map(book.currency.decimal, form.reserve.data)]
        formats = [name for name in get_args(Format) if name in (form.format.data or ())]
        caps = [name for name in get_args(Caps) if name in (form.caps.data or ())]
        tried = variants(increments, reserves, form.cap.data, set_asides, favoured, formats, caps)
    form.finish()
    return tried


def _submit() -> int:
    chosen = books.chosen_book(playable=True)
    form = _StudyForm.posted(chosen.book.currency)
    tried, seeds = _variants(form, chosen.book), form.seeds.data
    with checking(form.seeds):
        count_auctions(tried, seeds)
    form.finish()
    asked = STUDY_REQUEST.dump_python(StudyRequest(chosen.content, tried, seeds), mode="json")
    return site().jobs.submit("study", chosen.name, asked, analyst())


@blueprint.route("/analysis/studies", methods=["GET", "POST"])
@accepts_upload(books.MAX_BOOK_FORM_BYTES)
def studies() -> ResponseReturnValue:
    analyst()
    error = None
    if request.method == "POST":
        try:
            return items.show("study", _submit())
        except FormError as refusal:
            error = refusal
    choices, listed = books.book_choices(playable=True), site().jobs.listed("study")
    return analysis_page("studies", error, books=choices, studies=listed)


def _studied(item_id: int) -> Studied | None:
    result = site().jobs.result(items.find(item_id, "study").id)
    return None if result is None else STUDIED.validate_python(result)


@blueprint.get("/analysis/studies/<int:item_id>")
def study(item_id: int) -> ResponseReturnValue:
    job = items.find(item_id, "study")
    counts = re.match("auction ([0-9]+) of ([0-9]+)", job.progress)
    return analysis_page(
        "study",
        job=job,
        studied=_studied(item_id),
        columns=COLUMNS,
        finished=counts and (int(counts[1]) - 1, int(counts[2])),
    )


def _cell(measure: float | Decimal) -> Value:
    return Decimal(f"{measure:.6f}").normalize() if isinstance(measure, float) else measure


@blueprint.get("/analysis/studies/<int:item_id>/runs.<any(xlsx, csv):kind>")
def study_download(item_id: int, kind: Kind) -> ResponseReturnValue:
    if (studied := _studied(item_id)) is None:
        raise NotFoundError("the study has no results yet")
    headings = (
        COLUMNS[m][0] if m in COLUMNS else m.replace("_", " ").capitalize() for m in MEASURES
    )
    rows: list[list[Value]] = [["Rules", "Seed", *headings]]
    for result in studied.results:
        for run in result.runs:
            measures = (_cell(getattr(run, measure)) for measure in MEASURES)
            rows.append([str(result.variant), int(run.seed), *measures])
    return sheet_file(rows, f"Study {item_id}", kind)
