"""The amounts of one sheet, which share a decimal mark, a currency and a scale."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.amounts import (
    Mark,
    decimal_mark,
    is_foreign,
    read_amount,
    readings_of,
    same_currency,
    sign_of,
    signs_in,
)
from schedule_auction.formats.sheets.cells import Cell, quoted
from schedule_auction.formats.sheets.faults import TooManyDecimalsError
from schedule_auction.formats.sheets.headings import scale_in
from schedule_auction.model.limits import MAX_DECIMALS
from schedule_auction.model.money import Currency, decimals_in

_GROUPED_ONCE = re.compile(r"[^0-9]*[1-9][0-9]{0,2}([.,])[0-9]{3}[^0-9]*")
# A format such as [$$-1009] or [$$-en-CA] says whose dollar or peso it shows, by Windows' locale.
_LOCALES = {
    "CAD": "CA 1009 C0C",
    "AUD": "AU C09",
    "NZD": "NZ 1409 481",
    "SGD": "SG 1004 4809",
    "HKD": "HK C04 3C09",
    "TWD": "TW 404",
    "MXN": "MX 80A",
    "ARS": "AR 2C0A",
    "CLP": "CL 340A",
    "COP": "CO 240A",
}
# Signs that are currencies in a number's format, though in a text they could be anything.
_LETTERS = {"R": "ZAR", "Ft": "HUF", "lei": "RON", "RM": "MYR", "Rp": "IDR", "TL": "TRY"}


@dataclass(frozen=True)
class Rounded:
    """A cell whose amount was `written` too finely, and was rounded down to `amount`."""

    place: str
    written: Decimal
    amount: Decimal
    flight: str | None = None
    slot: str | None = None

    def __str__(self) -> str:
        return f"{self.place}: {self.written:f} was rounded down to {self.amount:f}"


@lru_cache(maxsize=256)
def _format_says(code: str) -> tuple[str, str | None]:
    """The currency that a number's format shows, and any scale that it only pretends to."""
    positive = re.sub(r"[_*].", "", code.partition(";")[0])
    tagged = re.search(r"\[\$([^-\]]+)", positive)
    shown = re.sub(r'\[[^\]]*\]|["\\]', "", positive)
    signs = signs_in(tagged[1] if tagged else re.sub("[0#?]", " ", shown))
    sign = signs[0] if signs else tagged[1].upper() if tagged else ""
    if locale := re.search(r"\[\$\$-(?:\w+-)*0*(\w+)\]", positive.upper()):
        sign = next((own for own, ids in _LOCALES.items() if locale[1] in ids.split()), sign)
    words = re.sub("[0#?.,]", " ", shown).strip()
    sign = sign or _LETTERS.get(words, "")
    # A comma after the digits divides what is shown, so the cell holds the whole amount.
    if re.search("[0#],+(?![,0#])", shown):
        return sign, None
    return sign, scale_in(words) or scale_in(words.strip("$€£ "))


class CellAmounts:
    """`comma_separated` files come from places where a point is the decimal mark."""

    def __init__(
        self,
        cells: Iterable[Cell],
        currency: Currency | None,
        comma_separated: bool = False,
        round_down: bool = False,
    ) -> None:
        self._currency, self._round_down = currency, round_down
        self._decimals = currency.decimals if currency else MAX_DECIMALS
        self._first_signed: tuple[str, str, str] | None = None
        self.rounded: list[Rounded] = []
        self.notes: list[str] = []
        texts = dict.fromkeys(cell.text for cell in cells if cell.kind == "text")
        self._mark = decimal_mark(texts)
        self._likely_mark: Mark | None = self._mark or ("." if comma_separated else None)
        grouped = {found[1]: found[0] for found in map(_GROUPED_ONCE.fullmatch, texts) if found}
        self._unclear = not self._mark and (
            len(grouped) > 1 or any(len(readings_of(t)) == 1 for t in texts if not t.isdigit())
        )
        if self._decimals or self._mark or self._unclear or not grouped:
            return
        [(separator, example)] = grouped.items()
        if separator == "," or not comma_separated:
            self._mark = self._likely_mark = "." if separator == "," else ","
            if not comma_separated and (amount := readings_of(example).get(self._mark)):
                self.notes.append(
                    f"{quoted(example)} was read as {amount}, since the currency has no decimals"
                )

    def heed(self, place: str, caption: str) -> None:
        """Refuse a heading, title or footnote that makes the amounts other than they seem."""
        signs = signs_in(caption)
        try:
            if scale := scale_in(caption):
                raise InputError(
                    f"{quoted(caption)} gives amounts in another unit ({scale}); write them in full"
                )
            # A note on a rate of exchange names the auction's currency too.
            stated = signs_in(caption.lower().partition(" in ")[2][:4].upper())
            if stated:
                self._check_currency(stated[0], caption, place)
            elif len(set(signs)) == 1 or (signs and all(map(self._is_foreign, signs))):
                self._check_currency(signs[0], caption, place)
        except InputError as error:
            raise error.within(place) from None

    def _is_foreign(self, sign: str) -> bool:
        return is_foreign(sign, self._currency)

    def _check_currency(self, sign: str, text: str, place: str) -> None:
        if self._currency and self._is_foreign(sign):
            own = self._currency.code
            raise InputError(f"{quoted(text)} is not in the auction's currency, {own}")
        self._first_signed = self._first_signed or (sign, text, place)
        first_sign, first_text, first_place = self._first_signed
        if not same_currency(sign, first_sign):
            raise InputError(
                f"{quoted(text)} is in another currency than {quoted(first_text)} in {first_place}"
            )

    def _number(self, cell: Cell) -> Decimal:
        sign, scale = _format_says(cell.format)
        if scale:
            raise InputError(
                f"the cell holds {cell.text} but is shown in another unit ({scale}); "
                "write the amount in full"
            )
        if sign:
            self._check_currency(sign, f"{cell.text} {sign}", cell.place)
        return Decimal(cell.text)

    def _text(self, cell: Cell) -> Decimal | None:
        text, mark = cell.text, self._mark
        if (sign := sign_of(text)) and signs_in(sign):
            self._check_currency(sign, text, cell.place)
        if self._unclear and not self._decimals:
            # The cells disagree, so a comma cannot be taken to group thousands.
            mark = "," if "," in text else None
        try:
            return read_amount(text, self._currency, mark)
        except InputError as error:
            # 33.333 may be a third of 100. Rounding it down can only bid less than was meant.
            small = readings_of(text).get(self._likely_mark) if self._likely_mark else None
            is_doubt = len(set(readings_of(text).values())) > 1 and (not sign or signs_in(sign))
            if small is None or not is_doubt or decimals_in(small) <= self._decimals:
                raise
            if self._round_down:
                return small
            raise TooManyDecimalsError(error.problems) from None

    def read(
        self, cell: Cell, flight: str | None = None, slot: str | None = None
    ) -> Decimal | None:
        text = cell.value()
        if cell.merged:
            raise InputError("the amount is merged over several cells; unmerge them")
        if cell.kind not in ("text", "number"):
            raise InputError(
                f"the cell is formatted as a {cell.kind} ({text}); "
                "format it as a number and enter the amount again"
            )
        amount = self._number(cell) if cell.kind == "number" else self._text(cell)
        if amount is None or amount < 0 or decimals_in(amount) <= self._decimals:
            return amount
        unit = Decimal(1).scaleb(-self._decimals)
        if not self._round_down:
            raise TooManyDecimalsError(
                f"{amount:f} is finer than the smallest unit, {unit:f}: it has too many decimals"
            )
        # Digits are cut as text, since a long amount is past the precision of arithmetic.
        whole, _, fraction = f"{amount:f}".partition(".")
        rounded = Decimal(f"{whole}.{fraction[: self._decimals]}")
        self.rounded.append(Rounded(cell.place, amount, rounded, flight, slot))
        return rounded
