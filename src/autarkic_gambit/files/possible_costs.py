"""Reading possible costs: a table with `name` and `cost`, one row for each possible cost."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from autarkic_gambit.files.sources import Reading
from autarkic_gambit.files.tables.agents import rows_by_agent
from autarkic_gambit.files.tables.header import Wanted
from autarkic_gambit.files.tables.reader import read_table


def read_possible_costs(
    source: Any, names: Sequence[str], **reading: Any
) -> Mapping[str, tuple[Fraction, ...]]:
    """The costs of each agent that has a row, rising. `reading` is as for `read_market`."""
    table = read_table(source, Wanted(("name", "cost"), Reading(**reading)))
    table.zero_dashes("cost")
    costs = table.amounts("cost")["cost"]
    table.require("cost")
    firsts: dict[str, dict[Fraction, int]] = {}
    for position, name in rows_by_agent(table, names, {"cost": costs}):
        if (cost := costs[position]) is not None:
            first = firsts.setdefault(name, {}).setdefault(cost, position)
            if first != position:
                table.fault(position, "cost", f"row {table.rows[first]} says the same; remove one")
    table.raise_faults()
    return {name: tuple(sorted(listed)) for name, listed in firsts.items()}
