"""The records of an .xls file, for what xlrd does not tell or cannot take."""

import io
import re
import struct
from collections.abc import Iterator

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.sources import File

_FORMULA, _END, _PASSWORD, _CONTINUE, _SHEET, _BEGIN = 0x6, 0xA, 0x2F, 0x3C, 0x85, 0x809
# Half of a surrogate pair, the head of a record that continues UTF-16, and the other half.
_SPLIT_PAIR = re.compile(rb"(.[\xd8-\xdb])\x3c\0..\x01.[\xdc-\xdf]", re.DOTALL)


class _Chain(dict[int, int]):
    """Links that can be followed once. xlrd would follow a loop of small sectors for ever."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def workbook_stream(file: File) -> bytes:
    """The records inside the compound file."""
    from xlrd.compdoc import CompDoc

    document = CompDoc(file.data, logfile=io.StringIO())
    document.SSAT = _Chain(enumerate(document.SSAT))
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book") or b""
    is_locked = any(entry.name == "EncryptedPackage" for entry in document.dirlist)
    if is_locked or any(kind == _PASSWORD for kind, _ in _records(stream, 0)):
        raise AutarkicError(f"{file.label} has a password; save a copy without")
    if not stream:
        raise ValueError("another kind of document")
    return _with_whole_characters(stream)


def _records(stream: bytes, place: int) -> Iterator[tuple[int, int]]:
    """The kind of each record of one part, and where its data starts. Charts lie within sheets."""
    depth = 0
    while place < len(stream):
        kind, size = struct.unpack_from("<HH", stream, place)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, place + 4
        place += 4 + size


def _with_whole_characters(stream: bytes) -> bytes:
    """xlrd decodes each record alone, so move an emoji that two share into the second."""
    mended, previous = bytearray(stream), 0
    for kind, start in _records(stream, 0):
        if kind == _CONTINUE and (split := _SPLIT_PAIR.match(stream, start - 6)):
            size = int.from_bytes(mended[start - 2 : start], "little")
            mended[start - 6 : start + 1] = struct.pack("<HHB", kind, size + 2, 1) + split[1]
            struct.pack_into("<H", mended, previous - 2, start - 6 - previous)
            previous = start - 2
        else:
            previous = start
    return bytes(mended)


def worksheets(stream: bytes) -> list[tuple[int, bool]]:
    """Where each worksheet starts, and whether it is visible."""
    entries = (
        struct.unpack_from("<IBB", stream, start)
        for kind, start in _records(stream, 0)
        if kind == _SHEET
    )
    return [(place, not hiding) for place, hiding, sheet_type in entries if not sheet_type]


def formula_cells(stream: bytes, place: int) -> set[tuple[int, int]]:
    """The row and column, from 0, of each formula of the worksheet that starts at `place`."""
    starts = (start for kind, start in _records(stream, place) if kind == _FORMULA)
    return {struct.unpack_from("<HH", stream, start) for start in starts}
