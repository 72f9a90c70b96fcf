"""A report as paragraphs and tables, which the terminal and the page each render."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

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


@dataclass(frozen=True)
class AgentTable:
    """A `row` for each of the `agents`, made only if it is shown. A page shows them all."""

    header: Sequence[str]
    agents: Sequence[Any]
    row: Callable[[Any], Sequence[str]]


@dataclass(frozen=True)
class Command:
    """A line to copy, which is never wrapped."""

    text: str


@dataclass(frozen=True)
class Listing:
    """The lines of a file, to copy as they are."""

    lines: Sequence[str]


@dataclass(frozen=True)
class ForExperts:
    """What follows is for an expert. A page sets it at the foot, with the technical pictures."""


# A string is a paragraph. A report's first block is its answer in a sentence.
Block: TypeAlias = str | Heading | Table | AgentTable | Command | Listing | ForExperts


def shortened(table: Table, what: str, most: int = MOST_ROWS) -> list[Block]:
    """The first rows of a long table, and a line that says how many are left out."""
    if len(table.rows) <= most:
        return [table]
    head = Table(table.header, table.rows[:most], table.text_columns)
    return [head, _left_out(len(table.rows) - most, what)]


def with_agents_listed(blocks: Iterable[Block], most: int | None) -> Iterator[Block]:
    """Each `AgentTable` as a plain table of at most so many rows, or of all."""
    for block in blocks:
        if isinstance(block, AgentTable):
            first = block.agents[:most]
            yield Table(block.header, list(map(block.row, first)))
            if len(first) < len(block.agents):
                yield _left_out(len(block.agents) - len(first), "agents")
        else:
            yield block


def _left_out(count: int, what: str) -> str:
    return f"... and {count:,} more {what}; --json lists them all."


def ends_of(table: Table, first: int = 4, last: int = 8) -> Table:
    """The first and the last rows of a long table."""
    if len(table.rows) <= first + last + 1:
        return table
    rows = [*table.rows[:first], ["..."] * len(table.header), *table.rows[-last:]]
    return Table(table.header, rows, table.text_columns)
