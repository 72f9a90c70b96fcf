"""`autarkic plugins`: list what plugins offer, start a new one, or audit some."""

import argparse
import re
import sys
from dataclasses import replace
from itertools import count
from pathlib import Path

from autarkic_gambit.api.plugins import audit, list_plugins
from autarkic_gambit.cli.flags import add_option_flags, given_options
from autarkic_gambit.cli.market_flags import add_market_flags, market_from
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.files.atomic import check_writable
from autarkic_gambit.files.markets import write_market
from autarkic_gambit.hooks.scaffold import KINDS, new_plugin
from autarkic_gambit.model.text import printable
from autarkic_gambit.support.shell import command_line

FOUND_COUNTEREXAMPLE = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="list|new|check", required=True)

    def action(name: str, job: str) -> argparse.ArgumentParser:
        return actions.add_parser(name, help=job, description=job, allow_abbrev=False)

    listing = action("list", "show each predicate, selection rule, valuation and mechanism")
    listing.add_argument(
        "--plugin", action="append", default=[], metavar="FILE.py", help="also list this file's"
    )
    listing.add_argument("--json", action="store_true", help="print one JSON object")
    listing.set_defaults(action=_list)

    new = action("new", "write a plugin package with an example and its tests")
    new.add_argument("name", metavar="NAME", help="the plugin, and the new folder that holds it")
    new.add_argument("--kind", choices=KINDS, default="predicate", help="default predicate")
    new.set_defaults(action=_new)

    check = action("check", "audit what is named, or all that a --plugin offers")
    add_market_flags(check, optional=True)
    check.add_argument("--mechanism", metavar="NAME[:key=value,...]", help="a mechanism to audit")
    check.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="without a MARKET, where to save one that shows a fault; default counterexample.csv",
    )
    check.add_argument(
        "--agents",
        type=_sizes,
        metavar="N|LEAST-MOST",
        help="without a MARKET, the bidders in each small one; default 2-3",
    )
    check.add_argument(
        "--tries", type=int, metavar="N", help="without a MARKET, how many to try; default 40"
    )
    add_option_flags(check, "audit")
    add_output_flags(check)
    check.set_defaults(action=_check)


def _sizes(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"(\d{1,9})(?:[-,](\d{1,9}))?", text.replace(" ", ""))):
        raise argparse.ArgumentTypeError(f"it must be such as 4 or 2-5, not {quoted(text)}")
    return int(found[1]), int(found[2] or found[1])


def execute(arguments: argparse.Namespace) -> int:
    return int(arguments.action(arguments))


def _list(arguments: argparse.Namespace) -> int:
    listing = list_plugins(arguments.plugin)
    print(listing.to_json() if arguments.json else listing)
    return 0


def _new(arguments: argparse.Namespace) -> int:
    written = new_plugin(arguments.name, kind=arguments.kind)
    # pip would look a bare name up on PyPI.
    folder = arguments.name if "/" in arguments.name else f"./{arguments.name}"
    install = command_line([sys.executable, "-m", "pip", "install", "--no-deps", "-e", folder])
    lines = ["Wrote:", *(f"  {path}" for path in written), "Install it with:", f"  {install}"]
    print("\n".join(map(printable, lines)))
    return 0


def _check(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    if arguments.output:
        if arguments.market:
            raise AutarkicError("--output saves a market that the search finds, so give no MARKET")
        check_writable(arguments.output)
    market = market_from(arguments, costs=None) if arguments.market else None
    result = audit(market, **given_options(arguments, "mechanism", "agents", "tries"))
    named = arguments.require or arguments.select or arguments.mechanism or arguments.plugin
    if market and not named and market.valuation.kind == "linear":
        warn("no predicate or rule was named; audit one with --require NAME or --select NAME")
    if result.market:
        write_market(result.market, path := arguments.output or _unused_path())
        result = replace(result, settings={**result.settings, "output": str(path)})
    show(result, arguments)
    return 0 if result.passed else FOUND_COUNTEREXAMPLE


def _unused_path() -> Path:
    paths = (Path(f"counterexample{f'-{copy}' * (copy > 1)}.csv") for copy in count(1))
    return next(path for path in paths if not path.exists())
