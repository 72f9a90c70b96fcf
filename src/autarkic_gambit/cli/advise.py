"""`autarkic advise`"""

import argparse

from autarkic_gambit.api.advice import advise
from autarkic_gambit.cli.flags import (
    add_option_flags,
    given_options,
)
from autarkic_gambit.cli.market_flags import add_market_flags, market_from, reading_options
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.possible_costs import read_cost_probabilities
from autarkic_gambit.studies.advice.uncertainty import ERRORS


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
    add_option_flags(
        parser,
        "advise",
        protocol={"help": "default sequential; not sealed"},
        order={"help": "for the advised command"},
        samples={"help": "cost profiles in a sample; default 60 to 1000"},
    )
    add_output_flags(parser, pictures=True)


def execute(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    if arguments.market == arguments.costs == "-":
        raise AutarkicError("standard input holds the market, so give the costs as a file")
    market = market_from(arguments, costs="ranges")
    given = given_options(arguments, "cost_error", "risk", "errors")
    if arguments.costs is not None:
        reading = reading_options(arguments)
        given["costs"] = read_cost_probabilities(
            arguments.costs, market.names, market.currency, **reading
        )
    show(advise(market, **given), arguments)
    return 0
