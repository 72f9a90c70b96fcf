"""What every group can fund, for markets small enough to list all of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from autarkic_gambit.model.amounts import common_denominator, scaled
from autarkic_gambit.model.integers import Array
from autarkic_gambit.optimise.benchmarks.groups import Economy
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
    worths: Array
    complete: bool = True

    def group(self, index: int) -> set[int]:
        return {agent for bit, agent in enumerate(reversed(self.agents)) if index >> bit & 1}


def group_table(economy: Economy, deadline: Deadline) -> GroupTable | None:
    """None if there are too many groups, or no quick way to value them all."""
    market, agents = economy.market, economy.useful
    if market.steps is None:
        small = len(agents) < MAX_ALLOCATIONS.bit_length()
        return _by_ratio(economy) if small and market.valuation.linear is not None else None
    program = economy.program(agents)
    if not can_list(program):
        return None
    listing = list_allocations(program, deadline)
    worths = np.where(listing.allowed, listing.objectives[0], 0)
    for done in range(len(agents)):
        by_level = worths.reshape(2**done, market.steps + 1, -1)
        worths = np.stack([by_level[:, 0], by_level.max(axis=1)], axis=1).ravel()
    return GroupTable(agents, worths, listing.complete)


def _by_ratio(economy: Economy) -> GroupTable:
    """Each agent doubles the table: first the funders, then the others by value per deficit."""
    margins = scaled(economy.margins, common_denominator(economy.margins))
    values = scaled(economy.alone, common_denominator(economy.alone))
    funders = [agent for agent in economy.useful if margins[agent] >= 0]
    others = [agent for agent in economy.useful if margins[agent] < 0]
    ranking = by_ratio([values[agent] for agent in others], [-margins[agent] for agent in others])
    agents = [*funders, *(others[place] for place in ranking)]

    # A group hires at most one agent in part, so rounding down at this scale keeps the order.
    spread = min(-1, *margins) ** 2
    reach = (sum(values) + 1) * spread * (sum(map(abs, margins)) + 1)
    funds = worths = np.zeros(1, dtype=np.int64 if reach < 2**63 else object)
    for agent in agents:
        margin, worth = margins[agent], values[agent] * spread
        if margin >= 0:
            left, gained = funds + margin, worths + worth
        else:
            spent = np.minimum(funds, -margin)
            left, gained = funds - spent, worths + spent * worth // -margin
        funds, worths = np.concatenate([funds, left]), np.concatenate([worths, gained])
    return GroupTable(agents[::-1], worths)
