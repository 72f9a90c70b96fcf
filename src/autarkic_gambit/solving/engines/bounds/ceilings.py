"""Ceilings on the value of one round among everyone, for a linear valuation and no predicate.

Under max-value, an agent who bids at most its revenue is hired in full whenever there is trade. So
it bids at least its *safe price*, its highest such bid, unless that would leave nothing alive.

- If nobody is held back like that, the value is at most what the safe prices allow.
- If somebody is, it bids the most that it can, and every live allocation has less than a tick of
  surplus. None of them can then drop a tick's worth of losses and still meet the target.

Under max-surplus with continuous effort, nothing is bought at a loss past the target.
"""

from fractions import Fraction
from functools import lru_cache

from autarkic_gambit.mechanisms.wishes.selection import most_value
from autarkic_gambit.model.amounts import ZERO, Proof, common_denominator, scaled
from autarkic_gambit.solving.engines.relaxation import Relaxation
from autarkic_gambit.solving.games.finite import FiniteGame


class Ceilings:
    proof: Proof = "exact"

    def __init__(self, game: FiniteGame, values: list[Fraction]) -> None:
        self._terms = terms = game.auction.terms
        market, grid = terms.market, game.grid
        money = common_denominator([grid.tick, *game.costs, *market.revenues])
        costs, revenues = scaled(game.costs, money), scaled(market.revenues, money)
        self._tick, self._value_scale = int(grid.tick * money), common_denominator(values)
        self._worths = scaled(values, self._value_scale)
        self._losses = [max(c - r, 0) for c, r in zip(costs, revenues, strict=True)]
        self._relaxed = Relaxation([-loss for loss in self._losses], self._worths)
        if terms.maximises_value:
            safe = tuple(
                grid.highest(cost, revenue, inclusive=True) if strategic and not loss else cost
                for cost, revenue, strategic, loss in zip(
                    game.costs, market.revenues, market.strategic, self._losses, strict=True
                )
            )
            self._may_be_held_back = safe != game.costs
            self._at_safe_prices, self.proof = most_value(terms, range(len(market)), safe)

    def at(self, target: Fraction) -> Fraction:
        """For a target that can be met at true costs."""
        goal = max(target * self._value_scale, Fraction(self._relaxed.free_value))
        if self._terms.maximises_surplus:
            return goal / self._value_scale
        held_back = self._held_back(target, goal) if self._may_be_held_back else ZERO
        return max(self._at_safe_prices or ZERO, held_back / self._value_scale, target)

    def _held_back(self, target: Fraction, goal: Fraction) -> Fraction:
        if (steps := self._terms.market.steps) is None:
            return self._relaxed.value((self._relaxed.funds(goal) or ZERO) - self._tick)
        pairs = list(zip(self._losses, self._worths, strict=True))
        nearly_free = sum(worth for loss, worth in pairs if loss < self._tick * steps)
        dearest = max((worth for loss, worth in pairs if loss >= self._tick * steps), default=0)
        return max(Fraction(nearly_free), target * self._value_scale + Fraction(dearest, steps))


@lru_cache(maxsize=1)  # A guess asks at each of its targets.
def ceilings(game: FiniteGame) -> Ceilings | None:
    """None where the arguments above do not apply."""
    terms = game.auction.terms
    linear, continuous = terms.market.valuation.linear, terms.market.steps is None
    if linear is None or terms.required:
        return None
    if not terms.maximises_value and not (terms.maximises_surplus and continuous):
        return None
    return Ceilings(game, [linear.effort.get(agent, ZERO) for agent in range(len(game.costs))])
