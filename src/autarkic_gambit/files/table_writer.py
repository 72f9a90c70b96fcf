"""Writing tables."""

import csv
import io
import os
import sys
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TypeAlias

from autarkic_gambit.files.atomic import write_text
from autarkic_gambit.model.amounts import exact_text

Cell: TypeAlias = str | bool | int | float | Fraction | None


def _text(cell: Cell) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return exact_text(cell) if isinstance(cell, Fraction) else "" if cell is None else str(cell)


def csv_line(cells: Iterable[Cell]) -> str:
    """One row of a CSV file, with its line end."""
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(_text, cells))
    return line.getvalue()


def write_table(
    path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Sequence[Cell]]
) -> None:
    text = "".join(map(csv_line, [header, *rows]))
    if path == "-":
        sys.stdout.write(text)
    else:
        write_text(path, text)
