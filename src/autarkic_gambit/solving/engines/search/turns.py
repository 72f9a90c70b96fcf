"""A round's bidders in turn, and their bids as whole numbers."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import chain

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import ZERO, Amounts, common_denominator, scaled
from autarkic_gambit.solving.games.finite import FiniteGame


class TurnOrder:
    """Agents who are not strategic sit first, with their cost as their one bid.

    Money is counted in units of 1 / `scale`, in which `other_amounts` are whole numbers too.
    An allocation of finite effort is one whole number, with a field of bits for each agent's
    steps. The market's first agent has the highest field, so these numbers order ties rightly.
    """

    def __init__(self, game: FiniteGame, stage: Round, other_amounts: Iterable[Fraction]) -> None:
        market, movers = game.auction.market, game.movers(stage)
        self.agents = (*(a for a in stage.bidders if not market.strategic[a]), *movers)
        self.first_mover = len(self.agents) - len(movers)
        costs = [game.costs[agent] for agent in self.agents]
        revenues = [market.revenues[agent] for agent in self.agents]
        self.scale = common_denominator([game.grid.tick, *costs, *revenues, *other_amounts])
        self.costs, self.revenues = scaled(costs, self.scale), scaled(revenues, self.scale)
        self._tick = int(game.grid.tick * self.scale)
        top = game.grid.cap // game.grid.tick * self._tick
        self.tops = [
            max(cost, top) if turn >= self.first_mover else cost
            for turn, cost in enumerate(self.costs)
        ]
        self._market_size = len(market)
        self.steps = market.steps or 1
        width = self.steps.bit_length()
        places = {agent: place for place, agent in enumerate(sorted(self.agents, reverse=True))}
        self.shifts = [places[agent] * width for agent in self.agents]
        self.field = (1 << width) - 1
        self.bits = width * len(self.agents)

    def __len__(self) -> int:
        return len(self.agents)

    def bids_up_to(self, turn: int, limit: int) -> Iterable[int]:
        """From high to low."""
        cost, tick = self.costs[turn], self._tick
        if limit < cost:
            return ()
        return chain(range(min(limit, self.tops[turn]) // tick * tick, cost, -tick), (cost,))

    def bid_above(self, turn: int, limit: int) -> int | None:
        """The lowest bid above `limit`, if there is one."""
        if limit >= self.tops[turn]:
            return None
        cost = self.costs[turn]
        return cost if limit < cost else (limit // self._tick + 1) * self._tick

    def in_market_order(self, by_turn: Iterable[Fraction]) -> Amounts:
        """With 0 for the agents outside the round."""
        amounts = [ZERO] * self._market_size
        for agent, amount in zip(self.agents, by_turn, strict=True):
            amounts[agent] = amount
        return tuple(amounts)

    def amount(self, units: int) -> Fraction:
        return Fraction(units, self.scale)

    def profile(self, bids: Iterable[int]) -> Amounts:
        return self.in_market_order(map(self.amount, bids))
