"""The markets of a sweep, in a form that can travel to a worker with another disk."""

import glob
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.families.catalogue import FAMILIES, generate
from autarkic_gambit.files.documents import checked_table, document_text, parse
from autarkic_gambit.files.market_documents import document_of, market_of
from autarkic_gambit.files.markets import read_market
from autarkic_gambit.files.sources import File, Reading
from autarkic_gambit.model.market import Market
from autarkic_gambit.sweeps.values import alternatives

_READING = tuple(field.name for field in fields(Reading))


@dataclass(frozen=True)
class Source:
    """A family at one size, or the market of the file `name`, whose `document` is JSON."""

    name: str
    size: int | None = None
    document: str | None = None

    def market(self, seed: int, plugins: Sequence[Path]) -> Market:
        if self.document is None:
            return generate(self.name, size=self.size, seed=None if self.size is None else seed)
        document = parse(self.name, self.document, "json")
        return market_of(File(self.name, b""), document, Reading(), costs=True, plugins=plugins)


def read_sources(
    table: Any, folder: Path, plugins: Sequence[Path], output: Path
) -> Iterator[Source]:
    """The sources of one of the spec's [[markets]]."""
    checked_table(table, ("file", "family", "size", "seed", *_READING))
    if ("file" in table) == ("family" in table):
        raise AutarkicError("give either a file or a family")
    kind, others = ("file", ["size"]) if "file" in table else ("family", _READING)
    if misplaced := [key for key in others if key in table]:
        raise AutarkicError(f"{misplaced[0]} does not apply to a {kind}")
    reading: dict[str, Any] = {key: table[key] for key in _READING if key in table}
    for key, answer in reading.items():
        if key != "columns" and not isinstance(answer, str):
            raise AutarkicError(f"{key}: expected text in quotes, not {quoted(answer)}")
    for name in alternatives(kind, table[kind]):
        if kind == "family":
            sizes = alternatives("size", table["size"]) if "size" in table else [None]
            yield from (Source(name, _checked_size(name, size)) for size in sizes)
            continue
        for match in _matches(name, folder, output):
            market = read_market(beside(folder, match), plugins=plugins, **reading)
            yield Source(match, document=document_text(document_of(market), "json"))


def beside(folder: Path, name: str) -> Path:
    """The file that a spec in `folder` means by `name`."""
    return Path.home() / name[2:] if name.startswith("~/") else folder / name


def _checked_size(family: str, size: int | None) -> int | None:
    if sizes := family in FAMILIES and FAMILIES[family].sizes:
        return sizes.checked(family, size)
    generate(family, size=size)  # It refuses an unknown family, and a size for a fixed one.
    return None


def _matches(pattern: str, folder: Path, output: Path) -> list[str]:
    if "*" not in pattern:
        return [pattern]
    only_stars = "*".join(map(glob.escape, pattern.split("*")))
    found = sorted(glob.glob(only_stars, root_dir=folder))  # noqa: PTH207 (it may be absolute)
    if names := [name for name in found if (folder / name).resolve() != output.resolve()]:
        return names
    raise AutarkicError(f"no file in {folder} matches {quoted(pattern)}")
