"""The sheets of an .ods workbook, as rows of cells.

The XML is read directly, a row at a time, so that the limits on size hold while it is read.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from autarkic_gambit.files.sources import check_size
from autarkic_gambit.files.tables.cells import Number, failed
from autarkic_gambit.files.tables.currencies import currency_beside
from autarkic_gambit.files.workbooks.formats import Format, formatted
from autarkic_gambit.files.workbooks.parts import Parts
from autarkic_gambit.files.workbooks.sheet import (
    ALL_ZERO,
    UNCALCULATED,
    Sheet,
    Span,
    below_merged,
    fill,
    number_text,
)

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_SHOWN_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_LONGEST_SPACE = 100


@dataclass
class _Content:
    """A sheet while it is read. `zeros` holds whether each of its formulas gave 0."""

    rows: dict[int, list[str]] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    merged: list[Span] = field(default_factory=list)
    zeros: set[bool] = field(default_factory=set)
    height: int = 0


class OdsWorkbook:
    """`names` are its sheets, and `visible` those that are not hidden."""

    def __init__(self, label: str, parts: Parts) -> None:
        self.label = label
        self._sheets: dict[str, _Content] = {}
        self._size = 0
        styles = {}
        for table, child in parts.children("content.xml", depth=4):
            if table.tag != f"{_TABLE}table":
                continue
            if (name := table.attrib[f"{_TABLE}name"]) not in self._sheets:
                self._sheets[name] = _Content()
                styles[name] = table.get(f"{_TABLE}style-name")
            # Rows may lie in groups.
            for row in child.iter(f"{_TABLE}table-row"):
                self._add_row(self._sheets[name], row)
        self.names = list(self._sheets)
        hiding = _hiding_styles(parts)
        self.visible = [name for name in self.names if styles[name] not in hiding]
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
            if content := _content(cell):
                check_size(self.label, columns=width)
                cells += [""] * (left - len(cells)) + [content] * (width - left)
                if (height := _count(cell, "number-rows-spanned")) > 1:
                    sheet.merged.append(Span(first, left + 1, first + height - 1, left + 1))
                if cell.get(f"{_TABLE}formula") and content is not UNCALCULATED:
                    sheet.zeros.add(content == "0")
        if cells:
            numbers = range(first, sheet.height + 1)
            self._size += len(cells) * len(numbers)
            check_size(self.label, rows=sheet.height, cells=self._size)
            sheet.rows.update((number, cells.copy()) for number in numbers)
            if row.get(f"{_TABLE}visibility", "visible") != "visible":
                sheet.hidden.update(numbers)


def _hiding_styles(parts: Parts) -> set[str]:
    """The styles of hidden sheets. They come before the sheets, which are not read for them."""
    names, style = set(), ""
    for element in parts.openings("content.xml"):
        if element.tag == f"{_OFFICE}body":
            break
        style = element.get(f"{_STYLE}name", style)
        if element.get(f"{_TABLE}display") == "false":
            names.add(style)
    return names


def _count(element: Element, key: str) -> int:
    if (count := int(element.get(_TABLE + key, 1))) < 1:
        raise ValueError("a count is out of range")
    return count


def _content(cell: Element) -> str:
    if cell.tag != f"{_TABLE}table-cell":
        return ""  # What a merged cell covers is not shown.
    kind, is_formula = cell.get(f"{_OFFICE}value-type"), f"{_TABLE}formula" in cell.attrib
    # A comment on the cell holds paragraphs too, but deeper down.
    paragraphs = cell.findall(f"{_TEXT}p")
    shown = "\n".join("".join(_texts(paragraph)) for paragraph in paragraphs)
    if cell.get(_SHOWN_KIND) == "error":
        return failed(shown)
    if kind in ("float", "currency", "percentage"):
        return _number(cell, kind, shown, is_formula=is_formula)
    if kind == "boolean":
        return cell.attrib[f"{_OFFICE}boolean-value"].upper()
    if kind == "date":
        return cell.attrib[f"{_OFFICE}date-value"].removesuffix("T00:00:00").replace("T", " ")
    if is_formula and kind is None and not paragraphs:
        return UNCALCULATED
    return cell.get(f"{_OFFICE}string-value") or shown


def _number(cell: Element, kind: str, shown: str, *, is_formula: bool) -> str:
    saved = cell.attrib[f"{_OFFICE}value"]
    if not saved.isdigit():
        saved = number_text(float(saved), may_be_computed=is_formula)
    if kind == "percentage" or "%" in shown:
        return formatted(saved, Format("percentage", "100" if kind == "percentage" else "1"))
    if shown.isdigit():
        return Number(shown if shown.lstrip("0") == saved else saved)
    currency = currency_beside(r"\d[\d,.']*", shown)
    return formatted(saved, Format("money", currency)) if currency else Number(saved)


def _texts(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if space := _SPACES.get(child.tag):
            yield space * min(int(child.get(f"{_TEXT}c", 1)), _LONGEST_SPACE)
        else:
            yield from _texts(child)
        yield child.tail or ""
