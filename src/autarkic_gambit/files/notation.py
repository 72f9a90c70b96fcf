"""Numbers as people write them: either decimal mark, thousands separators, currencies."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.model.amounts import MAX_CHARACTERS, non_negative

_CURRENCY = (
    r"(?:[A-Z]{0,3}[$£¥€₡₦₩₪₫₱₴₸₹₺₽฿₿￥]|zł|kr\.?|Kč|Ft|lei|лв\.?|грн|円|元|원|Fr\.|Rs\.?|Rp"
    r"|(?i:USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|HKD|SGD|INR|KRW|PLN|CZK|HUF|RON|BGN|SEK|NOK|DKK"
    r"|ISK|RUB|UAH|TRY|ILS|AED|SAR|ZAR|NGN|BRL|MXN|ARS|CLP|COP|IDR|MYR|PHP|THB|TWD|VND))"
)
CURRENCY = re.compile(_CURRENCY)
_CODES = {"$": "USD", "US$": "USD", "€": "EUR", "£": "GBP", "ZŁ": "PLN", "KČ": "CZK", "₹": "INR"}
_PARTS = re.compile(rf"([+-]?) ?(?:({_CURRENCY}) ?)?([+-]?)(.*?)(?: ?({_CURRENCY}))?")

# Other spaces, apostrophes and signs, and the full-width forms of digits.
_PLAIN = str.maketrans(
    "\xa0\u2007\u2009\u202f\u2019\u2212\u2044\uff0c\uff0e"
    + "".join(map(chr, range(0xFF10, 0xFF1A))),
    "    '-/,.0123456789",
) | {ord(c): " " + unicodedata.normalize("NFKC", c).replace("\u2044", "/") for c in "¼½¾⅓⅔⅛⅜⅝⅞"}

_FRACTION = re.compile(r"(?:(\d+) )?(\d+) ?/ ?(\d+)", re.ASCII)
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}\b|\d\d?[-. ]+[A-Za-z]{3}\b|[A-Z][a-z]{2}-\d\d$")
_NO_NUMBER = "not a number such as 2, 0.25 or 1/3"

# The only shape that is one number with a decimal point and another with a decimal comma.
AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def _decimal_pattern(mark: str, other: str) -> re.Pattern[str]:
    # Groups of two digits before the last three are the Indian way.
    grouped = rf"[1-9]\d{{0,2}}([{other} '])(?:\d{{3}}\1)*\d{{3}}|[1-9]\d?(?:,\d\d)+,\d{{3}}(?!,)"
    ungrouped = rf"(?:\d+[{mark}]?\d*|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    if mark == ",":
        grouped = grouped.partition("|")[0]
    return re.compile(rf"{ungrouped}|(?:{grouped})(?:[{mark}]\d*)?", re.ASCII)


_PATTERNS = {"point": _decimal_pattern(".", ","), "comma": _decimal_pattern(",", ".")}
_TO_PLAIN = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}


class Written(NamedTuple):
    """A cell's amount under each decimal mark, or None where that mark does not fit."""

    point: Fraction | None
    comma: Fraction | None
    currency: str | None = None


def currency_code(sign: str) -> str:
    return _CODES.get(sign.upper(), sign.upper().rstrip("."))


def _is_plain(cell: str) -> bool:
    return len(cell) <= 30 and cell.isascii() and cell.replace(".", "", 1).isdigit()


def plain_amount(cell: str, what: str = "it") -> Fraction:
    """An amount as a program writes it. The usual kind takes a short cut, for large files."""
    if _is_plain(cell):
        whole, _, decimals = cell.partition(".")
        return Fraction(int(whole + decimals), 10 ** len(decimals))
    return non_negative(cell, what)


def read_number(cell: str) -> Written:
    """Read an amount that is not negative. The error says what is wrong, but not where."""
    if len(cell) > MAX_CHARACTERS or (_is_plain(cell) and not AMBIGUOUS.fullmatch(cell)):
        amount = plain_amount(cell)
        return Written(amount, None if "." in cell else amount)
    text = " ".join(cell.translate(_PLAIN).split())
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    parts = _PARTS.fullmatch(text)
    assert parts is not None
    sign, before, inner_sign, body, after = parts.groups()
    currency = currency_code(before or after) if before or after else None
    sign += inner_sign
    if currency and sign + body == "-":
        # The accounting format shows zero as a dash.
        return Written(Fraction(0), Fraction(0), currency)
    if currency or body.endswith(",-"):
        body = re.sub(r"[.,]--?$", "", body)
    if len(sign) > 1 or (before and after):
        raise AutarkicError(_NO_NUMBER)
    if fraction := _FRACTION.fullmatch(body):
        amount = non_negative(f"{sign}{fraction[2]}/{fraction[3]}", "it")
        if fraction[1] and amount >= 1:
            raise AutarkicError(_NO_NUMBER)
        amount += non_negative(sign + (fraction[1] or "0"), "it")
        return Written(amount, amount, currency)
    with_point, with_comma = (
        plain_amount(sign + body.translate(_TO_PLAIN[mark])) if fits.fullmatch(body) else None
        for mark, fits in _PATTERNS.items()
    )
    if with_point is None and with_comma is None:
        if _DATE.match(text):
            raise AutarkicError("a date, not a number; format the cell as text and type it again")
        raise AutarkicError(_NO_NUMBER)
    return Written(with_point, with_comma, currency)
