"""An .xlsx or .ods file as a zip archive of XML parts, read within limits."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.files.sources import File

MAX_UNPACKED_BYTES = 300_000_000
MAX_ELEMENT_BYTES = 20_000_000

_CHUNK = 1 << 16
_BROKEN_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
_BROKEN_CONTENT = (ParseError, LookupError, ValueError, OverflowError)


@contextmanager
def catching_damage(label: str) -> Iterator[None]:
    try:
        yield
    except AutarkicError:
        raise
    except (*_BROKEN_ARCHIVE, *_BROKEN_CONTENT):
        raise AutarkicError(
            f"{label} is damaged, or is no .xlsx, .xls or .ods workbook; save it as .xlsx or .csv"
        ) from None


def local(name: str) -> str:
    """A tag or an attribute's name without its namespace, in which writers differ."""
    return name.rpartition("}")[2]


def _part_key(name: str) -> str:
    """Names match in any case (ECMA-376, part 2), and some writers use backslashes."""
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/").lower()


class Parts:
    def __init__(self, file: File) -> None:
        self._label = file.label
        self._archive = zipfile.ZipFile(io.BytesIO(file.data))
        members = self._archive.infolist()
        # zipfile never unpacks more than the size that is declared here.
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise self._too_large(f"unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB")
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise ValueError("no spreadsheet compresses so")
        self._members = {_part_key(member.filename): member for member in members}

    def has(self, part: str) -> bool:
        return _part_key(part) in self._members

    def _too_large(self, how: str) -> LimitError:
        return LimitError(f"{self._label} {how}, which is the limit; save the sheet as CSV")

    def related(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind that `part` links to, by their ids. The root is ''."""
        folder, name = posixpath.split(part)
        links = (e.attrib for e in self.elements(posixpath.join(folder, "_rels", f"{name}.rels")))
        return {
            link["Id"]: _part_key(posixpath.join(folder, link["Target"].replace("\\", "/")))
            for link in links
            if link["Type"].endswith(f"/{kind}")
        }

    def elements(self, part: str, depth: int = 1) -> Iterator[Element]:
        """The elements so far below the root, each once it is whole. The rest is not kept."""
        return (element for _, element in self.children(part, depth))

    def children(
        self, part: str, depth: int, until: str | None = None
    ) -> Iterator[tuple[Element, Element]]:
        """The same elements, each after its parent, until the root has a child of that tag."""
        builder = TreeBuilder()
        # An element around the root gives a hold on the tree while it grows.
        holder = builder.start("holder", {})
        parser = XMLParser(target=builder)
        waiting = 0
        with self._archive.open(self._members[_part_key(part)]) as stream:
            while chunk := stream.read(_CHUNK):
                if b"<!ENTITY" in chunk and not len(holder):
                    raise ValueError("no spreadsheet declares entities")
                parser.feed(chunk)
                is_far_enough = until and any(e.tag == until for root in holder for e in root)
                whole = _taken(holder, depth, is_open=True)
                waiting = 0 if whole else waiting + len(chunk)
                if waiting > MAX_ELEMENT_BYTES:
                    raise self._too_large(f"has an entry of over {MAX_ELEMENT_BYTES // 10**6} MB")
                yield from whole
                if is_far_enough:
                    return
        parser.close()
        yield from _taken(holder, depth, is_open=False)


def _taken(parent: Element, depth: int, *, is_open: bool) -> list[tuple[Element, Element]]:
    """Remove and return the whole elements at `depth`. An open parent's last child may grow."""
    closed = len(parent) - 1 if is_open and len(parent) else len(parent)
    children = parent[:closed]
    del parent[:closed]
    if not depth:
        return [(parent, child) for child in children]
    whole = [found for child in children for found in _taken(child, depth - 1, is_open=False)]
    if len(parent):
        whole += _taken(parent[0], depth - 1, is_open=True)
    return whole
