"""A round's bidders in whole numbers, and limits on each that hold in every bidding order.

Every allocation that is alive at true costs lies in the continuous relaxation of the budget and the
target. An agent is paid at least its cost for its least effort there. It is paid at most its cost
for its most effort, and all the slack that is then left, since more effort never lowers what could
be paid to it.
"""

import math
from fractions import Fraction
from functools import cached_property, lru_cache
from operator import sub
from typing import TypeAlias

from autarkic_gambit.model.amounts import ONE, ZERO, common_denominator, scaled
from autarkic_gambit.solving.engines.relaxation import Relaxation
from autarkic_gambit.solving.games.budget import budget_of, linear_values
from autarkic_gambit.solving.games.finite import FiniteGame

# An agent's least and most effort, and its least and most payment.
AgentLimits: TypeAlias = tuple[Fraction, Fraction, Fraction, Fraction]


class RelaxedGroup:
    """Its lists follow `agents`. `money` and `value_scale` are what makes each amount whole.

    An agent's *gain* is its net revenue less its cost. Without a linear valuation the target is
    left out, as are predicates other than a margin and price caps.
    """

    def __init__(self, game: FiniteGame, agents: tuple[int, ...]) -> None:
        terms, grid = game.auction.terms, game.grid
        self.game, self.agents, self.budget = game, agents, budget_of(terms)
        net_revenues = [self.budget.net_revenues[agent] for agent in agents]
        costs, every_value = [game.costs[agent] for agent in agents], linear_values(terms)
        values = [every_value[agent] for agent in agents]
        self.money = common_denominator([self.budget.start, grid.tick, *net_revenues, *costs])
        self.value_scale = common_denominator(values) if terms.market.valuation.linear else 0
        self.costs, self.values = scaled(costs, self.money), scaled(values, self.value_scale)
        self.gains = [*map(sub, scaled(net_revenues, self.money), self.costs)]
        self._top = grid.top(ZERO)
        self.start, self.tick, self.top = scaled(
            [self.budget.start, grid.tick, self._top], self.money
        )
        self.strategic = [terms.market.strategic[agent] for agent in agents]
        self.relaxed = Relaxation(self.gains, self.values, self.start)

    @cached_property
    def movers(self) -> list[int]:
        """Their places in `agents`, in the order that they bid."""
        places = {agent: member for member, agent in enumerate(self.agents)}
        return [places[agent] for agent in self.game.auction.movers(self.agents)]

    def in_any_order(self, member: int, goal: Fraction) -> AgentLimits:
        """For a `goal`, in whole values, that can be met at true costs."""
        agent, relaxed, caps = self.agents[member], self.relaxed, self.budget.caps
        cost = self.game.costs[agent]
        highest = self._top if self.strategic[member] and self.top > self.costs[member] else cost
        if agent in caps and (highest := min(highest, caps[agent])) < cost:
            return ZERO, ZERO, ZERO, ZERO
        if (spare := relaxed.funds_if_dispensable(member, goal)) is not None:
            return ZERO, ONE, ZERO, min(cost + spare / self.money, highest)
        least, most = relaxed.efforts(member, goal)
        if steps := self.game.auction.market.steps:
            least = Fraction(math.ceil(least * steps), steps)
            most = Fraction(math.floor(most * steps), steps)
        spare = most and relaxed.funds_with(member, most, goal) / self.money
        return least, most, least * cost, min(cost * most + spare, highest * most)


@lru_cache(maxsize=2)  # A ladder's two groups take turns.
def group_of(game: FiniteGame, agents: tuple[int, ...]) -> RelaxedGroup:
    return RelaxedGroup(game, agents)
