"""Days of the week, as they are written in lists of flights. Monday is 1."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations

from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import folded, quoted

Days = frozenset[int]

EVERY_DAY: Days = frozenset(range(1, 8))

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SPELLINGS = {
    spelling: number
    for number, name in enumerate(_NAMES, start=1)
    for spelling in (str(number), f"{name}s", *(name[:size] for size in range(2, len(name) + 1)))
} | {"m": 1, "w": 3, "weds": 3, "r": 4, "f": 5}
_DAY = "|".join(sorted(_SPELLINGS, key=len, reverse=True))
_SPAN = re.compile(rf"({_DAY})(?:\.? ?(?:-|to|thru|through) ?({_DAY}))?")
_WORDS = {"weekdays": "1-5", "weekday": "1-5", "weekends": "67", "weekend": "67"}
_DAILY = r"daily|dly|every ?day|all(?: days)?|d"
_EXCEPT = re.compile(rf"(?:(?:{_DAILY}),? ?)?(?:except|excl?\.?|ex\.?|not|xe?) ?(.+)")
_OFF = " .-_*0·"
_MASK = re.compile(r"[1yx][-01yxn._ ]{6}|[-0n._][-01yxn._ ]{6}")
_MONDAY_FIRST, _SUNDAY_FIRST = (1, 2, 3, 4, 5, 6, 7), (7, 1, 2, 3, 4, 5, 6)


def _plain(text: str) -> str:
    """Spaces may hold a day's place, so they are kept."""
    plain = "".join(folded(letter) or " " for letter in text[:80]).strip()
    if re.fullmatch("[01yn](?:[ ,;][01yn]){6}", plain):
        return plain[::2]
    plain = re.sub(r"\Ad(?=[1-7]+\Z)", "", plain)
    return re.sub(r"\A([0-9]{2,7})\.0\Z", r"\1", re.sub("[\u2013\u2014]", "-", plain))


def _in_places(text: str, week: tuple[int, ...]) -> Days | None:
    """Seven places, each with its day's digit or initial, or a sign that it is off."""
    if len(text) != 7:
        return None
    flown = {day: sign for day, sign in zip(week, text, strict=True) if sign not in _OFF}
    if all(sign in (str(day), _NAMES[day - 1][0]) for day, sign in flown.items()):
        return frozenset(flown)
    return None


def _listed(text: str) -> Days | None:
    if _SPAN.sub("", text.replace(" and ", " ")).strip(" ,;./_0&+"):
        return None
    # 1..4 has a dot for each day off, but 1..5 may be a span.
    if any(int(b) - int(a) != 3 for a, b in re.findall(r"\A([1-7])\.\.([1-7])\Z", text)):
        return None
    days: list[int] = []
    for start, end in _SPAN.findall(text):
        first, last = _SPELLINGS[start], _SPELLINGS[end or start]
        days += [(first + later - 1) % 7 + 1 for later in range((last - first) % 7 + 1)]
    return frozenset(days) if len(set(days)) == len(days) else None


def _initials(text: str) -> Days | None:
    """MTWTF, where the order of the letters leaves no doubt."""
    letters = re.sub("[ ,.]", "", text)
    ways = {
        frozenset(days)
        for week in (_MONDAY_FIRST, _SUNDAY_FIRST)
        for days in combinations(week, len(letters))
        if "".join(_NAMES[day - 1][0] for day in days) == letters
    }
    return ways.pop() if len(ways) == 1 else None


@lru_cache(maxsize=4096)
def _readings(text: str, sunday_first: bool | None) -> frozenset[Days]:
    if re.fullmatch(_DAILY, text):
        return frozenset({EVERY_DAY})
    if _MASK.fullmatch(text):
        week = _SUNDAY_FIRST if sunday_first else _MONDAY_FIRST
        return frozenset({frozenset(d for d, s in zip(week, text, strict=True) if s in "1yx")})
    weeks = {False: _MONDAY_FIRST, True: _SUNDAY_FIRST}
    placed = {first: d for first, week in weeks.items() if (d := _in_places(text, week))}
    if placed:
        return frozenset([placed[sunday_first]] if sunday_first in placed else placed.values())
    if but := _EXCEPT.fullmatch(text):
        days = _listed(_WORDS.get(but[1], but[1]))
        return frozenset({EVERY_DAY - days} if days else ())
    text = " ".join(text.removesuffix("only").split())
    # Beside Th or R for Thursday, a lone T is Tuesday.
    text = re.sub(r"\A(m?[ ,/]*)t(?=[ ,/]*w?[ ,/]*(?:th|r))", r"\1tu", text)
    days = _listed(_WORDS.get(text, text)) or _initials(text)
    return frozenset({days} if days else ())


def week_of(headings: Sequence[str]) -> tuple[int, ...] | None:
    """The days that seven headings in a row stand for, as M T W T F S S do."""
    plain = [re.sub(r"\Ad(?:ay)?[ _]?(?=[1-7])|\.+\Z", "", folded(text)) for text in headings]
    for week in (_MONDAY_FIRST, _SUNDAY_FIRST) if len(plain) == 7 else ():
        pairs = zip(week, plain, strict=True)
        if all(
            text == str(day) or (text and _NAMES[day - 1].startswith(text)) for day, text in pairs
        ):
            return week
    return None


def is_weekdays(text: str) -> bool:
    """Whether a text can be nothing but days of the week, as a bare 3 or 15 can."""
    plain = _plain(text)
    return not re.fullmatch(r"[a-w]?[0-9]{1,4}(?:[.,][0-9]+)?|.", plain) and any(
        _readings(plain, None)
    )


class DaysColumn:
    """Reads one column of days. All of its `texts` decide what 11 and ......S mean.

    `sunday_first` is what its heading says, if anything.
    """

    def __init__(self, texts: Iterable[str], sunday_first: bool | None = None) -> None:
        plain = set(map(_plain, texts))
        binary = {text for text in plain if re.fullmatch("[01]{1,7}", text)}
        # A spreadsheet takes a mask for a number, and drops its leading zeros.
        self.masks = bool(binary - {"1", "1000000"})
        self._mixed = any(re.search("[2-7]", text) for text in plain) or not self.masks
        self._doubts_one = self._mixed if self.masks else plain == {"1", "1000000"}
        self._numbers_from_sunday = bool(sunday_first)
        starts = {
            fits[0]
            for text in plain
            if not _MASK.fullmatch(text)
            and len(fits := [w for w in (_MONDAY_FIRST, _SUNDAY_FIRST) if _in_places(text, w)]) == 1
        }
        if sunday_first is None and len(starts) == 1:
            sunday_first = starts == {_SUNDAY_FIRST}
        self.sunday_first = sunday_first
        self.names_single_days = all(len(text) > 1 and text in _SPELLINGS for text in plain)
        self.has_exceptions = any(map(_EXCEPT.fullmatch, plain))

    def read(self, text: str) -> Days:
        plain = _plain(text)
        if plain == "1" and self._doubts_one:
            raise InputError("'1' could be Monday, or the days 0000001 without their zeros")
        if self.masks and re.fullmatch("[01]{1,7}", plain):
            plain = plain.zfill(7)
        if self._numbers_from_sunday and not _MASK.fullmatch(plain) and re.search(r"\d", plain):
            raise InputError("days that are numbered from Sunday are not read; write Mon, Tue")
        readings = _readings(plain, self.sunday_first)
        if len(readings) != 1:
            raise InputError(
                f"{quoted(text)} is not a list of days such as 12345, Mon-Fri or daily"
            )
        return next(iter(readings))
