"""What a cell holds. Every cell is text; a subclass says what else its source knew of it."""

import re
from typing import TypeAlias

# A row's number in the file, and its cells.
Row: TypeAlias = tuple[int, list[str]]

SURROGATE = re.compile(r"[\ud800-\udfff]")
_PADDING = " \t\n\xa0\u202f\u3000\u200b\u200e\u200f\ufeff\0"

# What a spreadsheet would run as a formula, or strip of digits, after any apostrophes.
_RISKY = re.compile(r"'*(?:[=@\t\r]|[+-](?![\d.]+$).|0\d+$|\d{16,}$|\d+[eE]\d+$)", re.DOTALL)


class Number(str):
    """A cell that was stored as a number, so its point is a decimal point."""


class Unreadable(str):
    """A cell whose content cannot be known. The text says why."""


def cleaned(cell: str) -> str:
    """A cell as its writer meant it: without padding, or a guard such as `'007` or `="007"`."""
    text = cell.strip(_PADDING)
    if text[:1] == "'" and _RISKY.match(text):
        return text[1:]
    return text[2:-1] if text[:2] == '="' and text.find('"', 2) == len(text) - 1 else text


def guarded(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would not keep it as text."""
    return f"'{text}" if _RISKY.match(text.lstrip(" ")) else text
