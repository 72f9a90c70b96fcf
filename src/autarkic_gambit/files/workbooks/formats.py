"""What a cell's number format adds to its number: a date, a currency, a percent sign or zeros."""

import re
from typing import Literal, NamedTuple

from autarkic_gambit.files.tables.cells import Money, Number, Percentage, Unreadable
from autarkic_gambit.files.tables.currencies import currency_beside
from autarkic_gambit.model.text import printable

# The formats that a workbook uses by number, without spelling them out.
BUILT_IN = dict.fromkeys([*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)], "d")
BUILT_IN |= {9: "0%", 10: "0.00%"} | dict.fromkeys([5, 6, 7, 8, 42, 44], "$0")

_NOT_PLACEHOLDERS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')


class Format(NamedTuple):
    """`detail` is the currency, the zeros, or the factor of a percentage."""

    kind: Literal["date", "money", "percentage", "zeros"]
    detail: str = ""


def format_of(code: str) -> Format | None:
    code = code[:255]
    placeholders = _NOT_PLACEHOLDERS.sub("", code)
    if re.search("[dmyhs]", placeholders, re.I) and not re.search("[#?]|^0|Stand", placeholders):
        return Format("date")
    # Later sections are for negative numbers, zero and text.
    positive = code.partition(";")[0]
    if tagged := re.search(r"\[\$([^\]-]+)", positive):
        return Format("money", printable(tagged[1].strip()))
    literal = re.sub(r'\[[^\]]*\]|[_*].|["\\]|General', "", positive)
    if "%" in literal:
        return Format("percentage", "100" if "%" in placeholders else "1")
    if sign := currency_beside(r"[#0?][#0?,. ]*", literal):
        return Format("money", sign)
    return Format("zeros", placeholders) if re.fullmatch("00+", placeholders) else None


def number_cell(number: str, shown_as: Format | None, *, from_1904: bool) -> str:
    """A cell for any stored number. A date is a count of days, from 1900 or from 1904."""
    if shown_as is None:
        return Number(number)
    if shown_as.kind != "date":
        return formatted(number, shown_as)
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        moment = from_excel(float(number), MAC_EPOCH if from_1904 else WINDOWS_EPOCH)
    except (OverflowError, ValueError):
        return Unreadable("formatted as a date, which it cannot be; change its format")
    return str(moment).removesuffix(" 00:00:00")


def formatted(number: str, shown_as: Format) -> Number:
    """A cell for a number that is no date."""
    if shown_as.kind == "money":
        money = Money(number)
        money.currency = shown_as.detail
        return money
    if shown_as.kind == "percentage":
        percentage = Percentage(number)
        percentage.shown = f"{float(number) * int(shown_as.detail):g}%"
        return percentage
    return Number(number.zfill(len(shown_as.detail)) if number.isdigit() else number)
