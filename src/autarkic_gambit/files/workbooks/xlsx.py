"""The sheets of an .xlsx workbook, as rows of cells.

The XML is read directly. openpyxl is several times slower, and it shows a formula that was never
calculated as an empty cell, which would pass for an absent cost or a default.
"""

import re
from functools import cached_property
from xml.etree.ElementTree import Element

from autarkic_gambit.files.sources import MAX_COLUMNS, File, check_size
from autarkic_gambit.files.tables.cells import Number, Row, Unreadable
from autarkic_gambit.files.workbooks.parts import Parts, catching_damage, local

_UNSAVED = Unreadable("a formula with no saved value; open the workbook and save it again")
_REFERENCE = re.compile(r"([A-Z]{1,3})(\d+)")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}


class Workbook:
    """`names` are its sheets, and `visible` those that are not hidden."""

    def __init__(self, file: File) -> None:
        self.label = file.label
        self.visible: list[str] = []
        self._sheets: dict[str, str] = {}
        self._columns: dict[str, int] = {}
        with catching_damage(self.label):
            self._parts = Parts(file)
            (self._main,) = self._parts.related("", "officeDocument").values()
            worksheets = self._parts.related(self._main, "worksheet")
            settings = self._parts.elements(self._main)
            self._from_1904 = any(e.get("date1904") in ("1", "true") for e in settings)
            for element in self._parts.elements(self._main, depth=2):
                sheet = {local(key): text for key, text in element.items()}
                if local(element.tag) == "sheet" and sheet["id"] in worksheets:
                    self._sheets[sheet["name"]] = worksheets[sheet["id"]]
                    if sheet.get("state", "visible") == "visible":
                        self.visible.append(sheet["name"])
        self.names = list(self._sheets)

    def rows(self, sheet: str, most: int | None = None) -> list[Row]:
        """The sheet's rows that hold something, or only the first `most` of them."""
        rows: dict[int, list[str]] = {}
        merged = []
        number = size = 0
        with catching_damage(self.label):
            for element in self._parts.elements(self._sheets[sheet], depth=2):
                if element.tag.endswith("}row"):
                    previous, number = number, int(element.get("r", number + 1))
                    if number <= previous:
                        raise ValueError("a row is out of place")
                    if cells := self._cells(element):
                        rows[number] = cells
                    size += len(cells)
                    check_size(self.label, rows=number, cells=size)
                    if len(rows) == most:
                        break
                elif element.tag.endswith("}mergeCell"):
                    merged.append(element.attrib["ref"])
            self._fill_down(rows, merged, size)
        return list(rows.items())

    def _cells(self, row: Element) -> list[str]:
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
            content: str
            if kind == "inlineStr":
                content = _text(cell[-1]) if len(cell) else ""
            elif not saved:
                is_empty = cell.find(formula_tag) is None or (kind == "str" and saved == "")
                content = "" if is_empty else _UNSAVED
            elif kind == "n":
                shown_as = self._formats.get(cell.get("s", "0"))
                content = self._number(saved, shown_as, cell[0].tag == formula_tag)
            elif kind == "s":
                content = self._strings[int(saved)]
            elif kind == "b":
                content = "TRUE" if saved in ("1", "true") else "FALSE"
            else:
                content = _unescaped(saved)
            if content:
                if column != len(cells) + 1:
                    if not len(cells) < column <= MAX_COLUMNS:
                        raise ValueError("a cell is out of place")
                    cells.extend([""] * (column - 1 - len(cells)))
                cells.append(content)
        return cells

    @cached_property
    def _strings(self) -> list[str]:
        parts = self._parts.related(self._main, "sharedStrings").values()
        return [_text(item) for part in parts for item in self._parts.elements(part)]

    @cached_property
    def _formats(self) -> dict[str, str]:
        """For each style that shows a number as something else: `date`, or its zeros (`000`)."""
        groups = {
            local(group.tag): group
            for part in self._parts.related(self._main, "styles").values()
            for group in self._parts.elements(part)
        }
        codes = {e.get("numFmtId"): e.get("formatCode", "") for e in groups.get("numFmts", ())}
        formats = {}
        for style, element in enumerate(groups.get("cellXfs", ())):
            number = element.get("numFmtId", "0")
            code = codes.get(number, "d" if int(number) in _BUILT_IN_DATES else "")
            code = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", code[:255])
            if re.search("[dmyhs]", code, re.IGNORECASE) and not re.search("[#?]|^0|Stand", code):
                formats[str(style)] = "date"
            elif re.fullmatch("00+", code):
                formats[str(style)] = code
        return formats

    def _number(self, saved: str, shown_as: str | None, is_formula: bool) -> str:
        if shown_as == "date":
            return self._date(float(saved))
        if saved.isdigit():
            return Number(saved.zfill(len(shown_as)) if shown_as else saved)
        if len(saved) <= 15:
            return Number(saved.removesuffix(".0"))
        # Binary noise: 1.1 is saved as 1.1000000000000001, and =0.1*3 as 0.30000000000000004.
        value = float(saved)
        if is_formula and float(f"{value:.15g}") == float(f"{value:.12g}"):
            value = float(f"{value:.12g}")
        return Number(repr(value).removesuffix(".0"))

    def _date(self, serial: float) -> str:
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        try:
            moment = from_excel(serial, MAC_EPOCH if self._from_1904 else WINDOWS_EPOCH)
        except (OverflowError, ValueError):
            return Unreadable("formatted as a date, which it cannot be; change its format")
        return str(moment).removesuffix(" 00:00:00")

    def _fill_down(self, rows: dict[int, list[str]], merged: list[str], size: int) -> None:
        """Text in a merged cell holds for each of its rows. A number may be shared or not."""
        for span in merged:
            (letters, top), (_, bottom) = _REFERENCE.findall(span if ":" in span else span * 2)
            column = _column_number(letters)
            first = next(iter(rows.get(int(top), [])[column - 1 : column]), "")
            if isinstance(first, Number):
                first = Unreadable("merged with the number above; give each row its own")
            size += (int(bottom) - int(top)) * column
            check_size(self.label, cells=size)
            for number in range(int(top) + 1, int(bottom) + 1):
                if first and number in rows:
                    rows[number].extend([""] * (column - len(rows[number])))
                    rows[number][column - 1] = first


def _text(item: Element) -> str:
    """A string with its formatted runs joined, and without its guide to pronunciation."""
    if len(item) == 1 and not len(item[0]):
        return _unescaped(item[0].text or "")
    runs = (child for child in item if local(child.tag) != "rPh")
    texts = (e.text or "" for run in runs for e in run.iter() if local(e.tag) == "t")
    return _unescaped("".join(texts))


def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Z]{0,3}", letters):
        raise ValueError("not a column")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text
