"""Reading and writing markets."""

import csv
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.table_writer import write_table
from autarkic_gambit.model.market import OWN_COLUMNS, Agent, Market


def read_rows(source: Any) -> list[dict[str, str]]:
    try:
        text = sys.stdin.read() if source == "-" else Path(source).read_text("utf-8-sig")
    except OSError as error:
        raise AutarkicError(f"cannot read {source}: {error.strerror}") from None
    return list(csv.DictReader(text.splitlines(keepends=True)))


def read_market(
    source: Any,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    totals: str | None = None,
    costs: bool = True,
    plugins: Sequence[Any] = (),
) -> Market:
    agents = []
    for row in read_rows(source):
        strategic = row.get("strategic", "yes") != "no"
        cost = (row.get("cost") or None) if costs or not strategic else None
        extra = {key: text for key, text in row.items() if key not in OWN_COLUMNS}
        agents.append(Agent(row["name"], row["revenue"], cost, row["value"], strategic, extra))
    return Market(agents)


def write_market(market: Market, path: str | os.PathLike[str]) -> None:
    extra = list(dict.fromkeys(key for agent in market.agents for key in agent.attributes))
    rows = [
        [getattr(agent, key) for key in OWN_COLUMNS] + [agent.attributes.get(k) for k in extra]
        for agent in market.agents
    ]
    write_table(path, [*OWN_COLUMNS, *extra], rows)
