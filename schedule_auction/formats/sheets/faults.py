"""Gather all of a sheet's faults, so that the user can mend them in one go."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from schedule_auction.errors import InputError, Problem
from schedule_auction.formats.sheets.cells import Cell, Row, place, quoted

_MOST_REPORTED = 1_000


class TooManyDecimalsError(InputError):
    """Every fault is an amount finer than the currency's unit, which rounding down would mend."""


class Faults:
    def __init__(self) -> None:
        self._found: list[tuple[int, int, Problem]] = []
        self._too_fine = 0

    def add(
        self, row: int, column: int, cause: str, flight: str | None = None, slot: str | None = None
    ) -> None:
        self._found.append((row, column, Problem(place(row, column), cause, flight, slot)))
        if len(self._found) == _MOST_REPORTED:
            stop = Problem("", f"reading stopped after {_MOST_REPORTED:,} faults")
            raise self._error([*self._in_order(), stop])

    @contextmanager
    def at(self, cell: Cell, flight: str | None = None, slot: str | None = None) -> Iterator[None]:
        """Note an `InputError` as this cell's, and go on."""
        try:
            yield
        except InputError as error:
            self._too_fine += isinstance(error, TooManyDecimalsError)
            self.add(cell.row, cell.column, str(error), flight, slot)

    def check_commas(self, row: Row, header: Row) -> None:
        """An unquoted 1,200 is two cells, and pushes the rest of its row under other headings."""
        if row.commas <= header.commas:
            return
        for column, cell in row.cells.items():
            joined = f"{cell.text},{row.text(column + 1)}"
            if re.fullmatch(r"[^0-9,]{0,4}[0-9.]+,[0-9][0-9.]*[^0-9,]{0,4}", joined[:100]):
                cause = (
                    f"the row has more commas than the header, so {quoted(joined)} or a later "
                    "amount may be split in two; put it in quotes, or remove the extra comma"
                )
                self.add(row.number, column, cause)
                return

    def _in_order(self) -> list[Problem]:
        return [problem for *_, problem in sorted(self._found, key=lambda fault: fault[:2])]

    def _error(self, problems: list[Problem]) -> InputError:
        only_too_fine = self._too_fine == len(self._found)
        return TooManyDecimalsError(problems) if only_too_fine else InputError(problems)

    def raise_any(self) -> None:
        if self._found:
            raise self._error(self._in_order())
