"""The sheets of an .xlsx workbook, as rows of cells.

The XML is read directly. openpyxl is several times slower, and it shows a formula that was never
calculated as an empty cell, which would pass for an absent cost or a default.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from xml.parsers import expat

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.files.cells import Number, Row, Unreadable
from autarkic_gambit.files.sources import MAX_COLUMNS, File, check_size

MAX_UNPACKED_BYTES = 300_000_000

_UNSAVED = Unreadable("a formula with no saved value; open the workbook and save it again")
_REFERENCE = re.compile(r"([A-Z]{1,3})(\d+)")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, RuntimeError)


class _EnoughError(Exception):
    """Stops the parser once the rows that were asked for are read."""


class Workbook:
    def __init__(self, file: File) -> None:
        self.label = file.label
        with self._catching_damage():
            self._archive = zipfile.ZipFile(io.BytesIO(file.data))
            if sum(part.file_size for part in self._archive.infolist()) > MAX_UNPACKED_BYTES:
                raise LimitError(
                    f"{self.label} unpacks to more than the limit of "
                    f"{MAX_UNPACKED_BYTES // 10**6} MB; save the sheet as CSV"
                )
            (main,) = self._related("", "officeDocument").values()
            parts = self._related(main, "worksheet")
            elements = self._elements(main)
            sheets = [sheet for tag, sheet in elements if tag == "sheet" and sheet["id"] in parts]
            self._main = main
            self._parts = {sheet["name"]: parts[sheet["id"]] for sheet in sheets}
            self._from_1904 = any(e.get("date1904") in ("1", "true") for _, e in elements)
            self.names = list(self._parts)
            self.visible = [s["name"] for s in sheets if s.get("state", "visible") == "visible"]

    def rows(self, sheet: str, most: int | None = None) -> list[Row]:
        """The sheet's rows that hold something, or only the first `most` of them."""
        with self._catching_damage():
            return self._read_sheet(self._parts[sheet], most)

    @contextmanager
    def _catching_damage(self) -> Iterator[None]:
        try:
            yield
        except AutarkicError:
            raise
        except (*_DAMAGE, LookupError, ValueError, OverflowError):
            raise AutarkicError(
                f"{self.label} is not an .xlsx workbook, or is damaged; save it as .xlsx or .csv"
            ) from None

    def _parse(
        self,
        part: str,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        def refuse_entities(*_: object) -> None:
            raise ValueError("no spreadsheet declares a document type")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = refuse_entities
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text
        with self._archive.open(part) as stream:
            while chunk := stream.read(1 << 20):
                parser.Parse(chunk)
        parser.Parse(b"", True)

    def _elements(self, part: str) -> list[tuple[str, dict[str, str]]]:
        """Each element of a small part with its attributes, without namespace prefixes."""
        found: list[tuple[str, dict[str, str]]] = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            found.append((_local(tag), {_local(key): item for key, item in attributes.items()}))
            check_size(self.label, rows=len(found))

        self._parse(part, start)
        return found

    def _related(self, part: str, kind: str) -> dict[str, str]:
        folder, name = posixpath.split(part)
        return {
            link["Id"]: posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/")
            for _, link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if link.get("Type", "").endswith(f"/{kind}")
        }

    @cached_property
    def _strings(self) -> list[str]:
        strings: list[str] = []
        pieces: list[str] = []
        runs: list[str] = []

        def end(tag: str) -> None:
            tag = _local(tag)
            if tag == "t":
                runs.append("".join(pieces))
            elif tag == "rPh":
                runs.pop()  # A guide to pronunciation.
            elif tag == "si":
                strings.append(_unescaped("".join(runs)))
                runs.clear()

        for part in self._related(self._main, "sharedStrings").values():
            self._parse(part, lambda *_: pieces.clear(), end, pieces.append)
        return strings

    @cached_property
    def _formats(self) -> dict[str, str]:
        """For each style that shows a number as something else: `date`, or its zeros (`000`)."""
        codes: dict[str, str] = {}
        styles, in_cell_styles = [], False
        for part in self._related(self._main, "styles").values():
            for tag, element in self._elements(part):
                if tag == "numFmt":
                    codes.setdefault(element["numFmtId"], element["formatCode"])
                elif tag.endswith("Xfs"):
                    in_cell_styles = tag == "cellXfs"
                elif tag == "xf" and in_cell_styles:
                    styles.append(element.get("numFmtId", "0"))
        formats = {}
        for style, number in enumerate(styles):
            code = codes.get(number, "d" if int(number) in _BUILT_IN_DATES else "")
            code = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", code[:255])
            if re.search("[dmyhs]", code, re.IGNORECASE) and not re.search("[#?]|^0|Stand", code):
                formats[str(style)] = "date"
            elif re.fullmatch("00+", code):
                formats[str(style)] = code
        return formats

    def _read_sheet(self, part: str, most: int | None) -> list[Row]:
        strings, formats = self._strings, self._formats
        rows: dict[int, list[str]] = {}
        merged: list[str] = []
        pieces: list[str] = []
        columns: dict[str, int] = {}
        cells: list[str] = []
        cell: dict[str, str] = {}
        saved: str | None = None
        number = column = size = 0
        is_formula = False

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal cell, cells, saved, number, column, is_formula
            pieces.clear()
            if ":" in tag:
                tag = _local(tag)
            if tag == "c":
                cell, saved, is_formula = attributes, None, False
                letters = cell.get("r", "").rstrip("0123456789")
                if letters and letters not in columns:
                    columns[letters] = _column_number(letters)
                column = columns[letters] if letters else column + 1
            elif tag == "row":
                number, cells, column = int(attributes.get("r", number + 1)), [], 0
            elif tag == "mergeCell":
                merged.append(attributes["ref"])

        def end(tag: str) -> None:
            nonlocal saved, size, is_formula
            if ":" in tag:
                tag = _local(tag)
            if tag == "v":
                saved = "".join(pieces)
            elif tag == "t":
                saved = (saved or "") + "".join(pieces)
            elif tag == "f":
                is_formula = True
            elif tag == "c" and (saved or is_formula):
                kind = cell.get("t", "n")
                if not saved:
                    content = "" if kind == "str" and saved is not None else _UNSAVED
                elif kind == "s":
                    content = strings[int(saved)]
                elif kind == "n":
                    content = self._number(saved, formats.get(cell.get("s", "0")), is_formula)
                else:
                    content = ("FALSE", "TRUE")[int(saved)] if kind == "b" else _unescaped(saved)
                if column != len(cells) + 1:
                    if not len(cells) < column <= MAX_COLUMNS:
                        raise ValueError("a cell is out of place")
                    cells.extend([""] * (column - 1 - len(cells)))
                cells.append(content)
            elif tag == "row":
                size += len(cells)
                check_size(self.label, rows=number, cells=size)
                if cells and rows.setdefault(number, cells) is not cells:
                    raise ValueError("a row repeats")
                if len(rows) == most:
                    raise _EnoughError

        with suppress(_EnoughError):
            self._parse(part, start, end, pieces.append)
        self._fill_down(rows, merged, size)
        return list(rows.items())

    def _number(self, saved: str, shown_as: str | None, is_formula: bool) -> str:
        if shown_as == "date":
            return self._date(float(saved))
        if saved.isdigit():
            return Number(saved.zfill(len(shown_as or "")))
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


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a column")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text
