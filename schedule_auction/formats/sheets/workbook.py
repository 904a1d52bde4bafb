"""XLSX workbooks.

The cells are read here and not by openpyxl, which shows a formula or its saved value but never
both, and which fills in every blank of a sparse sheet or a merged range.
"""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import product
from xml.etree.ElementTree import Element

from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.archive import Archive, damaged
from schedule_auction.formats.sheets.cells import (
    MAX_CELLS,
    Cell,
    CellKind,
    Row,
    Sheet,
    column_letters,
    quoted,
    too_large,
    trimmed,
)
from schedule_auction.formats.sheets.times import clock
from schedule_auction.model.lot import WEEKDAYS

_ADDRESS = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]{1,7})")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|e[-+]', re.IGNORECASE)
_LONGEST_FORMAT = 255
# Too long for any name or amount. One shared string can fill every cell, so longer ones are cut.
_LONGEST_TEXT = 300
# ECMA-376 numbers its built-in formats. Only those that change a number's meaning matter.
_BUILT_IN_FORMATS = {
    str(number): "d"
    for number in (*range(14, 22), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82))
} | {"2": "0.00", "4": "#,##0.00", "9": "0%", "10": "0%", "11": "0.00E+00", "22": "d h:mm"}
_BUILT_IN_FORMATS["17"] = "mmm-yy"
# Up to 2400, a number under a date's or a time's format was typed as hhmm, or numbers a day.
_NO_DATE_BELOW = 2401
_STRUCK = "the cell is struck through; delete it, or take the line away"
_NO_SAVED_VALUE = "the formula has no saved value; open the file in a spreadsheet and save it again"


def _position(address: str) -> tuple[int, int]:
    match = _ADDRESS.fullmatch(address)
    if not match:
        raise damaged()
    column = 0
    for letter in match[1]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match[2]), column


def _tag(element: Element) -> str:
    """Strict and transitional workbooks differ in their namespaces."""
    return element.tag.rpartition("}")[2]


def _is_on(element: Element | None, attribute: str) -> bool:
    return element is not None and element.get(attribute) in ("1", "true")


def _string(item: Element) -> str:
    """Plain or rich text, without its phonetic guides."""
    runs = [item, *(run for run in item if _tag(run) == "r")]
    text = "".join(part.text or "" for run in runs for part in run if _tag(part) == "t")
    return trimmed(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text))[:_LONGEST_TEXT]


@lru_cache(maxsize=1024)
def _kind_of_format(code: str) -> CellKind:
    bare = _LITERALS.sub("", code)
    if "%" in bare:
        return "percentage"
    return "date or time" if re.search("[dmyhs]", bare, re.IGNORECASE) else "number"


@lru_cache(maxsize=1024)
def shows_weekday(code: str) -> bool:
    """Whether a date's format shows nothing but its day of the week."""
    return bool(re.fullmatch("d{3,4}(?:;@?)?", _LITERALS.sub("", code).lower()))


def _without_midnight(moment: str, code: str) -> str:
    """Midnight is a time only where the cell's format shows hours."""
    shown = set(_LITERALS.sub("", code).lower())
    if shown & set("dmyh") == set("my"):
        # A spreadsheet keeps Jun 2027 as the first of June.
        moment = moment.removesuffix("-01 00:00")
    return moment if "h" in shown else moment.removesuffix(" 00:00")


def _moment(days: float, epoch: datetime, code: str) -> str:
    seconds = round(days * 86_400)
    if 0 <= days < 2:
        minutes, rest = divmod(seconds, 60)
        return clock(minutes) + (f":{rest:02}" if rest else "")
    moment = epoch + timedelta(seconds=seconds)
    return _without_midnight(moment.isoformat(" ").removesuffix(":00"), code)


class _Workbook:
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        main = dict(archive.links("").values()).get("officeDocument", "")
        if not main.endswith(".xml") or _tag(root := archive.xml(main)) != "workbook":
            raise InputError("it is not an XLSX workbook; save it as XLSX or CSV")
        self.root, self.links = root, archive.links(main)
        from_1904 = _is_on(root.find("{*}workbookPr"), "date1904")
        self.epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        # Libraries that cannot calculate save 0 for each formula, and ask for a recalculation.
        self.uncalculated = _is_on(root.find("{*}calcPr"), "fullCalcOnLoad")
        self.strings = [_string(item) for item in self._part("sharedStrings")]
        styles = self._part("styles")
        codes = _BUILT_IN_FORMATS | {
            entry.get("numFmtId", ""): entry.get("formatCode", "")[:_LONGEST_FORMAT]
            for entry in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        self.formats = {
            str(number): codes.get(style.get("numFmtId", ""), "")
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }
        struck_fonts = {
            str(number)
            for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
            if (line := font.find("{*}strike")) is not None
            and line.get("val") not in ("0", "false")
        }
        self.struck = {
            str(number)
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if style.get("fontId") in struck_fonts
        }
        self.cells_seen = 0

    def _part(self, kind: str) -> Element:
        name = dict(self.links.values()).get(kind)
        return Element(kind) if name is None else self.archive.xml(name)

    def _count(self, cells: int) -> None:
        self.cells_seen += cells
        if self.cells_seen > MAX_CELLS:
            raise too_large(f"the workbook has more than {MAX_CELLS:,} filled or merged cells")

    def _number(self, row: int, column: int, saved: str, code: str) -> Cell:
        # A spreadsheet keeps 15 digits. The rest, as in 1200.0999999999999, is binary noise.
        number = Decimal(f"{float(saved):.15g}")
        if not number.is_finite():
            return Cell(row, column, str(number), fault="the cell does not hold a finite number")
        kind = _kind_of_format(code)
        if kind == "percentage":
            return Cell(row, column, f"{number.scaleb(2):f}%", kind)
        if kind == "date or time":
            if shows_weekday(code) and 1 <= number < _NO_DATE_BELOW:
                return Cell(row, column, WEEKDAYS[(self.epoch + timedelta(int(number))).weekday()])
            if 2 <= number < _NO_DATE_BELOW and "h" in _LITERALS.sub("", code).lower():
                fault = f"the cell is formatted as a date or time, but holds the number {number:f}"
                return Cell(row, column, f"{number:f}", kind, fault)
            in_calendar = 0 <= number < 2_900_000
            text = _moment(float(number), self.epoch, code) if in_calendar else "####"
            return Cell(row, column, text, kind, format=code)
        # A flight 007 or a time 0900 is often a number whose format shows the zeros.
        width = 0 if code.strip("0") else len(code)
        return Cell(row, column, f"{number:f}".zfill(width), kind, format=code)

    def _cell(self, row: int, column: int, element: Element) -> Cell | None:
        parts = {_tag(part): part for part in element}
        saved = (parts["v"].text or "").strip() if "v" in parts else ""
        kind, code = element.get("t", "n"), self.formats.get(element.get("s", "0"), "")
        if "is" in parts:
            text = _string(parts["is"])
        elif "f" in parts and (
            (not saved and (kind != "str" or "v" not in parts))
            or (saved == "0" and self.uncalculated)
        ):
            return Cell(row, column, "=", fault=_NO_SAVED_VALUE)
        elif not saved:
            return None
        elif kind == "n":
            return self._number(row, column, saved, code)
        elif kind == "e":
            return Cell(row, column, saved, fault=f"the cell shows the error {quoted(saved)}")
        elif kind == "d":
            text = _without_midnight(re.sub("(?<=:..):00$", "", saved[:19].replace("T", " ")), code)
            return Cell(row, column, text if text.isprintable() else "####", "date or time")
        elif kind == "b":
            text = "FALSE" if saved == "0" else "TRUE"
        else:
            text = self.strings[abs(int(saved))] if kind == "s" else trimmed(saved)
        return Cell(row, column, text) if text else None

    def _merge(self, cells: dict[tuple[int, int], Cell], span: str) -> None:
        first, _, last = span.partition(":")
        (top, left), (bottom, right) = _position(first), _position(last or first)
        rows, columns = range(top, bottom + 1), range(left, right + 1)
        if len(rows) * len(columns) < 2:
            return
        self._count(len(rows) * len(columns))
        for position in product(rows, columns):
            if position == (top, left) and position in cells:
                cells[position] = replace(cells[position], span=(len(rows), len(columns)))
            elif position in cells:
                fault = f"its value is hidden under the merged cells {span}; unmerge them"
                cells[position] = replace(cells[position], fault=fault)

    def sheet(self, name: str, part: str) -> Sheet:
        root = self.archive.xml(part)
        cells: dict[tuple[int, int], Cell] = {}
        hidden_rows, row = set(), 0
        for line in root.iterfind("{*}sheetData/{*}row"):
            row, column = int(line.get("r", row + 1)), 0
            if _is_on(line, "hidden"):
                hidden_rows.add(row)
            for element in line:
                address = element.get("r")
                row, column = _position(address) if address else (row, column + 1)
                if len(element) and (cell := self._cell(row, column, element)):
                    if element.get("s") in self.struck:
                        cell = replace(cell, fault=_STRUCK)
                    if cells.setdefault((row, column), cell) is not cell:
                        raise damaged()
                    self._count(1)
        for merged in root.iterfind("{*}mergeCells/{*}mergeCell"):
            self._merge(cells, merged.get("ref", ""))
        rows: dict[int, dict[int, Cell]] = {}
        for row, column in sorted(cells):
            rows.setdefault(row, {})[column] = cells[row, column]
        hidden = [f"row {row}" for row in rows if row in hidden_rows]
        hidden += _hidden_columns(root, {column for _, column in cells})
        more = f" and {len(hidden) - 5} more" if len(hidden) > 5 else ""
        notes = (f"hidden cells were read too: {', '.join(hidden[:5])}{more}",) if hidden else ()
        return Sheet(name, tuple(Row(number, row) for number, row in rows.items()), notes)

    def visible_sheets(self) -> list[Sheet]:
        sheets = []
        for entry in self.root.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in entry.items() if key.endswith("}id")), "")
            kind, part = self.links[link]
            if kind == "worksheet" and entry.get("state", "visible") == "visible":
                sheets.append(self.sheet(entry.get("name", ""), part))
        return sheets


def _hidden_columns(root: Element, filled: set[int]) -> list[str]:
    spans = [span for span in root.iterfind("{*}cols/{*}col") if _is_on(span, "hidden")]
    hidden = [range(int(span.get("min", 0)), int(span.get("max", 0)) + 1) for span in spans[:200]]
    return [f"column {column_letters(c)}" for c in sorted(filled) if any(c in s for s in hidden)]


def read_workbook(data: bytes) -> list[Sheet]:
    archive = Archive(data)
    if "content.xml" in archive.parts:
        raise InputError("it is an OpenDocument (.ods) file; save it as XLSX or CSV")
    if any(name.endswith((".iwa", "index.zip")) for name in archive.parts):
        raise InputError("it is a Numbers file; export it as Excel (XLSX) or CSV")
    if "_rels/.rels" not in archive.parts:
        raise InputError("it is a zip archive, not a workbook; send the XLSX or CSV file itself")
    try:
        return _Workbook(archive).visible_sheets()
    except (LookupError, ValueError):
        raise damaged() from None
