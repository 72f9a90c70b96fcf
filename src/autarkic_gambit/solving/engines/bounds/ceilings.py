"""A ceiling on the value of one round among everyone, for finite effort and max-value.

It needs a linear valuation and no predicate. An agent who bids at most its revenue is hired in full
whenever there is trade. So it bids at least its *safe price*, its highest such bid, unless that
would leave nothing alive.

- If nobody is held back like that, the value is at most what the safe prices allow.
- If somebody is, it bids the most that it can, and every live allocation has less than a tick of
  surplus. None of them can then drop a tick's worth of losses and still meet the target.
"""

from fractions import Fraction
from functools import lru_cache

from autarkic_gambit.mechanisms.wishes.selection import most_value
from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.solving.games.budget import is_budget_only, linear_values
from autarkic_gambit.solving.games.finite import FiniteGame


class Ceiling:
    def __init__(self, game: FiniteGame, steps: int) -> None:
        terms, grid = game.auction.terms, game.grid
        market = terms.market
        safe = tuple(
            grid.highest(cost, revenue, inclusive=True) if strategic else cost
            for cost, revenue, strategic in zip(
                game.costs, market.revenues, market.strategic, strict=True
            )
        )
        self._may_be_held_back = safe != game.costs
        self._at_safe_prices, self.proof = most_value(terms, range(len(market)), safe)
        free = [c - r < grid.tick * steps for c, r in zip(game.costs, market.revenues, strict=True)]
        values = list(zip(linear_values(terms), free, strict=True))
        self._nearly_free = sum((value for value, is_free in values if is_free), ZERO)
        self._step = max((value for value, is_free in values if not is_free), default=ZERO) / steps

    def at(self, target: Fraction) -> Fraction:
        """For a target that can be met at true costs."""
        held_back = max(self._nearly_free, target + self._step) if self._may_be_held_back else ZERO
        return max(self._at_safe_prices or ZERO, held_back, target)


@lru_cache(maxsize=1)  # A guess asks at each of its targets.
def ceiling_of(game: FiniteGame) -> Ceiling | None:
    """None where the argument above does not apply."""
    terms = game.auction.terms
    if (
        terms.market.steps
        and is_budget_only(terms)
        and terms.maximises_value
        and not terms.required
    ):
        return Ceiling(game, terms.market.steps)
    return None
