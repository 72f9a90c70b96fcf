"""A sweep's results: one CSV line a job, each on disk before the next is awaited.

This is a stored format. A later release may add columns, so a file is read, and added to, by its
own header. No cell holds a line break, which lets a torn last row be told from a whole one.
"""

import csv
import os
import re
from array import array
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from autarkic_gambit.auctions.declarations import Form
from autarkic_gambit.auctions.options import FORMS
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.atomic import check_writable, replacing, write_error
from autarkic_gambit.files.journal import Journal
from autarkic_gambit.files.tables.cells import cleaned
from autarkic_gambit.files.tables.writer import MAX_WORKBOOK_TEXT, Cell, csv_line
from autarkic_gambit.model.amounts import fraction_text
from autarkic_gambit.model.text import printable
from autarkic_gambit.studies.sweeps.keys import TAKERS

ResultRow: TypeAlias = dict[str, Any]

FORMAT = 1
STATUSES = ("ok", "error", "limit", "timeout", "crashed")
# Each has a column with the nearest float, and one that ends in `_exact` with the fraction.
AMOUNTS = (
    *("worst_value", "best_value", "guarantee", "first_best", "maximin_share", "maximin_bound"),
    *("trade_chance", "informed_value", "regret"),
    *("least_profit", "most_profit", "least_surplus", "most_surplus", "top_profit_share"),
)
# The column `engine` names the one that answered, and not the one that was asked for.
SETTINGS = tuple(key for key in TAKERS if key != "engine")
RESUMABLE = "Finished rows are saved, and the same command does the rest"
_BYTE_ORDER_MARK = "\ufeff".encode()
_MISSING = -1
# What a crash leaves of a row: its start, with the job's number, and after a power cut zeros.
_TORN_ROW = re.compile(rb"(\d+(,.*)?)?[\s\0]*")


def _fraction(text: str) -> Fraction:
    # By way of Decimal, since int() refuses over 4,300 digits.
    return Fraction(*(int(Decimal(part)) for part in text.split("/", 1)))


def _truth(text: str) -> bool:
    return bool(("false", "true").index(text.lower()))


_READERS: dict[Form | None, Callable[[str], object]] = {Form.TRUTH: _truth, Form.WHOLE: int}
# The columns in order, each with the function that reads its cells.
COLUMNS: Mapping[str, Callable[[str], object]] = {
    "job": int,
    "market": str,
    "size": int,
    "agents": int,
    "seed": int,
    "variant": str,
    "status": str,
    **dict.fromkeys(AMOUNTS, float),
    "guarantee_holds": _truth,
    "individually_rational": _truth,
    "budget_balanced": _truth,
    "spe_outcome": _truth,
    "worst_ratio": float,
    "scope": str,
    "proof": str,
    "maximin_proof": str,
    "engine": str,
    "estimate_samples": int,
    "estimate_low": float,
    "estimate_high": float,
    **{key: _READERS.get(FORMS.get(key), str) for key in SETTINGS},
    "episodes": int,
    "message": str,
    "seconds": float,
    **{f"{amount}_exact": _fraction for amount in AMOUNTS},
    "release": str,
    "spec": str,
    "format": int,
}
_ESSENTIAL = {"job", "market", "variant", "status", "spec", "format"}


def amount_cells(column: str, amount: Fraction | None) -> ResultRow:
    """Both cells of an amount. One too long for a spreadsheet's cell has only the float."""
    if amount is None:
        return {}
    text = fraction_text(amount)
    fits = len(text) < MAX_WORKBOOK_TEXT
    return {column: float(amount), f"{column}_exact": text if fits else None}


def read_results(path: Path) -> Iterator[ResultRow]:
    """The whole rows of a results file, one at a time. An empty cell is None."""
    try:
        with path.open("rb") as file:
            header = _header(path, file)
            yield from (row for _, row in _rows(path, file, header))
    except OSError as error:
        raise AutarkicError(f"cannot read {path}: {error.strerror}") from error


def _cells(line: bytes) -> list[str]:
    return next(csv.reader([line.decode("utf-8-sig")], strict=True), [])


def _header(path: Path, file: BinaryIO) -> list[str]:
    line = file.readline(MAX_WORKBOOK_TEXT)
    try:
        header = _cells(line)
    except (ValueError, csv.Error):
        header = []
    if not (_ESSENTIAL.issubset(header) and line.endswith(b"\n")):
        raise AutarkicError(
            f"{path} does not hold a sweep's results, so it is left as it is; name another file"
        )
    if repeated := [column for place, column in enumerate(header) if column in header[:place]]:
        raise AutarkicError(f"{path} has two columns named {quoted(repeated[0])}; delete one")
    return header


def _damage(path: Path, number: int) -> AutarkicError:
    return AutarkicError(
        f"{path} is damaged at line {number}; delete that line, and its job is done again"
    )


def _rows(path: Path, file: BinaryIO, header: list[str]) -> Iterator[tuple[int, ResultRow]]:
    """Each row and its offset. The file is left at the end of the last whole line."""
    number = 1
    while (line := file.readline()).endswith(b"\n"):
        number += 1
        if not line.strip():
            continue
        try:
            texts = dict(zip(header, map(cleaned, _cells(line)), strict=True))
            if int(texts["format"]) > FORMAT:
                break
            row = {k: COLUMNS.get(k, str)(text) if text else None for k, text in texts.items()}
            if row["job"] is None or row["status"] not in STATUSES:
                raise ValueError
        except (ValueError, ArithmeticError, csv.Error):
            raise _damage(path, number) from None
        yield file.tell() - len(line), row
    else:
        if not _TORN_ROW.fullmatch(line):
            raise _damage(path, number + 1)
        file.seek(-len(line), os.SEEK_CUR)
        return
    raise AutarkicError(
        f"{path} has format {quoted(texts['format'])}, and this release reads up to format "
        f"{FORMAT}; upgrade autarkic-gambit"
    )


class ResultsFile:
    """The open results of the spec with digest `spec`. It keeps only each row's offset."""

    def __init__(self, path: Path, journal: Journal, spec: str, jobs: int) -> None:
        self._path, self._journal, self._spec = path, journal, spec
        self._offsets = array("q", [_MISSING]) * jobs
        new_header = csv_line(COLUMNS).encode()
        with journal.reading() as file:
            begun = file.read(len(new_header))
        if new_header.startswith(begun) and begun != new_header:
            self._append(new_header[len(begun) :])
        with journal.reading() as file:
            self._header = _header(path, file)
            for offset, row in _rows(path, file, self._header):
                self._check(row)
                self._offsets[row["job"] - 1] = offset
            whole = file.tell()
        if whole < journal.size:
            journal.truncate(whole)

    def _check(self, row: ResultRow) -> None:
        if row["spec"] != self._spec:
            raise AutarkicError(
                f"{self._path} holds the results of another spec, or of this one before it, a "
                "market or a plugin was changed. It is left as it is; name another file"
            )
        if not 1 <= row["job"] <= len(self._offsets) or self.has(row["job"]):
            raise AutarkicError(f"{self._path} has a stray row for job {row['job']}; delete it")

    @property
    def missing(self) -> int:
        return self._offsets.count(_MISSING)

    @property
    def shares_ticks(self) -> bool:
        """In a file from before there were columns on money, each job has its own default tick."""
        return "least_profit" in self._header

    def has(self, job: int) -> bool:
        return self._offsets[job - 1] != _MISSING

    def add(self, row: ResultRow) -> None:
        stamped: ResultRow = row | {"spec": self._spec, "format": FORMAT}
        line = csv_line(_cell(stamped.get(column)) for column in self._header)
        self._offsets[row["job"] - 1] = self._append(line.encode())

    def _append(self, data: bytes) -> int:
        try:
            return self._journal.append(data)
        except OSError as error:
            raise write_error(self._path, error, RESUMABLE) from error

    def put_in_order(self) -> None:
        """Once every job has its row, replace the file by one in the order of the jobs."""
        with self._journal.reading() as file:
            # Excel takes a file without the mark for a legacy code page.
            mark = b"" if all(line.isascii() for line in file) else _BYTE_ORDER_MARK
            file.seek(0)
            if file.read(len(mark)) == mark and all(a < b for a, b in pairwise(self._offsets)):
                return
        with replacing(self._path) as ordered:
            ordered.write(mark + csv_line(self._header).encode())
            with self._journal.reading() as file:
                for offset in self._offsets:
                    file.seek(offset)
                    ordered.write(file.readline())
            if os.name == "nt":  # Windows replaces no open file.
                self._journal.close()


def _cell(item: Cell) -> Cell:
    if isinstance(item, bool):
        return "true" if item else "false"  # pandas and spreadsheets read these as truth values.
    if isinstance(item, str):
        text = printable(item)
        return text if len(text) < MAX_WORKBOOK_TEXT else text[: MAX_WORKBOOK_TEXT - 5] + "..."
    return item


@contextmanager
def open_results(path: Path, spec: str, jobs: int) -> Iterator[ResultsFile]:
    """Start the results of `jobs` jobs, or go on with them. Any other file is left untouched."""
    check_writable(path)
    if path.suffix.lower() != ".csv" or (path.exists() and not path.is_file()):
        raise AutarkicError(f"cannot keep results in {path}; name a file that ends in .csv")
    try:
        journal = Journal(path, "sweep", os.O_CREAT)
    except OSError as error:
        raise write_error(path, error) from error
    results = None
    try:
        yield (results := ResultsFile(path, journal, spec, jobs))
    finally:
        if results and results.missing < jobs:
            journal.close()
        else:
            journal.abandon()
