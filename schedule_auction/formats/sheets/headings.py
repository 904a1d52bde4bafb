"""The one reader of what headings, titles and footnotes say about the cells under them."""

import re
from collections.abc import Iterator

from schedule_auction.formats.sheets.cells import Cell, Row, Sheet, folded

LOCAL, UTC = "local", "UTC"
FLIGHT_WORDS = ("flight", "flt", "fl", "fn", "flug", "vol", "vuelo")
NUMBER_WORDS = ("number", "no", "num", "nr", "nbr", "nummer", "numero")
CANCELLED = re.compile(
    r"\b(?:cancel\w*|canx|cnld?|cnx|cxld?|xld|deleted?|dropped|suspended|withdrawn|inactive"
    r"|no-?op|not op\w*)\b"
)

_LONGEST = 300
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNIVERSAL = re.compile(
    r"(?<![a-z])(?:u\.?t\.?c|g\.?m\.?t|zulu|universal time|greenwich|weltzeit)(?![a-z])"
    r"(?: ?(?P<sign>[-+\u2212]) ?(?P<hours>[0-9]{1,2})(?::?(?P<minutes>[0-5][0-9]))?)?"
    r"|\A(?:z|ut)\Z|\btimes?(?: are| shown| given| in|:)* \(?(?:z|ut|universal)\b"
    r"|\bz[ -]times?\b|\(z\)|\bin z\Z|\btime mode:? [uz]\b|\b(?:heures?|horaires?)(?: en)? tu\b"
)
_LOCAL = re.compile(r"\A(?:l|lt|loc|lcl|local)\Z|\((?:lt|local)\)|\bin local\b|ortszeit")
_NAMED_ZONE = re.compile(
    r"\b(?:[ECMP][SD]?T|[CE]ES?T|MES?Z|A[CEW][SD]T|AK[SD]T|NZ[SD]T|[ABGHJK]ST|HKT|SGT"
    r"|(?i:eastern|central|mountain|pacific)"
    r"|(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[\w/]+)(?![\w/])"
)
_CITY_TIME = re.compile(r"\b(?i:times) (?:(?i:are|in) )+([A-Z][a-z]+(?: [A-Z][a-z]+)?) time\b")
# The moment at which a report was printed says nothing of the times in it.
_TIMESTAMP = re.compile(
    r"(?<![0-9])(?<!:[0-9]{2}-)(?<!:[0-9]{2} - )(?<!:[0-9]{2} to )"
    r"[0-9]{1,2}:[0-9]{2}[0-9:.]* ?(?i:[ap]m)? ?\(?(?i:utc|gmt|zulu|z|local time|[a-z]{1,3}t)\b"
)
_DENIED = re.compile(r"\b(?:not|never|rather than|instead of|converted from) (?:in )?\w+", re.I)
_SCALE = re.compile(
    r"\b(?:in |[a-z]{3} )?(?:thousands?|millions?|milliers|tausend|tsd|mio|lakhs?)\b"
    r"|\bin (?:cents|pence|hundreds)\b"
    r"|(?<![0-9.,:])(?<![0-9][ '\u2019])['\u2019]?000(?:'?s)?(?![0-9])|\b(?:x|in) ?1[,. ']?000"
    r"|\b[kmt] ?(?:usd|eur|gbp|chf|aud|cad)\b|\b(?:usd|eur|gbp|chf|aud|cad) ?(?:k|m|mn|mm)\b"
    r"|(?<![\w.])[km][$€£]|[$€£] ?(?:k|m|mn|mm)\b|\bin k\b|(?:\A|\()(?:k|m|mn|cents|pence)(?:\Z|\))"
    r"|\A(?:units?|scale|multiplier):? 1,?000"
    r"|\b(?:bids?|amounts?|values?|figures)(?: are)?(?: in \w+)? per (?:seat|pax|passenger)(?! is)"
)
_QUANTITY = re.compile(r"[0-9] (?:thousand|million)\b")


def split_notes(heading: str) -> tuple[str, list[str]]:
    """A heading without its brackets, and the note in each pair of them."""
    heading = heading[:_LONGEST]
    notes = [note.strip() for note in _BRACKETS.findall(heading) if note.strip()]
    return " ".join(_BRACKETS.sub(" ", heading).split()), notes


def zone_in(text: str) -> str | None:
    """The clock that a note speaks of: `LOCAL`, `UTC`, UTC+02:00, or a zone as it was named.

    A text that speaks of two gives both, joined by "or", which names no zone.
    """
    text = _DENIED.sub(" ", _TIMESTAMP.sub(" ", text[:_LONGEST])).strip()
    plain = folded(text)
    about_times = re.search(r"\btime|\bzeit|\bst[ad]\b", plain)
    local = _LOCAL.search(plain) or (about_times and re.search(r"\b(?:local|lt)\b", plain))
    universal = _UNIVERSAL.search(plain)
    if universal and not universal["sign"]:
        # As in "local time is UTC minus four hours", which is too loose to act on.
        qualified = re.search("minus|plus|ahead|behind", plain)
        return f"{UTC} or {LOCAL}" if local or qualified else UTC
    if local:
        return LOCAL
    if universal:
        sign = "+" if universal["sign"] == "+" else "-"
        return f"{UTC}{sign}{int(universal['hours']):02}:{universal['minutes'] or '00'}"
    named = _NAMED_ZONE.search(text)
    if not named and (city := _CITY_TIME.search(text)):
        return city[1]
    return named[0] if named and (about_times or named[0] == text) else None


def scale_in(text: str) -> str | None:
    """The words by which a note says that amounts are in thousands, cents or the like."""
    found = _SCALE.search(_QUANTITY.sub(" ", folded(text[:_LONGEST])))
    return found[0].strip("()") if found else None


def as_caption(row: Row) -> Cell:
    """A title or footnote as one text, at the place of its first cell."""
    text = " ".join(cell.text for cell in row.cells.values())
    return Cell(row.number, row.first.column, text[:_LONGEST])


def shown_beside(number_format: str) -> str:
    """The words that a number's format puts around it, such as the Z of hh:mm"Z"."""
    words = re.findall(r'"([^"]*)"|\\(.)', number_format.partition(";")[0])
    return "".join(map("".join, words)).strip(" :.")


def outer_captions(sheet: Sheet) -> Iterator[tuple[str, str]]:
    """The places and texts outside a sheet's cells that may speak of them."""
    if sheet.name:
        yield "the sheet's name", sheet.name
    yield from sheet.remarks
