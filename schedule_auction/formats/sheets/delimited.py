"""CSV files, in whichever encoding and with whichever delimiter they were saved."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain, islice

from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import (
    MAX_CELLS,
    Cell,
    Row,
    Sheet,
    quoted,
    too_large,
    trimmed,
)
from schedule_auction.formats.text import encoding_of

_MAX_LINES = 1_100_000  # Excel can save every row of a sheet, blank or not.
_SAMPLE = 200_000
# What Windows, and old Macs and DOS programs, save, with the Western page first.
_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, *range(1253, 1258), 932, 949, 950, 850)]
_CODE_PAGES += ["gbk", "mac_roman"]
# What other alphabets look like when read as Western: runs of accents, or signs inside words.
_NOT_WESTERN = re.compile(r"\ufffd|[À-ÿ]{4}|[^\W\d][¡-³¹-¿ƒ†‡‰Ÿ]|[¡-¤¦-ª¬-³¹-¾ƒ†‡‰Ÿ][^\W\d]")
_DECLARED_DELIMITER = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_END = "\ud800"  # No decoded file holds a lone surrogate.

# Text that a spreadsheet would run as a formula, or turn into a number, date or truth value.
_NOT_KEPT_AS_TEXT = re.compile(
    r"""\s*[-=+@'\uff0b\uff0d\uff1d\uff20].* | [\t\r\n].* | true | false
    | (?![0-9]{2}:[0-9]{2}\Z) [$€£(.]?[0-9][-0-9.,:/ ]* (?:e[-+]?[0-9]+|[%)]|[ap]m?)?
    | (?:[0-9]{1,2}[- ]?)? (?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec) [- ]?[0-9]{0,4}
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
# Where Excel splits at semicolons it ignores our quotes, so a formula could start after one.
_INNER_FORMULA = r"""(?=[ "']{0,100}[-=+@])"""
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def guarded(text: str) -> str:
    """CSV has no types, so an apostrophe marks text that must stay text."""
    text = re.sub(rf"(?<=[;\t\r\n]){_INNER_FORMULA}", "'", text)
    return f"'{text}" if _NOT_KEPT_AS_TEXT.fullmatch(text) else text


def cell_text(field: str) -> str:
    """What a field holds, without padding or the marks that keep it text."""
    text = trimmed(field)
    if "'" not in text and "=" not in text:
        return text
    text = re.sub(rf"(?<=[;\t\r\n])'{_INNER_FORMULA}", "", text)
    if text.startswith("'") and (_NOT_KEPT_AS_TEXT.fullmatch(text[1:]) or text[1:2].isdigit()):
        return trimmed(text[1:])
    formula = _TEXT_FORMULA.fullmatch(text)
    return trimmed(formula[1]) if formula else text


def _guess_encoding(start: bytes, names: Iterable[str] = ()) -> str:
    """The encoding of a file or its first bytes. Expected `names` tell code pages apart."""
    if (unicode := encoding_of(start)) != "utf-8":
        return unicode
    with suppress(UnicodeError):
        codecs.utf_8_decode(start)  # It allows a last letter that is cut short.
        return unicode
    words = re.findall(rb"[^,;\s]+", start)[:_SAMPLE]
    sample = b" ".join(word for word in words if not word.isascii())[:5_000] + b" "
    expected = {word for name in names for word in name.casefold().split() if not word.isascii()}
    texts = {page: sample.decode(page, "replace") for page in _CODE_PAGES}
    found = {page: len(expected & {*text.casefold().split()}) for page, text in texts.items()}
    page = max(found, key=found.__getitem__)
    # The library judges by language, which a lone São Paulo or € is too short to show.
    if found[page] or not _NOT_WESTERN.search(texts[page]):
        return page
    import charset_normalizer

    guess = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return guess.encoding if guess else min(texts, key=lambda page: texts[page].count("\ufffd"))


def choose_encoding(
    start: bytes, named: str | None, names: Iterable[str] = ()
) -> tuple[str, list[str]]:
    """The encoding to read a file in, and a note if it was guessed."""
    # A byte-order mark is surer than an option.
    if named and encoding_of(start) == "utf-8":
        try:
            io.TextIOWrapper(io.BytesIO(b"a"), named, errors="replace").read()
        except (LookupError, ValueError):
            raise InputError(f"there is no encoding {quoted(named)}") from None
        return named, []
    name = _guess_encoding(start, names)
    if name.startswith("utf"):
        return name, []
    return name, [f"the file is not Unicode and was read as {name}: check names with accents"]


def _decode(data: bytes, encoding: str | None, names: Iterable[str]) -> tuple[str, list[str]]:
    name, notes = choose_encoding(data + b"\n" * (encoding_of(data) == "utf-8"), encoding, names)
    try:
        text = data.decode(name)
        text.encode()
    except UnicodeError:
        raise InputError(f"it is not {name} text; save it as XLSX or as CSV UTF-8") from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if re.search(r"[\x00-\x08]", text):
        raise InputError("it is not a spreadsheet; save it as XLSX or CSV")
    return text, notes


def _split(lines: Iterable[str], delimiter: str) -> Iterable[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _guess_delimiter(start: str) -> str:
    """The delimiter that splits most lines alike. Commas count less: amounts hold them too."""

    def score(delimiter: str) -> float:
        try:
            rows = list(islice(_split(io.StringIO(start[:_SAMPLE], newline=""), delimiter), 500))
        except csv.Error:
            return 0
        # A tab beside a comma or semicolon is only padding.
        widths = Counter(
            len(row) for row in rows if len(row) > 1 and not row[0].endswith((",", ";"))
        )
        lines = widths.total() + max(widths.values(), default=0)
        return lines * {",": 0.7, "|": 0.6}.get(delimiter, 1)

    return max(",;\t|", key=score)


def find_delimiter(start: str) -> tuple[str, int]:
    """The delimiter, and the length of a first line that declares it, if there is one."""
    declared = _DECLARED_DELIMITER.match(start)
    return (declared[1], declared.end()) if declared else (_guess_delimiter(start), 0)


def read_delimited(data: bytes, encoding: str | None = None, names: Iterable[str] = ()) -> Sheet:
    text, notes = _decode(data, encoding, names)
    if re.match(r"\s*(<[?!a-zA-Z]|%PDF|\{\s*\"|\{\\rtf)", text[:1000]):
        raise InputError("it is not a spreadsheet; save it as XLSX or CSV")
    if max(text.count("\n"), text.count("\r")) > _MAX_LINES:
        raise too_large(f"it has more than {_MAX_LINES:,} lines")
    delimiter, declaration = find_delimiter(text)
    text = text[declaration:]
    rows: list[Row] = []
    count = number = 0
    try:
        lines = chain(io.StringIO(text, newline=""), [_END])
        for number, fields in enumerate(_split(lines, delimiter), start=1):
            if fields == [_END]:
                return Sheet("", tuple(rows), tuple(notes))
            count += len(fields) - fields.count("")
            if count > MAX_CELLS:
                raise too_large(f"it has more than {MAX_CELLS:,} filled cells")
            cells = {
                column: Cell(number, column, content)
                for column, field in enumerate(fields, start=1)
                if field and (content := cell_text(field))
            }
            if cells:
                rows.append(Row(number, cells, len(fields) - 1 if delimiter == "," else 0))
    except csv.Error:
        cause = "a cell is too long, or its quotation mark is never closed"
        raise InputError(cause).within(f"row {number + 1}") from None
    raise InputError("a quotation mark is never closed").within(f"row {number}")
