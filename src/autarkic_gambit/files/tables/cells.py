"""What a cell holds. Every cell is text; a subclass says what else its source knew of it."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from autarkic_gambit.errors import quoted

# A row's number in the file, and its cells.
Row: TypeAlias = tuple[int, list[str]]

SURROGATE = re.compile(r"[\ud800-\udfff]")
_PADDING = " \t\n\xa0\u202f\u3000\u200b\u200e\u200f\ufeff\0"

# Spreadsheets write truth values in their own language.
_YES = "yes true y t 1 1.0 1,0 ja oui sí si sim tak wahr vrai verdadero vero waar prawda истина"
_NO = "no false n f 0 0.0 0,0 nein nee non não nie falsch faux falso onwaar fałsz ложь"
TRUTH = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)

# What a spreadsheet saves as text for a formula that failed.
ERRORS = frozenset(("#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"))

# What a spreadsheet would run as a formula or strip of digits, after any apostrophes.
_RISKY = re.compile(r"'*(?:[=@\t\r]|[+-](?![\d.]+$).|0\d+$|\d{16,}$|\d+[eE]\d+$)", re.DOTALL)


class Number(str):
    """A cell that was stored as a number, so its point is a decimal point."""


class Money(Number):
    """A number whose format shows a currency."""

    currency: str


class Percentage(Number):
    """A number whose format shows it as a percentage."""

    shown: str


class Scaled(Number):
    """A number whose format shows a scale after it, as 1.2 is shown as $1.2M."""

    scale: str


class Unreadable(str):
    """A cell whose content cannot be known. The text says why."""


def failed(error: str) -> Unreadable:
    return Unreadable(f"it shows the error {quoted(error)}; mend its formula")


def cleaned(cell: str) -> str:
    """A cell as its writer meant it: without padding, or a guard such as `'007` or `="007"`."""
    text = cell.strip(_PADDING)
    if text[:1] == "'" and _RISKY.match(text):
        return text[1:]
    return text[2:-1] if text[:2] == '="' and text.find('"', 2) == len(text) - 1 else text


def folded(text: str) -> str:
    """Text without what a reader overlooks: case, spacing and the width of characters."""
    return " ".join(unicodedata.normalize("NFKC", text).split()).casefold()


def are_plain(cells: Iterable[str]) -> bool:
    """Whether all are only text, so that a long column can be handled at once."""
    return set(map(type, cells)) <= {str}


def all_cleaned(cells: Sequence[str]) -> list[str]:
    if are_plain(cells) and not re.search("['=]", "".join(cells)):
        return [cell.strip(_PADDING) for cell in cells]
    return [cleaned(cell) if type(cell) is str else cell for cell in cells]


def guarded(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would not keep it as text."""
    return f"'{text}" if _RISKY.match(text.lstrip(" ")) else text
