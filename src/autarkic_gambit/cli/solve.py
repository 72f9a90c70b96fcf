"""`autarkic solve`"""

import argparse
import warnings
from pathlib import Path

from autarkic_gambit.api.analysis import solve
from autarkic_gambit.auctions.settings import split_settings
from autarkic_gambit.cli.auction_flags import add_auction_flags, named_settings
from autarkic_gambit.cli.market_flags import add_market_flags, market_from
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.errors import warn
from autarkic_gambit.files.tables.writer import check_table_path, write_table
from autarkic_gambit.reports.solve_pay import forecast_table
from autarkic_gambit.solving.engines.catalogue import ENGINES
from autarkic_gambit.solving.equilibria.cliff import CLIFF_WARNING


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_market_flags(parser)
    add_auction_flags(parser, "solve", engine={"choices": ("auto", *ENGINES)})
    parser.add_argument(
        "--payments",
        type=Path,
        metavar="FILE",
        help="save the forecast as a CSV, TSV or xlsx table",
    )
    add_output_flags(parser, pictures=True)


def execute(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    if arguments.payments:
        check_table_path(arguments.payments)
    mechanism, options = split_settings(named_settings(arguments))
    with warnings.catch_warnings():
        # This one is about what to do next, so it follows the report.
        warnings.filterwarnings("ignore", CLIFF_WARNING.partition(".")[0])
        solution = solve(market_from(arguments), mechanism, **options)
    try:
        show(solution, arguments)
    finally:
        if arguments.payments:
            write_table(arguments.payments, *forecast_table(solution, exact=arguments.exact))
    if CLIFF_WARNING in solution.warnings:
        warn(CLIFF_WARNING)
    return int(solution.guarantee is not None and solution.guarantee.broken)
