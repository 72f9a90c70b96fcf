"""One reader for every table: find the header in a file or a frame, and cut out the columns."""

import numbers
import sys
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from autarkic_gambit.errors import AutarkicError, quoted, unknown, warn
from autarkic_gambit.files.decoding import decode
from autarkic_gambit.files.sources import File, check_size, is_frame, load
from autarkic_gambit.files.tables import delimited
from autarkic_gambit.files.tables.cells import ERRORS, Number, Row, failed
from autarkic_gambit.files.tables.columns import MONEY, Columns
from autarkic_gambit.files.tables.header import HEADER_WITHIN, Wanted, is_as_written
from autarkic_gambit.files.tables.margins import holds_data, without_margins
from autarkic_gambit.files.tables.shifts import check_split_numbers, check_stray_cells
from autarkic_gambit.files.tables.units import is_units_row, money_currencies
from autarkic_gambit.files.workbooks.opening import Workbook, open_workbook
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.market import column_key
from autarkic_gambit.model.text import listed


def read_table(source: Any, wanted: Wanted) -> Columns:
    """The table in a path, `-`, a loaded file or a frame."""
    if is_frame(source):
        refuse_sheet("a frame", wanted.reading.sheet)
        return table_of_rows("the frame", _frame_rows(source, wanted), wanted)
    file = source if isinstance(source, File) else load(source)
    if file.is_workbook:
        return _workbook_table(file, wanted)
    return text_table(file, decode(file, wanted.reading.encoding), wanted)


def refuse_sheet(label: str, sheet: str | None) -> None:
    if sheet is not None:
        raise AutarkicError(f"--sheet applies only to a workbook, which {label} is not")


def text_table(file: File, text: str, wanted: Wanted) -> Columns:
    def fit(separator: str) -> tuple[bool, bool, bool, int, int]:
        header = wanted.header(delimited.first_rows(text, separator, HEADER_WITHIN))
        is_whole, width = not wanted.missing(header.titles), sum(map(bool, header.titles))
        # Spaces come last, or a title such as "name revenue and cost" would be the header.
        if separator == " " and any(set(title) & set(",;\t|") for title in header.titles):
            return False, False, False, 0, 0
        found = len(wanted.places(header.titles))
        return is_whole, width > 1, separator != " ", found, -header.end if found else width

    refuse_sheet(file.label, wanted.reading.sheet or file.sheet)
    separator = max(delimited.separators(text), key=fit)
    rows = delimited.all_rows(file.label, text, separator)
    return table_of_rows(file.label, rows, wanted, separator)


def _workbook_table(file: File, wanted: Wanted) -> Columns:
    book = open_workbook(file)
    sheet = file.sheet if wanted.reading.sheet is None else str(wanted.reading.sheet)
    if sheet is None:
        sheet = _only_sheet(book, wanted)
    names = {column_key(name): name for name in book.names}
    if column_key(sheet) not in names:
        raise AutarkicError(f"{file.label}: {unknown('sheet', sheet, book.names)}")
    sheet = names[column_key(sheet)]
    content = book.sheet(sheet)
    table = table_of_rows(f"{file.label}, sheet {quoted(sheet)}", content.rows, wanted)
    if hidden := [str(number) for number in table.rows if number in content.hidden]:
        warn(f"{table.label}: hidden or filtered rows are read too ({listed(hidden)})")
    if content.doubt:
        warn(f"{table.label}: {content.doubt}")
    return table


def _only_sheet(book: Workbook, wanted: Wanted) -> str:
    if not book.visible:
        raise AutarkicError(f"{book.label} has no visible sheet; save it as .xlsx or .csv")
    titles = {s: wanted.header(book.sheet(s, HEADER_WITHIN).rows).titles for s in book.visible}
    fitting = [sheet for sheet in titles if not wanted.missing(titles[sheet])]
    if len(fitting) > 1:
        path = f"write the path as {book.label}#NAME"
        raise AutarkicError(
            f"{book.label}: the sheets {', '.join(map(quoted, fitting[:12]))} each hold such a "
            f"table; {'pass --sheet NAME' if 'revenue' in wanted.required else path}"
        )
    return min(titles, key=lambda s: (len(wanted.missing(titles[s])), -len(titles[s])))


def _frame_rows(frame: Any, wanted: Wanted) -> list[Row]:
    if "name" not in wanted.places(list(map(str, frame.columns))):
        named = "name" in wanted.places(list(map(str, frame.index.names)))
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


def table_of_rows(
    label: str, rows: Sequence[Row], wanted: Wanted, separator: str | None = None
) -> Columns:
    """The table under the header. `separator` is None if the cells did not come from text."""
    check_size(label, columns=max((len(cells) for _, cells in rows), default=0))
    rows = [row for row in rows if any(row[1]) and holds_data(row[1])]
    if not rows:
        raise AutarkicError(f"{label} is empty; it needs the columns {listed(wanted.required)}")
    titles, end = wanted.header(rows)
    number = rows[end - 1][0]
    where = f"{label}, row {number}" if number > 0 else label
    places = wanted.checked_places(where, titles)
    ours = {key: place for key, place in places.items() if key in wanted.keys}
    has_units = end < len(rows) and is_units_row(rows[end][1], ours)
    money = {key: place for key, place in ours.items() if key.startswith(MONEY)}
    units = rows[end][1] if has_units else ()
    currencies = money_currencies(label, money, rows[: end - 1], (number, titles), units)
    body = without_margins(label, rows[end + has_units :], [places[key] for key in wanted.required])
    if not body:
        raise AutarkicError(f"{where}: there are no rows below the header")
    width = len(titles)
    check_size(label, cells=width * len(body))
    padded = (cells if len(cells) == width else (cells + [""] * width)[:width] for _, cells in body)
    columns = list(zip(*padded, strict=True))
    may_hold_errors = separator and "name" in places and not is_as_written(titles)
    if may_hold_errors and not ERRORS.isdisjoint(names := columns[places["name"]]):
        columns[places["name"]] = tuple(failed(name) if name in ERRORS else name for name in names)
    table = Columns(label, [number for number, _ in body], wanted.reading, separator == ",")
    for key, place in places.items():
        table.add_column(key, titles[place], columns[place], currencies.get(key))
    check_stray_cells(table, titles, places, body, separator)
    if separator == ",":
        check_split_numbers(table, places, body, wanted)
    table.raise_faults()
    return table
