"""Reading possible costs: a table with `name`, `cost` and perhaps `probability`, a row for each."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.files.sources import Reading
from autarkic_gambit.files.tables.agents import rows_by_agent
from autarkic_gambit.files.tables.cells import Number, Percentage
from autarkic_gambit.files.tables.columns import Columns
from autarkic_gambit.files.tables.header import Wanted
from autarkic_gambit.files.tables.reader import read_table
from autarkic_gambit.model.amounts import Amounts
from autarkic_gambit.model.prior import summing_to_one
from autarkic_gambit.support import progress


@progress.task("reading the costs")
def read_possible_costs(
    source: Any, names: Sequence[str], currency: str | None = None, **reading: Any
) -> Mapping[str, Amounts]:
    """The costs of each agent that has a row, rising.

    `names` and `currency` are the market's. `reading` is as for `read_market`.
    """
    table = _table(source, reading)
    if "probability" in table.columns:
        warn(
            f"{table.label}: the column {quoted(table.titles['probability'])} is not used, since "
            "a truthful mechanism is judged by its worst case"
        )
    rows = _rows_by_cost(table, names, currency, table.amounts("cost")["cost"])
    return {name: tuple(sorted(listed)) for name, listed in rows.items()}


@progress.task("reading the costs")
def read_cost_probabilities(
    source: Any, names: Sequence[str], currency: str | None = None, **reading: Any
) -> Mapping[str, Mapping[Fraction, Fraction]]:
    """Each listed agent's costs and their probabilities, as `cost_prior` takes them.

    An agent's rows are equally likely if none of them has a probability.
    """
    table = _table(source, reading)
    table.warn_if_misspelt("probability")
    percentages = _strip_percent_signs(table)
    costs, numbers = table.amounts("cost", "probability").values()
    chances = [
        number / 100 if number and row in percentages else number
        for row, number in enumerate(numbers)
    ]
    found = {}
    for name, rows in _rows_by_cost(table, names, currency, costs).items():
        given = [chance for row in rows.values() if (chance := chances[row]) is not None]
        if not given:
            found[name] = dict.fromkeys(rows, Fraction(1, len(rows)))
        elif len(given) < len(rows):
            empty = next(row for row in rows.values() if chances[row] is None)
            table.fault(
                empty, "probability", "the cell is empty, but not in the agent's other rows"
            )
        else:
            try:
                found[name] = dict(zip(rows, summing_to_one(given), strict=True))
            except AutarkicError as error:
                table.fault(min(rows.values()), "probability", f"for {quoted(name)}, {error}")
    table.raise_faults()
    return found


def _table(source: Any, reading: Mapping[str, Any]) -> Columns:
    table = read_table(source, Wanted(("name", "cost"), Reading(**reading), ("probability",)))
    table.zero_dashes("cost")
    return table


def _strip_percent_signs(table: Columns) -> set[int]:
    """Leave plain numbers under `probability`, and say which of them count hundredths."""
    cells = table.columns.get("probability", [])
    percentages = set()
    for row, cell in enumerate(cells):
        if isinstance(cell, Percentage):
            cells[row] = Number(cell)
        elif type(cell) is str and cell.endswith("%") and cell[:-1].strip():
            cells[row] = cell[:-1].strip()
            percentages.add(row)
    return percentages


def _rows_by_cost(
    table: Columns, names: Sequence[str], currency: str | None, costs: Sequence[Fraction | None]
) -> dict[str, dict[Fraction, int]]:
    table.require_currency(currency)
    table.require("cost")
    firsts: dict[str, dict[Fraction, int]] = {}
    for position, name in rows_by_agent(table, names, {"cost": costs}):
        if (cost := costs[position]) is not None:
            first = firsts.setdefault(name, {}).setdefault(cost, position)
            if first != position:
                table.fault(position, "cost", f"row {table.rows[first]} says the same; remove one")
    table.raise_faults()
    return firsts
