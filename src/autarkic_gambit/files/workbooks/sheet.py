"""What the readers of workbooks share: a sheet, its numbers and its merged cells.

A formula's result within 1e-6 of whole cents, and a millionth of itself, is taken for them. Noise
in any other cell is kept, with a warning.

A formula that was never calculated is an error, even where XlsxWriter saved 0 for it. LibreOffice
keeps those zeros, so formulas that all give 0 get a warning. In .xls, which cannot mark them, so do
formulas that are all empty.
"""

from collections.abc import Container, Iterable
from typing import NamedTuple

from autarkic_gambit.files.sources import check_size
from autarkic_gambit.files.tables.cells import Number, Row, Unreadable

# LibreOffice may keep the zeros that it finds, unless it is told to calculate everything.
_RECALCULATE = "open the workbook, recalculate it (Ctrl+Shift+F9 in LibreOffice) and save it"
UNCALCULATED = Unreadable(f"a formula that was never calculated; {_RECALCULATE}")
ALL_ZERO = f"every formula gives 0; if they were never calculated, {_RECALCULATE}"
ALL_EMPTY = f"every formula is empty; if they were never calculated, {_RECALCULATE}"

# What amounts of up to 100,000 leave, however they are added. More may be a small result.
_NOISE_OF_ANY_SUM = 2e-10
# How near a formula's result must be to a number of so many decimals, to be taken for it.
_NOISE = {2: 1e-6, 4: 1e-9, 6: 1e-12}


class Sheet(NamedTuple):
    """The rows that hold something, the numbers of those `hidden`, and what to warn of."""

    rows: list[Row]
    hidden: Container[int]
    doubt: str | None


class CellRange(NamedTuple):
    """A block of cells, with rows and columns numbered from 1."""

    top: int
    left: int
    bottom: int
    right: int


def number_text(value: float, *, may_be_computed: bool) -> str:
    """A number without the binary noise of a formula.

    >>> [number_text(x, may_be_computed=True) for x in (0.1 * 3, 1234.56 - 1200, 1 / 3)]
    ['0.3', '34.56', '0.3333333333333333']
    """
    return repr(_without_noise(value) if may_be_computed else value).removesuffix(".0")


def _without_noise(value: float) -> float:
    if float(f"{value:.9g}") == value:
        return value
    # A difference keeps the noise of its larger terms. Where they cancel last, a few bits are left.
    has_few_bits = abs(value.as_integer_ratio()[0]) < 2**10
    if abs(value) < (_NOISE[2] if has_few_bits else _NOISE_OF_ANY_SUM):
        return 0.0
    for places, noise in _NOISE.items():
        if abs(value - round(value, places)) < min(noise, abs(value) / 10**6):
            return round(value, places)
    short = float(f"{value:.12g}")
    return short if float(f"{value:.15g}") == short else value


def fill(label: str, rows: dict[int, list[str]], blocks: Iterable[tuple[CellRange, str]]) -> None:
    """Put each content into its block, in those rows that hold something."""
    size = 0
    for span, content in blocks:
        size += max(span.bottom - span.top + 1, 0) * span.right
        check_size(label, cells=size)
        for number in range(span.top, span.bottom + 1):
            if content and (cells := rows.get(number)):
                cells.extend([""] * (span.right - len(cells)))
                cells[span.left - 1 : span.right] = [content] * (span.right - span.left + 1)


def below_merged(rows: dict[int, list[str]], span: CellRange) -> tuple[CellRange, str]:
    """Text in a merged cell holds for each of its rows. A number may be shared or not."""
    first = next(iter(rows.get(span.top, [])[span.left - 1 : span.left]), "")
    if isinstance(first, Number):
        first = Unreadable("merged with the number above; give each row its own")
    return CellRange(span.top + 1, span.left, span.bottom, span.left), first
