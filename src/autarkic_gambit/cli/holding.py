"""What the commands that hold an auction share: flags, settings from a log, and the result."""

import argparse
from pathlib import Path
from typing import Any

from autarkic_gambit.auctions.result import AuctionResult
from autarkic_gambit.auctions.settings import split_settings
from autarkic_gambit.cli.auction_flags import add_auction_flags, named_settings
from autarkic_gambit.cli.flags import Flags, amount
from autarkic_gambit.cli.market_flags import add_market_flags
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.errors import AutarkicError, warn
from autarkic_gambit.files.auction_log import StoredLog
from autarkic_gambit.files.tables.writer import check_table_path
from autarkic_gambit.mechanisms.mechanism import Mechanism
from autarkic_gambit.model.amounts import decimal_places
from autarkic_gambit.reports.payments import write_payments
from autarkic_gambit.reports.run import rows
from autarkic_gambit.support.shell import quote


def add_holding_flags(parser: argparse.ArgumentParser) -> Flags:
    """Return the group for the command's own flags."""
    add_market_flags(parser)
    add_auction_flags(
        parser,
        "run",
        tick={"type": amount, "metavar": "P", "help": "descending: the size of a drop"},
        cap={"help": "descending: the top price, default total revenue"},
    )
    flags = parser.add_argument_group("holding it")
    flags.add_argument("--log", type=Path, metavar="FILE", help="record each step as it happens")
    flags.add_argument("--resume", type=Path, metavar="FILE", help="go on with a log, or replay it")
    flags.add_argument(
        "--payments", type=Path, metavar="FILE", help="save a CSV, TSV or xlsx table"
    )
    add_output_flags(parser, pictures=True)
    return flags


def check_result_flags(arguments: argparse.Namespace) -> None:
    check_output_flags(arguments)
    if arguments.payments:
        check_table_path(arguments.payments)


def stored_log(arguments: argparse.Namespace) -> StoredLog | None:
    """The log to go on with. Its decimal mark becomes the flag's, unless that was given."""
    stored = StoredLog(arguments.resume) if arguments.resume else None
    if stored and not arguments.decimal:
        arguments.decimal = stored.decimal
    return stored


def settings_from(
    arguments: argparse.Namespace, stored: StoredLog | None
) -> tuple[Mechanism | str, dict[str, Any]]:
    # Plugins come from the flags alone, so that opening someone's log never runs their code.
    logged = stored.settings if stored else {}
    return split_settings(logged | named_settings(arguments, "log", "resume"))


def way_back(arguments: argparse.Namespace) -> str:
    """What to do if the auction is cut short."""
    log = arguments.log or arguments.resume
    budget = "" if arguments.budget is None else f" --budget {quote(arguments.budget)}"
    return f"Go on with --resume {quote(log)}{budget}" if log else "Nothing is paid"


def publish(result: AuctionResult, arguments: argparse.Namespace) -> None:
    try:
        try:
            show(result, arguments)
        finally:
            if arguments.payments:
                _save_payments(result, arguments)
    except AutarkicError as error:
        if log := arguments.log or arguments.resume:
            again = f"`autarkic run` with --resume {quote(log)} saves it again"
            raise AutarkicError(f"{error}. The result stands, and {again}") from error
        raise


def _save_payments(result: AuctionResult, arguments: argparse.Namespace) -> None:
    if not result.unit and None in map(decimal_places, result.payments.values()):
        warn("some payments are fractions, which a spreadsheet cannot add; see --unit")
    exact = arguments.exact or not result._auction.market.currency
    write_payments(arguments.payments, result, rows(result), exact=exact)
