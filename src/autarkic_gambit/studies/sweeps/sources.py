"""The markets of a sweep, in a form that can travel to a worker with another disk."""

import glob
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.documents import checked_table, document_text, parse
from autarkic_gambit.files.market_documents import document_of, market_of
from autarkic_gambit.files.markets import read_market
from autarkic_gambit.files.possible_costs import read_cost_probabilities
from autarkic_gambit.files.sources import File, Reading
from autarkic_gambit.model.market import Market
from autarkic_gambit.studies.families.catalogue import FAMILIES, generate
from autarkic_gambit.studies.sweeps.values import alternatives

_READING = tuple(each.name for each in fields(Reading))


@dataclass(frozen=True)
class Source:
    """A family at one size, or the market of the file `name`, whose `document` is JSON.

    `costs` are the possible costs of a file's agents.
    """

    name: str
    size: int | None = None
    document: str | None = None
    costs: Mapping[str, Mapping[Fraction, Fraction]] = field(default_factory=dict, hash=False)

    def market(self, seed: int, plugins: Sequence[Path]) -> Market:
        if self.document is None:
            return generate(self.name, size=self.size, seed=None if self.size is None else seed)
        document = parse(self.name, self.document, "json")
        needed = None if self.costs else True
        return market_of(File(self.name, b""), document, Reading(), costs=needed, plugins=plugins)


def read_sources(
    table: Any, folder: Path, plugins: Sequence[Path], output: Path
) -> Iterator[Source]:
    """The sources of one of the spec's [[markets]]."""
    checked_table(table, ("file", "family", "size", "seed", "costs", *_READING))
    if ("file" in table) == ("family" in table):
        raise AutarkicError("give either a file or a family")
    kind, others = ("file", ["size"]) if "file" in table else ("family", [*_READING, "costs"])
    if misplaced := [key for key in others if key in table]:
        raise AutarkicError(f"{misplaced[0]} does not apply to a {kind}")
    reading: dict[str, Any] = {key: table[key] for key in _READING if key in table}
    for key, answer in {**reading, "costs": table.get("costs", "")}.items():
        if key != "columns" and not isinstance(answer, str):
            raise AutarkicError(f"{key}: expected text in quotes, not {quoted(answer)}")
    for name in alternatives(kind, table[kind]):
        if kind == "family":
            sizes = alternatives("size", table["size"]) if "size" in table else [None]
            yield from (Source(name, _checked_size(name, size)) for size in sizes)
            continue
        for match in _matches(name, folder, output):
            path, needed = beside(folder, match), None if "costs" in table else True
            market = read_market(path, costs=needed, plugins=plugins, **reading)
            source = Source(match, document=document_text(document_of(market), "json"))
            if "costs" in table:
                shared = {key: answer for key, answer in reading.items() if key != "sheet"}
                path = beside(folder, table["costs"])
                costs = read_cost_probabilities(path, market.names, market.currency, **shared)
                source = replace(source, costs=costs)
            yield source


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
