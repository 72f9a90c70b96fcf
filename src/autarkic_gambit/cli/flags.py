"""Flags that mean the same in every command that takes them. An absent flag is None."""

import argparse
from fractions import Fraction
from typing import Any

from autarkic_gambit.auctions.declarations import Form
from autarkic_gambit.auctions.options import OPTIONS, options_of
from autarkic_gambit.auctions.settings import flag
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.typed_amounts import typed_amount
from autarkic_gambit.model.text import split_list

Flags = argparse._ActionsContainer


def amount(text: str) -> Fraction:
    try:
        return typed_amount(text, "it")
    except AutarkicError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def names(text: str) -> tuple[str, ...]:
    try:
        return split_list(text)
    except AutarkicError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_option_flag(flags: Flags, name: str, **changes: Any) -> None:
    """The flag that the option declares, with any `changes` to what argparse is told."""
    declared = OPTIONS[name]
    told: dict[str, Any] = {"help": declared.help, "metavar": declared.metavar}
    match declared.form:
        case Form.TEXT:
            told["choices"] = declared.words or None
        case Form.TEXTS:
            told["action"] = "append"
        case Form.NAMES:
            told["type"] = names
        case Form.WHOLE:
            told["type"] = int
        case Form.AMOUNT:
            told["type"] = lambda text: text if text in declared.words else amount(text)
        case Form.TRUTH:
            told = {"help": declared.help, "action": "store_true", "default": None}
    # The flag that may repeat names one plugin.
    written = "--plugin" if name == "plugins" else flag(name)
    flags.add_argument(written, **told | changes)


def add_option_flags(
    parser: argparse.ArgumentParser, command: str, **changes: dict[str, Any]
) -> None:
    flags = parser.add_argument_group("auction")
    # A market may need plugins too, so their flag comes with the market's.
    taken = [name for name in options_of(command) if name != "plugins"]
    for name in taken:
        add_option_flag(flags, name, **changes.get(name, {}))
    parser.set_defaults(options=taken)


def given_options(arguments: argparse.Namespace, *more: str) -> dict[str, Any]:
    """The command's options that were given, and any of `more`, as Python's keywords."""
    named = {key: getattr(arguments, key) for key in (*arguments.options, *more)}
    given = {key: item for key, item in named.items() if item is not None}
    return given | {"plugins": arguments.plugin}
