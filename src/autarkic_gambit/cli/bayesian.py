"""`autarkic bayesian`"""

import argparse

from autarkic_gambit.api.private import bayesian
from autarkic_gambit.auctions.settings import split_settings
from autarkic_gambit.cli.auction_flags import add_auction_flags, named_settings
from autarkic_gambit.cli.market_flags import add_market_flags
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.cli.private_costs import add_costs_flag, market_and_costs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Without --target, it looks for the target with the most expected value."
    add_market_flags(parser)
    add_auction_flags(parser, "bayesian")
    flags = parser.add_argument_group("the game")
    add_costs_flag(flags, required=True)
    add_output_flags(parser, pictures=True)


def execute(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    mechanism, options = split_settings(named_settings(arguments))
    market, costs = market_and_costs(arguments)
    show(bayesian(market, mechanism, costs=costs or {}, **options), arguments)
    return 0
