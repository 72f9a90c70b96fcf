"""`autarkic simulate`"""

import argparse
from pathlib import Path

from autarkic_gambit.api.simulation import simulate
from autarkic_gambit.auctions.settings import split_settings
from autarkic_gambit.cli.auction_flags import add_auction_flags, named_settings
from autarkic_gambit.cli.holding import check_result_flags
from autarkic_gambit.cli.market_flags import add_market_flags, market_from
from autarkic_gambit.cli.output import add_output_flags, show
from autarkic_gambit.files.tables.writer import write_table
from autarkic_gambit.reports.money import summable
from autarkic_gambit.reports.simulate import rows


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_market_flags(parser)
    add_auction_flags(parser, "simulate")
    flags = parser.add_argument_group("simulating")
    flags.add_argument(
        "--bidders",
        metavar="NAME[:key=value,...]",
        help="myopic (the default), cost, markup:share=0.1, or a plugin's",
    )
    flags.add_argument(
        "--payments", type=Path, metavar="FILE", help="save a CSV, TSV or xlsx table"
    )
    add_output_flags(parser, pictures=True)


def execute(arguments: argparse.Namespace) -> int:
    check_result_flags(arguments)
    mechanism, options = split_settings(named_settings(arguments, "bidders"))
    result = simulate(market_from(arguments), mechanism, **options)
    try:
        show(result, arguments)
    finally:
        if arguments.payments:
            table = rows(result)
            cells = [
                [summable(cell, exact=arguments.exact) for cell in row.values()] for row in table
            ]
            write_table(arguments.payments, list(table[0]), cells)
    return 0
