"""A perfect Bayesian equilibrium, by backward induction on whole arrays.

An agent's payoff depends only on its own cost and the bids, and costs are independent. So beliefs
about earlier agents never matter, and those about later agents are the prior. From the last mover
to the first:

1. For each history and action, average the mover's effort over the later agents' types.
2. Each type takes the bid with the most margin times that effort, and the lowest among equals.
   If no bid gains anything that is its cost, which also gives it the most effort at zero utility.
3. For each history, keep the final profile that each combination of types from here on leads to.
"""

from collections.abc import Sequence

import numpy as np

from autarkic_gambit.model.amounts import common_denominator, scaled
from autarkic_gambit.model.integers import Array, integer_type
from autarkic_gambit.studies.private.efforts import effort_table, table_work
from autarkic_gambit.studies.private.game import PrivateGame
from autarkic_gambit.studies.private.strategies import Strategies
from autarkic_gambit.support import progress


def equilibrium_strategies(game: PrivateGame) -> Strategies:
    efforts = effort_table(game)
    ends = np.arange(game.profile_count, dtype=np.int32)[:, None]
    weights = np.ones(1, object)
    tables = []
    with progress.task("finding best bids", sum(map(len, game.costs))) as advance:
        for turn, agent in reversed(list(enumerate(game.movers))):
            bids, costs, chances = game.bids[turn], game.costs[turn], game.chances[turn]
            if len(bids) == 1:
                tables.append(np.broadcast_to(0, (len(ends), 1)))
                advance(1)
                continue
            own, scale = efforts.pop(agent), common_denominator(bids)
            largest = max(own.denominators) * (game.auction.market.steps or 1)
            kind = integer_type(weights.sum() * largest**2 * (int(bids[-1] * scale) + 1))
            kind = object if own.shares.dtype == object else kind
            expected = own.shares[ends].astype(kind) @ weights.astype(kind)
            by_action = np.ascontiguousarray(expected.reshape(-1, len(bids)).T)
            columns = []
            for cost, menu in zip(costs, game.menus[turn], strict=True):
                gains = scaled((bid - cost for bid in bids), scale)
                columns.append(_best_actions(by_action, own.denominators, gains, menu))
                advance(1)
            tables.append(table := np.stack(columns, axis=1))
            histories = np.arange(len(table), dtype=np.int32)[:, None]
            ends = ends[histories * len(bids) + table].reshape(len(table), -1)
            likelihoods = np.array(scaled(chances, common_denominator(chances)), object)
            weights = np.outer(likelihoods, weights).ravel()
    return Strategies(game, tables[::-1])


def induction_work(game: PrivateGame) -> int:
    """A rough, repeatable estimate, in the engines' unit."""
    comparisons = 20 * len(game.costs[-1]) * game.profile_count
    steps = 30_000 * sum(len(c) * count for c, count in zip(game.costs, game.counts, strict=True))
    return table_work(game) + comparisons + steps


def _best_actions(
    expected: Array, denominators: Sequence[int], gains: Sequence[int], menu: Sequence[int]
) -> Array:
    """For each history. Utilities are fractions, which are compared by cross-multiplying."""
    best = np.full(expected.shape[1], menu[0], np.int32)
    above, below = np.zeros_like(expected[0]), np.ones_like(expected[0])
    for action in menu[1:]:
        utility = expected[action] * gains[action]
        better = utility * below > above * denominators[action]
        best[better], above[better], below[better] = action, utility[better], denominators[action]
    return best
