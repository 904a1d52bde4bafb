"""Money is a whole number of the currency's smallest unit inside, and a decimal at the edges."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from schedule_auction.errors import InputError
from schedule_auction.model.limits import MAX_AMOUNT

# A payment that falls between two units is shown to this many decimals.
SHOWN_DECIMALS = 6
_DIGITS_SHOWN = 30


def decimals_in(amount: Decimal) -> int:
    """The digits after the point, not counting trailing zeros. `amount` must be finite."""
    _, digits, exponent = amount.as_tuple()
    significant = "".join(map(str, digits)).rstrip("0")
    if not significant:
        return 0
    return max(0, -int(exponent) - (len(digits) - len(significant)))


@dataclass(frozen=True)
class Currency:
    """`decimals` sets the smallest unit: 2 for cents. `code` is only a label."""

    code: str = ""
    decimals: int = 0

    @property
    def one(self) -> int:
        """The units in one whole dollar, euro or other."""
        return int(10**self.decimals)

    def units(self, amount: Decimal | int, *, signed: bool = False) -> int:
        """Convert an amount exactly, or raise `InputError`. Nothing is ever rounded."""
        amount = Decimal(amount)
        if not amount.is_finite():
            raise InputError(f"{amount} is not a finite amount")
        if amount < 0 and not signed:
            raise InputError(f"{amount} is negative")
        if amount.copy_abs() > self.decimal(MAX_AMOUNT):
            shown = f"{amount:,f}" if amount.adjusted() < _DIGITS_SHOWN else "the amount"
            most = self.text(MAX_AMOUNT)
            raise InputError(
                f"{shown[: 2 * _DIGITS_SHOWN]} is above the largest amount accepted, {most}"
            )
        if decimals_in(amount) > self.decimals:
            raise InputError(f"{amount} is finer than the smallest unit, {self.text(1)}")
        return int(amount.scaleb(self.decimals))

    def decimal(self, units: int | Fraction) -> Decimal:
        """Exact for whole units; a fraction of a unit is rounded to `SHOWN_DECIMALS`."""
        places = max(self.decimals, SHOWN_DECIMALS)
        scaled = round(units * 10 ** (places - self.decimals))
        while places and scaled % 10 == 0:
            scaled, places = scaled // 10, places - 1
        return Decimal(f"{scaled}E-{places}")

    def text(self, units: int | Fraction) -> str:
        """An amount for people: thousands separated, with at least the currency's decimals."""
        amount = self.decimal(units)
        return f"{amount:,.{max(self.decimals, decimals_in(amount))}f}"


def invoice(payment: Fraction) -> int:
    """An invoice rounds up, so that what is billed stays in the core."""
    return math.ceil(payment)
