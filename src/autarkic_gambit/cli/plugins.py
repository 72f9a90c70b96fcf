"""`autarkic plugins`: list what plugins offer, start a new one, or audit some."""

import argparse
import sys

from autarkic_gambit.api.plugins import audit, list_plugins
from autarkic_gambit.cli import flags
from autarkic_gambit.cli.market_flags import add_market_flags, market_from
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.errors import warn
from autarkic_gambit.hooks.scaffold import new_plugin
from autarkic_gambit.model.text import printable
from autarkic_gambit.shell import command_line

FOUND_COUNTEREXAMPLE = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="list|new|check", required=True)

    def action(name: str, job: str) -> argparse.ArgumentParser:
        return actions.add_parser(name, help=job, description=job, allow_abbrev=False)

    listing = action("list", "show each predicate, selection rule and valuation")
    listing.add_argument(
        "--plugin", action="append", default=[], metavar="FILE.py", help="also list this file's"
    )
    listing.add_argument("--json", action="store_true", help="print one JSON object")
    listing.set_defaults(action=_list)

    new = action("new", "write a plugin package with an example and its tests")
    new.add_argument("name", metavar="NAME", help="the plugin, and the new folder that holds it")
    new.set_defaults(action=_new)

    check = action("check", "audit predicates, a selection rule and the market's valuation")
    add_market_flags(check)
    flags.add_effort_flag(check)
    flags.add_wish_flags(check)
    flags.add_grid_flags(check)
    flags.add_seed_flag(check)
    add_output_flags(check)
    check.set_defaults(action=_check)


def execute(arguments: argparse.Namespace) -> int:
    return int(arguments.action(arguments))


def _list(arguments: argparse.Namespace) -> int:
    listing = list_plugins(arguments.plugin)
    print(listing.to_json() if arguments.json else listing)
    return 0


def _new(arguments: argparse.Namespace) -> int:
    written = new_plugin(arguments.name)
    # pip would look a bare name up on PyPI.
    folder = arguments.name if "/" in arguments.name else f"./{arguments.name}"
    install = command_line([sys.executable, "-m", "pip", "install", "--no-deps", "-e", folder])
    lines = ["Wrote:", *(f"  {path}" for path in written), "Install it with:", f"  {install}"]
    print("\n".join(map(printable, lines)))
    return 0


def _check(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    market = market_from(arguments, costs=None)
    given = ("effort", "require", "select", "tick", "cap", "below_cost", "seed")
    settings = {key: vars(arguments)[key] for key in given if vars(arguments)[key] is not None}
    result = audit(market, plugins=arguments.plugin, **settings)
    if not arguments.require and not arguments.select and market.valuation.kind == "linear":
        warn("no predicate or rule was named; audit one with --require NAME or --select NAME")
    show(result, arguments)
    return 0 if result.passed else FOUND_COUNTEREXAMPLE
