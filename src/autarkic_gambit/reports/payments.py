"""The payments of a held auction, as a file for whoever pays them."""

from os import PathLike
from typing import Any

from autarkic_gambit.auctions.result import AuctionResult
from autarkic_gambit.files.tables.writer import Cell, write_table
from autarkic_gambit.model.cost_ranges import BOUNDS
from autarkic_gambit.model.market import column_key
from autarkic_gambit.reports.money import summable


def write_payments(
    path: str | PathLike[str], result: AuctionResult, rows: list[dict[str, Any]], *, exact: bool
) -> None:
    """The result's `rows`, and then the market's own columns as text.

    Unless `exact`, every amount is a number that a spreadsheet can add.
    """
    attributes = result._auction.market._attributes
    # A range of costs is the organiser's private estimate.
    titles = dict.fromkeys(t for own in attributes for t in own if column_key(t) not in BOUNDS)
    header = [*rows[0], *(f"{t} (market)" if column_key(t) in rows[0] else t for t in titles)]
    cells: list[list[Cell]] = [
        [*(summable(cell, exact=exact) for cell in row.values()), *map(own.get, titles)]
        for row, own in zip(rows, attributes, strict=True)
    ]
    write_table(path, header, cells)
