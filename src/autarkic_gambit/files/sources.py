"""Where input comes from, how the user says to read it, and how much of it we take."""

import gc
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from autarkic_gambit.errors import AutarkicError, LimitError, quoted, unknown
from autarkic_gambit.model.cost_ranges import BOUNDS
from autarkic_gambit.model.market import OWN_COLUMNS
from autarkic_gambit.model.text import printable
from autarkic_gambit.support.shell import quote

MAX_BYTES = 100_000_000
MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_CELLS = 20_000_000

# Our columns, in any kind of table.
COLUMNS = (*OWN_COLUMNS, "bid", "round", "probability", *BOUNDS)
ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_CHOICES = {"decimal": ("point", "comma"), "totals": ("skip", "keep")}
_WITH_SHEET = re.compile(r"(.*?\.(?:xls[xm]?|ods))#(.*)", re.IGNORECASE)
_OTHER_FORMATS = {
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF-": "a PDF file",
    b"PAR1": "a Parquet file",
    b"{\\rtf": "rich text",
}


@dataclass(frozen=True)
class Reading:
    """The answers to what a file may leave open. None leaves it to the file."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    totals: str | None = None
    columns: Mapping[str, str | Sequence[str]] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.columns, Mapping | None):
            raise AutarkicError("columns must map our names to your headings, as value to 'Score'")
        for key, given in (self.columns or {}).items():
            if key not in COLUMNS:
                raise unknown("column of ours", str(key), COLUMNS)
            titles = given if isinstance(given, list | tuple) and given else [given]
            if not all(isinstance(title, str) and title.strip() for title in titles):
                raise AutarkicError(f"the heading for {key} must be some text, not {quoted(given)}")
        for option, choices in _CHOICES.items():
            if (choice := getattr(self, option)) not in (None, *choices):
                raise unknown(f"choice of --{option}", str(choice), choices)
        try:
            if self.encoding is not None:
                "name".encode(self.encoding)
        except (LookupError, ValueError):
            raise AutarkicError(
                f"unknown encoding {quoted(self.encoding)}; give a name such as cp1252 or gbk"
            ) from None

    def headings(self, key: str) -> Sequence[str]:
        """The user's own headings for one of our columns. Each table may use another."""
        given = (self.columns or {}).get(key, ())
        return [given] if isinstance(given, str) else given


def column_flag(key: str, title: str) -> str:
    """The flag that reads our column `key` from `title`, to paste into a shell."""
    text = " ".join(title.split())
    return f"--column {quote(f'{key}={printable(text)}')}"


@dataclass(frozen=True)
class File:
    """A whole file. `label` names it in messages; `sheet` is from a path `book.xlsx#Sheet`."""

    label: str
    data: bytes
    path: Path | None = None
    sheet: str | None = None

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith((ZIP, COMPOUND))


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no cycles. Searching them would double its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def is_frame(source: object) -> bool:
    # Whoever holds a frame has imported pandas already.
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(source, pandas.DataFrame)


def load(source: Any) -> File:
    """Read a path, or standard input for `-`."""
    if not isinstance(source, str | os.PathLike):
        raise AutarkicError(f"expected a path, '-' or a pandas frame, not {quoted(source)}")
    name = os.fsdecode(source)
    label = "standard input" if name == "-" else printable(name)
    try:
        file = File(label, _standard_input()) if name == "-" else _from_path(name)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise AutarkicError(f"cannot read {label}: {reason}") from None
    if len(file.data) > MAX_BYTES:
        raise LimitError(f"{label} is larger than the limit of {MAX_BYTES // 10**6} MB")
    for start, kind in _OTHER_FORMATS.items():
        if file.data.startswith(start):
            raise AutarkicError(f"{label} is {kind}; save it as plain .csv or .xlsx")
    return file


def _standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise OSError("nothing is piped in")
    data = getattr(sys.stdin, "buffer", sys.stdin).read(MAX_BYTES + 1)
    return data.encode() if isinstance(data, str) else data


def _from_path(name: str) -> File:
    path, sheet = Path(os.path.expanduser(name)), None  # noqa: PTH111 (Path's raises on ~nobody)
    if (parts := _WITH_SHEET.fullmatch(path.name)) and not path.exists():
        path, sheet = path.with_name(parts[1]), parts[2]
        name = str(path)
    with path.open("rb") as stream:
        return File(printable(name), stream.read(MAX_BYTES + 1), path, sheet)


def check_size(label: str, *, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise LimitError(f"{label} has more {what} than the limit of {limit:,}")
