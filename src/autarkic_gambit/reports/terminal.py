"""Blocks as plain text."""

import shutil
import textwrap
from collections.abc import Iterable

from rich.cells import cell_len, chop_cells

from autarkic_gambit.model.text import keeping_order, printable
from autarkic_gambit.reports.blocks import (
    MOST_ROWS,
    Block,
    Command,
    ForExperts,
    Heading,
    Listing,
    Table,
    with_agents_listed,
)

_WIDEST_PAGE = 96
_WIDEST_TEXT_CELL = 44


def render(blocks: Iterable[Block]) -> str:
    width = min(shutil.get_terminal_size((_WIDEST_PAGE, 24)).columns, _WIDEST_PAGE)
    plain = with_agents_listed(blocks, MOST_ROWS)
    return "\n\n".join(_render_block(block, max(width, 40)) for block in plain)


def _render_block(block: Block, width: int) -> str:
    if isinstance(block, Table):
        return "\n".join(_table_lines(block))
    if isinstance(block, Command):
        return f"  {printable(block.text)}"
    if isinstance(block, Listing):
        return "\n".join(map(printable, block.lines))
    if isinstance(block, Heading | ForExperts):
        text = printable(block.text) if isinstance(block, Heading) else "Method"
        return f"{keeping_order(text)}\n{'-' * min(cell_len(text), width)}"
    assert isinstance(block, str)
    lines = textwrap.fill(printable(block), width, break_long_words=False, break_on_hyphens=False)
    return keeping_order(lines)


def _table_lines(table: Table) -> Iterable[str]:
    """Long text wraps within its cell, but a number is never cut."""
    rows = [
        [
            _wrapped(printable(cell)) if column < table.text_columns else [printable(cell)]
            for column, cell in enumerate(row)
        ]
        for row in [table.header, *table.rows]
    ]
    widths = [
        max(cell_len(line) for cell in column for line in cell)
        for column in zip(*rows, strict=True)
    ]
    for row in rows:
        for depth in range(max(map(len, row))):
            cells = []
            for column, (cell, width) in enumerate(zip(row, widths, strict=True)):
                text = cell[depth] if depth < len(cell) else ""
                padding = " " * (width - cell_len(text))
                text = keeping_order(text)
                cells.append(text + padding if column < table.text_columns else padding + text)
            yield ("  " + "  ".join(cells)).rstrip()


def _wrapped(text: str) -> list[str]:
    lines = textwrap.wrap(text, _WIDEST_TEXT_CELL, break_on_hyphens=False)
    return [part for line in lines for part in chop_cells(line, _WIDEST_TEXT_CELL)] or [""]
