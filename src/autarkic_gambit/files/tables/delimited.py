"""Text with separators, as rows of cells."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.files.sources import check_size
from autarkic_gambit.files.tables.cells import Row

_SEPARATORS = ",;\t| "
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)


def separators(text: str) -> str:
    """The separators that the file may use."""
    declared = _DECLARED.match(text)
    return declared[1] if declared and declared[1] != '"' else _SEPARATORS


def first_rows(text: str, separator: str, count: int) -> list[Row]:
    """The top of the file, as far as it can be read with this separator."""
    rows: list[Row] = []
    with contextlib.suppress(csv.Error):
        rows.extend(itertools.islice(_records(text[:1_000_000], separator, strict=False), count))
    return rows


def all_rows(label: str, text: str, separator: str) -> list[Row]:
    """Every row, numbered as a spreadsheet would number it."""
    check_size(label, rows=text.count("\n"), cells=text.count(separator))
    with contextlib.suppress(csv.Error):
        return list(_records(text, separator, strict=True))
    # Careless quotes are harmless within a line, but across lines they swallow rows.
    rows: list[Row] = []
    try:
        for number, cells in _records(text.rstrip(), separator, strict=False):
            if any(separator in cell.partition("\n")[2] for cell in cells):
                raise AutarkicError(
                    f"{label}, row {number}: a quotation mark is not closed; close it, and write "
                    'one inside a cell as ""'
                )
            rows.append((number, cells))
    except csv.Error:
        raise LimitError(
            f"{label}, row {len(rows) + 1}: a cell is longer than the limit of "
            f"{csv.field_size_limit():,} characters; is a quotation mark not closed?"
        ) from None
    return rows


def _records(text: str, separator: str, *, strict: bool) -> Iterator[Row]:
    lines = io.StringIO(text, newline="\n")
    return enumerate(
        csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict), 1
    )
