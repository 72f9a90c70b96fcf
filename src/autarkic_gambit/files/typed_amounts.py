"""The one reader of an amount that comes by itself, without a table to show its decimal mark.

It takes any form that a table takes. Only an amount such as 2.600 depends on who gives it:

| typist | a bare 2.600 |
| --- | --- |
| `person`, at a prompt or on a page | as `decimal` says; else ambiguous if there is a currency |
| `pipe` | as `decimal` says; else 2.6 |
| `flag` | the same, and errors tell of the shell |
| `json` | always 2.6, since that is what it is in JSON |
"""

import re
from contextlib import suppress
from fractions import Fraction
from typing import Literal, TypeAlias

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.tables.notation import (
    AMBIGUOUS,
    NO_NUMBER,
    has_comma_thousands,
    in_ascii_digits,
    read_number,
)
from autarkic_gambit.model.amounts import ZERO, exact_text, non_negative
from autarkic_gambit.model.currencies import CURRENCY, may_agree

Typist: TypeAlias = Literal["person", "pipe", "flag", "json"]

_MINUS = re.compile(rf"(?:{CURRENCY.pattern} ?)?[-\u2212\u2013\u2014].*\d")


class AmbiguousAmountError(AutarkicError):
    """`readings` are the amount with a decimal point, and with a decimal comma."""

    def __init__(self, subject: str, readings: tuple[Fraction, Fraction]) -> None:
        super().__init__(
            f"{subject} is ambiguous; write {' or '.join(map(unambiguous_text, readings))}"
        )
        self.readings = readings


def unambiguous_text(amount: Fraction) -> str:
    """Text that is this amount for every typist and decimal mark: 2.345 is written 2.3450."""
    text = exact_text(amount)
    return f"{text}0" if AMBIGUOUS.fullmatch(text) else text


def typed_amount(
    text: str,
    what: str,
    decimal: str | None = None,
    currency: str | None = None,
    *,
    typist: Typist = "flag",
) -> Fraction:
    """`currency` is the market's, which an amount without a sign is taken to have."""
    text = text.strip()
    plain, subject = in_ascii_digits(text).strip(), f"{what}, {quoted(text)},"
    if re.match(r",\d{3}", plain):
        # A shell leaves only ,250 of $1,250.
        hint = "; in a shell, write '$1,250' in single quotes" if typist == "flag" else ""
        raise AutarkicError(f"{subject} lacks its first digits{hint}")
    try:
        point, comma, sign = read_number(text)
    except AutarkicError as error:
        return _quotient(text, what, error)
    if sign and currency and not may_agree(sign, currency):
        raise AutarkicError(f"{subject} is not in the market's currency ({currency})")
    if not point or not comma or point == comma:
        return point or comma or ZERO
    is_bare = plain.replace(".", "").isdigit()
    if is_bare and typist == "json":
        return point
    if decimal:
        return comma if decimal == "comma" else point
    if is_bare and not (typist == "person" and currency):
        return point
    if has_comma_thousands(plain if sign or not currency else currency + plain):
        return point
    raise AmbiguousAmountError(subject, (point, comma))


def _quotient(text: str, what: str, refusal: AutarkicError) -> Fraction:
    """A table takes no 2.5/2. Anything else that it refuses is refused here, with the cause."""
    with suppress(AutarkicError):
        return non_negative(text, what)
    if _MINUS.match(plain := in_ascii_digits(text).strip()):
        raise AutarkicError(f"{what} must not be negative, but {quoted(plain)} has a minus sign")
    if str(refusal) == NO_NUMBER:
        return non_negative(text, what)
    raise type(refusal)(f"{what}, {quoted(text)}, cannot be read: {refusal}")
