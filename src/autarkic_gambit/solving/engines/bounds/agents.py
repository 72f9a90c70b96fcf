"""Limits on each agent's effort and payment, from the allocations that are alive at true costs.

Those all lie in the continuous relaxation of the budget and the target. An agent is paid at least
its cost for its least effort. It is paid at most its cost for its most effort, and all the surplus
that is then left, since more effort never lowers what could be paid to it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TypeAlias

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import ONE, ZERO, common_denominator, scaled
from autarkic_gambit.solving.engines.engine import AgentRange
from autarkic_gambit.solving.engines.relaxation import Relaxation
from autarkic_gambit.solving.engines.search.purse import purse_of
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.support import progress

Limits: TypeAlias = tuple[Fraction, Fraction, Fraction, Fraction]

# Past this many, a round borrows the limits of a lower target, which are wider and so still true.
MOST_LIMITS = 150_000
# Expectations have hundreds of digits, so they are rounded outwards to this part of a unit.
_PARTS = 10**9


def agent_limits(game: FiniteGame, paid: Iterable[tuple[Round, Fraction]]) -> list[AgentRange]:
    """In expectation, given each round that is won and the chance that it is the one paid."""
    chances: defaultdict[tuple[int, ...], dict[Fraction, Fraction]] = defaultdict(dict)
    for stage, chance in paid:
        by_target = chances[stage.bidders]
        by_target[stage.target] = by_target.get(stage.target, ZERO) + chance
    most_targets = max(MOST_LIMITS // max(sum(map(len, chances)), 1), 1)
    totals = [[0] * 4 for _ in game.costs]
    with progress.task("bounding payments", len(chances)) as advance:
        for group, by_target in chances.items():
            relaxed = _RelaxedGroup(game, group)
            for target, chance in _merged(by_target, most_targets).items():
                if chance == 1:
                    sure = dict(zip(group, relaxed.limits(target), strict=True))
                    return [AgentRange(*sure.get(a, (ZERO,) * 4)) for a in range(len(game.costs))]
                weights = (math.floor(chance * _PARTS**2), -math.ceil(chance * _PARTS**2)) * 2
                for agent, limits in zip(group, relaxed.limits(target), strict=True):
                    # Upper limits are summed as negatives, so one floor rounds both outwards.
                    totals[agent] = [
                        total + weight * limit.numerator // limit.denominator
                        for total, weight, limit in zip(totals[agent], weights, limits, strict=True)
                    ]
            advance(1)
    rounded = ([Fraction(abs(total // _PARTS), _PARTS) for total in row] for row in totals)
    return [AgentRange(least, min(most, ONE), *payments) for least, most, *payments in rounded]


def _merged(chances: Mapping[Fraction, Fraction], most: int) -> dict[Fraction, Fraction]:
    """The lowest target and the likeliest others, each with the chance of those up to the next."""
    likeliest = set(sorted(chances, key=chances.__getitem__, reverse=True)[: most - 1])
    merged: dict[Fraction, Fraction] = {}
    kept = min(chances)
    for target in sorted(chances):
        kept = target if target in likeliest else kept
        merged[kept] = merged.get(kept, ZERO) + chances[target]
    return merged


class _RelaxedGroup:
    """Without a linear valuation the target is left out, as are predicates other than a margin."""

    def __init__(self, game: FiniteGame, group: tuple[int, ...]) -> None:
        self._game, self._group = game, group
        market, purse = game.auction.market, purse_of(game.auction.terms)
        incomes = [purse.incomes.get(a, ZERO) if purse else market.revenues[a] for a in group]
        start, self._caps = (purse.start, purse.caps) if purse else (ZERO, {})
        costs, linear = [game.costs[agent] for agent in group], market.valuation.linear
        values = [linear.effort.get(agent, ZERO) if linear else ZERO for agent in group]
        self._money = money = common_denominator([start, *incomes, *costs])
        self._value_scale = common_denominator(values) if linear else 0
        gains = [i - c for i, c in zip(scaled(incomes, money), scaled(costs, money), strict=True)]
        self._relaxed = Relaxation(gains, scaled(values, self._value_scale), int(start * money))

    def limits(self, target: Fraction) -> Iterator[Limits]:
        game, market, relaxed = self._game, self._game.auction.market, self._relaxed
        goal, steps, top = target * self._value_scale, market.steps, game.grid.top(ZERO)
        if game.auction.has_many_rounds:
            goal = Fraction(math.floor(goal))
        for member, agent in enumerate(self._group):
            cost = game.costs[agent]
            highest = top if market.strategic[agent] and top > cost else cost
            if agent in self._caps and (highest := min(highest, self._caps[agent])) < cost:
                yield ZERO, ZERO, ZERO, ZERO
            elif (spare := relaxed.funds_if_dispensable(member, goal)) is not None:
                yield ZERO, ONE, ZERO, min(cost + spare / self._money, highest)
            else:
                least, most = relaxed.efforts(member, goal)
                if steps:
                    least = Fraction(math.ceil(least * steps), steps)
                    most = Fraction(math.floor(most * steps), steps)
                spare = most and relaxed.funds_with(member, most, goal) / self._money
                yield least, most, least * cost, min(cost * most + spare, highest * most)
