"""What a cell's number format adds to its number: a date, a currency, a percent sign or zeros."""

import re
from typing import Literal, NamedTuple

from autarkic_gambit.files.tables.cells import Money, Number, Percentage, Scaled, Unreadable
from autarkic_gambit.files.tables.scales import scale_in
from autarkic_gambit.model.currencies import currency_beside, meanings, with_code
from autarkic_gambit.model.text import printable

# The formats that a workbook uses by number, without spelling them out.
BUILT_IN = dict.fromkeys([*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)], "d")
BUILT_IN |= {9: "0%", 10: "0.00%"} | dict.fromkeys([5, 6, 7, 8, 42, 44], "$0")

_NOT_PLACEHOLDERS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
# The countries that share a sign, by the numbers of their locales in Windows.
_COUNTRIES = {0x409: "US", 0x1009: "CA", 0xC0C: "CA", 0xC09: "AU", 0x1409: "NZ", 0x80A: "MX"}
_COUNTRIES |= {0x1004: "SG", 0x4809: "SG", 0x3C09: "HK", 0x2C0A: "AR", 0x340A: "CL", 0x240A: "CO"}
_COUNTRIES |= {0x41D: "SE", 0x414: "NO", 0x814: "NO", 0x406: "DK", 0x40F: "IS"}
_COUNTRIES |= {0x411: "JP", 0x804: "CN"}


class Format(NamedTuple):
    """`detail` is the currency, the zeros, the scale, or the factor of a percentage."""

    kind: Literal["date", "money", "percentage", "scaled", "zeros"]
    detail: str = ""


def format_of(code: str) -> Format | None:
    code = code[:255]
    placeholders = _NOT_PLACEHOLDERS.sub("", code)
    if re.search("[dmyhs]", placeholders, re.I) and not re.search("[#?]|^0|Stand", placeholders):
        return Format("date")
    # Later sections are for negative numbers, zero and text.
    positive = code.partition(";")[0]
    literal = re.sub(r'\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|["\\]|General', r"\1", positive)
    # A comma after the digits divides by 1,000 for show, so the stored number is the whole amount.
    is_divided = re.search(r"[#0?],+(?![#0?,])", placeholders)
    if not is_divided and (scale := scale_beside(r"[#0?][#0?,. ]*", literal)):
        return Format("scaled", scale)
    if tagged := re.search(r"\[\$([^\]-]+)-?([^\]]*)", positive):
        shown = printable(tagged[1].strip())
        return Format("money", with_code(shown, _code(shown, tagged[2])))
    if "%" in literal:
        return Format("percentage", "100" if "%" in placeholders else "1")
    if sign := currency_beside(r"[#0?][#0?,. ]*", literal):
        return Format("money", sign)
    return Format("zeros", placeholders) if re.fullmatch("00+", placeholders) else None


def scale_beside(digits: str, text: str) -> str | None:
    """The scale in `text` that stands after what the pattern `digits` matches."""
    return scale_in(f"({re.split(digits, text)[-1].strip()})")


def _code(sign: str, locale: str) -> str | None:
    """Which currency a sign stands for in a locale, such as 1009 or en-CA."""
    is_number = re.fullmatch("[0-9A-Fa-f]+", locale)
    country = _COUNTRIES.get(int(locale, 16)) if is_number else locale[-2:]
    return next((code for code in meanings(sign) if code[:2] == country), None)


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
    if shown_as.kind == "scaled":
        scaled = Scaled(number)
        scaled.scale = shown_as.detail
        return scaled
    if shown_as.kind == "money":
        money = Money(number)
        money.currency = shown_as.detail
        return money
    if shown_as.kind == "percentage":
        percentage = Percentage(number)
        percentage.shown = f"{float(number) * int(shown_as.detail):g}%"
        return percentage
    return Number(number.zfill(len(shown_as.detail)) if number.isdigit() else number)
