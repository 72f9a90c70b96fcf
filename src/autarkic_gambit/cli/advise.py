"""`autarkic advise`"""

import argparse
import sys
from fractions import Fraction
from pathlib import Path

from autarkic_gambit.api.advice import advise
from autarkic_gambit.cli.flags import (
    add_option_flags,
    given_options,
)
from autarkic_gambit.cli.market_flags import add_market_flags, market_from, reading_options
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.possible_costs import read_cost_probabilities
from autarkic_gambit.files.tables.writer import check_table_path
from autarkic_gambit.reports.advice_numbers import target_text
from autarkic_gambit.reports.payments import write_offers
from autarkic_gambit.studies.advice.uncertainty import ERRORS

# With no more agents, the whole report is only seconds away.
_FEW_AGENTS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_market_flags(parser)
    flags = parser.add_argument_group(
        "uncertainty",
        "Give either of the first two, or the market's columns cost_low and cost_high.",
    )
    flags.add_argument(
        "--cost-error", metavar="20%", help="how far each cost may be from 'cost', or from --costs"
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
        samples={"help": "cost profiles in a sample; default up to 1000"},
    )
    parser.add_argument(
        "--offers", type=Path, metavar="FILE", help="save the offers that need no auction"
    )
    add_output_flags(parser, pictures=True)


def execute(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    if arguments.offers:
        check_table_path(arguments.offers)
    if arguments.market == arguments.costs == "-":
        raise AutarkicError("standard input holds the market, so give the costs as a file")
    market = market_from(arguments, costs="ranges")
    given = given_options(arguments, "cost_error", "risk", "errors")
    if arguments.costs is not None:
        reading = reading_options(arguments)
        given["costs"] = read_cost_probabilities(
            arguments.costs, market.names, market.currency, **reading
        )
    is_long = len(market.agents) > _FEW_AGENTS
    advice = advise(market, on_safe_target=_tell if is_long else None, **given)
    try:
        show(advice, arguments)
    finally:
        if arguments.offers:
            write_offers(arguments.offers, advice, exact=arguments.exact)
    return 0


def _tell(safe: Fraction | None) -> None:
    found = f"the safe target is {target_text(safe)}" if safe else "no target is safe"
    print(f"autarkic: {found}. Comparing the other choices...", file=sys.stderr, flush=True)
