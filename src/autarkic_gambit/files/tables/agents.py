"""A table's rows as agents."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from autarkic_gambit.errors import AutarkicError, LimitError, quoted, unknown, warn
from autarkic_gambit.files.tables.cells import cleaned
from autarkic_gambit.files.tables.columns import Columns
from autarkic_gambit.files.tables.totals import is_totals_label, totals_rows
from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.model.market import MAX_AGENTS, OWN_COLUMNS, RESERVED_PREFIX, Agent
from autarkic_gambit.model.text import name_key

REQUIRED = ("name", "revenue")

# Spreadsheets write truth values in their own language.
_YES = "yes true y t 1 1.0 1,0 ja oui sí si sim tak wahr vrai verdadero vero waar prawda истина"
_NO = "no false n f 0 0.0 0,0 nein nee non não nie falsch faux falso onwaar fałsz ложь"
TRUTH = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


class Roster(NamedTuple):
    """The agents of a file. Those at the positions `valueless` were given no value, and have 0."""

    agents: list[Agent]
    valueless: list[int]


def needed_amounts(costs: bool | None, needs_values: bool) -> list[str]:
    return [key for key, is_needed in (("cost", costs), ("value", needs_values)) if is_needed]


def agents_of(table: Columns, *, costs: bool | None, needs_values: bool) -> Roster:
    """`costs` says whether strategic agents' costs are required, or not even looked at."""
    if len(table.rows) > MAX_AGENTS:
        raise LimitError(f"{table.label} has more agents than the limit of {MAX_AGENTS:,}")
    needed = needed_amounts(costs, needs_values)
    _check_header(table, needed)
    names = table.texts("name")
    words = [text.lower() for text in table.texts("strategic")]
    strategic = [TRUTH.get(word, True) for word in words]
    for position, word in enumerate(words):
        if word and word not in TRUTH:
            table.fault(position, "strategic", "write yes or no")
    if "cost" in table.columns and costs is False:
        cells = zip(table.columns["cost"], strategic, strict=True)
        table.columns["cost"] = ["" if is_private else cell for cell, is_private in cells]

    amounts = table.amounts("revenue", "cost", "value")
    table.require("name")
    for key in ("revenue", *needed):
        table.require(key, "write 0 if there is none")
    vouched = {position for position, word in enumerate(words) if word.isalpha()}
    skipped = totals_rows(table, names, amounts, vouched)
    kept = [position for position in range(len(names)) if position not in skipped]
    firsts: dict[str, int] = {}
    for position in kept:
        if not names[position].strip():
            table.fault(position, "name", "the cell is empty; fill it in")
        if (first := firsts.setdefault(name_key(names[position]), position)) != position:
            table.fault(position, "name", f"row {table.rows[first]} has this name too; rename one")
        if not strategic[position] and amounts["cost"][position] is None:
            key = "cost" if "cost" in table.columns else "strategic"
            table.fault(position, key, "an agent that is not strategic needs a cost")
    extra = {table.titles[k]: table.attribute(k) for k in table.columns if k not in OWN_COLUMNS}
    table.raise_faults()
    if not kept:
        raise AutarkicError(f"{table.label} has only totals; pass --totals keep for an agent")
    if "" in words and all(strategic) and any(words):
        warn(f"{table.label}: an empty cell under 'strategic' means yes; write no where it is not")

    # An empty cell is no attribute, but an empty column is kept, so that it can be asked for.
    blank = {title for title, texts in extra.items() if not any(texts)}
    revenues, known_costs, values = amounts.values()
    agents = [
        Agent(
            names[row],
            revenues[row] or ZERO,
            known_costs[row],
            values[row] or ZERO,
            strategic[row],
            {title: texts[row] for title, texts in extra.items() if texts[row] or title in blank},
        )
        for row in kept
    ]
    return Roster(agents, [place for place, row in enumerate(kept) if values[row] is None])


def _check_header(table: Columns, needed: Sequence[str]) -> None:
    for key in table.columns:
        if key.startswith(RESERVED_PREFIX):
            raise AutarkicError(
                f"{table.label}: the column {quoted(key)} begins with {RESERVED_PREFIX!r}, which "
                "is reserved; rename it"
            )
    for key in needed:
        if key not in table.columns:
            raise AutarkicError(
                f"{table.label}: the header lacks {key!r}; add it, or rename a column"
            )
    for own in OWN_COLUMNS:
        table.warn_if_misspelt(own)


def rows_by_agent(table: Columns, names: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Each row's position and the agent that it is about. Read the table's amounts first."""
    known = {name_key(cleaned(name)): name for name in names} | {name: name for name in names}
    table.require("name")
    suggestions = 3
    for position, name in enumerate(table.texts("name")):
        if agent := known.get(name) or known.get(name_key(name)):
            yield position, agent
        elif is_totals_label(name) and table.reading.totals == "skip":
            table.forget([position])
        elif is_totals_label(name):
            table.fault(position, "name", "no agent has this name; --totals skip leaves totals out")
        elif suggestions := max(suggestions - 1, 0):
            # Looking for the nearest name is slow in a large market.
            table.fault(position, "name", str(unknown("agent", name, names[:20_000])))
        else:
            table.fault(position, "name", "no agent of the market has this name")
