"""The sheets of an .ods workbook, as rows of cells.

The XML is read directly, a row at a time, so that the limits on size hold while it is read.
"""

import bisect
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.sources import check_size
from autarkic_gambit.files.tables.cells import ERRORS, Number, failed
from autarkic_gambit.files.tables.notation import read_number
from autarkic_gambit.files.workbooks.fonts import Effect, with_effects
from autarkic_gambit.files.workbooks.formats import Format, formatted, scale_beside
from autarkic_gambit.files.workbooks.ods_styles import OFFICE, TABLE, TEXT, Styles
from autarkic_gambit.files.workbooks.parts import Parts
from autarkic_gambit.files.workbooks.sheet import (
    ALL_ZERO,
    UNCALCULATED,
    CellRange,
    Sheet,
    below_merged,
    fill,
    number_text,
)
from autarkic_gambit.model.currencies import currency_beside, with_code
from autarkic_gambit.model.text import printable

_SHOWN_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPACES = {f"{TEXT}s": " ", f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}
_LONGEST_SPACE = 100
_DIGITS = r"\d(?:[\d,.'\s]*\d)?"
# Excel saves an error as the number 0. Only the text, in the user's language, tells.
_ERROR = re.compile(r"#[^#\d\s]\S*|Err:\d+")


@dataclass
class _Content:
    """A sheet while it is read. `zeros` holds whether each of its formulas gave 0."""

    rows: dict[int, list[str]] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    merged: list[CellRange] = field(default_factory=list)
    zeros: set[bool] = field(default_factory=set)
    height: int = 0
    # Where each group of columns ends, and the style of its cells that have none.
    column_ends: list[int] = field(default_factory=lambda: [0])
    column_styles: list[str | None] = field(default_factory=list)

    def add_columns(self, columns: Element) -> None:
        self.column_ends.append(self.column_ends[-1] + _count(columns, "number-columns-repeated"))
        self.column_styles.append(columns.get(f"{TABLE}default-cell-style-name"))

    def column_style(self, column: int) -> str | None:
        group = bisect.bisect(self.column_ends, column) - 1
        return self.column_styles[group] if group < len(self.column_styles) else None


class OdsWorkbook:
    """`names` are its sheets, and `visible` those that are not hidden."""

    def __init__(self, label: str, parts: Parts) -> None:
        self.label = label
        self._sheets: dict[str, _Content] = {}
        self._size = 0
        self._styles = Styles(parts)
        styles = {}
        for table, child in parts.children("content.xml", depth=4):
            if table.tag != f"{TABLE}table":
                continue
            if (name := table.attrib[f"{TABLE}name"]) not in self._sheets:
                self._sheets[name] = _Content()
                styles[name] = table.get(f"{TABLE}style-name")
            # Rows and columns may lie in groups.
            for columns in child.iter(f"{TABLE}table-column"):
                self._sheets[name].add_columns(columns)
            for row in child.iter(f"{TABLE}table-row"):
                self._add_row(self._sheets[name], row)
        self.names = list(self._sheets)
        self.visible = [name for name in self.names if styles[name] not in self._styles.hiding]
        for sheet in self._sheets.values():
            fill(label, sheet.rows, (below_merged(sheet.rows, span) for span in sheet.merged))

    def sheet(self, name: str, most: int | None = None) -> Sheet:
        """The whole sheet, or only the first `most` rows that hold something."""
        sheet = self._sheets[name]
        doubt = ALL_ZERO if sheet.zeros == {True} else None
        return Sheet(list(sheet.rows.items())[:most], sheet.hidden, doubt)

    def _add_row(self, sheet: _Content, row: Element) -> None:
        first = sheet.height + 1
        sheet.height += _count(row, "number-rows-repeated")
        cells: list[str] = []
        width = 0
        for cell in row:
            left = width
            width += _count(cell, "number-columns-repeated")
            if content := self._content(cell):
                check_size(self.label, columns=width)
                cells += [""] * (left - len(cells)) + [content] * (width - left)
                style = cell.get(f"{TABLE}style-name") or row.get(f"{TABLE}default-cell-style-name")
                for column in range(left, width) if self._styles.effects else ():
                    if effect := self._styles.effects.get(style or sheet.column_style(column)):
                        cells[column] = with_effects(content, [(content, effect)])
                if (height := _count(cell, "number-rows-spanned")) > 1:
                    sheet.merged.append(CellRange(first, left + 1, first + height - 1, left + 1))
                if cell.get(f"{TABLE}formula") and content is not UNCALCULATED:
                    sheet.zeros.add(content == "0")
        if cells:
            numbers = range(first, sheet.height + 1)
            self._size += len(cells) * len(numbers)
            check_size(self.label, rows=sheet.height, cells=self._size)
            sheet.rows.update((number, cells.copy()) for number in numbers)
            if row.get(f"{TABLE}visibility", "visible") != "visible":
                sheet.hidden.update(numbers)

    def _content(self, cell: Element) -> str:
        if cell.tag != f"{TABLE}table-cell":
            return ""  # What a merged cell covers is not shown.
        # A comment on the cell holds paragraphs too, but deeper down.
        lines = [list(self._runs(paragraph, None)) for paragraph in cell.findall(f"{TEXT}p")]
        content = _value(cell, "\n".join("".join(text for text, _ in line) for line in lines))
        if not self._styles.effects:
            return content
        return with_effects(content, [run for line in lines for run in line])

    def _runs(self, element: Element, effect: Effect) -> Iterator[tuple[str, Effect]]:
        effect = self._styles.effects.get(element.get(f"{TEXT}style-name"), effect)
        yield element.text or "", effect
        for child in element:
            if space := _SPACES.get(child.tag):
                yield space * min(int(child.get(f"{TEXT}c", 1)), _LONGEST_SPACE), None
            else:
                yield from self._runs(child, effect)
            yield child.tail or "", effect


def _count(element: Element, key: str) -> int:
    if (count := int(element.get(TABLE + key, 1))) < 1:
        raise ValueError("a count is out of range")
    return count


def _value(cell: Element, shown: str) -> str:
    kind, is_formula = cell.get(f"{OFFICE}value-type"), f"{TABLE}formula" in cell.attrib
    if "error" in (kind, cell.get(_SHOWN_KIND)) or (is_formula and shown in ERRORS):
        return failed(shown)
    if kind not in (None, "string") and _ERROR.fullmatch(shown):
        return failed(shown)
    if kind in ("float", "currency", "percentage"):
        return _number(cell, kind, shown, is_formula=is_formula)
    if kind == "boolean":
        return cell.attrib[f"{OFFICE}boolean-value"].upper()
    if kind == "date":
        return cell.attrib[f"{OFFICE}date-value"].removesuffix("T00:00:00").replace("T", " ")
    if is_formula and kind is None and cell.find(f"{TEXT}p") is None:
        return UNCALCULATED
    return cell.get(f"{OFFICE}string-value") or shown


def _number(cell: Element, kind: str, shown: str, *, is_formula: bool) -> str:
    saved = cell.attrib[f"{OFFICE}value"]
    if not saved.isdigit():
        saved = number_text(float(saved), may_be_computed=is_formula)
    if kind == "percentage" or "%" in shown:
        return formatted(saved, Format("percentage", "100" if kind == "percentage" else "1"))
    if shown.isdigit():
        return Number(shown if shown.lstrip("0") == saved else saved)
    if (scale := scale_beside(_DIGITS, shown)) and _shows_all_of(float(saved), shown):
        return formatted(saved, Format("scaled", scale))
    code = cell.get(f"{OFFICE}currency")
    if sign := currency_beside(r"\d[\d,.']*", shown) or code:
        return formatted(saved, Format("money", with_code(printable(sign), code)))
    return Number(saved)


def _shows_all_of(number: float, shown: str) -> bool:
    """Whether the digits that are shown are the number's, and not a thousandth of it."""
    digits = re.search(_DIGITS, shown)
    try:
        readings = read_number(digits[0])[:2] if digits else ()
    except AutarkicError:
        return True
    return any(reading is not None and abs(reading - number) < 1 for reading in readings)
