"""Writing tables that open correctly in a spreadsheet, and that we read back the same."""

import math
import os
import re
import sys
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeAlias

from autarkic_gambit.errors import AutarkicError, LimitError, quoted
from autarkic_gambit.files.atomic import check_writable, replacing, write_text
from autarkic_gambit.files.sources import check_size
from autarkic_gambit.files.tables.cells import ERRORS, SURROGATE, cleaned, guarded
from autarkic_gambit.files.tables.notation import AMBIGUOUS
from autarkic_gambit.model.amounts import exact, exact_text
from autarkic_gambit.model.text import printable
from autarkic_gambit.support import progress

Cell: TypeAlias = str | bool | int | float | Fraction | None

SEPARATORS = {"": ",", ".csv": ",", ".txt": ",", ".tsv": "\t", ".tab": "\t"}
MAX_WORKBOOK_TEXT = 32_767

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE_LIKE = re.compile(rf"\d+(?:[-/:]\d+)+|{_MONTH}[- ]?\d+|\d+[- ]{_MONTH}", re.IGNORECASE)
_NEEDS_QUOTES = re.compile(r'[",;\t\n\r]')
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def check_table_path(path: str | os.PathLike[str]) -> None:
    check_writable(path)
    if Path(path).suffix.lower() not in (*SEPARATORS, ".xlsx"):
        raise AutarkicError(f"cannot write a table to {path}; end its name in .csv, .tsv or .xlsx")


def write_table(
    path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Sequence[Cell]]
) -> None:
    """Write CSV, TSV or xlsx, as the suffix says. `-` is CSV on standard output."""
    check_table_path(path)
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        with progress.task("writing a workbook"):
            _write_workbook(path, [header, *rows])
    else:
        with progress.task("writing a table"):
            text = "".join(csv_line(row, SEPARATORS[suffix]) for row in [header, *rows])
        # Excel takes a file without the mark for a legacy code page.
        needs_mark = not text.isascii() and os.fspath(path) != "-"
        write_out(path, "\ufeff" + text if needs_mark else text)


def write_out(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 to a file, or to standard output for `-`."""
    if os.fspath(path) != "-":
        write_text(path, text)
    elif sys.stdout.isatty():
        sys.stdout.write("\n".join(map(printable, text.split("\n"))))
    elif hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
    else:
        sys.stdout.write(text)


def csv_line(cells: Iterable[Cell], separator: str = ",") -> str:
    """One row, with its line end. Text stays text, and no fraction turns into a date."""
    fields = []
    for cell in cells:
        text = _text(cell)
        if isinstance(cell, str):
            text = guarded(text)
        elif separator != "," and AMBIGUOUS.fullmatch(text):
            text += "0"  # 1.125 could be 1125, but 1.1250 could not.
        if _NEEDS_QUOTES.search(text):
            text = '"' + text.replace('"', '""') + '"'
        elif text in ERRORS or _DATE_LIKE.fullmatch(text):
            # The space keeps a spreadsheet from converting it, and number parsers skip it.
            text = " " + text
        fields.append(text)
    return separator.join(fields) + "\n"


def _text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell if cell.isascii() else SURROGATE.sub("\ufffd", cell)
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | Fraction):
        return exact_text(exact(cell))
    return "" if cell is None else str(cell)


def _write_workbook(path: str | os.PathLike[str], rows: Sequence[Sequence[Cell]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    check_size(f"the table for {path}", rows=len(rows), columns=len(rows[0]))
    typed = [[_workbook_cell(cell) for cell in row] for row in rows]
    with replacing(path) as file:
        book = Workbook(write_only=True)
        sheet = book.create_sheet("table")
        sheet.freeze_panes = "A2"
        for place, column in enumerate(zip(*typed[:100], strict=False), start=1):
            width = max(len(text) for text, _ in column) + 2
            sheet.column_dimensions[get_column_letter(place)].width = min(max(width, 9), 50)

        def stored(text: str, kind: str) -> Any:
            cell = WriteOnlyCell(sheet, text)
            cell.data_type = kind  # Or openpyxl would take =SUM(A1) for a formula.
            return cell

        for row in typed:
            sheet.append([stored(text, kind) if text else None for text, kind in row])
        book.save(file)


def _workbook_cell(cell: Cell) -> tuple[str, str]:
    """A cell's text, and its type: a number only if a spreadsheet can hold it exactly."""
    text = _text(cell)
    if isinstance(cell, float):
        return text, "n" if math.isfinite(cell) else "s"
    if isinstance(cell, int | Fraction) and not isinstance(cell, bool):
        digits = text.replace(".", "").strip("-0")
        if "/" not in text and len(digits) <= 15 and len(text) <= 100:
            return text, "n"
    if cleaned(text) != text:
        text = guarded(text)  # Or the reader would drop its first character.
    text = _NOT_IN_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    if len(text) > MAX_WORKBOOK_TEXT:
        raise LimitError(
            f"{quoted(text)} is longer than a workbook's limit of {MAX_WORKBOOK_TEXT:,} "
            "characters; write a .csv file"
        )
    return text, "s"
