"""`autarkic truthful`: the best that a truthful mechanism can do."""

import argparse

from autarkic_gambit.api.truthful import best_truthful
from autarkic_gambit.cli.flags import add_option_flag
from autarkic_gambit.cli.market_flags import add_market_flags, market_from, reading_options
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.possible_costs import read_possible_costs
from autarkic_gambit.files.tables.writer import check_table_path, write_table
from autarkic_gambit.reports.truthful import rows
from autarkic_gambit.studies.truthful_limits.best import FAMILIES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_market_flags(parser, optional=True)
    parser.add_argument(
        "--costs", metavar="FILE", help="a table with name and cost, one row for each possible cost"
    )
    parser.add_argument(
        "--family", metavar="|".join(FAMILIES), help="the paper's instances, in place of a market"
    )
    parser.add_argument("--size", type=int, metavar="N", help="the size of the family")
    add_option_flag(parser, "seed")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="save the mechanism's efforts and payments as .csv, .tsv or .xlsx",
    )
    add_output_flags(parser)


def execute(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    if arguments.output is not None:
        check_table_path(arguments.output)
    market = costs = None
    reading_flags = ("sheet", "encoding", "decimal", "totals")
    if arguments.market is None:
        for flag in ("costs", "budget", "plugin", "column", *reading_flags):
            if getattr(arguments, flag):
                raise AutarkicError(f"--{flag} applies only with a market")
    else:
        market = market_from(arguments, costs=None)
        if arguments.costs is not None:
            reading = reading_options(arguments)
            costs = read_possible_costs(arguments.costs, market.names, market.currency, **reading)
    result = best_truthful(
        market, costs, family=arguments.family, size=arguments.size, seed=arguments.seed
    )
    if arguments.output is not None:
        table = rows(result)
        write_table(arguments.output, list(table[0]), [list(row.values()) for row in table])
    show(result, arguments)
    return 0
