"""Numbers as people write them: either decimal mark, thousands separators, currencies."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.model.amounts import MAX_CHARACTERS, ZERO, non_negative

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


_TO_SHAPE = bytes.maketrans(b"23456789", b"11111111")
_NOT_DIGITS = bytes(set(range(256)) - set(b"0123456789"))

# A cell's amount with a decimal point and with a decimal comma (None if it cannot have that mark),
# and its currency.
Written: TypeAlias = tuple[Fraction | None, Fraction | None, str | None]


def currency_code(sign: str) -> str:
    return _CODES.get(sign.upper(), sign.upper().rstrip("."))


def plain_amount(cell: str, what: str = "it") -> Fraction:
    """An amount as a program writes it. The usual kind takes a short cut, for large files."""
    whole, _, decimals = cell.partition(".")
    digits = whole + decimals
    if len(digits) <= 30 and digits.isascii() and digits.isdigit():
        return Fraction(int(digits), 10 ** len(decimals))
    return non_negative(cell, what)


def read_number(cell: str) -> Written:
    """Read an amount that is not negative. The error says what is wrong, but not where."""
    # A large file has many numbers but few shapes, so each shape is worked out once.
    raw = cell.encode(errors="replace")
    layout = _layout(raw.translate(_TO_SHAPE)) if len(raw) <= 40 else None
    if layout is None:
        return _read_fully(cell)
    with_point, with_comma, currency = layout
    digits = int(raw.translate(None, _NOT_DIGITS))
    amount = Fraction(digits, with_point) if with_point else None
    if with_comma == with_point:
        return amount, amount, currency
    return amount, Fraction(digits, with_comma) if with_comma else None, currency


@lru_cache(maxsize=10_000)
def _layout(shape: bytes) -> tuple[int, int, str | None] | None:
    """What divides a decimal's digits under each mark (0 if it does not fit), and its currency."""
    text = shape.decode()
    if b"1" not in shape or re.search(r"[-/]|[\d.,][eE][+\d]|[¼-¾⅐-⅞\u2044\uff10-\uff19]", text):
        return None
    try:
        with_point, with_comma, currency = _read_fully(text)
    except AutarkicError:
        return None
    digits = int(shape.translate(None, _NOT_DIGITS))
    point, comma = (digits // amount if amount else 0 for amount in (with_point, with_comma))
    return point, comma, currency


def _read_fully(cell: str) -> Written:
    if len(cell) > MAX_CHARACTERS:
        raise LimitError(f"it is longer than the limit of {MAX_CHARACTERS} characters")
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
        return ZERO, ZERO, currency
    if currency or body.endswith(",-"):
        body = re.sub(r"[.,]--?$", "", body)
    if len(sign) > 1 or (before and after):
        raise AutarkicError(_NO_NUMBER)
    if fraction := _FRACTION.fullmatch(body):
        amount = non_negative(f"{sign}{fraction[2]}/{fraction[3]}", "it")
        if fraction[1] and amount >= 1:
            raise AutarkicError(_NO_NUMBER)
        amount += non_negative(sign + (fraction[1] or "0"), "it")
        return amount, amount, currency
    with_point, with_comma = (
        plain_amount(sign + body.translate(_TO_PLAIN[mark])) if fits.fullmatch(body) else None
        for mark, fits in _PATTERNS.items()
    )
    if with_point is None and with_comma is None:
        if _DATE.match(text):
            raise AutarkicError("a date, not a number; format the cell as text and type it again")
        raise AutarkicError(_NO_NUMBER)
    return with_point, with_comma, currency
