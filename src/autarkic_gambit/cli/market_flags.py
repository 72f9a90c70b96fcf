"""The market argument, and the flags that say how tables are read."""

import argparse
from typing import Any

from autarkic_gambit.cli.flags import add_option_flag
from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.files.markets import read_market
from autarkic_gambit.files.tables.agents import CostsWanted
from autarkic_gambit.model.market import Market


def add_market_flags(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    parser.add_argument(
        "market",
        metavar="MARKET",
        nargs="?" if optional else None,
        help="a CSV, TSV, xlsx, ods, xls, TOML, JSON or Pabulib file, or - for standard input",
    )
    parser.add_argument(
        "--budget", metavar="AMOUNT", help="add a fixed budget; 'revenue' is then optional"
    )
    add_option_flag(parser, "plugins", default=[])
    flags = parser.add_argument_group("reading files (needed only when an error asks for one)")
    flags.add_argument(
        "--column",
        action="append",
        type=_column,
        metavar="OURS=HEADING",
        help="read one of our columns from your own heading, as in value=Score; may repeat",
    )
    flags.add_argument("--sheet", metavar="NAME", help="the sheet that holds the market")
    flags.add_argument("--encoding", metavar="NAME", help="the code page of a file not in Unicode")
    flags.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark")
    flags.add_argument(
        "--totals",
        choices=("skip", "keep"),
        help="leave out rows that look like totals, or keep them as agents",
    )


def _column(text: str) -> str:
    key, _, title = text.partition("=")
    if not title.strip():
        raise argparse.ArgumentTypeError(
            f"write OURS=HEADING, as in value=Score, not {quoted(text)}"
        )
    return f"{key.strip().lower()}={title}"


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for reading the command's other tables."""
    columns: dict[str, list[str]] = {}
    for key, _, title in (text.partition("=") for text in arguments.column or ()):
        if key in ("bid", "round") and not getattr(arguments, "bids", None):
            raise AutarkicError(f"--column {key} applies only to a table of --bids")
        if key == "probability" and not getattr(arguments, "costs", None):
            raise AutarkicError("--column probability applies only to a table of --costs")
        columns.setdefault(key, []).append(title)
    options = {key: getattr(arguments, key) for key in ("encoding", "decimal", "totals")}
    return options | {"columns": columns}


def market_from(arguments: argparse.Namespace, *, costs: CostsWanted = True) -> Market:
    if arguments.budget is not None:
        for request in getattr(arguments, "require", None) or ():
            if request.startswith("hire-at-"):
                warn(f"{quoted(request)} counts the fixed budget too, so add 1 to the count")
    return read_market(
        arguments.market,
        sheet=arguments.sheet,
        costs=costs,
        budget=arguments.budget,
        plugins=arguments.plugin,
        **reading_options(arguments),
    )
