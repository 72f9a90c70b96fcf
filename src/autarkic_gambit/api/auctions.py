"""Holding an auction with real bids."""

from collections.abc import Mapping
from contextlib import nullcontext
from os import PathLike
from typing import Unpack

from autarkic_gambit.api.options import AuctionOptions, announce, checked_terms
from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.bidders import Bidder, BidRequest
from autarkic_gambit.auctions.dice import secret_seed, seeded_dice
from autarkic_gambit.auctions.live import LiveAuction, NoRecord
from autarkic_gambit.auctions.result import AuctionResult, auction_result
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.auction_log import StoredLog, recording
from autarkic_gambit.mechanisms.mechanism import Mechanism
from autarkic_gambit.model.amounts import ZERO, AmountLike, non_negative, positive
from autarkic_gambit.model.arguments import whole_number
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.market import Market, PublicMarket, positions


def run(
    market: Market,
    mechanism: Mechanism,
    bidders: Bidder | Mapping[str, Bidder | AmountLike],
    *,
    seed: int | None = None,
    log: str | PathLike[str] | None = None,
    resume: str | PathLike[str] | None = None,
    unit: AmountLike | None = None,
    **options: Unpack[AuctionOptions],
) -> AuctionResult:
    """Hold the auction. No strategic agent's cost is read.

    `bidders` maps each name to a fixed bid or to a function of a `BidRequest`, or is one function
    for all. Without `seed` the draws are unpredictable. `log` records the auction as it happens;
    `resume` goes on with such a log, or replays a finished one, given the same settings. `unit`
    is a currency's unit, to which payments are also rounded down. The options are those of
    `solve`, but `tick` and `cap` apply only to the descending protocol.
    """
    if log is not None and resume is not None:
        raise AutarkicError("--resume goes on writing the same log, so it takes no --log")
    auction, settings = announce(
        checked_terms(market, options, AuctionOptions), mechanism, options, None
    )
    clock = _clock(auction, options)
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
    return auction_result(auction, held, settings, rounding)


def _clock(auction: Auction, options: AuctionOptions) -> BidGrid | None:
    tick, cap = options.get("tick"), options.get("cap")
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
