"""The flags that describe an auction, which `solve`, `export` and `run` share."""

import argparse
import dataclasses
from typing import Any

from autarkic_gambit.auctions.settings import MECHANISM_SETTINGS, MECHANISMS, flag
from autarkic_gambit.cli.flags import add_effort_flag, add_seed_flag, add_wish_flags, names
from autarkic_gambit.files.typed_amounts import typed_amount
from autarkic_gambit.mechanisms.stages import PROTOCOLS

_SHARED = ("mechanism", "protocol", "effort", "select", "require", "order", "tick", "cap", "seed")
_AMOUNTS = {
    field.name
    for kind in MECHANISMS.values()
    for field in dataclasses.fields(kind)
    if "Fraction" in str(field.type)
}


def add_auction_flags(parser: argparse.ArgumentParser) -> None:
    flags = parser.add_argument_group("mechanism")
    flags.add_argument(
        "--mechanism",
        metavar="NAME[:key=value,...]",
        help=f"{', '.join(MECHANISMS)} or a plugin's; default targeted",
    )
    for setting, takers in MECHANISM_SETTINGS.items():
        meaning = MECHANISMS[takers[0]].flags[setting]
        flags.add_argument(flag(setting), metavar="X", help=f"{', '.join(takers)}: {meaning}")
    flags = parser.add_argument_group("auction")
    flags.add_argument("--protocol", choices=PROTOCOLS, help="default sequential")
    add_effort_flag(flags)
    add_wish_flags(flags)
    flags.add_argument(
        "--order",
        type=names,
        metavar="a,b,c|reversed|random",
        help="the order of bidding, which decides pay; default the market's",
    )
    add_seed_flag(flags)
    parser.set_defaults(effort=None)


def named_settings(arguments: argparse.Namespace, *more: str) -> dict[str, Any]:
    """The settings that were given, under the names that Python and JSON use."""
    named = {key: getattr(arguments, key) for key in (*_SHARED, *MECHANISM_SETTINGS, *more)}
    given = {key: value for key, value in named.items() if value is not None}
    amounts = {key: typed_amount(text, key) for key, text in given.items() if key in _AMOUNTS}
    return given | amounts | {"plugins": arguments.plugin}
