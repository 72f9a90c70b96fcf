"""A table's rows as agents."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from autarkic_gambit.errors import AutarkicError, LimitError, quoted, unknown, warn
from autarkic_gambit.files.sources import Reading, column_flag
from autarkic_gambit.files.tables.cells import TRUTH, cleaned, folded
from autarkic_gambit.files.tables.columns import AmountColumns, Columns
from autarkic_gambit.files.tables.header import Wanted
from autarkic_gambit.files.tables.totals import totals_rows
from autarkic_gambit.model.amounts import ZERO, exact_text
from autarkic_gambit.model.cost_ranges import BOUNDS, range_fault
from autarkic_gambit.model.market import MAX_AGENTS, OWN_COLUMNS, RESERVED_PREFIX, Agent
from autarkic_gambit.model.text import name_key

# Whether strategic agents' costs are required, not even looked at, or read if they are there: alone
# (None), or with their ranges.
CostsWanted: TypeAlias = bool | Literal["ranges"] | None


class Roster(NamedTuple):
    """The agents of a file. Those at the positions `valueless` were given no value, and have 0."""

    agents: list[Agent]
    valueless: list[int]
    currency: str | None = None


def agent_columns(
    reading: Reading, *, costs: CostsWanted, needs_values: bool, needs_revenues: bool = True
) -> Wanted:
    bounds = BOUNDS if costs == "ranges" else ()
    needed = ["cost"] * bool(costs and not bounds) + ["value"] * needs_values
    return Wanted(
        ("name", *["revenue"] * needs_revenues, *needed), reading, (*OWN_COLUMNS, *bounds)
    )


def agents_of(table: Columns, wanted: Wanted, *, costs: CostsWanted) -> Roster:
    if len(table.rows) > MAX_AGENTS:
        raise LimitError(f"{table.label} has more agents than the limit of {MAX_AGENTS:,}")
    _check_header(table)
    names = table.texts("name")
    words = [text.lower() for text in table.texts("strategic")]
    strategic = [TRUTH.get(word, True) for word in words]
    for position, word in enumerate(words):
        if word and word not in TRUTH:
            table.fault(position, "strategic", "write yes or no")
    if "cost" in table.columns and costs is False:
        cells = zip(table.columns["cost"], strategic, strict=True)
        table.columns["cost"] = ["" if is_private else cell for cell, is_private in cells]

    table.zero_dashes("revenue", "cost", "value")
    bounds = _bound_columns(table) if costs == "ranges" else ()
    amounts = table.amounts("revenue", "cost", "value", *bounds)
    table.require("name")
    for key in wanted.required[1:]:
        table.require(key, "write 0 if there is none")
    # A row of totals does not say in words whether it is strategic.
    skipped = totals_rows(table, names, amounts, lambda position: words[position].isalpha())
    kept = [position for position in range(len(names)) if position not in skipped]
    firsts: dict[str, int] = {}
    for position in kept:
        if not (name := names[position]).strip():
            table.fault(position, "name", "the cell is empty; fill it in")
        key = name if name.isascii() else name_key(name)
        if (first := firsts.setdefault(key, position)) != position:
            table.fault(position, "name", f"row {table.rows[first]} has this name too; rename one")
        if not strategic[position] and amounts["cost"][position] is None:
            key = "cost" if "cost" in table.columns else "strategic"
            table.fault(position, key, "an agent that is not strategic needs a cost")
        if bounds:
            row = (amounts[column][position] for column in (*BOUNDS, "cost"))
            if fault := range_fault(*row, strategic=strategic[position]):
                table.fault(position, *fault)
    table.raise_faults()
    extra = table.attributes((k for k in table.columns if k not in (*OWN_COLUMNS, *bounds)), kept)
    extra |= {k: ["" if end is None else exact_text(end) for end in amounts[k]] for k in bounds}
    if not kept:
        raise AutarkicError(f"{table.label} has only totals; pass --totals keep for an agent")
    if "" in words and all(strategic) and any(words):
        warn(f"{table.label}: an empty cell under 'strategic' means yes; write no where it is not")

    # An empty cell is no attribute, but an empty column is kept, so that it can be asked for.
    blank = {title for title, texts in extra.items() if not any(texts)}
    revenues, values = (
        [ZERO if amount is None else amount for amount in amounts[key]]
        for key in ("revenue", "value")
    )
    known_costs = amounts["cost"]
    agents = [
        Agent(
            names[row],
            revenues[row],
            known_costs[row],
            values[row],
            strategic[row],
            {title: texts[row] for title, texts in extra.items() if texts[row] or title in blank}
            if extra
            else None,
        )
        for row in kept
    ]
    given = amounts["value"]
    valueless = [place for place, row in enumerate(kept) if given[row] is None]
    return Roster(agents, valueless, table.currency)


def _bound_columns(table: Columns) -> tuple[str, ...]:
    """Both of the columns of a range, or neither."""
    absent = [key for key in BOUNDS if key not in table.columns]
    if len(absent) == 1:
        raise AutarkicError(
            f"{table.label}: a range needs both bounds, but the header lacks {absent[0]!r}; add "
            f"it, or pass {column_flag(absent[0], 'HEADING')}"
        )
    return () if absent else BOUNDS


def _check_header(table: Columns) -> None:
    for key in table.columns:
        if key.startswith(RESERVED_PREFIX):
            raise AutarkicError(
                f"{table.label}: the column {quoted(key)} begins with {RESERVED_PREFIX!r}, which "
                "is reserved; rename it"
            )
    for own in OWN_COLUMNS:
        if own != "cost" or not table.columns.keys() & BOUNDS:
            table.warn_if_misspelt(own)


def rows_by_agent(
    table: Columns, names: Sequence[str], amounts: AmountColumns
) -> Iterator[tuple[int, str]]:
    """Each row's position and the agent that it is about. A row of totals sums the `amounts`."""
    known = {name_key(cleaned(name)): name for name in names} | {name: name for name in names}
    table.require("name")
    written = table.texts("name")
    agents = [known.get(name) or known.get(name_key(name)) for name in written]
    totals: set[int] = set()
    if not all(agents):
        alike: dict[str, str | None] = {}
        for name in names:
            alike[folded(name)] = None if folded(name) in alike else name
        agents = [a or alike.get(folded(name)) for a, name in zip(agents, written, strict=True)]
        labels = ["agent" if agent else name for agent, name in zip(agents, written, strict=True)]
        totals = totals_rows(table, labels, amounts, lambda position: bool(agents[position]))
    suggestions = 3
    for position, (agent, name) in enumerate(zip(agents, written, strict=True)):
        if agent:
            yield position, agent
        elif position in totals:
            continue
        elif suggestions := max(suggestions - 1, 0):
            # Looking for the nearest name is slow in a large market.
            table.fault(position, "name", str(unknown("agent", name, names[:20_000])))
        else:
            table.fault(position, "name", "no agent of the market has this name")
