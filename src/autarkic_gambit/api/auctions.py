"""Holding an auction with real bids."""

# Keeps the types short in `help`.
from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from os import PathLike
from typing import ClassVar

from autarkic_gambit.api.keywords import explains_keywords
from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.auctions import result as plain
from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.bidders import Bidder, BidRequest
from autarkic_gambit.auctions.dice import secret_seed, seeded_dice
from autarkic_gambit.auctions.live import LiveAuction, NoRecord
from autarkic_gambit.auctions.options import (
    GameOptions,
    Plugins,
    Predicates,
    announce,
    checked_terms,
)
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.auction_log import StoredLog, recording
from autarkic_gambit.hooks.terms import RuleLike
from autarkic_gambit.mechanisms.mechanism import Mechanism
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.model.amounts import ZERO, AmountLike, non_negative, positive
from autarkic_gambit.model.arguments import whole_number
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.market import Market, PublicMarket, positions
from autarkic_gambit.reports import run as report


@dataclass(frozen=True)
class AuctionResult(Views, plain.AuctionResult):
    _report: ClassVar[Report] = report


@explains_keywords
def run(
    market: Market,
    mechanism: Mechanism,
    bidders: Bidder | Mapping[str, Bidder | AmountLike],
    *,
    effort: EffortSetting = GameOptions.effort,
    require: Predicates = GameOptions.require,
    select: RuleLike = GameOptions.select,
    plugins: Plugins = GameOptions.plugins,
    protocol: Protocol = GameOptions.protocol,
    order: Iterable[str] | None = GameOptions.order,
    tick: AmountLike | None = GameOptions.tick,
    cap: AmountLike | None = GameOptions.cap,
    seed: int | None = None,
    log: str | PathLike[str] | None = None,
    resume: str | PathLike[str] | None = None,
    unit: AmountLike | None = None,
) -> AuctionResult:
    """Hold the auction with real bids. No strategic agent's cost is read.

    Args:
        market: The agents. Only those who are not strategic need a cost.
        mechanism: The mechanism, with its target or range given.
        bidders: Each strategic agent's name, mapped to a fixed bid or to a function that answers
            a `BidRequest`; or one such function for all.
        effort: As in `solve`.
        require: As in `solve`.
        select: As in `solve`.
        plugins: As in `solve`.
        protocol: As in `solve`.
        order: As in `solve`.
        tick: The size of each drop in price, which the descending protocol needs. The other
            protocols take any exact bid, and no tick.
        cap: The descending protocol's top price. None is the total revenue.
        seed: Fixes the mechanism's draws. Without it they are unpredictable.
        log: A file that records the auction as it happens.
        resume: Such a log, to go on with, or to replay if it is finished. The settings must be
            those that it was written with.
        unit: A currency's unit, to which payments are also rounded down.

    Returns:
        The efforts and payments, with each round that was held.

    Raises:
        AutarkicError: A bid is missing or invalid, a setting is invalid, or the log cannot be
            used.

    Examples:
        >>> market = Market([Agent("funder", revenue=2), Agent("creator", revenue=0, value=10)])
        >>> def creator(request):
        ...     return 2 - request.earlier_bids["funder"]
        >>> result = run(market, TargetedBafo(10), {"funder": 1.25, "creator": creator})
        >>> result.value, result.payments
        (Fraction(10, 1), {'funder': Fraction(5, 4), 'creator': Fraction(3, 4)})
    """
    if log is not None and resume is not None:
        raise AutarkicError("--resume goes on writing the same log, so it takes no --log")
    options = GameOptions(effort, require, select, plugins, protocol, order, tick, cap)
    auction, settings = announce(checked_terms(market, options), mechanism, options, None)
    clock = _clock(auction, tick, cap)
    stored = None if resume is None else StoredLog(resume)
    if seed is None:
        seed = stored.settings.get("seed") if stored else secret_seed()
    seed = whole_number(seed, "the seed")
    if unit is None and stored:
        unit = stored.settings.get("unit")
    rounding = None if unit is None else positive(unit, "unit")
    settings |= {"tick": clock and clock.tick, "cap": clock and clock.cap}
    settings |= {"seed": seed, "unit": rounding}

    public_costs = {
        place: agent.cost or ZERO
        for place, agent in enumerate(market.agents)
        if not agent.strategic
    }
    bidder = bidders if callable(bidders) else _by_name(auction.market, bidders)
    record = stored or log
    with recording(record, market, settings) if record else nullcontext(NoRecord()) as recorder:
        held = LiveAuction(auction, public_costs, bidder, seeded_dice(seed), recorder, clock).hold()
    return AuctionResult._of(plain.auction_result(auction, held, settings, rounding))


def _clock(auction: Auction, tick: AmountLike | None, cap: AmountLike | None) -> BidGrid | None:
    if auction.protocol != "descending":
        if tick is not None or cap is not None:
            raise AutarkicError(
                "a live auction takes any exact bid, so --tick and --cap apply only with "
                "--protocol descending"
            )
        return None
    if tick is None:
        raise AutarkicError("the descending protocol needs --tick, the size of each drop")
    top = sum(auction.market.revenues, ZERO) if cap is None else non_negative(cap, "cap")
    return BidGrid(positive(tick, "tick"), top)


def _by_name(market: PublicMarket, bidders: Mapping[str, Bidder | AmountLike]) -> Bidder:
    if not isinstance(bidders, Mapping):
        raise AutarkicError("bidders must be a function, or a mapping from names to bidders")
    for place in positions(market, bidders, "bidders"):
        if not market.strategic[place]:
            raise AutarkicError(
                f"{quoted(market.names[place])} is not strategic, so it bids its public cost; "
                "leave it out of the bidders"
            )

    def ask(request: BidRequest) -> AmountLike | bool:
        if request.agent not in bidders:
            raise AutarkicError(f"{quoted(request.agent)} has no bid for round {request.round}")
        bidder = bidders[request.agent]
        return bidder(request) if callable(bidder) else bidder

    return ask
