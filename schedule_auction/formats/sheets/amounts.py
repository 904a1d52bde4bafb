"""The one reader of amounts that people type. What could mean two amounts is refused."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import quoted, trimmed
from schedule_auction.model.money import Currency, decimals_in

Mark = Literal[".", ","]

_LONGEST = 60
# Not Unicode's own folding, which would turn 10² into 102.
_PLAIN = str.maketrans(
    {chr(wide): chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u2212\u2013\u2014", "-")
    | {"\u2019": "'", "\uffe5": "¥"}
)
# A list, since any three letters would let "5 MIL" pass as 5.
_CURRENCIES_OF_SIGN = {
    "$": "USD CAD AUD NZD SGD HKD TWD MXN BRL ARS CLP COP",
    "US$": "USD",
    "C$": "CAD",
    "CA$": "CAD",
    "A$": "AUD",
    "AU$": "AUD",
    "NZ$": "NZD",
    "S$": "SGD",
    "NT$": "TWD",
    "MX$": "MXN",
    "R$": "BRL",
    "HK$": "HKD",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY",
    "₹": "INR",
    "₩": "KRW",
    "KR": "SEK NOK DKK ISK",
    "ZŁ": "PLN",
    "KČ": "CZK",
    "FR": "CHF",
}
_CODES = {
    *" ".join(_CURRENCIES_OF_SIGN.values()).split(),
    *("CHF", "AED", "ZAR", "CZK", "TRY", "HUF", "RON", "RUB", "ILS", "SAR", "QAR", "THB", "MYR"),
    *("IDR", "PHP", "VND", "PKR", "EGP", "NGN", "KES", "KWD", "BHD", "UAH", "RMB"),
}
_CURRENCY_NAMES = {
    "canadian dollar": "CAD",
    "australian dollar": "AUD",
    "new zealand dollar": "NZD",
    "singapore dollar": "SGD",
    "hong kong dollar": "HKD",
    "us dollar": "USD",
    "dollar": "$",
    "euro": "EUR",
    "pound": "GBP",
    "sterling": "GBP",
    "yen": "JPY",
    "franc": "CHF",
    "yuan": "CNY",
    "rupee": "INR",
    "dirham": "AED",
    "kroner": "KR",
    "kronor": "KR",
}
_SIGN = re.compile(
    rf"(?<![^\W_])(?:{'|'.join(sorted(_CODES))}|(?i:usd|eur|gbp|chf|kr|zł|kč"
    rf"|(?:{'|'.join(_CURRENCY_NAMES)})s?))(?![^\W_])|\AFr(?=\.\W*\Z)"
    r"|(?:\b(?:US|CA?|AU?|R|HK|NZ|S|NT|MX))?\$|[€£¥₹₩₽₺₪฿]"
)
# Where these stand first, a comma before three digits groups thousands.
_POINT_SIGNS = {"$", "US$", "£", "¥", "₹"}

_PARTS = re.compile(r"\+?([^0-9.,]*)([0-9.,' ]*[0-9]|[0-9.,' ]*[0-9]\.)(?:[.,]--?)?([^0-9.,]*)")
_SCIENTIFIC = re.compile(r"[1-9][.,](?P<fraction>[0-9]{1,20})[eE]\+?(?P<exponent>[0-9]{1,2})")
_DASH = re.compile(r"[$€£¥]? *-{1,2} *[$€£¥]?")
_WHOLE = re.compile(
    r"""0|[1-9][0-9]*
    |[1-9][0-9]{0,2}(?P<group>[., '])[0-9]{3}(?:(?P=group)[0-9]{3})*
    |[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}  # lakhs and crores
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class _Written:
    """An amount's currency sign, and its value under each decimal mark that makes sense of it."""

    sign: str
    readings: dict[Mark, Decimal]


def _reading(digits: str, mark: Mark) -> Decimal | None:
    whole, _, fraction = digits.partition(mark)
    if not _WHOLE.fullmatch(whole or "0") or not re.fullmatch("[0-9]*", fraction):
        return None
    return Decimal(f"{re.sub('[^0-9]', '', whole) or 0}.{fraction}")


def _scientific(text: str) -> _Written | None:
    """1.234567E+06 shows all of its digits. 1.23E+06 may have lost some."""
    match = _SCIENTIFIC.fullmatch(text)
    if not match or len(match["fraction"]) < int(match["exponent"]):
        return None
    return _Written("", {"," if "," in text else ".": Decimal(text.replace(",", "."))})


def _written(text: str) -> _Written | None:
    match = _PARTS.fullmatch(text) if len(text) <= _LONGEST else None
    if not match:
        return _scientific(text)
    before, digits, after = (part.strip().upper() for part in match.groups())
    if before and after and not (before == "$" and after in _CURRENCIES_OF_SIGN["$"].split()):
        return None
    marks: tuple[Mark, ...] = (".", ",")
    readings = {mark: value for mark in marks if (value := _reading(digits, mark)) is not None}
    if before in _POINT_SIGNS and "," in digits and "." in readings:
        readings.pop(",", None)
    return _Written(after or before, readings) if readings else None


def _plain(text: str) -> str:
    return trimmed(text).translate(_PLAIN)


def _currencies(sign: str) -> set[str]:
    return {sign} if sign in _CODES else set(_CURRENCIES_OF_SIGN.get(sign, "").split())


def decimal_mark(texts: Iterable[str]) -> Mark | None:
    """The decimal mark that some of these amounts prove, if none of them proves the other."""
    proved: set[Mark] = set()
    for text in set(texts):
        written = None if text.isdigit() else _written(_plain(text))
        if written and len(written.readings) == 1:
            proved.update(written.readings)
    return proved.pop() if len(proved) == 1 else None


def readings_of(text: str) -> dict[Mark, Decimal]:
    """An amount's value under each decimal mark that makes sense of it."""
    written = _written(_plain(text))
    return written.readings if written else {}


def sign_of(text: str) -> str:
    """The currency's sign or code that an amount carries, if any."""
    written = None if text.isdigit() else _written(_plain(text))
    return written.sign if written else ""


def signs_in(text: str) -> list[str]:
    """The currencies that a heading, a title or a number's format names."""
    named = (_CURRENCY_NAMES.get(sign.lower().rstrip("s"), sign) for sign in _SIGN.findall(text))
    return [sign.upper() for sign in named]


def same_currency(one: str, other: str) -> bool:
    return one == other or bool(_currencies(one) & _currencies(other))


def is_foreign(sign: str, currency: Currency | None) -> bool:
    own = currency.code.upper() if currency else ""
    accepted = {own} if re.fullmatch("[A-Z]{3}", own) else _currencies(own)
    return sign != own and bool(accepted) and accepted.isdisjoint(_currencies(sign))


def _why_not(text: str) -> str:
    text = text[:_LONGEST]
    if re.fullmatch(r"[^0-9]{0,4}[-(].*[0-9].*|[0-9., ]+-", text):
        return "is negative"
    if re.fullmatch(r"[0-9.,]+[eE][-+]?[0-9]+", text):
        return "is in scientific notation, which drops digits; write the amount in full"
    if text.startswith("="):
        return "is a formula with no saved value; enter the amount itself"
    if re.fullmatch(r"0[0-9]+", text):
        return "starts with a zero, so it may be only the end of an amount"
    return "is not an amount such as 1200 or 1200.50"


def _check_sign(text: str, sign: str, currency: Currency | None) -> None:
    own = currency.code.upper() if currency else ""
    if not sign or sign == own:
        return
    if not _currencies(sign):
        raise InputError(f"{quoted(text)} {_why_not(text)}")
    if is_foreign(sign, currency):
        raise InputError(f"{quoted(text)} is not in the auction's currency, {own}")


def read_amount(
    text: str, currency: Currency | None = None, mark: Mark | None = None
) -> Decimal | None:
    """The amount in `text`, or `None` for a blank or a dash.

    `mark` is the decimal mark, where it is known. It is asked only about the likes of 1,200,
    which is otherwise read only in a currency that has no decimals.
    """
    text = _plain(text)
    if not text or (len(text) <= _LONGEST and _DASH.fullmatch(text)):
        return None
    written = _written(text)
    if written is None:
        raise InputError(f"{quoted(text)} {_why_not(text)}")
    _check_sign(text, written.sign, currency)
    small, large = min(written.readings.values()), max(written.readings.values())
    if small == large:
        return small
    if currency and not currency.decimals and mark is None and "," in text:
        return large
    # Money seldom has three decimals, so the mark alone cannot make 1.200 mean 1.2.
    has_thousandths = currency.decimals >= 3 if currency else not written.sign
    if mark and (written.readings[mark] == large or has_thousandths):
        return written.readings[mark]
    fraction = f"{small.normalize():f}" + "0" * (decimals_in(small) == 3)
    raise InputError(
        f"{quoted(text)} could mean {large} or {small.normalize():f}; write {large} or {fraction}"
    )


def read_units(text: str, currency: Currency, mark: Mark | None = None) -> int:
    """The amount in the currency's smallest unit, or 0 for a blank."""
    return currency.units(read_amount(text, currency, mark) or 0)
