"""Rows that are no part of a table: comments, rules, spare checkboxes and footnotes.

A footnote stands below the table, after an empty row or written as `Source: ...`, `* ...` or a
sentence.
"""

import re
from collections.abc import Sequence

from autarkic_gambit.errors import quoted, warn
from autarkic_gambit.files.tables.cells import TRUTH, Row, Unreadable, cleaned

# Comments, and what Markdown puts around a table.
_NO_DATA = re.compile(r"# .*|```\w*")
_RULE = re.compile(r"(?::?-{2,}:?)?")

_MARKED_NOTE = re.compile(
    r"[*†‡¹²³]|[(\[]?\d[)\]] |(?:sources?|notes?|nb|quelle|hinweis|fuente|fonte|nota|źródło) ?:",
    re.IGNORECASE,
)
_SENTENCE = re.compile(r".*: |(?:\S+ ){4}")
_AMOUNT = re.compile(
    r"\W*(?:\w{1,3}\W+)?\d[\d\W]*\w{0,3}\W*|\W*[-\u2013\u2014]\W*|(?i:decline[ds]?)"
)


def holds_data(cells: list[str]) -> bool:
    if cells[0][:1].isalnum():
        return True
    texts = [cleaned(cell) for cell in cells]
    is_comment = _NO_DATA.fullmatch(texts[0]) and not any(texts[1:])
    return not is_comment and not all(map(_RULE.fullmatch, texts))


def without_margins(label: str, body: Sequence[Row], required: Sequence[int]) -> Sequence[Row]:
    """The rows below a header that belong to it. `required` are the places of such columns."""
    first = required[0]
    body = [
        row
        for row in body
        if (len(row[1]) > first and row[1][first]) or not _is_checkboxes(row[1], required)
    ]
    end = len(body)
    for place in range(len(body) - 1, 0, -1):
        cells = body[place][1]
        first_text, *others = [cell[:200] for cell in cells if cell]
        amounts = sum(bool(_AMOUNT.fullmatch(cell)) for cell in others)
        is_marked, is_short = _MARKED_NOTE.match(first_text), len(others) + 1 < len(required)
        # Text that was split at its commas may hold a year.
        if not (is_short or is_marked) or amounts > (1 if is_marked and is_short else 0):
            break
        if any(isinstance(cell, Unreadable) for cell in cells[: max(required) + 1]):
            break
        is_apart = body[place][0] > body[place - 1][0] + 1
        if is_apart or (end == place + 1 and (is_marked or _SENTENCE.match(first_text))):
            end = place
    if notes := body[end:]:
        text = quoted(" ".join(filter(None, notes[0][1])))
        more = ", as is all below it" if notes[1:] else ""
        warn(f"{label}, row {notes[0][0]}: {text} is taken for a note{more}")
    return body[:end]


def _is_checkboxes(cells: Sequence[str], required: Sequence[int]) -> bool:
    """A column of checkboxes often runs on below the table."""
    filled = {place: text for place, cell in enumerate(cells) if (text := cleaned(cell).lower())}
    return filled.keys().isdisjoint(required) and all(text in TRUTH for text in filled.values())
