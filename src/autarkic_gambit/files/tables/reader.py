"""One reader for every table: find the header in a file or a frame, and cut out the columns."""

import numbers
import re
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from autarkic_gambit.errors import AutarkicError, quoted, unknown, warn
from autarkic_gambit.files.decoding import decode
from autarkic_gambit.files.sources import File, Reading, check_size, is_frame, load
from autarkic_gambit.files.tables import delimited
from autarkic_gambit.files.tables.cells import Number, Row, Unreadable, cleaned
from autarkic_gambit.files.tables.columns import Columns
from autarkic_gambit.files.tables.notation import CURRENCY
from autarkic_gambit.files.workbooks.xlsx import Workbook
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.market import OWN_COLUMNS, column_key

HEADER_WITHIN = 200

# `Cost (EUR)`, `cost in $` and `Strategic?` name our columns too.
_DECORATED = re.compile(
    rf"({'|'.join(OWN_COLUMNS)}|bid|round)"
    rf"(?:[ _,(\[]+(?:in )?({CURRENCY.pattern}|yes/no|y/n)[)\]]?)? ?[?:*]?",
    re.IGNORECASE,
)
# Comments, and what Markdown puts around a table.
_NO_DATA = re.compile(r"# .*|```\w*")
_SPLIT_NUMBER = re.compile(r"\0[^\w\0]?[1-9]\d{0,2}\0\d{3}(?:\.\d+)?\0(?=.*[^\0]$)")
_RULE = re.compile(r"(?::?-{2,}:?)?")


def read_table(source: Any, required: Sequence[str], reading: Reading) -> Columns:
    """The table in a path, `-` or a frame whose header has the `required` columns."""
    if is_frame(source):
        refuse_sheet("a frame", reading.sheet)
        return table_of_rows("the frame", _frame_rows(source), required, reading)
    file = load(source)
    if file.is_workbook:
        return workbook_table(file, required, reading)
    refuse_sheet(file.label, reading.sheet or file.sheet)
    return text_table(file.label, decode(file, reading.encoding), required, reading)


def refuse_sheet(label: str, sheet: str | None) -> None:
    if sheet is not None:
        raise AutarkicError(f"--sheet applies only to an .xlsx workbook, which {label} is not")


def text_table(label: str, text: str, required: Sequence[str], reading: Reading) -> Columns:
    def header_fit(separator: str) -> tuple[int, int]:
        found, place = _best_header(delimited.first_rows(text, separator, HEADER_WITHIN), required)
        # A title such as "name revenue and cost" must not make spaces the separator.
        return found, -place if separator != " " else -HEADER_WITHIN

    separator = max(delimited.separators(text), key=header_fit)
    rows = delimited.all_rows(label, text, separator)
    return table_of_rows(label, rows, required, reading, separator)


def workbook_table(file: File, required: Sequence[str], reading: Reading) -> Columns:
    book = Workbook(file)
    sheet = file.sheet if reading.sheet is None else str(reading.sheet)
    if sheet is None:
        sheet = _only_sheet(book, required)
    names = {column_key(name): name for name in book.names}
    if column_key(sheet) not in names:
        raise AutarkicError(f"{file.label}: {unknown('sheet', sheet, book.names)}")
    sheet = names[column_key(sheet)]
    label = f"{file.label}, sheet {quoted(sheet)}"
    return table_of_rows(label, book.rows(sheet), required, reading)


def _only_sheet(book: Workbook, required: Sequence[str]) -> str:
    if not book.visible:
        raise AutarkicError(f"{book.label} has no visible sheet; save it as .xlsx or .csv")
    fits = {s: _best_header(book.rows(s, HEADER_WITHIN), required)[0] for s in book.visible}
    fitting = [sheet for sheet, found in fits.items() if found == len(required)]
    if len(fitting) > 1:
        path = f"write the path as {book.label}#NAME"
        raise AutarkicError(
            f"{book.label}: the sheets {', '.join(map(quoted, fitting[:12]))} each hold such a "
            f"table; {'pass --sheet NAME' if 'revenue' in required else path}"
        )
    return max(fits, key=fits.__getitem__)


def _frame_rows(frame: Any) -> list[Row]:
    if "name" not in (heading(str(column))[0] for column in frame.columns):
        named = "name" in (column_key(str(level)) for level in frame.index.names)
        if named or frame.index.inferred_type == "string":
            frame = frame.reset_index(names=None if named else "name", allow_duplicates=True)
    check_size("the frame", rows=len(frame), cells=frame.size)
    columns = []
    for _, series in frame.items():
        items = zip(series.array, series.isna(), strict=True)
        columns.append(["" if is_missing else _frame_cell(item) for item, is_missing in items])
    rows = enumerate(map(list, zip(*columns, strict=True)))
    return [(-1, [str(column) for column in frame.columns]), *rows]


def _frame_cell(item: object) -> str:
    if isinstance(item, str):
        return item
    if isinstance(item, bool | sys.modules["numpy"].bool_):
        return str(item)
    if isinstance(item, int | Fraction):
        return Number(exact_text(Fraction(item)))
    if isinstance(item, numbers.Real | Decimal):
        return Number(str(item).removesuffix(".0"))
    return str(item).removesuffix(" 00:00:00")


def heading(cell: str) -> tuple[str, str | None]:
    """The key of a header's cell, and the currency that it names."""
    text = " ".join(cleaned(cell).split())
    if match := _DECORATED.fullmatch(text):
        return match[1].lower(), match[2] if match[2] and "/" not in match[2] else None
    return column_key(text), None


def _best_header(rows: Sequence[Row], required: Sequence[str]) -> tuple[int, int]:
    """How many required columns the likeliest header has, and its place among the rows."""
    best = (0, 0)
    for place, (_, cells) in enumerate(rows[:HEADER_WITHIN]):
        found = len({heading(cell)[0] for cell in set(cells)}.intersection(required))
        if found > best[0]:
            best = (found, place)
        if found == len(required):
            break
    return best


def table_of_rows(
    label: str,
    rows: Sequence[Row],
    required: Sequence[str],
    reading: Reading,
    separator: str | None = None,
) -> Columns:
    """The table under the header. `separator` is None if the cells did not come from text."""
    check_size(label, columns=max((len(cells) for _, cells in rows), default=0))
    rows = [row for row in rows if any(row[1]) and _holds_data(row[1])]
    if not rows:
        raise AutarkicError(f"{label} is empty; it needs the columns {_listed(required)}")
    found, place = _best_header(rows, required)
    header_row, header = rows[place]
    headings = [heading(cell) for cell in header]
    keys = [key for key, _ in headings]
    where = f"{label}, row {header_row}" if header_row > 0 else label
    if found < len(required):
        raise AutarkicError(
            f"{where}: the header lacks {_listed(key for key in required if key not in keys)}. "
            f"It needs {_listed(required)}, and has {_listed(filter(None, map(cleaned, header)))}"
        )
    body = _without_footnotes(label, rows[place + 1 :])
    if not body:
        raise AutarkicError(f"{where}: there are no rows below the header")
    width = len(header)
    check_size(label, cells=width * len(body))
    padded = (cells if len(cells) == width else (cells + [""] * width)[:width] for _, cells in body)
    columns = zip(*padded, strict=True)
    table = Columns(label, [number for number, _ in body], reading, separator == ",")
    for (key, currency), title, cells in zip(headings, header, columns, strict=True):
        if isinstance(title, Unreadable):
            raise AutarkicError(f"{where}: a column's name is {title}")
        if key in table.columns:
            raise AutarkicError(f"{where}: two columns are named {quoted(key)}; rename one")
        if key:
            table.add_column(key, cleaned(title), cells, currency)
    _check_stray_cells(table, keys, body, separator)
    table.raise_faults()
    return table


def _holds_data(cells: list[str]) -> bool:
    if cells[0][:1].isalnum():
        return True
    texts = [cleaned(cell) for cell in cells]
    is_comment = _NO_DATA.fullmatch(texts[0]) and not any(texts[1:])
    return not is_comment and not all(map(_RULE.fullmatch, texts))


def _without_footnotes(label: str, body: Sequence[Row]) -> Sequence[Row]:
    """Lone cells at the end, below an empty row, are notes."""
    end = len(body)
    for place in range(len(body) - 1, 0, -1):
        if sum(map(bool, body[place][1])) > 1:
            break
        if body[place][0] > body[place - 1][0] + 1:
            end = place
    if end < len(body):
        warn(f"{label}, row {body[end][0]}: {quoted(''.join(body[end][1]))} is taken for a note")
    return body[:end]


def _check_stray_cells(
    table: Columns, keys: list[str], body: Sequence[Row], separator: str | None
) -> None:
    """A cell under no heading may mean that a separator inside a cell has shifted the row."""
    first = next(place for place, key in enumerate(keys) if key)
    unnamed = [place for place, key in enumerate(keys) if not key and place > first]
    lengths = {len(cells) for _, cells in body}
    if lengths == {len(keys)} and not unnamed:
        return
    # If the last column may be empty, a shifted row can end in an empty cell.
    suspect_empty = separator == "," and len(lengths) > 1 and keys[-1] not in ("value", "bid")
    shortest = min(lengths)
    notes, split = [], []
    for position, (number, cells) in enumerate(body):
        beyond = cells[len(keys) :]
        stray = [cleaned(cells[place]) for place in unnamed if place < len(cells)]
        is_long = any(map(cleaned, beyond))
        if separator == " " and len(list(filter(None, cells))) != len(table.columns):
            table.fault(position, None, "spaces separate the cells, so fill each and quote names")
        elif separator and (
            is_long or (beyond and suspect_empty) or any(cell[:1].isdigit() for cell in stray)
        ):
            table.fault(
                position,
                None,
                f"{quoted(separator.join(cells))} has more cells than the header has names; put "
                f"quotes around a cell that holds {separator!r}, or name the column",
            )
        elif is_long or any(stray):
            notes.append(number)
        elif separator == "," and len(cells) > shortest and _SPLIT_NUMBER.search("\0".join(cells)):
            split.append(number)
    if split:
        warn(f"{table.label}, row {split[0]} is longer than others; is a number split at a comma?")
    if notes:
        warn(f"{table.label}, row {notes[0]}: cells under no column name are ignored")


def _listed(names: Iterable[str]) -> str:
    shown = [quoted(name, 30) for name in names]
    return ", ".join(shown[:12]) + (", ..." if len(shown) > 12 else "")
