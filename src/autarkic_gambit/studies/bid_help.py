"""Help for a live bidder. It reads only that bidder's request and its own last bid."""

import statistics
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from typing import Literal, TypeAlias

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.bidders import BidRequest
from autarkic_gambit.auctions.reach import is_within_reach
from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.selection import program_at
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import ZERO, Amounts
from autarkic_gambit.model.forms import Least, Linear
from autarkic_gambit.model.frozen import by_name
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.optimise.programs.deadline import Deadline
from autarkic_gambit.optimise.programs.optimise import attempt
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.equilibria.ticks import last_place_of
from autarkic_gambit.solving.games.attainable import AttainableAtCost
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.myopic.play import myopic_bids, myopic_work
from autarkic_gambit.solving.myopic.position import Position

# A slip of a digit is a factor of ten, and what it is compared with may be off by two.
SLIP_FACTOR = 5
# Of counted work. A person is waiting.
MOST_SECONDS = 5

Reach: TypeAlias = Literal["lost already", "lost by this", "never hired", "lost at estimates"]
Yardstick: TypeAlias = Literal["last bid", "estimate", "forecast", "earlier bids", "revenue"]


class Estimates:
    """The organiser's published estimates of the costs."""

    def __init__(self, auction: Auction, costs: Amounts, clock: BidGrid | None) -> None:
        market = auction.market
        tick = last_place_of((*market.revenues, *costs, *market.values))
        grid = clock or BidGrid(tick, sum(market.revenues, ZERO))
        self._game = FiniteGame(auction, costs, grid, AttainableAtCost(auction.terms, costs))
        self.by_name = by_name(market.names, costs)
        self._latest: dict[str, BidRequest] = {}

    def added_to(self, request: BidRequest) -> BidRequest:
        """A turn keeps its myopic bid, which is worked out only if it is read."""
        latest = self._latest.get(request.agent)
        is_same_turn = latest and latest.round == request.round
        myopic = latest._myopic if latest and is_same_turn else cache(partial(self._bid, request))
        informed = replace(request, estimates=self.by_name, _myopic=myopic)
        self._latest[request.agent] = informed
        return informed

    def _bid(self, request: BidRequest) -> Fraction | None:
        if not (request.may_decline and request.pays_bids):
            return None
        stage = Round(list(map(self._game.auction.market.index, request.group)), request.target)
        with suppress(LimitError):
            position = Position.asked_in(self._game, stage, request)
            if myopic_work(position) <= MOST_SECONDS * SECOND * len(position.movers):
                return next(myopic_bids(position))
        return None


@dataclass(frozen=True)
class Slip:
    """A bid is far from every amount that it was compared with, of which this is the nearest."""

    yardstick: Yardstick
    amount: Fraction


def slip_in(bid: Fraction, request: BidRequest, last_bid: Fraction | None) -> Slip | None:
    """The bidder's own amounts are the yardsticks if it has any, and otherwise the round's."""
    market = request.market
    if not (bid and market):
        return None
    estimate = request.estimates[request.agent] if request.estimates else None
    yardsticks: dict[Yardstick, Fraction | None]
    yardsticks = {"last bid": last_bid, "estimate": estimate, "forecast": request.myopic_bid}
    if not any(yardsticks.values()):
        group, earlier = list(map(market.index, request.group)), request.earlier_bids
        chosen = [it for name, it in earlier.items() if market.strategic[market.index(name)]]
        bidders = sum(market.strategic[agent] for agent in group)
        yardsticks = {
            "earlier bids": statistics.median_low(chosen) if chosen else None,
            "revenue": sum((market.revenues[agent] for agent in group), ZERO) / bidders,
        }
    slips = {Slip(key, it): max(bid / it, it / bid) for key, it in yardsticks.items() if it}
    nearest = min(slips, key=slips.__getitem__, default=None)
    return nearest if nearest and slips[nearest] >= SLIP_FACTOR else None


def reach_of(terms: Terms, request: BidRequest, bid: Fraction | None) -> Reach | None:
    """What this bid rules out, whatever the others still bid or at the estimates. None declines.

    What cannot be proved goes unsaid, so that a warning is always true and never blocks a bid.
    """
    if not request.may_decline:
        return None
    group = list(map(terms.market.index, request.group))
    public = {**request.earlier_bids, **dict.fromkeys(request.declined)}
    answers = public | {request.agent: bid}
    with suppress(AutarkicError):
        if not is_within_reach(terms, group, request.target, answers):
            was_open = is_within_reach(terms, group, request.target, public)
            return "lost by this" if was_open else "lost already"
        if bid is not None and request.pays_bids and _is_never_hired(terms, request, answers):
            return "never hired"
        forecast = {**(request.estimates or {}), **answers}
        if request.estimates and not is_within_reach(terms, group, request.target, forecast):
            return "lost at estimates"
    return None


def _is_never_hired(terms: Terms, request: BidRequest, answers: dict[str, Fraction | None]) -> bool:
    """By its most effort when the rest bid 0. Leaving predicates out can only raise that."""
    market, agent = terms.market, terms.market.index(request.agent)
    linear = tuple(it for it in terms.monotonic_part.required if not it.is_plain)
    relaxed = replace(
        terms, required=linear, rule=replace(terms.rule, form=Least(Linear({agent: 1})))
    )
    group = (market.index(name) for name in request.group if answers.get(name, ZERO) is not None)
    bids = tuple(answers.get(name) or ZERO for name in market.names)
    program = program_at(relaxed.wish(group, request.target), bids)
    most = attempt(program, Deadline.counted(MOST_SECONDS))
    return most.proof != "none" and not (most.effort and most.effort[agent])
