"""`autarkic run`"""

import argparse
from fractions import Fraction
from pathlib import Path

from autarkic_gambit.api.auctions import run
from autarkic_gambit.auctions.bidders import Bidder, BidRequest
from autarkic_gambit.auctions.settings import split_settings
from autarkic_gambit.cli.auction_flags import add_auction_flags, named_settings
from autarkic_gambit.cli.flags import amount
from autarkic_gambit.cli.market_flags import add_market_flags, market_from, reading_options
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.cli.prompts import Prompter
from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.files.auction_log import StoredLog
from autarkic_gambit.files.bids import read_bids
from autarkic_gambit.files.tables.writer import check_table_path, write_table
from autarkic_gambit.mechanisms.mechanism import Mechanism
from autarkic_gambit.mechanisms.stages import widest_rounds
from autarkic_gambit.model.amounts import decimal_places, shown
from autarkic_gambit.model.market import Market, PublicMarket, public_side
from autarkic_gambit.reports.run import rows
from autarkic_gambit.shell import quote


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_market_flags(parser)
    add_auction_flags(parser)
    flags = parser.add_argument_group("holding it")
    flags.add_argument(
        "--bids", metavar="FILE", help="a table of name, bid and maybe round; default prompts"
    )
    flags.add_argument("--tick", type=amount, metavar="P", help="descending: the size of a drop")
    flags.add_argument(
        "--cap", type=amount, metavar="P", help="descending: the top price, default total revenue"
    )
    flags.add_argument("--log", type=Path, metavar="FILE", help="record each step as it happens")
    flags.add_argument("--resume", type=Path, metavar="FILE", help="go on with a log, or replay it")
    flags.add_argument(
        "--payments", type=Path, metavar="FILE", help="save a CSV, TSV or xlsx table"
    )
    flags.add_argument(
        "--unit", type=amount, metavar="U", help="also round payments down to this, such as 0.01"
    )
    add_output_flags(parser, pictures=True)


def execute(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    if arguments.payments:
        check_table_path(arguments.payments)
    if arguments.market == "-" and arguments.bids in (None, "-"):
        raise AutarkicError("standard input holds the market, so give the bids as --bids FILE")
    # Plugins come from the flags alone, so that opening someone's log never runs their code.
    stored = StoredLog(arguments.resume) if arguments.resume else None
    logged = stored.settings if stored else {}
    mechanism, options = split_settings(logged | named_settings(arguments, "log", "resume", "unit"))
    market = market_from(arguments, costs=False)
    log = arguments.log or arguments.resume
    way_back = f"Go on with --resume {quote(log)}" if log else "Nothing is paid"
    bidder: Bidder = Prompter(way_back, arguments.decimal)
    if arguments.bids:
        rounds = _most_rounds(mechanism, public_side(market, options.get("effort", "continuous")))
        bidder = _from_file(arguments, market, rounds, stored)
    try:
        result = run(market, mechanism, bidder, **options)
    except KeyboardInterrupt:
        raise KeyboardInterrupt(way_back) from None
    try:
        show(result, arguments)
    finally:
        if arguments.payments:
            if not result.unit and None in map(decimal_places, result.payments.values()):
                warn("some payments are fractions, which a spreadsheet cannot add; see --unit")
            table = rows(result)
            write_table(arguments.payments, list(table[0]), [list(row.values()) for row in table])
    return 0


def _most_rounds(mechanism: Mechanism, market: PublicMarket) -> int:
    plan = mechanism.completed(market, None).plan(market)
    return next(widest_rounds(plan)).out_of


def _from_file(
    arguments: argparse.Namespace, market: Market, rounds: int, stored: StoredLog | None
) -> Bidder:
    bids = read_bids(arguments.bids, market.names, rounds=rounds, **reading_options(arguments))
    public = {agent.name: agent.cost for agent in market.agents if not agent.strategic}
    for (name, _), bid in bids.items():
        if public.get(name, bid) != bid:
            raise AutarkicError(
                f"{arguments.bids}: {quoted(name)} is not strategic, so it bids its public cost; "
                "remove its row"
            )

    def bid_of(name: str, number: int) -> Fraction | None:
        return bids.get((name, number), bids.get((name, None)))

    for name, number, logged in stored.bids() if stored else ():
        if bid_of(name, number) not in (None, logged):
            raise AutarkicError(
                f"{arguments.bids} changes the bid of {quoted(name)} in round {number}, which the "
                f"log has as {shown(logged)}; an offer is final, so restore it or remove it"
            )

    def look_up(request: BidRequest) -> Fraction:
        if (bid := bid_of(request.agent, request.round)) is None:
            raise AutarkicError(
                f"{arguments.bids} has no bid from {quoted(request.agent)} for round "
                f"{request.round}; add a row for it"
            )
        return bid

    return look_up
