"""A sweep's spec: reading it, refusing what cannot run, and listing its jobs."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

from autarkic_gambit.errors import AutarkicError, LimitError, quoted
from autarkic_gambit.files.auction_log import fingerprint
from autarkic_gambit.files.decoding import decode
from autarkic_gambit.files.documents import check_format, checked_table, parse, with_amounts, within
from autarkic_gambit.files.sources import load
from autarkic_gambit.hooks.discovery import load_plugins
from autarkic_gambit.model.amounts import exact_text, positive
from autarkic_gambit.model.market import Market, true_costs
from autarkic_gambit.model.prior import cost_prior
from autarkic_gambit.studies.sweeps.checks import check_variants
from autarkic_gambit.studies.sweeps.jobs import Job
from autarkic_gambit.studies.sweeps.keys import PRIVATE_COMMANDS
from autarkic_gambit.studies.sweeps.shared_tick import GridNeed, grid_needs
from autarkic_gambit.studies.sweeps.sources import Source, beside, read_sources
from autarkic_gambit.studies.sweeps.values import MAX_JOBS, alternatives, byte_count, check_count
from autarkic_gambit.studies.sweeps.variants import Variant, read_variants
from autarkic_gambit.support import progress

FORMAT = 1
DEFAULT_SECONDS = 600
MAX_SECONDS = 1_000_000

_KEYS = (
    "format",
    "markets",
    "mechanisms",
    "settings",
    "seed",
    "plugins",
    "time_limit",
    "memory_limit",
)
# More bidders than this have more orders than a sweep has jobs.
_MOST_PERMUTED = 10


@dataclass(frozen=True)
class SeededSource:
    """`bidders` counts the strategic agents, who are as many for every seed."""

    source: Source
    seeds: Sequence[int]
    agents: int
    bidders: int
    needs: frozenset[GridNeed]


@dataclass(frozen=True)
class Spec:
    """`plugins` maps each file's name to its code. `digest` changes when any row might.

    `memory_limit`, in bytes, is not in the digest, so that it can be set after a first crash.
    """

    sources: Sequence[SeededSource]
    variants: Sequence[Variant]
    plugins: Mapping[str, bytes]
    time_limit: Fraction
    memory_limit: int | None
    count: int
    digest: str

    def jobs(self, shares_ticks: bool = True) -> Iterator[Job]:
        """Numbered from 1. Stored results depend on this order."""
        numbers = itertools.count(1)
        for seeded in self.sources:
            variants = [variant for variant in self.variants if variant.runs_on(seeded.agents)]
            for seed in seeded.seeds:
                for variant in variants:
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
                            memory_limit=self.memory_limit,
                            needs=seeded.needs if shares_ticks else frozenset(),
                        )


def read_spec(path: str | PathLike[str], output: Path, added: Sequence[str] = ()) -> Spec:
    """`added` are plugin files besides the spec's own. A pattern never matches `output`."""
    if not isinstance(path, str | PathLike):
        raise AutarkicError(f"expected the path of a sweep's spec, not {quoted(path)}")
    file = load(path)
    document = parse(file.label, decode(file, None), "toml")
    with within(file.label):
        exact = {key: with_amounts(item, key) for key, item in document.items()}
        return _spec(exact, file.path.parent if file.path else Path(), output, added)


def _spec(document: Mapping[str, Any], folder: Path, output: Path, added: Sequence[str]) -> Spec:
    check_format(document, FORMAT)
    checked_table(document, _KEYS)
    time_limit = positive(str(document.get("time_limit", DEFAULT_SECONDS)), "time_limit")
    if time_limit > MAX_SECONDS:
        raise LimitError(f"time_limit is past the limit of {MAX_SECONDS:,} seconds")
    with within("memory_limit"):
        memory_limit = byte_count(document["memory_limit"]) if "memory_limit" in document else None
    variants = read_variants(document.get("settings", {}), _tables(document, "mechanisms"))
    files = _plugin_paths(document, folder, added)
    paths = list(files.values())
    loaded = load_plugins(paths)
    plugins = {name: path.read_bytes() for name, path in files.items()}

    everywhere = sum(variant.max_agents is None for variant in variants)
    listed = _listed_sources(document, folder, paths, output, max(everywhere, 1))
    sources, count = [], 0
    contents = [hashlib.sha256(code).hexdigest() for code in plugins.values()]
    with progress.task("checking the markets", len(listed)) as advance:
        for source, seeds in listed:
            market = source.market(seeds[0], paths)
            bidders = sum(agent.strategic for agent in market.agents)
            orders = math.factorial(min(bidders, _MOST_PERMUTED))
            own = [variant for variant in variants if variant.runs_on(len(market.agents))]
            permuted = sum(map(_has_every_order, own))
            count += len(seeds) * (len(own) - permuted + permuted * orders)
            check_count(count, "jobs", MAX_JOBS)
            with within(source.name):
                costs = _costs_text(source, market, variants)
                check_variants(own, market, loaded)
            if source.document is not None:
                contents.append(_digest([source.name, fingerprint(market), costs]))
            needs = grid_needs(own, loaded)
            sources.append(SeededSource(source, seeds, len(market.agents), bidders, needs))
            advance(1)
    if not count:
        raise AutarkicError("every market has more agents than max_agents, so there is no job")
    digested = {key: item for key, item in document.items() if key != "memory_limit"}
    digest = _digest([digested, contents])
    return Spec(sources, variants, plugins, time_limit, memory_limit, count, digest)


def _costs_text(source: Source, market: Market, variants: Sequence[Variant]) -> str:
    """For the digest. It checks that each variant has the costs that it needs."""
    solves = [variant.command not in PRIVATE_COMMANDS for variant in variants]
    if source.costs and all(solves):
        raise AutarkicError('costs applies only with command = "bayesian" or "learn"')
    text = ",".join(map(exact_text, true_costs(market))) if any(solves) or not source.costs else ""
    if not source.costs:
        return text
    prior = cost_prior(market, source.costs)
    return _digest([text, prior.costs, prior.probabilities])


def _plugin_paths(
    document: Mapping[str, Any], folder: Path, added: Sequence[str]
) -> dict[str, Path]:
    """Each file once, by the name that messages give it."""
    names = alternatives("plugins", document["plugins"]) if document.get("plugins") else []
    files = {name: beside(folder, name) for name in names}
    for name in added:
        if (path := Path(name).resolve()) not in map(Path.resolve, files.values()):
            files[str(path) if name in files else name] = Path(name)
    return files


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


def _digest(content: object) -> str:
    """Stored results depend on exactly this recipe. The prefix keeps it text in a spreadsheet."""
    text = json.dumps(content, sort_keys=True, default=exact_text)
    return "sha256-" + hashlib.sha256(text.encode()).hexdigest()[:20]
