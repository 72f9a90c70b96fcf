"""The flags that describe an auction: its mechanism and its options."""

import argparse
from typing import Any

from autarkic_gambit.auctions.declarations import Form
from autarkic_gambit.auctions.options import FORMS, REQUEST
from autarkic_gambit.auctions.settings import MECHANISM_SETTINGS, MECHANISMS, flag
from autarkic_gambit.cli.flags import (
    add_option_flags,
    given_options,
)
from autarkic_gambit.files.typed_amounts import typed_amount
from autarkic_gambit.mechanisms.targeted import is_share


def add_auction_flags(
    parser: argparse.ArgumentParser, command: str, **changes: dict[str, Any]
) -> None:
    flags = parser.add_argument_group("mechanism")
    flags.add_argument(
        "--mechanism",
        metavar=REQUEST,
        help=f"{', '.join(MECHANISMS)} or a plugin's; default targeted",
    )
    for setting, takers in MECHANISM_SETTINGS.items():
        meaning = MECHANISMS[takers[0]].flags[setting].replace("%", "%%")
        flags.add_argument(flag(setting), metavar="X", help=f"{', '.join(takers)}: {meaning}")
    add_option_flags(parser, command, **changes)


def named_settings(arguments: argparse.Namespace, *more: str) -> dict[str, Any]:
    """The settings that were given, under the names that Python and JSON use."""
    given = given_options(arguments, "mechanism", *MECHANISM_SETTINGS, *more)
    amounts = (key for key in MECHANISM_SETTINGS if key in given and FORMS[key] is Form.AMOUNT)
    typed = (key for key in amounts if not (key == "target" and is_share(given[key])))
    return given | {key: typed_amount(given[key], key) for key in typed}
