"""The sheets of an .xls workbook, read by python-calamine, which gives only their values."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.sources import File, check_size
from autarkic_gambit.files.tables.cells import Number
from autarkic_gambit.files.workbooks.parts import catching_damage
from autarkic_gambit.files.workbooks.sheet import Sheet, Span, below_merged, fill, number_text

_UNSEEN = (
    "currencies, percentages, error cells and hidden rows go unnoticed in an .xls file; save it as "
    ".xlsx to have them checked"
)


class XlsWorkbook:
    """`names` are its sheets, and `visible` those that are not hidden."""

    def __init__(self, file: File) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self.label = file.label
        with self._reading():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def sheet(self, name: str, most: int | None = None) -> Sheet:
        """The whole sheet, or only its first `most` rows."""
        with self._reading():
            sheet = self._book.get_sheet_by_name(name)
            top, left = sheet.start or (0, 0)
            check_size(self.label, cells=sheet.height * (left + sheet.width))
            values = sheet.to_python(nrows=most)
            merged = sheet.merged_cell_ranges or ()
        rows = {
            number: [""] * left + cells
            for number, row in enumerate(values, start=top + 1)
            if any(cells := list(map(_cell, row)))
        }
        spans = (Span(*(index + 1 for index in (*start, *end))) for start, end in merged)
        fill(self.label, rows, (below_merged(rows, span) for span in spans))
        return Sheet(list(rows.items()), (), _UNSEEN)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        from python_calamine import CalamineError, PasswordError

        with catching_damage(self.label):
            try:
                yield
            except PasswordError:
                raise AutarkicError(f"{self.label} has a password; save a copy without") from None
            except BaseException as error:
                # A panic in Rust arrives as a class that cannot be imported.
                if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
                    raise ValueError("calamine cannot read it") from None
                raise


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Number(number_text(float(value), may_be_computed=True))
    return str(value).removesuffix(" 00:00:00")
