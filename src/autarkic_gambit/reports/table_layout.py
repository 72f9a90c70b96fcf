"""How much room a table needs on a page. With less, each of its rows is set as a card.

A page has no script to measure with, so widths are estimated, in ems, for a wide font.
"""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from rich.cells import cell_len

from autarkic_gambit.reports.blocks import Table

# The narrowest phones have this much, so a table that needs no more is never set as cards.
ALWAYS_FITS = 22
_LETTER, _BOLD_LETTER, _PADDING = 0.6, 0.68, 0.6
# The style sheet lets a word that is longer than this break.
_LONGEST_WORD = 20
# A list of names that is any narrower is hard to read.
_NARROWEST_PROSE = 7
_BETWEEN_AMOUNTS = re.compile(r"( to | (?=\())")


class Room(NamedTuple):
    """The width of the whole table, and of its widest column of amounts."""

    table: int
    cell: int


def unbroken_parts(amounts: str) -> list[str]:
    """A cell of amounts in parts: the amounts at even places, and what joins them at odd ones."""
    return _BETWEEN_AMOUNTS.split(amounts)


def room_for(table: Table) -> Room:
    widths = []
    for column, heading in enumerate(table.header):
        cells = {row[column] for row in table.rows}
        if column < table.text_columns:
            words = _widest(word for cell in cells for word in cell.split())
            width = max(min(words, _LONGEST_WORD), min(_widest(cells), _NARROWEST_PROSE))
        else:
            width = _widest(part for cell in cells for part in unbroken_parts(cell))
        widths.append(max(width, _widest(heading.split(), _BOLD_LETTER)) + _PADDING)
    return Room(math.ceil(sum(widths)), math.ceil(max(widths[table.text_columns :], default=1)))


def _widest(texts: Iterable[str], letter: float = _LETTER) -> float:
    return letter * max(map(cell_len, texts), default=0)
