"""`autarkic advise`"""

import argparse

from autarkic_gambit.api.advice import advise
from autarkic_gambit.cli.flags import (
    add_effort_flag,
    add_seed_flag,
    add_wish_flags,
    amount,
    names,
    tick,
)
from autarkic_gambit.cli.market_flags import add_market_flags, market_from, reading_options
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.possible_costs import read_cost_probabilities
from autarkic_gambit.mechanisms.stages import PROTOCOLS
from autarkic_gambit.studies.advice.uncertainty import ERRORS

_OPTIONS = (
    *("cost_error", "risk", "errors", "samples", "seed"),
    *("effort", "require", "select", "protocol", "order", "tick", "cap"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_market_flags(parser)
    flags = parser.add_argument_group(
        "uncertainty", "Give one of the first two, or the market's columns cost_low and cost_high."
    )
    flags.add_argument(
        "--cost-error", metavar="20%", help="how far each cost may be from the column 'cost'"
    )
    flags.add_argument(
        "--costs", metavar="FILE", help="a table of name, cost and maybe probability"
    )
    flags.add_argument(
        "--risk", metavar="5%", help="the chance of no trade that you accept; default none"
    )
    flags.add_argument(
        "--errors", choices=ERRORS, help="with --risk: how the estimates err; default either way"
    )
    flags.add_argument(
        "--samples", type=int, metavar="N", help="cost profiles in a sample; default 60 to 1000"
    )
    add_seed_flag(flags)
    flags = parser.add_argument_group("auction")
    flags.add_argument("--protocol", choices=PROTOCOLS, help="default sequential; not sealed")
    add_effort_flag(flags)
    add_wish_flags(flags)
    flags.add_argument(
        "--order", type=names, metavar="a,b,c|reversed|random", help="for the advised command"
    )
    flags.add_argument("--tick", type=tick, metavar="P|finest", help="the step between bids")
    flags.add_argument("--cap", type=amount, metavar="P", help="the highest bid")
    add_output_flags(parser, pictures=True)


def execute(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    if arguments.market == arguments.costs == "-":
        raise AutarkicError("standard input holds the market, so give the costs as a file")
    market = market_from(arguments, costs="ranges")
    given = {key: item for key in _OPTIONS if (item := getattr(arguments, key)) is not None}
    if arguments.costs is not None:
        reading = reading_options(arguments)
        given["costs"] = read_cost_probabilities(
            arguments.costs, market.names, market.currency, **reading
        )
    show(advise(market, plugins=arguments.plugin, **given), arguments)
    return 0
