"""Reading a market from whichever kind of file holds it, and writing one."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.budgets import with_budget
from autarkic_gambit.files.decoding import decode
from autarkic_gambit.files.documents import Syntax, document_text, parse
from autarkic_gambit.files.market_documents import document_of, market_of, refuse_table_options
from autarkic_gambit.files.pabulib import is_pabulib, pabulib_agents
from autarkic_gambit.files.sources import File, Reading, collector_paused, is_frame, load
from autarkic_gambit.files.tables.agents import Roster, agent_columns, agents_of
from autarkic_gambit.files.tables.cells import SURROGATE, cleaned, guarded
from autarkic_gambit.files.tables.columns import Columns
from autarkic_gambit.files.tables.reader import read_table, text_table
from autarkic_gambit.files.tables.writer import SEPARATORS, Cell, write_out, write_table
from autarkic_gambit.model.amounts import MAX_CHARACTERS, AmountLike, exact, exact_text
from autarkic_gambit.model.arguments import checked_market
from autarkic_gambit.model.market import OWN_COLUMNS, Market, column_key
from autarkic_gambit.model.text import name_key
from autarkic_gambit.model.valuation import linear_valuation
from autarkic_gambit.support import progress

_SYNTAXES: dict[str, Syntax] = {".toml": "toml", ".json": "json"}
_LOOKS_LIKE_JSON = re.compile(r'\s*(?:\{\s*"|\[\s*\{)')
_LOOKS_LIKE_TOML = re.compile(r"^[ \t]*(?:\[\[ *agents *\]\]|agents *=)", re.MULTILINE)


@collector_paused()
@progress.task("reading the market")
def read_market(
    source: Any,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    totals: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    costs: bool | Literal["ranges"] | None = None,
    plugins: Iterable[Any] = (),
    budget: AmountLike | None = None,
) -> Market:
    """Read a market, with every amount exact.

    Where a file could mean two things, the error names the keyword that settles it.

    Args:
        source: The path of a table (CSV, TSV, .xlsx, .ods or .xls) or of a TOML, JSON or Pabulib
            file; `"-"` for standard input; or a pandas frame.
        sheet: The sheet of a workbook that holds the market.
        encoding: The code page of a file that is not in Unicode, such as `"cp1252"`.
        decimal: The decimal mark: `"point"` or `"comma"`.
        totals: Whether to `"skip"` or `"keep"` rows that look like totals.
        columns: The table's own heading for any of our columns, as in
            `{"revenue": "Ad revenue ($)"}`.
        costs: True requires the strategic agents' costs, and False never looks at them. None reads
            them if they are there. So does `"ranges"`, which also checks a table's `cost_low` and
            `cost_high` as amounts; otherwise those are kept as text, which `advise` reads.
        plugins: Files or modules that may supply the valuation that the file names.
        budget: A fixed budget to add, as a last agent named `budget`. The column `revenue` is then
            optional.

    Returns:
        The market.

    Raises:
        AutarkicError: The file cannot be read, is ambiguous, holds an invalid cell, or is past a
            limit.

    Examples:
        >>> write_market(generate("subsidy"), "pair.csv")
        >>> read_market("pair.csv").names
        ('funder', 'creator')
    """
    reading = Reading(sheet, encoding, decimal, totals, columns)
    wanted = agent_columns(reading, costs=costs, needs_values=True, needs_revenues=budget is None)

    def funded(roster: Roster) -> Market:
        agents, _, currency = with_budget(roster, budget, decimal)
        return Market(agents, currency=currency)

    def linear(table: Columns) -> Market:
        return funded(agents_of(table, wanted, costs=costs))

    if is_frame(source):
        return linear(read_table(source, wanted))
    file = load(source)
    if file.is_workbook:
        return linear(read_table(file, wanted))
    text = decode(file, encoding)
    if syntax := _syntax(file, text):
        document = parse(file.label, text, syntax)
        return market_of(file, document, reading, costs=costs, plugins=plugins, budget=budget)
    if is_pabulib(text) or _suffix(file) == ".pb":
        refuse_table_options(file, reading)
        return funded(Roster(list(pabulib_agents(file.label, text, costs=costs is not False)), []))
    return linear(text_table(file, text, wanted))


def _suffix(file: File) -> str:
    return file.path.suffix.lower() if file.path else ""


def _syntax(file: File, text: str) -> Syntax | None:
    if _suffix(file) in (*_SYNTAXES, ".csv", ".tsv"):
        return _SYNTAXES.get(_suffix(file))
    if _LOOKS_LIKE_JSON.match(text):
        return "json"
    return "toml" if _LOOKS_LIKE_TOML.search(text) else None


def write_market(market: Market, path: str | os.PathLike[str]) -> None:
    """Write a file from which `read_market` gives the same market.

    Args:
        market: The market.
        path: The file, whose suffix sets the format. A table (.csv, .tsv, .xlsx) holds a linear
            market, and .toml and .json hold any named valuation. `"-"` is standard output, with
            CSV if that will do, and otherwise TOML.

    Raises:
        AutarkicError: The suffix is unknown, the format cannot hold this market, or the file cannot
            be written.
    """
    _check_storable(checked_market(market))
    suffix = Path(path).suffix.lower()
    if suffix not in (*_SYNTAXES, *SEPARATORS, ".xlsx"):
        raise AutarkicError(f"cannot write {path}; end it in .csv, .tsv, .xlsx, .toml or .json")
    obstacle = None if suffix in _SYNTAXES else _not_for_a_table(market)
    if suffix in _SYNTAXES or (obstacle and os.fspath(path) == "-"):
        write_out(path, document_text(document_of(market), _SYNTAXES.get(suffix, "toml")))
    elif obstacle:
        raise AutarkicError(f"cannot write {path}: a table cannot hold {obstacle}; use .toml")
    else:
        titles = _attribute_titles(market)
        rows: list[list[Cell]] = [
            [*(getattr(agent, key) for key in OWN_COLUMNS), *map(agent.attributes.get, titles)]
            for agent in market.agents
        ]
        write_table(path, [*OWN_COLUMNS, *titles], rows)


def _check_storable(market: Market) -> None:
    kind = market.valuation.kind
    if kind == "function" or (
        kind == "linear" and market.valuation != linear_valuation([a.value for a in market.agents])
    ):
        raise AutarkicError("no file can hold this valuation; give one by name, with_valuation")
    for agent in market.agents:
        if SURROGATE.search("".join([agent.name, *agent.attributes, *agent.attributes.values()])):
            raise AutarkicError(f"agent {quoted(agent.name)} has text that is not valid Unicode")
        for amount in (agent.revenue, agent.cost or 0, agent.value):
            size = amount.numerator.bit_length() + amount.denominator.bit_length()
            if size > MAX_CHARACTERS // 2:
                exact(exact_text(exact(amount)), f"an amount of agent {quoted(agent.name)}")


def _attribute_titles(market: Market) -> list[str]:
    return list(dict.fromkeys(title for agent in market.agents for title in agent.attributes))


def _not_for_a_table(market: Market) -> str | None:
    """What a table would lose of this market, if anything."""
    if market.valuation.kind != "linear":
        return f"the valuation {quoted(market.valuation.kind)}"
    if len(set(map(name_key, market.names))) < len(market.names):
        return "names that differ only in how their accents are stored"
    titles = _attribute_titles(market)
    keys = {"", *OWN_COLUMNS}
    for title in titles:
        if (key := column_key(cleaned(guarded(title)))) in keys or key != column_key(title):
            return f"the attribute {quoted(title)} beside its other columns"
        keys.add(key)
    texts = {*titles, *market.names, *(t for a in market.agents for t in a.attributes.values())}
    changed = (text for text in texts if "\r" in text or cleaned(guarded(text)) != text)
    return next((f"the exact text {quoted(text)}" for text in changed), None)
