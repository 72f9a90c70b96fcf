"""A live auction whose bidders know their costs and follow a rule."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, partial

from autarkic_gambit.auctions.bidders import DECLINE, BidRequest, Reply
from autarkic_gambit.auctions.dice import seeded_dice
from autarkic_gambit.auctions.live import Auctioneer, NoRecord, Proceedings
from autarkic_gambit.auctions.options import GameOptions
from autarkic_gambit.auctions.result import AuctionResult, auction_result
from autarkic_gambit.errors import LimitError, quoted
from autarkic_gambit.hooks.bidders import Bidders, bidders_named
from autarkic_gambit.hooks.blame import FAILURES
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.hooks.turns import BiddingRule, Turn
from autarkic_gambit.mechanisms.stages import Ask, Lottery, Pay, Settle
from autarkic_gambit.model.amounts import Amounts, non_negative
from autarkic_gambit.model.frozen import by_name
from autarkic_gambit.model.market import Market
from autarkic_gambit.solving.engines.array.engine import MOST_WORK
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.equilibria.at_cost import played_at_cost
from autarkic_gambit.solving.equilibria.solving import prepare_game
from autarkic_gambit.solving.games.continuations import Ending
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.preferences import Preference
from autarkic_gambit.solving.myopic.by_trial import every_bid
from autarkic_gambit.solving.myopic.play import myopic_bids, myopic_work
from autarkic_gambit.solving.myopic.position import Position, conditional_prices
from autarkic_gambit.support import progress


@dataclass(frozen=True)
class Simulation(AuctionResult):
    """An `AuctionResult` for bidders who follow a rule. Their bids need be no equilibrium.

    Attributes:
        profit: Each agent's payment less its cost, by name.
    """

    profit: Mapping[str, Fraction]
    _costs: Amounts = field(repr=False, compare=False)


def simulate_market(
    market: Market,
    mechanism: MechanismLike | None,
    options: GameOptions,
    bidders: str | BiddingRule,
    seed: int,
) -> Simulation:
    tick = "finest" if options.tick is None else options.tick
    ticks, settings = prepare_game(market, mechanism, replace(options, tick=tick), seed)
    game = ticks.finest or ticks.game
    chosen = bidders_named(game.auction.market, bidders, options.plugins)
    held = hold_with(game, chosen, seed)
    own = {"tick": game.grid.tick, "cap": game.grid.cap, "bidders": chosen.name, "seed": seed}
    result = auction_result(game.auction, held, settings | own, None)
    profits = (
        paid - cost * effort
        for paid, effort, cost in zip(
            result.payments.values(), result.effort.values(), game.costs, strict=True
        )
    )
    return Simulation(**vars(result), profit=by_name(market.names, profits), _costs=game.costs)


def hold_with(game: FiniteGame, bidders: Bidders, seed: int) -> Proceedings:
    auction, market = game.auction, game.auction.market
    public = {agent: cost for agent, cost in enumerate(game.costs) if not market.strategic[agent]}
    clock = game.grid if auction.protocol == "descending" else None
    auctioneer = Auctioneer(auction, public, seeded_dice(seed), NoRecord(), clock)
    costs, myopic = by_name(market.names, game.costs), _MyopicBidders(game, auctioneer)
    with progress.task("bidding", len(auction.order) * auction.shape.most_rounds) as advance:
        auctioneer.proceed()
        while request := auctioneer.request(None):
            name = request.agent
            earlier = partial(getattr, request, "earlier_bids")
            own = cache(partial(myopic.bid, request))
            turn = Turn(name, costs[name], costs, request.round, request.target, earlier, own)
            auctioneer.take(name, _answer(bidders, turn, request), None, None)
            auctioneer.proceed()
            advance(1)
    return auctioneer.proceedings


def _answer(bidders: Bidders, turn: Turn, request: BidRequest) -> Reply:
    try:
        given = bidders.rule(turn)
        reply = (
            DECLINE
            if isinstance(given, str) and given == DECLINE
            else non_negative(given, "its bid")
        )
    except LimitError:
        raise
    except FAILURES as error:
        asked = f"  asked of {quoted(turn.agent)} in round {turn.round}"
        raise bidders.author.blamed(error, asked) from error
    if request.price is None or isinstance(reply, str) or reply <= request.price:
        return reply
    # A descending price starts at the cap, so a bidder who wants more takes that or leaves.
    return request.price if turn.cost <= request.price else DECLINE


class _MyopicBidders:
    """While all bid as foreseen, one pass over a round serves them all."""

    def __init__(self, game: FiniteGame, auctioneer: Auctioneer) -> None:
        self._game, self._auctioneer = game, auctioneer
        self._foreseen: Iterator[tuple[int, Fraction]] = iter(())
        # The round, its count of public bids, and the last of them, if it was as foreseen.
        self._expected: object = None

    def bid(self, request: BidRequest) -> Fraction:
        game, stage, bidding = self._game, self._auctioneer.stage, self._auctioneer.bidding
        assert bidding is not None
        agent = game.auction.market.index(request.agent)
        assert not isinstance(stage, Lottery | Pay | Settle)
        if isinstance(stage, Ask):
            return self._in_ask(stage, agent, request)
        is_sealed = request.protocol == "sealed"
        latest = next(reversed(bidding.bids.items()), None)
        if is_sealed or self._expected != (request.round, len(bidding.bids), latest):
            position = Position.asked_in(game, stage, request)
            if (work := myopic_work(position)) > MOST_WORK:
                raise LimitError(
                    f"myopic bids would take about {work // SECOND // 3600:,} hours here, and the "
                    "limit is about one. Round the values, or use --effort continuous"
                )
            self._foreseen = zip(position.movers, myopic_bids(position), strict=True)
        _, bid = next(self._foreseen)
        self._expected = request.round, len(bidding.bids) + 1, (request.agent, bid)
        return bid

    def _in_ask(self, stage: Ask, agent: int, request: BidRequest) -> Fraction:
        """There is no wish, so each bid is followed through the plan, with all others at cost."""
        game, prices = self._game, conditional_prices(self._game, stage, request)
        cost, standing = game.costs[agent], self._auctioneer.proceedings.deal
        if game.auction.is_truthful:
            return cost

        def liking(bid: Fraction) -> tuple[Preference, Fraction]:
            after = game.auction.after(stage, (*prices[:agent], bid, *prices[agent + 1 :]))
            ((later,),) = played_at_cost(game, [after]).plan.results
            return Ending(standing, later).preference(agent, cost), -bid

        return max(every_bid(game, agent), key=liking)
