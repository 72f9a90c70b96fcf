"""The sheets of an .xlsx workbook, as rows of cells.

The XML is read directly. openpyxl is several times slower, and it shows a formula that was never
calculated as an empty cell, which would pass for an absent cost or a default.
"""

import re
from functools import cached_property
from typing import NamedTuple
from xml.etree.ElementTree import Element

from autarkic_gambit.files.sources import MAX_COLUMNS, check_size
from autarkic_gambit.files.tables.cells import failed
from autarkic_gambit.files.workbooks.fonts import Effect, effect_of, with_effects
from autarkic_gambit.files.workbooks.formats import BUILT_IN, Format, format_of, number_cell
from autarkic_gambit.files.workbooks.parts import Parts, catching_damage, local
from autarkic_gambit.files.workbooks.sheet import (
    ALL_ZERO,
    UNCALCULATED,
    CellRange,
    Sheet,
    below_merged,
    fill,
    number_text,
)

_REFERENCE = re.compile(r"([A-Z]{1,3})(\d+)")
_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")
_TRUE = ("1", "true")


class _Formulas(NamedTuple):
    """Whether each of a sheet's formulas gave 0, and the blocks that uncalculated ones fill."""

    are_zero: set[bool]
    uncalculated_arrays: list[CellRange]


class XlsxWorkbook:
    """`names` are its sheets, and `visible` those that are not hidden."""

    def __init__(self, label: str, parts: Parts) -> None:
        self.label = label
        self.visible: list[str] = []
        self._parts = parts
        self._sheets: dict[str, str] = {}
        self._columns: dict[str, int] = {}
        (self._main,) = self._parts.related("", "officeDocument").values()
        worksheets = self._parts.related(self._main, "worksheet")
        settings = {k: v for e in self._parts.elements(self._main) for k, v in e.items()}
        self._from_1904 = settings.get("date1904") in _TRUE
        # A program that cannot calculate saves 0 for each formula, and asks the next one to do it.
        self._is_stale = settings.get("fullCalcOnLoad") in _TRUE
        for element in self._parts.elements(self._main, depth=2):
            sheet = {local(key): text for key, text in element.items()}
            if local(element.tag) == "sheet" and sheet["id"] in worksheets:
                self._sheets[sheet["name"]] = worksheets[sheet["id"]]
                if sheet.get("state", "visible") == "visible":
                    self.visible.append(sheet["name"])
        self.names = list(self._sheets)

    def sheet(self, name: str, most: int | None = None) -> Sheet:
        """The whole sheet, or only the first `most` rows that hold something."""
        rows: dict[int, list[str]] = {}
        hidden, merged = set(), []
        formulas = _Formulas(set(), [])
        number = size = 0
        with catching_damage(self.label):
            for element in self._parts.elements(self._sheets[name], depth=2):
                if element.tag.endswith("}row"):
                    previous, number = number, int(element.get("r", number + 1))
                    if number <= previous:
                        raise ValueError("a row is out of place")
                    if cells := self._cells(element, formulas):
                        rows[number] = cells
                    if element.get("hidden") in _TRUE or element.get("ht") == "0":
                        hidden.add(number)
                    size += len(cells)
                    check_size(self.label, rows=number, cells=size)
                    if len(rows) == most:
                        break
                elif element.tag.endswith("}mergeCell"):
                    merged.append(_span(element.attrib["ref"]))
            fill(self.label, rows, ((span, UNCALCULATED) for span in formulas.uncalculated_arrays))
            fill(self.label, rows, (below_merged(rows, span) for span in merged))
        is_all_zero = formulas.are_zero == {True}
        return Sheet(list(rows.items()), hidden, ALL_ZERO if is_all_zero else None)

    def _cells(self, row: Element, formulas: _Formulas) -> list[str]:
        namespace = row.tag.removesuffix("row")
        value_tag, formula_tag = f"{namespace}v", f"{namespace}f"
        cells: list[str] = []
        column = 0
        for cell in row:
            letters = cell.get("r", "").rstrip("0123456789")
            if letters not in self._columns:
                self._columns[letters] = _column_number(letters)
            column = self._columns[letters] or column + 1
            kind, saved = cell.get("t", "n"), cell.findtext(value_tag)
            formula = cell.find(formula_tag)
            content: str
            if formula is not None and self._is_uncalculated(kind, saved):
                content = UNCALCULATED
                if formula.get("t") == "array":
                    formulas.uncalculated_arrays.append(_span(formula.attrib["ref"]))
            elif kind == "inlineStr":
                content = _text(cell[-1]) if len(cell) else ""
            elif not saved:
                content = ""
            elif kind == "n":
                shown_as = self._formats.get(cell.get("s", "0"))
                content = self._number(saved, shown_as, formula is not None)
            elif kind == "s":
                content = self._strings[int(saved)]
            elif kind == "b":
                content = "TRUE" if saved in _TRUE else "FALSE"
            else:
                content = failed(saved) if kind == "e" else _unescaped(saved)
            if formula is not None and content is not UNCALCULATED and kind != "b":
                formulas.are_zero.add(saved == "0")
            if content:
                if self._effects and (effect := self._effects.get(cell.get("s", "0"))):
                    content = with_effects(content, [(content, effect)])
                if column != len(cells) + 1:
                    if not len(cells) < column <= MAX_COLUMNS:
                        raise ValueError("a cell is out of place")
                    cells.extend([""] * (column - 1 - len(cells)))
                cells.append(content)
        return cells

    def _is_uncalculated(self, kind: str, saved: str | None) -> bool:
        if kind == "inlineStr":
            return False
        if self._is_stale:
            return not saved or (saved in ("0", "0.0") and kind != "b")
        return not saved and (kind != "str" or saved is None)

    @cached_property
    def _strings(self) -> list[str]:
        parts = self._parts.related(self._main, "sharedStrings").values()
        return [_text(item) for part in parts for item in self._parts.elements(part)]

    @cached_property
    def _styles(self) -> dict[str, Element]:
        parts = self._parts.related(self._main, "styles").values()
        return {local(group.tag): group for part in parts for group in self._parts.elements(part)}

    @cached_property
    def _effects(self) -> dict[str, Effect]:
        """The styles whose font has an effect."""
        fonts = {str(n): _effect(font) for n, font in enumerate(self._styles.get("fonts", ()))}
        used = (fonts.get(style.get("fontId", "0")) for style in self._styles.get("cellXfs", ()))
        return {str(style): effect for style, effect in enumerate(used) if effect}

    @cached_property
    def _formats(self) -> dict[str, Format | None]:
        """What each style adds to a number."""
        groups = self._styles
        codes = {e.get("numFmtId"): e.get("formatCode", "") for e in groups.get("numFmts", ())}
        formats = {}
        for style, element in enumerate(groups.get("cellXfs", ())):
            number = element.get("numFmtId", "0")
            formats[str(style)] = format_of(codes.get(number, BUILT_IN.get(int(number), "")))
        return formats

    def _number(self, saved: str, shown_as: Format | None, is_formula: bool) -> str:
        if len(saved) > 12 and not saved.isdigit():
            # Even a typed 1.1 may be saved as 1.1000000000000001.
            saved = number_text(float(saved), may_be_computed=is_formula)
        return number_cell(saved.removesuffix(".0"), shown_as, from_1904=self._from_1904)


def _span(reference: str) -> CellRange:
    corners = _REFERENCE.findall(reference if ":" in reference else reference * 2)
    (left, top), (right, bottom) = corners
    return CellRange(int(top), _column_number(left), int(bottom), _column_number(right))


def _text(item: Element) -> str:
    """A string with its formatted runs joined, and without its guide to pronunciation."""
    if len(item) == 1 and not len(item[0]):
        return _unescaped(item[0].text or "")
    runs = [
        (_unescaped("".join(e.text or "" for e in run.iter() if local(e.tag) == "t")), _effect(run))
        for run in item
        if local(run.tag) != "rPh"
    ]
    return with_effects("".join(text for text, _ in runs), runs)


def _effect(font: Element) -> Effect:
    settings = {local(element.tag): element.get("val", "1") for element in font.iter()}
    is_raised = settings.get("vertAlign", "baseline") != "baseline"
    return effect_of(is_struck=settings.get("strike") in _TRUE, is_raised=is_raised)


def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Z]{0,3}", letters):
        raise ValueError("not a column")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _unescaped(text: str) -> str:
    """Each escape is a unit of UTF-16, so an emoji takes two."""

    def decoded(run: re.Match[str]) -> str:
        return bytes.fromhex(re.sub("[_x]", "", run[0])).decode("utf-16-be", "replace")

    return _ESCAPES.sub(decoded, text) if "_x" in text else text
