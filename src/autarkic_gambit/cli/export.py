"""`autarkic export`"""

import argparse
from pathlib import Path

from autarkic_gambit.api.export import write_efg
from autarkic_gambit.auctions.settings import split_settings
from autarkic_gambit.cli.auction_flags import add_auction_flags, named_settings
from autarkic_gambit.cli.market_flags import add_market_flags
from autarkic_gambit.cli.output import check_distinct
from autarkic_gambit.cli.private_costs import add_costs_flag, market_and_costs
from autarkic_gambit.model.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_market_flags(parser)
    add_auction_flags(parser, "export")
    flags = parser.add_argument_group("the game")
    add_costs_flag(flags)
    flags.add_argument(
        "-o", "--output", type=Path, required=True, metavar="GAME.efg", help="the file to write"
    )
    flags.add_argument("--round", type=int, metavar="N", help="export one round of a ladder")
    flags.add_argument("--raw-payoffs", action="store_true", help="leave out the tie-break bonus")
    flags.add_argument(
        "--reduced",
        action="store_true",
        help="leave out the bids that cannot matter; the equilibrium outcomes stay the same",
    )


def execute(arguments: argparse.Namespace) -> int:
    check_distinct(arguments)
    named = named_settings(arguments, "round", "raw_payoffs", "reduced")
    mechanism, options = split_settings(named)
    market, costs = market_and_costs(arguments)
    write_efg(market, mechanism, arguments.output, costs=costs, **options)
    print(printable(f"Wrote {arguments.output}."))
    return 0
