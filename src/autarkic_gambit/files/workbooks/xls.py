"""The sheets of an .xls workbook, as rows of cells, read by xlrd."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.sources import File
from autarkic_gambit.files.tables.cells import failed
from autarkic_gambit.files.workbooks import biff
from autarkic_gambit.files.workbooks.fonts import effect_of, with_effects
from autarkic_gambit.files.workbooks.formats import BUILT_IN, format_of, number_cell
from autarkic_gambit.files.workbooks.parts import catching_damage
from autarkic_gambit.files.workbooks.sheet import (
    ALL_EMPTY,
    ALL_ZERO,
    CellRange,
    Sheet,
    below_merged,
    fill,
    number_text,
)

# xlrd's types of cell.
_NUMBER, _DATE, _BOOLEAN, _ERROR = 2, 3, 4, 5


class XlsWorkbook:
    """`names` are its sheets, and `visible` those that are not hidden."""

    def __init__(self, file: File) -> None:
        import xlrd

        self.label = file.label
        with self._reading():
            self._stream = biff.workbook_stream(file)
            self._book = book = xlrd.open_workbook(
                file_contents=self._stream,
                logfile=io.StringIO(),
                formatting_info=True,
                on_demand=True,
                ragged_rows=True,
            )
            self._sheets = dict(zip(book.sheet_names(), biff.worksheets(self._stream), strict=True))
            codes = {key: entry.format_str for key, entry in book.format_map.items()}
            keys = (style.format_key for style in book.xf_list)
            self._formats = [format_of(codes.get(key) or BUILT_IN.get(key, "")) for key in keys]
            self._effects = {
                font.font_index: effect_of(is_struck=font.struck_out, is_raised=font.escapement)
                for font in book.font_list
            }
        self._errors = xlrd.error_text_from_code
        self.names = list(self._sheets)
        self.visible = [name for name, (_, is_visible) in self._sheets.items() if is_visible]

    def sheet(self, name: str, most: int | None = None) -> Sheet:
        """The whole sheet, or only the first `most` rows that hold something."""
        rows: dict[int, list[str]] = {}
        with self._reading():
            sheet = self._book.sheet_by_name(name)
            # The format keeps one sheet within our limits, but not all of them together.
            self._book.unload_sheet(name)
            formulas = biff.formula_cells(self._stream, self._sheets[name][0])
            for row in range(sheet.nrows):
                cells = [
                    "" if value == "" else self._cell(sheet, row, column, (row, column) in formulas)
                    for column, value in enumerate(sheet.row_values(row))
                ]
                if any(cells):
                    rows[row + 1] = cells[: max(p for p, cell in enumerate(cells) if cell) + 1]
                if len(rows) == most:
                    break
            spans = (
                CellRange(top + 1, left + 1, bottom, right)
                for top, bottom, left, right in sheet.merged_cells
            )
            fill(self.label, rows, (below_merged(rows, span) for span in spans))
            results = {sheet.cell_value(*at) for at in formulas if sheet.cell_type(*at) != _BOOLEAN}
        hidden = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
        doubt = ALL_ZERO if results == {0} else ALL_EMPTY if results == {""} else None
        return Sheet(list(rows.items()), hidden, doubt)

    def _cell(self, sheet: Any, row: int, column: int, is_formula: bool) -> str:
        content = self._content(sheet, row, column, is_formula)
        # Where each run of text starts, and its font.
        starts = [(0, self._book.xf_list[sheet.cell_xf_index(row, column)].font_index)]
        starts += sheet.rich_text_runlist_map.get((row, column), ())
        if not any(self._effects.get(font) for _, font in starts):
            return content
        ends = [*(start for start, _ in starts[1:]), None]
        runs = zip(starts, ends, strict=True)
        return with_effects(content, [(content[a:b], self._effects.get(f)) for (a, f), b in runs])

    def _content(self, sheet: Any, row: int, column: int, is_formula: bool) -> str:
        kind, value = sheet.cell_type(row, column), sheet.cell_value(row, column)
        if kind in (_NUMBER, _DATE):
            saved = number_text(value, may_be_computed=is_formula)
            shown_as = self._formats[sheet.cell_xf_index(row, column)]
            return number_cell(saved, shown_as, from_1904=bool(self._book.datemode))
        if kind == _BOOLEAN:
            return "TRUE" if value else "FALSE"
        return failed(self._errors.get(value, "#VALUE!")) if kind == _ERROR else str(value)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with catching_damage(self.label):
            try:
                yield
            except (AutarkicError, MemoryError):
                raise
            except Exception as error:
                # xlrd meets damage with errors of every kind, failed assertions among them.
                raise ValueError("xlrd cannot read it") from error
