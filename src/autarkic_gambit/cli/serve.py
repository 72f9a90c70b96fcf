"""`autarkic serve`"""

import argparse
from pathlib import Path

from autarkic_gambit.cli.flags import amount
from autarkic_gambit.cli.holding import (
    add_holding_flags,
    check_result_flags,
    publish,
    settings_from,
    stored_log,
    way_back,
)
from autarkic_gambit.cli.market_flags import market_from
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.decoding import decode
from autarkic_gambit.files.sources import load
from autarkic_gambit.web.serving import serve

_OWN = ("links", "host", "port", "public_url", "turn_limit", "linger", "decimal", "title")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_holding_flags(parser)
    flags = parser.add_argument_group("serving it")
    flags.add_argument(
        "--links", type=Path, required=True, metavar="FILE", help="save each bidder's secret link"
    )
    flags.add_argument("--title", metavar="TEXT", help="the heading of every page")
    flags.add_argument("--about", metavar="FILE", help="your own words to bidders, as plain text")
    flags.add_argument("--host", metavar="ADDRESS", help="where to listen, default 127.0.0.1")
    flags.add_argument("--port", type=int, metavar="N", help="default 8000; 0 is any that is free")
    flags.add_argument(
        "--public-url", metavar="URL", help="what the links start with, behind an HTTPS proxy"
    )
    flags.add_argument(
        "--turn-limit", type=amount, metavar="SECONDS", help="then silence counts as declining"
    )
    flags.add_argument(
        "--linger",
        type=amount,
        metavar="SECONDS",
        help="how long the pages stay up after the end, default until Ctrl-C",
    )


def execute(arguments: argparse.Namespace) -> int:
    check_result_flags(arguments)
    # As given, since `serve` knows best what a resumed auction keeps.
    own = {key: getattr(arguments, key) for key in _OWN}
    mechanism, options = settings_from(arguments, stored_log(arguments))
    options |= own
    if arguments.about:
        options["about"] = _plain_text(arguments.about, arguments.encoding)
    market = market_from(arguments, costs=bool(options.get("publish_estimates")))
    try:
        serve(market, mechanism, on_result=lambda result: publish(result, arguments), **options)
    except KeyboardInterrupt:
        raise KeyboardInterrupt(way_back(arguments)) from None
    return 0


def _plain_text(path: str, encoding: str | None) -> str:
    if (file := load(path)).is_workbook:
        raise AutarkicError(f"--about takes plain text, so save {file.label} as a .txt file")
    return decode(file, encoding)
