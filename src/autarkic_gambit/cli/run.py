"""`autarkic run`"""

import argparse
import re
import sys
from contextlib import nullcontext
from fractions import Fraction
from typing import Any

from autarkic_gambit.api.auctions import LiveAuction, TypedAuction
from autarkic_gambit.auctions.bidders import Bidder, BidRequest, Reply
from autarkic_gambit.cli.holding import (
    add_holding_flags,
    check_result_flags,
    publish,
    settings_from,
    stored_log,
    way_back,
)
from autarkic_gambit.cli.market_flags import market_from, reading_options
from autarkic_gambit.cli.prompts import Prompter
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.auction_log import StoredLog
from autarkic_gambit.files.bids import read_bids
from autarkic_gambit.hooks.mechanisms import MechanismLike, author_of, blaming, make_mechanism
from autarkic_gambit.mechanisms.shape import MAX_PLAN_DEPTH, survey
from autarkic_gambit.mechanisms.stages import as_stage
from autarkic_gambit.model.amounts import shown
from autarkic_gambit.model.market import Market, public_side
from autarkic_gambit.reports.briefing import answer_in_words
from autarkic_gambit.support import progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags = add_holding_flags(parser)
    flags.add_argument(
        "--bids", metavar="FILE", help="a table of name, bid and maybe round; default prompts"
    )
    flags.add_argument(
        "--check",
        action="append",
        default=[],
        metavar="HASH",
        help="with --resume, a commitment or receipt that the log must match; may repeat",
    )
    flags.add_argument(
        "--withdraw",
        action="append",
        metavar="NAME",
        help="with --resume, report what this winner's leaving does; may repeat",
    )


def execute(arguments: argparse.Namespace) -> int:
    check_result_flags(arguments)
    if arguments.market == "-" and arguments.bids in (None, "-") and not arguments.check:
        raise AutarkicError("standard input holds the market, so give the bids as --bids FILE")
    stored = stored_log(arguments)
    if arguments.check and not (stored and stored.is_finished):
        raise AutarkicError("--check needs the log of a finished auction, as --resume FILE")
    if arguments.withdraw and not (stored and stored.is_finished):
        raise AutarkicError("--withdraw needs the log of a finished auction, as --resume FILE")
    mechanism, options = settings_from(arguments, stored)
    market = market_from(arguments, costs=bool(options.get("publish_estimates")))
    bidder = None
    if arguments.bids:
        rounds = _most_rounds(market, mechanism, options)
        bidder = _from_file(arguments, market, rounds, stored)
    try:
        with (
            progress.task("taking the bids") if arguments.bids else nullcontext(),
            TypedAuction(market, mechanism, arguments.decimal, **options) as auction,
        ):
            prompter = Prompter(auction, way_back(arguments))
            while request := auction.request():
                if bidder:
                    auction.answer(request.agent, bidder(request), proceed=False)
                else:
                    prompter.ask(request)
                auction.proceed()
    except KeyboardInterrupt:
        raise KeyboardInterrupt(way_back(arguments)) from None
    if arguments.check:
        _check(auction, market, arguments.check)
    result = auction.result()
    publish(result.without(*arguments.withdraw) if arguments.withdraw else result, arguments)
    return 0


def _check(auction: LiveAuction, market: Market, hashes: list[str]) -> None:
    if not auction.commitment:
        raise AutarkicError("this log has format 1, which has no commitment or receipts")
    meanings = {auction.commitment: "the commitment to this log's market, settings and seed"}
    for name in market.names:
        for answer in auction.answers(name):
            meanings[answer.receipt or ""] = (
                f"the receipt of {quoted(name)} in round {answer.round}: "
                + answer_in_words(answer, market.currency)
            )
    for given in (text.strip().lower() for text in hashes):
        if not re.fullmatch("[0-9a-f]{64}", given):
            raise AutarkicError(f"--check takes all 64 hexadecimal digits, not {quoted(given)}")
        if given not in meanings:
            raise AutarkicError(
                f"{given} is neither this log's commitment nor one of its receipts. If it was "
                "copied rightly, the log has been changed or is of another auction"
            )
        print(f"autarkic: {given[:12]}... is {meanings[given]}", file=sys.stderr)


def _most_rounds(market: Market, mechanism: MechanismLike, named: dict[str, Any]) -> int:
    public = public_side(market, named.get("effort", "continuous"))
    made = make_mechanism(public, mechanism, named["plugins"])
    with blaming(author_of(made)):
        shape = survey(as_stage(made.completed(public, None).plan(public), "its plan"), public)
    return MAX_PLAN_DEPTH if shape.asks else shape.most_rounds


def _from_file(
    arguments: argparse.Namespace, market: Market, rounds: int, stored: StoredLog | None
) -> Bidder:
    reading = reading_options(arguments)
    bids = read_bids(arguments.bids, market.names, market.currency, rounds=rounds, **reading)
    public = {agent.name: agent.cost for agent in market.agents if not agent.strategic}
    for (name, _), bid in bids.items():
        if public.get(name, bid) != bid:
            raise AutarkicError(
                f"{arguments.bids}: {quoted(name)} is not strategic, so it bids its public cost; "
                "remove its row"
            )

    def bid_of(name: str, number: int) -> Reply | None:
        return bids.get((name, number), bids.get((name, None)))

    for name, number, logged in stored.bids() if stored else ():
        if bid_of(name, number) not in (None, logged):
            was = shown(logged) if isinstance(logged, Fraction) else logged
            raise AutarkicError(
                f"{arguments.bids} changes the bid of {quoted(name)} in round {number}, which the "
                f"log has as {was}; an offer is final, so restore it or remove it"
            )

    def look_up(request: BidRequest) -> Reply:
        if (bid := bid_of(request.agent, request.round)) is None:
            raise AutarkicError(
                f"{arguments.bids} has no bid from {quoted(request.agent)} for round "
                f"{request.round}; add a row with its bid, or with the word decline"
            )
        return bid

    return look_up
