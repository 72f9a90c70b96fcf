"""A report as paragraphs and tables, which the terminal and the page each render."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from autarkic_gambit.model.amounts import Proof

MOST_ROWS = 40


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Table:
    """The first `text_columns` are aligned left; the others hold numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1


# A string is a paragraph. A report's first block is its answer in a sentence.
Block: TypeAlias = str | Heading | Table

PROOF_WORDS: dict[Proof, str] = {
    "exact": "decided in exact fractions",
    "solver": "checked in fractions, but proved best only by a floating-point solver",
    "none": "the best found before the search was cut short",
}


def shortened(table: Table, what: str, most: int = MOST_ROWS) -> list[Block]:
    """The first rows of a long table, and a line that says how many are left out."""
    if len(table.rows) <= most:
        return [table]
    head = Table(table.header, table.rows[:most], table.text_columns)
    return [head, f"... and {len(table.rows) - most:,} more {what}; --json lists them all."]


def ends_of(table: Table, first: int = 4, last: int = 8) -> Table:
    """The first and the last rows of a long table."""
    if len(table.rows) <= first + last + 1:
        return table
    rows = [*table.rows[:first], ["..."] * len(table.header), *table.rows[-last:]]
    return Table(table.header, rows, table.text_columns)
