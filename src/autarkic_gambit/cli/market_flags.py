"""The market argument, and the flags that say how tables are read."""

import argparse
from typing import Any

from autarkic_gambit.files.markets import read_market
from autarkic_gambit.model.market import Market


def add_market_flags(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    parser.add_argument(
        "market",
        metavar="MARKET",
        nargs="?" if optional else None,
        help="a CSV, TSV, xlsx, TOML, JSON or Pabulib file, or - for standard input",
    )
    parser.add_argument(
        "--plugin",
        action="append",
        default=[],
        metavar="FILE.py",
        help="load a plugin that is not installed; may repeat",
    )
    flags = parser.add_argument_group("reading files (needed only when an error asks for one)")
    flags.add_argument("--sheet", metavar="NAME", help="the sheet that holds the market")
    flags.add_argument("--encoding", metavar="NAME", help="the code page of a file not in Unicode")
    flags.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark")
    flags.add_argument(
        "--totals",
        choices=("skip", "keep"),
        help="leave out a row that looks like totals, or keep it as an agent",
    )


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for reading the command's other tables."""
    return {key: getattr(arguments, key) for key in ("encoding", "decimal", "totals")}


def market_from(arguments: argparse.Namespace, *, costs: bool | None = True) -> Market:
    return read_market(
        arguments.market,
        sheet=arguments.sheet,
        costs=costs,
        plugins=arguments.plugin,
        **reading_options(arguments),
    )
