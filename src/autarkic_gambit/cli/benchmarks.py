"""`autarkic benchmarks`: first-best, maximin share, frugal and uniform price."""

import argparse

from autarkic_gambit.api.benchmarks import all_benchmarks
from autarkic_gambit.cli.flags import add_option_flag, amount, names
from autarkic_gambit.cli.market_flags import add_market_flags, market_from
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.optimise.benchmarks.summary import NAMES, chosen_benchmarks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_market_flags(parser)
    add_option_flag(parser, "effort", default="continuous")
    parser.add_argument(
        "--only",
        type=names,
        action="extend",
        metavar="NAME[,NAME...]",
        help=f"compute only some of {', '.join(NAMES)}",
    )
    parser.add_argument(
        "--time-limit",
        type=amount,
        metavar="SECONDS",
        help="search for at most this long, then give the best so far and its bound",
    )
    add_output_flags(parser, pictures=True)


def execute(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    only = None if arguments.only is None else chosen_benchmarks(arguments.only)
    result = all_benchmarks(
        market_from(arguments), effort=arguments.effort, only=only, time_limit=arguments.time_limit
    )
    show(result, arguments)
    return 0
