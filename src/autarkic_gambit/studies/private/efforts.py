"""Each mover's effort at every profile of bids, selected block by block as the array engine does.

Selection reads bids and never costs, so one table serves all types.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import product

import numpy as np

from autarkic_gambit.mechanisms.wishes.selection import is_sortable
from autarkic_gambit.model.amounts import Amounts
from autarkic_gambit.model.effort import allocation_count
from autarkic_gambit.model.integers import Array, integer_type
from autarkic_gambit.solving.engines.array import batched_simplex, running_maximum
from autarkic_gambit.solving.engines.array.blocks import Layout
from autarkic_gambit.solving.engines.array.engine import FEWEST_VECTORISED, round_work
from autarkic_gambit.solving.engines.array.fractional_knapsack import ContinuousAllocator
from autarkic_gambit.solving.games.continuations import Continuations
from autarkic_gambit.studies.private.game import PrivateGame
from autarkic_gambit.support import progress


@dataclass(frozen=True)
class EffortShares:
    """One mover's effort is its share, by profile, over its denominator, by its own action.

    The last mover varies fastest. Shares are whole numbers, or else objects that may be fractions.
    """

    shares: Array
    denominators: Sequence[int]


class _Block(Layout):
    """The outer movers have one bid each, and count as inner, so that they get their shares too."""

    @cached_property
    def inner(self) -> list[int]:
        return list(self.choices)


def effort_table(game: PrivateGame) -> dict[int, EffortShares]:
    """By agent, for the movers who have more than one bid."""
    choices = {a: bids for a, bids in zip(game.movers, game.bids, strict=True) if len(bids) > 1}
    fixed = game.profile([0] * len(game.movers))
    arguments = (game.at_lowest_costs, game.stage, Continuations(), game.select)
    whole, terms = Layout(*arguments, choices, fixed), game.auction.terms

    def by_blocks(shares_in: Callable[[Layout], list[Array]]) -> list[Array]:
        parts: list[list[Array]] = [[] for _ in choices]
        with progress.task("selecting allocations", game.profile_count) as advance:
            for moves in product(*(choices[agent] for agent in whole.outer)):
                single = {agent: (bid,) for agent, bid in zip(whole.outer, moves, strict=True)}
                block = _Block(*arguments, choices | single, fixed)
                for part, shares in zip(parts, shares_in(block), strict=True):
                    part.append(shares.reshape(block.shape).T.ravel())
                advance(block.cells)
        return [np.concatenate(parts.pop(0)) for _ in choices]

    denominators = {agent: [1] * len(bids) for agent, bids in choices.items()}
    if whole.cells < FEWEST_VECTORISED:
        tables = _one_by_one(game, list(choices))
    elif is_sortable(terms):
        allocator = ContinuousAllocator(_Block(*arguments, choices, fixed))
        denominators = {agent: allocator.denominators(agent) for agent in choices}
        tables = by_blocks(lambda block: _by_sorting(block, choices, denominators))
    elif running_maximum.covers(terms, game.stage.bidders):
        tables = by_blocks(_by_listing)
    elif batched_simplex.covers(terms, game.stage.bidders):
        tables = by_blocks(_by_simplex)
    else:
        tables = _one_by_one(game, list(choices))
    return {
        a: EffortShares(table, denominators[a]) for a, table in zip(choices, tables, strict=True)
    }


def table_work(game: PrivateGame) -> int:
    """A rough, repeatable estimate, in the engines' unit."""
    finite, terms, group = game.at_lowest_costs, game.auction.terms, game.stage.bidders
    each = round_work(finite, game.stage) // finite.profile_count(game.stage)
    if running_maximum.covers(terms, group):
        # With every mover's share wanted, fewer allocations can be skipped.
        each += allocation_count(group, terms.market.steps or 1)
    return each * game.profile_count


def _by_sorting(
    block: Layout, choices: dict[int, Amounts], denominators: dict[int, list[int]]
) -> list[Array]:
    """A block has a scale of its own, which divides that of the whole round."""
    allocator = ContinuousAllocator(block)
    won, shares = allocator.allocate(block.bids(()))
    rescaled = []
    for place, (agent, bids) in enumerate(block.choices.items()):
        first = choices[agent].index(bids[0])
        wanted = denominators[agent][first : first + len(bids)]
        kind = integer_type(max(denominators[agent]))
        factors = np.array(wanted, kind) // np.array(allocator.denominators(agent), kind)
        rescaled.append((shares[place] * won).astype(kind) * block.spread(place, factors))
    return rescaled


def _by_listing(block: Layout) -> list[Array]:
    """Effort in steps. A denominator that all bids share changes no comparison."""
    _, shares = running_maximum.RunningMaximum(block).allocate(block.bids(()))
    kind = np.min_scalar_type(block.game.auction.market.steps or 1)
    return [steps.astype(kind) for steps in shares]


def _by_simplex(block: Layout) -> list[Array]:
    won, shares, denominators = batched_simplex.SimplexBlocks(block).allocate(block.bids(()))
    fraction = np.frompyfunc(cache(Fraction), 2, 1)
    efforts = []
    for share in shares:
        effort = (won & (share == denominators)).astype(int).astype(object)
        partly = won & (share > 0) & (share < denominators)
        effort[partly] = fraction(share[partly].astype(object), denominators[partly].astype(object))
        efforts.append(effort)
    return efforts


def _one_by_one(game: PrivateGame, agents: Sequence[int]) -> list[Array]:
    table = np.zeros((len(agents), game.profile_count), object)
    with progress.task("selecting allocations", table.shape[1]) as advance:
        for cell, actions in enumerate(product(*map(range, game.counts))):
            if deal := game.deal(actions):
                levels = (deal.effort[agent] for agent in agents)
                table[:, cell] = [x if x.denominator > 1 else x.numerator for x in levels]
            advance(1)
    return list(table)
