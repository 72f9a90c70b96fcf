"""Numbers as people write them: either decimal mark, thousands separators, currencies."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.files.tables.scales import scale_in
from autarkic_gambit.model.amounts import MAX_CHARACTERS, ZERO, non_negative
from autarkic_gambit.model.currencies import CURRENCY, may_agree, meanings

_PARTS = re.compile(rf"([+-]?) ?(?:({CURRENCY.pattern}) ?)?([+-]?)(.*?)(?: ?({CURRENCY.pattern}))?")

# Marks of direction and other characters of no width. U+202E is not among them, because it shows
# the digits after it in reverse.
_INVISIBLE = r"\u061c\u200b-\u200f\u202a-\u202d\u2060\u2066-\u2069\ufeff"
_FOREIGN = re.compile(rf"[{_INVISIBLE}]|[^\D0-9]")
_ARABIC_DECIMAL_MARK = "\u066b"
_PERSIAN_SLASH = re.compile(r"[\u0660-\u0669\u06f0-\u06f9]/")

# Other spaces, apostrophes, signs and separators.
_PLAIN = str.maketrans(
    "\xa0\u2007\u2009\u202f\u2019\u066c\u2212\u2013\u2014\u2044\uff0c\u060c\uff0e",
    "    ''---/,,.",
) | {ord(c): " " + unicodedata.normalize("NFKC", c).replace("\u2044", "/") for c in "¼½¾⅓⅔⅛⅜⅝⅞"}

_FRACTION = re.compile(r"(?:(\d+) )?(\d+) ?/ ?(\d+)", re.ASCII)
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}\b|\d\d?[-. ]+[A-Za-z]{3}\b|[A-Z][a-z]{2}-\d\d$")
NO_NUMBER = "not a number such as 2, 0.25 or 1/3"
DASHES = frozenset("-\u2212\u2013\u2014")
# Where these signs lead an amount, a comma before three digits separates thousands.
_COMMA_THOUSANDS = re.compile(r"(?:(?!R\$)[A-Z]{0,3}[$£¥￥₹₩]|USD|GBP) ?\d+,")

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
_NO_PLAIN_DECIMAL = re.compile(r"[-/\u2212\u2013\u2014\u2044¼-¾⅐-⅞]|[\d.,][eE][+\d]")
_NOT_DIGITS = bytes(set(range(256)) - set(b"0123456789"))

# A cell's amount with a decimal point and with a decimal comma (None if it cannot have that mark),
# and its currency.
Written: TypeAlias = tuple[Fraction | None, Fraction | None, str | None]


def has_comma_thousands(cell: str) -> bool:
    """Whether an ambiguous amount is one such as $1,250, which nobody writes for 1.25."""
    return bool(_COMMA_THOUSANDS.match(in_ascii_digits(cell)))


def in_ascii_digits(text: str) -> str:
    """`text` with the digits of any script as 0 to 9, and without its invisible marks."""
    if text.isascii():
        return text
    return _FOREIGN.sub(lambda found: str(unicodedata.decimal(found[0], "")), text)


def plain_amount(cell: str, what: str = "it") -> Fraction:
    """An amount as a program writes it. The usual kind takes a short cut, for large files."""
    whole, _, decimals = cell.partition(".")
    digits = whole + decimals
    if len(digits) <= 30 and digits.isascii() and digits.isdigit():
        return Fraction(int(digits), 10 ** len(decimals))
    return non_negative(cell, what)


def read_number(cell: str) -> Written:
    """Read an amount that is not negative. The error says what is wrong, but not where."""
    if len(cell) <= 30 and cell.isascii() and cell.isdigit():
        whole = Fraction(int(cell))
        return whole, whole, None
    if "/" in cell and _PERSIAN_SLASH.search(cell):
        raise AutarkicError("a fraction, or a decimal as Persian has it; write it with a point")
    cell = in_ascii_digits(cell)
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
    if b"1" not in shape or _NO_PLAIN_DECIMAL.search(text):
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
    if scale := _scale(text):
        raise AutarkicError(f"not a number in full, but in {scale}; write out all of its digits")
    currency = before or after
    if before and after:
        # As in $5 CAD.
        if not may_agree(before, after):
            raise AutarkicError(NO_NUMBER)
        currency = min(before, after, key=lambda written: len(meanings(written)))
    sign += inner_sign
    if currency and sign + body == "-":
        # The accounting format shows zero as a dash.
        return ZERO, ZERO, currency
    if no_cents := re.fullmatch(r"(.*\d)([.,])--?", body):
        # The mark in 1.250,- settles what 1.250 leaves open.
        body = no_cents[1] + (no_cents[2] if AMBIGUOUS.fullmatch(no_cents[1]) else "")
    if len(sign) > 1:
        raise AutarkicError(NO_NUMBER)
    if fraction := _FRACTION.fullmatch(body):
        amount = non_negative(f"{sign}{fraction[2]}/{fraction[3]}", "it")
        if fraction[1] and amount >= 1:
            raise AutarkicError(NO_NUMBER)
        amount += non_negative(sign + (fraction[1] or "0"), "it")
        return amount, amount, currency
    with_point, with_comma = _decimal(sign, body, "point"), _decimal(sign, body, "comma")
    if _ARABIC_DECIMAL_MARK in body and "." not in body:
        # It never separates thousands, so it means the same in any table.
        with_point = with_comma = _decimal(sign, body.replace(_ARABIC_DECIMAL_MARK, "."), "point")
    if with_point is None and with_comma is None:
        if _DATE.match(text):
            raise AutarkicError("a date, not a number; format the cell as text and type it again")
        raise AutarkicError(NO_NUMBER)
    return with_point, with_comma, currency


def _scale(text: str) -> str | None:
    """The scale of 3K$, $3k or K€ 3. Before a number, B$ and T$ are currencies."""
    if (start := re.match(r"[KkMm]\D*", text)) and (scale := scale_in(start[0])):
        return scale
    end = re.search(r"(?<=\d)\D+$", text)
    return scale_in(f"({end[0].strip()})") if end else None


def _decimal(sign: str, body: str, mark: str) -> Fraction | None:
    fits = _PATTERNS[mark].fullmatch(body)
    return plain_amount(sign + body.translate(_TO_PLAIN[mark])) if fits else None
