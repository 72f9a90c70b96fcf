"""Exact amounts: reading them from Python values, and writing them down."""

import math
import numbers
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Context, Decimal
from fractions import Fraction
from typing import Literal, TypeAlias

from autarkic_gambit.errors import AutarkicError, LimitError, quoted
from autarkic_gambit.model.currencies import smallest_unit

AmountLike: TypeAlias = Fraction | int | float | Decimal | str
Amounts: TypeAlias = tuple[Fraction, ...]

# What an answer rests on: fractions alone, a floating-point solver's word, or a search cut short.
Proof: TypeAlias = Literal["exact", "solver", "none"]

ZERO = Fraction(0)
ONE = Fraction(1)

MAX_CHARACTERS = 500
MAX_EXPONENT = 100
_LARGEST = 10**MAX_EXPONENT

# A fraction or a decimal is long past these, and a report rounds it.
_SHORT_FRACTION, _SHORT_DECIMALS = len("5/48"), 6
_style: ContextVar[Literal["rounded", "whole"] | None] = ContextVar("style", default=None)

_LONGEST_STORED = 200_000
_STORED = re.compile(r"(\d+(?:\.\d+)?)(?:/([1-9]\d*))?", re.ASCII)
_DECIMAL = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d+))?", re.ASCII)


def exact(value: object, what: str = "the amount") -> Fraction:
    """`value` as a fraction. A float means the decimal that it prints as, so 0.1 is 1/10."""
    if type(value) is Fraction:
        return value
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal | numbers.Real):
        return _parse(str(value).strip(), what)
    raise AutarkicError(f"{what} must be a number, not {quoted(value)}")


def non_negative(value: object, what: str) -> Fraction:
    """An amount of a market or a setting: at least 0, and small enough to report as a float."""
    amount = exact(value, what)
    if amount.numerator < 0:
        raise AutarkicError(f"{what} must not be negative, but is {exact_text(amount)}")
    if amount.numerator > _LARGEST and amount > _LARGEST:
        raise LimitError(f"{what} is past the limit of 1e{MAX_EXPONENT}; use a larger unit")
    return amount


def positive(value: object, what: str) -> Fraction:
    amount = non_negative(value, what)
    if not amount:
        raise AutarkicError(f"{what} must be more than 0")
    return amount


def _parse(text: str, what: str) -> Fraction:
    if len(text) > MAX_CHARACTERS:
        raise LimitError(f"{what} is longer than the limit of {MAX_CHARACTERS} characters")
    if text.isascii() and text.isdigit():
        return Fraction(int(text))
    parts = [part.strip() for part in text.split("/", 1)]
    for part in parts:
        match = _DECIMAL.fullmatch(part)
        if match is None:
            raise AutarkicError(
                f"{what} must be a number such as 2, 0.25 or 1/3, not {quoted(text)}"
            )
        if match[1] and abs(int(match[1])) > MAX_EXPONENT:
            raise LimitError(
                f"{what}, {quoted(text)}, has an exponent past the limit of {MAX_EXPONENT}"
            )
    amount, *divisor = (Fraction(*Decimal(part).as_integer_ratio()) for part in parts)
    if divisor == [0]:
        raise AutarkicError(f"{what}, {quoted(text)}, divides by zero")
    return amount / divisor[0] if divisor else amount


def weakest(proofs: Iterable[Proof]) -> Proof:
    return max(proofs, key=("exact", "solver", "none").index, default="exact")


def common_denominator(amounts: Iterable[Fraction]) -> int:
    """The least whole number that makes every amount whole."""
    return math.lcm(*{amount.denominator for amount in amounts})


def scaled(amounts: Iterable[Fraction], scale: int) -> list[int]:
    """Each amount times `scale`, which is a multiple of their common denominator."""
    return [amount.numerator * (scale // amount.denominator) for amount in amounts]


def power_of_ten_below(amount: Fraction) -> Fraction:
    """The largest power of ten that is less than a positive `amount`."""
    bits = amount.numerator.bit_length() - amount.denominator.bit_length()
    power = Fraction(10) ** (bits * 30103 // 100000 + 2)
    while power >= amount:
        power /= 10
    return power


def decimal_places(amount: Fraction) -> int | None:
    """How many decimals write `amount` exactly, or None if no number of them does."""
    rest = amount.denominator
    twos = (rest & -rest).bit_length() - 1
    rest >>= twos
    fives = 0
    while rest % 5 == 0:
        rest //= 5
        fives += 1
    return max(twos, fives) if rest == 1 else None


def _digits(whole: int) -> str:
    # str() refuses integers of over 4,300 digits, which long ladders reach.
    return str(Decimal(whole))


def fraction_text(amount: Fraction) -> str:
    """`3/4`, or `2` for a whole number."""
    top = _digits(amount.numerator)
    return top if amount.denominator == 1 else f"{top}/{_digits(amount.denominator)}"


def exact_text(amount: Fraction) -> str:
    """The exact decimal if there is one (`0.25`), otherwise the fraction (`1/3`)."""
    places = decimal_places(amount)
    if not places:
        return fraction_text(amount)
    digits = _digits(abs(amount.numerator) * 10**places // amount.denominator).zfill(places + 1)
    return f"{'-' if amount < 0 else ''}{digits[:-places]}.{digits[-places:]}"


def from_exact_text(text: str) -> Fraction | None:
    """The inverse of `exact_text` for an amount that is not negative, however long a ladder made
    it. None if `text` is not such an amount."""
    if len(text) > _LONGEST_STORED or not (match := _STORED.fullmatch(text)):
        return None
    return Fraction(Decimal(match[1])) / Fraction(Decimal(match[2] or 1))


def rounded_text(amount: Fraction, digits: int | None = None) -> str:
    """`amount` to so many significant digits, marked with `~` if that changed it.

    The default is six digits, or more where that is needed to show cents.
    """
    context = Context(prec=digits or max(6, min(len(_digits(abs(int(amount)))) + 2, 24)))
    near = context.divide(Decimal(amount.numerator), Decimal(amount.denominator))
    near = near.normalize(context)
    text = f"{near:f}" if -7 < near.adjusted() < 24 else f"{near:e}"
    return text if Fraction(near) == amount else f"~{text}"


@contextmanager
def reporting(*, exact: bool = False) -> Iterator[None]:
    """Inside this, `shown` rounds long amounts or, if `exact`, none. The outermost use decides."""
    token = _style.set(_style.get() or ("whole" if exact else "rounded"))
    try:
        yield
    finally:
        _style.reset(token)


def is_reporting_exactly() -> bool:
    return _style.get() == "whole"


def shown(amount: Fraction) -> str:
    """An amount for a reader: `2.5`, `73/6 (~12.1667)`, or `~3.69597` if it is too long.

    Outside `reporting`, as in an error, a bidder's briefing or a stored label, more is kept.
    """
    text, style = exact_text(amount), _style.get()
    if "/" not in text:
        is_long = len(text.partition(".")[2]) > _SHORT_DECIMALS and style == "rounded"
        return rounded_text(amount) if style != "whole" and (is_long or len(text) > 24) else text
    longest = {"rounded": _SHORT_FRACTION, "whole": len(text), None: 13}[style]
    return f"{text} ({rounded_text(amount)})" if len(text) <= longest else rounded_text(amount)


def money(amount: Fraction, currency: str | None) -> str:
    """`$1,234.50`, `~$1,234.57` or `CHF 5.00`. Without a currency it is as `shown` has it."""
    if not currency:
        return shown(amount)
    lead, size = _sign_and_currency(amount, currency), abs(amount)
    parts = smallest_unit(currency).denominator
    if parts == size.denominator == 1:
        return f"{lead}{size.numerator:,}"
    parts = max(parts, 100)
    cents = round(size * parts)
    text = f"{lead}{cents // parts:,}.{str(parts + cents % parts)[1:]}"
    if cents == size * parts:
        return text
    if is_reporting_exactly():
        return f"{lead}{exact_text(size)} (~{text})"
    if size < Fraction(1, 10):
        # Two decimals would hide most of it.
        near = rounded_text(size, 3)
        return f"{'~' * near.startswith('~')}{lead}{near.lstrip('~')}"
    return f"~{text}"


def exact_money(amount: Fraction, currency: str | None) -> str:
    """For a price that binds, so never rounded: `$1,234.50`, `$2.345` or `$1/3`."""
    if not currency:
        return exact_text(amount)
    if max(smallest_unit(currency).denominator, 100) % amount.denominator == 0:
        return money(amount, currency)
    return _sign_and_currency(amount, currency) + exact_text(abs(amount))


def _sign_and_currency(amount: Fraction, currency: str) -> str:
    return "-" * (amount < 0) + currency + " " * (currency[-1].isalpha() or currency[-1] == ".")


def count_text(count: int) -> str:
    """`12,500`, or `about 1.2e+34` for a count too long to read."""
    if count < 10**15:
        return f"{count:,}"
    # Writing out all of a count's digits can take minutes.
    exponent, fraction = divmod(math.log10(count), 1)
    leading, carried = f"{10**fraction:.1e}".split("e")
    return f"about {leading}e+{int(exponent) + int(carried)}"
