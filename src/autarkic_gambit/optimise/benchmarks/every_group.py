"""What every group can fund, for markets small enough to list all of them.

That is up to 20 agents if effort is integral, or continuous with a linear valuation, and up to 2^20
allocations with steps of effort. Agents who bring neither a surplus nor any value do not count.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from autarkic_gambit.model.amounts import common_denominator, scaled
from autarkic_gambit.model.integers import Array
from autarkic_gambit.optimise.benchmarks.groups import MarketAtCost
from autarkic_gambit.optimise.programs.deadline import Deadline
from autarkic_gambit.optimise.programs.enumeration import (
    MAX_ALLOCATIONS,
    can_list,
    list_allocations,
)
from autarkic_gambit.optimise.programs.fractional_knapsack import by_ratio


@dataclass(frozen=True)
class GroupTable:
    """Whole numbers that compare exactly as the groups' values do.

    A group's index has one bit for each of `agents`, the first being the highest. If time ran
    out, the table is not `complete`, and may understate a group.
    """

    agents: Sequence[int]
    whole_values: Array
    complete: bool = True

    def group(self, index: int) -> set[int]:
        return {agent for bit, agent in enumerate(reversed(self.agents)) if index >> bit & 1}


def group_table(at_cost: MarketAtCost, deadline: Deadline) -> GroupTable | None:
    """None if there are too many groups, or no quick way to value them all."""
    market, agents = at_cost.market, at_cost.useful
    if market.steps is None:
        small = len(agents) < MAX_ALLOCATIONS.bit_length()
        return _by_ratio(at_cost) if small and market.valuation.linear is not None else None
    program = at_cost.program(agents)
    if not can_list(program):
        return None
    listing = list_allocations(program, deadline)
    whole_values = np.where(listing.allowed, listing.objectives[0], 0)
    for done in range(len(agents)):
        by_level = whole_values.reshape(2**done, market.steps + 1, -1)
        whole_values = np.stack([by_level[:, 0], by_level.max(axis=1)], axis=1).ravel()
    return GroupTable(agents, whole_values, listing.complete)


def _by_ratio(at_cost: MarketAtCost) -> GroupTable:
    """Each agent doubles the table: first the funders, then the others by value per deficit."""
    margins = scaled(at_cost.margins, common_denominator(at_cost.margins))
    values = scaled(at_cost.alone, common_denominator(at_cost.alone))
    funders = [agent for agent in at_cost.useful if margins[agent] >= 0]
    others = [agent for agent in at_cost.useful if margins[agent] < 0]
    ranking = by_ratio([values[agent] for agent in others], [-margins[agent] for agent in others])
    agents = [*funders, *(others[place] for place in ranking)]

    # A group hires at most one agent in part, so rounding down at this scale keeps the order.
    spread = min(-1, *margins) ** 2
    reach = (sum(values) + 1) * spread * (sum(map(abs, margins)) + 1)
    funds = whole_values = np.zeros(1, dtype=np.int64 if reach < 2**63 else object)
    for agent in agents:
        margin, worth = margins[agent], values[agent] * spread
        if margin >= 0:
            left, gained = funds + margin, whole_values + worth
        else:
            spent = np.minimum(funds, -margin)
            left, gained = funds - spent, whole_values + spent * worth // -margin
        funds, whole_values = np.concatenate([funds, left]), np.concatenate([whole_values, gained])
    return GroupTable(agents[::-1], whole_values)
