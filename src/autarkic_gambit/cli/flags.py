"""Flags that mean the same in every command that takes them. An absent flag is None."""

import argparse
from fractions import Fraction

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.typed_amounts import typed_amount
from autarkic_gambit.model.text import split_list

Flags = argparse._ActionsContainer


def amount(text: str) -> Fraction:
    try:
        return typed_amount(text, "it")
    except AutarkicError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def tick(text: str) -> Fraction | str:
    return text if text == "finest" else amount(text)


def names(text: str) -> tuple[str, ...]:
    try:
        return split_list(text)
    except AutarkicError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_effort_flag(flags: Flags) -> None:
    flags.add_argument(
        "--effort",
        default="continuous",
        metavar="continuous|integral|N",
        help="any effort from 0 to 1 (the default), all or nothing, or multiples of 1/N",
    )


def add_wish_flags(flags: Flags) -> None:
    flags.add_argument(
        "--require",
        action="append",
        metavar="NAME[:key=value,...]",
        help="a further predicate; may repeat (see `autarkic plugins list`)",
    )
    flags.add_argument(
        "--select", metavar="NAME[:key=value,...]", help="the selection rule, default max-value"
    )


def add_grid_flags(flags: Flags, *, below_cost: bool = True) -> None:
    flags.add_argument(
        "--tick",
        type=tick,
        metavar="P|finest",
        help="the step between bids; finest is the market's last decimal place",
    )
    flags.add_argument(
        "--cap", type=amount, metavar="P", help="the highest bid, default the total revenue"
    )
    if below_cost:
        flags.add_argument(
            "--below-cost", action="store_true", default=None, help="also allow bids under cost"
        )


def add_seed_flag(flags: Flags) -> None:
    flags.add_argument("--seed", type=int, metavar="N", help="fixes all randomness")
