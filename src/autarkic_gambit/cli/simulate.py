"""`autarkic simulate`"""

import argparse
from pathlib import Path

from autarkic_gambit.api.simulation import simulate
from autarkic_gambit.auctions.settings import split_settings
from autarkic_gambit.cli.auction_flags import add_auction_flags, named_settings
from autarkic_gambit.cli.holding import check_result_flags
from autarkic_gambit.cli.market_flags import add_market_flags, market_from
from autarkic_gambit.cli.output import add_output_flags, show
from autarkic_gambit.reports.payments import write_payments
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
            write_payments(arguments.payments, result, rows(result), exact=arguments.exact)
    return 0
