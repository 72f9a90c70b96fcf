"""A sweep's spec: reading it, refusing what cannot run, and listing its jobs."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

from autarkic_gambit import progress
from autarkic_gambit.api.options import GameOptions, checked_terms
from autarkic_gambit.errors import AutarkicError, LimitError, quoted
from autarkic_gambit.files.auction_log import fingerprint
from autarkic_gambit.files.decoding import decode
from autarkic_gambit.files.documents import parse, with_amounts
from autarkic_gambit.files.sources import load
from autarkic_gambit.hooks.discovery import PluginLike, listed_plugins, load_plugins
from autarkic_gambit.model.amounts import exact_text, positive
from autarkic_gambit.model.market import Market, true_costs
from autarkic_gambit.studies.sweep_jobs import Job
from autarkic_gambit.studies.sweep_sources import Source, beside, read_sources
from autarkic_gambit.studies.sweep_values import (
    MAX_JOBS,
    alternatives,
    check_count,
    checked_table,
    within,
)
from autarkic_gambit.studies.sweep_variants import Variant, check_fit, read_variants

FORMAT = 1
DEFAULT_SECONDS = 600
MAX_SECONDS = 1_000_000

_KEYS = ("format", "markets", "mechanisms", "settings", "seed", "plugins", "time_limit")
# More bidders than this have more orders than a sweep has jobs.
_MOST_PERMUTED = 10


@dataclass(frozen=True)
class SeededSource:
    """`bidders` counts the strategic agents, who are as many for every seed."""

    source: Source
    seeds: Sequence[int]
    agents: int
    bidders: int


@dataclass(frozen=True)
class Spec:
    """`plugins` maps each file's name to its code. `digest` changes when any row might."""

    sources: Sequence[SeededSource]
    variants: Sequence[Variant]
    plugins: Mapping[str, bytes]
    time_limit: Fraction
    count: int
    digest: str

    def jobs(self) -> Iterator[Job]:
        """Numbered from 1. Stored results depend on this order."""
        numbers = itertools.count(1)
        for seeded in self.sources:
            for seed in seeded.seeds:
                for variant in self.variants:
                    each = itertools.permutations(range(seeded.bidders))
                    for turns in each if _has_every_order(variant) else [None]:
                        yield Job(
                            number=next(numbers),
                            source=seeded.source,
                            agents=seeded.agents,
                            seed=seed,
                            variant=variant,
                            turns=turns,
                            plugins=self.plugins,
                            time_limit=self.time_limit,
                        )


def read_spec(path: str | PathLike[str], output: Path, plugins: Iterable[PluginLike] = ()) -> Spec:
    """A pattern of market files never matches `output`, the results."""
    if not isinstance(path, str | PathLike):
        raise AutarkicError(f"expected the path of a sweep's spec, not {quoted(path)}")
    added = {}
    for plugin in listed_plugins(plugins):
        if not isinstance(plugin, str | PathLike):
            raise AutarkicError(f"only a file can be sent to workers, not {quoted(plugin)}")
        added[str(plugin)] = Path(plugin)
    file = load(path)
    document = parse(file.label, decode(file, None), "toml")
    with within(file.label):
        exact = {key: with_amounts(item, key) for key, item in document.items()}
        return _spec(exact, file.path.parent if file.path else Path(), output, added)


def _spec(
    document: Mapping[str, Any], folder: Path, output: Path, added: Mapping[str, Path]
) -> Spec:
    if (version := document.get("format", FORMAT)) != FORMAT:
        raise AutarkicError(f"format is {quoted(version)}, but this release reads only {FORMAT}")
    checked_table(document, _KEYS)
    time_limit = positive(str(document.get("time_limit", DEFAULT_SECONDS)), "time_limit")
    if time_limit > MAX_SECONDS:
        raise LimitError(f"time_limit is past the limit of {MAX_SECONDS:,} seconds")
    variants = read_variants(document.get("settings", {}), _tables(document, "mechanisms"))
    names = alternatives("plugins", document["plugins"]) if document.get("plugins") else []
    files = {name: beside(folder, name) for name in names}
    known = {path.resolve() for path in files.values()}
    for name, path in added.items():
        if path.resolve() not in known:
            files[str(path.absolute()) if name in files else name] = path
    paths = list(files.values())
    load_plugins(paths)
    plugins = {name: path.read_bytes() for name, path in files.items()}

    listed = _listed_sources(document, folder, paths, output, len(variants))
    permuted = sum(map(_has_every_order, variants))
    sources, count = [], 0
    contents = [hashlib.sha256(code).hexdigest() for code in plugins.values()]
    with progress.task("Checking the markets", len(listed)) as advance:
        for source, seeds in listed:
            market = source.market(seeds[0], paths)
            bidders = sum(agent.strategic for agent in market.agents)
            orders = math.factorial(min(bidders, _MOST_PERMUTED))
            count += len(seeds) * (len(variants) - permuted + permuted * orders)
            check_count(count, "jobs", MAX_JOBS)
            with within(source.name):
                costs = ",".join(map(exact_text, true_costs(market)))
                _check_variants(market, variants, paths)
            if source.document is not None:
                contents.append(_digest([source.name, fingerprint(market), costs]))
            sources.append(SeededSource(source, seeds, len(market.agents), bidders))
            advance(1)
    return Spec(sources, variants, plugins, time_limit, count, _digest([document, contents]))


def _tables(document: Mapping[str, Any], key: str) -> list[Any]:
    tables = document.get(key, [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise AutarkicError(f"write each of the {key} as a table, under the heading [[{key}]]")
    return tables


def _listed_sources(
    document: Mapping[str, Any], folder: Path, plugins: Sequence[Path], output: Path, variants: int
) -> list[tuple[Source, Sequence[int]]]:
    shared_seeds = alternatives("seed", document.get("seed", 0))
    listed, least_jobs = [], 0
    for number, table in enumerate(_tables(document, "markets"), start=1):
        with within(f"[[markets]] {number}"):
            seeds = alternatives("seed", table["seed"]) if "seed" in table else shared_seeds
            for source in read_sources(table, folder, plugins, output):
                listed.append((source, seeds))
                least_jobs += len(seeds) * variants
                check_count(least_jobs, "jobs", MAX_JOBS)
    if not listed:
        raise AutarkicError('there is no market; add [[markets]] with file = "market.csv"')
    return listed


def _has_every_order(variant: Variant) -> bool:
    return variant.settings.get("order") == "all"


def _check_variants(market: Market, variants: Sequence[Variant], plugins: Sequence[Path]) -> None:
    terms = {}
    for variant in variants:
        asked = {k: x for k, x in variant.settings.items() if k in ("effort", "require", "select")}
        with within(variant.label):
            if (key := tuple(asked.items())) not in terms:
                options: Any = asked | {"plugins": plugins}
                terms[key] = checked_terms(market, options, GameOptions)
            check_fit(variant, terms[key])


def _digest(content: object) -> str:
    """Stored results depend on exactly this recipe. The prefix keeps it text in a spreadsheet."""
    text = json.dumps(content, sort_keys=True, default=exact_text)
    return "sha256-" + hashlib.sha256(text.encode()).hexdigest()[:20]
