"""Reading a posted form. Each fault is kept under its field's name, so that a page marks it."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from werkzeug.datastructures import MultiDict

from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.formats.sheets.amounts import read_units
from schedule_auction.formats.sheets.cells import quoted
from schedule_auction.model.checks import increment_problems
from schedule_auction.model.money import Currency
from schedule_auction.model.rules import Timetable, length_problems

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 24 * 3600}

_COUNT = re.compile(r"[0-9]{1,9}|[0-9]{1,3}(,[0-9]{3}){1,2}")


def in_largest_unit(seconds: int) -> tuple[int, str]:
    unit = next(unit for unit in reversed(SECONDS_IN) if seconds % SECONDS_IN[unit] == 0)
    return seconds // SECONDS_IN[unit], unit


def names_text(names: Iterable[str]) -> str:
    """What `Fields.names` reads back."""
    return ", ".join('"' + n.replace('"', '""') + '"' if re.search('[,"]', n) else n for n in names)


class FieldsError(InputError):
    """`errors` has the messages by field."""

    def __init__(self, problems: Iterable[Problem], errors: Mapping[str, list[str]]) -> None:
        super().__init__(problems)
        self.errors = errors


class Fields:
    """A reader returns a stand-in for a faulty field, so `finish` must precede any use."""

    def __init__(self, form: MultiDict[str, str]) -> None:
        self._form = form
        self._problems: list[Problem] = []
        self._errors: dict[str, list[str]] = {}

    def refuse(self, name: str, place: str, cause: str) -> None:
        if Problem(place, cause) not in self._problems:
            self._problems.append(Problem(place, cause))
        self._errors.setdefault(name, []).append(cause)

    @contextmanager
    def checking(self, name: str, place: str, *, in_file: bool = False) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.refuse(name, place, str(problem) if in_file else problem.cause)

    def finish(self) -> None:
        if self._problems:
            raise FieldsError(self._problems, self._errors)

    def text(self, name: str) -> str:
        return self._form.get(name, "").strip()

    def ticked(self, name: str) -> list[str]:
        return self._form.getlist(name)

    def names(self, name: str, place: str) -> list[str]:
        """Separated by commas or lines. One that holds a comma goes in double quotes."""
        try:
            rows = list(csv.reader(self.text(name).splitlines(), skipinitialspace=True))
        except csv.Error:
            self.refuse(name, place, "this is not a list of names")
            return []
        return list(dict.fromkeys(cell.strip() for row in rows for cell in row if cell.strip()))

    def count(self, name: str, place: str, most: int | None = None) -> int | None:
        """A whole number, or `None` for a blank."""
        if not (text := self.text(name)):
            return None
        if not _COUNT.fullmatch(text):
            self.refuse(name, place, f"{quoted(text)} is not a whole number from 0 to 999,999,999")
            return None
        count = int(text.replace(",", ""))
        if most is not None and count > most:
            self.refuse(name, place, f"it can be at most {most:,}")
        return count

    def amount(self, name: str, place: str, currency: Currency) -> int:
        with self.checking(name, place):
            return read_units(self.text(name), currency, ".")
        return 0

    def increment(self, currency: Currency) -> int:
        with self.checking("increment", "increment"):
            units = read_units(self.text("increment"), currency, ".")
            raise_problems(increment_problems(units))
            return units
        return 1

    def seconds(self, name: str, place: str) -> int | None:
        """A number beside a choice of unit, or `None` for a blank."""
        if (count := self.count(name, place)) is None:
            return None
        if (unit := SECONDS_IN.get(self.text(f"{name}_unit"))) is None:
            self.refuse(name, place, "choose a unit of time")
            return None
        with self.checking(name, place):
            raise_problems(length_problems(place, count * unit))
        return count * unit

    def timetable(self) -> Timetable:
        return Timetable(
            round_seconds=self.seconds("round_length", "length of a round"),
            turn_seconds=self.seconds("turn_length", "length of a turn"),
            sealed_seconds=self.seconds("sealed_length", "length of the sealed stage"),
            break_seconds=self.seconds("break_length", "length of a break"),
        )
