"""The list of what plugins offer."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict

from autarkic_gambit.hooks.listing import Entry, Parameter, PluginList
from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.reports.blocks import Block, Heading, Table

_HEADINGS = {
    "predicate": "Predicates, for --require NAME:key=value,...",
    "rule": "Selection rules, for --select NAME:key=value,...",
    "valuation": "Valuations, for a TOML or JSON market",
    "mechanism": "Mechanisms, for --mechanism NAME:key=value,...",
    "learner": "Learners, for --learner NAME:key=value,...",
    "bidder": "Bidders, for simulate --bidders NAME:key=value,...",
}


def blocks(listing: PluginList) -> Iterator[Block]:
    kinds = Counter(entry.kind for entry in listing.entries)
    yield f"There are {listed([counted(count, kind) for kind, count in kinds.items()])}."
    for kind in kinds:
        entries = [entry for entry in listing.entries if entry.kind == kind]
        uses = Counter(entry.name for entry in entries)
        yield Heading(_HEADINGS[kind])
        lines = [line for entry in entries for line in _lines(entry, uses[entry.name] > 1)]
        yield Table(("name", "source", "form", "summary and parameters"), lines, text_columns=4)
    yield (
        "A parameter in brackets is optional. A plain function needs --effort integral or a "
        "number of steps; a linear form does not, unless it counts hired agents."
    )


def _lines(entry: Entry, shared_name: bool) -> Iterator[tuple[str, str, str, str]]:
    name = f"{entry.plugin}/{entry.name}" if shared_name else entry.name
    yield name, entry.source, ", ".join(entry.forms) or "unknown", entry.summary or "(no docstring)"
    if entry.parameters:
        yield "", "", "", " ".join(map(_usage, entry.parameters))


def _usage(parameter: Parameter) -> str:
    text = f"{parameter.name}={parameter.default or parameter.type.upper()}"
    return text if parameter.required else f"[{text}]"


def document(listing: PluginList) -> dict[str, object]:
    return {"settings": listing.settings, "entries": rows(listing)}


def rows(listing: PluginList) -> list[dict[str, object]]:
    return [asdict(entry) for entry in listing.entries]
