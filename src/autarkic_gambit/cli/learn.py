"""`autarkic learn`"""

import argparse

from autarkic_gambit.api.learning import learn
from autarkic_gambit.auctions.settings import split_settings
from autarkic_gambit.cli.auction_flags import add_auction_flags, named_settings
from autarkic_gambit.cli.market_flags import add_market_flags
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.cli.private_costs import add_costs_flag, market_and_costs
from autarkic_gambit.studies.learning.runs import DEFAULT_EPISODES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_market_flags(parser)
    add_auction_flags(parser, "learn")
    flags = parser.add_argument_group("learning")
    flags.add_argument(
        "--learner",
        metavar="NAME[:key=value,...]",
        help="q-learning (the default), exp3, or a plugin's (see `autarkic plugins list`)",
    )
    flags.add_argument(
        "--episodes", type=int, metavar="N", help=f"plays in a run, default {DEFAULT_EPISODES}"
    )
    flags.add_argument(
        "--runs", type=int, metavar="N", help="how many seeds to run, from --seed up; default 1"
    )
    add_costs_flag(flags)
    add_output_flags(parser, pictures=True)


def execute(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    mechanism, options = split_settings(named_settings(arguments, "learner", "episodes", "runs"))
    market, costs = market_and_costs(arguments)
    show(learn(market, mechanism, costs=costs, **options), arguments)
    return 0
