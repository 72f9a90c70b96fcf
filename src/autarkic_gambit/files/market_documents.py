"""Markets as TOML or JSON: `format`, `agents` and `valuation`."""

import dataclasses
import datetime
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from autarkic_gambit.errors import AutarkicError, LimitError, quoted
from autarkic_gambit.files.budgets import with_budget
from autarkic_gambit.files.documents import check_format, checked_table, with_amounts, within
from autarkic_gambit.files.sources import File, Reading
from autarkic_gambit.files.tables.agents import CostsWanted, Roster, agent_columns, agents_of
from autarkic_gambit.files.tables.cells import TRUTH, Number
from autarkic_gambit.files.tables.columns import fault_list
from autarkic_gambit.files.tables.header import SHARED_COLUMNS
from autarkic_gambit.files.tables.notation import plain_amount
from autarkic_gambit.files.tables.reader import read_table, refuse_sheet
from autarkic_gambit.model.amounts import ONE, ZERO, AmountLike, non_negative
from autarkic_gambit.model.market import MAX_AGENTS, OWN_COLUMNS, Agent, Market

FORMAT = 1


def market_of(
    file: File,
    document: Any,
    reading: Reading,
    *,
    costs: CostsWanted,
    plugins: Iterable[Any],
    budget: AmountLike | None = None,
) -> Market:
    if isinstance(document, list):
        document = {"agents": document}
    with within(file.label):
        agents, valuation = _parts(document)
    is_linear = valuation == {"kind": "linear"}
    wanted = agent_columns(
        reading, costs=costs, needs_values=is_linear, needs_revenues=budget is None
    )
    if isinstance(agents, list):
        refuse_table_options(file, reading)
        roster = _listed_agents(file.label, agents, wanted.required, costs=costs)
    else:
        path = (file.path.parent if file.path else Path()).joinpath(agents)
        table = read_table(path.absolute() if path.name == "-" else path, wanted)
        if valuation["kind"] == "coverage":
            table.keep_as_text(str(valuation.get("column", "topics")))
        roster = agents_of(table, wanted, costs=costs)
    roster = with_budget(roster, budget, reading.decimal)
    with within(file.label):
        market = Market(roster.agents) if is_linear else _valued(roster, valuation, plugins)
    return Market(market.agents, market.valuation, roster.currency) if roster.currency else market


def refuse_table_options(file: File, reading: Reading) -> None:
    """For a market that is not a table. Other options may be meant for the command's tables."""
    refuse_sheet(file.label, reading.sheet or file.sheet)
    for key in OWN_COLUMNS:
        if reading.headings(key) and key not in SHARED_COLUMNS:
            raise AutarkicError(
                f"--column {key} applies only to a table, which {file.label} is not"
            )


def _parts(document: Any) -> tuple[list[Any] | str, dict[str, Any]]:
    if not isinstance(document, dict):
        raise AutarkicError("a market is a table with the key 'agents'")
    check_format(document, FORMAT)
    checked_table(document, ("format", "agents", "valuation"))
    agents = document.get("agents")
    if not agents or type(agents) not in (list, str):
        raise AutarkicError("'agents' must be a list of agents, or the path of a table of them")
    if len(agents) > MAX_AGENTS:
        raise LimitError(f"there are more agents than the limit of {MAX_AGENTS:,}")
    valuation = document.get("valuation", {"kind": "linear"})
    if not isinstance(valuation, dict) or type(valuation.get("kind")) is not str:
        raise AutarkicError("'valuation' must be a table with a 'kind', such as \"capped\"")
    if "plugins" in valuation:
        raise AutarkicError("a market cannot name 'plugins'; pass --plugin FILE.py")
    return agents, with_amounts(valuation, "valuation")


def _listed_agents(
    label: str, entries: list[Any], required: Sequence[str], *, costs: CostsWanted
) -> Roster:
    roster = Roster([], [])
    faults: list[str] = []
    firsts: dict[str, int] = {}
    past_limit = False
    for place, entry in enumerate(entries):
        try:
            agent = _agent(entry, required, costs=costs)
            if (first := firsts.setdefault(agent.name, place)) != place:
                raise AutarkicError(f"entry {first + 1} has this name too; rename one")
        except AutarkicError as error:
            name = entry.get("name") if isinstance(entry, dict) else None
            named = f" ({quoted(name)})" if isinstance(name, str) else ""
            faults.append(f"entry {place + 1} of agents{named}: {error}")
            past_limit |= isinstance(error, LimitError)
        else:
            roster.agents.append(agent)
            if entry.get("value") is None:
                roster.valueless.append(place)
    if faults:
        raise fault_list(label, faults, len(faults), limit=past_limit)
    return roster


def _agent(entry: Any, required: Sequence[str], *, costs: CostsWanted) -> Agent:
    if not isinstance(entry, dict):
        raise AutarkicError("it must be a table with 'name', 'revenue', 'cost' and 'value'")
    checked_table(entry, (*OWN_COLUMNS, "attributes"))
    given = {key: item for key, item in entry.items() if item is not None}
    for key in required:
        if key not in given:
            raise AutarkicError(f"it lacks {key!r}")
    strategic = TRUTH.get(str(given.get("strategic", True)).strip().lower())
    if strategic is None:
        raise AutarkicError(f"'strategic' must be true or false, not {quoted(given['strategic'])}")
    attributes = given.get("attributes", {})
    if not isinstance(attributes, dict):
        raise AutarkicError("'attributes' must be a table")
    reads_cost = "cost" in given and (costs is not False or not strategic)
    return Agent(
        _text(given["name"], "name"),
        _amount(given, "revenue") if "revenue" in given else ZERO,
        _amount(given, "cost") if reads_cost else None,
        _amount(given, "value") if "value" in given else ZERO,
        strategic,
        {key: _attribute(item, key) for key, item in attributes.items() if item is not None},
    )


def _amount(entry: Mapping[str, Any], key: str) -> Fraction:
    item = entry[key]
    if isinstance(item, bool):
        raise AutarkicError(f"the {key} must be a number, not {str(item).lower()}")
    what = f"the {key}"
    return plain_amount(item, what) if isinstance(item, str) else non_negative(item, what)


def _attribute(item: Any, key: str) -> str:
    if isinstance(item, list):
        return ";".join(_text(inner, key) for inner in item)
    return ("yes" if item else "no") if isinstance(item, bool) else _text(item, key)


def _text(item: Any, key: str) -> str:
    if type(item) not in (str, Number, int, datetime.date):
        raise AutarkicError(f"{quoted(key)} must be text, not {quoted(item)}; put it in quotes")
    return str(item)


def _valued(roster: Roster, valuation: Mapping[str, Any], plugins: Iterable[Any]) -> Market:
    from autarkic_gambit.hooks.valuations import with_valuation

    parameters = dict(valuation)
    kind = parameters.pop("kind")
    market = with_valuation(Market(roster.agents), kind, plugins=plugins, **parameters)
    if roster.valueless:
        # Only the valuation knows whether it reads values, so see if it notices a change in them.
        agents, effort = list(roster.agents), [ZERO] * len(roster.agents)
        for place in roster.valueless:
            agents[place], effort[place] = dataclasses.replace(agents[place], value=ONE), ONE
        changed = with_valuation(Market(agents), kind, plugins=plugins, **parameters)
        if changed.valuation(effort) != market.valuation(effort):
            raise AutarkicError(
                f"agent {quoted(agents[roster.valueless[0]].name)} has no 'value', which the "
                f"valuation {quoted(kind)} needs; write 0 if there is none"
            )
    return market


def document_of(market: Market) -> dict[str, Any]:
    document: dict[str, Any] = {"format": FORMAT, "agents": list(map(_entry, market.agents))}
    if market.valuation.kind != "linear":
        document["valuation"] = {"kind": market.valuation.kind, **market.valuation.parameters}
    return document


def _entry(agent: Agent) -> dict[str, Any]:
    entry = {key: getattr(agent, key) for key in (*OWN_COLUMNS, "attributes")}
    defaults: dict[str, object] = {"cost": None, "strategic": True, "attributes": {}}
    return {key: item for key, item in entry.items() if item != defaults.get(key, ...)}
