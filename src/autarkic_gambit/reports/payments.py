"""Payments and offers, as files for whoever pays or sends them.

The market's own columns follow as text. Unless `exact`, a spreadsheet can add every amount.
"""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from autarkic_gambit.auctions.result import AuctionResult
from autarkic_gambit.errors import warn
from autarkic_gambit.files.tables.writer import Cell, write_table
from autarkic_gambit.model.cost_ranges import BOUNDS
from autarkic_gambit.model.market import column_key
from autarkic_gambit.reports.money import summable
from autarkic_gambit.reports.workings import own_columns
from autarkic_gambit.studies.advice.result import Advice


def write_payments(
    path: str | PathLike[str], result: AuctionResult, rows: list[dict[str, Any]], *, exact: bool
) -> None:
    cells = [list(row.values()) for row in rows]
    _write(path, list(rows[0]), cells, own_columns(result), exact=exact)


def write_offers(path: str | PathLike[str], advice: Advice, *, exact: bool) -> None:
    offers = advice.offers or {}
    if not offers:
        warn(f"nobody can be hired at the highest costs, so {path} has no offers")
    rows = [[name, it.price, it.effort, it.price * it.effort] for name, it in offers.items()]
    attributes = [agent.attributes for agent in advice.market.agents if agent.name in offers]
    _write(path, ["name", "price", "effort", "payment"], rows, attributes, exact=exact)


def _write(
    path: str | PathLike[str],
    ours: list[str],
    rows: Sequence[Sequence[Any]],
    attributes: Sequence[Mapping[str, str]],
    *,
    exact: bool,
) -> None:
    # A range of costs is the organiser's private estimate.
    titles = dict.fromkeys(t for own in attributes for t in own if column_key(t) not in BOUNDS)
    header = [*ours, *(f"{t} (market)" if column_key(t) in ours else t for t in titles)]
    cells: list[list[Cell]] = [
        [*(summable(cell, exact=exact) for cell in row), *map(own.get, titles)]
        for row, own in zip(rows, attributes, strict=True)
    ]
    write_table(path, header, cells)
