"""`--costs`, for the commands in whose game each agent knows only its own cost."""

import argparse

from autarkic_gambit.cli.flags import Flags
from autarkic_gambit.cli.market_flags import market_from, reading_options
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.possible_costs import read_cost_probabilities
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.prior import PossibleCosts


def add_costs_flag(flags: Flags, *, required: bool = False) -> None:
    flags.add_argument(
        "--costs",
        required=required,
        metavar="FILE",
        help="private costs: a table with name, cost and perhaps probability, a row for each",
    )


def market_and_costs(arguments: argparse.Namespace) -> tuple[Market, PossibleCosts | None]:
    if arguments.costs is None:
        return market_from(arguments), None
    if arguments.market == arguments.costs == "-":
        raise AutarkicError("standard input holds the market, so give the costs as a file")
    market, reading = market_from(arguments, costs=None), reading_options(arguments)
    return market, read_cost_probabilities(
        arguments.costs, market.names, market.currency, **reading
    )
